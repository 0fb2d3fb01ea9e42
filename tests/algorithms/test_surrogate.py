import itertools
import os
import subprocess
import sys

import moocore
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy.stats import norm

from gridfront.algorithms.surrogate import ALGORITHM, Options, algebra, suits
from gridfront.algorithms.surrogate.features import Features
from gridfront.algorithms.surrogate.improvement import Undominated
from gridfront.algorithms.surrogate.process import Process
from gridfront.algorithms.surrogate.warp import Warp
from gridfront.client import Client, optimize
from gridfront.sdk import Metric, Registry, Scores, Space, Task, Variable, testing
from gridfront.sdk.hosting import handle
from gridfront.sdk.hosting.goals import Goals
from gridfront.sdk.hosting.host import Host
from tests import toys
from tests.processes import Servers, metric, until


def cube(count):
    return Space([Variable.real(f"x{j}", 0, 1) for j in range(count)])


def run(space, function, evaluations, repair=np.copy, starts=None, seconds=None, **options):
    """The host, and the batches as scored. `function` gives the objectives, then the violation."""
    names = tuple(f"f{k}" for k in range(function(space.decode(space.lower[None])).shape[1] - 1))
    batches = []

    def scorer(designs, _):
        batches.append(repair(designs))
        values = function(batches[-1])
        failed = np.flatnonzero(np.isnan(values).any(axis=1)).tolist()
        return batches[-1], Scores(values[:, :-1], values[:, -1], dict.fromkeys(failed, "NaN"))

    goals, task = (
        Goals([Metric(name) for name in names], names, {}),
        Task(space, names, evaluations),
    )
    host = Host(task, goals, scorer, Registry(), seed=1, seconds=seconds, starting_designs=starts)
    handle.run(host, ALGORITHM, Options(**options))
    return host, batches


def best(host):
    return host.archive.best()[0]


def curve(x):
    """Its front is f1 = 1 - sqrt(f0), whose hypervolume up to 1.1 is 2/3 + 0.21."""
    away = 1 + 5 * ((x[:, 1:] - 0.4) ** 2).sum(axis=1)
    return np.c_[x[:, 0], away * (1 - np.sqrt(x[:, 0] / away)), 0 * away]


def share(front):
    return moocore.hypervolume(front, ref=[1.1, 1.1]) / (2 / 3 + 0.21)


def test_100_evaluations_give_95_percent_of_the_hypervolume():
    host, batches = run(cube(6), curve, 100)
    assert share(best(host).objectives) > 0.95
    assert len(np.unique(np.vstack(batches), axis=0)) == 100


@pytest.mark.parametrize("objectives", [1, 2, 3, 4])
def test_the_expected_gain_is_the_mean_gain_of_random_draws(objectives):
    rng, corner = np.random.default_rng(objectives), np.full(objectives, 1.2)
    front, mean = rng.uniform(0.3, 1, (6, objectives)), rng.uniform(0.3, 0.5, objectives)
    before = moocore.hypervolume(front, ref=corner)
    draws = rng.normal(mean, 0.15, (4000, objectives))
    gains = [moocore.hypervolume(np.vstack([front, y]), ref=corner) - before for y in draws]
    region = Undominated(front, corner, np.full(objectives, -np.inf))
    predictions = [(np.array([m]), np.array([0.15])) for m in mean]
    gain = region.expected_gain(predictions, [np.copy] * objectives)[0]
    gain *= np.prod(corner - front.min(axis=0))
    assert gain == approx(np.mean(gains), abs=4 * np.std(gains) / np.sqrt(len(gains)))


@given(st.floats(-3, 3), st.floats(0, 4), st.floats(-2, 3))
def test_a_warp_rises_and_is_undone(bend, power, value):
    warp, values = Warp(0.0, 1.0, bend, power), np.array([value, value + 0.01])
    assert warp(values)[0] < warp(values)[1]
    assert warp.undo(warp(values)) == approx(values, abs=1e-6)


@pytest.mark.parametrize("size", [1, 48, 49, 161])
def test_the_algebra_agrees_with_numpys(size):
    half = np.random.default_rng(size).normal(size=(size, size + 3))
    assert algebra.product(half, half.T) == approx(half @ half.T)
    whitener = algebra.whitener(matrix := half @ half.T + np.eye(size))
    assert np.allclose(whitener, np.linalg.inv(np.linalg.cholesky(matrix)))


