"""Payback and the internal rate of return, or in words why there is none."""

import math
from typing import NamedTuple

import numpy as np

from gridfront.models.sizing.lifetime.ledger import Ledger
from gridfront.models.sizing.lifetime.wording import percent
from gridfront.sdk import Floats
from gridfront.sdk.errors import listing

# log(1 + rate), from -95% to 100 million percent. Rates that matter lie 0.2 points apart.
_GROWTHS = np.concatenate(
    [np.linspace(-3, -0.2, 141)[:-1], np.arange(-100, 250) / 500, np.geomspace(0.5, 14, 200)]
)


class Figure(NamedTuple):
    value: float
    """NaN if there is none."""
    remark: str = ""


def payback(saved: Floats, spans: Floats, noise: float) -> Figure:
    """When the running sum of `saved`, which starts at year 0, turns positive for good. It is
    linear within a year. Sums within `noise` of 0 are 0."""
    running = np.cumsum(saved)
    is_behind = running < -noise
    if not is_behind.any():
        return Figure(math.nan, "there is nothing to pay back")
    years = np.flatnonzero(is_behind[:-1] & ~is_behind[1:])
    times = years + spans[years] * np.minimum(-running[years] / saved[years + 1], 1)
    if is_behind[-1]:
        briefly = (
            f", although it is ahead for a while after {times[0]:.1f} years" if len(times) else ""
        )
        return Figure(math.nan, f"it does not pay back within the project{briefly}")
    if len(times) > 1:
        return Figure(times[-1], f"it is first ahead after {times[0]:.1f} years, and falls behind")
    return Figure(times[-1])


def internal_rate(saved: Ledger, noise: float) -> Figure:
    """The rate at which `saved` is worth nothing. Rates below 0 count only if there is no other,
    since a cost in the last years nearly always makes one."""
    flows = saved.by_kind.sum(axis=0)
    if not len(flows := flows[abs(flows) > noise]):
        return Figure(math.nan, "it costs the same as the base case")
    is_ahead = saved.discounted(_GROWTHS).sum(axis=1) > 0
    crossings = np.flatnonzero(is_ahead[:-1] != is_ahead[1:])
    if not len(crossings):
        return Figure(math.nan, f"it costs {'less' if is_ahead[0] else 'more'} at any rate")
    if (_GROWTHS[crossings] >= 0).any():
        crossings = crossings[_GROWTHS[crossings] >= 0]
    rates = [_root(saved, *_GROWTHS[at : at + 2]) for at in crossings]
    if len(rates) > 1:
        each = listing([percent(rate) for rate in rates])
        return Figure(math.nan, f"it costs the same as the base case at each of {each}")
    if not is_ahead[crossings[0]]:
        return Figure(math.nan, f"it saves first and pays later, as a loan at {percent(rates[0])}")
    return Figure(rates[0])


def _root(saved: Ledger, low: float, high: float) -> float:
    for _ in range(8):  # each round gains five bits
        growths = np.linspace(low, high, 33)
        is_ahead = saved.discounted(growths).sum(axis=1) > 0
        if not (at := int((is_ahead != is_ahead[0]).argmax())):
            break
        low, high = growths[at - 1 : at + 1]
    return math.expm1((low + high) / 2)
