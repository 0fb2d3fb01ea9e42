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
    for unit, g in enumerate(plant.generators):
        on, known = bool(g["initially_on"]), g["initial_kw"] >= 0
        low, high = (g["initial_kw"],) * 2 if known else (g["min_kw"], g["max_kw"])
        held = g["min_up_hours" if on else "min_down_hours"] - g["hours_in_state"] - SLACK_HOURS
        may_run = surely_on = on
        for t, available in enumerate(steps.upper[:, unit] > 0):
            waits = steps.begins[t] < held
            up, down = g["ramp_up"] * steps.hours[t], g["ramp_down"] * steps.hours[t]
            start_kw = max(up, g["min_kw"])
            stays = surely_on and ((on and waits) or low > max(down, g["min_kw"]))
            surely_on = available and (g["switch"] < 0 or stays)
            low = max(low - down, g["min_kw"]) if surely_on else 0.0
            rises = max(high + up, start_kw) if may_run else start_kw
            may_run = available and (on or not waits)
            high = min(rises, g["max_kw"]) if may_run else 0.0
            least[t, unit], most[t, unit] = low, high
    return least, most
