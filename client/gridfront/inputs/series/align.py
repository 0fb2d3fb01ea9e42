"""Lays a signal on the study's axis, with its energy conserved."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd

from gridfront.inputs.cells.text import problem
from gridfront.inputs.series import gaps, local_clock
from gridfront.inputs.series.axis import Axis
from gridfront.inputs.series.signal import Signal, standard_zone, when
from gridfront.sdk import Floats, Indices
from gridfront.sdk.day import LENGTHS
from gridfront.sdk.resampling import SLACK, resample
from gridfront.sdk.time_axis import COMMON_YEAR, DAY_MINUTES, LEAP_YEAR, YEAR_HOURS

_LONGEST_SUN_MINUTES = 180
_AS_A_DAY = ". To repeat it every day, write { day = { file = ... } }"


def hides_nights(signal: Signal, axis: Axis) -> bool:
    """Whether it is sunshine whose means, if they were held, would last through the night."""
    longest = max(axis.minutes, _LONGEST_SUN_MINUTES)
    return signal.unit == "W/m2" and (signal.step_minutes or 0) > longest


def align(signal: Signal, axis: Axis) -> tuple[Floats, list[str]]:
    """One value a step, and notices that go on from the signal's place."""
    if hides_nights(signal, axis):
        raise problem(
            f"has steps of {signal.step_minutes:g} minutes, so the sun would shine all night; "
            "expected hourly irradiance, as PVGIS, NSRDB and NASA POWER offer, or "
            "weather = { monthly = [12 values in kWh/m2/day], ... }"
        )
    notices: list[str] = []
    given = signal
    if signal.start is None:
        signal, axis = _dated(signal, axis, notices)
    assert signal.start is not None
    assert axis.start is not None
    start, minutes = signal.start, signal.step_minutes or axis.minutes
    values = signal.values / (minutes / 60 if signal.per_step else 1)
    picked = np.arange(len(values))
    if start.tz is None and axis.start.tz is not None:
        start = local_clock.localised(start, signal.hours, axis.start.tz)
        if signal.lacks_zone:
            notices.append(
                f"names no time zone, so its times are taken as UTC{start:%z}. Set its timezone if "
                "they are not"
            )

    lead = (axis.start - start).total_seconds() / 60
    spare = len(values) * minutes - lead - axis.steps * axis.minutes
    span = f"{when(start)} to {when(start + pd.Timedelta(minutes=len(values) * minutes))}"
    if min(lead, spare) < -SLACK:
        if len(values) * minutes < 60 * min(YEAR_HOURS) or DAY_MINUTES % minutes:
            raise problem(
                f"covers {span}; expected {_period(axis)}{_AS_A_DAY * (signal.hours == 24)}"
            )
        if not signal.typical:
            notices.append(f"covers {span}, and is laid on the study's dates by month and day")
        picked, lead = _by_calendar(picked, start, minutes, axis, notices)
    elif max(lead, spare) >= axis.minutes and not signal.typical:
        if not (axis.stated or axis.is_year_or_more):
            raise problem(
                f"covers {span}; expected {_period(axis)}. Set time.steps to use a part of it"
            )
        notices.append(f"covers {span}, of which only the study's period is used")
    if given.is_any_year and not (axis.stated or axis.is_year_or_more):
        notices.append(f"is a whole year, but the study covers only {_period(axis)}")
    first, end = lead / minutes + SLACK, (lead + axis.steps * axis.minutes) / minutes - SLACK
    used = np.isin(np.arange(len(values)), picked[max(int(first), 0) : math.ceil(end)])
    if (missing := np.isnan(values) & used).any():
        cut = ", or choose another period with time.start and time.steps" * (
            given.start is not None
        )
        raise problem(f"{gaps.describe(given, missing)}; {gaps.WAYS}{cut}")
    values = np.where(used, values, values[used][0])[picked]
    if minutes != axis.minutes:
        change = "averaged to" if minutes < axis.minutes else "held over"
        notices.append(f"has steps of {minutes:g} minutes, {change} steps of {axis.minutes:g}")
    if minutes < axis.minutes and signal.unit == "m/s":
        values = np.abs(values)  # or flood and ebb would cancel
    if (
        minutes < axis.minutes
        and values.min() < 0 < values.max()
        and signal.unit not in ("degC", "currency/kWh")
    ):
        notices.append("has values of both signs, which cancel in the longer steps")
    return resample(values, minutes, lead, axis.steps, axis.minutes), notices


def _period(axis: Axis) -> str:
    assert axis.start is not None
    end = axis.start + pd.Timedelta(minutes=axis.steps * axis.minutes)
    return f"{when(axis.start)} to {when(end)}, as set by {axis.origin}"


def _dated(signal: Signal, axis: Axis, notices: list[str]) -> tuple[Signal, Axis]:
    """An undated year begins on 1 January. Any other undated signal begins with the axis."""
    count, minutes = len(signal.values), signal.step_minutes or axis.minutes
    is_year = signal.hours in YEAR_HOURS and axis.start is not None
    spare = count * minutes - axis.steps * axis.minutes
    may_cut = axis.stated and signal.step_minutes is not None
    fits = -SLACK < spare < (np.inf if may_cut else axis.minutes - SLACK)
    if not (fits or (is_year and (axis.stated or axis.is_year_or_more))):
        expected = f"expected {axis.steps * axis.minutes / minutes:,.10g}, as set by {axis.origin}"
        raise problem(f"has {count:,} values; {expected}{_AS_A_DAY * (count in LENGTHS)}")
    first = signal.clock_minutes
    if axis.start and not is_year and first not in (None, axis.start.hour * 60 + axis.start.minute):
        notices.append(
            f"has times of day that are not the study's, and is laid from {when(axis.start)}"
        )
    start = axis.start or pd.Timestamp(COMMON_YEAR, 1, 1)
    axis = replace(axis, start=start)
    if is_year and (spare or start != start.replace(month=1, day=1).normalize()):
        year = LEAP_YEAR if signal.hours == max(YEAR_HOURS) else COMMON_YEAR
        start = pd.Timestamp(year, 1, 1, tz=standard_zone(start) if start.tz else None)
        notices.append("has no dates, and is taken to begin on 1 January")
    return replace(signal, step_minutes=minutes, start=start, typical=True), axis


def _by_calendar(
    values: Indices, start: pd.Timestamp, minutes: float, axis: Axis, notices: list[str]
) -> tuple[Indices, float]:
    """The signal's days in the order of the axis's dates, and the minutes that lie before it."""
    assert axis.start is not None
    if start.tz is not None:
        start = start.tz_convert(standard_zone(start))
    each = round(DAY_MINUTES / minutes)
    days = values[: len(values) // each * each].reshape(-1, each)
    own = pd.date_range(start, periods=len(days), freq="D")
    before, lead = divmod((axis.start - start).total_seconds() / 60, DAY_MINUTES)
    count = math.ceil((lead + axis.steps * axis.minutes) / DAY_MINUTES - SLACK)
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
