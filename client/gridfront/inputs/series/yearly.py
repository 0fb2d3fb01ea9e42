"""Lays a series of one year, or of other years, on each year of the study."""

from dataclasses import replace

import numpy as np
import pandas as pd

from gridfront.inputs.cells.text import problem
from gridfront.inputs.series import gaps, local_clock
from gridfront.inputs.series.axis import Axis
from gridfront.inputs.series.leap_days import with_leap_days
from gridfront.inputs.series.signal import Signal, standard_zone
from gridfront.sdk import Indices
from gridfront.sdk.time_axis import COMMON_YEAR, DAY_MINUTES, LEAP_YEAR, YEAR_HOURS

_DAY, _WEEK, _YEAR = DAY_MINUTES, 7 * DAY_MINUTES, 365.25 * DAY_MINUTES


def whole_years(signal: Signal) -> int:
    return int((signal.hours + 1e-6) // min(YEAR_HOURS))


def covers(signal: Signal, axis: Axis) -> bool:
    """By its own dates. Less than a day may lack, as between a year in UTC and a local one."""
    if signal.start is None or signal.typical or axis.start is None:
        return False
    lead = (_minutes(axis.start) - _minutes(signal.start)) / 60
    return min(lead, signal.hours - lead - axis.steps * axis.minutes / 60) > -24


def spread(signal: Signal, axis: Axis, years: int, keeps_weekdays: bool) -> Signal:
    """Its first `years` years, in turn, over all of the axis. Each day keeps its place in the year
    and its clock times, and with `keeps_weekdays` moves by a few days to its day of the week."""
    assert axis.start is not None
    assert signal.step_minutes is not None
    given, signal = signal, _dated(signal, axis, years)
    assert signal.start is not None
    step, start = signal.step_minutes or 0, signal.start
    if start.tz is None and axis.start.tz is not None:
        start = local_clock.localised(start, signal.hours, axis.start.tz)
    elif start.tz is not None and not keeps_weekdays:  # the sun knows no summer time
        start = start.tz_convert(standard_zone(start))
    # The steps are the signal's own, and reach past both ends of the axis.
    size = pd.Timedelta(minutes=step)
    first = start + (axis.start - start) // size * size
    count = int(np.ceil(axis.steps * axis.minutes / step)) + 1
    own = _clock(pd.date_range(start, periods=len(signal.values), freq=size))
    wanted = _clock(pd.date_range(first, periods=count, freq=size))
    end = min(own[-1] + step, _in_years(own[:1], _years(own[:1]) + years)[0])

    behind = round((wanted[0] - own[0]) / _YEAR)
    year = _years(own[:1]) + (_years(wanted) - behind - _years(own[:1])) % years
    taken = _in_years(wanted, year)
    taken = np.where(taken < own[0], _in_years(wanted, year + years), taken)
    if keeps_weekdays:
        taken += ((wanted - taken) // _DAY + 3) % 7 * _DAY - 3 * _DAY
    back = _WEEK if keeps_weekdays else _DAY
    taken += back * (taken < own[0])
    while (beyond := taken >= end).any():
        taken -= back * beyond
    # An hour that the clocks skipped takes the next one's first step.
    picked = np.searchsorted(np.maximum.accumulate(own), taken).clip(max=len(own) - 1)
    if (missing := np.isnan(signal.values) & np.isin(np.arange(len(own)), picked)).any():
        is_same = len(missing) == len(given.values)
        raise problem(f"{gaps.describe(given if is_same else signal, missing)}; {gaps.WAYS}")
    lines = np.zeros(0, np.intp)
    return replace(signal, values=signal.values[picked], start=first, typical=True, lines=lines)


def _dated(signal: Signal, axis: Axis, years: int) -> Signal:
    """Undated years begin on 1 January, and may or may not have their leap days."""
    if signal.start is not None:
        return signal
    assert axis.start is not None
    year = LEAP_YEAR if signal.hours == max(YEAR_HOURS) else COMMON_YEAR
    if years > 1:
        year, held = (axis.start + pd.Timedelta(days=1)).year, whole_years(signal)
        if signal.hours == held * min(YEAR_HOURS) and len(signal.values) % (365 * held) == 0:
            values = with_leap_days(signal.values, year, held)
            signal = replace(signal, values=values, lines=np.zeros(0, np.intp))
    zone = standard_zone(axis.start) if axis.start.tz else None
    return replace(signal, start=pd.Timestamp(year, 1, 1, tz=zone))


def _minutes(moment: pd.Timestamp) -> float:
    return float(moment.timestamp()) / 60


def _clock(times: pd.DatetimeIndex) -> Indices:
    """Minutes since 1970, as the local clock shows them."""
    return np.asarray(times.tz_localize(None).to_numpy("datetime64[m]").astype(np.intp))


def _months(minutes: Indices) -> Indices:
    return minutes.astype("datetime64[m]").astype("datetime64[M]").astype(np.intp)


def _years(minutes: Indices) -> Indices:
    return _months(minutes) // 12


def _in_years(minutes: Indices, years: Indices) -> Indices:
    """The same month, day and time in those years. A 29 February that they lack is the 28th."""

    def first_minute(months: Indices) -> Indices:
        return months.astype("datetime64[M]").astype("datetime64[m]").astype(np.intp)

    months = _months(minutes)
    moved = years * 12 + months % 12
    same = first_minute(moved) + minutes - first_minute(months)
    return np.asarray(same - _DAY * (same >= first_minute(moved + 1)))
