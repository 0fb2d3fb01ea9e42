"""Hours from monthly means, against the means themselves and against real years."""

import numpy as np
import pandas as pd
import pvlib
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy import stats

from benchmarks import weather as real
from gridfront.client import InputError
from gridfront.inputs.sources import monthly
from tests.models.sizing.systems import battery, explain, source

BERLIN = {
    "monthly": [0.6, 1.2, 2.3, 3.9, 5.0, 5.3, 5.1, 4.3, 2.9, 1.6, 0.7, 0.45],
    "temp_air": [0, 1, 4, 9, 14, 17, 19, 19, 14, 9, 5, 1],
    "latitude": 52.5,
    "longitude": 13.4,
}
TURBINE = {"type": "wind", "cut_in_m_s": 0, "rated_m_s": 100, "cut_out_m_s": 100}


def hours(keys, timezone=None):
    columns = monthly.sun(monthly.MonthlySun(**keys), timezone).columns
    index = pd.date_range(columns["ghi"].start, periods=8760, freq="h")
    return pd.DataFrame({name: own.values for name, own in columns.items()}, index)


def by_month(series):
    return series.groupby(series.index.month).mean().tolist()


@pytest.fixture(scope="module")
def years():
    return real.shipped()


@settings(max_examples=15)
@given(
    st.integers(-80, 80),
    st.integers(-180, 180),
    st.lists(st.integers(20, 78), min_size=12, max_size=12),
    st.sampled_from([None, "Asia/Kolkata"]),
)
def test_each_month_keeps_its_mean_under_a_sun_that_pvlib_agrees_with(north, east, percent, zone):
    keys = {"latitude": north, "longitude": east, "temp_air": BERLIN["temp_air"]}
    middles = pd.date_range("2025-01-01 00:30", periods=8760, freq="h")
    middles = middles.tz_localize(zone or f"Etc/GMT{-round(east / 15):+}")
    elevation = pvlib.solarposition.ephemeris(middles, north, east)["elevation"]
    above = np.maximum(np.sin(np.radians(elevation)), 0) * pvlib.irradiance.get_extra_radiation(
        middles
    )
    means = (np.array(by_month(above)) * 0.024 * percent / 100).tolist()
    found = hours(keys | {"monthly": means, "seed": percent[0]}, zone)
    assert by_month(found["ghi"] * 0.024) == approx(means, abs=1e-9)
    assert by_month(found["temp_air"]) == approx(BERLIN["temp_air"], abs=1e-9)
    assert (found["ghi"][elevation.to_numpy() < -15] == 0).all()
    assert (found["ghi"].to_numpy() <= 0.9 * above + 60).all()
    assert found["ghi"].min() >= 0


def test_the_seed_alone_decides_the_hours():
    assert hours(BERLIN).equals(hours(BERLIN))
    assert not hours(BERLIN).equals(hours(BERLIN | {"seed": 1}))


def test_a_polar_night_keeps_what_a_table_gives_for_it():
    means = [0.02, 0.35, 1.5, 3.3, 4.5, 4.9, 4.4, 3.0, 1.7, 0.6, 0.06, 0]
    found = hours({"monthly": means, "latitude": 69.65, "longitude": 18.96})
    assert by_month(found["ghi"] * 0.024) == approx(means)


@pytest.mark.parametrize("name", ["Miami", "Greensboro", "Sand Point"])
def test_dull_days_come_as_in_a_real_year(years, name):
    def statistics(ghi):
        days = ghi.resample("D").mean()
        days /= days.groupby(days.index.month).transform("mean")
        return days.std(), days.autocorr()

    measured, site = years[name]
    keys = site | {"monthly": by_month(measured["ghi"] * 0.024)}
    found = np.mean([statistics(hours(keys | {"seed": n})["ghi"]) for n in range(5)], axis=0)
    spread, persistence = statistics(measured["ghi"])
    assert found[0] == approx(spread, rel=0.15)
    assert found[1] == approx(persistence, abs=0.1)


