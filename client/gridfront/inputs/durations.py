"""``[time] durations_minutes``: sources are laid on equal parts of the steps, and then averaged."""

from dataclasses import replace

import numpy as np
import pandas as pd

from gridfront.inputs.series.signal import Signal
from gridfront.inputs.years import StudyTime
from gridfront.sdk import Fault, Floats, InputError, TimeAxis
from gridfront.sdk.time_axis import TimeSettings


def is_by_step(value: object, time: StudyTime) -> bool:
    """Whether it is a pandas series that is stamped with just the steps' starts."""
    minutes, start = time.durations_minutes, time.zoned_start()
    if not (minutes and start and isinstance(value, pd.Series) and len(value) == len(minutes)):
        return False
    index = value.index
    if not isinstance(index, pd.DatetimeIndex) or (index.tz is None) != (start.tzinfo is None):
        return False
    starts = TimeAxis.of(minutes, start).edges()[:-1]
    return bool(((index.tz_convert(None) if index.tz else index).round("s") == starts).all())


class Durations:
    def __init__(self, time: StudyTime, minutes: list[float]) -> None:
        self._minutes = minutes
        seconds = np.rint(np.cumsum(minutes) * 60).astype(np.intp)
        part = int(np.gcd.reduce(seconds))
        self._counts = np.maximum(np.diff(seconds // part, prepend=0), 1)
        equal = {"step_minutes": part / 60, "steps": int(self._counts.sum())}
        self.parts = time.model_copy(update={"durations_minutes": None, **equal})
        """The axis of the parts."""

    def spread(self, signal: Signal) -> Signal:
        """Values that have no times are one for each step."""
        if (count := len(signal.values)) != len(self._minutes):
            message = (
                f"has {count:,} values and no times; expected {len(self._minutes):,}, one for each "
                "of time.durations_minutes"
            )
            raise InputError(Fault("", message))
        values = signal.values / (np.array(self._minutes) / 60 if signal.per_step else 1)
        lines = np.repeat(signal.lines, self._counts) if len(signal.lines) else signal.lines
        values, minutes = np.repeat(values, self._counts), self.parts.step_minutes
        return replace(signal, values=values, step_minutes=minutes, per_step=False, lines=lines)

    def means(self, values: Floats) -> Floats:
        firsts = np.cumsum(self._counts) - self._counts
        least, most = np.minimum.reduceat(values, firsts), np.maximum.reduceat(values, firsts)
        return np.asarray(np.clip(np.add.reduceat(values, firsts) / self._counts, least, most))

    def restored(self, time: TimeSettings) -> TimeSettings:
        own = {"durations_minutes": self._minutes, "step_minutes": None, "steps": None}
        return time.model_copy(update=own)
