"""``{ day = [...] }``: one day's values, repeated over a time axis by its clock."""

import calendar
import datetime as dt
import math
from collections.abc import Iterator
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import AfterValidator, BeforeValidator, Field

from gridfront.sdk import limits
from gridfront.sdk.arrays import Floats, Indices
from gridfront.sdk.checks import Given
from gridfront.sdk.errors import Fault, InputError, show
from gridfront.sdk.parameters import Fraction, NonNegative, Number, Parameters, Positive, Whole
from gridfront.sdk.resampling import SLACK, means_between
from gridfront.sdk.time_axis import COMMON_YEAR, DAY_MINUTES, LEAP_YEAR, YEAR_HOURS, TimeAxis

LENGTHS = (24, 48, 96, 144, 288, 1440)
"""How many values a day may have."""

_WEEK = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
_LONG_HOURS = 28 * 24


def _as_months(value: Any) -> Any:
    """One day stands for all months."""
    days = value.tolist() if isinstance(value, np.ndarray) else value
    if not isinstance(days, list | tuple):
        raise ValueError("expected a list of a day's values")
    if days and all(isinstance(own, list | tuple) for own in days):
        if len(days) != 12:
            raise InputError(Fault("", f"has {len(days):,} days; expected one, or one a month"))
        if len({len(own) for own in days}) > 1:
            raise InputError(Fault("", "has days of different lengths; expected one length"))
        return days
    for index, item in enumerate(days):
        if isinstance(item, bool) or not isinstance(item, int | float) or not math.isfinite(item):
            raise InputError(Fault(f"[{index}]", f"is {show(item)}; expected a number"))
    return [days]


def _of_a_day(days: list[list[float]]) -> list[list[float]]:
    if (count := len(days[0])) not in LENGTHS:
        expected = "expected 24, 48 or 96, from midnight to midnight"
        raise InputError(Fault("", f"has {count:,} values; {expected}"))
    return days


def _factors(value: Any) -> Any:
    if isinstance(value, list) and any(isinstance(own, list) for own in value):
        raise InputError(Fault("", "takes 12 factors; give a day for each month in `day` itself"))
    if isinstance(value, list) and len(value) != 12:
        raise InputError(Fault("", f"has {len(value):,} values; expected 12, from January"))
    return value


Seed = Annotated[Whole, Field(le=2**53)]
Days = Annotated[
    list[list[Number]],
    BeforeValidator(_as_months, json_schema_input_type=list[Number] | list[list[Number]]),
    AfterValidator(_of_a_day),
]


class Day(Parameters):
    day: Days
    """From midnight. Or twelve such lists, one a month."""
    weekend: Days | None = None
    weekend_days: list[Literal["mon", "tue", "wed", "thu", "fri", "sat", "sun"]] = ["sat", "sun"]
    monthly: Annotated[list[NonNegative], BeforeValidator(_factors)] | None = None
    """A factor for each month."""
    daily_kwh: Positive | None = None
    """Scales the whole to this mean over a year."""
    annual_kwh: Positive | None = None
    day_variability: Fraction = 0
    """The standard deviation of a random factor on each day."""
    step_variability: Fraction = 0
    """Likewise, on each of the day's values."""
    seed: Seed | None = None
    """Without it, each of a study's days varies in its own way."""
    scale: Number = 1

    @classmethod
    def conflicts(cls, given: Given) -> Iterator[Fault]:
        if given["daily_kwh"] is not None and given["annual_kwh"] is not None:
            yield Fault("annual_kwh", "is given as well as daily_kwh; keep one")


def values_a_day(day: Day) -> int:
    return math.lcm(len(day.day[0]), len((day.weekend or day.day)[0]))


def varies(day: Day) -> bool:
    return bool(day.day_variability or day.step_variability)


def is_day(count: int, time: TimeAxis) -> bool:
    """Whether values that do not fill the axis, and have no times, can only be one day's.

    In a short study they may be a forecast that ends early, or begin with the study.
    """
    if count not in LENGTHS[:3] or time.hours < 24 or time.durations_minutes:
        return False
    at_midnight = time.start is None or time.start.time() == dt.time()
    as_fine = count == 24 or count * time.step_minutes == DAY_MINUTES
    return is_long(time) or (at_midnight and as_fine)


