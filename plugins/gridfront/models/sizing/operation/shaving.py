"""The import that the peak-shaving rule holds, where the study states none.

It is one figure a month, as an installer would set it from a year's meter data: the lowest at which
a battery that refills whenever it can, and gives only above that import, never runs out.
"""

import numpy as np

from gridfront.models.sizing.operation.flows import Built
from gridfront.models.sizing.operation.step import FINITE, UNLIMITED, Fleet, Plant, advance
from gridfront.sdk import Floats, Indices, Mask, kernel

_HALVINGS = 12


def lowest_import(built: Built, month_edges: Indices, is_charged: Mask) -> Floats:
    """For each step. Those without a demand charge have no limit."""
    held, steps = np.full(len(is_charged), UNLIMITED), built.steps
    start = built.plant.ceiling_kwh if built.start_kwh is None else built.start_kwh
    if built.plant.ceiling_kwh and is_charged.any():
        given = built.plant, built.fleet, steps.net, steps.dc, steps.import_max
        _search(*given, month_edges, is_charged.astype(float), start, held)
    return held


@kernel(allocates=False, fastmath=FINITE)
def _search(
    plant: Plant,
    fleet: Fleet,
    net: Floats,
    dc: Floats,
    import_max: Floats,
    edges: Indices,
    is_charged: Floats,
    start_kwh: float,
    held: Floats,
) -> None:
    for month in range(len(edges) - 1):
        low = high = 0.0
        for t in range(edges[month], edges[month + 1]):
            high = max(high, min(net[t], import_max[t]) * is_charged[t])
        # The first try is the month's own peak, which always holds.
        level, end_kwh = high, start_kwh
        for _ in range(_HALVINGS + 1):
            stored, holds = start_kwh, True
            for t in range(edges[month], edges[month + 1]):
                aim = level if is_charged[t] else UNLIMITED
                now = advance(
                    plant, fleet, stored, net[t], dc[t], 0.0, import_max[t], 0.0, aim, False
                )
                stored = now.stored_kwh
                if now.grid > aim + plant.negligible_kw:
                    holds = False
                    break
            if holds:
                high, end_kwh = level, stored
            else:
                low = level
            level = (low + high) / 2
        for t in range(edges[month], edges[month + 1]):
            held[t] = high if is_charged[t] else UNLIMITED
        start_kwh = end_kwh
