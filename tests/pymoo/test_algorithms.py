"""pymoo's algorithms on our problems, held to pymoo run directly."""

import importlib
import math
import subprocess
import sys
import warnings

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pymoo.algorithms.moo.moead import MOEAD
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.moo.nsga3 import NSGA3
from pymoo.algorithms.soo.nonconvex.cmaes import BIPOPCMAES
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.core.mixed import MixedVariableGA
from pymoo.operators.crossover.pntx import TwoPointCrossover
from pymoo.operators.crossover.sbx import SBX
from pymoo.operators.mutation.bitflip import BitflipMutation
from pymoo.operators.mutation.gauss import GaussianMutation
from pymoo.operators.mutation.pm import PM
from pymoo.operators.sampling.rnd import BinaryRandomSampling
from pymoo.optimize import minimize
from pymoo.problems import get_problem
from pymoo.problems.single.knapsack import create_random_knapsack_problem
from pymoo.util.ref_dirs import get_reference_directions

from gridfront import sdk
from gridfront.client import Client, InputError, RunError, Study, compare, optimize
from gridfront.pymoo import as_algorithm, as_model, as_operator, extra, named_algorithms
from gridfront.pymoo.directions import directions
from gridfront.sdk import testing
from tests import toys

NAMED = {algorithm.name: algorithm for algorithm in named_algorithms.ALGORITHMS}
LINE = get_reference_directions("das-dennis", 2, n_partitions=11)


def recording(problem):
    """The designs that it is asked to score."""
    batches = []
    problem.callback = lambda designs, out: batches.append(np.array(designs, dtype=float))
    return batches


def both_ways(make_problem, algorithm, search, plugins=(), evaluations=100):
    """The designs that are scored through gridfront, and through pymoo's `minimize`."""
    ours, theirs = make_problem(), make_problem()
    logs = recording(ours), recording(theirs)
    names, search = ["f1", "f2"][: ours.n_obj], search | {"evaluations": evaluations, "seed": 7}
    with Client(plugins=[as_model(ours, "given"), *plugins]) as client:
        result = client.run(Study(model="given", objectives=names, search=search))
    assert result.evaluations == evaluations
    minimize(theirs, algorithm, ("n_eval", evaluations), seed=7)
    return (np.vstack(log)[:evaluations] for log in logs)


@pytest.mark.parametrize(
    ("kind", "problem", "options", "arguments"),
    [
        ("NSGA2", "tnk", {}, {}),
        (
            "NSGA2",
            "zdt1",
            {"crossover_rate": 0.5, "crossover_eta": 4, "mutation_eta": 6},
            {"crossover": SBX(prob=0.5, eta=4), "mutation": PM(eta=6)},
        ),
        ("NSGA3", "zdt2", {}, {"ref_dirs": LINE}),
        ("SMSEMOA", "bnh", {}, {}),
        ("MOEAD", "zdt1", {}, {"ref_dirs": LINE}),
        ("RVEA", "zdt1", {}, {"ref_dirs": LINE}),
        ("CTAEA", "bnh", {}, {"ref_dirs": LINE}),
        ("GA", "g4", {}, {}),
        ("PSO", "sphere", {}, {}),
        (
            "DE",
            "ackley",
            {"variant": "DE/rand/1/exp", "weight": 0.7, "crossover_rate": 0.9},
            {"variant": "DE/rand/1/exp", "F": 0.7, "CR": 0.9},
        ),
    ],
)
def test_a_named_one_scores_the_designs_that_pymoo_does(kind, problem, options, arguments):
    module = importlib.import_module(f"pymoo.algorithms.{named_algorithms.CLASSES[kind][0]}")
    direct = getattr(module, kind)(
        **arguments, **{"pop_size": 12} if "ref_dirs" not in arguments else {}
    )
    search = {"algorithm": f"pymoo-{kind.lower()}", "options": options | {"population": 12}}
    ours, theirs = both_ways(lambda: get_problem(problem), direct, search)
    assert len(theirs) >= 96  # RVEA stops short of a whole last generation
    assert np.array_equal(ours[: len(theirs)], theirs)


def test_an_object_with_binary_operators_scores_the_designs_that_pymoo_does():
    operators = {"crossover": TwoPointCrossover(), "mutation": BitflipMutation()}
    own = GA(pop_size=20, sampling=BinaryRandomSampling(), **operators)
    plugins, search = [as_algorithm(own, "own")], {"algorithm": "own"}
    ours, theirs = both_ways(lambda: create_random_knapsack_problem(12), own, search, plugins, 300)
    assert np.array_equal(ours, theirs)


@pytest.mark.slow
@pytest.mark.parametrize("name", NAMED)
def test_each_passes_the_kit(name):
    options = {"population": 8} if "population" in NAMED[name].options.model_fields else {}
    testing.check_algorithm(NAMED[name], options, evaluations=64)


@pytest.mark.slow
@pytest.mark.parametrize("algorithm", [MixedVariableGA(pop_size=6), BIPOPCMAES()])
def test_an_object_passes_the_kit(algorithm):
    testing.check_algorithm(as_algorithm(algorithm, "own"), evaluations=60)


