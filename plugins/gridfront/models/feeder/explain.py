"""One design in words: what to change, what that does, and what is wrong with it."""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from gridfront.models.feeder import electrics
from gridfront.models.feeder.state import State, Worst
from gridfront.models.feeder.system import System
from gridfront.models.feeder.tables import table, tables
from gridfront.sdk import Explanation, Floats, Mask
from gridfront.sdk.errors import listing

_MOST_NAMED = {"open": 4, "close": 4, "reinforce": 2, "install": 3}
_PLURALS = {"reinforce": "lines", "install": "generators"}
# EN 50160's, for 95% of the time.
_USUAL_BAND = 0.1
# A design on a limit may pass it by rounding.
_PLAY = 1e-6


class _Change(NamedTuple):
    action: str
    element: str
    detail: str = ""
    cost: float = 0.0


def explain(system: System, design: Floats) -> Explanation:
    state, before = State.of(system, system.applied(design)), State.of(system, system.grid)
    changes = list(_changes(system, design))
    columns = {
        key: (np.array([getattr(own, key) for own in changes], object), "")
        for key in _Change._fields[:3]
    } | {"cost": (np.array([own.cost for own in changes]), "currency")}
    return Explanation(
        [table("changes", columns), *tables(state, before, design)],
        notices=[*_notices(state), *_about_loops(system)],
        violations=list(_violations(state, design)),
        summary=f"{_to_do(changes)} {_outcome(state, before if changes else None)}".strip(),
    )


def _changes(system: System, design: Floats) -> Iterator[_Change]:
    grid, own, siting = system.grid, system.reinforcing, system.siting
    closed, sections, units = system.split(design)
    elements, was_closed = system.switching.elements(), system.switching.closed()
    states = system.switching.applied(grid, closed > 0).switch["closed"]
    branch = np.where(states != grid.switch["closed"], grid.switched(), -1)
    numbers = np.append(system.switching.branches, np.full(len(system.switching.couplers), -2))
    for action, wanted in (("open", False), ("close", True)):
        for row in np.flatnonzero(((closed > 0) == wanted) & (was_closed != wanted)):
            moved = [
                grid.label("switch", int(own)) for own in np.flatnonzero(branch == numbers[row])
            ]
            yield _Change(action, grid.label(*elements[row]), f"at {listing(moved)}" * bool(moved))
    for line, chosen in enumerate(own.chosen(sections)):
        if chosen:
            cable, row = own.cables[chosen - 1], own.lines[line]
            metres = 1000 * grid.line["length_km"][row] * grid.line["parallel"][row]
            detail = f"{metres:,.0f} m of {cable.name or f'{cable.section_mm2:g} mm²'}"
            yield _Change("reinforce", grid.label("line", row), detail, own.costs[line, chosen - 1])
    capital = siting.column("capital_per_kw")
    for unit, (index, kw) in enumerate(units.reshape(-1, 2)):
        if kw > 0:
            bus = grid.label("bus", int(np.argmax(grid.bus["index"] == index)))
            detail = f"{kw:,.{0 if kw >= 100 else 1}f} kW of {siting.kinds[siting.kind[unit]].name}"
            yield _Change("install", bus, detail, kw * capital[unit])


def _to_do(changes: list[_Change]) -> str:
    sentences = []
    for action in dict.fromkeys(own.action for own in changes):
        parts = [
            {"install": f"{detail} at {element}", "reinforce": f"{element} with {detail}"}.get(
                action, element
            )
            for own, element, detail, _ in changes
            if own == action
        ]
        if len(parts) > _MOST_NAMED[action]:
            parts = [f"{len(parts)} {_PLURALS.get(action, 'lines or switches')} (see the changes)"]
        sentences.append(f"{action.capitalize()} {listing(parts)}.")
    return " ".join(sentences) or "Leave the grid as it stands."


def _outcome(state: State, before: State | None) -> str:
    if state.flow is None:
        return ""
    low, high = np.nanmin(state.voltages()), np.nanmax(state.voltages())
    loading = state.worst()["loading"]
    restored = int(state.fed().sum() - before.fed().sum()) if before else 0
    then = f", against {before.losses_kwh():,.6g} as it stands" if before and before.flow else ""
    then += f" with {restored:,} of its buses unfed" * bool(then and restored > 0)
    return (
        f"It loses {state.losses_kwh():,.6g} kWh{then}, and its voltages are from {low:.3f} to "
        f"{high:.3f} pu."
    ) + f" It loads {loading.where} to {loading.value:.0%}." * (loading.value > 1 + _PLAY)


def _where(state: State, worst: Worst) -> str:
    time = state.system.time
    return worst.where + (f" in {time.describe(worst.step)}" if time.steps > 1 else "")


def _notices(state: State) -> Iterator[str]:
    if state.flow is None:
        return
    low, high, loading = state.worst().values()
    yield (
        f"By AC power flow, the lowest voltage is {low.value:.4f} pu at {_where(state, low)}, the "
        f"highest {high.value:.4f} pu at {_where(state, high)}, and the highest loading "
        f"{loading.value:.1%} at {_where(state, loading)}."
    )
    for is_beyond, what, limit in (
        (loading.value > 1 + _PLAY, "overloads the grid", "loading = { max = 1 }"),
        (
            low.value < 1 - _USUAL_BAND - _PLAY,
            "goes below 0.9 pu",
            "voltage_min_pu = { min = 0.9 }",
        ),
        (high.value > 1 + _USUAL_BAND + _PLAY, "passes 1.1 pu", "voltage_max_pu = { max = 1.1 }"),
    ):
        if is_beyond:
            yield f"This design {what}. To rule that out, put {limit} in the study's limits."


def _about_loops(system: System) -> Iterator[str]:
    if loops := _loops(system, system.switching.closed()):
        yield (
            f"As it stands the grid has {loops} loop{'s' * (loops > 1)}, so any radial design may "
            "lose more and be loaded more. What `switchable` omits stays closed."
        )


def _loops(system: System, closed: Mask) -> int:
    zones, count = system.switching.zones()[closed], system.arrays.zones
    return len(zones) - count + len(set(electrics.islands(count, zones)))


def _violations(state: State, design: Floats) -> Iterator[str]:
    system = state.system
    if state.flow is None:
        when = f" in {system.time.describe(state.diverged)}" if system.time.steps > 1 else ""
        yield f"the AC power flow diverges{when}: the grid cannot carry its loads and generation"
    switching = system.switching
    if len(cut_off := np.flatnonzero((switching.zone[switching.node] >= 0) & ~state.fed())):
        more = f" and {len(cut_off) - 1:,} more buses" * (len(cut_off) > 1)
        yield f"nothing feeds {system.grid.label('bus', cut_off[0])}{more}"
    closed, _, units = system.split(design)
    if loops := _loops(system, closed > 0):
        yield f"the grid is to be radial, and has {loops} loop{'s' * (loops > 1)}"
    placed = zip(system.siting.kind, *units.reshape(-1, 2).T, strict=True)
    for (kind, bus), count in Counter((kind, bus) for kind, bus, kw in placed if kw).items():
        if count > 1:
            yield f"{count} units of {system.siting.kinds[kind].name} share bus {bus:.0f}"
