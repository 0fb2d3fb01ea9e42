from importlib import resources

import numpy as np
import pandas as pd
import pvlib
import pytest
from pytest import approx

from gridfront.client import InputError
from tests.models.sizing.systems import explain, source


def output(client, time=None, **keys):
    """In kW, of one unit of 100 kW."""
    return explain(client, time, renewables=[source("s", **keys)]).tables["operation"]["s_kw"]


def test_pv_follows_equation_1(client):
    found = output(client, type="pv", irradiance=[800, 0, -2], temp_air=20, efficiency=0.95)
    assert found.tolist() == approx([0.95 * 80 * (1 - 0.0037 * (20 + 0.0256 * 800 - 25)), 0, 0])


def test_tilted_pv_matches_pvlib_on_its_own_file(client):
    weather, site = pvlib.iotools.read_tmy3(resources.files("pvlib") / "data/703165TY.csv", 2025)
    weather.index -= pd.Timedelta(minutes=30)
    sun = pvlib.solarposition.get_solarposition(weather.index, site["latitude"], site["longitude"])
    plane = pvlib.irradiance.get_total_irradiance(
        40, 180, sun["apparent_zenith"], sun["azimuth"], weather["dni"], weather["ghi"],
        weather["dhi"], pvlib.irradiance.get_extra_radiation(weather.index), albedo=0.2,
        model="haydavies",
    )["poa_global"]  # fmt: skip
    cell = pvlib.temperature.ross(plane, weather["temp_air"], k=0.0256)
    expected = pvlib.pvsystem.pvwatts_dc(plane, cell, 100, -0.0037)
    found = output(client, type="pv", weather={"sample": "sand-point"}, tilt_deg=40)
    assert found.to_numpy() == approx(expected.to_numpy(), abs=1e-6)


def test_wind_is_linear_to_its_rated_speed_and_stops_at_cut_out(client):
    cuts = {"type": "wind", "cut_in_m_s": 3, "rated_m_s": 13, "cut_out_m_s": 25}
    assert output(client, speed=[2, 8, 13, 24.9, 25], **cuts).tolist() == [0, 50, 100, 100, 0]
    raised = output(client, speed=[4], hub_height_m=160, shear_exponent=0.25, **cuts)
    assert raised.tolist() == approx([50])


def test_a_power_curve_is_interpolated(client):
    curve = {"speed_m_s": [3, 5, 20], "power_kw": [0, 40, 100]}
    assert output(client, type="wind", speed=[1, 4, 21], power_curve=curve).tolist() == [0, 20, 0]


def test_tidal_power_is_cubic_in_either_direction(client):
    cuts = {"type": "tidal", "cut_in_m_s": 0.7, "cut_out_m_s": 5}
    found = output(client, speed=[0.5, 1, -1, 3, 5], rated_m_s=2, **cuts)
    assert found.tolist() == [0, 12.5, 12.5, 100, 0]
    rotor = output(client, speed=[1, 4], rotor_diameter_m=10, power_coefficient=0.4, **cuts)
    assert rotor.tolist() == approx([0.5 * 0.4 * 1025 * np.pi * 25 / 1000, 100])


def test_the_harmonic_tide_has_springs_and_neaps(client):
    keys = {"type": "tidal", "cut_in_m_s": 0, "rated_m_s": 4, "cut_out_m_s": 5}
    keys["tide"] = {"spring_m_s": 3, "neap_m_s": 1}
    fine = output(client, {"step_minutes": 5, "steps": 12 * 360}, **keys)
    speed = 4 * np.cbrt(fine.to_numpy() / 100)
    assert speed[: 12 * 6].argmax() / 12 == approx(12.42 / 4, abs=0.1)
    assert speed.max() == approx(3, abs=0.01)
    assert speed[12 * 174 : 12 * 180].max() == approx(1, abs=0.01)
    assert output(client, {"steps": 360}, **keys).mean() == approx(fine.mean())


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        (
            {"type": "pv", "irradiance": [0.8], "temp_air": 9},
            "irradiance peaks at 0.8; expected W/m2",
        ),
        (
            {"type": "pv", "irradiance": [800], "temp_air": 290},
            "temp_air is 290; expected at most 70",
        ),
        ({"output": [850]}, r"output\[0\] is 850; expected at most 2 kW/kW"),
        ({"type": "wind", "speed": 5}, "s.rated_m_s is missing; give it or power_curve"),
        ({"type": "solar"}, "s.type is 'solar'; expected one of pv, wind, tidal, profile"),
    ],
)
def test_implausible_sources_are_refused(client, keys, words):
    with pytest.raises(InputError, match=words):
        output(client, **keys)