@pytest.mark.parametrize("name", ["pymoo-nsga3", "pymoo-cmaes"])
def test_a_seed_repeats_where_pymoo_would_make_or_seed_a_generator(name):
    def scored():
        seen = []

        def stairs(x):
            seen.append(x.tolist())
            return [x[0], -x[1], float(x[0] > 0.9)][-len(objectives) - 1 :]

        objectives, limits = ["a", "b"][: NAMED[name].max_objectives], {"step": {"min": 1}}
        keys = {"algorithm": name, "options": {"population": 20}, "evaluations": 100, "seed": 1}
        optimize(stairs, [(0.0, 1.0)] * 3, objectives, limits=limits, **keys)
        return seen

    before = np.random.get_state()[1:3]  # noqa: NPY002
    assert scored() == scored()
    assert all(map(np.array_equal, before, np.random.get_state()[1:3]))  # noqa: NPY002


def test_outside_a_run_pymoo_still_draws_afresh():
    assert not np.array_equal(
        *(BinaryRandomSampling()(get_problem("zdt1"), 4).get("X") for _ in "ab")
    )


def test_integers_lists_and_repair_give_the_known_front_here_and_on_a_server(either, client):
    search = {"algorithm": "pymoo-nsga2", "options": {"population": 16}, "evaluations": 400}
    study = toys.study(search=search, parameters={"least_x": 3, "repairs": True})
    result = either.run(study)
    assert result.front[["x", "y", "size"]].to_numpy().tolist() == [[x, 0, 1] for x in range(3, 11)]
    assert result.tables["convergence"].equals(client.run(study).tables["convergence"])
    assert result.versions["pymoo"] == importlib.import_module("pymoo").__version__


def test_the_population_begins_with_the_starting_designs_and_holds_repaired_ones():
    class Floor(sdk.Problem):
        space = sdk.Space([sdk.Variable.real("x", 0, 1), sdk.Variable.real("y", 0, 1)])
        metrics = (sdk.Metric("f"),)

        def evaluate(self, designs):
            return sdk.Scores(designs.sum(axis=1, keepdims=True))

        def repair(self, designs):
            return np.maximum(designs, [0.5, 0])

        def starting_designs(self):
            return np.array([[0.625, 0.125]])

    held = []
    own = GA(pop_size=10, callback=lambda algorithm: held.append(algorithm.pop.get("X")))
    plugins = [sdk.Model("floor", lambda *_: Floor()), as_algorithm(own, "own")]
    with Client(plugins=plugins) as client:
        search = {"algorithm": "own", "evaluations": 50, "seed": 1}
        client.run(Study(model="floor", objectives=["f"], search=search))
    assert [0.625, 0.125] in held[0].tolist()
    assert np.vstack(held)[:, 0].min() == 0.5


def test_objectives_of_unlike_units_are_scaled_for_moead():
    def middle(**options):
        keys = {"algorithm": "pymoo-moead", "options": {"population": 10} | options, "seed": 1}
        front = optimize(
            lambda x: (1e6 * x, 1 - x), {"x": (0.0, 1.0)}, ["a", "b"], evaluations=200, **keys
        ).front
        return front["x"].between(0.1, 0.9).sum()

    assert middle() > 3 * middle(scale_objectives=False)


@pytest.mark.parametrize("name", ["pymoo-cmaes", "pymoo-neldermead"])
def test_a_local_search_reaches_the_optimum_past_a_fixed_variable_and_spends_the_budget(name):
    variables = {"x": (-2.0, 2.0), "fixed": 3, "y": (-2.0, 2.0)}
    result = optimize(
        lambda x, fixed, y: (x - 1) ** 2 + (y + x) ** 2 + fixed,
        variables,
        algorithm=name,
        evaluations=400,
        seed=1,
    )
    assert (result.chosen["value"], result.evaluations) == (pytest.approx(3, abs=1e-6), 400)


@given(st.integers(2, 12), st.integers(12, 300))
def test_directions_are_distinct_weights_that_fit_and_hold_every_axis(objectives, most):
    found = directions(objectives, most)
    assert len(np.unique(found.round(9), axis=0)) == len(found) <= most
    assert np.allclose(found.sum(axis=1), 1)
    assert np.allclose(found.max(axis=0), 1)


def test_the_default_directions_are_deb_and_jains():
    assert [len(directions(count)) for count in (3, 5, 8, 10)] == [91, math.comb(10, 4), 156, 275]


