"""A series as its source has it, before it is laid on the study's axis."""

import datetime as dt
from dataclasses import dataclass, field
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from gridfront.sdk import Floats, Indices
from gridfront.sdk.time_axis import YEAR_HOURS


@dataclass(frozen=True)
class Signal:
    """Means over equal steps, in one of the canonical units or, if `unit` is empty, as found.

    A missing value is NaN.
    """

    values: Floats
    unit: str = ""
    step_minutes: float | None = None
    start: pd.Timestamp | None = None
    """The beginning of the first step. Naive if its zone is unknown."""
    typical: bool = False
    """Whether its year is only a nominal one."""
    per_step: bool = False
    """Whether the values are still amounts in a step, to be divided by its hours."""
    is_sampled: bool = False
    """Whether its step is only one that suits its uneven samples."""
    lines: Indices = field(default_factory=lambda: np.zeros(0, np.intp))
    """Each step's line in its file, or 0. Empty if they are not known."""
    longitude: float | None = None
    height_m: float | None = None
    """Of a wind speed, if its file says."""
    clock_minutes: float | None = None
    """The time of day at which it begins, if it has times of day and no dates."""
    is_synthetic: bool = False
    """Whether it was made from monthly means, so that its zone is no statement."""

    @property
    def hours(self) -> float:
        """Its length, or 0 if its step is unknown."""
        return len(self.values) * (self.step_minutes or 0) / 60

    @property
    def lacks_zone(self) -> bool:
        """Whether it follows a clock, and does not say which."""
        if self.start is None:
            return self.hours in YEAR_HOURS
        return self.start.tz is None and not self.is_synthetic

    @property
    def is_any_year(self) -> bool:
        return self.typical and self.hours in YEAR_HOURS


def fixed_zone(offset: dt.timedelta) -> dt.tzinfo:
    """A zone that keeps one offset. It has an IANA name where one exists."""
    hours = offset / dt.timedelta(hours=1)
    if hours % 1 or not -12 <= hours <= 14:
        return dt.timezone(offset)
    return ZoneInfo(f"Etc/GMT{-hours:+.0f}" if hours else "UTC")  # IANA reverses the sign


def standard_zone(moment: pd.Timestamp) -> dt.tzinfo:
    """The zone of an aware moment, without its summer time."""
    offsets = [(moment + pd.Timedelta(days=days)).utcoffset() for days in (0, 91, 182, 273)]
    return fixed_zone(min(offset or dt.timedelta() for offset in offsets))


def when(moment: pd.Timestamp) -> str:
    return moment.isoformat(" ", "seconds" if moment.second else "minutes")
