"""Every starting design is scored, once, whatever the algorithm."""

import moocore
import numpy as np
import pytest

from gridfront import sdk
from gridfront.client import Client, Study
from tests.sdk.hosting import hosted

FRONT = np.column_stack([np.linspace(0, 1, 100), np.full((100, 9), 0.3)])
COMPILING = {"pymoo-agemoea", "pymoo-agemoea2"}  # for seconds, in every process
SEARCHES = sorted({*hosted.registry().algorithms} - {"exact", "exhaustive", *COMPILING})


class Warm(sdk.Problem):
    space = sdk.Space([sdk.Variable.real(f"x{j}", 0, 1) for j in range(10)])
    metrics = (sdk.Metric("a"), sdk.Metric("b"))

    def __init__(self, starts=FRONT):
        self.starts = starts

    def evaluate(self, x):
        b = 1 - np.sqrt(x[:, 0]) + ((x[:, 1:] - 0.3) ** 2).sum(axis=1)
        return sdk.Scores(np.column_stack([x[:, 0], b]))

    def starting_designs(self):
        return self.starts


def volume(points):
    return moocore.hypervolume(points, ref=[1.1, 1.1])


@pytest.mark.parametrize("budget", [100, 200, 1000])
def test_the_front_is_no_worse_than_the_starting_designs(budget):
    search = {"evaluations": budget, "seed": 1, "front_size": 1000, "algorithm": "ensemble"}
    with Client(plugins=[hosted.plugin(warm=Warm())]) as client:
        result = client.run(Study(model="warm", objectives=["a", "b"], search=search))
    assert volume(result.front[["a", "b"]].to_numpy()) >= 0.871
    assert (result.evaluations, result.notices) == (budget, ())


@pytest.mark.parametrize(("starts", "size"), [(100, 100), (20, 21)])
@pytest.mark.parametrize("budget", [130, 200, 400])
def test_nor_is_a_front_that_is_cut_to_size(starts, size, budget):
    problem = Warm(np.column_stack([np.linspace(0, 1, starts) ** 1.3, FRONT[:starts, 1:]]))
    search = {"evaluations": budget, "seed": 1, "front_size": size, "algorithm": "ensemble"}
    with Client(plugins=[hosted.plugin(warm=problem)]) as client:
        front = client.run(Study(model="warm", objectives=["a", "b"], search=search)).front
    assert len(front) == size
    assert volume(front[["a", "b"]].to_numpy()) >= volume(problem.evaluate(problem.starts).values)


def test_they_do_not_displace_the_choice_from_a_small_front():
    search = {"evaluations": 200, "seed": 1, "algorithm": "ensemble"}
    study = Study(model="warm", objectives=["a", "b"], search=search)
    with Client(plugins=[hosted.plugin(warm=Warm(FRONT[:1]))]) as client:
        one, many = (client.run(study.replace({"search.front_size": n})) for n in (1, 100))
    assert one.chosen["a"] == many.chosen["a"] > 0


def test_a_notice_says_if_they_do_not_fit_the_budget():
    with Client(plugins=[hosted.plugin(warm=Warm())]) as client:
        result = client.run(Study(model="warm", objectives=["a", "b"], search={"evaluations": 60}))
    assert result.evaluations == 60
    assert "Only the first 60 of the 100 starting designs" in result.notices[0]
    assert "Raise search.evaluations" in result.notices[0]


@pytest.mark.parametrize("name", SEARCHES)
def test_every_algorithm_has_them_all_scored_first(name):
    objectives = ["a", "b"][: hosted.registry().algorithms[name].max_objectives or 2]
    host, batches = hosted.run(Warm(), name, 105, objectives)
    assert np.array_equal(batches[0], FRONT)
    assert sum(map(len, batches)) == host.evaluations == 105


@pytest.mark.parametrize("count", [1, 7, 100, 130])
def test_none_is_scored_twice_and_each_gets_its_own_scores(count):
    def begin(search, options):
        designs = search.initial(count)[::-1]
        found = search.evaluate(designs)
        assert np.array_equal(found.designs, designs)
        assert np.array_equal(found.objectives, Warm().evaluate(designs).values)

    _, batches = hosted.run(Warm(np.vstack([FRONT, FRONT[:5]])), begin, 1000)
    scored = np.vstack(batches)
    assert len(scored) == len(np.unique(scored, axis=0)) == max(count, 100)


def test_a_small_population_begins_from_the_best_evenly_spread():
    poor, taken = np.column_stack([FRONT[:, 0], np.ones((100, 9))]), []
    hosted.run(Warm(np.vstack([poor, FRONT])), lambda s, _: taken.append(s.initial(10)), 1000)
    assert (taken[0][:, 1:] == 0.3).all()
    points = Warm().evaluate(taken[0][taken[0][:, 0].argsort()]).values
    apart = np.hypot(*np.diff(points, axis=0).T)
    assert (points[0, 0], points[-1, 0]) == (0, 1)
    assert apart.max() < 1.5 * apart.min()


def test_each_weighting_begins_from_its_own_best(monkeypatch):
    taken = []
    inner = sdk.Algorithm("inner", lambda search, _: taken.append(search.initial(1)[0, 0]))
    monkeypatch.setattr(
        "gridfront.sdk.hosting.handle.resolve_algorithm", lambda *_: (inner, sdk.Parameters())
    )

    def outer(search, options):
        for k in range(2):
            search.minimize(lambda objectives, k=k: objectives[:, k], "inner", 1)

    hosted.run(Warm(), outer, 1000)
    assert taken == [0, 1]


def test_an_algorithm_that_asks_only_for_starts_still_ends():
    def idle(search, options):
        for _ in range(1000):
            search.evaluate(search.initial(10))

    assert hosted.run(Warm(), idle, 300)[0].stopped_by == "evaluations"


def test_exhaustive_still_needs_one_evaluation_a_design():
    class Grid(Warm):
        space = sdk.Space([sdk.Variable.integer("n", 0, 99), sdk.Variable.listed("m", [2, 5])])

    host, batches = hosted.run(Grid(np.array([[99, 5], [50, 2], [0, 2]])), "exhaustive", 200)
    assert (host.gap, len(np.unique(np.vstack(batches), axis=0)), host.evaluations) == (0, 200, 200)