@pytest.mark.parametrize("name", ["Miami", "Greensboro", "Sand Point"])
def test_a_designs_cost_is_within_5_percent_of_that_on_the_real_hours(client, years, name):
    errors, cheapest = real.errors(client, *real.sunshine(*years[name]), seeds=2)
    assert np.abs(errors[:, cheapest]).max() < 0.05


def test_so_it_is_for_wind(client, years):
    errors, cheapest = real.errors(client, *real.wind(years["Sand Point"][0]), seeds=2)
    assert np.abs(errors[:, cheapest]).max() < 0.05


def test_wind_keeps_its_means_and_has_the_stated_distribution_and_peak(client):
    def speeds(**keys):
        result = explain(client, renewables=[source(speed=keys, **TURBINE)])
        index = pd.date_range("2025", periods=8760, freq="h")
        return pd.Series(result.tables["operation"]["pv_kw"].to_numpy(), index)

    assert by_month(speeds(monthly=list(range(1, 13)))) == approx(list(range(1, 13)))
    found = speeds(monthly=[7] * 12, weibull_k=2.5, diurnal_strength=0.3, peak_hour=4.5)
    assert stats.weibull_min.fit(found, floc=0)[0] == approx(2.5, rel=0.01)
    assert found.groupby(found.index.hour).mean().idxmax() in (3, 4, 5)
    assert found.autocorr() > 0.8


def test_monthly_sunshine_has_nights_that_need_a_battery(client):
    tropics = {"monthly": [5.3] * 12, "temp_air": 25, "latitude": 0, "longitude": 30}
    parts = {"load": 1, "renewables": [source(type="pv", unit_kw=20, weather=tropics)]}
    assert explain(client, **parts).scores["dpsp"] > 0.5
    result = explain(client, **parts, battery=battery(unit_kwh=30))
    assert result.scores["dpsp"] < 0.01
    assert "The hours of sunshine are synthetic" in " ".join(result.notices)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"latitude": -52.5}, "a cloudless June at latitude -52.5. .* southern latitude"),
        ({"monthly": [3.6 * own for own in BERLIN["monthly"]]}, "Divide MJ/m2/day by 3.6"),
        ({"monthly": [own / 24 for own in BERLIN["monthly"]]}, "expected kWh/m2/day"),
        ({"monthly": [*BERLIN["monthly"], 2.8]}, "has 13 values; .* Leave out the year's mean"),
        ({"temp_air": [70] * 12}, r"weather.temp_air\[0\] is 70; expected at most 45"),
        ({"longitude": None}, "weather.longitude is missing"),
        ({"monthly": None, "montly": [3] * 12}, "did you mean 'monthly'"),
        ({"temp_air": None}, "weather.temp_air is missing"),
    ],
)
def test_means_that_cannot_be_are_refused(client, change, words):
    weather = {key: value for key, value in (BERLIN | change).items() if value is not None}
    with pytest.raises(InputError, match=words):
        explain(client, renewables=[source(type="pv", weather=weather)])


def test_a_longitude_must_fit_the_studys_clock(client):
    def explained(zone, longitude):
        weather = {"monthly": [5] * 12, "latitude": 0, "longitude": longitude}
        pv = source(type="pv", weather=weather, temp_air=25)
        return explain(client, {"timezone": zone}, renewables=[pv])

    with pytest.raises(InputError, match=r"longitude is 85, where the sun is highest at 0:00"):
        explained("America/Costa_Rica", 85)
    power = explained("Pacific/Apia", -172).tables["operation"]["pv_kw"].to_numpy()
    assert power.reshape(-1, 24).mean(axis=0).argmax() == 12


def test_a_tide_does_not_take_the_winds_hours(client):
    tidal = TURBINE | {"type": "tidal", "speed": {"monthly": [2] * 12}}
    with pytest.raises(InputError, match="speed"):
        explain(client, renewables=[source(**tidal)])
