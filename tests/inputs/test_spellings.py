"""Units and times as exports spell them."""

import pandas as pd
import pytest
from pytest import approx

from gridfront.client import InputError
from tests.inputs.exports import figures, look, timed


@pytest.mark.parametrize(
    ("header", "mean", "unit"),
    [
        ("Feeder energy Wh (F)", 0.036, "kW"),
        ("Power kW (C)", 18, "kW"),
        ("Power (C) [W]", 0.018, "kW"),
        ("kWh [K]", 36, "kW"),
        ("Energy kWh (A)", 36, "kW"),
        ("EnergyWh (F)", 0.036, "kW"),
        ("Energy (kWh per 30 min)", 36, "kW"),
        ("Use (kWh/day)", 0.75, "kW"),
        ("Feeder (F)", 18, None),
        ("Ambient (C)", 18, "degC"),
        ("Meter temperature (C)", 18, "degC"),
        ("使用量\uff08kWh\uff09", 36, "kW"),
        ("電力量【\uff57\uff48】", 0.036, "kW"),
        ("用电量kWh", 36, "kW"),
        ("Load {kW}", 18, "kW"),
        ("Load (mean kW)", 18, "kW"),
        ("5 kW roof (kWh)", 36, "kW"),
        ("Rate (pence per kWh)", 18, None),
        ("GHI (J/m2)", 0.01, "W/m2"),
        ("ssrd [J m**-2]", 0.01, "W/m2"),
        ("Straling (J/cm²)", 100, "W/m2"),
        ("Rayonnement (kJ.m-2)", 10, "W/m2"),
        ("GHI (Joules per square metre)", 0.01, "W/m2"),
        ("GHI J m-2", 0.01, "W/m2"),
        ("GHI (kJ/m2h)", 5, "W/m2"),
        ("ghi_j_m2", 0.01, "W/m2"),
        ("Sun (W m-2)", 18, "W/m2"),
        ("Sun (MJ m⁻²)", 10_000, "W/m2"),
    ],
)
def test_the_unit_of_a_header(tmp_path, header, mean, unit):
    found = look(tmp_path, timed(f"Time,{header}", [18, 18], "30min"))
    assert (found["mean"], found["unit"]) == (approx(mean), unit)


@pytest.mark.parametrize(
    ("header", "words"),
    [
        ("Demand kW (from kWh pulses)", "names kW and kWh"),
        ("Leistung [kW] aus kWh", "names kW and kWh"),
        ("Usage (kWh or kW)", "names kWh and kW"),
        ("energy_wh (kWh)", "names wh and kWh"),
        ("Power W from Wh", "names Wh and W"),
        ("Load kW (kVA)", "names kW and kVA"),
        ("Energy kWh (W)", "names kWh and W"),
        ("Sun (cal/cm2)", "cal/cm2 cannot be converted"),
    ],
)
def test_a_header_that_leaves_its_unit_open(tmp_path, header, words):
    text = timed(f"Time,{header}", [10, 12, 14, 12], "15min")
    with pytest.raises(InputError, match=words):
        look(tmp_path, text)
    assert figures(tmp_path, text, unit="kW") == (4, 15, 12)


@pytest.mark.parametrize(
    ("header", "cells", "keys"),
    [
        ("Used", ["1.2 kWh", "0.9 kWh", "600 Wh", "1.3 kWh"], {}),
        ("Used", ["600Wh", "0,9kWh", "1,2kWh", "0,0013 MWh"], {"unit": "kWh"}),
        ("Used", ["0", "2\xa0000,0 W", "4,5 kW", "1,5 kW"], {}),
        ("Used", ["0", "0", "4000 Wh", "0"], {}),
        ("Used;Unit", ["1.2;kWh", "0.9;kWh", "600;Wh", "1.3;kWh"], {}),
        ("Used (kWh)", ["1.2", "0.9", "600 Wh", "1.3"], {}),
        ("Used;Voltage", ["2 kW;230 V", "1 kW;231 V", "3000 W;229 V", "2 kW;230 V"], {}),
    ],
)
def test_each_cell_has_its_unit(tmp_path, header, cells, keys):
    text = timed(f"When;{header}", cells, "30min", form="{t};{v}")
    assert figures(tmp_path, text, **keys) == (4, 30, 2)


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("Einheit;[kWh]\nPhase;W\nZeit;Wert;Status", "{t};{v};W"),
        ("単位\uff1akWh\n日時\uff0cWert", "{t}\uff0c{v}"),
        ("In kWh\n;A;B;C\nZeit;U1;U2;Wert", "{t};5;5;{v}"),
    ],
)
def test_a_letter_is_no_unit_where_none_is_expected(tmp_path, header, row):
    assert figures(tmp_path, timed(header, [1, 3], "30min", form=row), column="Wert") == (2, 30, 4)


