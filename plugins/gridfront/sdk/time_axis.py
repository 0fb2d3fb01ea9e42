"""The one time axis that all series of a problem share."""

import datetime as dt
from dataclasses import dataclass
from typing import Annotated, Any, Self
from zoneinfo import ZoneInfo, available_timezones

import numpy as np
from numpy.typing import NDArray
from pydantic import AfterValidator, BeforeValidator, Field, model_validator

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


Zone = Annotated[str, AfterValidator(_zone)]


class TimeSettings(Parameters):
    """The study's ``[time]`` table: what is known of the axis before the series are seen."""

    step_minutes: Annotated[Positive, Field(ge=1 / 60, le=10_080)] | None = None
    steps: Annotated[Whole, Field(ge=1, le=MAX_STEPS)] | None = None
    start: Annotated[dt.datetime, BeforeValidator(_moment)] | None = None
    timezone: Zone | None = None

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
    """Steps of equal length. A series holds the mean over each step.

    `start` is the beginning of the first step: None for undated series, and naive for clock times
    whose zone nobody stated.
    """

    steps: int
    step_minutes: float = 60.0
    start: dt.datetime | None = None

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
        if self.start is None:
            return TimeAxis(steps, self.step_minutes)
        zone = self.start.tzinfo
        start = self.start.astimezone(dt.UTC) if zone else self.start
        start += dt.timedelta(minutes=first * self.step_minutes)
        return TimeAxis(steps, self.step_minutes, start.astimezone(zone) if zone else start)

    def describe(self, step: int) -> str:
        """A step in words, with its time."""
        if start := self.part(step, 1).start:
            return f"step {step} ({start.isoformat(' ', 'minutes')})"
        return f"step {step} (hour {step * self.step_hours:g} to {(step + 1) * self.step_hours:g})"

    def edges(self) -> NDArray[np.datetime64]:
        """The `steps` + 1 instants that bound the steps: in UTC, or clock times if naive."""
        if self.start is None:
            raise ValueError("the time axis has no start")
        start = self.start.astimezone(dt.UTC) if self.start.tzinfo else self.start
        seconds = np.rint(np.arange(self.steps + 1) * self.step_minutes * 60)
        first = np.datetime64(start.replace(tzinfo=None), "s")
        return np.asarray(first + seconds.astype("timedelta64[s]"))


def whole_year_step(steps: int) -> float | None:
    """The usual step, in minutes, at which `steps` values make exactly one year."""
    for minutes in (60, 30, 15, 10, 5, 1):
        if steps * minutes / 60 in YEAR_HOURS:
            return float(minutes)
    return None
