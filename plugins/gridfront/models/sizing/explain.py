"""One sizing design as tables: operation, energy and costs."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from gridfront.models.sizing import operation
from gridfront.models.sizing.system import COSTS, System, Year
from gridfront.sdk import Chart, Explanation, Floats, Table
from gridfront.sdk.errors import listing

Columns = dict[str, NDArray[Any]]


def explain(system: System, design: Floats) -> Explanation:
    year = system.year(design[None])
    steps = _steps(system, design, year.totals.start[0])
    notices = _about_the_cycle(system, design, year, steps)
    if year.totals.unserved[0] >= system.demand_kwh:
        notices.append("This design serves no load, so its lcoe has no meaning.")
    parts = zip(system.components, design, strict=True)
    if topped := [part.name for part, count in parts if part.count.min < count == part.count.max]:
        notices.append(f"At the top of their range, so more may do better: {', '.join(topped)}.")
    tables = [_operation(system, steps), _energy(system, steps), _costs(system, design, year)]
    sizes = zip(
        *(tables[-1].columns[key] for key in ("size", "size_unit", "component")), strict=True
    )
    built = [f"{size:,.10g} {unit} of {name}" for size, unit, name in sizes if size]
    return Explanation(tables, notices=notices, summary=f"Build {listing(built) or 'nothing'}.")


def _about_the_cycle(system: System, design: Floats, year: Year, steps: Columns) -> list[str]:
    battery, capacity_kwh = system.parameters.battery, system.capacity_kwh(design[None])[0]
    if not (battery and capacity_kwh and system.is_cyclic):
        return []
    start = year.totals.start[0] / (system.plant.per_kwh * capacity_kwh)
    if abs((end := steps[f"{battery.name}_soc"][-1]) - start) < 0.005:
        return []
    return [
        f"No charge was found at which the battery ends as it starts, so it goes from {start:.0%} "
        f"to {end:.0%}."
    ]


def _steps(system: System, design: Floats, start: float) -> Columns:
    """At each step: the components' kW + unserved_kw = load_kw + loss_kw + curtailed_kw."""
    parameters, batch = system.parameters, design[None]
    generated = system.output * (design * system.unit_size[:, 0])[: system.sources]
    capacity_kwh = system.capacity_kwh(batch)[0]
    stored, battery_kw, diesel_kw, units, curtailed, short = operation.trace(
        system.plant,
        system.demand - generated.sum(axis=1),
        start,
        capacity_kwh,
        system.diesel_count(batch)[0],
    )
    columns: Columns = {"load_kw": parameters.load}
    for source, power in zip(parameters.renewables, generated.T, strict=True):
        columns[f"{source.name}_kw"] = power
    if battery := parameters.battery:
        columns[f"{battery.name}_kw"] = battery_kw + 0.0
        columns[f"{battery.name}_soc"] = stored / (system.plant.per_kwh * capacity_kwh or 1) + 0.0
    if diesel := parameters.diesel:
        columns[f"{diesel.name}_kw"] = diesel_kw + 0.0
        columns[f"{diesel.name}_on"] = units.astype(np.int64)
    columns["curtailed_kw"] = curtailed + 0.0
    columns["loss_kw"] = (system.demand - short) * (1 - parameters.inverter_efficiency)
    columns["unserved_kw"] = short * parameters.inverter_efficiency
    return columns


def _operation(system: System, steps: Columns) -> Table:
    unit_of = {"kw": "kW", "soc": "fraction", "on": "units"}
    supply = [f"{part.name}_kw" for part in system.components]
    charts = [Chart("stack", "Operation", [*supply, "unserved_kw"], lines=["load_kw"])]
    if battery := system.parameters.battery:
        charts.append(Chart("line", "State of charge", [f"{battery.name}_soc"]))
    units = {name: unit_of[name.rpartition("_")[2]] for name in steps}
    return Table("operation", steps, units, charts, stepwise=True)


def _energy(system: System, steps: Columns) -> Table:
    """A year at the bus. What is generated and not curtailed is supplied, and then consumed."""
    parameters = system.parameters
    names = [source.name for source in parameters.renewables]
    renewable = sum((steps[f"{name}_kw"] for name in names), np.zeros(system.time.steps))
    diesel_kw = steps[f"{parameters.diesel.name}_kw"] if parameters.diesel else 0.0
    dumped = np.minimum(steps["curtailed_kw"], diesel_kw)
    cut = (steps["curtailed_kw"] - dumped) / np.where(renewable > 0, renewable, 1)

    # Generated, curtailed and consumed. Renewables share curtailment in proportion to output.
    rows: dict[str, tuple[Any, Any, Any]] = {
        name: (steps[f"{name}_kw"], steps[f"{name}_kw"] * cut, 0) for name in names
    }
    if battery := parameters.battery:
        power = steps[f"{battery.name}_kw"]
        rows[battery.name] = (np.maximum(power, 0), 0, np.maximum(-power, 0))
    if parameters.diesel:
        rows[parameters.diesel.name] = (diesel_kw, dumped, 0)
    rows["inverter"] = (0, 0, steps["loss_kw"])
    rows["unserved"] = (steps["unserved_kw"], 0, 0)
    rows["load"] = (0, 0, steps["load_kw"])

    sums = np.array([[np.sum(series) for series in row] for row in rows.values()], dtype=float)
    generated, curtailed, consumed = sums.T * system.yearly_hours_per_step
    columns = {
        "generated_kwh": generated,
        "curtailed_kwh": curtailed,
        "supplied_kwh": generated - curtailed,
        "consumed_kwh": consumed,
        "net_kwh": generated - curtailed - consumed,
    }
    chart = Chart("shares", "Sources of the load and losses", ["net_kwh"], x="component")
    units = dict.fromkeys(columns, "kWh/year")
    return Table("energy", {"component": list(rows), **columns}, units, [chart])


def _costs(system: System, design: Floats, year: Year) -> Table:
    present = dict(zip(COSTS, year.costs[..., 0], strict=True))
    npc = year.costs[..., 0].sum(axis=0)
    life = year.life_years[:, 0]
    columns: dict[str, Any] = {
        "component": [part.name for part in system.components],
        "count": design.astype(np.int64),
        "size": design * system.unit_size[:, 0],
        "size_unit": ["kWh" if p is system.parameters.battery else "kW" for p in system.components],
        "life_years": np.where(np.isfinite(life), life, np.nan),
        **present,
        "npc": npc,
        "annual_cost": npc / system.annuity,
    }
    units = dict.fromkeys([*COSTS, "npc"], "currency")
    units |= {"life_years": "years", "annual_cost": "currency/year"}
    charts = [
        Chart("shares", "Annual cost", ["annual_cost"], x="component"),
        Chart("bars", "Present cost by kind", COSTS, x="component"),
    ]
    return Table("costs", columns, units, charts)