@pytest.mark.parametrize(
    ("keys", "search", "words"),
    [
        ({"limits": {"cost": {"max": 9}}}, {"algorithm": "pymoo-moead"}, "study has limits"),
        ({"limits": {"cost": {"max": 9}}}, {"algorithm": "moead"}, "study has limits"),
        ({}, {"algorithm": "pymoo-rvea", "evaluations": None, "seconds": 1}, "set search.evalu"),
        ({}, {"algorithm": "pymoo-de"}, "takes one objective; the study has 2"),
        ({}, {"algorithm": "ga"}, "takes one objective; the study has 2"),
        ({"objectives": ["cost"]}, {"algorithm": "nsga3"}, "directions are for 2 objectives"),
        ({}, {"algorithm": "pymoo-nsga2", "options": {"pop_size": 9}}, "pop_size is not a known"),
        ({}, {"algorithm": "pymoo-nsga2", "options": {"population": 10**6}}, "at most 5000"),
        ({}, {"algorithm": "pymoo.algorithms.moo.nsga2.NSGA2"}, "not an installed algorithm"),
    ],
)
def test_what_one_cannot_do_is_refused_before_the_run(keys, search, words):
    objects = {"moead": MOEAD(LINE), "ga": GA(), "nsga3": NSGA3(LINE)}
    plugins = [toys, *(as_algorithm(own, name) for name, own in objects.items())]
    with Client(plugins=plugins) as client, pytest.raises(InputError, match=words):
        client.check(toys.study(search=search, **keys))


def test_moead_does_not_pass_over_a_models_own_limits(client):
    with pytest.raises(RunError, match="the model has limits of its own"):
        client.run(toys.study(search={"algorithm": "pymoo-moead"}, parameters={"least_x": 3}))


@pytest.mark.parametrize(
    ("make", "given", "words"),
    [
        (as_algorithm, NSGA2, r"expected a pymoo algorithm, as NSGA2\(\)"),
        (as_algorithm, NSGA2().setup(get_problem("zdt1")), "already set up"),
        (as_model, "zdt1", "expected a pymoo problem"),
        (as_operator, NSGA2(), "expected a pymoo crossover or mutation"),
    ],
)
def test_a_wrong_object_is_refused(make, given, words):
    with pytest.raises(InputError, match=words):
        make(given, "own")


@pytest.mark.parametrize("operator", [SBX(), PM(), GaussianMutation(), TwoPointCrossover()])
def test_an_operator_passes_the_kit(operator):
    testing.check_operator(as_operator(operator, "own"))


def test_an_operator_gives_each_design_its_own_child():
    space = sdk.Space([sdk.Variable.integer(f"b{j}", 0, 1) for j in range(40)])
    own = space.sample(9, rng := np.random.default_rng(1))

    def children(operator, mates):
        parents = sdk.Parents(own, np.stack([own] * 3), mates, space, rng, 0)
        return as_operator(operator, "own").propose(parents, sdk.Parameters())

    assert np.array_equal(children(BitflipMutation(prob_var=1), own), 1 - own)
    crossed = children(TwoPointCrossover(prob=1), np.zeros((1, 40)))
    assert (crossed <= own).all()
    assert 0 < crossed.sum() < own.sum()


@pytest.mark.slow
def test_a_comparison_has_a_few_by_default_and_all_on_request(client):
    def ranked(algorithms):
        found = compare(
            client, toys.study(objectives=["cost"]), algorithms, seeds=1, evaluations=30, jobs=1
        )
        return {name for name in found.summary.index if name.startswith("pymoo-")}

    assert ranked(None) == {"pymoo-cmaes", "pymoo-de"}
    assert ranked(["pymoo-*"]) == {name for name in NAMED if NAMED[name].max_objectives == 1}


@pytest.mark.slow
def test_objects_reach_the_processes_of_a_comparison():
    plugins = [as_model(get_problem("zdt1"), "zdt"), as_algorithm(NSGA2(pop_size=10), "own")]
    study = Study(model="zdt", objectives=["f1", "f2"])
    with Client(plugins=plugins) as client:
        one, two = (
            compare(client, study, ["own"], seeds=2, evaluations=50, jobs=n) for n in (1, 2)
        )
    assert one.fronts.equals(two.fronts)


def test_without_pymoo_the_error_says_how_to_get_it(client, monkeypatch):
    def version(name):
        raise extra.metadata.PackageNotFoundError(name)

    with monkeypatch.context() as patch:
        patch.setattr(extra.metadata, "version", version)
        words = extra.lacking.__wrapped__()
    monkeypatch.setattr(extra, "lacking", lambda: words)
    problem = Study(model="pymoo", objectives=["f1"], parameters={"problem": "g24"})
    for study in (toys.study(search={"algorithm": "pymoo-nsga2"}), problem):
        with pytest.raises(InputError, match=r"not installed: pip install 'gridfront\[pymoo\]'"):
            client.check(study)


def test_loading_the_plugins_does_not_import_pymoo():
    code = (
        "import sys; from gridfront.sdk import Registry\n"
        "assert 'pymoo-nsga2' in Registry.installed().algorithms and 'pymoo' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", code], check=True)


def test_nsga3_does_not_silence_the_programs_warnings():
    optimize(
        lambda x: (x[0], 1 - x[0] + x[1]),
        [(0, 1)] * 2,
        ["a", "b"],
        algorithm="pymoo-nsga3",
        evaluations=300,
        seed=1,
    )
    assert ("ignore", None, Warning, None, 0) not in warnings.filters
