"""A study's series, cut into the years that are simulated alone."""

import datetime as dt
from itertools import pairwise

from gridfront.sdk import Fault, InputError, TimeAxis
from gridfront.sdk.time_axis import YEAR_HOURS

_DAY = dt.timedelta(days=1)


def whole_years(time: TimeAxis) -> int:
    """How many years the axis is, or 0 if they are not whole."""
    years = round(time.hours / 8766)
    leap_days = round(time.hours / 24 - 365 * years, 6)
    return years if leap_days in range(years // 4 + 2) else 0


def is_one_year(time: TimeAxis) -> bool:
    return any(abs(time.hours - hours) < 1e-6 for hours in YEAR_HOURS)


def each_year(time: TimeAxis) -> list[slice]:
    """From one anniversary of the start to the next, or in 365 days where leap days are missing."""
    if (count := whole_years(time)) < 2:
        message = (
            f"is true, and the series cover {time.hours / 8760:.4g} years; expected two or more "
            "whole years, which time.years sets"
        )
        raise InputError(Fault("weather_years", message))
    days = [365 * year for year in range(count + 1)]
    if time.start is not None:
        first = time.start.date()
        # Counted from the first of the month, since 29 February has no anniversary.
        dated = [
            (dt.date(first.year + year, first.month, 1) - first.replace(day=1)) // _DAY
            for year in range(count + 1)
        ]
        days = dated if abs(dated[-1] * 24 - time.hours) < 1e-6 else days
    if abs(days[-1] * 24 - time.hours) > 1e-6:
        message = "is true, and nothing says which years are leap years; set time.start"
        raise InputError(Fault("weather_years", message))
    return [slice(*own) for own in pairwise(round(day * 24 / time.step_hours) for day in days)]
