import pytest

from gridfront.client import InfeasibleError, InputError, RunError
from tests import toys
from tests.models.dispatch import days

STEPWISE = {"rolling": {"window_steps": 1}}


def test_a_window_with_no_way_on_goes_back_and_says_so(client):
    """The first window stops the unit to save money, and the second cannot start it."""
    unit = days.unit(min_kw=5, cost_per_kwh=9, initially_on=True, min_down_hours=5)
    study = days.study(load=[10, 50], generators=[unit], grid=days.grid(import_max_kw=20))
    result = client.run(study.replace(STEPWISE))
    assert result.tables["schedule"]["unit_on"].tolist() == [1, 1]
    assert result.tables["windows"]["steps_redone"].tolist() == [0, 1]
    assert "had no way on, the first from step 1" in result.notices[-1]


def test_a_window_that_stays_stuck_is_named(client):
    study = days.study(load=[50, 0, 50], generators=[days.unit(min_kw=40, min_down_hours=2)])
    with pytest.raises(InfeasibleError, match=r"The window from step 2 is stuck.*40 kW"):
        client.run(study.replace(STEPWISE))


def test_two_stores_do_not_count_on_each_other_to_recharge(client):
    stores = [days.battery(name, charge_max_kw=50, discharge_max_kw=50) for name in "ab"]
    study = days.study(load=[10] * 4, storage=stores, grid=days.grid(import_max_kw=30))
    assert not client.run(study.replace(STEPWISE)).tables["windows"]["steps_redone"].any()


def test_a_cancel_ends_it_between_windows(client):
    keys = STEPWISE | {"search": {"algorithm": "random", "evaluations": 10**12}}
    run_id = client.start(days.study(keys=keys, load=[10, 20], grid=days.grid()))
    with pytest.raises(RunError, match="cancelled before its last window"):
        client.wait(run_id, progress=lambda now: now.evaluations and client.cancel(run_id))


def test_a_model_without_stages_says_so(client):
    with pytest.raises(InputError, match="the model cannot be run in stages"):
        client.check(toys.study().replace(STEPWISE))


def test_windows_are_joined_when_time_is_short(client):
    study = days.study(load=[10, 50] * 500, generators=[days.unit()]).replace(STEPWISE)
    result = client.run(study.replace({"search.seconds": 0.1}))
    assert result.chosen["cost"] == pytest.approx(30_000)
    assert len(result.tables["windows"]) <= 10
    assert "windows were joined" in result.notices[-1]


def test_a_limit_on_a_total_names_rolling_as_the_cause(client):
    study = days.study(load=[10, 10], generators=[days.unit()]).replace(STEPWISE)
    with pytest.raises(InfeasibleError, match="rolling cannot share out a total"):
        client.run(study.replace({"limits.cost.max": 15}))
