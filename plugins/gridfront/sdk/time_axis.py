"""The one time axis that all series of a problem share."""

import datetime as dt
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, Any, Self
from zoneinfo import ZoneInfo, available_timezones

import numpy as np
from numpy.typing import NDArray
from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from gridfront.sdk.arrays import Floats
from gridfront.sdk.errors import Fault, InputError, nearest
from gridfront.sdk.limits import MAX_STEPS
from gridfront.sdk.parameters import Parameters, Positive, Whole

YEAR_HOURS = (8760, 8784)
DAY_MINUTES, DAY_SECONDS = 1440, 86_400
# Where nothing gives a date, typical years and standard profiles are laid on one of these.
COMMON_YEAR, LEAP_YEAR = 2025, 2024


def _zone(name: str) -> str:
    try:
        ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        example = nearest(name, available_timezones()) or "Europe/Paris"
        raise ValueError(f"expected an IANA time zone, such as {example!r}") from None
    return name


def _moment(value: Any) -> dt.datetime:
    try:
        text = value.isoformat() if isinstance(value, dt.date) else value
        moment = dt.datetime.fromisoformat(text)
    except (TypeError, ValueError):
        raise ValueError("expected a date and time, such as 2025-01-01T00:00:00") from None
    if not 1900 <= moment.year <= 2200:
        raise ValueError("expected a year from 1900 to 2200")
    return moment


def _plain_list(value: Any) -> Any:
    return np.asarray(value).tolist() if hasattr(value, "__array__") else value


Zone = Annotated[str, AfterValidator(_zone)]
_Minutes = Annotated[Positive, Field(ge=1 / 60, le=10_080)]
_Durations = Annotated[
    list[_Minutes], Field(min_length=1, max_length=MAX_STEPS), BeforeValidator(_plain_list)
]


class TimeSettings(Parameters):
    """The study's ``[time]`` table: what is known of the axis before the series are seen."""

    step_minutes: _Minutes | None = None
    durations_minutes: _Durations | None = None
    """Each step's length, in place of `step_minutes`."""
    steps: Annotated[Whole, Field(ge=1, le=MAX_STEPS)] | None = None
    start: Annotated[dt.datetime, BeforeValidator(_moment)] | None = None
    timezone: Zone | None = None

    @classmethod
    def conflicts(cls, given: Mapping[str, Any]) -> Iterator[Fault]:
        if not isinstance(durations := given["durations_minutes"], list):
            return
        if given["step_minutes"] is not None:
            yield Fault("durations_minutes", "is given as well as step_minutes; keep one")
        if isinstance(steps := given["steps"], int) and steps != len(durations):
            expected = f"expected {len(durations):,}, the count of durations_minutes"
            yield Fault("steps", f"is {steps:,}; {expected}")

    @model_validator(mode="after")
    def _check_start(self) -> Self:
        if self.start and not self.start.tzinfo and (start := self.zoned_start()):
            early, late = start.replace(fold=0), start.replace(fold=1)
            if early.utcoffset() != late.utcoffset():
                verb = "repeat" if early.timestamp() < late.timestamp() else "skip"
                way = f"give its offset, as in {early.isoformat()} or {late.isoformat()}"
                raise InputError(Fault("start", f"is a time that the clocks {verb}; {way}"))
        return self

    def zoned_start(self) -> dt.datetime | None:
        """The start in the study's zone. A start with no offset is that zone's clock time."""
        if self.start is None or self.timezone is None:
            return self.start
        zone = ZoneInfo(self.timezone)
        return self.start.astimezone(zone) if self.start.tzinfo else self.start.replace(tzinfo=zone)


@dataclass(frozen=True)
class TimeAxis:
    """Steps, of equal length unless the model takes `unequal_steps`. A series holds the mean over
    each step.

    `start` is the beginning of the first step: None for undated series, and naive for clock times
    whose zone nobody stated.
    """

    steps: int
    step_minutes: float = 60.0
    start: dt.datetime | None = None
    durations_minutes: tuple[float, ...] = ()
    """Each step's length if they differ, and then `step_minutes` is only their mean."""

    @classmethod
    def of(cls, durations_minutes: Sequence[float], start: dt.datetime | None = None) -> "TimeAxis":
        count, first = len(durations_minutes), float(durations_minutes[0])
        if all(minutes == first for minutes in durations_minutes):
            return cls(count, first, start)
        return cls(count, math.fsum(durations_minutes) / count, start, tuple(durations_minutes))

    @property
    def each_step_hours(self) -> Floats:
        minutes = self.durations_minutes or np.full(self.steps, self.step_minutes)
        return np.asarray(np.divide(minutes, 60))

    @cached_property
    def edge_minutes(self) -> Floats:
        """The `steps` + 1 bounds of the steps, counted from the start."""
        edges = np.arange(self.steps + 1.0) * self.step_minutes
        if self.durations_minutes:
            edges[1:] = np.cumsum(self.durations_minutes)
        edges.flags.writeable = False
        return edges

    @property
    def step_hours(self) -> float:
        return self.step_minutes / 60

    @property
    def hours(self) -> float:
        """The length of the whole axis."""
        return self.steps * self.step_minutes / 60

    @property
    def timezone(self) -> str:
        """The IANA zone to show times in: UTC for a bare offset, and empty if unknown."""
        if self.start is None or self.start.tzinfo is None:
            return ""
        return getattr(self.start.tzinfo, "key", "UTC")

    def part(self, first: int, steps: int) -> "TimeAxis":
        if (start := self.start) is not None:
            zone, later = start.tzinfo, dt.timedelta(minutes=self._minutes_before(first))
            start = (start.astimezone(dt.UTC) + later).astimezone(zone) if zone else start + later
        if self.durations_minutes:
            return TimeAxis.of(self.durations_minutes[first : first + steps], start)
        return TimeAxis(steps, self.step_minutes, start)

    def _minutes_before(self, step: int) -> float:
        is_unequal = bool(self.durations_minutes)
        return float(self.edge_minutes[step]) if is_unequal else step * self.step_minutes

    def describe(self, step: int) -> str:
        """A step in words, with its time."""
        if start := self.part(step, 1).start:
            return f"step {step} ({start.isoformat(' ', 'minutes')})"
        begins, ends = (self._minutes_before(edge) / 60 for edge in (step, step + 1))
        return f"step {step} (hour {begins:g} to {ends:g})"

    def edges(self) -> NDArray[np.datetime64]:
        """The `steps` + 1 instants that bound the steps: in UTC, or clock times if naive."""
        if self.start is None:
            raise ValueError("the time axis has no start")
        start = self.start.astimezone(dt.UTC) if self.start.tzinfo else self.start
        seconds = np.rint(self.edge_minutes * 60)
        first = np.datetime64(start.replace(tzinfo=None), "s")
        return np.asarray(first + seconds.astype("timedelta64[s]"))


def whole_year_step(steps: int) -> float | None:
    """The usual step, in minutes, at which `steps` values make exactly one year."""
    for minutes in (60, 30, 15, 10, 5, 1):
        if steps * minutes / 60 in YEAR_HOURS:
            return float(minutes)
    return None
