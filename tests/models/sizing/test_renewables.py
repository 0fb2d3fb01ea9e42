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


def test_a_cubic_curve_gives_the_usual_capacity_factor(client):
    cuts = {"type": "wind", "cut_in_m_s": 3, "rated_m_s": 12, "cut_out_m_s": 25}
    assert output(client, speed=[7.5], curve_shape="cubic", **cuts)[0] == approx(23.2, abs=0.05)
    rayleigh = {"monthly": [7] * 12}
    assert output(client, speed=rayleigh, curve_shape="cubic", **cuts).mean() == approx(
        29.3, abs=0.1
    )
    assert output(client, speed=rayleigh, **cuts).mean() == approx(43.5, abs=0.1)


@pytest.mark.parametrize(
    ("keys", "default"),
    [
        ({"type": "pv", "irradiance": [800], "temp_air": 9}, {"efficiency": 1}),
        (
            {"type": "wind", "speed": 5, "cut_in_m_s": 3, "rated_m_s": 12, "cut_out_m_s": 25},
            {"curve_shape": "linear"},
        ),
    ],
)
def test_a_flattering_default_gets_a_notice_that_names_its_key(client, keys, default):
    left, stated = (explain(client, renewables=[source(**keys, **own)]) for own in ({}, default))
    assert left.scores.equals(stated.scores)
    (notice,) = set(left.notices) - set(stated.notices)
    assert f"Set its {min(default)}" in notice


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


@pytest.fixture
def brisbane(tmp_path):
    """Two clear days, in UTC, in a file that says neither that nor where it is."""
    hours = pd.date_range("2025-03-01", periods=48, freq="h", tz="UTC")
    ghi = pvlib.location.Location(-27, 153).get_clearsky(hours + pd.Timedelta("30min"), "haurwitz")
    columns = {"GHI (W/m2)": ghi["ghi"].to_numpy(), "Temperature (C)": 25}
    pd.DataFrame(columns, hours.tz_localize(None).rename("time")).to_csv(tmp_path / "w.csv")
    return {"file": str(tmp_path / "w.csv"), "latitude": -27, "longitude": 153, "timezone": "UTC"}


def test_a_position_beside_the_file_lets_panels_tilt(client, brisbane):
    north = output(client, type="pv", weather=brisbane, tilt_deg=30)
    south = output(client, type="pv", weather=brisbane, tilt_deg=30, azimuth_deg=180)
    assert north.sum() > output(client, type="pv", weather=brisbane).sum() > south.sum()
    with pytest.raises(InputError, match="longitude; give them beside its file"):
        output(client, type="pv", weather={"file": brisbane["file"]}, tilt_deg=30)


@pytest.mark.parametrize("slip", [{"timezone": "Australia/Brisbane"}, {"longitude": -153}])
def test_sunshine_at_night_is_refused(client, brisbane, slip):
    with pytest.raises(
        InputError, match=r"s\.weather has \d+% of its sunshine while the sun is down"
    ):
        output(client, type="pv", weather=brisbane | slip)


def test_daily_sunshine_is_not_held_through_the_night(client, tmp_path):
    (path := tmp_path / "w.csv").write_text(
        "Date,GHI (kWh/m2/day),Temperature (C),Wind speed (m/s)\n"
        + "".join(f"2025-01-{day},4.8,25,8\n" for day in (13, 14, 15)),
        "utf-8",
    )
    weather = {"file": str(path)}
    with pytest.raises(InputError, match="1440 minutes, so the sun would shine all night"):
        output(client, type="pv", weather=weather)
    cuts = {"cut_in_m_s": 3, "rated_m_s": 13, "cut_out_m_s": 25}
    assert output(client, type="wind", speed=weather, **cuts).tolist() == [50] * 72
    with pytest.raises(InputError, match=r"never set\. For monthly means, .* at 60 or less"):
        output(client, {"step_minutes": 1440}, type="pv", weather=weather)
    parts = [source(type="wind", speed=weather, **cuts)]
    daily = explain(client, {"step_minutes": 1440}, renewables=parts)
    assert "Steps of 24 hours hide peaks and nights" in " ".join(daily.notices)


def test_scale_multiplies_a_weathers_sun_and_wind_but_not_its_temperature(client):
    sample, keys = {"sample": "sand-point"}, {"type": "pv", "heating_c_per_w_m2": 0}
    half = sample | {"scale": 0.5}
    whole = output(client, weather=sample, **keys).to_numpy()
    assert output(client, weather=half, **keys).to_numpy() == approx(whole / 2)
    wind = {"type": "wind", "cut_in_m_s": 0, "rated_m_s": 50, "cut_out_m_s": 60}
    whole = output(client, speed=sample, **wind).to_numpy()
    assert output(client, speed=half, **wind).to_numpy() == approx(whole / 2)
    with pytest.raises(InputError, match="weather is one column; expected a table"):
        output(client, type="pv", weather=half | {"column": "ghi"})
