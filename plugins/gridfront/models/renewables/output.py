"""From weather and tide to the output of one kW of rated power."""

import math

import numpy as np

from gridfront.models.renewables import nights, sun
from gridfront.models.renewables.parameters import (
    Pv,
    Renewable,
    Tidal,
    Tide,
    Turbine,
    Wind,
)
from gridfront.sdk import Fault, Floats, InputError, TimeAxis

_TIDE_SAMPLE_MINUTES = 5


def output_per_kw(source: Renewable, time: TimeAxis) -> Floats:
    """What reaches the bus at each step, in kW per kW of rated power."""
    match source.type:
        case "pv":
            output = _pv(source, time)
        case "wind":
            output = _wind(source)
        case "tidal":
            output = _tidal(source, time)
        case "profile":
            output = source.output
    return output * source.efficiency


def _pv(pv: Pv, time: TimeAxis) -> Floats:
    """Eq. 1, with the irradiance of its heating term in W/m2."""
    irradiance, temp_air = pv.irradiance, pv.temp_air
    if pv.weather is not None:
        nights.check(sun.measured(pv.weather), pv.weather, time)
        irradiance = sun.on_plane(pv, pv.weather, time)
        temp_air = pv.weather.temp_air if temp_air is None else temp_air
    else:
        assert irradiance is not None
        nights.check(irradiance, None, time)
    if temp_air is None:
        raise InputError(Fault("weather.temp_air", "is missing"))
    irradiance = np.maximum(irradiance, 0)  # sensors read a little below zero at night
    cell = temp_air + pv.heating_c_per_w_m2 * irradiance
    return np.maximum(irradiance / 1000 * (1 + pv.temperature_coefficient_per_c * (cell - 25)), 0)


def _wind(wind: Wind) -> Floats:
    """Eqs. 2 and 3, at the hub's height."""
    speed = wind.speed
    if wind.hub_height_m is not None:
        speed = speed * (wind.hub_height_m / wind.measured_height_m) ** wind.shear_exponent
    if wind.rated_m_s is None or wind.cut_in_m_s is None:
        return _from_curve(wind, speed)
    power = 3 if wind.curve_shape == "cubic" else 1
    low, high = wind.cut_in_m_s**power, wind.rated_m_s**power
    return _within_cuts(wind, speed, (speed**power - low) / (high - low))


def _tidal(tidal: Tidal, time: TimeAxis) -> Floats:
    if tidal.tide is None:
        assert tidal.speed is not None
        return _tidal_power(tidal, np.abs(tidal.speed))
    # Power goes with the cube of the current, so average the power within a step, not the current.
    samples = math.ceil(time.step_minutes / _TIDE_SAMPLE_MINUTES)
    total = np.zeros(time.steps)
    for sample in range(samples):
        hours = (np.arange(time.steps) + (sample + 0.5) / samples) * time.step_hours
        total += _tidal_power(tidal, np.abs(_current(tidal.tide, hours)))
    return total / samples


def _current(tide: Tide, hours: Floats) -> Floats:
    """Eq. 5, with the cosine that its print lost."""
    mean = (tide.spring_m_s + tide.neap_m_s) / 2
    swing = (tide.spring_m_s - tide.neap_m_s) / (tide.spring_m_s + tide.neap_m_s)
    envelope = mean * (1 + swing * np.cos(2 * np.pi * hours / tide.spring_period_hours))
    return envelope * np.sin(2 * np.pi * hours / tide.period_hours)


def _tidal_power(tidal: Tidal, speed: Floats) -> Floats:
    if tidal.rated_m_s is not None:
        return _within_cuts(tidal, speed, (speed / tidal.rated_m_s) ** 3)
    if tidal.rotor_diameter_m is None or tidal.power_coefficient is None:
        return _from_curve(tidal, speed)
    area_m2 = math.pi * tidal.rotor_diameter_m**2 / 4
    power_kw = 0.5 * tidal.power_coefficient * tidal.density_kg_m3 * area_m2 * speed**3 / 1000
    return _within_cuts(tidal, speed, power_kw / tidal.unit_kw)  # Eq. 4


def _within_cuts(turbine: Turbine, speed: Floats, share: Floats) -> Floats:
    running = (speed >= (turbine.cut_in_m_s or 0)) & (speed < (turbine.cut_out_m_s or np.inf))
    return np.where(running, np.minimum(share, 1), 0.0)


def _from_curve(turbine: Turbine, speed: Floats) -> Floats:
    curve = turbine.power_curve
    assert curve is not None
    return np.interp(speed, curve.speed_m_s, curve.power_kw, left=0, right=0) / turbine.unit_kw
