"""The previous plan, lined up in time with the new steps, for a search to start from."""

import numpy as np

from gridfront.models.dispatch.previous import edge_minutes
from gridfront.models.dispatch.system import System
from gridfront.sdk import Floats


def starting_designs(system: System) -> Floats:
    """Each step does what the previous plan did at its middle, or at that plan's nearer end. There
    is none if the two do not overlap. A unit that the plan does not know is idle."""
    plant, steps, table = system.plant, system.steps, system.parameters.previous_schedule
    none = np.empty((0, len(steps.demand) * plant.width))
    if not table:
        return none
    edges, own = edge_minutes(table, system.time), system.time.edge_minutes
    middles = ((own[:-1] + own[1:]) / 2)[system.span]
    if middles[0] >= edges[-1] or middles[-1] < edges[0]:
        return none
    rows = np.searchsorted(edges[1:-1], middles, side="right")

    design = np.zeros((len(rows), plant.width))
    for unit, name in enumerate(system.names):
        if f"{name}_kw" in table:
            design[:, unit] = table[f"{name}_kw"][rows]
    power = design[:, : len(system.names)]
    for unit, g in enumerate(plant.generators):
        if g["switch"] < 0:
            power[:, unit] = np.maximum(power[:, unit], g["min_kw"])
            continue
        stated = table.get(f"{system.names[unit]}_on")
        on = power[:, unit] > plant.tolerance if stated is None else stated[rows] > 0.5
        design[:, g["switch"]] = on & (steps.upper[:, unit] > 0)
    np.clip(power, steps.lower, steps.upper, out=power)
    for s in np.flatnonzero(plant.stores["switch"] >= 0):
        unit, switch = plant.stores[s]["unit"], plant.stores[s]["switch"]
        on = np.abs(power[:, unit]) > plant.tolerance
        if (stated := table.get(f"{system.names[unit]}_on")) is not None:
            on |= stated[rows] > 0.5
        design[:, switch] = on * steps.available[:, s]
    return design.reshape(1, -1)
