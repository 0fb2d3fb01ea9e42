"""The forms in which meters, markets and weather services export, made up in small."""

import datetime as dt
import itertools
import json

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from gridfront.client import InputError
from gridfront.inputs.inspection import inspect
from tests.processes import gridfront
from tests.toys import echo

FORMS = {
    "iso": lambda t, end: [t.isoformat()],
    "apart": lambda t, end: [f"{t:%d.%m.%Y}", f"{t:%H:%M}"],
    "american": lambda t, end: [f"{t:%m/%d/%Y}", f"{t:%I:%M %p}"],
    "range": lambda t, end: [f"{t:%d/%m/%Y %H:%M} - {end:%d/%m/%Y %H:%M}"],
    "unix": lambda t, end: [str(int(t.timestamp()))],
    "serial": lambda t, end: [
        f"{(t.tz_localize(None) - pd.Timestamp('1899-12-30')) / pd.Timedelta(days=1):.6f}"
    ],
    "ending": lambda t, end: [f"{end:%Y-%m-%d %H:%M}"],
}
UNITS = {"kW": 1, "W": 1000, "MW": 1e-3, "kWh": None}


def look(folder, text, name="f.csv", **keys):
    (folder / name).write_text(text if isinstance(text, str) else json.dumps(text), "utf-8")
    return inspect({"file": str(folder / name), **keys})


@given(
    form=st.sampled_from(list(FORMS)),
    day=st.sampled_from(["2024-03-30", "2024-10-26", "2024-02-28"]),
    minutes=st.sampled_from([15, 30, 60]),
    unit=st.sampled_from(list(UNITS)),
    container=st.sampled_from([",", ";", "\t", "xlsx"]),
    flags=st.sets(st.sampled_from(["title", "notes", "blank", "upper", "reversed", "id"])),
    seed=st.integers(0, 99),
)
def test_a_series_through_a_clock_change_reads_back(
    client, tmp_path, form, day, minutes, unit, container, flags, seed
):
    edges = pd.date_range(
        day, periods=3 * 1440 // minutes + 1, freq=f"{minutes}min", tz="Europe/Paris"
    )
    kw = np.random.default_rng(seed).integers(1, 9000, len(edges) - 1) / 4
    values = kw * (UNITS[unit] or minutes / 60)
    rows = [
        [*FORMS[form](t, end), v]
        for t, end, v in zip(edges, edges[1:], values.tolist(), strict=False)
    ]
    times = ["End time"] if form == "ending" else ["Date", "Time"][: len(rows[0]) - 1]
    header = [name.upper() if "upper" in flags else name for name in (*times, f"Load [{unit}]")]
    rows = rows[:: -1 if "reversed" in flags else 1]
    if "id" in flags:
        header, rows = ["Meter", *header], [["50012345", *row] for row in rows]
    rows[5:5] = [[]] * ("blank" in flags)
    rows = (
        [["Our meter"], []] * ("title" in flags)
        + [header, *rows]
        + [[], ["No warranty"]] * ("notes" in flags)
    )
    if container == "xlsx":
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append(row)
        book.save(tmp_path / "f")
    else:
        mark = "," if container == ";" else "."
        cells = [
            [c if isinstance(c, str) else f"{c:.6f}".replace(".", mark) for c in row]
            for row in rows
        ]
        (tmp_path / "f").write_text("\n".join(map(container.join, cells)), "utf-8")
    series, _ = echo(client, {"timezone": "Europe/Paris"}, tmp_path, a=0, power={"file": "f"})
    assert series["power"].to_numpy() == approx(kw)
    assert series["start"].tolist() == edges[:-1].tolist()


def test_a_leap_years_load_keeps_the_weathers_months_and_hours(client, tmp_path):
    hours = pd.date_range("2024-01-01", periods=8784, freq="h")
    pd.Series(1500, hours, name="Load (W)").to_csv(tmp_path / "load.csv", index_label="time")
    typical = pd.date_range("2001-01-01", periods=8760, freq="h")
    mixed = [t.replace(year=2001 + t.month % 3) for t in typical]
    codes = pd.Series(typical.month * 100 + typical.hour, mixed, name="PV (kW)")
    codes.to_csv(tmp_path / "pv.csv", index_label="time")
    series, notices = echo(
        client, folder=tmp_path, power={"file": "load.csv"}, a={"file": "pv.csv"}
    )
    assert series["a"].tolist() == (hours.month * 100 + hours.hour).tolist()
    assert (set(series["power"]), "has no 29 February" in notices) == ({1.5}, True)


@pytest.mark.parametrize(
    ("fill", "expected"), [("linear", [2, 1]), ("previous", [3, 3]), ("day", [2, 3]), (9, [9, 9])]
)
def test_gaps_are_filled_only_on_request_and_with_a_notice(client, tmp_path, fill, expected):
    times = pd.date_range("2025-01-01", periods=8, freq="8h")
    frame = pd.Series([1, 2, 3, 3, np.nan, 7, 0, 5], times, name="kW").drop(times[5])
    frame.to_csv(tmp_path / "f.csv", index_label="time")
    series, notices = echo(client, folder=tmp_path, a={"file": "f.csv", "fill": fill})
    assert series["a"].tolist() == [1, 2, 3, 3, *expected, 0, 5]
    assert "no value for 16 hours from 2025-01-02 08:00 (line 6). That is filled" in notices


