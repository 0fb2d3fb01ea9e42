"""Lays a signal on the study's axis, with its energy conserved."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd

from gridfront.inputs.axis import Axis
from gridfront.inputs.signal import COMMON_YEAR, LEAP_YEAR, Signal, standard_zone, when
from gridfront.inputs.text import problem
from gridfront.sdk import Floats
from gridfront.sdk.time_axis import YEAR_HOURS, whole_year_step

_DAY_MINUTES = 1440
_SLACK = 1e-6


def align(signal: Signal, axis: Axis) -> tuple[Floats, list[str]]:
    """One value a step, and notices that go on from the signal's place."""
    if signal.start is None and len(signal.values) == axis.steps:
        return signal.values / (axis.minutes / 60 if signal.per_step else 1), []
    notices: list[str] = []
    if signal.start is None:
        signal = _as_year(signal, axis)
        if axis.start is None:
            axis = replace(axis, start=signal.start)
        else:
            notices.append("has no dates, and is taken as a year from 1 January")
    assert signal.start is not None
    assert axis.start is not None
    start, minutes = signal.start, signal.step_minutes or axis.minutes
    values = signal.values / (minutes / 60 if signal.per_step else 1)
    if start.tz is None and axis.start.tz is not None:
        start = start.tz_localize(standard_zone(axis.start))
        notices.append(
            f"names no time zone, so its times are taken as UTC{start:%z} "
            "all year. Set its timezone if they are not"
        )

    lead = (axis.start - start).total_seconds() / 60
    spare = len(values) * minutes - lead - axis.steps * axis.minutes
    span = f"{when(start)} to {when(start + pd.Timedelta(minutes=len(values) * minutes))}"
    if min(lead, spare) < -_SLACK:
        if len(values) * minutes < 60 * min(YEAR_HOURS) or _DAY_MINUTES % minutes:
            raise problem(f"covers {span}; expected {_period(axis)}")
        if not signal.typical:
            notices.append(f"covers {span}, and is laid on the study's dates by month and day")
        values, lead = _by_calendar(values, start, minutes, axis, notices)
    elif max(lead, spare) >= axis.minutes and not signal.typical:
        if not (axis.stated or axis.is_year_or_more):
            raise problem(
                f"covers {span}; expected {_period(axis)}. Set time.steps to use a part of it"
            )
        notices.append(f"covers {span}, of which only the study's period is used")
    if minutes != axis.minutes:
        change = "averaged to" if minutes < axis.minutes else "held over"
        notices.append(f"has steps of {minutes:g} minutes, {change} steps of {axis.minutes:g}")
    return resample(values, minutes, lead, axis), notices


def resample(values: Floats, minutes: float, lead: float, axis: Axis) -> Floats:
    """The mean over each step of the axis, which begins `lead` minutes after the values."""
    edges = (lead + np.arange(axis.steps + 1) * axis.minutes) / minutes
    first = np.floor(edges[:-1] + _SLACK).astype(np.intp)
    within_one = np.ceil(edges[1:] - _SLACK) - first <= 1
    total = np.interp(edges, np.arange(len(values) + 1), np.append(0, values.cumsum()))
    # Differences of a long sum are inexact, so they must not turn 0 into a negative number.
    means = np.clip(np.diff(total) / np.diff(edges), values.min(), values.max())
    return np.where(within_one, values[first], means)


def _period(axis: Axis) -> str:
    assert axis.start is not None
    end = axis.start + pd.Timedelta(minutes=axis.steps * axis.minutes)
    return f"{when(axis.start)} to {when(end)}, as set by {axis.origin}"


def _as_year(signal: Signal, axis: Axis) -> Signal:
    """An undated signal of another length than the axis must be one whole year."""
    count = len(signal.values)
    minutes = whole_year_step(count)
    same_span = minutes is not None and count * minutes == axis.steps * axis.minutes
    if minutes is None or not (same_span or (axis.start and (axis.stated or axis.is_year_or_more))):
        raise problem(f"has {count:,} values; expected {axis.steps:,}, as set by {axis.origin}")
    year = LEAP_YEAR if count * minutes == 60 * max(YEAR_HOURS) else COMMON_YEAR
    zone = standard_zone(axis.start) if axis.start and axis.start.tz else None
    start = pd.Timestamp(year, 1, 1, tz=zone)
    return replace(signal, step_minutes=minutes, start=start, typical=True)


def _by_calendar(
    values: Floats, start: pd.Timestamp, minutes: float, axis: Axis, notices: list[str]
) -> tuple[Floats, float]:
    """The signal's days in the order of the axis's dates, and the minutes that lie before it."""
    assert axis.start is not None
    if start.tz is not None:
        start = start.tz_convert(standard_zone(start))
    each = round(_DAY_MINUTES / minutes)
    days = values[: len(values) // each * each].reshape(-1, each)
    own = pd.date_range(start, periods=len(days), freq="D")
    before, lead = divmod((axis.start - start).total_seconds() / 60, _DAY_MINUTES)
    count = math.ceil((lead + axis.steps * axis.minutes) / _DAY_MINUTES - _SLACK)
    wanted = pd.date_range(start + pd.Timedelta(days=before), periods=count, freq="D")

    by_date = {(day.month, day.day): row for row, day in reversed(list(enumerate(own)))}
    by_date_and_year = {(day.year, day.month, day.day): row for row, day in enumerate(own)}
    rows = []
    for day in wanted:
        if (day.month, day.day) not in by_date:
            notices.append(f"has no {day.day} {day.month_name()}, so the day before is repeated")
            day -= pd.Timedelta(days=1)
        rows.append(
            by_date_and_year.get((day.year, day.month, day.day), by_date[day.month, day.day])
        )
    if (2, 29) in by_date and axis.is_year_or_more and by_date[2, 29] not in rows:
        notices.append("has a 29 February and the study has none, so that day is left out")
    return days[rows].ravel(), lead
