"""One schedule as tables."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from gridfront.models.dispatch import plant as p
from gridfront.models.dispatch import scoring
from gridfront.models.dispatch.infeasibility import breaches
from gridfront.models.dispatch.storage import stored_kwh
from gridfront.models.dispatch.system import System
from gridfront.sdk import Chart, Explanation, Floats, Table
from gridfront.sdk.errors import listing

_UNITS = {
    "kw": "kW",
    "soc": "fraction",
    "price": "currency/kWh",
    "kwh": "kWh",
    "kg": "kg",
    "cost": "currency",
}


def explain(system: System, design: Floats) -> Explanation:
    schedule = design.reshape(-1, system.plant.width) + 0.0
    log = np.zeros((scoring.KINDS, *system.steps.lower.shape))
    _, _, further, (credit,), _ = scoring.score(system.plant, system.steps, schedule[None], log)
    for rule in system.rules:
        for unit, cost in rule.costs(system.steps, schedule[None]):
            further[unit] += cost[0]
    table, notices = _schedule(system, schedule), list(_stores(system, schedule))
    unserved = np.asarray(table.columns.get("unserved_kw", ()))
    if (shed := np.flatnonzero(unserved > 10 * system.plant.tolerance)).size:
        notices.append(f"Load is shed in {len(shed):,} of the steps, from {system.when(shed[0])}.")
    totals = _totals(system, schedule, further)
    broken = breaches(system, schedule, log)
    summary = _summary(system, totals)
    if system.credit >= 0:
        summary += f" What is stored at the end is worth {credit:,.6g}, which is not in the cost."
    return Explanation([table, totals], notices=notices, violations=broken, summary=summary)


def _stores(system: System, schedule: Floats) -> Iterator[str]:
    """A notice for each store that is outside its band, or whose default floor gives way."""
    plant, near = system.plant, 10 * system.plant.tolerance
    levels = stored_kwh(plant, system.steps, schedule).T
    for given, store, kwh in zip(system.parameters.storage, plant.stores, levels, strict=True):
        outside = (kwh < store["low_kwh"] - near) | (kwh > store["high_kwh"] + near)
        band = f"its band of {given.soc_min:g} to {given.soc_max:g}"
        if not store["low_kwh"] <= store["start_kwh"] <= store["high_kwh"]:
            if store["is_ruled"]:
                way = "Its rule moves it no further out."
            elif outside.all():
                way = "It does not get back within the plan, and comes as near as it can."
            else:
                way = f"It returns as soon as it can: in {system.when(int(outside.argmin()))}."
            charge = store["start_kwh"] / given.capacity_kwh
            yield f"{given.name} starts at a charge of {charge:g}, outside {band}. {way}"
        elif (store["low_kwh"] - kwh > near).any() and not store["is_ruled"]:
            yield f"{given.name} falls below {band} in {system.when(int(outside.argmax()))}."
        if store["end_kwh"] > 0 and (short := store["end_kwh"] - kwh[-1]) > near:
            yield (
                f"{given.name} ends at a charge of {max(kwh[-1], 0) / given.capacity_kwh:.4g}, "
                f"{short:,.4g} kWh below its default floor of "
                f"{store['end_kwh'] / given.capacity_kwh:.4g}, which gives way before load is shed "
                "or the plan is refused. Set soc_end_min for a floor that does not."
            )


def _summary(system: System, totals: Table) -> str:
    supplied = dict(zip(system.names, totals.columns["supplied_kwh"], strict=False))
    shed, whole = supplied.pop("unserved", 0), sum(supplied.values())
    order = sorted(
        (name for name in supplied if supplied[name] > whole / 200), key=supplied.__getitem__
    )
    parts = [f"{supplied[name] / whole:.0%} from {name}" for name in reversed(order)]
    parts = parts if len(parts) <= 6 else [*parts[:5], "the rest from others"]
    hours = system.steps.hours.sum()
    text = f"Over {hours:g} hours, take {listing(parts) or 'no power'}."
    return text + f" Shed {shed:,.4g} kWh of load." * bool(shed > system.plant.tolerance)


def _schedule(system: System, schedule: Floats) -> Table:
    """At each step: the units' kW + unserved_kw = load_kw + loss_kw."""
    parameters, plant, steps = system.parameters, system.plant, system.steps
    power, grid = schedule[:, : len(system.names)], parameters.grid
    power = np.where(np.abs(power) < plant.tolerance / 10, 0.0, power)  # a solver's rounding
    columns: dict[str, Any] = {"load_kw": steps.demand}
    if parameters.demand_response:
        columns["base_load_kw"] = parameters.load[system.span]
    columns["grid_kw"] = power[:, plant.grid] if grid else np.zeros(len(power))
    levels = dict(
        zip(
            plant.stores["unit"],
            (stored_kwh(plant, system.steps, schedule) / plant.stores["capacity_kwh"]).T,
            strict=True,
        )
    )
    switches = dict(zip(plant.stores["unit"], plant.stores["switch"], strict=True))
    for unit, name in enumerate(system.names):
        columns[f"{name}_kw"] = power[:, unit]
        if unit < len(plant.generators):
            switch = plant.generators["switch"][unit]
            on = schedule[:, switch] if switch >= 0 else steps.upper[:, unit] > 0
            columns[f"{name}_on"] = on.astype(np.int64)
        if switches.get(unit, -1) >= 0:
            columns[f"{name}_on"] = schedule[:, switches[unit]].astype(np.int64)
        if unit in levels:
            columns[f"{name}_soc"] = levels[unit]
    sources = slice(len(plant.generators), len(plant.generators) + len(parameters.renewables))
    if any(source.curtailable for source in parameters.renewables):
        columns["curtailed_kw"] = (steps.upper - power)[:, sources].sum(axis=1)
    if plant.loss.any():
        columns["loss_kw"] = (np.abs(power) * plant.loss).sum(axis=1)

    charts = [
        Chart("stack", "Schedule", [f"{name}_kw" for name in system.names], lines=["load_kw"])
    ]
    if grid:
        columns |= {
            "buy_price": grid.buy_price[system.span],
            "sell_price": grid.sell_price[system.span],
        }
        charts.append(Chart("line", "Price", ["buy_price", "sell_price"]))
    if levels:
        charts.append(Chart("line", "State of charge", [f"{system.names[u]}_soc" for u in levels]))
    if parameters.demand_response:
        charts.append(
            Chart("line", "Demand before and after response", ["base_load_kw", "load_kw"])
        )
    return Table("schedule", columns, _units(columns), charts, stepwise=True)


