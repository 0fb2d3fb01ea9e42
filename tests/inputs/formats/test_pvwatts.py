import pytest

from gridfront.client import InputError

HEADER = (
    '"Month","Day","Hour","Beam Irradiance (W/m^2)","Ambient Temperature (C)",'
    '"Plane of Array Irradiance (W/m^2)","Cell Temperature (C)","AC System Output (W)"'
)
HOURS = [f'"1","1","{hour}","7","9.5","{200 * (hour % 3)}","30","1500"' for hour in range(24)]


def older(north="N", east="W"):
    lines = ['"PVWatts: Hourly PV Performance Data"', '"Location:","Flats, TX"']
    lines += [f'"Lat (deg {north}):","31.40"', f'"Long (deg {east}):","104.10"', ""]
    return "\n".join([*lines, HEADER, *HOURS, '"Totals","","","168","228","4800","720","36000"'])


def newer():
    lines = ['"PVWatts Hourly PV Performance Data"', '"Latitude (DD)","-3.12"']
    lines += ['"Longitude (DD)","-35.62"', '"Monthly Irradiance Loss (%)",""', '"","Jan","0"', ""]
    return "\n".join([*lines, HEADER, *HOURS])


@pytest.mark.parametrize(
    ("text", "site"),
    [
        (older(), (31.4, -104.1)),
        (older("S", "E"), (-31.4, 104.1)),
        (older().replace('"', "").replace(",", ";").replace(".", ","), (31.4, -104.1)),
        (older().replace('"Month","Day"', '"Day","Month"'), (31.4, -104.1)),
        (newer(), (-3.12, -35.62)),
        ("\n".join([HEADER, *HOURS]), (None, None)),
    ],
    ids=["west", "south-east", "resaved", "reordered", "newer", "bare"],
)
def test_hourly_results(look, text, site):
    found = look(text, column="poa_global")
    assert (found["rows"], found["step_minutes"], found["mean"]) == (24, 60, 200)
    assert (found["latitude"], found["longitude"]) == site
    assert (found["start"], found["typical_year"]) == ("2025-01-01T00:00:00", True)
    assert look(text, column="temp_air")["mean"] == 9.5
    assert look(text, column="AC System Output")["mean"] == 1.5


def test_its_hours_are_in_standard_time(look):
    found = look(newer(), column="dni", timezone="Australia/Sydney")
    assert found["start"] == "2025-01-01T00:00:00+10:00"


def test_a_header_line_leaves_it_to_the_general_rules(look):
    assert look(newer(), column="AC System Output", header_line=7)["mean"] == 1.5
    with pytest.raises(InputError, match="'dni', which the file lacks"):
        look(newer(), column="dni", header_line=7)


def test_monthly_results_are_refused(look):
    lines = ["PVWatts: Monthly PV Performance Data", "Lat (deg N):,40.45"]
    lines.append("Month,AC System Output(kWh),Plane of Array Irradiance (W/m^2)")
    with pytest.raises(InputError, match="monthly results; expected its hourly ones"):
        look("\n".join([*lines, *(f"{month},280,86" for month in range(1, 13))]), column="poa")
