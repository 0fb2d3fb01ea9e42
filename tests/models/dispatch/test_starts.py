import numpy as np
import pytest

from gridfront.client import InputError
from gridfront.models.dispatch import gridfront_models
from gridfront.sdk.model import load
from tests.models.dispatch import days

SITE = {"load": 50, "generators": [days.unit(min_kw=10)], "grid": days.grid(buy_price=2)}
DID = {"unit_kw": [0, 20, 30, 400], "unit_on": [0, 1, 1, 1], "battery_soc": [None] * 4}
TIMES = {
    "start": [f"2025-03-30T0{hour}:00:00Z" for hour in range(4)],
    "end": [f"2025-03-30T0{hour + 1}:00:00Z" for hour in range(4)],
}
HOURS = {"hour": [0, 1, 2, 3]}


def problem(previous, **time):
    time = time or {"steps": 4}
    return load(gridfront_models()[0], SITE | {"previous_schedule": previous}, time).problem


def outputs(own):
    own.space.check(designs := own.starting_designs())
    assert (designs[:, 2::3] == (designs[:, ::3] > 0)).all()
    return designs[:, ::3].tolist()


@pytest.mark.parametrize(
    ("previous", "time", "expected"),
    [
        (HOURS | {"shift_minutes": 60}, {"steps": 4}, [[20, 30, 100, 100]]),
        (HOURS | {"shift_minutes": 50}, {"durations_minutes": [5, 15, 120]}, [[0, 20, 30]]),
        (TIMES | {"shift_minutes": 120}, {"steps": 2}, [[30, 100]]),
        (TIMES, {"steps": 3, "start": "2025-03-30T00:45:00Z", "step_minutes": 15}, [[0, 20, 20]]),
        # The clocks went forward at 01:00 in UTC.
        (TIMES, {"steps": 2, "start": "2025-03-30T03:00", "timezone": "Europe/Paris"}, [[20, 30]]),
        (TIMES, {"steps": 2, "start": "2025-03-30T04:00:00Z"}, []),
        (TIMES, {"steps": 2, "start": "2025-03-29T04:00:00Z"}, []),
    ],
)
def test_it_is_lined_up_by_time(previous, time, expected):
    assert outputs(problem(DID | previous, **time)) == expected


def test_a_window_gets_its_own_steps_and_a_missing_column_is_inferred():
    whole = problem(HOURS | {"shift_minutes": 0, "unit_kw": DID["unit_kw"]})
    assert outputs(whole.stage(1, 2, whole.starting_designs()[0])) == [[20, 30]]
    assert outputs(problem({})) == []


@pytest.mark.parametrize(
    ("previous", "words"),
    [
        (DID, "previous_schedule has no column start or hour"),
        (DID | HOURS, "previous_schedule has hours and no times; give shift_minutes"),
        (DID | TIMES, "has times, and the study has none; set time.start"),
        (HOURS | {"shift_minutes": "5"}, 'shift_minutes is "5"; expected a number'),
        (HOURS | {"unit_on": [1]}, "unit_on has 1 values; expected 4, as hour has"),
        (HOURS | {"unit_on": 1}, "unit_on is 1; expected a list"),
        (HOURS | {"unit_kw": [1, 2, np.nan, 3]}, "unit_kw holds nan; expected only finite"),
        ({"hour": [0, 1, 1], "shift_minutes": 0}, "hour does not rise at 1"),
        ({"start": ["noon"]}, 'start holds "noon"; expected a date and time'),
        ({"start": [3]}, "start holds 3; expected a date and time"),
        ({"start": [TIMES["start"][0], "2025-03-30T01:00"], "shift_minutes": 0}, "with an offset"),
    ],
)
def test_mistakes_are_named(previous, words):
    with pytest.raises(InputError) as caught:
        problem(previous)
    assert words in str(caught.value).replace("'", '"')


@pytest.mark.parametrize("start", [None, "2025-06-01T10:00:00+02:00"])
def test_an_answers_own_table_is_taken_and_changes_no_optimum(client, start):
    site = SITE | {"load": [5, 50, 120, 5]}
    study = days.study(keys={"time": {"step_minutes": 60, "start": start}}, **site)
    table = client.solve(study).tables["schedule"].to_dict("list")
    table |= {"unit_on": [1, 1, 0, 1]} | ({} if start else {"shift_minutes": 0})
    again = client.solve(study.replace({"parameters.previous_schedule": table}))
    assert again.chosen["cost"] == pytest.approx(10 + 50 + 140 + 10)
