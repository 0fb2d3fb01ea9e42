"""Files as their publishers export them, with the values that are known to be in them."""

# ruff: noqa: E501

import json

import pytest
from pytest import approx

from gridfront.client import InputError, Study
from gridfront.inputs.cells.dialect import Dialect
from gridfront.inputs.formats.files import DataFile
from gridfront.inputs.inspection import inspect
from tests.processes import gridfront
from tests.toys import echo

EPW, TIDE = "weather/epw_NLD_Amsterdam062400_IWEC.epw", "tidal/noaa_s08010_mhkit.json"
TMY, NASA = "weather/pvgis_tmy_45.000_8.000_2005_2023.csv", "weather/nasa_power_Malta_UTC.csv"
LYON, PRICE = "weather/pvgis_hourly_Lyon_2018_2020.csv", "currency/kWh"


@pytest.mark.parametrize(
    ("file", "column", "rows", "minutes", "unit", "mean", "more"),
    [
        ("load/Ouessant_data_2016.csv", "load", 8760, 60, None, 6_774_979 / 8760, {}),
        ("load/Ouessant_data_2016.csv", "Ppv1k", 8760, 60, None, 118.2561, {}),
        ("load/Ouessant_data_2016.csv", "WIND", 8760, 60, None, 7.5810, {}),
        ("load/SAMA_Eload.csv", None, 8760, 60, None, 8841.944 / 8760, {}),
        ("load/MicroGridsPy_Demand_1col.csv", None, 8760, 60, None, 89.9311, {}),
        ("load/MicroGridsPy_Demand.xlsx", "1", 8760, 60, None, 9474.1692, {}),
        ("load/lastgang_2021_15min.csv", None, 35_040, 15, "kW", 3_552_668.805 / 8760, {"timezone": "Europe/Berlin"}),
        (EPW, "ghi", 8760, 60, "W/m2", 982_481 / 8760, {"latitude": 52.3, "start": "2025-01-01T00:00:00+01:00"}),
        (EPW, "wind_speed", 8760, 60, "m/s", 5.3514, {"typical_year": True}),
        (EPW, "temp_air", 8760, 60, "degC", 10.0260, {}),
        (TMY, "ghi", 8760, 60, "W/m2", 1_435_861 / 8760, {"longitude": 8, "timezone": "UTC"}),
        (TMY, "WS10m", 8760, 60, "m/s", 1.2094, {"typical_year": True}),
        (LYON, "P", 26_304, 60, "kW", 0.1508258, {"start": "2018-01-01T00:00:00+00:00"}),
        ("weather/nsrdb_psm3_2017_30min.csv", "ghi", 17_520, 30, "W/m2", 1_748_852 / 8760, {"timezone": "Etc/GMT+7"}),
        (NASA, "ghi", 12_384, 60, "W/m2", 1_894_224 / 8760, {"missing": 3624, "latitude": 35.9375, "timezone": "UTC"}),
        ("weather/ninja_pv_Nottingham.csv", "electricity", 8760, 60, "kW", 3763.437 / 8760, {"timezone": "UTC"}),
        ("weather/ninja_wind_Nottingham_resaved.csv", "electricity", 8760, 60, "kW", 2241.015 / 8760, {"timezone": "UTC"}),
        ("weather/open-meteo_Hamburg_iso.csv", None, 17_544, 60, "degC", 10.9784, {"timezone": "Etc/GMT-2"}),
        (TIDE, "s", 18_890, None, "m/s", 0.477757, {"missing": None, "latitude": 37.9162}),
        ("prices/entsoe_PL_2022_hourly.csv", None, 8760, 60, PRICE, 0.1667197, {}),
        ("prices/entsoe_DE-AT-LU_2016_hourly.csv", None, 8784, 60, PRICE, 0.0289825, {}),
        ("prices/smard_2024_hourly.csv", "Deutschland/Luxemburg", 8784, 60, PRICE, 0.0785120, {}),
        ("prices/nordpool_elspot_2018.csv", "dk1", 8760, 60, PRICE, 0.0440510, {}),
    ],
)  # fmt: skip
def test_inspect(shared, file, column, rows, minutes, unit, mean, more):
    done = gridfront(
        "inspect", shared / "data" / file, "--json", *["--column", column] * bool(column)
    )
    assert done.returncode == 0, done.stderr
    found = json.loads(done.stdout)
    assert (found["rows"], found["unit"], found["mean"]) == (rows, unit, approx(mean, rel=5e-5))
    expected = {
        k: v for k, v in ({"missing": 0, "step_minutes": minutes} | more).items() if v is not None
    }
    assert {key: found[key] for key in expected} == expected


