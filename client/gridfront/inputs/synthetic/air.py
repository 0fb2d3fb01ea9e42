"""Hourly air temperature and wind speed from monthly means."""

import numpy as np

from gridfront.inputs.synthetic.year import MONTH_OF_HOUR, means, persistent, quantiles
from gridfront.sdk import Floats

_WARMEST_HOUR = 15
# From dawn to afternoon the air warms by this times the day's clearness: 9 degrees at 0.5.
_SWING_C = 18
# Gusts and breezes pass in hours, and weather systems in days. Each: its share of the variance, and
# its correlation from one hour to the next.
_WINDS = ((0.15, 0.7), (0.85, 0.96))


def temperature(monthly: Floats, clearness: Floats, solar_hour: Floats) -> Floats:
    """A daily wave about each month's mean, wider on clear days. `clearness` is by day."""
    wave = np.cos(2 * np.pi * (solar_hour - _WARMEST_HOUR) / 24)
    wave *= np.repeat(clearness, 24) * (_SWING_C / 2)
    return np.asarray(wave + (monthly - means(wave, MONTH_OF_HOUR))[MONTH_OF_HOUR])


def wind(monthly: Floats, weibull_k: float, diurnal: float, peak_hour: float, seed: int) -> Floats:
    """Each month's speeds have a Weibull distribution, in an order that has calms and storms."""
    rng = np.random.default_rng([seed, 3])
    order = sum((share**0.5 * persistent(rng, 8760, own) for share, own in _WINDS), np.zeros(8760))
    by_day = 1 + diurnal * np.cos(2 * np.pi * (np.arange(8760) + 0.5 - peak_hour) / 24)
    speeds = _weibull(_weibull(order, weibull_k) * by_day, weibull_k)
    return np.asarray(speeds * (monthly / means(speeds, MONTH_OF_HOUR))[MONTH_OF_HOUR])


def _weibull(order: Floats, shape: float) -> Floats:
    return np.asarray((-np.log1p(-quantiles(order, MONTH_OF_HOUR))) ** (1 / shape))
