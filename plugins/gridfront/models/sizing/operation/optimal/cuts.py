"""What the months tell the program that chooses their caps, as Benders' cuts.

The variables are those of `windows`. A month's cuts name the depth at both its edges, so they hold
whatever the other months do.
"""

from typing import NamedTuple

import numpy as np

from gridfront.models.sizing.operation.flows import Steps
from gridfront.models.sizing.operation.optimal.pieces import (
    ALLOWED,
    END,
    LEAST,
    MOST,
    SLOPE,
    Costs,
    change_at,
    power_of,
)
from gridfront.models.sizing.operation.optimal.recursion import LEAST_RETAINED, Tape
from gridfront.models.sizing.operation.optimal.simplex import (
    POINT,
    Program,
    add_term,
    begin_row,
    solve,
)
from gridfront.models.sizing.operation.optimal.windows import Layout
from gridfront.models.sizing.operation.step import FINITE, UNLIMITED, Plant, supply
from gridfront.sdk import Floats, kernel

_STEP, _WINDOW = range(2)
_MOST_ROUNDS = 200
_MARGIN = 100
"""In slacks. A cap is held this much higher, so that rounding never makes it impossible."""


class Search(NamedTuple):
    checked: Floats
    """By variable: the point at which the months were last checked."""
    sums: Floats
    """By window: work space."""
    slack: float
    """In kW or kWh: what is only rounding."""
    is_cyclic: bool


@kernel(inner=True, fastmath=FINITE, forceinline=True)
def _rate(plant: Plant, change: float, dc: float) -> float:
    """The kWh that the battery gains above `change`, for a kW more of import."""
    gain = plant.charge_efficiency if change >= 0 else 1 / plant.discharge_efficiency
    if plant.is_on_dc:
        is_rectified = power_of(plant, change) + dc <= 0
        gain *= plant.rectifier_efficiency if is_rectified else 1 / plant.inverter_efficiency
    return gain * plant.hours


@kernel(inner=True, fastmath=FINITE, forceinline=True)
def _depth(layout: Layout, search: Search, edge: int) -> int:
    last = len(layout.months) - 1
    return int(layout.months[last, _WINDOW] + (0 if search.is_cyclic and edge == last else edge))


@kernel(allocates=False, fastmath=FINITE)
def least_caps(
    plant: Plant, steps: Steps, changes: Floats, layout: Layout, backup_kw: float, lowest: Floats
) -> None:
    """Raises `lowest` to the imports that the battery cannot cut: for want of power, or because
    load goes unserved there."""
    for t in range(len(layout.window)):
        if layout.window[t] >= 0:
            net, dc, limit = steps.net[t], steps.dc[t], steps.import_max[t]
            least = min(net - supply(plant, power_of(plant, changes[LEAST, t]), dc), limit)
            most = net - supply(plant, power_of(plant, changes[MOST, t]), dc)
            least = limit if most > limit + backup_kw + plant.negligible_kw else least
            if least > lowest[np.uintp(layout.window[t])]:
                lowest[np.uintp(layout.window[t])] = least


