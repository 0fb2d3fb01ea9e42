"""``[time] years = 3``: an axis of several years, and the part that each series has in it."""

import datetime as dt
import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Annotated, Any

import numpy as np
import pandas as pd
from pydantic import Field

from gridfront.inputs.period import Period, Signals
from gridfront.inputs.series import local_clock, yearly
from gridfront.inputs.series.axis import Axis, settle
from gridfront.inputs.series.signal import Signal, when
from gridfront.inputs.sources import day
from gridfront.sdk import Fault, InputError, Whole
from gridfront.sdk.checks import Given
from gridfront.sdk.limits import MAX_STEPS
from gridfront.sdk.time_axis import (
    COMMON_YEAR,
    DAY_MINUTES,
    YEAR_HOURS,
    TimeSettings,
    whole_year_step,
)

_WEATHER_UNITS = ("W/m2", "m/s", "degC", "kW/kW")
_WEATHER_KEYS = ("weather", "irradiance", "ghi", "temp_air", "speed", "wind_speed", "output")


class StudyTime(TimeSettings):
    """The study's ``[time]`` table. A service gets `years` as a start and steps."""

    years: Annotated[Whole, Field(ge=1, le=100)] | None = None

    @classmethod
    def conflicts(cls, given: Given) -> Iterator[Fault]:
        yield from TimeSettings.conflicts(given)
        for key in ("steps", "durations_minutes"):
            if given["years"] is not None and given[key] is not None:
                yield Fault("years", f"is given as well as {key}; keep one")


def _is_weather(place: str, signal: Signal) -> bool:
    return signal.unit in _WEATHER_UNITS or place.rpartition(".")[2] in _WEATHER_KEYS


