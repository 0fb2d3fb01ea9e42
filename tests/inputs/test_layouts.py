"""Where the table is in an export: under a preamble, in blocks, or among other rows."""

import pytest
from pytest import approx

from gridfront.client import InputError
from tests.inputs.exports import figures, look, timed
from tests.models.sizing.systems import explain, source

DAYS = {"2025-08-18": [3, 9, 12, 6], "2025-08-19": [6, 12, 15, 9]}
HOURS = "00:00", "06:00", "12:00", "18:00"


def blocks(*forms):
    """For each day, each form's head, rows and foot. The last has the values, the others 1."""
    return "".join(
        head.format(d=day)
        + "".join(
            row.format(d=day, t=time, v=value if at == len(forms) else 1) + "\n"
            for time, value in zip(HOURS, values, strict=True)
        )
        + foot.format(d=day)
        for day, values in DAYS.items()
        for at, (head, row, foot) in enumerate(forms, 1)
    )


@pytest.mark.parametrize(
    "form",
    [
        ("Readings of {d},,\nInterval,Energy (kilowatt-hours),Status\n", "{d} {t},{v},", ",,\n"),
        ("Tag: {d}\nZeit;Verbrauch [kWh]\n", "{t};{v}", "Summe;30\n\n"),
        ("Date,{d}\nMeter,4471\nTime,kWh\n", "{d} {t},{v}", "Total,30\n"),
        ("{d},\nTime,kWh\n", "{d} {t},{v}", ""),
        ("{d},\nTime,kWh\n", "{t},{v}", ""),
        ("{d},kWh\n", "{t},{v}", ""),
        ("Usage for Monday, {d}\nTime,kWh\n", "{t},{v}", "Day total,30\nPeak,12\n"),
        ("Jour du {d}\nDate;Heure;Énergie\n;;kWh\n", "{d};{t};{v}", "{d};Total;30\n"),
        ("Page\nDatum\tTijd\tVerbruik (kWh)\n", "{d}\t{t}\t{v}", "Totaal\t\t30\n"),
    ],
)
def test_a_block_for_each_day(tmp_path, form):
    text = "Interval report\nSite: the bakery\n\n" + blocks(form)
    assert figures(tmp_path, text) == (8, 360, 1.5)
    assert look(tmp_path, text)["start"] == "2025-08-18T00:00:00"


@pytest.mark.parametrize(
    ("outward", "inward"),
    [
        ("Received", "Delivered"), ("Export", "Import"), ("Einspeisung", "Netzbezug"),
        ("Injection", "Soutirage"), ("Teruglevering", "Levering"), ("Injectie", "Afname"),
        ("Vertido", "Consumo"), ("Immessa", "Prelevata"), ("Inmatning", "Uttag"),
        ("Produksjon", "Forbruk"), ("2.29.0", "1.29.0"), ("A-", "A+"), ("Lieferung", "Bezug"),
        ("Delivered to grid", "Received from grid"), ("Reverse", "Forward"),
        ("Usage Received", "Usage Delivered"), ("Net export", "Net import"),
    ],
)  # fmt: skip
def test_import_is_read_and_export_can_be(tmp_path, outward, inward):
    values = [value for own in DAYS.values() for value in own]
    six_hourly = {"step": "6h", "start": "2025-08-18"}
    headed = [
        ("Of {d}\n" + f"Time,{way} (kWh)\n", "{d} {t},{v}", "\n") for way in (outward, inward)
    ]
    titled = [(way + " on {d}\nTime,kWh\n", "{d} {t},{v}", "\n") for way in (outward, inward)]
    rows = f"{{t}},{outward},1\n{{t}},{inward},{{v}}"
    beside = f"Time,{outward} (kWh),{inward} (kWh),Voltage (V)"
    for text, keys in [
        (blocks(*headed), {"column": outward}),
        (blocks(*titled), {"where": {"block": outward}}),
        (timed("Time,Way,kWh", values, form=rows, **six_hourly), {"where": {"Way": outward}}),
        (timed(beside, values, form="{t},1,{v},230", **six_hourly), {"column": outward}),
    ]:
        assert figures(tmp_path, text) == (8, 360, 1.5)
        assert "import is read" in " ".join(look(tmp_path, text)["notices"])
        export = look(tmp_path, text, **keys)
        assert (export["mean"], "import" in " ".join(export["notices"])) == (approx(1 / 6), False)


