"""Running totals, and several registers added up."""

import json

import numpy as np
import pytest
from pytest import approx

from gridfront.client import InputError
from tests.inputs.exports import figures, look, timed
from tests.processes import gridfront
from tests.toys import echo

READINGS = [5210, 5212, 5215, 5216, 5218, 5222]
USED = [1, 2, 0, 3, 2, 1, 4, 3] * 3
FROM_NOTHING = np.cumsum([0, *USED]).tolist()
SUN = [0] * 6 + [1, 2, 4, 6, 7, 8, 8, 7, 6, 4, 2, 1] + [0] * 6


def upside_down(text):
    header, *rows = text.splitlines()
    return "\n".join([header, *rows[::-1]])


@pytest.mark.parametrize(
    "name",
    [
        "Lifetime energy (kWh)", "Meter reading (kWh)", "Cumulative kWh", "Zählerstand [kWh]",
        "Index (kWh)", "Meterstand (kWh)", "Lectura (kWh)", "Lettura contatore (kWh)",
        "Mätarställning (kWh)", "Målerstand (kWh)", "1.8.0 (kWh)", "total_kwh", "EnergyCounter kWh",
        "Accumulated energy (kWh)", "Meter reading",
    ],
)  # fmt: skip
def test_a_total_that_is_named_so_gives_its_differences(tmp_path, name):
    text = timed(f"Time,{name}", READINGS, "30min")
    assert figures(tmp_path, text) == figures(tmp_path, upside_down(text)) == (5, 30, 4.8)


def test_a_total_in_watt_hours(tmp_path):
    values = [7301500, 7301750, 7302250, 7303000, 7303500, 7303750, 7304500]
    assert figures(tmp_path, timed("stamp,Lifetime energy (Wh)", values, "15min")) == (6, 15, 2)


@pytest.mark.parametrize(
    ("text", "mean"),
    [
        (timed("t,Import kWh", [61240 + n for n in FROM_NOTHING]), 2),
        (timed("t,Import kWh", FROM_NOTHING), 2),
        (timed("t,Import kWh", READINGS[:3]), 2.5),
        (timed("t,Import kWh", [120.0, 121.5, 123.0, 125.0, 126.0]), 1.5),
        (timed("t,Import kWh", [5210, 5212, None, 5216, 5218, "", 5230, 5232]), 2),
        (timed("t,Import kWh", [5210, 5212, 5215, 5216, 0, 2, 5, 6]), 2),
        (timed("t,Import kWh", [5210, 5212, 0, 5216, 5218]), 2),
        (timed("t,kWh", [99998, 2, 4, 7, 8]), 2.5),
        (timed("t,kWh", [5210, 5212, 5214, 3100, 3102, 3104]), 2),
        (timed("t,kWh", [250, 260, 275, 281, 300, 310]), 12),
        (timed("t,kWh", [38, 40, 43, 45, 47, 2, 5, 6], start="2025-06-01 20:00"), 15 / 7),
        (timed("t,kWh", [5210, 5212, 5214, -1, 5218, 5220]), 2),
        (timed("t,PV (kWh)", [*np.cumsum(SUN[:20]), 0, 0, 0, 0], start="2025-06-01"), 56 / 22),
        (timed("t,Import", READINGS), 2.4),
        (timed("t,Import", FROM_NOTHING), 2),
        (upside_down(timed("t,kWh", READINGS)), 2.4),
        (upside_down(timed("t,kWh", READINGS, form="{t:%R},{v}")), 2.4),
        (timed("kWh", READINGS, form="{v}"), 2.4),
        (timed("", READINGS[::-1], form="{v}"), 2.4),
        (timed("t,PV (kWh)", [*np.cumsum(SUN)] * 2 + [0], start="2025-06-01"), 56 / 24),
        (timed("t,kWh", [0] + FROM_NOTHING[1:] * 3, start="2025-06-01"), 2),
    ],
)
def test_a_total_that_is_not_named_so_is_refused_until_the_key_says_it(tmp_path, text, mean):
    with pytest.raises(InputError, match=r"running total.*running_total = true"):
        look(tmp_path, text)
    assert look(tmp_path, text, running_total=True)["mean"] == approx(mean)
    assert look(tmp_path, text, running_total=False)["max"] > 40


