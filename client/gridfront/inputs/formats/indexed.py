"""A pandas series whose index says when each value is."""

import contextlib
import datetime as dt
import re
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from gridfront.inputs.cells.text import problem
from gridfront.inputs.clock import timeline, zones
from gridfront.inputs.series import gaps
from gridfront.inputs.series.signal import Signal
from gridfront.sdk.time_axis import COMMON_YEAR


def has_times(series: "pd.Series[Any]") -> bool:
    first = next(iter(series.index), None)
    written = isinstance(first, str) and re.match(r"\d{4}-\d\d-\d\d", first)
    kinds = pd.DatetimeIndex | pd.PeriodIndex | pd.TimedeltaIndex
    return isinstance(series.index, kinds) or isinstance(first, dt.date) or bool(written)


def read(series: "pd.Series[Any]", timezone: str | None) -> tuple[Signal, tuple[str, ...]]:
    """With its notices."""
    if series.empty or series.dtype.kind not in "iufb":
        raise problem(f"has {len(series):,} values of type {series.dtype}; expected numbers")
    index, name = _instants(series.index), "position {:,}".format
    is_dated = not isinstance(series.index, pd.TimedeltaIndex)
    if index.tz is None and timezone and is_dated:
        line = zones.in_zone(index, ZoneInfo(timezone), name, sure=False)
    else:
        line = timeline.of_index(index, name)
    values = line.lay(series.to_numpy(np.float64, na_value=np.nan))
    start = line.start if is_dated else None
    minutes = line.step_minutes
    if minutes is None and index.freq is not None:
        minutes = (index[0] + index.freq - index[0]).total_seconds() / 60
    signal = Signal(values, "", minutes, start, is_sampled=line.kind == "samples")
    if not (known := np.isfinite(values)).all():
        raise problem(f"{gaps.describe(signal, ~known)}; expected a number at every step")
    return signal, line.notices


def _instants(index: "pd.Index[Any]") -> pd.DatetimeIndex:
    if isinstance(index, pd.PeriodIndex):
        return index.to_timestamp()
    if isinstance(index, pd.TimedeltaIndex):
        return pd.Timestamp(COMMON_YEAR, 1, 1) + index
    for utc in (False, True):  # several offsets need UTC
        with contextlib.suppress(ValueError, TypeError):
            return pd.DatetimeIndex(pd.to_datetime(index, format="ISO8601", utc=utc))
    raise problem("has an index that begins with a time, and cannot all be read as times")
