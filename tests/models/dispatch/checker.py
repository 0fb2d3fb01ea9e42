"""Checks a schedule against a study's own words. It shares no code with the model."""

import itertools
import math

import numpy as np

EPS = 1e-5


def check(parameters, hours, table):
    """Asserts every limit, and returns the cost."""
    count = len(table)

    def series(part, key, default=0):
        return np.broadcast_to(np.array(part.get(key, default), dtype=float), count)

    def kw(part):
        return table[f"{part.get('name', 'grid')}_kw"].to_numpy()

    generators, sources, stores = (
        parameters.get(k, []) for k in ("generators", "renewables", "storage")
    )
    grids = [parameters["grid"]] if parameters.get("grid") else []
    load, shed = series(parameters, "load"), table.get("unserved_kw", np.zeros(count))
    parts = generators + sources + stores + grids
    supplied = sum((kw(p) - p.get("converter_loss", 0) * abs(kw(p)) for p in parts), shed)
    assert np.abs(supplied - load).max() < EPS

    critical, cost = np.minimum(series(parameters, "critical_load"), load), 0
    ordinary, dear = (parameters.get(f"{kind}shed_cost_per_kwh") for kind in ("", "critical_"))
    allowed = 0 if ordinary is None else load - critical * (dear is None)
    assert ((shed >= 0) & (shed <= allowed + EPS)).all()
    first = np.minimum(shed, load - critical)
    cost += hours * (first * (ordinary or 0) + (shed - first) * (dear or 0)).sum()

    for grid in grids:
        up = series(grid, "available", 1)
        assert (kw(grid) <= series(grid, "import_max_kw") * up + EPS).all()
        assert (-kw(grid) <= series(grid, "export_max_kw") * up + EPS).all()
        price = np.where(kw(grid) > 0, series(grid, "buy_price"), series(grid, "sell_price"))
        cost += hours * price @ kw(grid)
    for source in sources:
        forecast = series(source, "available")
        assert (kw(source) <= forecast + EPS).all()
        assert (kw(source) >= forecast * (not source.get("curtailable", True)) - EPS).all()
        cost += hours * series(source, "cost_per_kwh") @ kw(source)
    for store in stores:
        cost += _store(store, hours, kw(store), table[f"{store['name']}_soc"])
        if store.keys() & {"start_cost", "stop_cost", "cost_per_hour"}:
            on = table[f"{store['name']}_on"].to_numpy()
            assert (on <= series(store, "available", 1)).all()
            assert (abs(kw(store))[on == 0] < EPS).all()
            cost += switching(store, hours, on)
    spinning = 0
    for unit in generators:
        on = table[f"{unit['name']}_on"].to_numpy()
        cost += _generator(unit, hours, kw(unit), on, series(unit, "available", 1))
        spinning += on * unit["max_kw"] - kw(unit)
    assert (
        spinning
        >= series(parameters, "reserve_kw") + parameters.get("reserve_share", 0) * load - EPS
    ).all()
    return cost


def given_way(parameters, table):
    """The kWh by which the stores end below their default floors."""
    return sum(
        max(s["soc_start"] - table[f"{s['name']}_soc"].iloc[-1], 0) * s["capacity_kwh"]
        for s in parameters.get("storage", [])
        if "soc_end_min" not in s
    )


def switching(store, hours, on):
    """What a store pays for being on in those steps."""
    states = "".join(str(int(state)) for state in (store.get("initially_on", False), *on))
    starts, stops = states.count("01"), states.count("10")
    changes = starts * store.get("start_cost", 0) + stops * store.get("stop_cost", 0)
    return changes + sum(on) * hours * store.get("cost_per_hour", 0)


def _store(store, hours, powers, reported):
    soc, cost = store["soc_start"], 0
    for power, told in zip(powers, reported, strict=True):
        assert -store["charge_max_kw"] - EPS <= power <= store["discharge_max_kw"] + EPS
        way = "discharge" if power > 0 else "charge"
        efficiency = store[f"{way}_efficiency"] ** (-1 if power > 0 else 1)
        soc -= power * hours * efficiency / store["capacity_kwh"]
        assert store.get("soc_min", 0) - EPS <= soc <= store.get("soc_max", 1) + EPS
        assert abs(soc - told) < EPS
        cost += abs(power) * hours * store.get(f"{way}_cost_per_kwh", 0)
    assert soc >= store.get("soc_end_min", 0) - EPS
    return cost


def _generator(unit, hours, powers, on, available):
    least, cost = unit.get("min_kw", 0), 0
    ramp = (unit.get("ramp_kw_per_hour") or math.inf) * hours
    was_on, before = unit["initially_on"], unit.get("initial_kw") if unit["initially_on"] else 0
    off = 0 if was_on else unit.get("hours_in_state", math.inf)
    for power, now, up in zip(powers, on, available, strict=True):
        rested = was_on or off >= unit.get("min_down_hours", 0) - EPS
        assert now <= up and (now == (up and rested) or not unit.get("must_run"))  # noqa: PT018
        off = 0 if now else off + hours
        assert least * now - EPS <= power <= unit["max_kw"] * now + EPS
        assert not any(a + EPS < power < b - EPS for a, b in unit.get("prohibited_kw", []))
        if up and before is not None:
            assert abs(power - before) <= (ramp if was_on and now else max(ramp, least)) + EPS
        rate = unit.get("cost_per_hour", 0) + unit["cost_per_kwh"] * power
        cost += now * hours * (rate + unit.get("cost_per_kw2_hour", 0) * power**2)
        was_on, before = now, power

    states, step = [unit["initially_on"], *on], -1
    spells = [(state, len(list(run))) for state, run in itertools.groupby(map(bool, states))]
    for index, (state, length) in enumerate(spells[:-1]):
        step += length
        lasted = (length - 1) * hours + (hours if index else unit.get("hours_in_state", math.inf))
        if not unit.get("must_run") and available[step]:
            assert lasted >= unit.get("min_up_hours" if state else "min_down_hours", 0) - EPS
        cost += unit.get("stop_cost", 0) if state else _start(unit.get("start_cost", 0), lasted)
    return cost


def _start(cost, hours_off):
    if not isinstance(cost, dict):
        return cost
    if "hot_hours" in cost:
        return cost["hot" if hours_off <= cost["hot_hours"] else "cold"]
    return cost["cold"] - (cost["cold"] - cost["hot"]) * math.exp(
        -hours_off / cost["cooling_hours"]
    )
