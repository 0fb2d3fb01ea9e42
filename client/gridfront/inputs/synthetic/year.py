"""The calendar of a common year, and random sequences that keep to its months."""

import calendar

import numpy as np

from gridfront.sdk import Floats, Indices
from gridfront.sdk.time_axis import COMMON_YEAR

MONTH_DAYS = np.array([calendar.monthrange(COMMON_YEAR, month)[1] for month in range(1, 13)])
MONTH_OF_DAY = np.repeat(np.arange(12), MONTH_DAYS)
MONTH_OF_HOUR = np.repeat(MONTH_OF_DAY, 24)


def means(values: Floats, groups: Indices) -> Floats:
    return np.asarray(np.bincount(groups, values) / np.bincount(groups))


def persistent(rng: np.random.Generator, count: int, correlation: float) -> Floats:
    """Standard normal values, each correlated so with the one before, round the year's end too."""
    kernel = correlation ** np.arange(count)
    spectrum = np.fft.rfft(rng.standard_normal(count)) * np.fft.rfft(kernel)
    return np.fft.irfft(spectrum, count) / np.linalg.norm(kernel)


def quantiles(values: Floats, groups: Indices) -> Floats:
    """Each value's place in its group, from 0 to 1. The groups stand in order.

    Drawn through these, every month has its whole distribution, and the seed sets only the order.
    """
    sizes = np.bincount(groups)
    ranks = np.lexsort((values, groups)).argsort() - (sizes.cumsum() - sizes)[groups]
    return np.asarray((ranks + 0.5) / sizes[groups])
