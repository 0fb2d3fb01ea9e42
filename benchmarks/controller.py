"""The example controller's week through HTTP, beside perfect foresight and its own local rule.

All three drive the same simulated plant, which does the billing.
"""

import importlib
import sys
import tempfile
import time
from pathlib import Path
from unittest import mock

import numpy as np

from benchmarks.measuring import table
from tests.gateway.calling import Caller
from tests.processes import ROOT, Servers

with mock.patch.object(sys, "path", [str(ROOT / "examples/controller"), *sys.path]):
    controller, plant = map(importlib.import_module, ("controller", "plant"))


class Timed(controller.Controller):
    def __init__(self, url, forecast):
        super().__init__(url, forecast)
        self.seconds, self.without_plan = [], 0

    def solve(self, study):
        began = time.perf_counter()
        schedule = super().solve(study)
        self.seconds.append(time.perf_counter() - began)
        self.without_plan += schedule is None
        return schedule


def in_closed_loop(url, site, steps):
    timed = Timed(url, site.forecast)
    for _ in range(steps):
        site.run(*timed.set_points(site.read()))
    return timed


def by_rule(site, steps):
    """An inverter follows its meter within seconds, so the rule sees each step's true powers."""
    for n in range(site.step, site.step + steps):
        true = site.read()._replace(load_kw=site.load_kw[n], pv_kw=site.pv_kw[n], soc=site.soc)
        site.run(*controller.self_consumption(true))


def with_foresight(url, site, steps):
    """One plan that knows the weather, the load and the outage. Returns the server's answer."""
    span = range(site.step, site.step + steps)
    study = controller.study(
        site.read()._replace(soc=site.soc),
        [(plant.START + n * plant.STEP, 5) for n in span],
        [site.load_kw[n] for n in span],
        [site.pv_kw[n] for n in span],
        [int(n not in plant.OUTAGE) for n in span],
    )
    answer = Caller(url).post("/v1/solve?seconds=100", study).body
    assert answer.get("state") == "done", answer
    schedule = answer["tables"]["schedule"]
    for set_points in zip(schedule["battery_kw"], schedule["diesel_kw"], strict=True):
        site.run(*set_points)
    return answer


def net_cost(site, soc_start):
    """Less the worth of what the battery has gained."""
    gained_kwh = (site.soc - soc_start) * plant.BATTERY["capacity_kwh"]
    return site.cost - plant.STORED_VALUE_PER_KWH * gained_kwh


def main():
    names = ("Perfect foresight", "The controller", "Self-consumption")
    sites = {name: plant.Plant() for name in names}
    best, ours, plain = sites.values()
    soc_start = best.soc
    with tempfile.TemporaryDirectory() as folder, Servers(Path(folder)) as servers:
        url = servers.start("--http", "127.0.0.1:0", lazy=False).url
        answer = with_foresight(url, best, plant.WEEK_STEPS)
        assert abs(answer["metrics"]["cost"] - best.cost) < 0.01
        print(f"Perfect foresight is proven to within {answer['gap']:.3%}.\n")
        timed = in_closed_loop(url, ours, plant.WEEK_STEPS)
    by_rule(plain, plant.WEEK_STEPS)
    rows = [
        [
            name,
            f"{net_cost(site, soc_start):.2f}",
            f"{net_cost(site, soc_start) / net_cost(best, soc_start) - 1:.1%}",
            f"{site.diesel_kwh:.0f}",
            f"{site.shed_kwh:.1f}",
        ]
        for name, site in sites.items()
    ]
    table(["A week's control", "Cost", "Above foresight", "Diesel, kWh", "Shed, kWh"], rows)
    seconds = np.array(timed.seconds)
    milliseconds = [f"{1e3 * own:.0f}" for own in np.percentile(seconds, [50, 99, 100])]
    late = np.sum(seconds > controller.DEADLINE_SECONDS)
    header = [
        "The controller's calls",
        "Median, ms",
        "99th percentile",
        "Slowest",
        "Late",
        "Without a plan",
    ]
    table(header, [[f"{len(seconds):,}", *milliseconds, late, timed.without_plan]])
