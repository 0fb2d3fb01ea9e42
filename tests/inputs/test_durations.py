"""Steps of unequal length."""

import pandas as pd
import pytest
from pytest import approx

from gridfront.client import InputError, Study
from tests.toys import echo

TIME = {"durations_minutes": [2.5, 27.5, 60, 150], "start": "2026-03-29T00:30:00"}
TIME["timezone"] = "Europe/Paris"  # whose clocks go forward at 02:00
HOURLY = pd.Series(range(6), pd.date_range("2026-03-29", periods=6, freq="h", tz="Europe/Paris"))


def laid(client, time=TIME, folder=".", **series):
    return echo(client, time, folder, **series)[0]


def test_the_times_follow_the_durations(either):
    table = laid(either, a=[1, 2, 3, 4])
    assert table["end"].dt.strftime("%T").tolist() == [
        "00:32:30",
        "01:00:00",
        "03:00:00",
        "05:30:00",
    ]
    undated = laid(either, {"durations_minutes": [6, 54, 60]}, a=1)
    assert undated[["hour", "end_hour"]].to_numpy().tolist() == [[0, 0.1], [0.1, 1], [1, 2]]


def test_a_dated_series_and_a_day_are_averaged_over_each_step(client):
    table = laid(client, a=HOURLY, b={"day": list(range(24))})
    assert table["a"].tolist() == approx([0, 0, 1, (2 + 3 + 4 / 2) / 2.5])
    assert table["b"].tolist() == approx([0, 0, 1, (3 + 4 + 5 / 2) / 2.5])


def test_a_series_stamped_with_the_steps_starts_gives_each_its_value(client):
    starts = pd.DatetimeIndex(laid(client, a=1)["start"])
    assert laid(client, a=pd.Series([1.0, 5, 2, 8], starts))["a"].tolist() == [1, 5, 2, 8]


def test_a_file_without_times_has_a_value_a_step(client, tmp_path):
    (tmp_path / "load.csv").write_text("Energy (kWh)\n1\n11\n3\n5\n", encoding="utf-8")
    table = laid(client, folder=tmp_path, a=1, power={"file": "load.csv"})
    assert table["power"].tolist() == approx([24, 24, 3, 2])
    with pytest.raises(InputError, match="has 4 values and no times; expected 2"):
        laid(client, {"durations_minutes": [15, 45]}, tmp_path, a={"file": "load.csv"})


@pytest.mark.parametrize(
    ("time", "values", "words"),
    [
        (TIME | {"step_minutes": 5}, 1, "durations_minutes is given as well as step_minutes"),
        (TIME | {"steps": 3}, 1, "time.steps is 3; expected 4"),
        (TIME | {"years": 1}, 1, "years is given as well as durations_minutes"),
        ({"durations_minutes": [5, 0]}, 1, r"durations_minutes\[1\] is 0"),
        ({"durations_minutes": []}, 1, "durations_minutes"),
        ({"durations_minutes": [60, 1440]}, [1] * 24, "has 24 values; expected 2"),
    ],
)
def test_mistakes_are_named(client, time, values, words):
    with pytest.raises(InputError, match=words):
        laid(client, time, a=values)


def test_only_a_model_that_asks_for_unequal_steps_gets_them(client):
    def study(minutes):
        return Study(model="toy", objectives=["cost"], time={"durations_minutes": minutes})

    design = {"x": 1, "y": 0, "size": 1}
    assert client.explain(study([5, 5]), design).scores["cost"] == 2
    with pytest.raises(InputError, match="the model toy takes only equal steps"):
        client.explain(study([5, 10]), design)


def test_only_the_first_hundred_mistakes_of_a_list_are_worded(client):
    with pytest.raises(InputError) as raised:
        laid(client, {"durations_minutes": [0] * 5000}, a=1)
    *worded, rest = (str(own) for own in raised.value.faults)
    assert (len(worded), rest) == (100, "time.durations_minutes has 4,900 more mistakes")