def test_an_empty_import_is_not_replaced_by_export(tmp_path):
    found = look(tmp_path, timed("t,Import kWh,Export kWh", [1, 3], form="{t},,{v}"))
    assert (found["column"], found["missing"]) == ("Import kWh", 2)


def test_a_register_whose_name_changes_with_the_tariff(tmp_path):
    tariffs = ["off-peak"] * 3 + ["peak"] * 3
    text = "Start day;Start time;End day;End time;Connection;Register;Amount;Unit;Remark\n"
    for n, (tariff, used) in enumerate(zip(tariffs, [20, 30, 25, 45, 35, 25], strict=True), 90):
        start, end = (
            f"{16 + m // 96}/09/2025;{m // 4 % 24:02}:{m % 4 * 15:02}" for m in (n, n + 1)
        )
        text += f'{start};{end};="004471";Export {tariff};0,10;kWh;\n'
        text += f'{start};{end};="004471";Import {tariff};0,{used};kWh;\n'
    assert figures(tmp_path, text) == (6, 15, 1.2)
    assert "{ 'Register' = 'Export' }" in look(tmp_path, text)["notices"][0]
    assert figures(tmp_path, text, where={"Register": "Export"}) == (6, 15, 0.4)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (timed("t,Way,kWh", [1, 3, 2], form="{t},Import HT,{v}\n{t},Import NT,1\n{t},Export,0"),
         "both 'Import HT' and 'Import NT'"),
        (timed("t,Register,kWh", [1, 3, 2], form="{t},Import,{v}\n{t},Boiler,1\n{t},Export,0"),
         "has rows for both"),
        (timed("t,Import kWh,Export kWh,Boiler kWh", [1, 3, 2], form="{t},{v},0,1"),
         "column is missing"),
        (timed("t,Eigenverbrauch,Einspeisung", [1, 3, 2], form="{t},{v},0"), "column is missing"),
        (timed("t,Import price,Export price", [1, 3, 2], form="{t},{v},0"), "column is missing"),
        (blocks(*[(f"Time,{own} (kWh)\n", "{d} {t},{v}", "") for own in ("HT", "NT")]),
         "To add up registers"),
        (blocks(*[(f"Meter {own}\nTime,kWh\n", "{d} {t},{v}", "") for own in "AB"]),
         "both 'Meter A' and 'Meter B'; pick one, as in where = { 'block'"),
        ("n,kW\na,5\nb,6\nc,bad\n" + "d,5\ne,7\n" * 20, "tables at lines 1 and 4"),
        (blocks(("Time,kWh\n", "{t},{v}", "")), "begins anew in line 6"),
        ("n,kW\na,5\nb,6\nn,kW\na,7\nb,8\n", "begins anew in line 4"),
        ("In kWh\n" + timed("t,a", [1, 3]) + "In Wh\n" + timed("t,a", [5, 2], start="2025-03-05"),
         "expected one unit"),
        (timed("t,kW", [1, 3, 2]) + "2025-03-0x 11:00,4\n" + timed("t,kW", [5], start="2025-03-05"),
         "in line 5; expected a date"),
        (timed("t,Load (kW)", [1, 3] * 9) + timed("t,Load (W)", [5, 2], start="2025-03-05 02:00"),
         "tables at lines 1 and 20"),
        (timed("Event,Date,Fuse", [63, 63, 80], "7D", form="x,{t},{v}") + timed("t,kW", [1, 3]),
         "another table besides the one from line 2"),
    ],
)  # fmt: skip
def test_series_that_cannot_be_told_apart_are_refused(tmp_path, text, words):
    with pytest.raises(InputError, match=words):
        look(tmp_path, text)