def is_long(time: TimeAxis) -> bool:
    """Whether it lasts so long that nobody would take one day's values for all of it."""
    return time.hours >= _LONG_HOURS


def lay(day: Day, time: TimeAxis, number: int) -> Floats:
    """One value a step. `number` tells this day from the study's others, for want of a seed."""
    start = time.start or dt.datetime(
        LEAP_YEAR if time.hours == YEAR_HOURS[1] else COMMON_YEAR, 1, 1
    )
    count = values_a_day(day)
    minutes = DAY_MINUTES // count
    lead = (start.hour * 60 + start.minute + start.second / 60) % minutes
    # An energy is that of the year from the start, and so are the months that variability keeps.
    year = (365 + calendar.isleap(start.year + (start.month > 2))) * count
    year = round(time.hours * count / 24) if time.hours in YEAR_HOURS else year
    slots = math.ceil((lead + time.hours * 60) / minutes - SLACK)
    slots = max(slots, year) if varies(day) or day.daily_kwh or day.annual_kwh else slots
    limits.check("", slots, "values before they are averaged", limits.MAX_VALUES // 10)

    clock = _clock(TimeAxis(slots, minutes, start), lead)
    dates, of_day = clock // DAY_MINUTES, clock % DAY_MINUTES // minutes
    months = dates.astype("datetime64[D]").astype("datetime64[M]").astype(np.intp)
    values = _table(day.day, count)[months % 12, of_day]
    if day.weekend:
        is_free = np.isin((dates + 3) % 7, [_WEEK.index(name) for name in day.weekend_days])
        values = np.where(is_free, _table(day.weekend, count)[months % 12, of_day], values)
    if day.monthly:
        values = values * np.array(day.monthly)[months % 12]
    if varies(day):
        seed = [day.seed] if day.seed is not None else [number, 1]
        values = _varied(values, day, dates - dates.min(), months - months.min(), seed)
    if energy := day.annual_kwh or (day.daily_kwh and day.daily_kwh * year / count):
        if (own := values[:year].sum() * minutes / 60) <= 0:
            key = "annual_kwh" if day.annual_kwh else "daily_kwh"
            raise InputError(Fault(key, "cannot be met by a day whose values sum to 0 or less"))
        values = values * (energy / own)
    return means_between(values * day.scale, (lead + time.edge_minutes) / minutes)


def _clock(slots: TimeAxis, lead: float) -> Indices:
    """What the clock shows as each slot begins, in minutes since 1970."""
    assert slots.start is not None
    instants = slots.edges()[:-1] - np.timedelta64(round(lead * 60), "s")
    if slots.start.tzinfo is not None:
        import pandas as pd

        zoned = pd.DatetimeIndex(instants, tz="UTC").tz_convert(slots.start.tzinfo)
        instants = zoned.tz_localize(None).to_numpy()
    return instants.astype("datetime64[m]").astype(np.intp)


def _table(days: list[list[float]], count: int) -> Floats:
    """Months by times of day."""
    return np.broadcast_to(np.repeat(days, count // len(days[0]), axis=1), (12, count))


def _varied(values: Floats, day: Day, dates: Indices, months: Indices, seed: list[int]) -> Floats:
    """HOMER's random variability, scaled back so that each month keeps its sum."""
    by_day, by_step = np.random.default_rng(seed).spawn(2)
    factors = 1 + day.day_variability * by_day.standard_normal(dates.max() + 1)[dates]
    factors = np.maximum(factors + day.step_variability * by_step.standard_normal(len(values)), 0)
    plain, varied = (np.bincount(months, np.abs(own)) for own in (values, values * factors))
    back = np.divide(plain, varied, out=np.zeros(len(plain)), where=varied > 0)
    return values * np.where(varied[months] > 0, factors * back[months], 1)
