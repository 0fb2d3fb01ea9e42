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
_DULLEST_DAY, _CLEAREST_HOUR = 0.05, 0.9
# The cosine of the zenith angle at which twilight ends, 6 degrees below the horizon.
_DUSK = -0.1


class Sky(NamedTuple):
    """By hour of the year."""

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
    return Sky(*(own.reshape(8760, -1).mean(axis=1) for own in (above, cosine, solar)))


def most_kwh_m2(sky: Sky) -> Floats:
    """A mean day's radiation above the atmosphere, by month."""
    return means(sky.above_w_m2, MONTH_OF_HOUR) * 0.024


def hours(monthly_kwh_m2: Floats, sky: Sky, seed: int) -> tuple[Floats, Floats]:
    """Global horizontal irradiance by hour, in W/m2, and clearness by day."""
    by_day, by_hour = np.random.default_rng([seed, 2]).spawn(2)
    most, above = most_kwh_m2(sky), means(sky.above_w_m2, _DAY_OF_HOUR)
    month = np.divide(monthly_kwh_m2, most, out=np.zeros(12), where=most > 0)
    places = quantiles(persistent(by_day, 365, _DAY_CORRELATION), MONTH_OF_DAY)
    day = _daily(month, places)
    day = _keeping(month, day, above, MONTH_OF_DAY, CLEAREST)
    hour = _hourly(day[_DAY_OF_HOUR], sky.cosine, persistent(by_hour, 8760, _HOUR_CORRELATION))
    hour = _keeping(day, hour, sky.above_w_m2, _DAY_OF_HOUR, _CLEAREST_HOUR)
    return hour * sky.above_w_m2, day


def _daily(month: Floats, places: Floats) -> Floats:
    """Bendt, Collares-Pereira and Rabl's distribution (Solar Energy 27, 1981): an exponential
    density up to Hollands and Huget's clearest day, with the month's mean."""
    low = np.minimum(_DULLEST_DAY, month / 2)[:, None]
    high = 0.6313 + 0.267 * month - 11.9 * (np.maximum(month, 0.25) - 0.75) ** 8
    high = np.maximum(high, month + 0.03)[:, None]
    # On the range from 0 to 1, the density exp(rate x) has these means. No rate is 0.
    rates = np.linspace(-60, 60, 2400)
    rate = np.interp(
        (month[:, None] - low) / (high - low), 1 / -np.expm1(-rates) - 1 / rates, rates
    )
    rate = np.where(np.abs(rate) < 1e-6, 1e-6, rate)
    low, high, rate = (own[MONTH_OF_DAY, 0] for own in (low, high, rate))
    return np.asarray(low + (high - low) * np.log1p(places * np.expm1(rate)) / rate)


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
