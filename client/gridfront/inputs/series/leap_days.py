"""Years of 365 days, made to fit the calendar."""

import calendar

import numpy as np

from gridfront.sdk import Floats

_DAYS_TO_MARCH = 59


def with_leap_days(values: Floats, first_year: int, years: int) -> Floats:
    """The values are `years` common years from 1 January. A 29 February repeats the 28th."""
    days, rows = values.reshape(years * 365, -1), []
    for index in range(years):
        own = list(range(365 * index, 365 * (index + 1)))
        if calendar.isleap(first_year + index):
            own.insert(_DAYS_TO_MARCH, own[_DAYS_TO_MARCH - 1])
        rows += own
    return np.ravel(days[rows])
