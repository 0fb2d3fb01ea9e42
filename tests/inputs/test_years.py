"""Axes of several years, and the series of one year that stand beside them."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from gridfront.client import InputError, Study
from tests.toys import echo

THREE = {"years": 3}
SUN = {"monthly": [3] * 12, "temp_air": 20, "latitude": 10, "longitude": 0}
NSRDB = (
    "Source,Location ID,Latitude,Longitude,Time Zone,Elevation,Version\n"
    "NSRDB,1,{latitude},-108.5,-7,2168,v3.2.2\n"
    "Year,Month,Day,Hour,Minute,GHI,{other}\n"
)


def dated(first, last, zone=None, value=lambda times: times.year):
    times = pd.date_range(first, last, freq="h", tz=zone, inclusive="left")
    return pd.Series(np.asarray(value(times), float), times)


def weather(folder, year, latitude=40.5, other="Temperature", leap_day=True):
    """Its irradiance tells its year and day."""
    days = pd.date_range(f"{year}-01-01", f"{year}-12-31")
    rows = [
        f"{year},{day.month},{day.day},{hour},30,{year % 100 + day.day / 100},5\n"
        for day in days
        if leap_day or (day.month, day.day) != (2, 29)
        for hour in range(24)
    ]
    head = NSRDB.format(latitude=latitude, other=other)
    (folder / f"{year}.csv").write_text(head + "".join(rows), "utf-8")
    return f"{year}.csv"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("years")
    for year in (2018, 2019):
        weather(folder, year)
    weather(folder, 2020, leap_day=False)
    weather(folder, 2017, latitude=45)
    weather(folder, 2021, other="Wind Speed")
    return folder


def files(*years):
    return {"file": [f"{year}.csv" for year in years]}


def by_time(series):
    return series.set_index("start")


def test_files_are_joined_and_give_the_start_though_the_load_has_other_dates(client, folder):
    load = dated("2023", "2024", "America/Denver", lambda t: 100 * t.day_of_week + t.hour)
    series, notices = echo(client, THREE, folder, a=files(2018, 2019, 2020), b=load)
    series = by_time(series)
    times = series.index
    assert (times[0].isoformat(), len(times)) == ("2018-01-01T00:00:00-07:00", 26_304)
    standard = times.tz_convert("Etc/GMT+7")
    days = np.where((standard.month == 2) & (standard.day == 29), 28, standard.day)
    assert series["a"].to_numpy() == approx(standard.year % 100 + days / 100)
    # The load keeps the local clock, but for the hours that the clocks skipped in its own year.
    assert str(times.tz) == "America/Denver"
    assert np.count_nonzero(series["b"] != 100 * times.day_of_week + times.hour) <= 3
    assert "b has one year repeated in each of the 3 years, moved by a few days" in notices
    assert "'2020.csv' is taken as 2020" in notices


@pytest.mark.parametrize("first", ["2022-01-01", "2023-07-15 06:00"])
def test_a_repeated_year_keeps_its_seasons(client, first):
    last = pd.Timestamp(first) + pd.DateOffset(years=1)
    load = dated(first, last, value=lambda times: times.day_of_year)
    series = by_time(echo(client, THREE, a=dated("2018", "2021"), b=load)[0])
    apart = (series["b"] - series.index.day_of_year) % 365
    assert np.minimum(apart, 365 - apart).max() <= 7
    assert np.median(np.minimum(apart, 365 - apart)) <= 3


def test_undated_years_and_days_are_repeated_by_the_calendar(client, tmp_path):
    year = np.repeat(np.arange(365.0), 24)
    (tmp_path / "f.csv").write_text("x\n" + "\n".join(map(str, year[::-1])), "utf-8")
    keys = {"a": dated("2019", "2022"), "b": year.tolist(), "power": {"day": list(range(24))}}
    series, notices = echo(client, THREE, **keys)
    leap = np.insert(year, 59 * 24, [58] * 24)
    assert series["b"].tolist() == [*year, *leap, *year]
    assert series["power"].tolist() == list(range(24)) * 1096
    assert "b has one year repeated in each of the 3 years, by month and day" in notices
    assert "no unit" not in echo(client, {"years": 2}, a=1, power=year)[1]
    series, _ = echo(
        client, THREE, tmp_path, a=keys["a"], b={"file": "f.csv", "running_total": False}
    )
    assert series["b"].tolist() == [364 - day for day in (*year, *leap, *year)]


def test_a_list_of_all_the_years_is_not_repeated(client):
    series, notices = echo(client, THREE, a=np.repeat([1, 2, 3], 8760))
    assert series["a"].tolist() == np.repeat([1, 2, 3], 8760).tolist()
    assert "repeated" not in notices


def test_other_years_are_taken_in_turn_and_none_twice(client, folder):
    keys = {"a": files(2018, 2019), "b": dated("2022", "2024")}
    series, notices = echo(client, {"years": 2}, folder, **keys)
    assert series["b"].to_numpy()[[4000, 12_760]].tolist() == [2022, 2023]
    assert "b has other dates than the study" in notices


def test_monthly_means_give_other_hours_in_each_year(client):
    time = {"years": 4, "start": "2023-01-01"}
    series, notices = echo(client, time, a=SUN)
    sun = by_time(series)["a"]
    years = [sun[str(year)].to_numpy() for year in range(2023, 2027)]
    assert [len(own) for own in years] == [8760, 8784, 8760, 8760]
    assert [own.mean() for own in years] == approx([125] * 4, rel=3e-3)
    assert len({round(own[:744].std(), 6) for own in years}) == 4
    assert years[0] == approx(echo(client, a=SUN)[0]["a"].to_numpy())
    assert "differ less than real ones" in notices


@pytest.mark.parametrize("given", [{"sample": "sand-point"}, 5, {"day": [1] * 48}])
def test_it_says_so_if_all_years_are_the_same(client, given):
    series, notices = echo(client, {"years": 2}, a=given)
    first, second = series["a"].to_numpy().reshape(2, -1)
    assert len(first) in (8760, 17_520)
    assert first.tolist() == second.tolist()
    assert "no series is longer than a year" in notices


@pytest.mark.parametrize(
    ("time", "given", "words"),
    [
        (THREE, files(2018, 2019), "expected the 3 years of time.years, so set time.years = 2"),
        ({"years": 2, "start": "2019-01-01"}, files(2018, 2019), "from 2019-01-01"),
        ({"years": 2, "steps": 5}, 1, "time.years is given as well as steps"),
        ({"years": 0}, 1, "time.years is 0; expected 1 or more"),
        ({"years": 50, "step_minutes": 5}, 1, "expected at most 2,000,000"),
        (THREE, dated("2018-01", "2018-03"), "as set by time.years"),
        ({}, files(2019, 2018), "an overlap: '2019.csv' ends at 2020-01-01"),
        ({}, files(2018, 2020), "'2020.csv' where 2019 should be"),
        ({}, files(2017, 2018), "latitude 45, and '2018.csv', which has latitude 40.5"),
        ({}, files(2019, 2021), "ghi and wind_speed; expected the same columns"),
        ({}, files(2019, 2021) | {"column": "GHI"}, "a gap: '2019.csv' ends at 2020-01-01"),
        ({}, files(2019, 1999), "'1999.csv' does not exist"),
    ],
)
def test_what_cannot_make_the_years_is_refused(client, folder, time, given, words):
    with pytest.raises(InputError) as caught:
        echo(client, time, folder, a=given)
    assert words in str(caught.value)


def test_one_year_of_weather_is_not_repeated_beside_a_long_load(client, folder):
    with pytest.raises(InputError, match=r"a covers 2018-01-01.*expected the 3 years.*as many"):
        echo(client, THREE, folder, a={"file": "2018.csv"}, b=dated("2018", "2021"))


def test_a_gap_in_a_repeated_year_is_told_by_its_own_date(client):
    load = dated("2022", "2023")
    load["2022-05-10 12:00"] = np.nan
    with pytest.raises(InputError, match="2022-05-10 12:00"):
        echo(client, THREE, a=dated("2018", "2021"), b=load)


def test_a_result_keeps_the_years_so_that_its_study_runs_again(client):
    keys = {"model": "echo", "objectives": ["x_again"], "search": {"evaluations": 1}}
    result = client.run(Study(**keys, parameters={"a": SUN}, time={"years": 2}))
    again = client.run(Study(**result.study))
    assert result.study["time"] == {"years": 2}
    assert again.tables["series"].equals(result.tables["series"])


def test_three_real_years_from_pvgis(client, shared):
    given = {"file": "data/weather/pvgis_hourly_Lyon_2018_2020.csv", "column": "G(i)"}
    load = {"profile": "G0", "annual_kwh": 1e4}
    series, _ = echo(client, THREE | {"timezone": "Europe/Paris"}, shared, a=given, power=load)
    raw = pd.read_csv(shared / given["file"], skiprows=10, nrows=26_304)
    assert series["a"].tolist() == approx(raw["G(i)"].tolist())
    assert series["power"].sum() == approx(3e4, rel=1e-3)