@kernel(allocates=False, fastmath=FINITE)
def settle(
    plant: Plant, steps: Steps, changes: Floats, layout: Layout, search: Search, master: Program
) -> bool:
    """Solves `master` until its caps can be held, and sets the `ALLOWED` changes by them. The
    result says whether that succeeded.

    They can be held if a battery that always charges all it may never runs out. Where it would, the
    steps since it was last full need higher caps.
    """
    months, checked, sums = layout.months, search.checked, search.sums
    band, leak = plant.ceiling_kwh - plant.floor_kwh, plant.ceiling_kwh * (1 - plant.retained)
    for _ in range(_MOST_ROUNDS):
        is_solved, is_held = solve(master, search.slack), True
        for month in range(len(months) - 1):
            begins, ends = _depth(layout, search, month), _depth(layout, search, month + 1)
            windows = range(months[month, _WINDOW], months[month + 1, _WINDOW])
            moved = abs(master.state[POINT, begins] - checked[begins])
            moved += max(checked[ends] - master.state[POINT, ends], 0.0)
            for window in windows:
                moved += abs(master.state[POINT, window] - checked[window])
            if not moved:
                continue
            first, stop = months[month, _STEP], months[month + 1, _STEP]
            depth, full = master.state[POINT, begins], first - 1
            deepest, deepest_full, deepest_stop = band, first, first
            for t in range(np.uintp(first), np.uintp(stop)):
                allowed = changes[MOST, t]
                if layout.window[t] >= 0:
                    cap = master.state[POINT, np.uintp(layout.window[t])] + _MARGIN * search.slack
                    if cap < steps.import_max[t]:
                        allowed = min(allowed, change_at(plant, steps.net[t], steps.dc[t], cap))
                        allowed = max(allowed, changes[LEAST, t])
                changes[ALLOWED, t] = allowed
                depth = max(depth * plant.retained + (leak - allowed), 0.0)
                full = full if depth > 0 else int(np.intp(t))
                if depth > deepest and allowed < 0:
                    deepest, deepest_full, deepest_stop = depth, full, int(np.intp(t)) + 1

            is_end = deepest <= band + 4 * search.slack
            short = depth - master.state[POINT, ends] if is_end else deepest - band
            if short <= 4 * search.slack:
                continue
            full, stop = (full, stop) if is_end else (deepest_full, deepest_stop)
            weight = 1.0
            for window in windows:
                sums[window] = 0.0
            for step in range(stop - 1, full, -1):
                if changes[ALLOWED, step] < changes[MOST, step]:
                    rate = _rate(plant, changes[ALLOWED, step], steps.dc[step])
                    sums[layout.window[step]] += weight * rate
                weight *= plant.retained
            row, is_held = begin_row(master, short), False
            for window in windows:
                cap = master.state[POINT, window] + _MARGIN * search.slack
                add_term(master, row, window, sums[window], cap)
            if full < first:
                add_term(master, row, begins, -weight, master.state[POINT, begins])
            if is_end:
                add_term(master, row, ends, 1.0, master.state[POINT, ends])
        for variable in range(len(checked)):
            checked[variable] = master.state[POINT, variable]
        if is_held:
            return is_solved
    return False


@kernel(allocates=False, fastmath=FINITE)
def learn(
    plant: Plant,
    dc: Floats,
    costs: Costs,
    tape: Tape,
    layout: Layout,
    search: Search,
    master: Program,
    unit: float,
) -> float:
    """Adds each month's energy cost under its caps, with its slopes, and gives their sum. Costs
    count from an idle battery's, in units of the price `unit`."""
    changes, firsts, pieces = costs
    months, sums, total = layout.months, search.sums, 0.0
    growth, rounding = 1 / max(plant.retained, LEAST_RETAINED), 1e-9 * plant.ceiling_kwh
    for month in range(len(months) - 1):
        first, stop, cost = months[month, _STEP], months[month + 1, _STEP], 0.0
        windows = range(months[month, _WINDOW], months[month + 1, _WINDOW])
        for window in windows:
            sums[window] = 0.0
        for t in range(np.uintp(first), np.uintp(stop)):
            change, allowed, at = tape.change_kwh[t], changes[ALLOWED, t], changes[LEAST, t]
            is_capped = allowed < changes[MOST, t] and change >= allowed - rounding
            if not change and not is_capped:
                continue
            own, beyond = 0.0, UNLIMITED
            for row in range(np.uintp(firsts[t]), np.uintp(firsts[t + np.uintp(1)])):
                slope, end = pieces[row, SLOPE], pieces[row, END]
                own += slope * (min(max(change, at), end) - min(max(0.0, at), end))
                beyond, at = slope if at <= allowed else beyond, end
            cost += own
            if is_capped:
                saving = max(tape.value[t] * growth - beyond, 0.0)
                sums[layout.window[t]] += saving * _rate(plant, allowed, dc[t])
        total += cost / unit
        row = begin_row(master, cost / unit)
        add_term(master, row, months[-1, _WINDOW] + len(months) + month, 1.0, 0.0)
        for window in windows:
            cap = master.state[POINT, window] + _MARGIN * search.slack
            add_term(master, row, window, sums[window] / unit, cap)
        for edge in range(month, month + 2):
            step = months[edge, _STEP]
            worth = tape.value[step] / (unit if edge > month else -unit)
            depth = plant.ceiling_kwh - tape.stored_kwh[step]
            add_term(master, row, _depth(layout, search, edge), worth, depth)
    return total
