"""Random sites, each as a study's keys and as a linear program."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from benchmarks.peers import highs_operation as peer
from tests.models.sizing.systems import battery, diesel, source

UNSERVED_PRICE = 1e4
FUEL = {"fuel_l_per_kwh": 0.25, "fuel_l_per_kw_hour": 0, "fuel_price_per_l": 4}
"""A kWh costs 1, which is more than any of the grid's."""


class Site(NamedTuple):
    time: dict
    keys: dict
    program: peer.Program
    hours: float
    """Of a step."""


def generated(seed, is_cyclic, has_demand):
    """A cyclic one has a year of days. Any other has some steps round the end of January."""
    rng = np.random.default_rng(seed)

    def maybe(chance=0.35):
        return rng.random() < chance

    minutes = 1440 if is_cyclic else int(rng.choice([15, 60, 60, 180]))
    count, hours = 365 if is_cyclic else int(rng.integers(1, 90)), minutes / 60
    start = pd.Timestamp("2025-01-01" if is_cyclic else "2025-01-31 18:00")
    stamps = pd.date_range(start, periods=count, freq=f"{minutes}min")
    load = rng.uniform(10, 100, count).round(0 if maybe() else 6)
    sun = np.maximum(rng.uniform(-0.7, 1, count), 0)
    store = battery(
        unit_kwh=float(rng.choice([20, 150, 600, 3e4]) * hours),
        max_c_rate=float(rng.choice([0.002, 0.1, 0.4, 2]) / hours),
        charge_efficiency=float(rng.choice([1, 0.95, 0.8])),
        discharge_efficiency=float(rng.choice([1, 0.9])),
        soc_min=float(rng.choice([0, 0.2])),
        soc_max=float(rng.choice([1, 0.9])),
        charge_from_grid=not maybe(0.25),
        discharge_to_grid=not maybe(0.25),
    )
    if maybe():
        store |= {
            "soc_min": 0,
            "self_discharge_per_hour": rng.choice([1e-4, 0.02, 0.3]) / max(hours, 1),
        }
    if not is_cyclic:
        store["soc_start"] = float(rng.choice([store["soc_min"], 0.5, store["soc_max"]]))
    ac_kw = float(rng.choice([1, 80, 250]))
    keys = {"load": load, "battery": store, "renewables": [source(unit_kw=ac_kw, output=sun)]}
    site = {"unserved_price": UNSERVED_PRICE}
    if maybe():
        dc_kw, store["bus"] = float(rng.choice([1, 60, 200])), str(rng.choice(["dc", "dc", "ac"]))
        keys["renewables"].append(source("roof", unit_kw=dc_kw, output=sun[::-1], bus="dc"))
        keys["converter"] = {"count": 1, "capital_per_kw": 1, "life_years": 10} | {
            "unit_kw": float(rng.choice([15, 70, 500])),
            "rectifier_share": float(rng.choice([0, 0.5, 1])),
            "inverter_efficiency": float(rng.choice([1, 0.96])),
            "rectifier_efficiency": float(rng.choice([1, 0.85])),
        }
        site |= {"converter": keys["converter"], "dc": dc_kw * sun[::-1]}

    grid, buy, demand = _tariff(rng, stamps, hours, has_demand)
    sell = np.minimum(buy, rng.choice([0, 0.04, 1])) - (rng.random(count) < 0.1) * 0.2 * maybe()
    is_up = rng.random(count) > 0.15 * maybe()
    grid |= {"sell_price": sell, "available": is_up}
    for key, choices in (("import_max", [30, 70, 120]), ("export_max", [0, 25])):
        limit = {f"{key}_kw": float(rng.choice(choices))} if maybe() else {}
        grid, site[key] = grid | limit, np.where(is_up, limit.get(f"{key}_kw", np.inf), 0)
    if maybe() and not (has_demand and "import_max_kw" in grid):
        keys["diesel"] = diesel(unit_kw=float(rng.choice([20, 200])), **FUEL)
        site["backup"] = keys["diesel"]["unit_kw"] * np.isfinite(site["import_max"]), 1.0
    program = peer.operation(load - ac_kw * sun, buy, sell, store, hours, demand, **site)
    time = {"start": start.isoformat(), "step_minutes": minutes, "steps": count}
    return Site(time, keys | {"grid": grid, "strategy": "optimal"}, program, hours)


def _tariff(rng, stamps, hours, has_demand):
    """Its keys, the price of each step, and each demand charge's price and steps."""
    count, flat = len(stamps), float(rng.choice([2, 15, 200]))
    months = [np.flatnonzero(stamps.month == month) for month in np.unique(stamps.month)]
    shares = [1 if count * hours == 8760 else len(own) * hours / 730 for own in months]
    demand = [(flat * share, own) for own, share in zip(months, shares, strict=True)]
    if has_demand and hours <= 1 and rng.random() < 0.7:
        energy, timed = rng.uniform(0.05, 0.4, 3), [0, 30, 120]
        by_hour, by_window = rng.integers(3, size=(2, 24))
        for own, share in zip(months, shares, strict=True):
            windows = [own[by_window[stamps.hour[own]] == period] for period in (1, 2)]
            demand += [(p * share, w) for p, w in zip(timed[1:], windows, strict=True) if len(w)]
        tariff = urdb(by_hour, [[{"rate": own}] for own in energy], flat=[{"rate": flat}])
        tariff |= scheduled("demand", by_window, [[{"rate": own}] for own in timed])
        return {"tariff": tariff}, energy[by_hour[stamps.hour]], demand
    spot, few = rng.uniform(0, 0.5, count), rng.choice([0, 0.1, 0.3], count)
    buy = [spot, few, few, np.full(count, 0.1)][rng.integers(4)]
    charge = {"demand_charge_per_kw_month": flat} if has_demand else {}
    return {"buy_price": buy} | charge, buy, demand if has_demand else []


def scheduled(kind, by_hour, periods):
    year = [[int(period) for period in by_hour]] * 12
    days = {f"{kind}{day}schedule": year for day in ("weekday", "weekend")}
    return {f"{kind}ratestructure": periods, **days}


def urdb(by_hour, energy, flat=None):
    rate = scheduled("energy", by_hour, energy)
    return rate | ({"flatdemandstructure": [flat], "flatdemandmonths": [0] * 12} if flat else {})
