"""Batches are cut to the time left. The clock here is made up, so nothing waits."""

import math
import time
from types import SimpleNamespace

import numpy as np
import pytest

from gridfront import sdk
from gridfront.client import Client, Study
from tests import toys
from tests.processes import until
from tests.sdk.hosting import hosted


class Timed(sdk.Problem):
    """`workers` designs at a time take `seconds`, and the first call `loading` more."""

    space = sdk.Space([sdk.Variable.real("x", 0, 1), sdk.Variable.real("y", 0, 1)])
    metrics = (sdk.Metric("a"), sdk.Metric("b"))

    def __init__(self, seconds, workers=1, loading=0.0, starts=0):
        self.seconds, self.workers, self.loading, self.starts = seconds, workers, loading, starts
        self.now = 0.0

    def evaluate(self, x):
        self.now += self.seconds * math.ceil(len(x) / self.workers) + self.loading * (not self.now)
        return sdk.Scores(np.column_stack([x[:, 0], 1 - x[:, 0] + x[:, 1]]))

    def starting_designs(self):
        return np.linspace([0, 0], [1, 0], self.starts)


@pytest.fixture
def timed(monkeypatch):
    def make(*given, **more):
        problem = Timed(*given, **more)
        clock = SimpleNamespace(monotonic=lambda: problem.now)
        for module in ("sdk.hosting.host", "optimizer.searching"):
            monkeypatch.setattr(f"gridfront.{module}.time", clock)
        monkeypatch.setattr("os.cpu_count", lambda: 2)
        return problem

    return make


def through_the_client(problem, seconds):
    search = {"seconds": seconds, "seed": 1, "algorithm": "nsga2"}
    with Client(plugins=[hosted.plugin(timed=problem)], threads=1) as client:
        return client.run(Study(model="timed", objectives=["a", "b"], search=search))


def test_five_seconds_are_ten_designs_of_half_a_second(timed):
    result = through_the_client(problem := timed(0.5), 5)
    assert (problem.now, result.evaluations) == (5, 10)
    assert (result.stopped_by, result.notices) == ("seconds", ())


def test_a_long_overrun_gets_a_notice(timed):
    result = through_the_client(timed(30), 5)
    assert result.evaluations == 1
    assert "took 30.0 s, though it had 5 s. The model took 30.0 s over one" in result.notices[0]


@pytest.mark.parametrize("workers", [1, 2, 6, 32])
@pytest.mark.parametrize("seconds", [0.03, 0.7, 9])
def test_it_ends_within_one_designs_time_and_keeps_the_workers_busy(timed, seconds, workers):
    limit, problem = 100.5 * seconds, timed(seconds, workers)
    host, _ = hosted.run(problem, "random", seconds=limit)
    assert limit <= problem.now <= limit + max(seconds, 0.1) + 1e-9
    assert host.evaluations > 0.7 * workers * limit / seconds


def test_a_cancel_does_not_wait_for_the_batch(timed):
    problem = timed(0.5)

    def cancelled_after_ten_seconds(search, options):
        evaluate = problem.evaluate

        def watched(designs):
            scores = evaluate(designs)
            if problem.now > 10:
                search._host.cancel()
            return scores

        problem.evaluate = watched
        search.evaluate(search.initial(1000))

    host, _ = hosted.run(problem, cancelled_after_ten_seconds, seconds=3600)
    assert (host.stopped_by, problem.now <= 11) == ("cancel", True)


@pytest.mark.parametrize("seconds", [1e-6, 0.5])
def test_a_limit_that_is_not_reached_changes_no_design(timed, seconds):
    free, whole = hosted.run(timed(seconds), "nsga2", 1000)
    limited, cut = hosted.run(timed(seconds), "nsga2", 1000, seconds=3600)
    assert np.array_equal(np.vstack(whole), np.vstack(cut))
    assert np.array_equal(free.archive.best()[1], limited.archive.best()[1])
    assert len(whole) == 1000 // len(whole[0])
    assert seconds == 0.5 or len(cut) <= len(whole) + 5


def test_a_cheap_model_that_was_slow_to_load_still_gets_its_first_batch(timed):
    host, _ = hosted.run(timed(1e-5, loading=0.6), "random", seconds=0.2)
    assert host.evaluations == 256


def test_a_notice_says_if_time_ran_out_among_the_starting_designs(timed):
    host, _ = hosted.run(timed(0.5, starts=40), "random", seconds=5)
    assert "first 10 of the 40 starting" in host.notices[0]
    assert host.notices[0].endswith("Raise search.seconds.")


def test_a_run_whose_batches_the_clock_cut_is_replayed(tmp_path, monkeypatch):
    monkeypatch.setattr("gridfront.sdk.hosting.pace._LONGEST_SECONDS", 0.02)
    scored, evaluate = [], toys.Slow.evaluate

    def counted(self, designs):
        scored.extend(designs)
        time.sleep(0.002 * len(designs) * is_slow)
        return evaluate(self, designs)

    monkeypatch.setattr(toys.Slow, "evaluate", counted)
    study, is_slow = toys.slow(row_seconds=0).replace({"search.seconds": 3600}), True
    with Client(store=tmp_path / "runs.db", plugins=[toys], threads=1) as first:
        run_id = first.start(study)
        until(lambda: len(scored) > 300)
    before, is_slow = len(scored), False
    with Client(store=tmp_path / "runs.db", plugins=[toys], threads=1) as second:
        result = second.wait(run_id)
        assert before < toys.SLOW_EVALUATIONS <= len(scored) < toys.SLOW_EVALUATIONS + 100
        expected = second.run(toys.slow(row_seconds=0))
    assert (result.front.equals(expected.front), result.notices) == (True, expected.notices)


def test_a_solvers_probes_keep_to_the_time_too(timed):
    def solver(search, options):
        assert 0 < len(search.probe(np.zeros((100, 2)))) < 100

    hosted.run(problem := timed(0.5), solver, seconds=5)
    assert problem.now == 5