@pytest.mark.parametrize(
    ("above", "separator"),
    [
        ('Customer,Orla\nPremises,"17 Quarry Lane, Eastmere"\nContract,5508213\n'
         "Period from,6/9/2025 00:00\nPeriod to,6/9/2025 02:30\nEnergy in period,4.5\n"
         "Measured in,kWh", ","),
        ("Kunde;Muster\nVon;09.06.2025\nBis;10.06.2025\nMaßeinheit;kWh\n", ";"),
        ("Unité de mesure;kWh\n" + "\n".join(f"Champ;{n}" for n in range(12)), ";"),
        ("Erstellt;2025-07-01;Zeilen;6\nAbrechnung;kWh", ";"),
        ("Your usage\nAll values in kWh.\n" + "No warranty is given\n" * 12, "\t"),
        ("Unit,kWh\nPrice unit,EUR/kWh\nDemand unit,kW", ","),
        ("Rated power,5 kW\nUOM=kWh\nExported,2025-07-01 10:00", ","),
    ],
)  # fmt: skip
def test_keys_and_values_above_the_header(tmp_path, above, separator):
    header = "Device,Day,Begins,Minutes,Used,Produced,Balance".replace(",", separator)
    row = '"K771","{t:%m/%d/%Y}","{t:%I:%M %p}","30","{v}","","{v}"'.replace(",", separator)
    text = timed(f"{above}\n{header}", [0.5, 0.75, 1, 0.25, 1.25, 0.75], "30min", "2025-06-09", row)
    text += f"Printed{separator}2025-07-01\n"
    assert figures(tmp_path, text, column="Used", day_first=False) == (6, 30, 1.5)


PORTAL = """\ufeffsep=;
Format 2|Origin portal|Decimal comma

;Roof east;Roof east;Roof east
;HX-6000;HX-6000;HX-6000
;4400172;4400172;4400172
;Ac.Power;State;Ac.EnergySum
;Mean;Text;Counter
dd.MM.yyyy HH:mm;[W];;[Wh]"""
LOGGER = """"TOA5";"Site";"CR1000";"1234";"OS32";"prog";"77";"Table"
"TIMESTAMP";"Ac.Power";"State";"Ac.EnergySum"
"TS";"W";"";"Wh"
"";"Avg";"Smp";"Smp\""""


@pytest.mark.parametrize(
    "header",
    [
        PORTAL,
        PORTAL.replace(";Mean;Text;Counter", ";Valeur lissée;Texte;Totalisé"),
        LOGGER,
        "Einheit;W;;Wh\nZeit;Ac.Power;State;Ac.EnergySum",
        "Zeit;Ac.Power;State;Ac.EnergySum\n;W;;Wh\n;Mittelwert;;Zähler",
        "Zeit;Ac.Power;State;Ac.EnergySum\n;4400172;;4400172\n;W;;Wh",
    ],
)
def test_a_header_of_several_lines(tmp_path, header):
    pairs = [(2400, 0), (3000, 400), (3600, 900), (4200, 1500), (1800, 2200)]
    rows = [f"{power};Running;{880000 + energy}" for power, energy in pairs]
    text = timed(header, rows, "10min", "2025-05-21 10:00", "{t:%d.%m.%Y %R};{v}")
    assert figures(tmp_path, text, column="Ac.Power") == (5, 10, 3)
    assert figures(tmp_path, text, column="Ac.EnergySum", running_total=True) == (4, 10, 3.3)


def test_quoted_rows_that_look_like_decimals(tmp_path):
    assert look(tmp_path, '"hour,Load"\n"0,4"\n"1,6"\n')["mean"] == 5
    assert look(tmp_path, '"Load"\n"0,4"\n"1,6"\n')["mean"] == 1


