import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from gridfront.client import InputError
from tests.toys import echo

KNOT = 1852 / 3600
# The mean of a quarter sine with a peak of 3 knots.
MEAN = approx(3 * KNOT * 2 / np.pi, rel=0.005)
TIMES = pd.date_range("2025-10-14", periods=17, freq="186min")
EVENTS = [
    (t, ("slack", "flood", "slack", "ebb")[n % 4], (0, 3, 0, -3)[n % 4])
    for n, t in enumerate(TIMES)
]
GERMAN = {"slack": "Stillwasser", "flood": "Flut", "ebb": "Ebbe"}


def table(head="Time (UTC),Event,Speed (knots)", row="{t:%F %R},{e},{s}", events=EVENTS):
    rows = [
        row.format(
            t=t,
            e=e,
            s=v or "-",
            v=v,
            a=abs(v),
            cm=v * KNOT * 100,
            de=GERMAN[e],
            m=e if e == "slack" else "max",
        )
        for t, e, v in events
    ]
    return "\n".join([*[head] * bool(head), *rows])


def service(unit, factor):
    rows = [
        {
            "Type": e,
            "meanFloodDir": 210,
            "Bin": "1",
            "Time": f"{t:%F %R}",
            "Velocity_Major": v * factor,
        }
        for t, e, v in EVENTS
    ]
    return json.dumps({"current_predictions": {"units": unit, "cp": rows}})


SERVICE = "Time, Depth, Type, Velocity_Major, meanFloodDir, Bin"
LAYOUTS = {
    "csv": table(),
    "noaa": table("Date_Time (LST/LDT), Event, Speed (knots)", "{t:%F %I:%M %p}, {e}, {s}"),
    "text": table(
        "Station: Narrows, 2025\nUnits: knots\n\nDate_Time (LST/LDT)  Event  Speed",
        "{t:%F %I:%M %p}   {e}   {s}",
    ),
    "tabs": table("Date\tDay\tTime\tEvent\tSpeed(knots)", "{t:%Y/%m/%d\t%a\t%I:%M %p}\t{e}\t{s}"),
    "unsigned": table("Event,When,Rate (kn)", "Max {e},{t:%m/%d/%Y %R},{a}"),
    "german": table("Datum;Zeit;Art;Strom (cm/s)", "{t:%d.%m.%Y;%R};{de};{cm:.1f}").replace(
        "4.3", "4,3"
    ),
    "signed maxima": table("Date,Time,Event,Speed,Unit", "{t:%F,%R},{m},{v},knots"),
    "unit in cells": table("", "{t:%F %R}  {v} knots  {e}"),
    "service in knots": table(SERVICE, "{t:%F %R},12,{e},{v},210,1"),
    "service in cm/s": table(SERVICE, "{t:%F %R},12,{e},{cm},210,1"),
    "json in knots": service("feet, knots", 1),
    "json in cm/s": service("meters, cm/s", 100 * KNOT),
    "initials": table(row="{t:%F %R},{e[0]},{s}"),
    "newest first": table(events=EVENTS[::-1]),
    "pasted twice": table(events=EVENTS[:9] + EVENTS[5:]),
    "a slack left out": table(events=EVENTS[:2] + EVENTS[3:]),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_events_become_quarter_sines(look, layout):
    found = look(LAYOUTS[layout])
    assert (found["mean"], found["unit"], found["missing"]) == (MEAN, "m/s", 0)
    assert (found["max"], found["start"][:16]) == (approx(3 * KNOT, rel=1e-3), "2025-10-14T00:00")


@given(
    st.lists(
        st.tuples(st.integers(24, 48), st.integers(24, 48), st.integers(1, 50)),
        min_size=2,
        max_size=8,
    )
)
def test_the_mean_is_that_of_the_sines(signal, tides):
    events, area = [(TIMES[0], "slack", 0)], 0
    for n, (rise, fall, tenths) in enumerate(tides):
        peak = events[-1][0] + pd.Timedelta(minutes=5 * rise)
        events.append((peak, ("flood", "ebb")[n % 2], (-1) ** n * tenths / 10))
        events.append((peak + pd.Timedelta(minutes=5 * fall), "slack", 0))
        area += (rise + fall) * tenths / 10 * KNOT * 2 / np.pi
    assert signal(table(events=events)).values.sum() == approx(area, rel=1e-3)


@pytest.mark.parametrize(("first", "end"), [(5, 6), (5, 7), (6, 9), (3, 11)])
def test_events_that_are_left_out_leave_a_gap(look, first, end):
    found = look(table(events=EVENTS[:first] + EVENTS[end:]))
    assert found["missing"] == approx((end - first + 1) * 186 / 5, abs=2)


def test_the_zone(look):
    assert look(table())["timezone"] == "UTC"
    assert "Set timezone" in look(LAYOUTS["noaa"])["notices"]
    zone = {"timezone": "America/New_York"}
    assert look(LAYOUTS["noaa"], **zone)["start"] == "2025-10-14T00:00:00-04:00"
    assert look(LAYOUTS["noaa"].replace("/LDT", ""), **zone)["start"] == "2025-10-14T00:00:00-05:00"


def test_events_do_not_set_a_studys_step(client, saved):
    source = {"file": saved(table()).name}
    time = {"start": "2025-10-14T00:00", "timezone": "UTC", "steps": 31, "step_minutes": 60}
    series, _ = echo(client, time, saved(table()).parent, a=source)
    assert series["a"].mean() == MEAN


def test_one_depth_of_two_is_picked(look):
    text = f"{LAYOUTS['service in knots']}\n{table('', '{t:%F %R},30,{e},1.5,210,2')}"
    with pytest.raises(InputError, match=r"two events at .* as with where"):
        look(text)
    assert look(text, where={"Bin": 1})["mean"] == MEAN


def test_a_series_with_steps_of_its_own_is_not_taken_for_events(look):
    rows = [f"2025-10-14 {h:02}:00,{'flood' if h % 12 < 6 else 'ebb'},1.5" for h in range(24)]
    found = look("\n".join(["Time,Tide,Speed (m/s)", *rows]))
    assert (found["rows"], found["mean"]) == (24, 1.5)


def test_a_winds_directions_are_not_taken_for_initials(look):
    rows = [f"2025-10-14 {h:02}:00,{'ES'[h % 2]},1.5" for h in range(6)]
    assert look("\n".join(["Time,From,Speed (m/s)", *rows]))["mean"] == 1.5


def test_heights_are_no_current(look):
    rows = [f"{t:%F %R},{1.5 - n % 2},{'HL'[n % 2]}" for n, t in enumerate(TIMES[::2])]
    with pytest.raises(InputError, match="heights of high and low water, which give no current"):
        look("\n".join(["Date Time, Prediction, Type", *rows]))
    with pytest.raises(InputError, match="events with heights, which give no current"):
        look(table("Time,Event,Height (m)"))


@pytest.mark.parametrize(
    ("text", "keys", "message"),
    [
        (table().replace(",3\n", ",fast\n", 1), {}, "'fast' in line 3"),
        (table().replace("2025-10-14 03", "2025-14-14 03"), {}, "in line 3; expected a date"),
        (table().replace("2025", "2125", 1), {}, "the limit is 2,000,000"),
        (table("When,Event,A,B", "{t:%F %R},{e},{v},7"), {}, "several numbers in line 2"),
        (table(), {"stamps": "end"}, "stamps is given"),
    ],
    ids=["speed", "date", "span", "columns", "stamps"],
)
def test_refusals(look, text, keys, message):
    with pytest.raises(InputError, match=message):
        look(text, **keys)
