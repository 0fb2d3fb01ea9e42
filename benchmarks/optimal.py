"""Optimal operation of a fixed design, against the same design as a linear program in HiGHS."""

import time
from statistics import median

import numpy as np
import pandas as pd

from benchmarks.measuring import ratio, table
from benchmarks.peers import highs_operation as peer
from gridfront.client import Client, Study

BATCH, ROUNDS = 100, 3
STAMPS = pd.date_range("2025-01-01", periods=8760, freq="h")
DESIGNS = ((100, 100), (300, 600), (600, 2400))
"""kW of PV and kWh of battery."""
TARIFFS = {
    "Time of use": {},
    "Hourly prices": {"is_spot": True},
    "Time of use, monthly demand": {"flat": 12},
    "Time of use, monthly and timed demand": {"flat": 12, "timed": 9},
}
METHOD = {"presolve": "off", "simplex_dual_edge_weight_strategy": 0}
"""Dual simplex with Dantzig's rule. The defaults, Devex and interior points are no faster."""
BATTERY = {
    "charge_efficiency": 0.95,
    "discharge_efficiency": 0.95,
    "soc_min": 0.1,
    "max_c_rate": 0.5,
}
SELL_PRICE = 0.04


def main():
    *others, timed = TARIFFS
    cases = [*((name, *design) for name in others for design in DESIGNS), (timed, *DESIGNS[1])]
    with Client(threads=1) as client:
        rows = [row(client, *case) for case in cases]
    table(["Tariff", "PV, kW", "Battery, kWh", "ms", "HiGHS, ms", "Times", "Bill above"], rows)


def row(client, name, pv_kw, kwh):
    study, program = office(pv_kw, kwh, **TARIFFS[name])
    designs = pd.DataFrame({"pv": [1] * BATCH, "battery": 1})
    bill = client.evaluate(study, designs[:1])["bill"][0]
    ours, theirs = [], []
    for _ in range(ROUNDS):
        began = time.process_time()
        client.evaluate(study, designs)
        ours.append((time.process_time() - began) / BATCH)
        solved = program.solve(threads=1, **METHOD)
        theirs.append(solved.seconds)
    return [
        name,
        pv_kw,
        f"{kwh:,}",
        f"{1e3 * median(ours):.2f}",
        f"{1e3 * median(theirs):,.0f}",
        f"{ratio(theirs, ours):,.0f}",
        f"{bill / solved.cost - 1:.1g}",
    ]


def office(pv_kw, kwh, is_spot=False, flat=0, timed=0, **battery):
    """A made-up year of one design, as a study and as a linear program. `flat` and `timed` are
    demand charges, on the month's peak and on that of its weekday evenings."""
    rng, hour, day = np.random.default_rng(1), STAMPS.hour.to_numpy(), np.arange(8760) // 24
    is_weekday, summer = STAMPS.day_of_week < 5, -np.cos(2 * np.pi * (day + 10) / 365)
    busy = np.exp(-(((hour - 13) / 5) ** 2)) * np.where(is_weekday, 190, 40)
    load = (70 + busy) * (1 + 0.15 * summer) * rng.normal(1, 0.06, 365)[day]
    load *= rng.normal(1, 0.06, 8760)
    sun = np.maximum(np.cos(np.pi * (hour - 12) / 12) + 0.2 * summer, 0) * 0.7
    sun *= rng.uniform(0.2, 1, 365)[day]

    is_peak, is_night = is_weekday & (hour >= 16) & (hour < 21), (hour >= 23) | (hour < 7)
    buy = np.select([is_peak, is_night], [0.24, 0.08], 0.13)
    peak = {"name": "peak", "price_per_kwh": 0.24, "hours": "16:00-21:00", "days": "mon-fri"}
    periods = [
        peak | ({"demand_charge_per_kw_month": timed} if timed else {}),
        {"name": "night", "price_per_kwh": 0.08, "hours": "23:00-07:00"},
        {"name": "day", "price_per_kwh": 0.13},
    ]
    grid = {"tariff": {"periods": periods}}
    if is_spot:
        buy = np.maximum(buy * rng.lognormal(0, 0.25, 8760), SELL_PRICE)
        grid = {"buy_price": buy}
    grid |= {"sell_price": SELL_PRICE} | ({"demand_charge_per_kw_month": flat} if flat else {})
    months = [STAMPS.month == month for month in range(1, 13)]
    demand = [(flat, np.flatnonzero(own)) for own in months if flat]
    demand += [(timed, np.flatnonzero(own & is_peak)) for own in months if timed]

    battery, built = BATTERY | {"unit_kwh": kwh} | battery, {"count": 1, "life_years": 15}
    pv = {"name": "pv", "type": "profile", "output": sun, "unit_kw": pv_kw, "capital_per_kw": 1500}
    study = Study(
        model="sizing",
        objectives=["annual_cost", "bill"],
        time={"start": "2025-01-01T00:00", "step_minutes": 60},
        parameters={
            "strategy": "optimal",
            "project_years": 25,
            "discount_rate": 0.05,
            "load": load,
            "grid": grid,
            "renewables": [pv | built],
            "battery": battery | built | {"capital_per_kwh": 280},
        },
    )
    return study, peer.operation(load - pv_kw * sun, buy, SELL_PRICE, battery, 1.0, demand)
