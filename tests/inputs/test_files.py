import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from gridfront.client import InputError
from tests.toys import echo


def read(client, folder, text, encoding="utf-8", **keys):
    (folder / "f.csv").write_bytes(text.encode(encoding))
    return echo(client, folder=folder, a={"file": "f.csv", **keys})


@given(
    values=st.lists(st.integers(-(10**7), 10**7).map(lambda n: n / 100), min_size=15, max_size=30),
    marks=st.sampled_from([",.", ";,", ";.", "\t.", "\t,", "|."]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"]),
    line_end=st.sampled_from(["\n", "\r\n", "\r"]),
    form=st.sampled_from(
        ["%Y-%m-%dT%H:%M", "%d.%m.%Y %H:%M", "%m/%d/%Y %I:%M %p", "%d-%b-%y_%H:%M"]
    ),
    title=st.booleans(),
    newest_first=st.booleans(),
)
def test_a_series_reads_back_from_any_dialect(
    client, tmp_path, values, marks, encoding, line_end, form, title, newest_first
):
    separator, decimal = marks
    times = pd.date_range("2024-02-03 20:00", periods=len(values), freq="h")
    rows = [
        f"{time:{form}}".replace("_", separator) + separator + f"{value:.2f}".replace(".", decimal)
        for time, value in zip(times, values, strict=True)
    ]
    header = separator.join(["Date", *["Time"] * ("_" in form), "Énergie"])
    lines = ["Meter 7", ""] * title + [header, *rows[:: 1 - 2 * newest_first]] + ["", "End"] * title
    series, _ = read(client, tmp_path, line_end.join(lines), encoding, column="énergie")
    assert series["a"].tolist() == values
    assert series["start"].tolist() == times.tolist()


@pytest.mark.parametrize(
    ("text", "keys", "expected"),
    [
        ("1.5\n2\n", {}, [1.5, 2]),
        ("load\n1,5\n2,25\n", {}, [1.5, 2.25]),
        ("1,5\n2,25\n", {"decimal": ","}, [1.5, 2.25]),
        ("1,5\n2,25\n", {"column": 2}, [5, 25]),
        ('a,b\nx,"1,234.5"\ny,2\n', {"column": "b"}, [1234.5, 2]),
        ("a;b\n1.234;0,5\n2.000;1\n", {"column": "a"}, [1234, 2000]),
        (";1\n0;7,5\n1;8\n", {}, [7.5, 8]),
        ("hour  load\n1  7\n2  8\n", {}, [7, 8]),
        ("hour,load\n1,7\n2,8\nTotal,15\n", {}, [7, 8]),
        ("hour,Load (W)\n1,1500\n2,500\n", {"column": "load"}, [1.5, 0.5]),
        ("hour,load\n-,MW\n1,2\n2,3\n", {"column": "load", "scale": 2}, [4000, 6000]),
        ("t,load_kwh\n2025-01-01 00:00,1\n2025-01-01 00:15,2\n", {}, [4, 8]),
        ("time,kWh\n45658.01042,2\n45658,1\n", {}, [4, 8]),
        ("time,kWh\n1735689600,1\n1735691400,2\n", {}, [2, 4]),
        ("a,b\n-,-\n5,6\n", {"column": "b"}, [6]),
        ("hour,load\n1,7\n2,8\n,15\n", {}, [7, 8]),
        ("Load, kW\n100,5\n7,25\n", {}, [100.5, 7.25]),
        ("Load_MW_avg,LoadMW,Load (Watts)\n2,3,4\n", {"column": "LoadMW"}, [3000]),
        ('"a"\t"Load K W"\n"x"\t"2"\n', {}, [2]),
        ("Year,Month,Day,Hour,a\n2025.0,1.0,1.0,0.0,5\n2025.0,1.0,1.0,1.0,7\n", {}, [5, 7]),
        ("Load_MW_avg\n2\n", {}, [2000]),
        ("clock,kWh\n23:45,25\n00:00,5\n", {}, [100, 20]),
        ("t\n32\n212\n", {"unit": "°F"}, [0, 100]),
        ("Price [EUR/MWh]\n50\n-4\n", {}, [0.05, -0.004]),
        ("tariff (ct/kWh)\n30\n12\n", {}, [0.3, 0.12]),
        ("grid (gCO2eq/kWh)\n400\n50\n", {}, [0.4, 0.05]),
    ],
)
def test_values(client, tmp_path, text, keys, expected):
    assert read(client, tmp_path, text, **keys)[0]["a"].tolist() == approx(expected)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "is empty"),
        ("PK\x03\x04", "a workbook that cannot be read"),
        ("a\nb\n", "has no column of numbers"),
        ("a,b\n5,2\n3,4\n", "column is missing; expected one of a, b"),
        ("1,5\n2,25\n", 'or set decimal = ","'),
        ("a;b\nx;1.234\ny;2.345\n", "may be a decimal or a thousands one"),
        ("a\tb\nx\t950\ny\t1.200\n", "may be a decimal or a thousands one"),
        ("load\n#DIV/0!\n1\n#N/A\n2\n", "2 gaps.*from line 2"),
        ("hour,load\n0,bad\n1,5\n2,6\n", "'bad' in line 2"),
        ("n,load\nx,1\ny,2\n,\nz,3\n", "has no value in line 4"),
        ("Load (MVA)\n1\n", "MVA cannot be converted"),
        ("Load (mW)\n1\n", "mW cannot be converted"),
        ("Time,load\nnoon,1\n", "has times such as 'noon'"),
        ("t,a\n2025-01-01,1\n2025-02-01,1\n", "expected at most a week"),
        ("load\n1\nNaN\n3\n", "no value for 1 step from line 3; set fill"),
        ("load\n1\n2\nNaN\n", "from line 4"),
        ("load\n1\n2x\n3\n", "'2x' in line 3"),
        ("load\n1\n2\n\n3\n", "has no value in line 4"),
        ("hour,load\n1,5\n2,6\n3,7\n4,\n", "from line 5"),
        ("n,load\nx,1\ny,2,5\nz,3\n", "has 3 cells in line 3; expected 2"),
        ("t,a\n01/02/2025 00:00,1\n01/02/2025 01:00,2\n", "set day_first = true or false"),
        ("t,a\n2025-01-01,1\n2025-01-02,1\n2025-01-05,1\n", "no value for 2 days from 2025-01-03"),
        ("t,a\n2025-01-01,1\n2025-01-01,1\n", "twice, at line 2 and line 3"),
        ("t,a\n2025-02-28,1\n2025-02-30,1\n2025-03-01,1\n", "in line 3; expected a date"),
    ],
)
def test_what_cannot_be_read_is_named(client, tmp_path, text, words):
    with pytest.raises(InputError, match=words):
        read(client, tmp_path, text)


