"""A site's weather beside the sun's position: what falls on the panels."""

from typing import TYPE_CHECKING

import numpy as np

from gridfront.models.renewables.parameters import Pv, Weather
from gridfront.sdk import Fault, Floats, InputError, TimeAxis

if TYPE_CHECKING:
    import pandas as pd

_LONGEST_STEP_MINUTES = 60


def measured(weather: Weather) -> Floats:
    given = weather.poa_global if weather.ghi is None else weather.ghi
    assert given is not None
    return given


def on_plane(pv: Pv, weather: Weather, time: TimeAxis) -> Floats:
    """Hay and Davies' transposition."""
    given = measured(weather)
    if weather.ghi is None and pv.tilt_deg is not None:
        raise InputError(Fault("tilt_deg", "needs ghi; this weather is on its own plane already"))
    if not pv.tilt_deg:
        return given
    if needed := lacking(weather, time):
        raise InputError(Fault("tilt_deg", f"needs {needed}"))
    from pvlib import irradiance, solarposition

    moments = instants(weather, time)
    sun = solarposition.get_solarposition(moments, weather.latitude, weather.longitude)
    zenith, azimuth = sun["apparent_zenith"].to_numpy(), sun["azimuth"].to_numpy()
    dni, dhi = weather.dni, weather.dhi
    if dni is None or dhi is None:
        split = irradiance.erbs(given, sun["zenith"].to_numpy(), moments.day_of_year.to_numpy())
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
        dni_extra=irradiance.get_extra_radiation(moments).to_numpy(),
        albedo=pv.albedo,
        model="haydavies",
    )
    return np.asarray(plane["poa_global"], dtype=np.float64)


def lacking(weather: Weather, time: TimeAxis) -> str:
    """What is missing to place the sun."""
    if weather.latitude is None or weather.longitude is None:
        return "the weather's latitude and longitude; give them beside its file"
    if not time.timezone:
        return "time.start and time.timezone to place the sun"
    if time.step_minutes > _LONGEST_STEP_MINUTES:
        return f"steps of at most {_LONGEST_STEP_MINUTES} minutes to follow the sun"
    return ""


def instants(weather: Weather, time: TimeAxis) -> "pd.DatetimeIndex":
    """When each step's irradiance holds."""
    import pandas as pd

    edges = pd.DatetimeIndex(time.edges(), tz="UTC")
    return edges[:-1] + pd.Timedelta(minutes=time.step_minutes / 2 + weather.offset_minutes)
