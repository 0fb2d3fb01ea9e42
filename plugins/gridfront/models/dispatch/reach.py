"""The most and the least that units can give at each step, whatever else happens."""

from collections.abc import Iterable

import numpy as np

from gridfront.models.dispatch.plant import SLACK_HOURS, Plant, Steps
from gridfront.sdk import Floats, Mask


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


class Supply:
    """The powers that some units can give together at each step, which minimum outputs may leave
    gaps in."""

    def __init__(self, plant: Plant, steps: Steps, counted: Mask) -> None:
        least, most = extremes(plant, steps)
        lowest = least.copy()
        for unit, g in enumerate(plant.generators):
            lowest[:, unit] = np.clip(g["min_kw"], least[:, unit], most[:, unit])
        self._ranges = np.stack([at_bus(plant, kw) for kw in (least, lowest, most)], 2)
        self._ranges *= counted[..., None]
        self._demand, self._reserve = steps.demand.copy(), steps.reserve

    def take(self, t: int, wanted: float, limit: float, sign: int) -> float:
        """As much of `wanted` kW as can be supplied beyond the demand or, with `sign` -1, done
        without. Up to `limit` may be, where exactly that cannot. It then counts as demand."""
        if wanted <= 0:
            return 0.0
        spans = [(0.0, 0.0)]
        for least, lowest, most in self._ranges[t].tolist():
            own = ((least, least), (lowest, most))
            spans = _merged((low + a, high + b) for low, high in spans for a, b in own)
        spans[-1] = spans[-1][0], max(spans[-1][1] - self._reserve[t], spans[-1][0])
        beyond = np.sort(sign * (np.array(spans) - self._demand[t]))
        taken = min(beyond[beyond[:, 0] <= limit, 1].max(initial=0), limit, wanted)
        self._demand[t] += sign * taken
        return float(taken)


def _merged(spans: Iterable[tuple[float, float]]) -> list[tuple[float, float]]:
    """The same ranges, joined where they touch. Past a hundred, the last gaps are closed too."""
    joined: list[tuple[float, float]] = []
    for low, high in sorted(spans):
        if joined and (low <= joined[-1][1] or len(joined) == 100):
            joined[-1] = joined[-1][0], max(joined[-1][1], high)
        else:
            joined.append((low, high))
    return joined
