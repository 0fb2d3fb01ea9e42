"""Missing values: named in words, or filled as a study asks."""

from dataclasses import replace
from typing import Literal

import numpy as np
import pandas as pd

from gridfront.inputs.cells.text import problem
from gridfront.inputs.series.signal import Signal, when
from gridfront.sdk import Indices, Mask

Method = Literal["linear", "previous", "day", "week", "tide"]

# 57 tides are within an hour of a lunar month, so both the tide and its springs repeat.
_HOURS_APART = {"day": 24, "week": 168, "tide": 57 * 12.4206}
_WORDS = {
    "linear": "by straight lines",
    "previous": "with the value before",
    "day": "from the same time of the nearest day",
    "week": "from the same time of the nearest week",
    "tide": "from the same tide of the nearest lunar month",
}
WAYS = 'set fill to "linear", "previous", "day", "week", "tide" or a number'


def describe(signal: Signal, missing: Mask) -> str:
    edges = np.flatnonzero(np.diff(missing, prepend=False, append=False))
    firsts, lengths = edges[::2], edges[1::2] - edges[::2]

    def gap(number: int) -> str:
        first, length = int(firsts[number]), int(lengths[number])
        line = signal.lines[first] if len(signal.lines) else 0
        if signal.start is None or not signal.step_minutes:
            place = f"line {line:,}" if line else f"step {first:,}"
            return f"{length:,} step{'s' * (length > 1)} from {place}"
        begin = signal.start + pd.Timedelta(minutes=first * signal.step_minutes)
        minutes, note = length * signal.step_minutes, f" (line {line:,})" * bool(line)
        if begin.tz is None and (minutes, begin.day_of_week, begin.hour) == (60, 6, 2):
            note += " (if the clocks changed then, set its timezone)"
        return f"{_span(minutes)} from {when(begin)}{note}"

    if len(firsts) == 1:
        return f"has no value for {gap(0)}"
    return (
        f"has {len(firsts):,} gaps, {int(missing.sum()):,} steps in all. The longest is "
        f"{gap(int(lengths.argmax()))}, and the first {gap(0)}"
    )


def fill(signal: Signal, method: Method | float) -> tuple[Signal, list[str]]:
    """The signal without gaps, and a notice if it had any. A number is in the canonical unit."""
    values = signal.values.copy()
    if not (missing := np.isnan(values)).any():
        return signal, []
    known, holes = np.flatnonzero(~missing), np.flatnonzero(missing)
    if not isinstance(method, str):
        hours = (signal.step_minutes or 60) / 60 if signal.per_step else 1
        values[holes] = method * hours
    elif not len(known):
        raise problem("has no value at all, so there is nothing to fill from")
    elif method == "linear":
        values[holes] = np.interp(holes, known, values[known])
    elif method == "previous":
        values[holes] = values[known[np.maximum(np.searchsorted(known, holes) - 1, 0)]]
    else:
        values[holes] = values[_a_period_apart(signal, missing, method)]
    way = _WORDS[method] if isinstance(method, str) else f"with {method:g}"
    return replace(signal, values=values), [f"{describe(signal, missing)}. That is filled {way}"]


def _a_period_apart(signal: Signal, missing: Mask, method: str) -> Indices:
    if not signal.step_minutes:
        raise problem(f"has no times, so its gaps cannot be filled by {method}")
    period = max(_HOURS_APART[method] * 60 / signal.step_minutes, 1)
    holes = np.flatnonzero(missing)
    sources, left = holes.copy(), np.arange(len(holes))
    for count in range(1, int(len(missing) / period) + 2):
        for shift in (-round(count * period), round(count * period)):
            at = holes[left] + shift
            good = (at >= 0) & (at < len(missing)) & ~missing[at % len(missing)]
            sources[left[good]], left = at[good], left[~good]
        if not len(left):
            return sources
    raise problem(f"{describe(signal, missing)}, and no other {method} has all those times")


def _span(minutes: float) -> str:
    if minutes >= 2 * 1440:
        return f"{minutes / 1440:.3g} days"
    return f"{minutes / 60:.3g} hours" if minutes >= 120 else f"{minutes:g} minutes"
