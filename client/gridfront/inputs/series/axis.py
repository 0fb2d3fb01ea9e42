"""Settles a study's one time axis from its ``[time]`` table and its signals."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from gridfront.inputs.series import local_clock
from gridfront.inputs.series.signal import Signal
from gridfront.sdk import Fault, InputError
from gridfront.sdk.limits import MAX_STEPS
from gridfront.sdk.time_axis import (
    COMMON_YEAR,
    LEAP_YEAR,
    YEAR_HOURS,
    TimeSettings,
    whole_year_step,
)


@dataclass(frozen=True)
class Axis:
    start: pd.Timestamp | None
    step_minutes: float | None
    """None where nothing says. The evaluator then settles it, with a notice."""
    steps: int
    stated: bool
    """Whether the study itself picks the period, so that longer series may be cut to it."""
    origin: str
    """The place of the series, or the key, that gave the length."""

    @property
    def minutes(self) -> float:
        return self.step_minutes or whole_year_step(self.steps) or 60.0

    @property
    def is_year_or_more(self) -> bool:
        return self.steps * self.minutes >= 60 * min(YEAR_HOURS)


def settle(
    settings: TimeSettings,
    signals: Sequence[tuple[str, Signal]],
    profiles: bool,
    day_steps: Sequence[float],
    days: bool,
    lead: str | None = None,
) -> Axis:
    """What ``[time]`` leaves open: the period comes from the load or the first series with real
    dates, else from the first undated one, else it is a year. The step is the finest of the
    series'.

    `profiles` and `days` say whether there are any, since they follow the local clock. `lead` is
    the place of a series that comes before the load.
    """
    dated = [(place, s) for place, s in signals if s.start is not None and not s.is_any_year]
    dated.sort(key=lambda item: (item[0] != (lead or "parameters.load"), item[1].is_sampled))
    undated = [(place, s) for place, s in signals if s.start is None]
    steps = [s.step_minutes for _, s in signals if s.step_minutes and not s.is_sampled]
    steps = steps or [s.step_minutes for _, s in signals if s.step_minutes]
    steps += day_steps if steps or not signals else ()
    minutes = settings.step_minutes or min(steps, default=None)

    clocked = profiles or days or any(s.lacks_zone for _, s in signals)
    zone = local_clock.site_zone([s for _, s in dated + list(signals)])
    start = pd.Timestamp(given) if (given := settings.zoned_start()) else None
    if start is None and dated:
        start = dated[0][1].start
    elif start is None and (profiles or len(undated) < len(signals)):
        leap = any(signal.hours == max(YEAR_HOURS) for _, signal in undated[:1] or signals)
        start = pd.Timestamp(LEAP_YEAR if leap else COMMON_YEAR, 1, 1, tz=settings.timezone)
    if start is not None and start.tz is None and zone:
        # It keeps the clock of the series that gives the period.
        hours = dated[0][1].hours * dated[0][1].lacks_zone if dated else min(YEAR_HOURS)
        start = local_clock.localised(start, hours, zone)
    elif start is not None and zone and (given or clocked):
        start = start.tz_convert(zone)
    if start is not None and settings.timezone:
        start = start.tz_convert(settings.timezone)

    if settings.steps:
        count, origin = settings.steps, "time.steps"
    elif dated:
        origin, count = dated[0][0], _steps_left(dated[0][1], start, minutes or 60)
        origin = f"time.start and the length of {origin}" if given else origin
    elif undated:
        origin, count = undated[0][0], len(undated[0][1].values)
        if minutes and (hours := undated[0][1].hours):
            count = max(1, math.floor(hours * 60 / minutes + 1e-9))
    else:
        assert start is not None
        minutes = minutes or 60
        year = start + pd.DateOffset(years=1) - start
        origin, count = "one year", math.floor(year / pd.Timedelta(minutes=minutes))
    if count > MAX_STEPS:
        expected = f"expected at most {MAX_STEPS:,}, so set a longer time.step_minutes"
        raise InputError(Fault("time", f"would have {count:,} steps; {expected}"))
    return Axis(start, minutes, count, bool(settings.steps or settings.start), origin)


def _steps_left(signal: Signal, start: pd.Timestamp | None, minutes: float) -> int:
    """The whole steps from `start` to the signal's end, or in all of it if `start` is outside."""
    assert signal.start is not None
    assert start is not None
    length = len(signal.values) * (signal.step_minutes or minutes)
    begins = signal.start if signal.start.tz or not start.tz else None
    skipped = (start - begins if begins else start.tz_localize(None) - signal.start).total_seconds()
    if 0 < skipped / 60 < length:
        length -= skipped / 60
    return max(1, math.floor(length / minutes + 1e-9))
