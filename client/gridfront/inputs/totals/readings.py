"""A column's known values, oldest first, taken as a counter's."""

from functools import cached_property

import numpy as np
import pandas as pd

from gridfront.inputs.clock.timeline import Timeline
from gridfront.sdk import Floats, Indices, Mask
from gridfront.sdk.time_axis import DAY_SECONDS


class Readings:
    """`rows` are the values' places in the timeline's order. `falls` are places in `changes`, and
    `rises` are sizes."""

    def __init__(self, written: Floats, line: Timeline) -> None:
        ordered = written[line.order]
        self.line, self.rows = line, np.flatnonzero(np.isfinite(ordered))
        self.values = ordered if len(self.rows) == len(ordered) else ordered[self.rows]
        # Some meters count export downward from 0.
        self.sign = -1 if len(self.values) and self.values.max() <= 0 else 1
        self.values = self.values if self.sign > 0 else -self.values
        self.changes = np.diff(self.values)
        # With no times, only its falling shows that a counter's newest row is first.
        falls, rises = (self.changes < 0).sum(), (self.changes > 0).sum()
        self.is_reversed = line.step_minutes is None and falls > rises
        if self.is_reversed:
            self.rows, self.values = len(ordered) - 1 - self.rows[::-1], self.values[::-1]
            self.changes = np.diff(self.values)
        self.falls = np.flatnonzero(self.changes < 0)
        self.rises = self.changes[self.changes > 0]

    def creeps(self, times: float) -> Mask:
        """The rises that are small beside the value that they are added to."""
        return np.asarray((self.changes > 0) & (self.changes * times <= self.values[:-1]))

    def seconds_of_day(self, at: Indices) -> Floats:
        """By the clock. Without dates, the first row is taken to be at midnight."""
        line = self.line
        seconds = (line.slots[self.rows[at]] + line.marks_ends) * 60 * (line.step_minutes or 60)
        if line.start is not None:
            clock = (line.start + pd.to_timedelta(seconds.round(), "s")).tz_localize(None)
            seconds = (clock - clock.normalize()).total_seconds().to_numpy()
        return np.asarray(seconds % DAY_SECONDS)

    @cached_property
    def restarts(self) -> Mask:
        """Which falls are those of a day's counter, at midnight or after a night without rows."""
        falls, values, line = self.falls, self.values, self.line
        step = 60 * (line.step_minutes or 60)
        if not (len(falls) and len(self.rises)) or step >= DAY_SECONDS / 2:
            return np.zeros(len(falls), np.bool_)
        most, slots = np.quantile(self.rises, 0.99), line.slots[self.rows]
        is_fresh = (values[falls + 1] <= 2 * most) & (values[falls + 1] < 0.75 * values[falls])
        is_fresh &= values[falls] <= 2 * most * DAY_SECONDS / step
        apart = (slots[falls + 1] - slots[falls]) * step
        before = self.seconds_of_day(falls)
        is_midnight = (before == 0) | (before + apart >= DAY_SECONDS)
        # A logger that keeps another clock than its stamps starts from 0 at some other hour.
        spacing = np.diff(slots[falls + 1]) * step
        is_daily = (
            np.abs(spacing - DAY_SECONDS * np.maximum(np.rint(spacing / DAY_SECONDS), 1)) <= 3600
        )
        is_regular = np.append(is_daily, False) | np.append(False, is_daily)
        is_near = (np.minimum(before, DAY_SECONDS - before) <= 3 * 3600) | (values[falls + 1] == 0)
        return np.asarray(is_fresh & (is_midnight | (is_regular & is_near)))