def _totals(system: System, schedule: Floats, further: Floats) -> Table:
    steps, hours = system.steps, system.steps.hours
    power = schedule[:, : len(system.names)]
    into, out = np.maximum(power, 0), np.maximum(-power, 0)
    sums = (into[..., None] * steps.forward + out[..., None] * steps.backward).sum(axis=0)
    columns: dict[str, Any] = {
        "component": system.names,
        "supplied_kwh": hours @ into,
        "consumed_kwh": hours @ out,
        "cost": sums[:, p.COST] + further,
        "emissions_kg": sums[:, p.EMISSIONS],
        "converter_loss_kwh": sums[:, p.LOSS],
    }
    if steps.forward[..., p.LOSS_COST].any():
        columns["loss_cost"] = sums[:, p.LOSS_COST]
    if system.parameters.demand_response:
        row = {"component": "incentives", "cost": steps.fixed_cost.sum()}
        columns = {name: np.append(values, row.get(name, 0.0)) for name, values in columns.items()}
    charts = [
        Chart("shares", "Energy supplied", ["supplied_kwh"], x="component"),
        Chart("bars", "Cost", ["cost"], x="component"),
    ]
    return Table("totals", columns, _units(columns), charts)


def _units(columns: dict[str, Any]) -> dict[str, str]:
    return {name: _UNITS.get(name.rpartition("_")[2], "") for name in columns}
