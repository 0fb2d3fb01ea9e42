"""Demand charges, as caps on the import.

The bill is convex in the caps. A small linear program proposes them, the dynamic program operates
under them and tells it the slopes, until its bound meets the best schedule so far.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from gridfront.models.sizing.operation.flows import Built
from gridfront.models.sizing.operation.optimal import cuts, simplex
from gridfront.models.sizing.operation.optimal.pieces import Backup, Costs
from gridfront.models.sizing.operation.optimal.recursion import Tape
from gridfront.models.sizing.operation.optimal.windows import Windows
from gridfront.sdk import Floats

GAP = 5e-4
"""Of the bill: the most by which it is left above the least."""
_SHORT_GAP, _SHORT_STEPS = 1e-7, 1000
"""A pass over so few steps takes no time worth saving."""
_MOST_PASSES = 60


class Schedule(NamedTuple):
    change_kwh: Floats
    start_kwh: float
    gap: float
    """The share of the bill that it may be above the best, for the costs that it was given."""


class Stakes(NamedTuple):
    """Costs are in units of the price `unit`, which no other of the tariff's exceeds."""

    cost: Floats
    """By variable."""
    idle: float
    """The energy and fixed charges of an idle battery."""
    unit: float
    backup: Backup


def shave(
    built: Built,
    costs: Costs,
    tape: Tape,
    windows: Windows,
    stakes: Stakes,
    operate: Callable[[], float],
) -> Schedule:
    """`operate` fills `tape` under the changes that `costs` allows, and gives the start."""
    plant, steps, layout, cost = built.plant, built.steps, windows.layout, stakes.cost.copy()
    count, depths = len(steps.net), len(windows.all)
    energy = slice(depths + windows.month_count + 1, depths + 2 * windows.month_count + 1)
    lowest = windows.lowest.copy()
    cuts.least_caps(plant, steps, costs.changes, layout, stakes.backup.kw, lowest)
    widest = min(plant.power_kw * plant.hours, plant.ceiling_kwh)
    losses = plant.charge_efficiency * plant.discharge_efficiency * plant.rectifier_efficiency
    dearest = max(1, stakes.backup.price / stakes.unit)
    lowest[energy] = -np.diff(layout.months[:, 0]) * (widest * dearest / losses)
    deepest = np.full(windows.month_count + 1, plant.ceiling_kwh)
    deepest -= plant.floor_kwh if plant.retained == 1 else 0
    if built.start_kwh is not None:
        lowest[depths] = deepest[0] = plant.ceiling_kwh - built.start_kwh
    # A depth has only a nudge for its cost, which must stay one however large the battery is.
    peak_kw = max(float(steps.net.max()), plant.negligible_kw)
    cost[depths : energy.start] *= min(peak_kw * plant.hours / plant.ceiling_kwh, 1)
    master = _master(windows, cost, lowest, deepest)
    slack = 1e-11 * max(peak_kw, 1e-3 * plant.ceiling_kwh)
    search = cuts.Search(np.full(len(cost), -1.0), np.empty(depths), slack, built.start_kwh is None)

    point, gap = master.state[simplex.POINT], GAP if count > _SHORT_STEPS else _SHORT_GAP
    best, least, left = None, np.inf, np.inf
    for _ in range(_MOST_PASSES):
        is_sound = cuts.settle(plant, steps, costs.changes, layout, search, master)
        bound = float(cost @ point)
        if best and not is_sound:
            break
        if best:
            left = max(abs(least - bound) - 1e4 * slack, 0) / max(abs(stakes.idle + least), slack)
            if left <= gap:
                break
        start, demand = operate(), bound - float(point[energy].sum())
        found = demand + cuts.learn(
            plant, steps.dc, costs, tape, layout, search, master, stakes.unit
        )
        if found < least:
            best, least = Schedule(tape.change_kwh.copy(), start, left), found
    assert best is not None
    return best._replace(gap=left)


def _master(windows: Windows, cost: Floats, lowest: Floats, deepest: Floats) -> simplex.Program:
    columns, factors = windows.columns.copy(), windows.factors.copy()
    factors[1 : len(lowest) + 1, 0] = lowest
    rows = slice(columns[0, 0] + 1, columns[0, 0] + 1 + len(deepest))
    columns[rows, 0], columns[rows, 1] = 1, len(windows.all) + np.arange(len(deepest))
    factors[rows, 0], factors[rows, 1] = -deepest, -1
    columns[0, 0] += len(deepest)
    return simplex.program(cost, lowest, columns, factors)