@pytest.mark.parametrize(("header", "row"), [("Unit,kVA\nt,Value", ""), ("t,Value,Unit", ",kVA")])
def test_a_unit_outside_the_header_that_cannot_be_converted(tmp_path, header, row):
    text = timed(header, [1, 3], form="{t},{v}" + row)
    with pytest.raises(InputError, match="kVA cannot be converted"):
        look(tmp_path, text)
    assert figures(tmp_path, text, column="Value", unit="kW") == (2, 60, 2)


def test_a_bare_column_of_cells_with_units(tmp_path):
    found = look(tmp_path, "P\n950 W\n- kW\n1.05 kW\n4kW\n")
    assert (found["mean"], found["unit"], found["missing"]) == (approx(2), "kW", 1)


@pytest.mark.parametrize("odd", ["2 kW", "600", "3 kvarh"])
def test_a_cell_in_another_kind_of_unit(tmp_path, odd):
    with pytest.raises(InputError, match=f"'{odd}' in line 3.*like '1.2 kWh'"):
        look(tmp_path, timed("When,Used", ["1.2 kWh", odd, "1 kWh"]))


@pytest.mark.parametrize(
    ("form", "offset"),
    [
        ("%F %T EEST+0300", "+03:00"),
        ("%F %T +0300 EEST", "+03:00"),
        ("%F %R +03:00 (EEST)", "+03:00"),
        ("%F %R CDT -05:00", "-05:00"),
        ("%F %R IST (UTC+5:30)", "+05:30"),
        ("%F %I:%M %p AEST+10", "+10:00"),
        ("%F %R AMT+04", "+04:00"),
        ("%F %R +04+0400", "+04:00"),
        ("%FT%T+02:00[Europe/Paris]", "+02:00"),
        ("%a %b %d %Y %T GMT+0300 (Eastern European Summer Time)", "+03:00"),
        ("%d.%m.%Y %H.%M", ""),
        ("%d.%m.%Y kl. %R", ""),
        ("%d/%m/%Y %Hh%M", ""),
        ("Fr. %d.%m.%Y %R", ""),
        ("%d juin %Y %R", ""),
        ("%Y年%m月%d日 %R", ""),
    ],
)
@pytest.mark.parametrize("rows", [4, 40])
def test_stamps(tmp_path, form, offset, rows):
    times = pd.date_range("2025-06-13 12:00", periods=rows, freq="h").strftime(form)
    found = look(tmp_path, "Time,Yield (Wh)\n" + "".join(f"{time},2500\n" for time in times))
    assert (found["rows"], found["mean"], found["missing"]) == (rows, 2.5, 0)
    assert found["start"] == f"2025-06-13T12:00:00{offset}"


@pytest.mark.parametrize(
    "times", [[45720 + n / 48 for n in range(4)], range(1741579200, 1741586400, 1800)]
)
def test_counted_times_under_any_heading(tmp_path, times):
    assert figures(tmp_path, "Beginn,kWh\n" + "".join(f"{own},1\n" for own in times)) == (4, 30, 2)


def test_a_first_row_whose_time_cannot_be_read_is_no_header(tmp_path):
    with pytest.raises(InputError, match=r"'c\. 2025-03-04 08:00' in line 2; expected a date"):
        look(tmp_path, timed("t,kW", [1, 3, 2]).replace("\n", "\nc. ", 1))


def test_an_offset_whose_sign_contradicts_its_zone(tmp_path):
    with pytest.raises(InputError, match=r"'2025-03-04 08:00 EST\+5' in line 2|times such as"):
        look(tmp_path, timed("Time,kW", [1, 2], form="{t:%F %R} EST+5,{v}"))


