"""From rows' instants to equal steps, or to the reason that they have none."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
import pandas as pd

from gridfront.inputs.cells.text import problem
from gridfront.inputs.series.signal import when
from gridfront.sdk import Floats, Indices
from gridfront.sdk.limits import MAX_STEPS
from gridfront.sdk.series import MONTHLY
from gridfront.sdk.time_axis import DAY_SECONDS

RowName = Callable[[int], str]

_SAMPLE_MINUTES = np.array([1 / 60, 1, 2, 5, 6, 10, 12, 15, 20, 30, 60])
# Samples further apart than this many steps have a gap between them.
_BRIDGED = 5


@dataclass(frozen=True)
class Timeline:
    start: pd.Timestamp | None
    """None where there are no dates."""
    step_minutes: float | None
    """None for a single row, and where there are no times."""
    order: Indices
    """The rows that count, oldest first."""
    slots: Floats
    """Each one's distance from the start, in steps."""
    kind: Literal["steps", "held", "samples"] = "steps"
    """A held row lasts until the next. Samples are instants, with straight lines between."""
    typical: bool = False
    notices: tuple[str, ...] = ()
    marks_ends: bool = False
    """Whether each row's stamp is a step later than its slot."""
    clock_minutes: float | None = None
    """The time of day at which it begins, if it has times of day and no dates."""

    @classmethod
    def undated(cls, rows: int, step_minutes: float | None = None) -> "Timeline":
        return cls(None, step_minutes, np.arange(rows), np.arange(rows, dtype=np.float64))

    @property
    def oddities(self) -> int:
        return int(np.count_nonzero(np.diff(self.slots) != 1))

    @property
    def is_gapless(self) -> bool:
        """Whether each step has just one row."""
        return self.kind == "steps" and bool(self.slots[-1] + 1 == len(self.slots))

    def lay(self, by_row: Floats, amounts: bool = False) -> Floats:
        """One value a step, and NaN where none is known. `amounts` are shared out over steps."""
        values, slots = by_row[self.order], self.slots
        if self.is_gapless:
            return values
        if self.kind == "held":
            spans = np.diff(slots, append=2 * slots[-1] - slots[-2]).astype(np.intp)
            return np.repeat(values / spans if amounts else values, spans)
        if self.kind == "steps":
            laid = np.full(int(slots[-1]) + 1, np.nan)
            laid[slots.astype(np.intp)] = values
            return laid
        if amounts:
            raise problem("has uneven steps, so its energy in each cannot be made a power")
        middles, known = np.arange(max(int(slots[-1]), 1)) + 0.5, np.isfinite(values)
        slots, values = slots[known], values[known]
        if len(slots) < 2:
            return np.full(len(middles), np.nan)
        after = np.clip(np.searchsorted(slots, middles), 1, len(slots) - 1)
        apart = np.maximum(slots[after], middles) - np.minimum(slots[after - 1], middles)
        return np.where(apart <= _BRIDGED, np.interp(middles, slots, values), np.nan)

    def between(self, rows: Indices, amounts: Floats) -> Floats:
        """The amount in each step, from those between neighbours among some rows of `order`."""
        if self.is_gapless and 0 < len(amounts) == self.slots[-1]:
            return amounts
        slots = self.slots[rows]
        spans, count = np.diff(slots), max(int(self.slots[-1]), 1)
        most = _BRIDGED if self.kind == "samples" else 1
        usual = np.diff(self.slots)[rows[:-1]] if self.kind == "held" else most
        is_known = np.isfinite(amounts) & (spans <= usual)
        if self.kind == "steps":
            laid = np.full(count, np.nan)
            laid[slots[:-1][is_known].astype(np.intp)] = amounts[is_known]
            return laid
        total, covered = (
            np.diff(np.interp(np.arange(count + 1), slots, np.append(0, own.cumsum())))
            for own in (np.where(is_known, amounts, 0), spans * is_known)
        )
        return np.where(covered > 1 - 1e-6, total, np.nan)


