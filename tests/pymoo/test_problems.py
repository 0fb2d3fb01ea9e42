"""pymoo's problems as models."""

import itertools
import urllib.request

import numpy as np
import pytest
from pymoo.core.individual import calc_cv
from pymoo.core.problem import ElementwiseProblem, Problem
from pymoo.core.variable import Binary, Choice, Integer, Real
from pymoo.problems import get_problem
from pymoo.problems.functional import FunctionalProblem
from pymoo.problems.single.traveling_salesman import TravelingSalesman
from pytest import approx

from gridfront.client import Client, InputError, Study, compare
from gridfront.pymoo import as_model
from gridfront.pymoo.named_problems import MODEL, PROBLEMS
from gridfront.sdk import testing
from gridfront.sdk.model import load


@pytest.fixture(autouse=True)
def downloads(monkeypatch):
    asked = []
    monkeypatch.setattr(urllib.request, "urlretrieve", lambda *arguments: asked.append(arguments))
    yield
    assert not asked


def named(problem, **keys):
    return load(MODEL, {"problem": problem, **keys}, {}).problem


def run(problem, evaluations=2000):
    with Client(plugins=[as_model(problem, "own")]) as client:
        search = {"evaluations": evaluations, "seed": 1}
        return client.run(Study(model="own", objectives=["f1"], search=search))


@pytest.mark.parametrize("name", ["zdt1", "mw7", "g5", "g13", "welded_beam"])
def test_scores_and_violations_are_pymoos(name):
    problem = named(name)
    designs = problem.space.sample(20, np.random.default_rng(0))
    f, g, h = get_problem(name).evaluate(designs, return_values_of=["F", "G", "H"])
    scores = problem.evaluate(designs)
    assert np.array_equal(scores.values, f)
    assert scores.violation == approx(calc_cv(g, h), rel=1e-12)


def test_every_listed_problem_takes_its_keys_and_scores():
    for name, keys in PROBLEMS.items():
        asked = {key: n for key, n in {"variables": 12, "objectives": 4}.items() if key in keys}
        problem = named(name, **asked)
        scores = problem.evaluate(problem.space.sample(2, np.random.default_rng(0)))
        found = {"variables": len(problem.space), "objectives": scores.values.shape[1]}
        assert asked.items() <= found.items(), name
        assert np.isfinite(scores.values).all(), name


@pytest.mark.parametrize("name", ["zdt5", "g5", "dascmop7"])
def test_it_passes_the_kit(name):
    testing.check_model(MODEL, {"problem": name})


def test_true_fronts_are_dense_and_on_their_published_shapes():
    f1, f2 = named("zdt2").true_front().T
    assert (len(f1), f2) == (1000, approx(1 - f1**2))
    sphere = named("dtlz2", objectives=5).true_front()
    assert len(sphere) > 500
    assert np.linalg.norm(sphere, axis=1) == approx(1)
    assert named("g6").true_front().tolist() == [[approx(-6961.81388)]]


@pytest.mark.parametrize("name", ["tnk", "ctp2", "zcat1", "dascmop1"])
def test_a_front_that_pymoo_would_download_is_missing(name):
    assert named(name).true_front().shape == (0, 2)


def test_a_front_that_the_user_has_fetched_is_used():
    problem = get_problem("zdt1")
    own = problem.pareto_front(n_pareto_points=7)
    assert np.array_equal(load(as_model(problem, "own"), {}, {}).problem.true_front(), own)


def test_both_families_are_ranked_against_the_true_front(either):
    parameters = {"problem": "zdt1", "variables": 4}
    study = Study(model="pymoo", objectives=["f1", "f2"], parameters=parameters)
    entrants = ["random", "ensemble", {"name": "pymoo-nsga2", "population": 20}]
    found = compare(either, study, entrants, seeds=1, evaluations=600, jobs=1)
    assert found.summary.index[-1] == "random"
    assert 0.8 < found.summary["hypervolume"].iloc[1] < 1
    assert len(found.true_front) == 1000


class Mixed(ElementwiseProblem):
    def __init__(self):
        variables = {
            "on": Binary(),
            "metal": Choice(options=["iron", "copper"]),
            "size": Choice(options=[16, 4, 10]),
            "shape": Choice(options=[abs, round]),
            "count": Integer(bounds=(-2, 3)),
        }
        super().__init__(vars=variables, n_ieq_constr=1, n_eq_constr=1)

    def _evaluate(self, x, out):
        assert [type(x[name]) for name in ("on", "size", "count")] == [bool, int, int]
        price = {"iron": 3, "copper": 2}[x["metal"]]
        out["F"] = price * x["size"] - x["on"] + x["shape"](x["count"])
        out["G"], out["H"] = 5 - x["size"], x["count"] + 1


