import tracemalloc

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from gridfront.client import InputError, Study
from tests.toys import echo

SUN = {"sample": "sand-point"}


def dated(values, start="2025-01-01", minutes=60, zone=None):
    index = pd.date_range(start, periods=len(values), freq=f"{minutes}min", tz=zone)
    return pd.Series(values, index, dtype=float)


@given(st.sampled_from([10, 15, 60]), st.sampled_from([5, 20, 45, 120]), st.integers(0, 99))
def test_another_step_conserves_energy(client, minutes, wanted, seed):
    values = np.random.default_rng(seed).integers(0, 3, 360 // minutes) * 0.1
    series, _ = echo(client, {"step_minutes": wanted}, a=dated(values, minutes=minutes))
    by_minute = np.repeat(values, minutes)
    assert series["a"].to_numpy() == approx(by_minute.reshape(-1, wanted).mean(axis=1))
    assert series["a"].min() >= 0


def test_series_meet_by_instant_at_the_finest_step(client):
    paris = dated([1, 2], "2025-06-01 02:00", zone="Europe/Paris")
    series, notices = echo(client, a=paris, b=dated([5, 6, 7, 8], "2025-06-01", 30, "UTC"))
    assert series[["a", "b"]].to_numpy().tolist() == [[1, 5], [1, 6], [2, 7], [2, 8]]
    assert "held over steps of 30" in notices


@pytest.mark.parametrize("other", [dated([1] * 3), dated([1] * 5), dated([1] * 4, "2025-02-01")])
def test_another_period_is_refused(client, other):
    with pytest.raises(
        InputError, match="expected 2025-01-01 00:00 to 2025-01-01 04:00, as set by"
    ):
        echo(client, a=dated([1] * 4), b=other)


def test_files_of_unequal_length_are_refused(client, tmp_path):
    (tmp_path / "f.csv").write_text("a\n5\n5\n", "utf-8")
    (tmp_path / "g.csv").write_text("a\n5\n5\n5\n", "utf-8")
    with pytest.raises(InputError, match=r"b has 3 values; expected 2, as set by parameters\.a"):
        echo(client, folder=tmp_path, a={"file": "f.csv"}, b={"file": "g.csv"})


def test_the_time_table_picks_a_part(client):
    series, _ = echo(client, {"start": "2025-01-01T01:00", "steps": 2}, a=dated([1, 2, 3, 4]))
    assert series["a"].tolist() == [2, 3]


def test_a_typical_year_keeps_its_months_in_a_leap_year(client):
    typical = echo(client, a=SUN)[0]["a"].to_numpy().reshape(365, 24)
    series, notices = echo(client, a=SUN, b=dated([1] * 8784, "2020-01-01"))
    assert np.array_equal(series["a"], np.insert(typical, 59, typical[58], axis=0).ravel())
    assert "has no 29 February, so the day before is repeated" in notices
    assert "b names no time zone, so its times are taken as UTC-0900" in notices


def test_a_typical_year_is_shifted_to_the_studys_zone(client):
    local = echo(client, a=SUN)[0]["a"]
    assert np.array_equal(echo(client, {"timezone": "UTC"}, a=SUN)[0]["a"], np.roll(local, 9))


def test_another_year_is_laid_on_by_date_with_a_notice(client):
    leap = dated(np.repeat(np.arange(366), 24), "2016-01-01")
    series, notices = echo(client, a=dated([1] * 8760), b=leap)
    assert series["b"][::24].tolist() == [day for day in range(366) if day != 59]
    assert "by month and day" in notices
    assert "that day is left out" in notices


def test_an_undated_year_joins_typical_weather(client, tmp_path):
    (tmp_path / "f.csv").write_text("kWh\n" + "5\n" * 35_040, "utf-8")
    series, _ = echo(client, folder=tmp_path, a=SUN, power={"file": "f.csv"})
    assert (len(series), series["power"].mean()) == (35_040, 20)


def test_clock_changes_need_a_zone(client):
    clock = dated([1] * 25, "2025-10-26", zone="Europe/Berlin").tz_localize(None)
    with pytest.raises(InputError, match="If the clocks changed, name the zone"):
        echo(client, a=clock)
    assert len(echo(client, {"timezone": "Europe/Berlin"}, a=clock)[0]) == 25


def test_an_undated_year_begins_in_january_whenever_the_study_does(client, tmp_path):
    (tmp_path / "f.csv").write_text("1\n" * 744 + "0\n" * 8016, "utf-8")
    series, notices = echo(
        client, None, tmp_path, a=dated([1] * 8760, "2025-07-01"), b={"file": "f.csv"}
    )
    assert set(series["start"][series["b"] == 1].dt.month) == {1}
    assert "taken to begin on 1 January" in notices


def test_an_undated_year_stays_a_year_at_another_step(client, tmp_path):
    (tmp_path / "f.csv").write_text("kWh\n" + "100\n" * 8760, "utf-8")
    for time, steps, kw in (({}, 35_040, 100), ({"steps": 8760}, 8760, 400)):
        series, _ = echo(client, time | {"step_minutes": 15}, tmp_path, a={"file": "f.csv"})
        assert (len(series), series["a"].mean()) == (steps, kw)


QUARTERS = pd.date_range("2026-10-24", periods=4, freq="15min")


@pytest.mark.parametrize(
    "index", [QUARTERS.to_period(), QUARTERS - QUARTERS[0], QUARTERS.astype(str), QUARTERS[:1]]
)
def test_every_index_of_times_gives_its_step(client, index):
    found = Study(model="echo", objectives=["x_again"], parameters={"a": pd.Series(1.0, index)})
    assert client.run(found).study["time"]["step_minutes"] == 15


@pytest.mark.parametrize("start", ["2026-10-24 12:00", "2026-10-24T10:00Z"])
def test_a_start_is_by_the_clock_of_the_series(client, start):
    hours = dated(np.arange(72), "2026-10-24", zone="Europe/Berlin")
    series, _ = echo(client, {"start": start, "steps": 1}, a=hours)
    assert (series["a"][0], series["start"][0].hour) == (12, 12)


@pytest.mark.parametrize(("day", "verb"), [("03-29", "skip"), ("10-25", "repeat")])
def test_a_start_in_a_clock_change_needs_its_offset(client, day, verb):
    time = {"start": f"2026-{day}T02:30", "timezone": "Europe/Paris"}
    with pytest.raises(InputError, match=f"time.start is a time that the clocks {verb}"):
        echo(client, time, a=[1, 2])
    series, _ = echo(client, time | {"start": f"{time['start']}+01:00"}, a=[1, 2])
    assert series["start"][0] == pd.Timestamp(f"2026-{day}T01:30Z")


def test_a_series_that_misses_the_start_is_not_blamed_on_itself(client):
    with pytest.raises(InputError, match=r"as set by time\.start and the length of parameters\.a"):
        echo(client, {"start": "2024-12-31T23:00"}, a=dated([1] * 4))


@pytest.mark.parametrize("time", [{"steps": 2_000_000}, {"start": "2025-01-01"}])
def test_too_many_values_are_refused_before_any_is_made(time):
    load = {"profile": "H0", "annual_kwh": 1000}
    nodes = [{"name": f"n{n}", "x_m": n, "y_m": 0, "load": load} for n in range(200)]
    keys = {"time": time | {"step_minutes": 1}, "parameters": {"nodes": nodes}}
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match=r"values in series; the limit is 100,000,000$"):
            Study(model="network", objectives=["cost"], **keys)
        assert tracemalloc.get_traced_memory()[1] < 100e6
    finally:
        tracemalloc.stop()


def test_a_few_rows_cannot_claim_more_steps_than_a_study_may_have():
    index = pd.to_datetime(
        ["2020-01-01 00:00", "2020-01-01 00:01", "2020-01-01 00:02", "2029-01-01 00:00"]
    )
    with pytest.raises(InputError, match="goes from 2020-01-01 00:02 to 2029-01-01"):
        Study(model="echo", objectives=["x_again"], parameters={"a": pd.Series(1.0, index)})
