import _thread
import threading
from concurrent.futures import ThreadPoolExecutor

import highspy
import numpy as np
import pytest
from pytest import approx

from gridfront.client import RunError
from tests.models.dispatch import days

DAY = {"load": [10, 30, 20], "grid": days.grid(buy_price=[1, 3, 2]), "storage": [days.battery()]}
# Half of its least output would do, so it takes branching.
COMMITTED = {"load": [5], "grid": days.grid(buy_price=9), "generators": [days.unit(min_kw=10)]}


def hosts_own_optimum():
    highs = highspy.Highs()
    highs.silent()
    highs.setOptionValue("threads", 2)
    highs.maximize(highs.addVariable(0, 7))
    return highs.getObjectiveValue()


@pytest.mark.parametrize("order", [("host", "ours", "host"), ("ours", "host", "ours")])
def test_a_host_program_may_use_highs_with_other_threads(client, order):
    solvers = {
        "host": hosts_own_optimum,
        "ours": lambda: client.solve(days.study(**DAY), seconds=60).chosen["cost"],
    }
    with ThreadPoolExecutor(1) as untouched:
        found = [untouched.submit(solvers[name]).result() for name in order]
    assert found == approx([{"host": 7, "ours": 100}[name] for name in order])


@pytest.mark.parametrize("seconds", [None, 60])
@pytest.mark.parametrize(
    ("call", "status", "words"),
    [
        ("run", "kError", r"HiGHS failed \(Not Set\)"),
        ("run", "kWarning", r"HiGHS gave up \(Not Set\)"),
        ("addRows", "kError", "HiGHS refused addRows"),
        ("passModel", "kError", "HiGHS refused passModel"),
    ],
)
def test_a_solvers_error_is_reported_as_one(client, monkeypatch, seconds, call, status, words):
    monkeypatch.setattr(highspy.Highs, call, lambda *_: getattr(highspy.HighsStatus, status))
    with pytest.raises(RunError, match=words) as caught:
        client.solve(days.study(**COMMITTED), seconds=seconds)
    assert "Time ran out" not in str(caught.value.result and caught.value.result.notices)


def test_a_cancel_ends_a_long_linear_solve(client, monkeypatch):
    run, statuses, begun = highspy.Highs.run, [], threading.Event()

    def watched(highs):
        begun.set()
        answer = run(highs)
        statuses.append(highs.getModelStatus())
        return answer

    monkeypatch.setattr(highspy.Highs, "run", watched)
    monkeypatch.setattr("gridfront.algorithms.exact.front._GRACE_SECONDS", 0)
    monkeypatch.setattr("gridfront.algorithms.exact.front._WAKE_SECONDS", 0.01)
    load, price = np.random.default_rng(0).uniform(1, 30, (2, 5000))
    long = DAY | {"load": load, "grid": days.grid(buy_price=price)}
    run_id = client.start(days.study(keys={"search": {"algorithm": "exact"}}, **long))
    assert begun.wait(60)
    client.cancel(run_id)
    with pytest.raises(RunError, match="before it scored any design"):
        client.wait(run_id)
    assert statuses == [highspy.HighsModelStatus.kTimeLimit]


def test_ctrl_c_in_a_solve_is_no_failure_of_the_algorithm(client, monkeypatch):
    run, pressed = highspy.Highs.run, []

    def interrupted(highs):
        if not pressed:
            pressed.append(_thread.interrupt_main())
        return run(highs)

    monkeypatch.setattr(highspy.Highs, "run", interrupted)
    with pytest.raises(KeyboardInterrupt):
        client.solve(days.study(**DAY))
