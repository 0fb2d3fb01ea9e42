"""Typical years, whose parts come from different years, as days of one nominal year."""

import numpy as np
import pandas as pd

from gridfront.sdk import Indices
from gridfront.sdk.time_axis import COMMON_YEAR, DAY_SECONDS, LEAP_YEAR

# A step from one year's part to another's is at least this many days long, in either direction.
_JUMP = 360


def nominal_days(days: Indices, of_day: Indices) -> Indices | None:
    """None if the days are real ones."""
    if not (np.abs(np.diff(days)) >= _JUMP).any() and np.ptp(days) + 1 == _count(days):
        return None
    first = int(days.min())
    dated = pd.DatetimeIndex(np.arange(first, days.max() + 1).astype("datetime64[D]"))
    is_used = np.bincount(days - first) > 0
    is_leap = (is_used & (dated.month == 2) & (dated.day == 29)).any()
    parts = {"month": dated.month, "day": dated.day}

    def in_year(year: int) -> Indices:
        own = pd.to_datetime(pd.DataFrame({"year": year, **parts}), errors="coerce")
        return np.asarray(own.to_numpy("datetime64[D]").astype(np.intp))

    year = LEAP_YEAR if is_leap else COMMON_YEAR
    nominal = in_year(year)
    each_once = len(set(nominal[is_used].tolist())) == is_used.sum() == 365 + is_leap
    if each_once and np.ptp(days) >= 400:
        return nominal[days - first]
    found = nominal[days - first]
    # A part may run through New Year, with the newest row first or last.
    turns = np.flatnonzero(np.abs(np.diff(found)) >= _JUMP)
    if len(turns) == 1:
        is_early = (np.arange(len(days)) <= turns[0]) == (found[turns[0]] > found[turns[0] + 1])
        found[is_early] = in_year(year - 1)[days[is_early] - first]
    return found if found.min() > 0 and _runs_on(days, found, of_day) else None


def _count(days: Indices) -> int:
    return int(np.count_nonzero(np.bincount(days - days.min())))


def _runs_on(days: Indices, nominal: Indices, of_day: Indices) -> bool:
    """Whether the rows are in order but for their years, and most jumps of the year skip no day."""
    steps = np.diff(nominal * DAY_SECONDS + of_day)
    steps = steps if steps.sum() > 0 else -steps
    jumps = np.abs(np.diff(days) - np.diff(nominal)) >= _JUMP
    if not jumps.any() or (steps < -3600).any() or len(steps) < 2:
        return False
    return bool(
        0 < np.median(steps) <= DAY_SECONDS
        and np.mean((steps[jumps] > 0) & (steps[jumps] <= DAY_SECONDS)) > 0.5
    )