def test_mixed_variables_arrive_as_they_were_declared_and_both_kinds_of_constraint_hold():
    result = run(Mixed())
    best = {"on": 1, "metal": "copper", "size": 10, "shape": "round", "count": -1, "f1": 18}
    assert result.chosen[list(best)].to_dict() == best
    assert result.tables["constraints"]["value"].tolist() == [-5, 0]


def test_a_broken_constraint_is_named():
    design = {"on": 1, "metal": "iron", "size": 4, "shape": "abs", "count": 1}
    with Client(plugins=[as_model(Mixed(), "own")]) as client:
        found = client.explain(Study(model="own", objectives=["f1"]), design)
    assert found.violations == ("g1 is 1; expected at most 0", "h1 is 2; expected 0")


def test_integers_keep_within_bounds_that_are_not_whole():
    problem = FunctionalProblem(2, lambda x: [9, 7, 5, 3][x[0]] + x[1], xl=0.5, xu=2.5, vtype=int)
    assert run(problem).chosen.to_dict() == {"x1": 2, "x2": 1, "f1": 6}


def test_a_tour_is_a_permutation_and_as_short_as_brute_force_finds():
    problem = TravelingSalesman(np.random.default_rng(0).random((6, 2)))
    shortest = problem.evaluate(np.array(list(itertools.permutations(range(6))))).min()
    result = run(problem)
    assert sorted(result.chosen.drop("f1")) == list(range(6))
    assert result.chosen["f1"] == approx(shortest)
    still = load(as_model(problem, "own"), {}, {}).problem.evaluate(np.zeros((1, 6)))
    assert still.failures == {0: "it is not a permutation"}


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"n_var": 2}, "own leaves x1 unbounded"),
        ({"n_var": 2, "xl": 0, "xu": np.array([1, np.inf])}, "leaves x2 unbounded"),
        ({"vars": {"kw": Real(bounds=(0, None))}}, "leaves kw unbounded"),
        ({"n_var": 1, "xl": 2, "xu": 1}, "leaves x1 no value from 2 to 1"),
        ({"n_var": 3, "xl": np.zeros(2), "xu": 1}, "for each of 3 variables"),
        ({"n_var": 1, "xl": 0, "xu": 1, "vtype": object}, "expected float, int or bool"),
        ({"vars": {"kind": Choice(options=[])}}, "a Choice with no options"),
        ({}, "has no variables"),
    ],
)
def test_variables_that_cannot_be_searched_are_refused(keys, words):
    with pytest.raises(InputError, match=words):
        as_model(Problem(**keys), "own")


@pytest.mark.parametrize(
    ("parameters", "words"),
    [
        ({"problem": "ZDT1"}, "did you mean 'zdt1'"),
        ({"problem": "bbob-f01-1"}, "problem is 'bbob-f01-1'; expected one of"),
        ({"problem": "zdt1", "objectives": 3}, "objectives is set, but zdt1 has no such choice"),
        ({"problem": "dtlz2", "objectives": 12}, "variables is 10; expected at least as many"),
        ({"problem": "wfg4", "variables": 4}, "expected more than the 4 position variables"),
        ({"problem": "wfg9", "variables": 201}, "position variables, up to 200"),
        ({"problem": "wfg2", "variables": 7}, "pymoo says: .* must be divisible by 2"),
        ({"problem": "zdt1", "variables": 10**9}, "expected at most 10000"),
    ],
)
def test_wrong_parameters_are_refused(client, parameters, words):
    with pytest.raises(InputError, match=words):
        client.check(Study(model="pymoo", objectives=["f1"], parameters=parameters))


class Stepped(Problem):
    def __init__(self, fee):
        super().__init__(n_var=1, n_obj=2, xl=0, xu=1)
        self.fee, self.calls = fee, 0

    def _evaluate(self, x, out):
        self.calls += 1
        out["F"] = np.hstack([x, (1 - x) ** 2 + self.fee * (x > 0.9)])


def test_a_run_is_continued_with_old_scores_only_while_the_problem_is_the_same():
    search = {"algorithm": "random", "evaluations": 60, "seed": 1}
    study, problem = Study(model="own", objectives=["f1", "f2"], search=search), Stepped(0)
    plugins = [as_model(problem, "own")]

    def going_on(earlier):
        with Client(plugins=plugins) as client:
            return client.run(study, continue_from=earlier)

    first = going_on(None)
    assert first.chosen["x1"] < 0.9 < first.front["x1"].max()
    assert "takes over the scores of 60" in going_on(first).notices[0]
    problem.fee = 5
    assert going_on(first).front["x1"].max() <= 0.9
