"""The import that the peak-shaving rule holds, where the study states none.

It is one figure a month, as an installer would set it from a year's meter data: the lowest at which
a battery that refills whenever it can, and gives only above that import, never runs out. It must be
able to go on so, since a month that lived on its starting charge would rob the next.
"""

import numpy as np

from gridfront.models.sizing.operation.flows import Built
from gridfront.models.sizing.operation.step import FINITE, UNLIMITED, Fleet, Plant, advance
from gridfront.sdk import Floats, Indices, Mask, kernel

_HALVINGS = 12


def lowest_import(built: Built, month_edges: Indices, is_charged: Mask) -> Floats:
    """For each step. Those without a demand charge have no limit."""
    held, steps, plant = np.full(len(is_charged), UNLIMITED), built.steps, built.plant
    if plant.ceiling_kwh and is_charged.any():
        given = plant, built.fleet, steps.net, steps.dc, steps.import_max, is_charged.astype(float)
        start = built.start_kwh
        if start is None:  # the first month follows the last
            start = _search(*given, month_edges[-2:], plant.ceiling_kwh, held)
        _search(*given, month_edges, start, held)
    return held


@kernel(allocates=False, fastmath=FINITE)
def _search(
    plant: Plant,
    fleet: Fleet,
    net: Floats,
    dc: Floats,
    import_max: Floats,
    is_charged: Floats,
    edges: Indices,
    start_kwh: float,
    held: Floats,
) -> float:
    """Fills `held`, and gives the charge at the end."""
    efficiency = plant.charge_efficiency * plant.rectifier_efficiency
    leak_kw = plant.ceiling_kwh * (1 - plant.retained) / (plant.hours * efficiency)
    slack = 1e-9 * plant.ceiling_kwh
    for month in range(len(edges) - 1):
        first, stop = edges[month], edges[month + 1]
        low = high = 0.0
        for t in range(first, stop):
            high = max(high, min(net[t] + leak_kw, import_max[t]) * is_charged[t])
        # The first try is the month's own peak, which is taken to hold.
        level, end_kwh = high, start_kwh
        for halving in range(_HALVINGS + 1):
            stored, ended, holds = start_kwh, start_kwh, True
            for lap in range(2):
                for t in range(first, stop):
                    aim = level if is_charged[t] else UNLIMITED
                    now = advance(
                        plant, fleet, stored, net[t], dc[t], 0.0, import_max[t], 0.0, aim, False
                    )
                    stored, holds = now.stored_kwh, now.grid <= aim + plant.negligible_kw
                    # Once full, the second lap can do no worse than the first.
                    if not holds or (lap and stored >= plant.ceiling_kwh - slack):
                        break
                if lap:
                    holds &= stored >= ended - slack
                    break
                ended = stored
                if not holds or ended >= start_kwh - slack:
                    break
            if holds or not halving:
                high, end_kwh = level, ended
            else:
                low = level
            level = (low + high) / 2
        for t in range(first, stop):
            held[t] = high if is_charged[t] else UNLIMITED
        start_kwh = end_kwh
    return start_kwh