def test_a_workbook_with_several_sheets_and_real_dates(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Read me"])
    for name, kw in (("North", 1.234), ("South", 2)):
        sheet = book.create_sheet(name)
        sheet.append(["Date", "Time", "kW"])
        for hour in range(24):
            sheet.append([dt.date(2025, 1, 2), dt.time(hour), kw])
    book.save(path := tmp_path / "f.xlsx")
    assert "sheet is missing; expected one of North, South" in gridfront("inspect", path).stderr
    found = inspect({"file": str(path), "sheet": "north"})
    assert (found["mean"], found["start"], found["rows"]) == (
        approx(1.234),
        "2025-01-02T00:00:00",
        24,
    )
    book["North"]["XFD1048576"] = 1
    book.save(path)
    assert "reaches XFD1048576" in gridfront("inspect", path).stderr


def test_a_row_a_day(tmp_path):
    header = ",".join(["Date", *(f"{n // 2:02}:{n % 2 * 30:02}" for n in range(1, 49)), "Total"])
    rows = [",".join([f"2025-01-{day}", *[str(day)] * 48, "999"]) for day in (13, 14)]
    found = look(tmp_path, "\n".join(["Consumption in kWh", header, *rows]))
    assert (found["rows"], found["mean"], found["start"]) == (96, 27, "2025-01-13T00:00:00")


def test_prices_that_go_from_hours_to_quarter_hours(tmp_path):
    edges = [
        *pd.date_range("2025-09-30 18:00", periods=6, freq="h"),
        *pd.date_range("2025-10-01", periods=9, freq="15min"),
    ]
    rows = [
        f'"{a:%d/%m/%Y %H:%M:%S} - {b:%d/%m/%Y %H:%M:%S}","BZN|FR","80"'
        for a, b in itertools.pairwise(edges)
    ]
    found = look(
        tmp_path, "\n".join(['"MTU (CET/CEST)","Area","Day-ahead Price (EUR/MWh)"', *rows])
    )
    assert (found["rows"], found["step_minutes"], found["missing"], found["mean"]) == (
        32,
        15,
        0,
        approx(0.08),
    )


def test_a_loggers_clock_may_be_seconds_off(tmp_path):
    found = look(
        tmp_path, "time,W\n2025-01-01 00:00:02,1\n2025-01-01 00:09:59,1\n2025-01-01 00:20:01,1\n"
    )
    assert (found["step_minutes"], found["start"]) == (10, "2025-01-01T00:00:00")


def test_open_meteo_stamps_radiation_at_the_hours_end(client, tmp_path):
    hourly = {
        "time": [f"2025-06-01T{h:02}:00" for h in range(4)],
        "shortwave_radiation": [0, 10, 20, 0],
    }
    data = {
        "latitude": 53.5,
        "longitude": 10,
        "utc_offset_seconds": 7200,
        "hourly": hourly | {"wind_speed_10m": [36] * 4},
    }
    found = look(tmp_path, data | {"hourly_units": {"wind_speed_10m": "km/h"}}, column="wind_speed")
    assert (found["mean"], found["latitude"], found["start"][-6:]) == (approx(10), 53.5, "+02:00")
    assert echo(client, folder=tmp_path, a={"file": "f.csv"})[0]["a"].tolist() == [10, 20, 0, 0]


@pytest.mark.parametrize(
    ("data", "mean", "start"),
    [
        (
            {
                "data": [
                    {"t": f"2024-01-01 00:0{m}", "s": "51.4", "d": "5", "b": "4"} for m in (0, 6)
                ]
            },
            0.514,
            "2024-01-01T00:00:00",
        ),
        (
            {"data": {"1546300800000": {"electricity": 1}, "1546304400000": {"electricity": 2}}},
            1.5,
            "2019-01-01T00:00:00+00:00",
        ),
        (
            {
                "header": {"fill_value": -999, "time_standard": "UTC"},
                "parameter": {"T2M": {"2025010100": 4, "2025010101": -999}},
            },
            4,
            "2025-01-01T00:00:00+00:00",
        ),
        ([3, 5], 4, None),
    ],
)
def test_json(tmp_path, data, mean, start):
    found = look(tmp_path, data)
    assert (found["mean"], found["start"]) == (approx(mean), start)


def test_a_gap_in_weather_matters_only_in_a_column_that_is_used(client, tmp_path):
    (tmp_path / "f.csv").write_text(
        "time,ghi,temp\n2025-01-01 00:00,5,\n2025-01-01 01:00,6,1\n", "utf-8"
    )
    assert echo(client, folder=tmp_path, a={"file": "f.csv"})[0]["a"].tolist() == [5, 6]
    (tmp_path / "f.csv").write_text(
        "time,temp,ghi\n2025-01-01 00:00,5,\n2025-01-01 01:00,6,1\n", "utf-8"
    )
    with pytest.raises(InputError, match=r"parameters\.a has no value for 60 minutes"):
        echo(client, folder=tmp_path, a={"file": "f.csv"})


def test_a_file_beyond_the_limit(tmp_path, monkeypatch):
    monkeypatch.setattr("gridfront.inputs.cells.text.MAX_FILE_BYTES", 2**20)
    with pytest.raises(InputError, match="larger than the limit of 1 MiB"):
        look(tmp_path, "1\n" * 2**20)
