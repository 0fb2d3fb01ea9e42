"""The BDEW standard load profiles of 1999, from the table that ships with demandlib.

demandlib's own `ElecSlp` is not used: it turns every warning in the process into an error, and so
fails under pandas 3.1.
"""

import datetime as dt
import functools
from importlib import metadata
from typing import Annotated

import numpy as np
import pandas as pd

from gridfront.inputs.series.axis import Axis
from gridfront.inputs.series.signal import Signal
from gridfront.inputs.sources.names import among
from gridfront.sdk import Floats, Number, Parameters, Positive
from gridfront.sdk.resampling import resample

NAMES = ("H0", "G0", "G1", "G2", "G3", "G4", "G5", "G6", "L0", "L1", "L2")

_PERIODS = ("winter", "transition", "summer")
# Each period's first day, as 100 x month + day.
_CHANGES, _FOLLOWING = (321, 515, 915, 1101), np.array([0, 1, 2, 1, 0])
# BDEW's factor for households, a polynomial in the day of the year.
_DYNAMIC = (-3.92e-10, 3.2e-7, -7.02e-5, 2.1e-3, 1.24)


class ProfileSource(Parameters):
    profile: Annotated[str, among(NAMES)]
    annual_kwh: Positive
    scale: Number = 1


def on_axis(source: ProfileSource, axis: Axis) -> Floats:
    assert axis.start is not None
    last = axis.start + pd.Timedelta(minutes=axis.steps * axis.minutes) - pd.Timedelta(seconds=1)
    load = standard_load(source.profile, source.annual_kwh, axis.start, last)
    assert load.start is not None
    lead = (axis.start - load.start).total_seconds() / 60
    return resample(load.values, 15, lead, axis.steps, axis.minutes) * source.scale


class Scaled:
    """Lays each profile on an axis once. Its later sources are multiples of the first."""

    def __init__(self) -> None:
        self._first: dict[str, tuple[ProfileSource, Floats]] = {}

    def on_axis(self, source: ProfileSource, axis: Axis) -> Floats:
        if source.profile not in self._first:
            values = on_axis(source, axis)
            if source.scale:
                self._first[source.profile] = source, values
            return values
        first, values = self._first[source.profile]
        return values * (source.annual_kwh / first.annual_kwh * (source.scale / first.scale))


def standard_load(name: str, annual_kwh: float, first: pd.Timestamp, last: pd.Timestamp) -> Signal:
    """Whole calendar years around the two moments, by their local clock, with no holidays."""
    years = [_year(name, year, first.tz) for year in range(first.year, last.year + 1)]
    start = pd.Timestamp(first.year, 1, 1, tz=first.tz)
    return Signal(np.concatenate(years) * annual_kwh, "kW", 15, start)


@functools.lru_cache(maxsize=32)
def _year(name: str, year: int, zone: dt.tzinfo | None) -> Floats:
    """The kW of 1 kWh a year."""
    clock = pd.date_range(f"{year}", f"{year + 1}", freq="15min", tz=zone)[:-1]
    period = _FOLLOWING[np.searchsorted(_CHANGES, clock.month * 100 + clock.day, "right")]
    shape = _typical_days(name)[period, clock.day_of_week, clock.hour * 4 + clock.minute // 15]
    if name == "H0":
        shape = shape * np.polyval(_DYNAMIC, clock.day_of_year.to_numpy())
    return np.asarray(shape * (4 / shape.sum()))


@functools.cache
def _typical_days(name: str) -> Floats:
    """Periods by weekdays by quarter hours."""
    path = metadata.distribution("demandlib").locate_file(
        "demandlib/bdew/bdew_data/selp_series.csv"
    )
    table = pd.read_csv(str(path)).sort_values("weekday", kind="stable")
    periods = [table.loc[table["period"] == period, name.lower()] for period in _PERIODS]
    return np.array(periods, dtype=np.float64).reshape(3, 7, 96)
