"""Hourly irradiance from monthly means, after Graham and Hollands (Solar Energy 44, 1990).

Clearness is the share of the radiation above the atmosphere that reaches the ground. A month's mean
gives the distribution of its days' clearness, and a day's clearness that of its hours.
"""

from typing import NamedTuple

import numpy as np

from gridfront.inputs.synthetic.year import (
    MONTH_OF_DAY,
    MONTH_OF_HOUR,
    means,
    persistent,
    quantiles,
)
from gridfront.sdk import Floats, Indices

CLEAREST = 0.85
"""No month is clearer. The Atacama's reach 0.8."""

_DAY_OF_HOUR = np.repeat(np.arange(365), 24)
_SAMPLES_AN_HOUR = 6
_DAY_CORRELATION, _HOUR_CORRELATION = 0.35, 0.54
_OVERCAST, _CLOUDLESS, _CLEAREST_HOUR = 0.13, 0.75, 0.85
# The standard deviation of a month's days, as a share of the most that their range allows. Where
# clouds come as showers, most days have some. Where they come as fronts, a day is clear or grey,
# most of all in months of middling clearness.
_SHOWERS, _FRONTS = 0.43, ((0.36, 0.48, 0.65), (0.46, 0.68, 0.48))
_FRONTS_BY_LATITUDE = ((25, 42), (0, 1))
# The cosine of the zenith angle at which twilight ends, 6 degrees below the horizon.
_DUSK = -0.1


class Sky(NamedTuple):
    """Arrays are by hour of the year."""

    latitude: float
    above_w_m2: Floats
    """On a horizontal plane above the atmosphere, with a little for twilight."""
    cosine: Floats
    """Of the sun's zenith angle."""
    solar_hour: Floats


def sky(latitude: float, longitude: float, utc_offset_hours: float) -> Sky:
    from pvlib import irradiance, solarposition

    hours = (np.arange(8760 * _SAMPLES_AN_HOUR) + 0.5) / _SAMPLES_AN_HOUR
    days = (hours - utc_offset_hours) / 24 + 0.5
    solar = hours + longitude / 15 - utc_offset_hours
    solar += solarposition.equation_of_time_spencer71(days) / 60
    zenith = solarposition.solar_zenith_analytical(
        np.radians(latitude),
        np.radians(15 * (solar % 24 - 12)),
        solarposition.declination_spencer71(days),
    )
    cosine = np.cos(zenith)
    # Without twilight, the weeks beside a polar night could not hold what is measured in them.
    lit = np.maximum(cosine, 0.05 * np.maximum(cosine - _DUSK, 0))
    above = lit * irradiance.get_extra_radiation(days)
    return Sky(latitude, *(own.reshape(8760, -1).mean(axis=1) for own in (above, cosine, solar)))


def most_kwh_m2(sky: Sky) -> Floats:
    """A mean day's radiation above the atmosphere, by month."""
    return means(sky.above_w_m2, MONTH_OF_HOUR) * 0.024


def hours(monthly_kwh_m2: Floats, sky: Sky, seed: int) -> tuple[Floats, Floats]:
    """Global horizontal irradiance by hour, in W/m2, and clearness by day."""
    by_day, by_hour = np.random.default_rng([seed, 2]).spawn(2)
    most, above = most_kwh_m2(sky), means(sky.above_w_m2, _DAY_OF_HOUR)
    month = np.divide(monthly_kwh_m2, most, out=np.zeros(12), where=most > 0)
    places = quantiles(persistent(by_day, 365, _DAY_CORRELATION), MONTH_OF_DAY)
    day = _daily(month, sky.latitude, places)
    day = _keeping(month, day, above, MONTH_OF_DAY, CLEAREST)
    hour = _hourly(day[_DAY_OF_HOUR], sky.cosine, persistent(by_hour, 8760, _HOUR_CORRELATION))
    hour = _keeping(day, hour, sky.above_w_m2, _DAY_OF_HOUR, _CLEAREST_HOUR)
    return hour * sky.above_w_m2, day


def _daily(month: Floats, latitude: float, places: Floats) -> Floats:
    """A beta distribution from overcast to cloudless, with the month's mean.

    Its spread is fitted to real years. The classic distributions of Liu and Jordan's kind have up
    to three times their number of dull days, and so ask for too much battery and fuel.
    """
    from scipy.special import betaincinv

    low, high = np.minimum(_OVERCAST, month / 2), np.maximum(_CLOUDLESS, month + 0.05)
    mean = np.maximum((month - low) / (high - low), 1e-3)
    fronts = np.interp(abs(latitude), *_FRONTS_BY_LATITUDE)
    size = (fronts * np.interp(month, *_FRONTS) + (1 - fronts) * _SHOWERS) ** -2 - 1
    shares = betaincinv((mean * size)[MONTH_OF_DAY], ((1 - mean) * size)[MONTH_OF_DAY], places)
    return np.asarray(low[MONTH_OF_DAY] + (high - low)[MONTH_OF_DAY] * shares)


def _hourly(day: Floats, cosine: Floats, noise: Floats) -> Floats:
    """A trend that falls as the air mass grows, and clouds that matter most on middling days."""
    day = np.maximum(day, 1e-3)
    air_mass = 1 / np.maximum(cosine, 0.05)
    trend = day - 1.167 * day**3 * (1 - day)
    trend += 0.979 * (1 - day) * np.exp(-1.141 * (1 - day) / day * air_mass)
    spread = 0.16 * np.sin(np.pi * np.minimum(day / 0.9, 1))
    return np.asarray(np.clip(trend + spread * noise, 0.2 * trend, _CLEAREST_HOUR))


def _keeping(wanted: Floats, parts: Floats, above: Floats, groups: Indices, most: float) -> Floats:
    """The parts' clearness, moved so that each group has the wanted one. None passes `most`."""
    total = np.bincount(groups, above)
    own = np.divide(np.bincount(groups, parts * above), total, out=wanted.copy(), where=total > 0)
    scaled = parts * np.divide(wanted, own, out=np.zeros(len(own)), where=own > 0)[groups]
    scaled = np.minimum(scaled, most)
    # What the cap took goes to the other parts, by the room that they have.
    lost = wanted * total - np.bincount(groups, scaled * above)
    room = np.bincount(groups, (most - scaled) * above)
    share = np.divide(lost, room, out=np.zeros(len(room)), where=room > 0)
    return np.maximum(scaled + (most - scaled) * share[groups], 0)
