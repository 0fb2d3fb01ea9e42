"""Units, directions and days in other words than the usual ones."""

import pandas as pd
import pytest
from pytest import approx

from gridfront.client import InputError
from gridfront.inputs.inspection import inspect
from tests.inputs.exports import figures, look, timed


@pytest.mark.parametrize(
    ("header", "mean", "unit"),
    [
        ("Usage kilowatt hours", 36, "kW"),
        ("Energy in Watt hours", 0.036, "kW"),
        ("Energy [kW.h]", 36, "kW"),
        ("Demand kW hour ending", 18, "kW"),
        ("Energía (kilovatios hora)", 36, "kW"),
        ("Потребление (кВт·ч)", 36, "kW"),
        ("用电量(千瓦时)", 36, "kW"),
        ("用电量(度)", 36, "kW"),
        ("実績(万kW)", 180_000, "kW"),
        ("Energy ('000 kWh)", 36_000, "kW"),
        ("FH (0.1 m/s)", 1.8, "m/s"),
        ("Roof (1000 kW)", 18, None),
        ("Battery (1000 kWh) (kW)", 18, "kW"),
        ("Temporary supply kW (F)", 18, "kW"),
        ("Energy Wh feeder KT", 0.036, "kW"),
        ("Wh Phase W", 0.036, "kW"),
        ("GHI J per m2", 0.01, "W/m2"),
        ("GHI (kJ m-2 h-1)", 5, "W/m2"),
        ("Tdry", 18, "degC"),
    ],
)
def test_a_unit_in_words_or_as_a_multiple(tmp_path, header, mean, unit):
    found = look(tmp_path, timed(f"Time,{header}", [18, 18], "30min"))
    assert (found["mean"], found["unit"]) == (approx(mean), unit)


@pytest.mark.parametrize(
    "header", ["Demand in kilowatts (from kWh)", "AvgkW (kWh)", "Energy Wh x10", "Use (kW/h)"]
)
def test_words_that_leave_the_unit_open(tmp_path, header):
    with pytest.raises(InputError, match="unit is missing"):
        look(tmp_path, timed(f"Time,{header}", [18, 18], "30min"))


@pytest.mark.parametrize(
    ("encoding", "header"),
    [
        ("cp932", "使用量\uff08kWh\uff09"),
        ("gbk", "用电量(千瓦时)"),
        ("cp1251", "Потребление (кВт·ч)"),
        ("cp1252", "Wärmepumpe Süd (kWh)"),
    ],
)
def test_a_code_page_is_told_by_its_words(tmp_path, encoding, header):
    (tmp_path / "f.csv").write_text(timed(f"t,{header}", [2, 1], "30min"), encoding)
    found = inspect({"file": str(tmp_path / "f.csv")})
    assert (found["column"], found["mean"]) == (header, 3)


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Time,Used,Unit,Demand,Unit", "{v},kWh,9,kW"),
        ("Time,Unit,Used,Unit,Demand", "kWh,{v},kW,9"),
        ("Time,Used,,Demand,", "{v},kWh,9,kW"),
        ("Time,Used,Demand,Demand unit,Used unit", "{v},9,kW,kWh"),
        ("Time,Used,Unit,Demand (kW)", "{v},kWh,9"),
        ("Measured in,kWh\nTime,Used,Demand (kW)", "{v},9"),
    ],
)
def test_energy_and_power_keep_their_own_units(tmp_path, header, cells):
    text = timed(header, [2, 1, 3], "30min", form="{t:%F %R}," + cells)
    assert figures(tmp_path, text, column="Used") == (3, 30, 4)
    assert figures(tmp_path, text, column="Demand") == (3, 30, 9)


@pytest.mark.parametrize(
    ("line", "unit"),
    [
        ("Reading type,kWh delivered", "kW"),
        ("Measure,kilowatt-hours", "kW"),
        ("Fuse (kW),\nReadings in kWh", "kW"),
        ("Rates are pence per kWh", None),
        ("Last year,3400 kWh", None),
    ],
)
def test_a_unit_among_the_words_above(tmp_path, line, unit):
    found = look(tmp_path, timed(f"{line}\nTime,Used", [2, 1, 3], "30min"))
    assert (found["mean"], found["unit"]) == (4 if unit else 2, unit)


@pytest.mark.parametrize(
    ("inward", "outward"),
    [
        ("Received from utility", "Delivered to utility"),
        ("Received by customer", "Delivered by customer"),
        ("Delivered to customer", "Received from customer"),
        ("Supplied by grid", "Fed into grid"),
        ("Consumed", "Delivered back"),
        ("kWh In", "kWh Out"),
        ("買電", "売電"),
    ],
)
def test_who_delivers_to_whom(tmp_path, inward, outward):
    text = timed(f"Time,{outward} (kWh),{inward} (kWh)", ["0,2", "1,4"])
    assert figures(tmp_path, text) == (2, 60, 3)


@pytest.mark.parametrize("header", ["Cum. energy (kWh)", "Accum kWh", "積算電力量(kWh)"])
def test_a_total_from_nothing_is_told_by_its_name(tmp_path, header):
    assert figures(tmp_path, timed(f"Time,{header}", [0, 1, 3, 6])) == (3, 60, 2)


@pytest.mark.parametrize(
    "title",
    [
        "Date,2025-03-0{day}",
        "Date,2025-03-0{day}\nDaily total,{day}.5",
        "Day 2025-03-0{day}\nPrinted 2025-04-01",
        "Readings of {day}th March 2025",
    ],
)
def test_the_day_of_a_block(tmp_path, title):
    blocks = [f"{title.format(day=day)}\nTime,kWh\n00:00,12\n12:00,36\n" for day in (4, 5)]
    found = look(tmp_path, "\n".join(blocks))
    assert (found["start"], found["rows"], found["mean"]) == ("2025-03-04T00:00:00", 4, 2)


@pytest.mark.parametrize(
    ("header", "form", "start"),
    [
        ("Time", "{t:%a %b %d %T} CST+0800 {t:%Y}", "2025-03-04T00:00:00+00:00"),
        ("Date,Time", "{t:%F},{t:%H}:00\uff5e{t:%H}:59", "2025-03-04T08:00:00"),
    ],
)
def test_further_forms_of_time(tmp_path, header, form, start):
    found = look(tmp_path, timed(f"{header},kW", [2, 1, 3], form=form + ",{v}"))
    assert (found["rows"], found["mean"]) == (3, 2)
    assert pd.Timestamp(found["start"]) == pd.Timestamp(start)


def test_a_figure_among_notes_is_no_series(tmp_path):
    text = timed("Time,Load (kW),Notes,", ["2,Peak,3", "1,,", "3,,"])
    assert figures(tmp_path, text) == (3, 60, 2)


def test_tidal_events_in_italian(tmp_path):
    events = ["stanca,0", "flusso,2", "stanca,0", "riflusso,-2", "stanca,0"]
    found = look(tmp_path, timed("Ora,Evento,Velocità (m/s)", events, "186min"))
    assert found["mean"] == approx(1.273, rel=0.01)
