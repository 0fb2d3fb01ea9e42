"""The energies that a flexible load can draw in whole steps, as rising ranges [from, to] in kWh.

`hours` is each step's length, or 0 where the load is not available.
"""

import numpy as np

from gridfront.sdk import Fault, Floats, Indices, InputError

ROUNDING = 1e-9
_MOST_RANGES = 1_000_000


def in_any_steps(hours: Floats, min_kw: float, max_kw: float, up_to: float) -> Floats:
    """All of them as far as `up_to`, and the next beyond it."""
    if min_kw == 0:
        return np.array([[0.0, hours.sum() * max_kw]])
    ranges = np.zeros((1, 2))
    for length, count in zip(*np.unique(hours[hours > 0], return_counts=True), strict=True):
        count = min(count, up_to / (length * min_kw) + 1)
        more = np.arange(int(count) + 1)[:, None] * length * [min_kw, max_kw]
        if len(ranges) * len(more) > _MOST_RANGES:
            message = (
                f"is {min_kw:g}, so near max_kw that steps of so many lengths add up in more than "
                f"{_MOST_RANGES:,} ways; lower it, or round time.durations_minutes"
            )
            raise InputError(Fault("min_kw", message))
        ranges = _merged((ranges[:, None] + more).reshape(-1, 2))
        ranges = ranges[: np.searchsorted(ranges[:, 0], up_to, side="right") + 1]
    return ranges


def from_the_first_step(hours: Floats, min_kw: float, max_kw: float) -> Floats:
    """By a run that has begun already."""
    lengths = np.cumsum(hours[np.logical_and.accumulate(hours > 0)])
    return _merged(np.append(0.0, lengths)[:, None] * [min_kw, max_kw])


def runs(
    hours: Floats, min_kw: float, max_kw: float, least: float, most: float
) -> tuple[Indices, Indices]:
    """For a run from each step, the first and the last end at which it can have drawn from `least`
    to `most`. An end is the step after the run. Where none will do, the first is after the last."""
    edges = np.append(0.0, np.cumsum(hours))
    own = np.arange(len(hours))
    first = np.maximum(np.searchsorted(edges, edges[:-1] + least / max_kw - ROUNDING), own + 1)
    last = np.searchsorted(edges, edges[:-1] + most / min_kw + ROUNDING, side="right") - 1
    gaps = np.append(np.flatnonzero(hours == 0), len(hours))
    return first, np.minimum(last, gaps[np.searchsorted(gaps, own)])


def least_from(
    hours: Floats, min_kw: float, max_kw: float, energy: float, interruptible: bool
) -> float:
    """The least that it can draw of `energy` or more. Infinite if it cannot draw so much."""
    if interruptible or energy == 0:
        ranges = in_any_steps(hours, min_kw, max_kw, energy)
        lows = ranges[ranges[:, 1] >= energy - ROUNDING * max_kw, 0]
    else:
        first, last = runs(hours, min_kw, max_kw, energy, np.inf)
        edges = np.append(0.0, np.cumsum(hours))
        lows = (edges[first[first <= last]] - edges[:-1][first <= last]) * min_kw
    return max(float(lows.min(initial=np.inf)), energy)


def _merged(ranges: Floats) -> Floats:
    lows, highs = ranges[np.argsort(ranges[:, 0])].T
    highs = np.maximum.accumulate(highs)
    apart = np.flatnonzero(lows[1:] > highs[:-1] + ROUNDING)
    return np.column_stack([lows[np.append(0, apart + 1)], highs[np.append(apart, -1)]])
