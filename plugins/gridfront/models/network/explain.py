"""One network as tables, from its AC power flow."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from gridfront.models.network import geometry
from gridfront.models.network.ac import Flow, NoFlowError
from gridfront.models.network.system import Layout, System
from gridfront.sdk import Chart, Explanation, Floats, Table
from gridfront.sdk.errors import listing

_MAP = "The network"
_MOST_NAMED = 5


def explain(system: System, design: Floats, flow_of: Callable[[Floats], Flow]) -> Explanation:
    layout, flow, beyond = system.layout(design), None, []
    flaws = list(_flaws(system, layout))
    if layout.reached.all():
        try:
            flow = flow_of(design)
            beyond = list(_beyond_ratings(system, layout, flow))
        except NoFlowError as error:
            beyond = [str(error)]
    tables = [_lines(system, layout, flow), _nodes(system, layout, flow), _profiles(system)]
    notices = []
    if flow:
        tables.insert(2, _operation(system, layout, flow))
        notices.append(
            f"By AC power flow over all steps, this design loses {flow.line_kwh.sum():,.6g} kWh. "
            f"At worst, {_voltage(system, flow)}, and {_loading(system, layout, flow)}."
        )
    if not system.grid.rated:
        notices, beyond = notices + [f"It could not be built: {b}." for b in beyond], []
    summary = _summary(system, layout, tables[0])
    return Explanation(tables, notices=notices, violations=flaws + beyond, summary=summary)


def _summary(system: System, layout: Layout, lines: Table) -> str:
    new = np.asarray(lines.columns["new"])
    sections, lengths = (np.asarray(lines.columns[key])[new] for key in ("section_mm2", "length_m"))
    text = "Lay no new line"
    if count := len(sections):
        sizes = " to ".join(dict.fromkeys(f"{own:g}" for own in (sections.min(), sections.max())))
        text = f"Lay {count} line{'s' * (count > 1)} of {sizes} mm², {lengths.sum():,.0f} m in all"
    places = [
        f"{stock.name} at {listing(nodes) if len(nodes) <= _MOST_NAMED else f'{len(nodes)} nodes'}"
        for stock, counts in zip(system.parameters.generators, layout.counts.T, strict=True)
        if (nodes := [system.names[node] for node in np.flatnonzero(counts)])
    ]
    return f"{text}." + f" Put {', and '.join(places)}." * bool(places)


def _flaws(system: System, layout: Layout) -> Iterator[str]:
    if len(cut_off := np.flatnonzero(~layout.reached)):
        more = f" and {len(cut_off) - _MOST_NAMED} more" * (len(cut_off) > _MOST_NAMED)
        names = ", ".join(system.names[node] for node in cut_off[:_MOST_NAMED])
        yield f"no line leads from {names}{more} to the PCC"
    elif system.grid.radial and (loops := len(layout.route) - len(system.names) + 1):
        yield f"the network is to be radial, and has {loops} loop{'s' * (loops > 1)}"
    for stock, placed in zip(system.parameters.generators, layout.counts.sum(axis=0), strict=True):
        if placed != stock.count:
            yield f"{placed:.0f} units of {stock.name} are placed, and there are {stock.count}"


def _beyond_ratings(system: System, layout: Layout, flow: Flow) -> Iterator[str]:
    if abs(flow.worst_voltage()[0]) > system.grid.voltage_max:
        yield f"{_voltage(system, flow)}, and {100 * system.grid.voltage_max:g}% is the limit"
    if flow.worst_loading()[0] > system.grid.loading_max:
        limit = f"{100 * system.grid.loading_max:g}% is the limit"
        yield f"{_loading(system, layout, flow)}, and {limit}"


def _voltage(system: System, flow: Flow) -> str:
    deviation, node, step = flow.worst_voltage()
    side = f"{abs(deviation):.2%} {'above' if deviation > 0 else 'below'} nominal"
    return f"the voltage at {system.names[node]} is {side} in {system.time.describe(step)}"


def _loading(system: System, layout: Layout, flow: Flow) -> str:
    loading, line, step = flow.worst_loading()
    name, when = system.line_name(layout.ends[line]), system.time.describe(step)
    return f"{name} carries {loading:.1%} of its rating in {when}"


def _lines(system: System, layout: Layout, flow: Flow | None) -> Table:
    cables, routes, cable = system.grid.cables, system.grid.routes, layout.cable
    length, names = routes.length[layout.route], np.array(system.names, dtype=object)
    new = cables.section[cable] != routes.existing[layout.route]
    unknown = np.full(len(cable), np.nan)
    columns: dict[str, tuple[Any, str]] = {
        "from": (names[layout.ends[:, 0]], ""),
        "to": (names[layout.ends[:, 1]], ""),
        "section_mm2": (cables.section[cable], "mm2"),
        "length_m": (length, "m"),
        "cost": (cables.cost_per_m[cable] * length * new, "currency"),
        "losses_kwh": (flow.line_kwh if flow else unknown, "kWh"),
        "loading": (flow.loading.each if flow else unknown, "fraction"),
        "ampacity_a": (cables.ampacity[cable], "A"),
        "new": (new, ""),
        "resistance_ohm_per_km": (1000 * cables.ohm_per_m[cable], "ohm/km"),
        "reactance_ohm_per_km": (1000 * cables.reactance_per_m[cable], "ohm/km"),
    }
    return _table("lines", columns, [Chart("links", _MAP, ["section_mm2", "loading"])])


def _nodes(system: System, layout: Layout, flow: Flow | None) -> Table:
    nodes, loads = system.parameters.nodes, system.profiles.load_kw
    east, north = geometry.positions(nodes, system.apart).T
    unknown = np.full(len(nodes), np.nan)
    counts = {
        f"{stock.name}_count": (count.astype(np.int64), "")
        for stock, count in zip(system.parameters.generators, layout.counts.T, strict=True)
    }
    columns: dict[str, tuple[Any, str]] = {
        "node": (system.names, ""),
        **counts,
        "load_kwh": (loads.sum(axis=1) * system.time.step_hours, "kWh"),
        "peak_load_kw": (loads.max(axis=1), "kW"),
        "lowest_v": (system.grid.voltage * (1 - flow.drop.each) if flow else unknown, "V"),
        "highest_v": (system.grid.voltage * (1 + flow.rise.each) if flow else unknown, "V"),
        "voltage_deviation": (
            np.maximum(flow.drop.each, flow.rise.each).round(12) if flow else unknown,
            "fraction",
        ),
        "pcc": (np.arange(len(nodes)) == system.grid.pcc, ""),
        "nominal_v": (np.full(len(nodes), system.grid.voltage), "V"),
        "power_factor": (np.cos(np.arctan(system.profiles.kvar_per_kw)), ""),
        "x_m": (east, "m"),
        "y_m": (north, "m"),
    }
    if (degrees := geometry.latitudes_and_longitudes(nodes)) is not None:
        columns |= {"latitude": (degrees[:, 0], "deg"), "longitude": (degrees[:, 1], "deg")}
    chart = Chart("map", _MAP, ["voltage_deviation", "pcc", *counts], x="node")
    return _table("nodes", columns, [chart])


def _operation(system: System, layout: Layout, flow: Flow) -> Table:
    load = system.profiles.load_kw.sum(axis=0)
    generation = layout.counts.sum(axis=0) @ system.profiles.unit_kw
    columns: dict[str, tuple[Any, str]] = {
        "load_kw": (load, "kW"),
        "generation_kw": (generation, "kW"),
        "grid_kw": (load + flow.loss_kw - generation, "kW"),
        "loss_kw": (flow.loss_kw, "kW"),
        "lowest_v": (system.grid.voltage * (1 - flow.drop.over_time), "V"),
        "highest_v": (system.grid.voltage * (1 + flow.rise.over_time), "V"),
        "loading": (flow.loading.over_time, "fraction"),
    }
    charts = [
        Chart("stack", "Supply", ["generation_kw", "grid_kw"], lines=["load_kw"]),
        Chart("extremes", "The range of voltages", ["lowest_v", "highest_v"]),
        Chart("extremes", "The most loaded line", ["loading"]),
    ]
    return _table("operation", columns, charts, stepwise=True)


def _profiles(system: System) -> Table:
    """With these, the tables describe the network in full."""
    names = [f"{name}_load_kw" for name in system.names]
    names += [f"{stock.name}_unit_kw" for stock in system.parameters.generators]
    series = [*system.profiles.load_kw, *system.profiles.unit_kw]
    columns = {name: (kw, "kW") for name, kw in zip(names, series, strict=True)}
    return _table("profiles", columns, [], stepwise=True)


def _table(
    name: str, columns: dict[str, tuple[Any, str]], charts: list[Chart], stepwise: bool = False
) -> Table:
    values = {column: own[0] for column, own in columns.items()}
    return Table(
        name, values, {column: own[1] for column, own in columns.items()}, charts, stepwise
    )