def test_a_process_climbs_the_true_slope_of_its_likelihood():
    points, process = np.random.default_rng(0).uniform(-1, 1, (25, 3)), Process(3)
    process.fit(points, np.exp(np.sin(3 * points[:, 0]) + points[:, 1] * points[:, 2]))

    def at(settings):
        process._settings = settings
        process._solve()
        return process._likelihood() - process._prior()[0]

    here = np.array([0.3, -5, 1, 0.6, -0.2, 0.4, 0.1])
    differences = [(at(here + step) - at(here - step)) / 2e-5 for step in 1e-5 * np.eye(7)]
    at(here)
    assert process._slope() == approx(differences, rel=1e-4)


def test_a_violation_that_stops_at_0_is_followed_into_the_feasible_side():
    points, process = np.linspace(-1, 1, 9)[:, None], Process(1, censored=True)
    process.fit(points, np.maximum(points[:, 0] - 0.1, 0))
    mean, deviation = process.predict(np.array([[-0.6], [0.06], [0.14]]))
    assert norm.cdf(-mean / deviation) == approx([1, 1, 0], abs=0.05)


def test_it_finds_an_optimum_on_a_limit_beside_designs_that_fail():
    def function(x):
        values = np.c_[x.sum(axis=1), np.maximum(((x - 0.5) ** 2).sum(axis=1) - 0.09, 0)]
        return np.where(x[:, :1] < 0.15, np.nan, values)

    host, _ = run(cube(2), function, 40)
    assert best(host).violation[0] == 0
    assert best(host).objectives[0, 0] == approx(1 - 0.3 * 2**0.5, abs=0.005)


def test_it_finds_a_small_island_among_failures():
    def function(x):
        return np.where((x > 0.8).all(axis=1, keepdims=True), np.c_[x[:, 0], 0 * x[:, 0]], np.nan)

    assert best(run(cube(2), function, 30)[0]).objectives[0, 0] < 0.9


def test_it_does_not_keep_asking_for_what_repair_takes_back():
    def function(x):
        return np.c_[x[:, 0] + (x[:, 1] - 0.3) ** 2, 0 * x[:, 0]]

    host, batches = run(cube(2), function, 30, repair=lambda x: np.maximum(x, [0.5, 0]))
    assert best(host).objectives[0, 0] == approx(0.5, abs=1e-4)
    assert len(np.unique(np.vstack(batches), axis=0)) >= 27


def test_it_takes_names_uneven_lists_integers_and_fixed_values():
    kinds = [
        Variable.named("cell", list("abcde")),
        Variable.listed("size", [1, 2, 3, 40, 50, 200]),
        Variable.integer("count", 0, 30),
        Variable.real("fixed", 7, 7),
    ]

    def function(x):
        price = np.array([3, 9, 8, 0, 6])[x[:, 0].astype(int)]
        return np.c_[price + ((x[:, 1] - 42) / 30) ** 2 + ((x[:, 2] - 11) / 5) ** 2, 0 * price]

    assert Features(Space(kinds)).count == 5 + 2 + 1
    assert best(run(Space(kinds), function, 45)[0]).designs.tolist() == [[3, 3, 11, 7]]


@settings(max_examples=10)
@given(st.lists(st.integers(0, 2), min_size=1, max_size=3), st.integers(1, 9), st.integers(0, 12))
def test_a_small_space_is_scored_once_and_then_the_search_ends(spans, batch, guided):
    space = Space([Variable.integer(f"n{j}", -1, span - 1) for j, span in enumerate(spans)])
    host, batches = run(space, curve_of_any, 100, batch=batch, guided=guided)
    every = itertools.product(*(range(-1, span) for span in spans))
    assert sorted(map(tuple, np.vstack(batches))) == list(every)
    assert host.stopped_by == "algorithm"


def curve_of_any(x):
    return np.c_[x.sum(axis=1), ((x - 1) ** 2).sum(axis=1), 0 * x[:, 0]]


@pytest.mark.parametrize(
    "change",
    [
        lambda f: f * [1e-200, 1e200, 1],
        lambda f: f + np.array([1e12, -1e12, 0]),
        lambda f: np.where(f[:, :1] > 0.8, [1e300, 1e300, 0], f),
        lambda f: f * [1, 0, 1],
        lambda f: f * 0,
        lambda f: f + np.array([0, 0, 1]),
        lambda f: np.c_[f[:, :2], 1e200 * (f[:, 0] > 0.8)],
        lambda f: f * np.nan,
    ],
    ids=["scales", "offsets", "penalty", "one flat", "flat", "infeasible", "cliff", "failing"],
)
def test_wild_values_neither_stop_it_nor_warn(change):
    host, batches = run(cube(2), lambda x: change(curve(x)), 24, batch=4)
    assert len(np.unique(np.vstack(batches), axis=0)) == host.evaluations == 24


def test_the_units_of_the_objectives_do_not_matter():
    host, _ = run(cube(2), lambda x: curve(x) * [1e-90, 1e90, 1] + [0, 1e96, 0], 30)
    assert share(curve(best(host).designs)[:, :2]) > 0.9


