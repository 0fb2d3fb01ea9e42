"""The calendar months of a time axis, and how much of a month's charges each one pays."""

import datetime as dt
from dataclasses import dataclass, replace

import numpy as np

from gridfront.models.tariffs.terms import MONTHS
from gridfront.sdk import Floats, Indices, TimeAxis, limits
from gridfront.sdk.time_axis import COMMON_YEAR, DAY_MINUTES, LEAP_YEAR, YEAR_HOURS

MAX_MONTHS = 1200
MONTH_HOURS = YEAR_HOURS[0] / 12


@dataclass(frozen=True)
class Months:
    edges: Indices
    numbers: Indices
    """Counted from January 1970."""
    labels: list[str]
    weights: Floats
    days: Floats
    year_edges: Indices
    """The months at which billing years begin, and the count of months."""


def dated(time: TimeAxis) -> TimeAxis:
    """An undated axis begins where a repeated day takes it to."""
    year = LEAP_YEAR if time.hours == YEAR_HOURS[1] else COMMON_YEAR
    return replace(time, start=time.start or dt.datetime(year, 1, 1))


def clock(time: TimeAxis) -> Indices:
    """What the local clock shows at each of the steps' edges, in minutes since 1970."""
    assert time.start is not None
    instants = time.edges()
    if time.start.tzinfo is not None:
        import pandas as pd

        zoned = pd.DatetimeIndex(instants, tz="UTC").tz_convert(time.start.tzinfo)
        instants = zoned.tz_localize(None).to_numpy()
    return instants.astype("datetime64[m]").astype(np.intp)


def month_numbers(minutes: Indices) -> Indices:
    return minutes.astype("datetime64[m]").astype("datetime64[M]").astype(np.intp)


def months_of(time: TimeAxis, is_dated: bool) -> Months:
    """A step belongs to the month in which it starts."""
    limits.check("", int(time.hours / MONTH_HOURS), "months to bill", MAX_MONTHS)
    minutes = clock(time)
    # Clocks that go back at midnight must not reopen a month.
    of_step = np.maximum.accumulate(month_numbers(minutes[:-1]))
    numbers, firsts = np.unique(of_step, return_index=True)
    edges = np.append(firsts, time.steps)
    hours, count = np.diff(edges) * time.step_hours, len(numbers)
    if years := _whole_years(time.hours):
        starts = np.append(numbers, numbers[-1] + 1).astype("datetime64[M]")
        bounds: Indices = starts.astype("datetime64[m]").astype(np.intp)
        covered = np.diff(np.clip(bounds, int(minutes[0]), int(minutes[-1]))).astype(np.float64)
        weights, days = _to_twelve(covered / np.diff(bounds), years), covered / DAY_MINUTES
        year_edges = np.append(np.arange(years) * 12, count)
    else:
        weights, days = hours / MONTH_HOURS, hours / 24
        year_edges = np.append(np.arange(0, count, 12), count)
    return Months(edges, numbers, _labels(numbers, is_dated), weights, days, year_edges)


def _whole_years(hours: float) -> int:
    """How many years these hours are, with or without their leap days. Otherwise 0."""
    years, over = divmod(round(hours, 6), YEAR_HOURS[0])
    return int(years) if over % 24 == 0 and over // 24 <= (years + 3) // 4 else 0


def _to_twelve(shares: Floats, years: int) -> Floats:
    """A leap day too many or too few, as in 8,760 hours of a leap year, changes no year's dues."""
    is_part = shares < 1
    left = 12 * years - np.count_nonzero(~is_part)
    if left > 0 and is_part.any():
        return np.where(is_part, shares * left / shares[is_part].sum(), 1.0)
    return np.asarray(shares * 12 * years / shares.sum())


def _labels(numbers: Indices, is_dated: bool) -> list[str]:
    if is_dated:
        return [str(month) for month in numbers.astype("datetime64[M]")]
    names = [MONTHS[number % 12].title() for number in numbers]
    if len(names) <= 12:
        return names
    return [f"{name}, year {index // 12 + 1}" for index, name in enumerate(names)]