def test_two_inverters_under_one_name(tmp_path):
    text = timed(",East,West\nTime,Pac,Pac\n,W,W", ["1000,4000", "3000,2000"])
    assert figures(tmp_path, text, column="West") == (2, 60, 3)
    assert figures(tmp_path, text, column=["East Pac", "West Pac"]) == (2, 60, 5)
    with pytest.raises(InputError, match=r"names 2 columns; expected one of East Pac \(W\), West"):
        look(tmp_path, text, column="Pac")


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ('"Time,""Load (kW)"",""Voltage (V)"""', '"{t},""{v}.5"",""231"""'),
        ('"Time;Load (kW);Voltage (V)"', '"{t};{v},5;231"'),
        ('Report\n"Time,Load (kW)";;', '"{t},{v}.5";;'),
        ("Time,Load (kW)", '"{t},{v}.5"'),
        ('sep=;\n"Time;Load (kW)"', '"{t};{v},5"'),
        ("Time,,Load (kW),|||,Notes,", "{t},,{v}.5,|||,Compressor on,see the log"),
        ("Time;|;Load (kW);Notes", "{t};|;{v},5;"),
        ("Time,Load (kW),Notes", "{t},{v}.5,checked; fine"),
        ("Time,Load (kW),-,Notes", "{t},{v}.5,-,fitted | sealed"),
        ("| Time | Load (kW) |\n|---|---|", "| {t} | {v}.5 |"),
    ],
)
def test_quoted_rows_notes_and_dividers(tmp_path, header, row):
    assert figures(tmp_path, timed(header, [4, 5, 6, 3], form=row), column="Load") == (4, 60, 5)


@pytest.mark.parametrize(("name", "zeros"), [("time", ""), ("ts", "000"), ("Timestamp", "000000")])
def test_a_table_of_the_site_above_unix_times(tmp_path, name, zeros):
    text = "latitude,longitude,elevation,utc_offset_seconds,timezone,timezone_abbreviation\n"
    text += "-20.25,57.5,310.0,14400,Indian/Mauritius,GMT+4\n\n"
    text += f"{name},temperature_2m (°C),shortwave_radiation (W/m²)\n"
    text += "".join(f"{1741579200 + 3600 * n}{zeros},24.1,{200 * n + 200}\n" for n in range(4))
    found = look(tmp_path, text, column="ghi")
    assert (found["rows"], found["mean"], found["latitude"]) == (4, 500, -20.25)
    assert found["start"] == "2025-03-10T08:00:00+04:00"


def test_header_line_picks_one_of_two_tables(tmp_path):
    events = timed("Date,Event,Fuse (kW)", [63, 63, 80, 80], "7D", "2025-01-13", "{t},fitted,{v}")
    text = events + timed("Time,Load,Voltage (V)", ["11,230", "13,231", "15,229"])
    found = look(tmp_path, text, header_line=6, column="Load")
    assert (found["rows"], found["mean"], found["unit"]) == (3, 13, None)
    assert figures(tmp_path, text, header_line=1) == (4, 7 * 1440, 71.5)
    with pytest.raises(InputError, match="tables at lines 1 and 6; header_line picks one"):
        look(tmp_path, text)


@pytest.mark.parametrize(
    ("text", "line"),
    [
        ("a;b;c\n" * 9 + timed("Time,Load\n,W", [4000, 6000]), 10),
        ("7,8\n9,10\nhour,kW\n1,4\n2,6\n", 3),
        ("3\n2025\n4\n6\n", 2),
        ("Site\n# Time,Load (kW)\n" + timed("Fitted on Monday", [4, 6]), 2),
    ],
)
def test_header_line(tmp_path, text, line):
    found = look(tmp_path, text, header_line=line)
    assert (found["rows"], found["mean"]) == (2, 5)


@pytest.mark.parametrize(
    ("line", "words"),
    [(0, "header_line is 0"), (1, "which is empty"), (3, "holds data"), (9, "ends at line 4")],
)
def test_a_header_line_that_is_none(tmp_path, line, words):
    with pytest.raises(InputError, match=words):
        look(tmp_path, timed("\nTime,kW", [4, 6]), header_line=line)


def test_weather_of_a_tilted_plane_alone(client, tmp_path):
    path = tmp_path / "f.csv"
    path.write_text(timed("time,poa_global,temp_air", ["0,20", "800,30"]), "utf-8")
    read, given = (
        explain(client, None, renewables=[source("s", type="pv", **keys)]).tables["operation"]
        for keys in ({"weather": {"file": str(path)}}, {"irradiance": [0, 800], "temp_air": 30})
    )
    assert read["s_kw"].tolist() == approx(given["s_kw"].tolist())
    assert read["s_kw"].max() > 50
