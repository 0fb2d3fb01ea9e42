"""EPW, TMY3, NSRDB, SAM, PVGIS and Open-Meteo: values, zones, and when the irradiance holds."""

import json
from importlib import metadata

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from gridfront.client import InputError
from gridfront.inputs.inspection import inspect

RESAVED = {
    "as exported": lambda text: text,
    "padded": lambda text: "".join(f"{line},,,\n" for line in text.splitlines()),
    "semicolons": lambda text: text.replace(",", ";").replace("\t", ";").replace(".", ","),
    "uncut": lambda text: "".join(f'"{line}";\n' for line in text.splitlines()),
}


def epw(ghi, each=1, minute=lambda n, step: (n + 1) * step, comment="", town="Bay", year=2019):
    lines = [f"LOCATION,{town},-,XXX,Invented,000000,36.5,15.25,1.0,20.0", "DESIGN CONDITIONS,0"]
    lines += [f"COMMENTS 2,{comment}", f"DATA PERIODS,1,{each},Data,Sunday,1/1,1/1"]
    for row, value in enumerate(ghi):
        hour, n = divmod(row, each)
        time = f"{year},1,{1 + hour // 24},{1 + hour % 24},{minute(n, 60 // each)}"
        lines.append(
            f"{time},?,12.5,7,70,101300,0,1410,300,{value},0,0,0,0,0,0,270,4.5" + ",9" * 13
        )
    return "\n".join(lines)


def sam(times, names="Year,Month,Day,Hour,Minute", source="Mast", columns="GHI,Tdry", units=""):
    form = "%Y,%m,%d,%H,%M"[: 3 * names.count(",") + 2]
    lines = ["Source,Location ID,Latitude,Longitude,Time Zone,Local Time Zone,Version"]
    lines += [f"{source},7,-28.6,24.7,2,3,v3", f"{names},{columns}", *[units] * bool(units)]
    return "\n".join([*lines, *(f"{time:{form}},{time.hour},50.5" for time in times)])


def pvgis(minute, offset="", years=(2018, 2018)):
    lines = ["Latitude (decimal degrees):\t45.5", "Longitude (decimal degrees):\t-8.25", offset]
    lines.append("time(UTC),T2m,G(h),Gb(n)")
    for year, day, hours in zip(years, ("0131", "0201"), (range(12, 24), range(12)), strict=True):
        lines += [f"{year}{day}:{hour:02}{minute:02},2.5,{hour},0.0" for hour in hours]
    return "\n".join([*lines, "", "T2m: 2-m air temperature (degree Celsius)", "PVGIS (c)"])


def instant(file):
    return file.timeline.start + pd.Timedelta(minutes=file.contents.holds_at_minutes)


@given(
    each=st.sampled_from([1, 2, 4, 6, 12, 60]),
    minute=st.sampled_from([lambda n, s: (n + 1) * s, lambda n, s: n * s, lambda n, s: 60]),
    resave=st.sampled_from(list(RESAVED)),
    town=st.sampled_from(["Bay", "Bay, North"]),
    hours=st.integers(2, 26),
)
def test_an_epw_file_reads_back_at_any_step(opened, each, minute, resave, town, hours):
    ghi = np.arange(hours * each) % 900 + 0.5
    file = opened(RESAVED[resave](epw(ghi, each, minute, town=town)))
    found = file.read(file.column("ghi")).signal
    assert (found.values.tolist(), found.step_minutes) == (ghi.tolist(), 60 / each)
    assert found.start.isoformat() == "2019-01-01T00:00:00+01:00"
    assert file.contents.site == {"latitude": 36.5, "longitude": 15.25}
    assert file.contents.holds_at_minutes is None


def test_an_epw_file_in_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    for line in epw([0, 100, 9999, 200], each=4).splitlines():
        book.active.append(line.split(","))
    book.save(tmp_path / "f.xlsx")
    found = inspect({"file": str(tmp_path / "f.xlsx"), "column": "ghi"})
    assert (found["mean"], found["missing"], found["step_minutes"]) == (100, 1, 15)


@pytest.mark.parametrize("resave", RESAVED.values(), ids=RESAVED)
def test_an_epw_file_of_pvgis_is_in_utc_and_counts_from_the_hours_end(opened, resave):
    file = opened(resave(epw([0] * 24, comment="Irradiance Time Offset (h):-0.8239")))
    ninth = instant(file) + pd.Timedelta(hours=8)
    assert ninth.round("min") == pd.Timestamp("2019-01-01 08:11Z")


