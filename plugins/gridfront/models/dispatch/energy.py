"""A store's energy and reserve within one step, as numba kernels that scoring and repair share."""

from typing import Any

from gridfront.models.dispatch.plant import Plant, Steps
from gridfront.sdk import Floats, kernel


@kernel(inner=True)
def along(xs: Floats, ys: Floats, points: int, x: float) -> float:
    """Linear between the first `points`, and beyond them as the nearest piece is."""
    if points == 1:
        return float(ys[0])
    i = 1
    while i < points - 1 and xs[i] <= x:
        i += 1
    return float(ys[i - 1] + (x - xs[i - 1]) * (ys[i] - ys[i - 1]) / (xs[i] - xs[i - 1]))


@kernel(inner=True)
def drawn_kw(store: Any, rates: Floats, s: int, kw: float) -> float:
    """The rate at which the store empties at that power."""
    if store["points"]:
        return along(rates[s, 0], rates[s, 1], store["points"], kw)
    return float(kw * (store["drain"] if kw > 0 else store["gain"]))


@kernel(inner=True)
def power_kw(store: Any, rates: Floats, s: int, drawn: float) -> float:
    """The inverse of `drawn_kw`."""
    if store["points"]:
        return along(rates[s, 1], rates[s, 0], store["points"], drawn)
    return float(drawn / (store["drain"] if drawn > 0 else store["gain"]))


@kernel(inner=True)
def reserve_kw(plant: Plant, steps: Steps, t: int, s: int, kw: float, level: float) -> float:
    """What it adds to the reserve at that power, if it holds `level` at the step's end."""
    store = plant.stores[s]
    if steps.standby[t, s] < 0:
        return 0.0
    lasting = max(level - store["low_kwh"], 0.0) * store["reserve_efficiency"] / steps.hours[t]
    return float(min(steps.standby[t, s] - kw, lasting))
