"""Files of one day in longer studies."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from gridfront.client import InputError, Study
from tests.models.sizing.systems import battery, explain, source
from tests.toys import echo

LOAD = [1] * 6 + [2] * 12 + [3] * 6
DATED = pd.Series(np.roll(LOAD, -8), pd.date_range("2023-05-04 08:00", periods=24, freq="h"), float)
GREENSBORO = {"sample": "greensboro"}


def column(path, values, heading="Load (kW)"):
    path.write_text("\n".join(map(str, [heading, *values])), "utf-8")
    return {"file": str(path)}


@pytest.mark.parametrize("form", ["file", "list", "day", "file in day", "dated"])
def test_a_days_load_is_sized_over_the_weathers_year(client, tmp_path, form):
    file = column(tmp_path / "day.csv", LOAD)
    forms = {"file": file, "list": LOAD, "day": {"day": LOAD}, "file in day": {"day": file}}
    result = explain(
        client,
        load=forms.get(form, DATED),
        renewables=[source(type="pv", unit_kw=20, weather=GREENSBORO)],
        battery={
            "unit_kwh": 40,
            "count": 1,
            "capital_per_kwh": 1,
            "life_years": 9,
            "soc_start": 0.2,
        },
    )
    assert result.tables["operation"]["load_kw"].tolist() == LOAD * 365
    assert result.scores["dpsp"] == approx(0.0585, abs=5e-5)
    assert ("repeated every day" in " ".join(result.notices)) == ("day" not in form)


def test_a_days_energies_become_powers_at_the_days_own_step(client, tmp_path):
    file = column(tmp_path / "day.csv", [250] * 96, "Use (Wh)")
    series, _ = echo(client, a=GREENSBORO, power=file)
    assert series["power"].tolist() == [1] * 35_040
    with pytest.raises(InputError, match="is in 'currency/kWh'; expected kW"):
        echo(client, a=GREENSBORO, power=column(tmp_path / "p.csv", [1] * 24, "EUR/kWh"))


def test_a_file_of_a_day_does_not_shorten_a_list(client, tmp_path):
    series, _ = echo(client, a=[1.0] * 72, b=column(tmp_path / "day.csv", LOAD))
    assert series["b"].tolist() == LOAD * 3


def test_a_day_alone_is_still_a_study_of_a_day(client, tmp_path):
    result = explain(client, load=column(tmp_path / "day.csv", LOAD), battery=battery())
    assert len(result.tables["operation"]) == 24
    assert "The series cover 24 hours, not a year" in " ".join(result.notices)


def test_a_dated_day_picks_its_date_from_a_typical_year_if_the_model_takes_no_year(client):
    series, notices = echo(client, a=GREENSBORO, b=DATED)
    assert series["b"].tolist() == DATED.tolist()
    assert "is a whole year, but the study covers only 2023-05-04 08:00" in notices


def test_one_dates_forecast_is_not_repeated_on_the_next(client):
    with pytest.raises(InputError, match=r"To repeat it every day, write { day = { file"):
        echo(client, {"steps": 48}, a=DATED)
    assert echo(client, {"steps": 48}, a={"day": DATED})[0]["a"].tolist() == LOAD * 2


def test_a_day_keeps_local_time_beside_weather_in_utc(client, tmp_path):
    hours = pd.date_range("2025-03-01", periods=72, freq="h", name="time (UTC)")
    pd.DataFrame({"ghi": 0, "temp_air": 9}, hours).to_csv(tmp_path / "w.csv")
    weather = {"file": str(tmp_path / "w.csv"), "latitude": 0, "longitude": 45}
    series, notices = echo(client, a=weather, b={"day": list(range(24))})
    assert series["b"].tolist()[:3] == [3, 4, 5]
    assert "b follows the local clock, which is taken as UTC+0300" in notices


def test_a_gap_in_a_day_is_refused(client, tmp_path):
    with pytest.raises(InputError, match="has no value for 1 step from line 4"):
        echo(client, a=GREENSBORO, b=column(tmp_path / "day.csv", [1, 1, "n/a", *[1] * 21]))


@pytest.mark.parametrize(
    ("heading", "rows"),
    [
        ("Time", [(f"{h:02}:00", h) for h in range(24)]),
        ("Time", [(f"{h % 24:02}:00", h % 24) for h in range(6, 30)]),
        ("Time", [(f"{h + 1:02}:00", h) for h in range(24)]),
        ("Time", [(f"{h:02}:00", h) for h in reversed(range(24))]),
        ("Time", [(f"{h:02}:00-{(h + 1) % 24:02}:00", h) for h in range(24)]),
        ("Hour ending", [(f"{(h + 1) % 24:02}:00", h % 24) for h in range(6, 30)]),
    ],
    ids=["from midnight", "from 06:00", "ends", "newest first", "ranges", "headed ends"],
)
@pytest.mark.parametrize("steps", [6, 24, 48])
def test_times_of_day_go_by_the_clock(client, tmp_path, heading, rows, steps):
    file = column(
        tmp_path / "day.csv", [f"{time},{value}" for time, value in rows], f"{heading},kW"
    )
    series, _ = echo(client, {"start": "2025-03-03T14:00", "steps": steps}, a=file)
    assert series["a"].tolist() == [(14 + step) % 24 for step in range(steps)]


def test_a_day_may_close_with_its_midnight(client, tmp_path):
    rows = [f"{hour}:00,{value}" for hour, value in enumerate([*LOAD, 9])]
    dated = pd.Series([*LOAD, 9], pd.date_range("2023-05-04", periods=25, freq="h"))
    for load in (column(tmp_path / "day.csv", rows, "Time,kW"), dated):
        result = explain(client, load=load, renewables=[source(type="pv", weather=GREENSBORO)])
        assert result.tables["operation"]["load_kw"].tolist() == LOAD * 365


@pytest.mark.parametrize("count", [12, 25, 168])
def test_a_few_undated_values_do_not_cut_a_year_unasked(client, tmp_path, count):
    parts = {"load": column(tmp_path / "f.csv", [5] * count)}
    parts["renewables"] = [source(type="pv", weather=GREENSBORO)]
    with pytest.raises(InputError, match=f"load has {count} values .* time.steps = {count}"):
        explain(client, **parts)
    assert len(explain(client, {"steps": count}, **parts).tables["operation"]) == count


def test_a_forecast_keeps_its_date_beside_a_day(client):
    saturday = pd.Series(range(24), pd.date_range("2025-07-05 14:00", periods=24, freq="h"))
    series, _ = echo(client, a=saturday, b={"day": [1] * 24, "weekend": LOAD})
    assert series["a"].tolist() == list(range(24))
    assert series["b"].tolist() == LOAD[14:] + LOAD[:14]
    with pytest.raises(InputError, match="b has 48 values; expected 24"):
        echo(client, a=saturday, b=[1] * 48)


@pytest.mark.parametrize(
    ("count", "time"),
    [(48, {"step_minutes": 60}), (24, {"step_minutes": 15}), (24, {"start": "2025-03-03T14:00"})],
)
def test_an_undated_forecast_beside_a_day_reads_as_its_list(client, tmp_path, count, time):
    values = [hour % 5 for hour in range(count)]
    file = column(tmp_path / "f.csv", values)
    as_file, as_list = (echo(client, time, a=own, b={"day": LOAD})[0] for own in (file, values))
    assert as_file.equals(as_list)
    assert as_file["a"].tolist() == values


def test_a_saved_study_keeps_the_clock_of_a_bare_offset(client):
    grid = {"import_max_kw": 9, "buy_price": {"day": list(range(24))}}
    time = {"start": "2025-01-01T00:00+05:30", "steps": 3, "step_minutes": 60}
    keys = {"model": "dispatch", "objectives": ["cost"], "parameters": {"load": 1, "grid": grid}}
    first = client.run(Study(**keys, time=time))
    assert client.run(Study(**first.study)).chosen["cost"] == first.chosen["cost"] == approx(3)


def test_a_day_keeps_the_clock_of_an_offset_that_has_no_name(client):
    india = pd.Series(1.0, pd.date_range("2025-03-03 00:00+05:30", periods=48, freq="h"))
    assert echo(client, a=india, b={"day": LOAD})[0]["b"].tolist() == LOAD * 2


def test_a_file_of_months_points_to_monthly(client, tmp_path):
    rows = [f"2025-{month:02}-01,5.5" for month in range(1, 13)]
    with pytest.raises(InputError, match=r"steps of 31 days; .* { monthly = \[...\] }"):
        echo(client, a=column(tmp_path / "sun.csv", rows, "Date,GHI (kWh/m2/day)"))