def test_an_older_epw_file_of_pvgis_is_in_utc_too(opened):
    text = epw([0] * 4).replace("Bay,-,XXX,Invented,000000", "unknown,-,unknown,ECMWF/ERA,unknown")
    assert instant(opened(text)) == pd.Timestamp("2019-01-01 00:00Z")


@pytest.mark.parametrize(
    ("text", "keys", "message"),
    [
        (epw([1, "dull", 3]), {}, "'dull' in line 6, column 'ghi'; expected a number"),
        (epw([1, "2,5", 3]), {}, "36 fields in line 6"),
        (epw([1] * 7, 4, lambda n, step: 0), {}, "an hour cut short at line 11"),
        (epw([1] * 7, 7), {}, "7 records an hour"),
        (epw([]), {}, "no rows of values"),
        (epw([1]).replace("36.5", "north"), {}, "no number as its latitude"),
        (epw([1, 2]), {"stamps": "start"}, "stamps is given, and an EPW"),
        (epw([1, 2]), {"where": {"a": "b"}}, "where is given, and an EPW"),
        (epw([1, 2]), {"timezone": "America/Denver"}, r"the file keeps UTC\+1 all year"),
        (pvgis(10).replace("45.5", "145.5"), {}, "145.5 as its latitude"),
        (pvgis(10), {"stamps": "end"}, "stamps lie within their steps"),
    ],
    ids=lambda value: value if isinstance(value, str) and "\n" not in value else "",
)
def test_refusals(look, text, keys, message):
    with pytest.raises(InputError, match=message):
        look(text, column="ghi", **keys)


def test_a_timezone_agrees_with_the_file_or_overrides_it_with_a_notice(look):
    agreed = look(epw([1, 2]), column="ghi", timezone="Europe/Rome")
    assert (agreed["start"], agreed["notices"]) == ("2019-01-01T00:00:00+01:00", "")
    other = look(epw([1, 2]), column="ghi", timezone="Asia/Kolkata")
    assert other["start"] == "2019-01-01T00:00:00+05:30"
    assert "is in UTC+1 by its own account" in other["notices"]


@pytest.mark.parametrize("name", ["703165TY.csv", "723170TYA.CSV"])
def test_tmy3_agrees_with_pvlib(opened, name):
    from pvlib.iotools import read_tmy3

    path = metadata.distribution("pvlib").locate_file(f"pvlib/data/{name}")
    expected, site = read_tmy3(str(path), map_variables=True)
    file = opened(path.read_text(encoding="utf-8"))
    for column in ("ghi", "dni", "dhi", "temp_air", "wind_speed"):
        assert file.read(file.column(column)).signal.values.tolist() == expected[column].tolist()
    assert file.contents.site == {key: site[key] for key in ("latitude", "longitude")}
    start = file.timeline.start
    assert (start.utcoffset().total_seconds() / 3600, start.hour) == (site["TZ"], 0)
    assert (file.timeline.typical, file.contents.holds_at_minutes) == (True, None)


@pytest.mark.parametrize("keys", [{}, {"timezone": "Etc/GMT-2"}, {"stamps": "start"}], ids=str)
@pytest.mark.parametrize("resave", RESAVED.values(), ids=RESAVED)
@pytest.mark.parametrize(("first", "step"), [("00:00", 60), ("00:30", 60), ("00:00", 30)])
def test_nsrdb_holds_at_its_stamps(opened, first, step, resave, keys):
    times = pd.date_range(f"2017-01-01 {first}", periods=6, freq=f"{step}min")
    file = opened(resave(sam(times, source="NSRDB", columns="GHI,Wind Speed")), **keys)
    assert file.timeline.start.isoformat() == "2017-01-01T00:00:00+02:00"
    assert instant(file) == pd.Timestamp(f"2017-01-01 {first}+02:00")
    assert (file.timeline.step_minutes, file.column("wind_speed").height_m) == (step, 2)


def test_nsrdb_holds_at_its_stamps_when_they_are_said_to_end_its_steps(opened):
    times = pd.date_range("2017-01-01", periods=6, freq="h")
    file = opened(sam(times, source="NSRDB"), stamps="end")
    assert (file.timeline.start.hour, instant(file).hour) == (23, 0)


def test_sam_gives_means_unless_it_has_minutes(opened):
    times = pd.date_range("2019-01-01 00:07", periods=8, freq="15min")
    assert opened(sam(times)).contents.holds_at_minutes == 7
    assert opened(sam(times[::4], "yr,mo,day,hr")).contents.holds_at_minutes is None


