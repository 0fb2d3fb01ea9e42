"""One design's steps as tables: its operation, and its year's energy."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from gridfront.models.sizing.operation.site import Site
from gridfront.models.sizing.operation.totals import Trace
from gridfront.sdk import Chart, Floats, Table

Columns = dict[str, NDArray[Any]]


def of_steps(site: Site, size: Floats, trace: Trace) -> tuple[list[Table], list[str]]:
    """With notices."""
    steps = _steps(site, size, trace)
    tables = [_operation(site, steps), _energy(site, steps, trace)]
    return tables, _about_the_cycle(site, size, trace)


def _about_the_cycle(site: Site, size: Floats, trace: Trace) -> list[str]:
    if not (site.is_cyclic and (capacity_kwh := size[site.parts.battery])):
        return []
    start, end = trace.stored_kwh[[0, -1]] / capacity_kwh
    if abs(end - start) < 0.005:
        return []
    return [
        f"No charge was found at which the battery ends as it starts, so it goes from {start:.0%} "
        f"to {end:.0%}."
    ]


def _steps(site: Site, size: Floats, trace: Trace) -> Columns:
    """At each step: the kW of sources, battery, generators and grid + unserved_kw = load_kw +
    loss_kw + curtailed_kw."""
    parameters, parts = site.parameters, site.parts
    columns: Columns = {"load_kw": parameters.load[site.span]}
    for row, source in enumerate(parameters.renewables):
        columns[f"{source.name}_kw"] = site.output[row] * size[row]
    if battery := parameters.battery:
        columns[f"{battery.name}_kw"] = trace.battery + 0.0
        columns[f"{battery.name}_soc"] = trace.stored_kwh[1:] / (size[parts.battery] or 1) + 0.0
    for kind, power, units in zip(parts.kinds, trace.generated, trace.running, strict=True):
        columns[f"{kind.name}_kw"] = power + 0.0
        columns[f"{kind.name}_on"] = units.astype(np.int64)
    if parameters.grid:
        columns["grid_kw"] = trace.grid + 0.0
    columns["curtailed_kw"] = trace.curtailed_ac + trace.curtailed_dc + 0.0
    served = site.demand - trace.unserved
    columns["loss_kw"] = trace.loss + served * (1 - parameters.inverter_efficiency)
    columns["unserved_kw"] = trace.unserved * parameters.inverter_efficiency
    if parameters.converter:
        columns[f"{parameters.converter.name}_ac_kw"] = trace.converted + 0.0
    if parameters.has_reserve:
        columns["capacity_shortage_kw"] = trace.shortage
    return columns


def _operation(site: Site, steps: Columns) -> Table:
    parameters = site.parameters
    unit_of = {"kw": "kW", "soc": "fraction", "on": "units"}
    parts = [*parameters.renewables, parameters.battery, *site.parts.kinds]
    supply = [f"{part.name}_kw" for part in parts if part] + ["grid_kw"] * bool(parameters.grid)
    charts = [Chart("stack", "Operation", [*supply, "unserved_kw"], lines=["load_kw"])]
    if battery := parameters.battery:
        charts.append(Chart("line", "State of charge", [f"{battery.name}_soc"]))
    units = {name: unit_of[name.rpartition("_")[2]] for name in steps}
    return Table("operation", steps, units, charts, stepwise=True)


def _energy(site: Site, steps: Columns, trace: Trace) -> Table:
    """A year at the bus. What is generated and not curtailed is supplied, and then consumed."""
    parameters = site.parameters
    sources = [steps[f"{source.name}_kw"] for source in parameters.renewables]
    generated = trace.generated.sum(axis=0)
    dumped = np.minimum(trace.curtailed_ac, generated)
    # On each side, renewables share curtailment in proportion to output. So do generators.
    cuts = {}
    for is_on_dc, curtailed in ((False, trace.curtailed_ac - dumped), (True, trace.curtailed_dc)):
        own = (kw for kw, side in zip(sources, site.is_on_dc, strict=True) if side == is_on_dc)
        cuts[is_on_dc] = _share(curtailed, sum(own, site.nothing))

    # Generated, curtailed and consumed.
    rows: dict[str, tuple[Any, Any, Any]] = {
        source.name: (kw, kw * cuts[side], 0)
        for source, kw, side in zip(parameters.renewables, sources, site.is_on_dc, strict=True)
    }
    if battery := parameters.battery:
        rows[battery.name] = (np.maximum(trace.battery, 0), 0, np.maximum(-trace.battery, 0))
    for kind, kw in zip(site.parts.kinds, trace.generated, strict=True):
        rows[kind.name] = (kw, dumped * _share(kw, generated), 0)
    if parameters.grid:
        rows["grid"] = (np.maximum(trace.grid, 0), 0, np.maximum(-trace.grid, 0))
    rows[parameters.converter.name if parameters.converter else "inverter"] = 0, 0, steps["loss_kw"]
    rows["unserved"] = (steps["unserved_kw"], 0, 0)
    rows["load"] = (0, 0, steps["load_kw"])

    sums = np.array([[np.sum(series) for series in row] for row in rows.values()], dtype=float)
    made, curtailed, consumed = sums.T * (site.time.step_hours * site.yearly)
    columns = {
        "generated_kwh": made,
        "curtailed_kwh": curtailed,
        "supplied_kwh": made - curtailed,
        "consumed_kwh": consumed,
        "net_kwh": made - curtailed - consumed,
    }
    chart = Chart("shares", "Sources of the load and losses", ["net_kwh"], x="component")
    units = dict.fromkeys(columns, "kWh/year")
    return Table("energy", {"component": list(rows), **columns}, units, [chart])


def _share(part: Floats, whole: Floats) -> Floats:
    return part / np.where(whole > 0, whole, 1)
