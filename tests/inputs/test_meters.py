"""What meters' and markets' exports do beyond a time and a value, made up in small."""

import numpy as np
import openpyxl
import pandas as pd
import pytest
from pytest import approx

from gridfront.client import InputError, Study
from gridfront.inputs.inspection import inspect
from tests.inputs.test_exports import look
from tests.inputs.test_files import read
from tests.toys import echo

HOURS = pd.date_range("2025-01-13", periods=48, freq="h")
KW = (np.arange(48) % 7 + 1).tolist()


def lines(header, form, times=HOURS, values=KW):
    return "\n".join([header, *(form.format(t=t, v=v) for t, v in zip(times, values, strict=True))])


@pytest.mark.parametrize(
    "text",
    [
        lines("Date,Time,kW", "{t:%F},{t:%H%M},{v}"),
        lines("Date,Time,kW", "{t:%F},{t.hour},{v}"),
        lines("From,Time,kW", "2025-01-01 00:00,{t},{v}"),
        lines("Time (13/01/2025 to 14/01/2025),kW", "{t},{v}"),
        lines("Time;Volume;Eenheid", "{t};{v}000;Wh"),
        lines("Time,Value,Type", "{t},{v}000,Active import (Wh)"),
        lines("Id;Kind;Unite\n7;Load;W\nTime;Value", "{t};{v}000"),
        lines("Annual use (MWh);395\nTime;Load", "{t};{v}"),
        lines("Time;Verbrauch/kWh", "{t};{v},000"),
        lines("Time,Usage (energy in kilowatt-hours)", "{t},{v}"),
        lines("Time,kW", "{t},{v}") + "\n\nTime,daily\n2025-01-13,99",
        lines("Time,kW", "{t},{v}").replace("\n2025-01-14 00", "\nTime,kW\n2025-01-14 00"),
        lines("Time,Meter reading (kWh)", "{t},{v}", pd.date_range(HOURS[0], periods=49, freq="h"),
              9000 + np.cumsum([0, *KW])),
        "Date,Time,kW\n" + "\n".join(
            f"{t:%F},{(t.hour + 1) % 24}:00,{v}" for t, v in zip(HOURS, KW, strict=True)),
        "Date,Time,kW\n" + "\n".join(
            f"{f'{t:%F}' * (not t.hour)},{t:%R},{v}" for t, v in zip(HOURS, KW, strict=True)),
    ],
)  # fmt: skip
def test_the_same_two_days(client, tmp_path, text):
    series, _ = read(client, tmp_path, text)
    assert series["a"].tolist() == approx(KW)
    assert series["start"].tolist() == HOURS.tolist()


@pytest.mark.parametrize(
    ("header", "value", "expected"),
    [
        ("wind (mp/h)", 10, 4.4704),
        ("sun (MJ/hr)", 1.8, 500),
        ("sun (kW-hr/m^2/day)", 4.8, 200),
        ("price_eur_per_mwh", 80, 0.08),
        ("Price/MWh", 80, 0.08),
        ("SE3 Price (EUR)", 80, 0.08),
        ("Price (EUR)", 0.3, 0.3),
        ("Load (MWe)", 2, 2000),
    ],
)
def test_spellings_of_units(tmp_path, header, value, expected):
    assert look(tmp_path, lines(f"t,{header}", f"{{t}},{value}"))["mean"] == approx(expected)


def test_import_and_export_in_one_table(client, tmp_path):
    text = lines("Time,Register,kW", "{t},Import day,{v}\n{t},Export day,0")
    series, notices = read(client, tmp_path, text)
    assert (series["a"].tolist(), "import is read" in notices) == (KW, True)
    with pytest.raises(InputError, match="both 'North day' and 'Export day'; pick one"):
        read(client, tmp_path, text.replace("Import", "North"))
    assert read(client, tmp_path, text, where={"register": "import"})[0]["a"].tolist() == KW
    with pytest.raises(InputError, match="finds no row with 'port'"):
        read(client, tmp_path, text, where={"register": "port"})


@pytest.mark.parametrize("day", ["2025-03-29", "2025-10-25"])
@pytest.mark.parametrize(("name", "step"), [("Hora", "h"), ("Settlement period", "30min")])
def test_numbered_periods_through_a_clock_change(client, tmp_path, day, name, step):
    start = pd.Timestamp(day, tz="Europe/London")
    times = pd.date_range(start, start + pd.DateOffset(days=3), freq=step, inclusive="left")
    table = pd.DataFrame({"Date": times.date, "kW": np.arange(len(times)) % 9 + 2})
    table[name] = table.groupby("Date").cumcount() + 1
    series, _ = read(client, tmp_path, table.to_csv(index=False), timezone="Europe/London")
    assert series["start"].tolist() == times.tolist()
    assert series["a"].tolist() == table["kW"].tolist()
    with pytest.raises(InputError, match=r"timezone|has no value"):
        read(client, tmp_path, table.to_csv(index=False))