@pytest.mark.parametrize("columns", ["GHI,Tdry", "gh,Dry Bulb", "Global Horizontal,ambient temp"])
def test_sam_names_and_units(look, columns):
    times = pd.date_range("2019-01-01", periods=24, freq="h")
    text = sam(times, "Year,Month,Day,Hour", columns=columns)
    found = look(text, column="temp_air")
    assert (found["rows"], found["mean"], found["unit"]) == (24, 50.5, "degC")
    assert (found["latitude"], found["start"]) == (-28.6, "2019-01-01T00:00:00+02:00")
    assert look(text, column="ghi")["mean"] == 11.5
    text = sam(times, columns=columns, units="yr,mo,dy,hr,min,W/m2,degrees F")
    assert look(text, column="temp_air")["mean"] == approx(18.5 / 1.8)


def test_sam_under_a_title_and_over_a_total(look):
    text = sam(pd.date_range("2019-01-01", periods=4, freq="h")).replace("Year", "Mast 7\nYear")
    found = look(f"Our site\n{text}\nTotal,4,4,6,0,6,202", column="temp_air")
    assert (found["rows"], found["mean"], found["longitude"]) == (4, 50.5, 24.7)


def test_sam_hours_from_1_to_24_end_their_steps(look):
    text = sam([], "Year,Month,Day,Hour") + "".join(f"\n2019,1,1,{h},0,5" for h in range(1, 25))
    assert look(text, column="ghi")["start"] == "2019-01-01T00:00:00+02:00"


def test_a_leap_year_without_its_leap_day_is_a_typical_year(look):
    times = pd.date_range("2020-02-28", periods=72, freq="h")
    found = look(sam(times[times.day != 29]), column="ghi")
    assert (found["rows"], found["missing"], found["typical_year"]) == (48, 0, True)
    assert "leaves out 29 February 2020" in found["notices"]


def test_where_picks_rows_of_a_weather_table(look):
    text = sam(pd.date_range("2019-12-31", periods=30, freq="h"))
    assert look(text, column="ghi")["rows"] == 30
    assert look(text, column="ghi", where={"Year": 2020})["rows"] == 6


@pytest.mark.parametrize("keys", [{}, {"timezone": "UTC"}], ids=str)
@pytest.mark.parametrize("resave", RESAVED.values(), ids=RESAVED)
def test_pvgis_holds_at_its_stamps_plus_its_offset(opened, resave, keys):
    hourly = opened(resave(pvgis(10)), **keys)
    assert hourly.timeline.start == pd.Timestamp("2018-01-31 12:00Z")
    assert instant(hourly) == pd.Timestamp("2018-01-31 12:10Z")
    typical = opened(resave(pvgis(0, "Irradiance Time Offset (h): 0.25", (2018, 2007))), **keys)
    assert instant(typical) == pd.Timestamp("2025-01-31 12:15Z")
    assert typical.contents.site == {"latitude": 45.5, "longitude": -8.25}
    assert typical.read(typical.column("ghi")).signal.values.tolist() == [
        *range(12, 24),
        *range(12),
    ]


@pytest.mark.parametrize(
    ("outputs", "time", "minute", "offset"),
    [("hourly", "time", 10, {}), ("tmy_hourly", "time(UTC)", 0, {"irradiance_time_offset": 1 / 6})],
)
def test_pvgis_as_json(opened, outputs, time, minute, offset):
    hours = [{time: f"20180101:{h:02}{minute:02}", "G(i)": h, "P": 500.0} for h in range(4)]
    inputs = {"location": {"latitude": 45, "longitude": 8, **offset}}
    inputs["mounting_system"] = {"fixed": {"slope": {"value": 0}}}
    file = opened(json.dumps({"inputs": inputs, "outputs": {outputs: hours}}))
    assert instant(file) == pd.Timestamp("2018-01-01 00:10Z")
    assert file.read(file.column("ghi")).signal.values.tolist() == [0, 1, 2, 3]
    assert file.read(file.column("P")).signal.values.tolist() == [0.5] * 4


@pytest.mark.parametrize(("ending", "holds"), [("_instant", 0), ("", None)])
def test_open_meteo_holds_at_its_stamps_if_its_columns_say_so(opened, ending, holds):
    lines = ["latitude,longitude,elevation,utc_offset_seconds", "53.5,10.0,11.0,3600", ""]
    lines.append(f"time,shortwave_radiation{ending} (W/m²),diffuse_radiation{ending} (W/m²)")
    file = opened("\n".join([*lines, *(f"2023-06-01T{h:02}:00,{h % 7},1" for h in range(24))]))
    assert (set(file.weather()), file.contents.holds_at_minutes) == ({"ghi", "dhi"}, holds)
