"""Files of one day in longer studies."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from gridfront.client import InputError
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
    rows = [f"{hour}:00,{value}" for hour, value in enumerate([*LOAD, LOAD[0]])]
    series, _ = echo(client, a=GREENSBORO, b=column(tmp_path / "day.csv", rows, "Time,kW"))
    assert series["b"].tolist() == LOAD * 365


def test_a_day_keeps_the_clock_of_an_offset_that_has_no_name(client):
    india = pd.Series(1.0, pd.date_range("2025-03-03 00:00+05:30", periods=48, freq="h"))
    assert echo(client, a=india, b={"day": LOAD})[0]["b"].tolist() == LOAD * 2


def test_a_file_of_months_points_to_monthly(client, tmp_path):
    rows = [f"2025-{month:02}-01,5.5" for month in range(1, 13)]
    with pytest.raises(InputError, match=r"steps of 31 days; .* { monthly = \[...\] }"):
        echo(client, a=column(tmp_path / "sun.csv", rows, "Date,GHI (kWh/m2/day)"))
