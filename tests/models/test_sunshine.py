"""When the sun shines: never all night, and where it stood when a value held."""

import numpy as np
import pandas as pd
import pvlib
import pytest
from pytest import approx

from gridfront.client import InputError
from tests.models.sizing.systems import explain, source

MONTHS = [30, 60, 110, 160, 210, 230, 220, 180, 120, 70, 30, 0]
YEAR = pd.date_range("2025", periods=8760, freq="h", tz="UTC")


def pv(client, time=None, **keys):
    keys |= {"type": "pv", "heating_c_per_w_m2": 0, "temperature_coefficient_per_c": 0}
    return explain(client, time, renewables=[source(**keys)]).tables["operation"]["pv_kw"]


@pytest.mark.parametrize(
    "irradiance",
    [
        220,
        [220] * 24,
        [5.5] * 12,
        [*MONTHS[:11], 20],
        {"day": [220] * 24, "step_variability": 0.2},
        {"day": [220] * 24, "step_variability": 0.5},
        np.array(MONTHS)[YEAR.month - 1],
        np.random.default_rng(0).uniform(1, 7, 365),
        pd.Series(np.linspace(100, 300, 8760), YEAR),
    ],
    ids=range(9),
)
@pytest.mark.parametrize("key", ["irradiance", "ghi", "poa_global"])
def test_a_sun_that_never_sets_is_refused(client, irradiance, key):
    keys = {key: irradiance, "temp_air": 25}
    with pytest.raises(
        InputError, match=r"never set\. For monthly means, write weather = { monthly"
    ):
        pv(client, **(keys if key == "irradiance" else {"weather": keys}))


def test_twelve_values_in_a_year_point_to_monthly(client):
    with pytest.raises(InputError, match=r"has 12 values; .* { monthly = \[...\] }"):
        pv(client, {"steps": 8760}, irradiance=MONTHS, temp_air=25)


def test_twelve_hours_of_a_day_are_no_months(client):
    hours = [20, 150, 330, 520, 680, 760, 760, 680, 520, 330, 150, 20]
    assert pv(client, irradiance=hours, temp_air=25).sum() == approx(492)


def test_a_midnight_sun_and_a_sensors_offset_are_no_mistake(client):
    site = pvlib.location.Location(78.2, 15.6)
    ghi = site.get_clearsky(YEAR + pd.Timedelta("30min"), "haurwitz")["ghi"].set_axis(YEAR)
    assert pv(client, irradiance=ghi + 15, temp_air=0).mean() == approx(ghi.mean() / 10 + 1.5)
    june = {"ghi": ghi["2025-06"], "temp_air": 0}
    assert pv(client, weather=june | {"latitude": 78.2, "longitude": 15.6}).min() > 10
    with pytest.raises(InputError, match=r"For a midnight sun, give .* its latitude"):
        pv(client, weather=june)


def shares(yields):
    east, south, west = yields
    return east / south, west / south


def assert_placed(client, weather, hours, site, time=None):
    """`hours` are stamped with the instants at which they hold."""
    sun = pvlib.solarposition.get_solarposition(hours.index, *site)
    expected = [
        pvlib.irradiance.get_total_irradiance(
            40, azimuth, sun["apparent_zenith"], sun["azimuth"], hours["dni"], hours["ghi"],
            hours["dhi"], pvlib.irradiance.get_extra_radiation(hours.index), albedo=0.2,
            model="haydavies",
        )["poa_global"].sum()
        for azimuth in (90, 180, 270)
    ]  # fmt: skip
    found = [pv(client, time, weather=weather, tilt_deg=40, azimuth_deg=a) for a in (90, 180, 270)]
    assert shares([own.sum() for own in found]) == approx(shares(expected), rel=0.015)


@pytest.mark.parametrize("minutes", [15, 30, 60])
def test_nsrdbs_values_hold_at_their_stamps(client, shared, minutes):
    path = shared / "data/weather/nsrdb_psm3_2017_30min.csv"
    hours, site = pvlib.iotools.read_nsrdb_psm4(path)
    position = site["latitude"], site["longitude"]
    assert_placed(client, {"file": str(path)}, hours, position, {"step_minutes": minutes})


def test_pvgis_values_hold_after_their_stamps(client, shared):
    path = shared / "data/weather/pvgis_tmy_45.000_8.000_2005_2023.csv"
    hours, about = pvlib.iotools.read_pvgis_tmy(path)
    hours.index += pd.Timedelta(hours=about["inputs"]["irradiance time offset"])
    assert_placed(client, {"file": str(path)}, hours, (45, 8))


@pytest.mark.parametrize("kind", ["NSRDB", "PVGIS"])
def test_hourly_instants_in_made_up_files(either, tmp_path, kind):
    starts = pd.date_range("2025-01-01", periods=240, freq="h", tz="UTC")
    instants = starts + pd.Timedelta(hours=1 - 0.8239 if kind == "PVGIS" else 0)
    sky = (
        pvlib.location.Location(45, 8, altitude=0).get_clearsky(instants, linke_turbidity=3).round()
    )
    rows = list(zip(starts, sky["ghi"], sky["dni"], sky["dhi"], strict=True))
    if kind == "NSRDB":
        lines = ["Source,Location ID,Latitude,Longitude,Time Zone,Elevation,Local Time Zone"]
        lines += ["NSRDB,1,45,8,0,0,1", "Year,Month,Day,Hour,Minute,GHI,DNI,DHI,Temperature"]
        lines += [f"2025,1,{t.day},{t.hour},0,{g},{n},{d},5" for t, g, n, d in rows]
    else:
        lines = ["LOCATION,unknown,-,unknown,ECMWF/ERA,unknown,45,8,1,0", "DESIGN CONDITIONS,0"]
        lines += ["TYPICAL/EXTREME PERIODS,0", "GROUND TEMPERATURES,0"]
        lines += ["HOLIDAYS/DAYLIGHT SAVING,No,0,0,0", "COMMENTS 1,Made up"]
        lines += ["COMMENTS 2,Irradiance Time Offset (h):-0.8239"]
        lines += ["DATA PERIODS,1,1,Data,Wednesday,1/1,1/10"]
        lines += [
            f"2025,1,{t.day},{t.hour + 1},0,?,5,0,70,101300,0,0,300,{g},{n},{d},0,0,0,0,0,3"
            + ",0" * 13
            for t, g, n, d in rows
        ]
    (path := tmp_path / "site.txt").write_text("\n".join(lines), "utf-8")
    assert_placed(either, {"file": str(path)}, sky, (45, 8))