@pytest.mark.parametrize(
    ("header", "values"),
    [
        ("Load (kWh)", [10, 12, 14, 15]),
        ("Load (kWh)", [1, 2, 3, 5, 8, 9, 12, 13]),
        ("Load (kWh)", [100, 110, 125, 135]),
        ("Load (kW)", [500, 502, 505, 507, 511, 512]),
        ("Load", [100, 102, 105, 107]),
        ("Load (kWh)", [7] * 30),
        ("Load (kWh)", [2] * 5 + [3, 4, 5, 5, 6, 6, 7, 7, 8, 8, 9, 12, 15, 18, 20] + [2] * 4),
        ("Load (kWh)", SUN * 2),
        ("Total (kWh)", [3, 4, 6]),
        ("Zähler 1 (kWh)", [3, 4, 6, 7]),
        ("UV index", [0, 1, 3, 5]),
        ("Meter reading (kWh)", USED),
        ("Daily load (kWh)", [10, 12, 14, 15]),
        ("Price", [100.1, 100.2, 100.4, 100.5]),
        ("Temp", [283.1, 283.2, 283.4, 283.5]),
    ],
)
def test_a_load_that_happens_to_rise_is_read_as_it_stands(tmp_path, header, values):
    text = timed(f"t,{header}", values, start="2025-03-04")
    assert figures(tmp_path, text) == (len(values), 60, np.mean(values))


@pytest.mark.parametrize(
    ("values", "mean", "missing", "words"),
    [
        ([5210, 5212, 5215, 5216, 0, 2, 5, 6], 2, 1, "from 5,216 to 0 at line 6, as at a reset"),
        ([99992, 99994, 99997, 99998, 2, 4, 7, 8], 16 / 7, 0, "running out of digits"),
        ([65530, 65532, 65535, 1, 3], 9 / 4, 0, "running out of digits"),
        ([99992, 99994, 99996, 0, 99999], 2, 2, "false reading"),
        ([5210, 5212, 0, 0, 5218, 5220], 4 / 3, 2, "false reading"),
        ([5210, 5212, 99999, 5216, 5218], 2, 2, "false reading"),
        ([5210, 5212, 5214, 80000, 80002], 2, 1, "false reading"),
        ([0, 5212, 5214, 5216, 5218], 2, 1, "false reading"),
    ],
)
def test_a_counter_that_jumps(tmp_path, values, mean, missing, words):
    found = look(tmp_path, timed("stamp,Meter reading (kWh)", values))
    expected = len(values) - 1, approx(mean), missing
    assert (found["rows"], found["mean"], found["missing"]) == expected
    assert words in " ".join(found["notices"])


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        ([0] + FROM_NOTHING[1:] * 2, USED * 2),  # midnight has the whole day
        (FROM_NOTHING[:-1] * 2, [*USED[:-1], -1, *USED[:-1]]),  # it has 0
        (FROM_NOTHING[1:] * 2, USED[1:] + USED),  # it has the step that it begins
    ],
)
def test_a_days_counter_starts_again_at_midnight(client, tmp_path, values, expected):
    (tmp_path / "f.csv").write_text(timed("t,E-Today (kWh)", values, start="2025-06-01"), "utf-8")
    series, notices = echo(client, folder=tmp_path, a={"file": "f.csv", "fill": -1})
    assert series["a"].tolist() == expected
    assert series["start"][0].hour == values[0]
    assert "starting again each day" in notices


def test_a_total_that_counts_downward(tmp_path):
    text = timed("t,Export meter reading (kWh)", [-value for value in READINGS])
    assert figures(tmp_path, text) == (5, 60, -2.4)


def test_readings_are_instants_whatever_their_heading(tmp_path):
    found = look(tmp_path, timed("End time,Meter reading (kWh)", READINGS))
    assert (found["start"], found["end"]) == ("2025-03-04T08:00:00", "2025-03-04T13:00:00")


def test_readings_at_uneven_times(tmp_path):
    minutes = np.cumsum([0, *[7, 11, 9, 13, 12, 8] * 5])
    rows = "".join(f"2025-03-04 {8 + m // 60}:{m % 60:02},{9000 + m / 20}\n" for m in minutes)
    found = look(tmp_path, f"t,Cumulative (kWh)\n{rows}")
    assert (found["min"], found["max"], found["missing"]) == (approx(3), approx(3), 0)