@pytest.mark.parametrize(
    ("header", "first", "second"),
    [
        ("Timestamp", "2025-07-13 00:00 CEST", "2025-07-13 01:00 CEST"),
        ("Timestamp", "202507130000", "202507130100"),
        ("Timestamp", "2025071300", "2025071301"),
        ("Date/Time", "07/13  00:00:00", "07/13  01:00:00"),
        ("When", "Jul 13 00:00", "Jul 13 01:00"),
        ("Year,Month,Day,Hour,Minute", "2025,7,13,0,0", "2025,7,13,1,0"),
        ("Date,Hour", "2025-07-13,0", "2025-07-13,1"),
        ("Date,Hours", "2025-07-13,00 - 01", "2025-07-13,01 - 02"),
    ],
)
def test_forms_of_time(client, tmp_path, header, first, second):
    series, _ = read(client, tmp_path, f"{header},load\n{first},5\n{second},7\n")
    assert [f"{time:%m-%d %H}" for time in series["start"]] == ["07-13 00", "07-13 01"]
    assert series["a"].tolist() == [5, 7]


def test_an_unknown_kind_of_file_is_refused(client, tmp_path):
    with pytest.raises(InputError, match="is a workbook or an archive"):
        read(client, tmp_path, "\x1f\x8b", "latin-1")


def test_a_day_that_ends_at_24_is_stamped_at_its_steps_ends(client, tmp_path):
    rows = "".join(f"2025-07-13,{hour},{hour / 2}\n" for hour in range(1, 25))
    series, _ = read(client, tmp_path, f"Date,Hour,load\n{rows}")
    assert str(series["start"][0]) == "2025-07-13 00:00:00"


def test_a_unit_is_said_when_assumed_and_refused_when_wrong(client, tmp_path):
    (tmp_path / "f.csv").write_text("load,wind (m/s)\n5,2\n", "utf-8")
    source = {"file": "f.csv", "column": "load"}
    assert "is taken as kW" in echo(client, folder=tmp_path, a=1, power=source)[1]
    with pytest.raises(InputError, match="power is in 'm/s'; expected kW"):
        echo(client, folder=tmp_path, a=1, power=source | {"column": "wind"})
