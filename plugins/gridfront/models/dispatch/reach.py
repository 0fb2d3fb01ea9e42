"""The most and the least that units can give at each step, whatever else happens."""

import numpy as np

from gridfront.models.dispatch.plant import SLACK_HOURS, Plant, Steps
from gridfront.sdk import Floats


def at_bus(plant: Plant, power: Floats) -> Floats:
    """What the units' powers, along the last axis, leave after their converters."""
    return np.asarray(power - plant.loss * np.abs(power))


def extremes(plant: Plant, steps: Steps) -> tuple[Floats, Floats]:
    """By step and unit, with each generator held by its present state and its ramps."""
    least, most = steps.lower.copy(), steps.upper.copy()
    # Python's own numbers are ten times as quick in this loop as numpy's.
    times = list(zip(steps.begins.tolist(), steps.hours.tolist(), strict=True))
    for unit, row in enumerate(plant.generators.tolist()):
        g = dict(zip(plant.generators.dtype.names or (), row, strict=True))
        on, known = bool(g["initially_on"]), g["initial_kw"] >= 0
        low, high = (g["initial_kw"],) * 2 if known else (g["min_kw"], g["max_kw"])
        held = g["min_up_hours" if on else "min_down_hours"] - g["hours_in_state"] - SLACK_HOURS
        may_run = surely_on = on
        ranges = []
        for (begins, hours), available in zip(times, (most[:, unit] > 0).tolist(), strict=True):
            waits = begins < held
            up, down = g["ramp_up"] * hours, g["ramp_down"] * hours
            start_kw = max(up, g["min_kw"])
            stays = surely_on and ((on and waits) or low > max(down, g["min_kw"]))
            surely_on = available and (g["switch"] < 0 or stays)
            low = max(low - down, g["min_kw"]) if surely_on else 0.0
            rises = max(high + up, start_kw) if may_run else start_kw
            may_run = available and (on or not waits)
            high = min(rises, g["max_kw"]) if may_run else 0.0
            ranges.append((low, high))
        least[:, unit], most[:, unit] = np.array(ranges).T
    return least, most
