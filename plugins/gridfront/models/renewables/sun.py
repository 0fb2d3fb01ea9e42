"""A site's weather beside the sun's position: what falls on the panels."""

from typing import TYPE_CHECKING

import numpy as np

from gridfront.models.renewables.parameters import Pv, Weather
from gridfront.sdk import Fault, Floats, InputError, TimeAxis

if TYPE_CHECKING:
    import pandas as pd

_LONGEST_STEP_MINUTES = 60
_CHECKED_STEPS = 2000
# The sun is this far down at the middle of a step only if all of that step is dark.
_NIGHT_DEG = -12
# A clock that is wrong by some three hours puts this share of the sunshine into the night.
_MOST_AT_NIGHT = 0.05
# Up to this it may be a sensor's offset, which in a night alone is all the light there is.
_OFFSET_W_M2 = 50


def on_plane(pv: Pv, weather: Weather, time: TimeAxis) -> Floats:
    """Hay and Davies' transposition, with the sun's position at the middle of each step."""
    given = weather.poa_global if weather.ghi is None else weather.ghi
    assert given is not None
    if weather.ghi is None and pv.tilt_deg is not None:
        raise InputError(Fault("tilt_deg", "needs ghi; this weather is on its own plane already"))
    if not (lacking := _lacking(weather, time)):
        _check_nights(given, weather, time)
    if not pv.tilt_deg:
        return given
    if lacking:
        raise InputError(Fault("tilt_deg", f"needs {lacking}"))
    from pvlib import irradiance, solarposition

    middles = _middles(time)
    sun = solarposition.get_solarposition(middles, weather.latitude, weather.longitude)
    zenith, azimuth = sun["apparent_zenith"].to_numpy(), sun["azimuth"].to_numpy()
    dni, dhi = weather.dni, weather.dhi
    if dni is None or dhi is None:
        split = irradiance.erbs(given, sun["zenith"].to_numpy(), middles.day_of_year.to_numpy())
        dni, dhi = split["dni"], split["dhi"]
    equator = 180.0 if (weather.latitude or 0) >= 0 else 0.0
    plane = irradiance.get_total_irradiance(
        surface_tilt=pv.tilt_deg,
        surface_azimuth=equator if pv.azimuth_deg is None else pv.azimuth_deg,
        solar_zenith=zenith,
        solar_azimuth=azimuth,
        dni=dni,
        ghi=given,
        dhi=dhi,
        dni_extra=irradiance.get_extra_radiation(middles).to_numpy(),
        albedo=pv.albedo,
        model="haydavies",
    )
    return np.asarray(plane["poa_global"], dtype=np.float64)


def _lacking(weather: Weather, time: TimeAxis) -> str:
    """What is missing to place the sun."""
    if weather.latitude is None or weather.longitude is None:
        return "the weather's latitude and longitude; give them beside its file"
    if not time.timezone:
        return "time.start and time.timezone to place the sun"
    if time.step_minutes > _LONGEST_STEP_MINUTES:
        return f"steps of at most {_LONGEST_STEP_MINUTES} minutes to follow the sun"
    return ""


def _check_nights(irradiance: Floats, weather: Weather, time: TimeAxis) -> None:
    """Sunshine at night means a wrong zone or longitude, and would stand in for a battery."""
    from pvlib import solarposition

    # Drawn, since a fixed stride could meet the same hour of every day.
    steps = np.sort(np.random.default_rng(0).permutation(time.steps)[:_CHECKED_STEPS])
    sun = solarposition.ephemeris(_middles(time)[steps], weather.latitude, weather.longitude)
    light = np.maximum(irradiance[steps], 0)
    at_night = light * (sun["elevation"].to_numpy() < _NIGHT_DEG)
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


def _middles(time: TimeAxis) -> "pd.DatetimeIndex":
    import pandas as pd

    edges = pd.DatetimeIndex(time.edges(), tz="UTC")
    return edges[:-1] + pd.Timedelta(minutes=time.step_minutes / 2)
