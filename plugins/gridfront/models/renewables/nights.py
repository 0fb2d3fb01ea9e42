"""Sunshine at night would stand in for a battery, so it is refused."""

import numpy as np

from gridfront.models.renewables import sun
from gridfront.models.renewables.parameters import Weather
from gridfront.sdk import Fault, Floats, InputError, TimeAxis

# Irradiance up to this share of its peak counts as dark, since it may be a sensor's offset.
_DARK = 0.05
# The midnight sun is brighter than that on fewer of a year's days, wherever people live.
_MOST_BRIGHT_DAYS = 0.4
# Beyond this sum of latitude and declination, the sun sets little or not at all.
_MIDNIGHT_SUN_DEG = 88
_BRIGHTEST_MONTH_W_M2 = 450
_MONTHLY = (
    "For monthly means, write weather = { monthly = [12 values in kWh/m2/day], temp_air = [12 "
    "values], latitude = ..., longitude = ... }"
)

_CHECKED_STEPS = 2000
# The sun is this far down at the middle of a step only if all of that step is dark.
_NIGHT_DEG = -12
# A clock that is wrong by some three hours puts this share of the sunshine into the night.
_MOST_AT_NIGHT = 0.05
# Up to this it may be a sensor's offset, which in a night alone is all the light there is.
_OFFSET_W_M2 = 50


def check(irradiance: Floats, weather: Weather | None, time: TimeAxis) -> None:
    place, latitude = ("weather", weather.latitude) if weather else ("irradiance", None)
    if why := _never_dark(irradiance, latitude, time):
        way = _MONTHLY
        if time.step_hours > 6:
            way += ", and leave time.step_minutes at 60 or less"
        elif latitude is None and np.ptp(irradiance) > 0 and 24 <= time.hours < 8760:
            way += ". For a midnight sun, give the hours as a weather with its latitude"
        raise InputError(Fault(place, f"{why}, so the sun would never set. {way}"))
    if weather and not sun.lacking(weather, time):
        _check_clock(irradiance, weather, time)


def _never_dark(irradiance: Floats, latitude: float | None, time: TimeAxis) -> str:
    """What shows that it has no nights, if anything does."""
    if time.hours < 24:
        from_midnight = time.start is None or time.start.hour == 0
        are_means = irradiance.min() > 0 and irradiance.max() < _BRIGHTEST_MONTH_W_M2
        return "has 12 values and none is 0" * bool(
            time.steps == 12 and from_midnight and are_means
        )
    days = (np.arange(time.steps) * time.step_hours // 24).astype(np.intp)
    firsts = np.flatnonzero(np.diff(days, prepend=-1))
    # A last day that is cut short may end before its night.
    whole = days[firsts] < time.hours // 24
    least = np.minimum.reduceat(irradiance, firsts)[whole]
    bright = least > _DARK * max(irradiance.max(), 0)
    if latitude is not None:
        ordinals = days[firsts][whole] + (time.start.timetuple().tm_yday if time.start else 1)
        declination = -23.45 * np.cos(2 * np.pi * (ordinals + 10) / 365.25)
        bright &= np.abs(latitude + declination) < _MIDNIGHT_SUN_DEG
    if bright.mean() <= _MOST_BRIGHT_DAYS:
        is_polar = abs(latitude or 0) > (85 if time.hours >= 8760 else 66)
        return "has no hour that is darker than the others" * (
            not is_polar and _is_even(irradiance, time)
        )
    if bright.all():
        return f"is never below {least.min():.3g} W/m2"
    return f"is never dark on {bright.mean():.0%} of its days"


def _is_even(irradiance: Floats, time: TimeAxis) -> bool:
    """Whether its mean day is flat, as under random or seasonal values that ignore the clock."""
    hours = (np.arange(time.steps) * time.step_hours % 24).astype(np.intp)
    counts = np.bincount(hours)
    means = np.bincount(hours, irradiance)[counts > 0] / counts[counts > 0]
    return bool(means.min() > means.max() / 2 and irradiance.max() > _OFFSET_W_M2)


def _check_clock(irradiance: Floats, weather: Weather, time: TimeAxis) -> None:
    """Sunshine while the sun is down means a wrong zone or longitude."""
    from pvlib import solarposition

    # Drawn, since a fixed stride could meet the same hour of every day.
    steps = np.sort(np.random.default_rng(0).permutation(time.steps)[:_CHECKED_STEPS])
    instants = sun.instants(weather, time)[steps]
    position = solarposition.ephemeris(instants, weather.latitude, weather.longitude)
    light = np.maximum(irradiance[steps], 0)
    at_night = light * (position["elevation"].to_numpy() < _NIGHT_DEG)
    if at_night.sum() > _MOST_AT_NIGHT * light.sum() and at_night.max() > _OFFSET_W_M2:
        share, when = at_night.sum() / light.sum(), time.describe(int(steps[at_night.argmax()]))
        raise InputError(
            Fault(
                "weather",
                f"has {share:.0%} of its sunshine while the sun is down at latitude "
                f"{weather.latitude:g} and longitude {weather.longitude:g}, such as "
                f"{at_night.max():.0f} W/m2 in {when}; check its timezone, and that west is a "
                "negative longitude",
            )
        )
