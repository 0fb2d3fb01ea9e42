import pytest
from pytest import approx

from gridfront.client import InputError

SITE = "1207,Skerry,none,Nowhere,2021,58.90,-3.10,14"


def srw(rows=6, site=f"{SITE},1,6", units="C,m/s,C,m/s", heights="2,40,80,80"):
    lines = [site, "Invented mast data", "Temperature,Speed,Temperature,Speed", units, heights]
    return "\n".join([*lines, *["7.5,6.0,5.5,9.0"] * rows])


def test_the_highest_wind_and_the_lowest_temperature_are_the_common_ones(look, signal):
    found = look(srw())
    assert (found["rows"], found["step_minutes"], found["mean"]) == (6, 60, 9)
    assert (found["latitude"], found["longitude"]) == (58.9, -3.1)
    assert "wind at 2 heights" in found["notices"]
    assert signal(srw(), "wind_speed").height_m == 80
    lower = signal(srw(), "Speed 40 m")
    assert (lower.values[0], lower.height_m) == (6, 40)
    assert look(srw(), column="temp_air")["mean"] == 7.5


@pytest.mark.parametrize(
    ("rows", "site", "minutes"),
    [
        (6, f"{SITE},0.25,6", 15),
        (6, "id,city??,??,??,year??,lat??,lon??,n/a", 60),
        (17_520, f"{SITE},1,8760", 30),
        (17_520, f"{SITE},1,17520", 60),
    ],
)
def test_the_step(look, rows, site, minutes):
    assert look(srw(rows, site))["step_minutes"] == minutes


def test_units_and_a_timezone_are_honoured(look):
    found = look(srw(units="C,mph,C,mph"), timezone="UTC")
    assert (found["mean"], found["start"]) == (approx(4.02336), "2025-01-01T00:00:00+00:00")


@pytest.mark.parametrize(
    ("text", "keys", "message"),
    [
        (srw(heights="2,40,80,top"), {}, "'top' as a height in line 5"),
        (srw() + "\n,,,\n1,2,3,4", {}, "an empty line after line 11"),
        (srw(), {"stamps": "end"}, "stamps is given"),
    ],
    ids=["height", "empty", "stamps"],
)
def test_refusals(look, text, keys, message):
    with pytest.raises(InputError, match=message):
        look(text, **keys)


def test_the_wind_toolkits_srw_does_not_say_its_zone(look):
    assert "may be those of UTC" in look(srw().replace("Invented mast", "WIND Toolkit"))["notices"]


def test_the_wind_toolkits_csv(signal):
    lines = ["SiteID,8,Site Timezone,-6,Data Timezone,0,Longitude,-103.5,Latitude,23.5"]
    lines.append("Year,Month,Day,Hour,Minute,wind speed at 10m (m/s),wind speed at 100m (m/s)")
    found = signal("\n".join([*lines, *(f"2014,1,1,{hour},30,3,{hour}" for hour in range(4))]))
    assert (found.values.tolist(), found.height_m, found.longitude) == ([0, 1, 2, 3], 100, -103.5)
    assert found.start.isoformat() == "2014-01-01T00:00:00+00:00"