@pytest.mark.parametrize("file", [TMY, LYON, "weather/nsrdb_psm3_2017_30min.csv"])
def test_a_weather_file_reads_the_same_once_a_spreadsheet_has_saved_it(shared, tmp_path, file):
    text = (shared / "data" / file).read_text(encoding="utf-8")
    (tmp_path / "f.csv").write_text(
        "\n" + text.replace(",", ";").replace("\t", ";"), encoding="utf-8"
    )
    first, second = (
        json.loads(gridfront("inspect", path, "--column", "temp_air", "--json").stdout)
        for path in (shared / "data" / file, tmp_path / "f.csv")
    )
    for key in ("rows", "mean", "start", "latitude", "longitude", "typical_year"):
        assert first[key] == (approx(second[key]) if key == "mean" else second[key])


@pytest.mark.parametrize(
    ("file", "reader", "minutes"),
    [
        (EPW, "read_epw", None),
        (TMY, "read_pvgis_tmy", 60 * 0.1761),
        (LYON, "read_pvgis_hourly", 10),
        ("weather/nsrdb_psm3_2017_30min.csv", "read_nsrdb_psm4", 0),
    ],
)
def test_weather_agrees_with_pvlib_and_says_when_it_holds(shared, file, reader, minutes):
    from pvlib import iotools

    expected = getattr(iotools, reader)(shared / "data" / file)[0]
    read = DataFile(shared / "data" / file, Dialect())
    assert len(read.weather()) >= 3
    for name, column in read.weather().items():
        assert read.read(column).signal.values == approx(expected[name].to_numpy())
    assert read.contents.holds_at_minutes == approx(minutes)


@pytest.mark.parametrize(
    ("file", "column", "rows", "minutes", "unit", "mean"),
    [
        ("green_button.xml", None, 6, 15, "kW", 1.2),
        ("nem12.csv", None, 96, 30, "kW", 0.9),
        ("pvwatts.csv", "poa_global", 24, 60, "W/m2", 200),
        ("sam_weather.csv", "temp_air", 24, 60, "degC", 23.5),
        ("sam_wind.srw", "wind_speed", 6, 60, "m/s", 7.5),
        ("quarter_hour.epw", "ghi", 48, 15, "W/m2", 85),
        ("tide_events.csv", None, 299, 5, "m/s", 0.98),
    ],
)
def test_known_formats(shared, file, column, rows, minutes, unit, mean):
    found = inspect({"file": str(shared / "cases/files" / file), "column": column})
    assert (found["rows"], found["step_minutes"], found["unit"]) == (rows, minutes, unit)
    assert found["mean"] == approx(mean, rel=1e-3)


def test_a_price_in_the_hour_that_does_not_exist_is_dropped_with_a_notice(client, shared):
    source = {"file": "prices/entsoe_DE-AT-LU_2016_hourly.csv"}
    series, notices = echo(client, folder=shared / "data", a=source)
    assert (series["a"] < 0).sum() == 97
    assert "has 2016-03-27 02:00 at line 2,068, a time that the clocks" in notices


def test_gaps_count_only_within_the_period(client, shared):
    with pytest.raises(InputError, match=r"no value for 151 days from 2026-01-01 00:00\+00:00"):
        echo(client, folder=shared / "data", a={"file": NASA})
    series, _ = echo(client, {"steps": 8760}, shared / "data", a={"file": NASA})
    assert series["a"].sum() == approx(1_894_224, abs=1)


def test_a_study_of_a_local_load_typical_weather_and_a_tide(client, shared):
    costs = {"count": 1, "capital_per_kw": 1000, "life_years": 20, "unit_kw": 100}
    speeds = {"cut_in_m_s": 0.2, "rated_m_s": 1, "cut_out_m_s": 30}

    def study(**tide):
        renewables = [
            {"name": "tidal", "type": "tidal", "speed": {"file": TIDE, **tide}, **speeds, **costs},
            {"name": "pv", "type": "pv", "weather": {"file": EPW}, "tilt_deg": 30, **costs},
            {"name": "wind", "type": "wind", "speed": {"file": EPW}, **speeds, **costs},
            {"name": "lyon", "type": "pv", "weather": {"file": LYON}, **costs},
        ]
        parameters = {"renewables": renewables, "load": {"file": "load/lastgang_2021_15min.csv"}}
        parameters |= {"project_years": 20, "discount_rate": 0.05}
        return Study(
            model="sizing", objectives=["dpsp"], parameters=parameters, folder=shared / "data"
        )

    with pytest.raises(InputError, match=r"The longest is 49\.\d days from 201.*set fill"):
        study()
    result = client.run(study(fill="tide"))
    operation = result.tables["operation"].set_index("start")
    assert (len(operation), operation["load_kw"].sum() / 4) == (35_040, approx(3_552_668.805))
    assert "filled from the same tide" in " ".join(result.notices)
    june = operation.loc["2021-06", "pv_kw"]
    # Amsterdam's solar noon in June is at 13:42 by the clock.
    hours = june.index.hour + june.index.minute / 60 + 1 / 8
    assert (june * hours).sum() / june.sum() == approx(13.7, abs=0.35)
