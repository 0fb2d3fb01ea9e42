"""A file of one day, as the values of ``{ day = [...] }``, which the evaluator repeats."""

import datetime as dt
from collections.abc import Mapping, Sized
from typing import Any

import numpy as np

from gridfront.inputs.cells.text import problem
from gridfront.inputs.series import gaps
from gridfront.inputs.series.axis import Axis
from gridfront.inputs.series.signal import Signal
from gridfront.sdk import Floats, TimeAxis, day
from gridfront.sdk.errors import nearest
from gridfront.sdk.resampling import resample
from gridfront.sdk.time_axis import DAY_MINUTES


def is_table(value: Mapping[Any, Any]) -> bool:
    """Whether it is a day's keys, slips among them, and no table of a model's own."""
    keys = day.Day.model_fields
    has_values = isinstance(value.get("day"), Sized) and not isinstance(value["day"], str)
    return has_values and all(nearest(str(key), keys) for key in value)


def step_of(values: Any) -> float | None:
    """Of a day, or a day a month, that a table gives as plain numbers."""
    if isinstance(values, list) and values and isinstance(values[0], Sized):
        values = values[0]
    is_day = isinstance(values, list) and len(values) in day.LENGTHS
    return DAY_MINUTES / len(values) if is_day else None


def has_closing_row(signal: Signal) -> bool:
    """A day that runs from 00:00 to 24:00 has its midnight twice."""
    minutes = signal.step_minutes or 0
    has_times = signal.start is not None or signal.clock_minutes is not None
    return has_times and 0 < minutes <= 60 and signal.hours * 60 == DAY_MINUTES + minutes


def may_be_one(signal: Signal) -> bool:
    if signal.step_minutes is None:
        return signal.start is None and len(signal.values) in day.LENGTHS
    return signal.hours == 24 and DAY_MINUTES % len(signal.values) == 0


def is_repeated(signal: Signal, axis: Axis) -> bool:
    """Whether a signal that may be a day stands for every day of that axis."""
    time = TimeAxis(axis.steps, axis.minutes, axis.start)
    if signal.start is not None:  # the forecast for one date says nothing of the next
        return day.is_long(time)
    if signal.clock_minutes is not None:
        return axis.start is not None or time.hours > 24
    fills = axis.steps * axis.minutes == len(signal.values) * (signal.step_minutes or axis.minutes)
    return (
        not fills
        and time.hours > 24 * bool(signal.step_minutes)
        and day.is_day(len(signal.values), time)
    )


def from_midnight(signal: Signal, zone: dt.tzinfo | None) -> Floats:
    if (missing := np.isnan(signal.values)).any():
        raise problem(f"{gaps.describe(signal, missing)}; {gaps.WAYS}")
    minutes, first = DAY_MINUTES / len(signal.values), signal.clock_minutes or 0
    if (start := signal.start) is not None:
        start = start.tz_convert(zone) if start.tz and zone else start
        first = start.hour * 60 + start.minute
    values = signal.values / (minutes / 60 if signal.per_step else 1)
    count = next(n for n in day.LENGTHS if n % len(values) == 0)
    return resample(np.tile(values, 2), minutes, -first % DAY_MINUTES, count, DAY_MINUTES / count)