@dataclass(frozen=True)
class Years:
    time: StudyTime
    count: int

    def of_list(self, items: list[Any]) -> Signal | None:
        """A list of a year, or of all the years, begins at ``time.start`` or on 1 January."""
        minutes = self._step_of(len(items))
        if not (minutes and all(isinstance(item, int | float) for item in items)):
            return None
        values = np.array(items, np.float64)
        if (start := self.time.zoned_start()) is None:
            return Signal(values)
        return Signal(values, "", minutes, pd.Timestamp(start), typical=True)

    def with_step(self, place: str, signal: Signal, notices: list[str]) -> Signal:
        """For values that have no times."""
        signal = replace(signal, step_minutes=self._step_of(len(signal.values)))
        if held := yearly.whole_years(signal):
            notices.append(
                f"{place} has no times, so its {len(signal.values):,} values are taken as "
                f"{'one year' if held == 1 else f'{held} years'}."
            )
        return signal

    def axis(self, signals: Signals, period: Period, notices: list[str]) -> Axis:
        """It starts with the series that has the years: the weather, if that is dated."""
        days = [DAY_MINUTES / len(own.values) for _, own in signals if day.may_be_one(own)]
        days += filter(None, period.days.values())
        signals = [(place, own) for place, own in signals if not day.may_be_one(own)]
        self._check_lengths(signals, notices)
        real = [(place, own) for place, own in signals if own.start is not None and not own.typical]
        long = [(place, own) for place, own in real if yearly.whole_years(own) >= self.count]
        lead = max(long, key=lambda item: _is_weather(*item), default=None)
        voters = [(place, _as_one_year(own)) for place, own in signals]
        settings = self.time.model_copy(update={"steps": 1})
        is_clocked = bool(days or period.days or period.lists)
        first_place = lead[0] if lead else None
        axis = settle(settings, voters, period.has_profiles, days, is_clocked, first_place)
        start = axis.start or pd.Timestamp(COMMON_YEAR, 1, 1, tz=self.time.timezone)
        if not (real or self.time.start):
            notices.append(
                f"Nothing gives a date, so the years begin on {start.day_name()}, 1 January "
                f"{start.year}. Set time.start for another day."
            )
        if not self.time.timezone and (zone := _site_zone(real)):
            start = start.tz_convert(zone)
        minutes = axis.step_minutes or 60.0
        # Counted from the first of the month, since 29 February has no anniversary.
        first, last = (dt.date(start.year + own, start.month, 1) for own in (0, self.count))
        steps = math.floor((last - first).days * DAY_MINUTES / minutes + 1e-9)
        if steps > MAX_STEPS:
            way = "set fewer years or a longer time.step_minutes"
            message = (
                f"is {self.count}, or {steps:,} steps; expected at most {MAX_STEPS:,}, so {way}"
            )
            raise InputError(Fault("time.years", message))
        axis = Axis(start, minutes, steps, True, "time.years")
        if lead and not yearly.covers(lead[1], axis):
            raise self._too_short(*lead, f" from {when(start)}", "change time.years or time.start")
        return axis

    def fitted(self, place: str, signal: Signal, axis: Axis) -> tuple[Signal, list[str]]:
        """A signal that covers the axis if this one has a year, and notices that go on from its
        place."""
        held = yearly.whole_years(signal)
        if not held or yearly.covers(signal, axis):
            return signal, []
        is_dated = signal.start is not None and not signal.typical
        keeps_weekdays = is_dated and not _is_weather(place, signal)
        years = min(held, self.count)
        way = "moved by a few days to keep its weekdays" if keeps_weekdays else "by month and day"
        if not (is_dated or _is_weather(place, signal)):
            way += ", so any weekly pattern falls on other weekdays"
        notices = []
        if years < self.count:
            first = "its first year" if signal.hours > max(YEAR_HOURS) else "one year"
            notices.append(f"has {first} repeated in each of the {self.count} years, {way}")
        elif is_dated:
            notices.append(
                f"has other dates than the study, and is laid on its years in turn, {way}"
            )
        elif signal.start is None:
            notices.append("has no dates, and is taken to begin on 1 January")
        if held > self.count and not signal.is_synthetic:
            notices.append(f"has {held} years, of which only the study's {self.count} are used")
        assert axis.start is not None
        if signal.start is not None and signal.lacks_zone and axis.start.tz:
            clock = local_clock.localised(signal.start, signal.hours, axis.start.tz)
            notices.append(
                f"names no time zone, so its times are taken as UTC{clock:%z}. Set its timezone if "
                "they are not"
            )
        return yearly.spread(signal, axis, years, keeps_weekdays), notices

    def _step_of(self, count: int) -> float | None:
        """The usual step at which so many values are one year, or all of the study's."""

        def fits(minutes: float) -> bool:
            return count * minutes / DAY_MINUTES - 365 * self.count in range(self.count // 4 + 2)

        if (stated := self.time.step_minutes) and fits(stated):
            return stated
        return whole_year_step(count) or next(filter(fits, (60.0, 30.0, 15.0, 10.0, 5.0)), None)

    def _check_lengths(self, signals: Signals, notices: list[str]) -> None:
        held = [(place, own, yearly.whole_years(own)) for place, own in signals]
        for place, own, years in held:
            if 1 < years < self.count:
                way = f"set time.years = {years}, or give more years"
                raise self._too_short(place, own, "", way)
        weather = [(place, own, years) for place, own, years in held if _is_weather(place, own)]
        if self.count == 1 or any(years > 1 for _, _, years in weather):
            return
        if weather and any(years > 1 for _, _, years in held):
            way = 'give it as many, as in file = ["2018.csv", "2019.csv"], or remove time.years'
            raise self._too_short(*weather[0][:2], "", way)
        if all(years <= 1 for _, _, years in held):
            notices.append(
                f"time.years is {self.count}, but no series is longer than a year, so every year "
                "has the same weather and their spread says nothing of risk."
            )

    def _too_short(self, place: str, signal: Signal, since: str, way: str) -> InputError:
        span = f"{signal.hours / min(YEAR_HOURS):.2g} year{'s' * (signal.hours > 9200)}"
        if signal.start is not None and not signal.typical:
            span = (
                f"{when(signal.start)} to {when(signal.start + pd.Timedelta(hours=signal.hours))}"
            )
        message = f"covers {span}; expected the {self.count} years of time.years{since}, so {way}"
        return InputError(Fault(place, message))


def _site_zone(signals: Signals) -> dt.tzinfo | None:
    """The load's, or a price's. Weather keeps standard time or UTC, and so is a poor guide."""
    ordered = sorted(signals, key=lambda item: item[0] != "parameters.load")
    zones = (own.start.tz for place, own in ordered if own.start and not _is_weather(place, own))
    return next((zone for zone in zones if zone and str(zone) != "UTC"), None)


def _as_one_year(signal: Signal) -> Signal:
    """Several made-up years fit any dates, as one typical year does."""
    if not (signal.typical and signal.step_minutes and yearly.whole_years(signal) > 1):
        return signal
    return replace(
        signal, values=signal.values[: round(min(YEAR_HOURS) * 60 / signal.step_minutes)]
    )
