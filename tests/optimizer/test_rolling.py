import pytest

from gridfront.client import InfeasibleError, InputError, RunError
from tests import toys
from tests.models.dispatch import days

STEPWISE = {"rolling": {"window_steps": 1}}


def test_a_window_that_is_stuck_is_named(client):
    """The first window stops the unit to save money, and the second cannot start it."""
    unit = days.unit(min_kw=5, cost_per_kwh=9, initially_on=True, min_down_hours=5)
    study = days.study(load=[10, 50], generators=[unit], grid=days.grid(import_max_kw=20))
    assert client.run(study).chosen["unit_on[0]"] == 1
    with pytest.raises(InfeasibleError, match=r"The window from step 1 is stuck.*30 kW"):
        client.run(study.replace(STEPWISE))


def test_a_cancel_ends_it_between_windows(client):
    keys = STEPWISE | {"search": {"algorithm": "random", "evaluations": 10**12}}
    run_id = client.start(days.study(keys=keys, load=[10, 20], grid=days.grid()))
    with pytest.raises(RunError, match="cancelled before its last window"):
        client.wait(run_id, progress=lambda now: now.evaluations and client.cancel(run_id))


def test_a_model_without_stages_says_so(client):
    with pytest.raises(InputError, match="the model cannot be run in stages"):
        client.check(toys.study().replace(STEPWISE))
