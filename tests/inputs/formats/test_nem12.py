import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from gridfront.client import InputError


def channel(suffix="E1", minutes=30, unit="KWH", nmi="QX001", meter="M1"):
    return f"200,{nmi},E1B1,1,{suffix},N1,{meter},{unit},{minutes},"


def day(values, number=10, quality="A", updated="20250612031500"):
    values = [values] * 48 if np.isscalar(values) else values
    return f"300,202506{number},{','.join(map(str, values))},{quality},,,{updated},"


def nem12(*records):
    return "\n".join(["100,NEM12,202506120400,METERCO,RETAILCO", *records, "900"])


@given(
    minutes=st.sampled_from([5, 15, 30]),
    unit=st.sampled_from([("Wh", 1e-3), ("KWH", 1), ("mwh", 1e3)]),
    seed=st.integers(0, 99),
    has_header=st.booleans(),
    padding=st.sampled_from([0, 300]),
    marks=st.sampled_from([",.", ";,", "\t."]),
)
def test_import_reads_back(signal, minutes, unit, seed, has_header, padding, marks):
    values = np.random.default_rng(seed).integers(0, 5000, (2, 1440 // minutes)) / 1000
    records = [channel("B1"), day(9), channel("Q1", unit="kVArh"), day(7)]
    records += [channel("E1", minutes, unit[0]), day(values[1], 11), day(values[0], 10)]
    lines = nem12(*records).splitlines()[not has_header :]
    text = "\n".join(line + "," * (padding - line.count(",")) for line in lines)
    found = signal(text.replace(",", marks[0]).replace(".", marks[1]))
    assert found.values == approx(values.ravel() * unit[1])
    assert (found.step_minutes, found.start.isoformat()) == (minutes, "2025-06-10T00:00:00+10:00")


def test_import_is_the_default_and_sums_its_registers(look):
    text = nem12(channel("B1"), day(4), channel("E1"), day(1), channel("E2", 15), day([0.25] * 96))
    found = look(text)
    assert (found["column"], found["mean"], found["step_minutes"]) == ("import", 3, 15)
    assert "import is read" in found["notices"]
    assert "import is read" not in look(text, column="export")["notices"]
    assert "import in E1 and E2" in found["notices"]
    assert [look(text, column=name)["mean"] for name in ("export", "e1", "E2")] == [8, 2, 1]


def test_channels_can_be_summed_by_name(look):
    text = nem12(channel("E1"), day(1), channel("E2"), day(2), channel("E3"), day(4))
    assert look(text, column=["E1", "E3"])["mean"] == 10


def test_export_alone_must_be_asked_for(look):
    text = nem12(channel("B1"), day(4))
    with pytest.raises(InputError, match="column is missing; expected one of export, B1"):
        look(text)
    assert look(text, column="export")["mean"] == 8


def test_a_channel_beyond_the_imports_period_can_be_had_whole(look):
    text = nem12(channel("B1"), day(4), day(2, 11), channel("E1"), day(1))
    assert "beyond the period" in look(text, column="export")["notices"]
    assert look(text, where={"channel": "export"})["mean"] == 6


def test_a_change_of_interval_conserves_energy(look):
    found = look(nem12(channel(), day(3), channel(minutes=5), day([1] * 288, 11)))
    assert (found["rows"], found["step_minutes"], found["mean"]) == (576, 5, 9)
    assert "changes its step" in found["notices"]


def test_null_quality_and_absent_days_are_gaps(look):
    records = [day(1, quality="V"), "400,1,40,A,,", "400,41,48,N,,", day(0, 11, "N"), day(1, 13)]
    found = look(nem12(channel(), *records))
    assert (found["rows"], found["missing"], found["mean"]) == (192, 104, 2)


@pytest.mark.parametrize("new", [channel("E2"), channel("E1", meter="M2")])
def test_a_meter_that_replaces_another_at_noon_leaves_no_gap(look, new):
    old = [channel(), day([1] * 24 + [0] * 24, quality="V"), "400,25,48,N,,"]
    found = look(nem12(*old, new, day([0] * 24 + [2] * 24, quality="V"), "400,1,24,N,,"))
    assert (found["missing"], found["mean"]) == (0, 3)


def test_one_null_register_is_a_gap_in_the_sum(look):
    text = nem12(channel(), day(1), day(0, 11, "N"), channel("E2"), day(1), day(1, 11))
    assert look(text)["missing"] == 48


def test_the_later_version_of_a_day_counts(look):
    assert look(nem12(channel(), day(2, updated="20250701000000"), day(1), day(1)))["mean"] == 4


def test_a_wrapped_record(look):
    assert look(nem12(channel(), day([1] * 47 + ["\n49"])))["mean"] == 4


def test_one_site_of_several_is_picked(look):
    text = nem12(channel(), day(1), channel(nmi="QX002"), day(2))
    with pytest.raises(InputError, match=r"2 sites .* where = \{ NMI = 'QX001' \}"):
        look(text)
    assert look(text, where={"nmi": "QX002"})["mean"] == 4


def test_a_timezone_keeps_market_time_or_replaces_it(look):
    text = nem12(channel(), day(1))
    assert look(text, timezone="Australia/Sydney")["start"] == "2025-06-10T00:00:00+10:00"
    assert look(text, timezone="Australia/Perth")["start"] == "2025-06-10T00:00:00+08:00"


@pytest.mark.parametrize(
    ("records", "keys", "message"),
    [
        ([channel(), day([1] * 96)], {}, "96 values in line 3; expected 48"),
        ([channel(minutes=15), day(1)], {}, "48 values in line 3; expected 96"),
        ([channel(minutes=0), day(1)], {}, "'0' as the interval in line 2"),
        ([channel(), day(1), day(2)], {}, "E1 twice for one day, in lines 3 and 4"),
        ([channel(), day(1), channel(meter="M2"), day(1)], {}, "two meters at once"),
        ([channel(), day(1, 31)], {}, "'20250631' in line 3; expected a date"),
        ([channel(), day(["x"] * 48)], {}, "'x' in line 3; expected a number"),
        ([channel(), day(1), "400,1,96,A"], {}, "line 4; expected intervals 1 to 48"),
        ([channel("Q1", unit="kVArh"), day(1)], {}, "no 300 record of active energy"),
        ([day(1)], {}, "line 2 that begins with '300'"),
        (["250,QX001,11,1,11,11,M1,E,100,20250101"], {}, "is a NEM13 file"),
        ([channel(), day(1)], {"stamps": "end"}, "stamps is given"),
        ([channel(), day(1)], {"where": {"site": "a"}}, "expected one of NMI, channel, meter"),
        ([channel(), day(1), day(1).replace("2025", "2199", 1)], {}, "the limit is 2,000,000"),
    ],
)
def test_refusals(look, records, keys, message):
    with pytest.raises(InputError, match=message):
        look(nem12(*records), **keys)


def test_a_channel_that_only_rises_is_no_running_total(look):
    text = nem12(channel(), day(range(1000, 1048)))
    assert look(text)["mean"] == approx(2047)
    with pytest.raises(InputError, match="says itself which readings are totals"):
        look(text, running_total=True)
