"""One network in words, with its tables."""

from collections.abc import Callable, Iterator

import numpy as np

from gridfront.models.network import geometry
from gridfront.models.network.ac import Flow, NoFlowError, power_flow
from gridfront.models.network.layout import Layout, islands
from gridfront.models.network.materials import materials, new_poles
from gridfront.models.network.system import System
from gridfront.models.network.tables import is_drop, is_new, tables
from gridfront.sdk import Explanation, Floats, Indices
from gridfront.sdk.errors import listing

_MOST_NAMED = 5


def explain(system: System, design: Floats, flow_of: Callable[[Floats], Flow]) -> Explanation:
    whole, flow, beyond, notices = system.layout(design), None, [], []
    points = geometry.positions(system.parameters.nodes, system.apart)
    layout, points = whole.in_spans(system.grid, points)
    if layout is whole and system.grid.routes.poles[whole.route].any():
        notices.append("The poles between nodes are too many to list. They are in the materials.")
    if (layout.reached | layout.left).all():
        try:
            flow = flow_of(design) if layout is whole else power_flow(system, layout)
            beyond = list(_beyond_ratings(system, layout, flow))
        except NoFlowError as error:
            beyond = [str(error)]
    if flow and len(layout.route):
        notices.append(
            f"By AC power flow over all steps, this design loses {flow.line_kwh.sum():,.6g} kWh. "
            f"At worst, {_voltage(system, layout, flow)}, and {_loading(system, layout, flow)}."
        )
    if not system.grid.rated:
        notices, beyond = notices + [f"It could not be built: {b}." for b in beyond], []
    return Explanation(
        [*tables(system, layout, points, flow), materials(system, whole)],
        notices=notices,
        violations=[*_flaws(system, whole), *beyond],
        summary=" ".join(_summary(system, whole)),
    )


def _summary(system: System, layout: Layout) -> Iterator[str]:
    new, drop = is_new(system, layout), is_drop(system, layout)
    parts = []
    for word, lines in (("line", new & ~drop), ("service drop", new & drop)):
        if len(sections := system.grid.cables.section[layout.cable[lines]]):
            sizes = " to ".join(dict.fromkeys(f"{s:g}" for s in (sections.min(), sections.max())))
            metres = layout.length[lines].sum()
            parts.append(f"{_count(len(sections), word)} of {sizes} mm², {metres:,.0f} m in all")
    yield f"Lay {', and '.join(parts) or 'no new line'}."
    if poles := new_poles(system, layout):
        yield f"Set {_count(poles, 'pole')}."
    places = [
        f"{stock.name} at {_some(system, nodes, 'node')}"
        for stock, counts in zip(system.parameters.generators, layout.counts.T, strict=True)
        if len(nodes := np.flatnonzero(counts))
    ]
    if places:
        yield f"Put {', and '.join(places)}."
    if len(left := np.flatnonzero(layout.left & system.grid.places.consumer)):
        yield f"Leave {_some(system, left, 'consumer')} off the grid."


def _count(count: int, word: str) -> str:
    return f"{count:,} {word}{'s' if count > 1 else ''}"


def _some(system: System, nodes: Indices, word: str) -> str:
    if len(nodes) > _MOST_NAMED:
        return _count(len(nodes), word)
    return listing([system.names[node] for node in nodes])


def _flaws(system: System, layout: Layout) -> Iterator[str]:
    grid, nodes = system.grid, len(system.names)
    if len(cut_off := np.flatnonzero(~(layout.reached | layout.left))):
        more = f" and {len(cut_off) - _MOST_NAMED} more" * (len(cut_off) > _MOST_NAMED)
        names = ", ".join(system.names[node] for node in cut_off[:_MOST_NAMED])
        yield f"no line leads from {names}{more} to the PCC"
    elif grid.radial and (
        loops := len(layout.route) - nodes + islands(layout.ends, nodes).max() + 1
    ):
        yield f"the network is to be radial, and has {_count(loops, 'loop')}"
    for stock, placed in zip(system.parameters.generators, layout.counts.sum(axis=0), strict=True):
        if placed != stock.count:
            yield f"{placed:.0f} units of {stock.name} are placed, and there are {stock.count}"
    drops = np.bincount(layout.ends[grid.routes.hung[layout.route] >= 0].ravel(), minlength=nodes)
    most = np.where(grid.places.leaf, 1, grid.places.room)
    for node in np.flatnonzero(drops > most)[:_MOST_NAMED]:
        yield f"{system.names[node]} has {drops[node]} new drops, and may have {most[node]}"


def _beyond_ratings(system: System, layout: Layout, flow: Flow) -> Iterator[str]:
    if abs(flow.worst_voltage()[0]) > system.grid.voltage_max:
        limit = f"{100 * system.grid.voltage_max:g}% is the limit"
        yield f"{_voltage(system, layout, flow)}, and {limit}"
    if flow.worst_loading()[0] > system.grid.loading_max:
        limit = f"{100 * system.grid.loading_max:g}% is the limit"
        yield f"{_loading(system, layout, flow)}, and {limit}"


def _voltage(system: System, layout: Layout, flow: Flow) -> str:
    deviation, node, step = flow.worst_voltage()
    side = f"{abs(deviation):.2%} {'above' if deviation > 0 else 'below'} nominal"
    return f"the voltage at {layout.names[node]} is {side} in {system.time.describe(step)}"


def _loading(system: System, layout: Layout, flow: Flow) -> str:
    loading, line, step = flow.worst_loading()
    name, when = layout.line_name(line), system.time.describe(step)
    return f"{name} carries {loading:.1%} of its rating in {when}"