def of_index(index: pd.DatetimeIndex, name: RowName) -> Timeline:
    """Sorts the stamps and finds their step. `name` says where a row is."""
    if index.hasnans:
        raise problem(f"has no time at {name(int(index.isna().argmax()))}")
    instants = index.to_numpy("datetime64[s]").view(np.int64)
    steps = np.diff(instants)
    if len(steps) and 0 < steps[0] <= 7 * DAY_SECONDS and (steps == steps[0]).all():
        return replace(Timeline.undated(len(index), int(steps[0]) / 60), start=index[0])
    order = np.argsort(instants, kind="stable")
    seconds, start = instants[order] - instants[order[0]], index[int(order[0])]
    if len(index) == 1:
        return Timeline(start, None, order, np.zeros(1))
    steps = np.diff(seconds)
    if not steps.all():
        raise problem(_break(index, order, np.flatnonzero(steps == 0), 0, name))
    step, usual = usual_step(seconds), float(np.median(steps))
    if step > 7 * DAY_SECONDS:
        way = f". {MONTHLY}" * (28 <= step / DAY_SECONDS <= 31)
        raise problem(f"has steps of {step / DAY_SECONDS:g} days; expected at most a week{way}")
    # A long file may be averaged to fewer steps, but a few rows must not claim the memory of many.
    if seconds[-1] / step > max(MAX_STEPS, 2 * len(index)):
        raise problem(_break(index, order, steps.argmax(keepdims=True), step, name))

    runs = np.diff(np.flatnonzero(np.diff(steps, prepend=0, append=0)))
    if 1 < len(runs) <= 4 and runs.min() >= 4 and not (steps % steps.min()).any():
        notice = (
            f"changes its step, so its longer steps are split into {steps.min() / 60:g} minutes"
        )
        return Timeline(
            start, steps.min() / 60, order, seconds / steps.min(), "held", notices=(notice,)
        )
    off = np.flatnonzero(steps % step)
    if not len(off):
        return Timeline(start, step / 60, order, seconds / step)
    # A logger's clock may be some seconds off.
    rounded, first = 60 * round(usual / 60), start.tz_localize(None)
    lead = (first - first.round("min")).total_seconds()
    slots = (seconds + lead) / (rounded or np.inf)
    if np.abs(slots - np.rint(slots)).max() < 0.05 and np.diff(np.rint(slots)).all():
        return Timeline(start - pd.Timedelta(seconds=lead), rounded / 60, order, np.rint(slots))
    if np.mean(steps == step) > 0.8 or len(steps) < 20:
        raise problem(_break(index, order, off, step, name))
    if usual > 7200:
        raise problem(f"has uneven samples some {usual / 3600:.0f} hours apart; expected at most 2")
    minutes = float(_SAMPLE_MINUTES[usual >= 60 * _SAMPLE_MINUTES].max())
    notice = (
        f"has samples at uneven times. Those up to {_BRIDGED * minutes:g} minutes apart are joined "
        f"by straight lines, in steps of {minutes:g} minutes"
    )
    return Timeline(start, minutes, order, seconds / (60 * minutes), "samples", notices=(notice,))


def usual_step(seconds: Indices) -> int:
    """The commonest distance between neighbours, or 0 if there are none."""
    if ((steps := np.diff(seconds)) < 0).any():
        steps = np.diff(np.sort(seconds, kind="stable"))
    if len(steps) and np.count_nonzero(steps == steps[0]) > len(steps) / 2 and steps[0]:
        return int(steps[0])
    lengths, counts = np.unique(steps[steps > 0], return_counts=True)
    return int(lengths[counts.argmax()]) if len(lengths) else 0


def _break(index: pd.DatetimeIndex, order: Indices, odd: Indices, step: int, name: RowName) -> str:
    before, after = (int(row) for row in order[odd[0] : odd[0] + 2])
    text = f"has {when(index[after])} twice, at {name(before)} and {name(after)}"
    if step:
        text = (
            f"goes from {when(index[before])} to {when(index[after])} at {name(after)}; "
            f"expected a step of {step / 60:g} minutes"
        )
    if len(odd) > 1:
        text += f" ({len(odd) - 1:,} more like it)"
    if index.tz is None and not step and index[after].hour < 5:
        text += '. If the clocks changed, name the zone, as in timezone = "Europe/Paris"'
    return text