def test_rows_whose_dates_cannot_be_read_are_no_footnote(tmp_path):
    text = lines("Time,kW", "{t:%d-%b-%Y %R},{v}")
    assert look(tmp_path, text.replace("Jan", "Mär"))["start"] == "2025-03-13T00:00:00"
    with pytest.raises(InputError, match="'14-Xyz-2025 10:00' in line 36; expected a date"):
        look(
            tmp_path,
            text.replace("14-Jan-2025 1", "14-Xyz-2025 1").replace(
                "14-Jan-2025 2", "14-Xyz-2025 2"
            ),
        )


def test_dots_put_the_day_first(tmp_path):
    assert look(tmp_path, "t;kW\n01.07.2025 00:00;1\n")["start"] == "2025-07-01T00:00:00"


def test_a_buoy(tmp_path):
    header = "#YY MM DD hh mm WSPD\n#yr mo dy hr mn m/s"
    found = look(tmp_path, lines(header, "{t:%Y %m %d %H %M} {v}", values=[99.0] + [5.5] * 47))
    assert (found["mean"], found["missing"], found["step_minutes"]) == (5.5, 1, 60)


def test_a_total_is_no_step_and_a_short_sheet_counts(tmp_path):
    book, path = openpyxl.Workbook(), tmp_path / "f.xlsx"
    for row in [["Hour", "kW"], *([f"{n}-{n + 1}", 5] for n in range(24)), ["Total", 120]]:
        book.active.append(row)
    other = book.create_sheet("PV")
    for _ in range(500):
        other.append([1])
    book.save(path)
    with pytest.raises(InputError, match="sheet is missing; expected one of Sheet, PV"):
        inspect({"file": str(path)})
    assert inspect({"file": str(path), "sheet": "sheet"})["mean"] == 5


def test_a_load_without_a_zone_keeps_the_clock_of_the_weathers_site(client, tmp_path):
    year = pd.date_range("2025", periods=8760, freq="h")
    noon = (year.hour == 20) * 1000  # in UTC, at 120 degrees west
    (tmp_path / "sun.csv").write_text(
        lines("latitude: 34 longitude: -120\ntime (UTC),ghi", "{t},{v}", year, noon), "utf-8"
    )
    (tmp_path / "load.csv").write_text("\n".join(map(str, (year.hour == 12) * 1000)), "utf-8")
    series, notices = echo(client, folder=tmp_path, a={"file": "load.csv"}, b={"file": "sun.csv"})
    assert series["a"].tolist() == series["b"].tolist()
    assert "taken as UTC-0800" in notices


def test_a_summer_day_without_a_zone_keeps_summer_time(client, tmp_path):
    day = pd.date_range("2025-07-19", periods=48, freq="h")
    (tmp_path / "a.csv").write_text(lines("Time,a", "{t},{v}", day), "utf-8")
    (tmp_path / "b.csv").write_text(lines("MTU (CET/CEST),b", "{t},{v}", day), "utf-8")
    series, _ = echo(client, folder=tmp_path, a={"file": "a.csv"}, b={"file": "b.csv"})
    assert series["a"].tolist() == series["b"].tolist() == KW


@pytest.mark.parametrize("header", ["t,wind_speed_100m", '# {"height": "100"}\nt,wind_speed'])
def test_wind_is_raised_from_the_height_that_its_file_states(client, tmp_path, header):
    (path := tmp_path / "wind.csv").write_text(lines(header, "{t},6"), "utf-8")
    turbine = {"name": "w", "type": "wind", "speed": {"file": str(path)}, "hub_height_m": 100}
    turbine |= {"cut_in_m_s": 2, "rated_m_s": 12, "cut_out_m_s": 25, "unit_kw": 10, "count": 1}
    turbine |= {"capital_per_kw": 1, "life_years": 20}
    parameters = {"load": 50, "project_years": 20, "discount_rate": 0, "renewables": [turbine]}
    found = client.explain(Study(model="sizing", objectives=["dpsp"], parameters=parameters), {})
    assert found.tables["operation"]["w_kw"].tolist() == approx([4] * 48)