@pytest.mark.parametrize(
    ("start", "years", "first"),
    [
        ("2025-03-31 20:00", [2016] * 2 + [2011] * 4, "2025-03-31T20"),
        ("2025-03-15 20:00", [2011, 2011, 2012, 2012, 2009, 2016], "2025-03-15T20"),
        ("2025-02-28 21:00", [2016] * 3 + [2011] * 3, "2025-02-28T21"),
        ("2024-12-31 21:00", [2016] * 3 + [2011] * 3, "2024-12-31T21"),
        ("2024-12-31 21:00", [2016] * 6, "2024-12-31T21"),
    ],
)
@pytest.mark.parametrize(
    ("header", "form"),
    [("Year,Month,Day,Hour", "%m,%d,%H"), ("Jaar,Maand,Dag,Uur", "%m,%d,%H"), ("t", "%m-%d %R")],
)
@pytest.mark.parametrize("order", [1, -1])
def test_part_of_a_typical_year(tmp_path, start, years, first, header, form, order):
    times = pd.date_range(start, periods=6, freq="h").strftime(form)
    speeds, mark = [0.6, 1.4, 2.0, 1.8, 1.0, 0.4], form[2]
    rows = [f"{y}{mark}{t},{v}" for y, t, v in zip(years, times, speeds, strict=True)]
    found = look(tmp_path, "\n".join([f"{header},Current (m/s)", *rows[::order]]))
    assert (found["rows"], found["mean"], found["typical_year"]) == (6, approx(1.2), True)
    assert found["start"].startswith(first)


def test_a_long_gap_is_no_typical_year(tmp_path):
    text = timed("t,kW", [1, 3], start="2023-03-04") + timed("", [1, 3], start="2024-04-04")
    found = look(tmp_path, text)
    assert (found["typical_year"], found["missing"]) == (False, 397 * 24 - 2)


@pytest.mark.parametrize("between", ["", "Time,Load (kW)", "\nSecond export\nTime,Load (kW)"])
@pytest.mark.parametrize("order", [1, -1])
def test_exports_that_overlap(tmp_path, between, order):
    parts = [timed("", [5, 6, 7, 8]), timed("", ["7.0", 8, 9, 7], start="2025-03-04 10:00")]
    text = "Time,Load (kW)" + between.join(parts[::order])
    assert figures(tmp_path, text) == (6, 60, 7)
    assert "repeats 2 rows exactly" in " ".join(look(tmp_path, text)["notices"])
    with pytest.raises(InputError, match="has 2025-03-04 10:00 twice"):
        look(tmp_path, text.replace("7.0", "7.1"))


def test_an_hour_that_the_clocks_repeat_is_no_overlap(tmp_path):
    text = "t,kW\n" + "".join(f"2025-11-02 0{hour}:00,5\n" for hour in (0, 1, 1, 2))
    with pytest.raises(InputError, match="If the clocks changed, name the zone"):
        look(tmp_path, text)
    assert figures(tmp_path, text, timezone="America/Chicago") == (4, 60, 5)


@pytest.mark.parametrize(
    ("day", "zone"), [("30-03-2025", "Europe/Stockholm"), ("2025-03-09", "America/Chicago")]
)
@pytest.mark.parametrize("hour", ["{0:02} - {1:02}", "{0:02}:00", "{0}\u2013{1}"])
@pytest.mark.parametrize("empty", [",", "-,-", "n/a,"])
def test_an_empty_row_for_the_hour_that_the_clocks_skip(tmp_path, day, zone, hour, empty):
    cells = ["42,46", "38,42", empty, "36,40", "40,44", "44,48"]
    text = "Day-ahead prices in EUR/MWh,,,\nDay,Hour,North,South\n"
    text += "".join(f"{day},{hour.format(n, n + 1)},{own}\n" for n, own in enumerate(cells))
    assert figures(tmp_path, text, column="North", timezone=zone) == (5, 60, 0.04)
    with pytest.raises(InputError, match=f"a time that the clocks of {zone} skip"):
        look(tmp_path, text.replace(f",{empty}\n", ",39,43\n"), column="North", timezone=zone)