@pytest.mark.parametrize(
    ("header", "values", "keys", "words"),
    [
        ("Load (kWh)", USED, {"running_total": True}, "falls in 14 of its 23 steps"),
        ("Load (kW)", READINGS, {"running_total": True}, "not in a unit of energy"),
        ("Load (kW)", READINGS, {}, "may be a meter's running total"),
        ("Cumulative net (kWh)", [900, 902, 901, 899, 903, 902], {}, "may be a meter's running"),
        ("Counter (kWh)", [5210], {"running_total": True}, "fewer than two readings"),
    ],
)
def test_what_is_neither_is_refused(tmp_path, header, values, keys, words):
    with pytest.raises(InputError, match=words):
        look(tmp_path, timed(f"t,{header}", values), **keys)


def test_two_tariffs_are_added_up_only_on_request(tmp_path):
    rows = ["0;0,4;0", "0;0,6;0", "0,5;0,3;0", "1,2;0;0,1", "1,4;0;0,3", "1,6;0;0,2"]
    header = "Beginn;Bezug HT [kWh];Bezug NT [kWh];Einspeisung [kWh]"
    text = timed(header, rows, "30min", form="{t};{v}")
    with pytest.raises(InputError, match=r"column = \['Bezug HT \[kWh\]', 'Bezug NT \[kWh\]'\]"):
        look(tmp_path, text)
    assert figures(tmp_path, text, column=["Bezug HT", "Bezug NT"]) == (6, 30, 2)


def test_two_totals_from_the_command_line(tmp_path):
    rows = ["3100.0,1870.0", "3100.0,1870.5", "3100.0,1871.5", "3101.5,1871.5", "3103.5,1871.5"]
    (path := tmp_path / "f.csv").write_text(timed("at,Day kWh,Night kWh", rows, "30min"), "utf-8")
    both = "inspect", path, "--column", "Day", "--column", "Night", "--json"
    found = json.loads(gridfront(*both, "--running-total").stdout)
    assert (found["rows"], found["mean"], found["column"]) == (4, 2.5, "Day kWh + Night kWh")
    assert "--running-total is missing" in gridfront(*both).stderr


@pytest.mark.parametrize(
    ("header", "rows", "mean", "missing"),
    [
        ("HT (kWh),NT (kWh)", [",1", ",2", "3,", "2,"], 2, 0),
        ("HT (kWh),NT (kWh)", ["1,1", ",2", "3,1", "2,1"], 3, 1),
        ("HT (kWh),NT (kWh),T3 (kWh)", [",1,", ",2,", "3,,", "2,,"], 2, 0),
        ("HT (W),NT (kWh)", ["1000,1", "500,0.5", "2000,2", "500,0.5"], 2, 0),
        ("HT Zählerstand,NT Zählerstand", [f"{n},18700" for n in READINGS], 2.4, 0),
    ],
)
def test_sums(tmp_path, header, rows, mean, missing):
    text = timed(f"t,{header}", rows)
    found = look(tmp_path, text, column=header.split(","))
    assert (found["mean"], found["missing"]) == (approx(mean), missing)
    with pytest.raises(InputError, match="column is missing"):
        look(tmp_path, text)


def test_registers_in_rows_that_take_turns(tmp_path):
    rows = "{t},Import HT,{v}\n{t},Import NT,1\n{t},Export,7"
    text = timed("t,Register,kWh", [1, 3, 2], "30min", form=rows)
    with pytest.raises(InputError, match=r"column = \['Import HT', 'Import NT'\]"):
        look(tmp_path, text)
    assert figures(tmp_path, text, column=["Import HT", "Import NT"]) == (3, 30, 6)
    assert figures(tmp_path, text, column="export") == (3, 30, 14)


def test_a_register_that_is_seldom_filled_is_not_overlooked(tmp_path):
    text = timed("t,Day (kWh),Night (kWh)", ["3,", ",1", "2,"] * 150)
    with pytest.raises(InputError, match="To add up registers"):
        look(tmp_path, text)


@pytest.mark.parametrize(
    ("column", "words"),
    [
        (["a", "A"], "names 'a .kW.' twice"),
        (["a", "b"], "not in units of one kind"),
        (["a", "counter"], "not both running totals"),
        ([], "a list of those to add up"),
        ([1.5], "a list of those to add up"),
    ],
)
def test_what_cannot_be_added_up(tmp_path, column, words):
    text = timed("t,a (kW),b (m/s),counter (kWh)", [f"5,6,{n}" for n in READINGS])
    with pytest.raises(InputError, match=words):
        look(tmp_path, text, column=column)
