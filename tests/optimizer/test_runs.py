import numpy as np
import pytest

from gridfront.client import InfeasibleError, RunError, ServiceError
from gridfront.wire.limits import Limits
from tests import toys


def test_rows_that_are_not_finite_fail_and_the_run_goes_on(either):
    result = either.run(toys.study(parameters={"nan_above": 7}, search={"algorithm": "exhaustive"}))
    assert result.failures == {"cost is not finite": 3 * 7 * 3}
    assert result.front["x"].tolist() == list(range(8))
    assert "63 of 231 designs could not be scored" in result.notices[0]


@pytest.mark.parametrize("algorithm", ["imogwo", "exhaustive"])
def test_a_run_in_which_every_row_fails_says_so(client, algorithm):
    with pytest.raises(RunError, match="could not be scored: cost is not finite"):
        client.run(toys.study(parameters={"nan_above": -1}, search={"algorithm": algorithm}))


def test_one_seed_gives_one_front_and_leaves_the_global_generator_alone(client):
    # The limit leaves many designs tied, and y and -y always tie.
    keys = {"limits": {"gain": {"min": 8}}, "parameters": {"nan_above": 9}}
    search = {"algorithm": "imogwo", "evaluations": 45, "options": {"population": 5}}
    before = np.random.get_state()[1].copy(), np.random.get_state()[2]  # noqa: NPY002
    first, again, other = (
        client.run(toys.study(search=search | {"seed": seed}, **keys)) for seed in (1, 1, 2)
    )
    assert first.front.equals(again.front)
    assert (first.failures, first.operators) == (again.failures, again.operators)
    assert (first.failures, first.operators) != (other.failures, other.operators)
    np.testing.assert_equal(np.random.get_state()[1:3], before)  # noqa: NPY002


def test_a_drawn_seed_is_recorded_and_repeats_the_run(client):
    study = toys.study(search={"seed": None, "evaluations": 30})
    first = client.run(study)
    assert first.evaluations == 30
    assert client.run(study.replace({"search.seed": first.seed})).front.equals(first.front)


def test_nothing_feasible_names_each_limit_and_the_distance(either):
    study = toys.study(limits={"gain": {"min": 12}}, parameters={"least_x": 13})
    with pytest.raises(InfeasibleError) as caught:
        either.run(study)
    assert "x = 10" in caught.value.reason
    assert (
        "gain is 10, which is 2 below its limit (min = 12); x is 3 too small" in caught.value.reason
    )


def test_a_search_repairs_and_evaluate_does_not(either):
    study = toys.study(parameters={"least_x": 10, "repairs": True}, search={"evaluations": 1})
    assert either.run(study).chosen["x"] == 10
    scores = either.evaluate(study, {"x": 2, "y": 0, "size": 1})
    assert scores.to_dict("records") == [{"cost": 5, "gain": 2, "share": 0.2, "feasible": False}]


def test_a_plugin_that_raises_fails_its_own_run_only(either):
    with pytest.raises(RunError, match="'crash' failed: SystemExit: out of ideas") as caught:
        either.run(toys.study(search={"algorithm": "crash"}))
    assert (caught.value.result.evaluations, caught.value.result.stopped_by) == (20, "error")
    with pytest.raises(RunError, match="the model 'toy' failed: ZeroDivisionError: x is too large"):
        either.run(toys.study(parameters={"raise_above": 5}))
    assert len(either.run(toys.study()).front) == 11


def test_a_cancelled_run_keeps_its_front(either):
    run_id = either.start(toys.endless())
    result = either.wait(run_id, progress=lambda now: now.evaluations and either.cancel(run_id))
    assert result.stopped_by == "cancel"
    assert len(result.front) > 0


def test_the_clock_ends_a_run(client):
    assert client.run(toys.endless().replace({"search.seconds": 0.05})).stopped_by == "seconds"


def test_runs_beyond_the_threads_wait_and_can_be_cancelled(client):
    *running, waiting = (client.start(toys.endless()) for _ in range(Limits.running + 1))
    for run_id in (waiting, *running):
        client.cancel(run_id)
    with pytest.raises(RunError, match="cancelled before it began"):
        client.wait(waiting)


def test_a_request_id_makes_one_run(either):
    first = either.start(toys.study(), request_id="once")
    assert either.start(toys.study(), request_id="once") == first
    with pytest.raises(ServiceError, match="'once' was used for another study"):
        either.start(toys.study(search={"seed": 2}), request_id="once")
    with pytest.raises(ServiceError, match="there is no run 'nothing'"):
        either.wait("nothing")