def test_batches_have_the_size_that_is_asked_for():
    sizes = [len(batch) for batch in run(cube(2), curve, 36, batch=7, guided=14)[1]]
    assert sizes == [8, 7, 7, 7, 7]


def test_it_learns_from_hundreds_of_starting_designs():
    starts = np.random.default_rng(0).random((300, 4))
    host, batches = run(cube(4), curve, 320, starts=starts, batch=10)
    assert len(np.unique(np.vstack(batches), axis=0)) == 320
    assert share(curve(starts)[:, :2]) < 0.85 < 0.93 < share(best(host).objectives)


def test_a_continued_run_builds_on_the_earlier_scores_and_repeats_none():
    calls = []

    def function(x):
        calls.append(tuple(x))
        return ((x - 0.3) ** 2).sum()

    first = optimize(function, [(0, 1)] * 4, algorithm="random", evaluations=40, seed=1)
    keys = {"algorithm": "surrogate", "evaluations": 5, "seed": 1, "continue_from": first}
    assert optimize(function, [(0, 1)] * 4, **keys).chosen["value"] < first.chosen["value"] / 20
    assert len(set(calls)) == 44  # one evaluation confirms the earlier scores


def test_time_that_runs_out_cuts_the_choice_of_a_batch_short(monkeypatch):
    believed = []
    monkeypatch.setattr(Process, "believe", lambda self, point: believed.append(point))
    monkeypatch.setattr(Host, "time_share", property(lambda self: float(len(believed) > 4)))
    host, _ = run(cube(2), curve, None, seconds=100, batch=200)
    assert (host.stopped_by, host.evaluations, len(believed)) == ("seconds", 8, 6)


def test_with_many_variables_it_fits_nothing_and_still_improves(monkeypatch):
    monkeypatch.delattr(Process, "fit")
    host, batches = run(cube(150), lambda x: curve(x)[:, 1:], 3000)
    assert best(host).objectives[0, 0] < curve(batches[0])[:, 1].min() / 2


@pytest.mark.parametrize(
    ("space", "evaluations", "expected"),
    [
        (cube(6), 100, True),
        (cube(40), 500, True),
        (cube(6), 501, False),
        (cube(6), None, False),
        (cube(6), 10, False),
        (cube(41), 500, False),
        (Space([Variable.named("name", map(str, range(300)))]), 100, False),
        (Space([Variable.integer("n", 1, 150)]), 100, False),
        (Space([Variable("line", "integer", 0, 999, nodes=("a", "b"))]), 100, False),
    ],
)
def test_which_tasks_it_suits(space, evaluations, expected):
    assert suits(Task(space, ("f",), evaluations)) is expected


@pytest.mark.slow
def test_it_passes_the_kit_with_a_whole_budget():
    testing.check_algorithm(ALGORITHM, {"guided": 24, "batch": 12}, evaluations=600)


@pytest.mark.slow
def test_the_number_of_blas_threads_changes_no_bit():
    program = (
        "from tests.algorithms.test_surrogate import *\n"
        "starts = np.random.default_rng(0).random((150, 8))\n"
        "limited = lambda x: np.c_[curve(x)[:, :2], np.maximum(x[:, 1] - 0.4, 0)]\n"
        "print(np.vstack(run(cube(8), limited, 190, starts=starts, batch=10)[1]).tobytes().hex())"
    )
    names = "OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"
    one, many = (
        subprocess.check_output(
            [sys.executable, "-c", program], env=os.environ | dict.fromkeys(names, threads)
        )
        for threads in "14"
    )
    assert one == many
    assert len(one) > 190 * 8 * 16


@pytest.mark.slow
def test_a_killed_server_resumes_it_to_the_same_front(client, tmp_path):
    search = {"algorithm": "surrogate", "evaluations": 60, "seed": 1}
    with Servers(tmp_path) as servers:
        evaluator = servers.start("evaluator", "--threads", 1)
        flags = "optimizer", "--evaluator", evaluator.address, "--store", tmp_path / "runs.db"
        optimizer = servers.start(*flags)
        with Client(optimizer.address) as remote:
            run_id = remote.start(toys.slow(row_seconds=0.1).replace({"search": search}))
            until(lambda: remote.status(run_id).progress >= 0.6)
            optimizer.kill()
            servers.start(*flags, listen=optimizer.address)
            resumed = remote.wait(run_id)
            assert remote.status(run_id).restarts == 1
        assert metric(evaluator.metrics, "gridfront_designs_total") < 85  # 96 or more from scratch
    assert resumed.front.equals(client.run(toys.slow(0).replace({"search": search})).front)
