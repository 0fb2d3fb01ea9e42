"""All the steps of one design, as a rule or a plan runs its battery."""

from typing import NamedTuple

import numpy as np

from gridfront.models.sizing.operation.step import (
    FINITE,
    LEAST_KW,
    UNITS,
    Fleet,
    Plant,
    Step,
    advance,
    output_of,
)
from gridfront.models.sizing.operation.totals import Trace
from gridfront.sdk import Floats, kernel

_WARM_UP_HOURS = 14 * 24
_MOST_PASSES = 40
_FIELDS = len(Step._fields)
_NO_TRACE = np.empty((0, 0))


class Steps(NamedTuple):
    """What a design meets at each step, in kW."""

    net: Floats
    """The demand less the output of the renewables on the AC side."""
    dc: Floats
    """The output of those on the DC side."""
    reserve: Floats
    import_max: Floats
    """0 while the grid is down, and `step.UNLIMITED` for no limit."""
    export_max: Floats
    """Likewise. It is also 0 where an export would cost money."""


class Built(NamedTuple):
    """A design on its site."""

    plant: Plant
    fleet: Fleet
    steps: Steps
    start_kwh: float | None
    """None if the battery is to end as it starts."""


class Control(NamedTuple):
    aim: Floats
    """In a plan, the battery's power at each step. Otherwise the import that it tries to hold."""
    is_plan: bool
    start_kwh: float


class Sums(NamedTuple):
    """Over the steps: of kW, or a count of steps."""

    unserved: float
    unserved_steps: float
    shortage: float
    throughput: float
    curtailed: float
    dumped: float
    imported: float
    exported: float
    peak_import: float
    """No sum."""


class Flows(NamedTuple):
    control: Control
    grid_kw: Floats
    stored_kwh: Floats
    """At the steps' edges, so there is one more."""
    sums: Sums
    generators: Floats
    """For each of `Fleet.kinds`, the sums of its kW and of its running units."""


def follow(built: Built, control: Control) -> Flows:
    return _flows(built, control, _NO_TRACE)


def trace(built: Built, control: Control) -> Trace:
    """Its generators are in the order of `Fleet.kinds`."""
    rows = np.zeros((_FIELDS + len(built.fleet.kinds), len(control.aim)))
    stored = _flows(built, control, rows).stored_kwh
    _, battery, grid, _, running, *rest = rows[:_FIELDS]
    units = built.fleet.sets[running.astype(np.intp), UNITS:].T
    return Trace(stored, battery, grid, rows[_FIELDS:], units, *rest)


def by_rule(built: Built, import_kw: Floats, is_kept_full: bool = False) -> Flows:
    """The battery tries to hold the import at `import_kw`. If it is cyclic, the result is that of
    the last pass that ended no lower than it began, so that no energy is free. Where many
    starts would do, `is_kept_full` takes the highest."""
    plant = built.plant
    if built.start_kwh is not None or not plant.ceiling_kwh:
        return follow(built, Control(import_kw, False, built.start_kwh or 0.0))
    # Most batteries are full or empty at some time in the last days, and so forget their start.
    last = slice(-max(1, int(_WARM_UP_HOURS / plant.hours)), None)
    ending = built._replace(steps=Steps(*(series[last] for series in built.steps)))
    guess = plant.ceiling_kwh if is_kept_full else plant.floor_kwh
    start = follow(ending, Control(import_kw[last], False, guess)).stored_kwh[-1]

    low, high, slack = 0.0, plant.ceiling_kwh, 1e-11 * plant.ceiling_kwh
    kept, found = plant.retained ** len(import_kw), None
    for done in range(_MOST_PASSES):
        flows = follow(built, Control(import_kw, False, float(start)))
        gain = (end := flows.stored_kwh[-1]) - start
        found = flows if gain >= -slack else found
        # Generators that overshoot have a rhythm of their own, which need not fit into a year.
        is_erratic = done and built.fleet.sets[-1, LEAST_KW] and flows.generators.any()
        if abs(gain) <= slack or is_erratic:
            break
        low, high = (end, high) if gain > 0 else (low, end)
        # A battery that meets neither end of its band drifts, so every other pass looks ahead.
        level = start + gain / (1 - kept) if kept < 1 else high if gain > 0 else plant.floor_kwh
        start = end if done % 2 == 0 else level if low <= level <= high else (low + high) / 2
    return found or follow(built, Control(import_kw, False, plant.floor_kwh))


def _flows(built: Built, control: Control, rows: Floats) -> Flows:
    count = len(control.aim)
    grid, stored = np.empty(count), np.empty(count + 1)
    generators = np.zeros((len(built.fleet.kinds), 2))
    stored[0] = control.start_kwh
    given = built.plant, built.fleet, built.steps, control.aim, control.is_plan
    return Flows(control, grid, stored, _run(*given, grid, stored, generators, rows), generators)


@kernel(allocates=False, fastmath=FINITE)
def _run(
    plant: Plant,
    fleet: Fleet,
    steps: Steps,
    aim: Floats,
    is_plan: bool,
    grid: Floats,
    stored: Floats,
    generators: Floats,
    rows: Floats,
) -> Sums:
    unserved = unserved_steps = shortage = throughput = curtailed = dumped = 0.0
    imported = exported = peak = 0.0
    level, is_traced = stored[0], len(rows) > 0
    for t in range(len(aim)):
        now = advance(
            plant,
            fleet,
            level,
            steps.net[t],
            steps.dc[t],
            steps.reserve[t],
            steps.import_max[t],
            steps.export_max[t],
            aim[t],
            is_plan,
        )
        stored[t + 1] = level = now.stored_kwh
        grid[t] = now.grid
        unserved += now.unserved
        unserved_steps += 1.0 if now.unserved > 0 else 0.0
        shortage += now.shortage
        throughput += abs(now.battery)
        curtailed += now.curtailed_ac + now.curtailed_dc
        imported += max(now.grid, 0.0)
        exported += max(-now.grid, 0.0)
        peak = max(peak, now.grid)
        if now.running:
            dumped += min(now.curtailed_ac, now.generated)
            spare = now.generated - fleet.sets[now.running, LEAST_KW]
            for kind in range(len(generators)):
                own, spare = output_of(fleet, now.running, kind, spare)
                generators[kind, 0] += own
                generators[kind, 1] += fleet.sets[now.running, UNITS + kind]
                if is_traced:
                    rows[_FIELDS + kind, t] = own
        if is_traced:
            rows[0, t], rows[1, t], rows[2, t], rows[3, t], rows[4, t] = now[:5]
            rows[5, t], rows[6, t], rows[7, t], rows[8, t], rows[9, t], rows[10, t] = now[5:]
    return Sums(
        unserved, unserved_steps, shortage, throughput, curtailed, dumped, imported, exported, peak
    )
