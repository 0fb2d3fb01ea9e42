"""The solver's rounding makes no feasible problem infeasible, and none is waved through."""

import itertools

import numpy as np
import pytest
from pytest import approx

from gridfront import sdk
from gridfront.client import Client, Study
from tests.sdk.hosting import hosted

PRICES, YIELDS = np.array([1.0, 2.0, 3.0]), np.array([0.93, 0.87, 0.71])
SMOKE = np.array([3.0, 1.0, 0.1])


class Supply(sdk.Problem):
    """Three suppliers cover each hour's demand, by a model that forgives nothing."""

    metrics = (sdk.Metric("cost"), sdk.Metric("smoke"), sdk.Metric("short"))

    def __init__(self, seed=1, size=1.0, sense=">=", hours=24):
        self.most, self.sense, self.hours = 700 * size, sense, hours
        self.demand = np.random.default_rng(seed).uniform(100, 1500, hours) * size
        self.space = sdk.Space([sdk.Variable.real(f"x{j}", 0, self.most) for j in range(3 * hours)])

    def evaluate(self, designs):
        x = designs.reshape(-1, self.hours, 3)
        lack = self.demand - (x * YIELDS).sum(axis=2)
        short = np.maximum(lack, 0).sum(axis=1)
        broken = {">=": short, "==": abs(lack).sum(axis=1), "flag": short > 0, "limit": 0}
        values = [(x * rates).sum(axis=(1, 2)) for rates in (PRICES, SMOKE)]
        return sdk.Scores(np.column_stack([*values, short]), broken[self.sense])

    def formulate(self):
        form = sdk.FormBuilder(3 * self.hours, 3)
        x = form.columns(np.zeros((self.hours, 3)), self.most)
        short = form.columns(0, self.demand * (self.sense == "limit"))
        form.design(np.arange(x.size), 1, x.ravel())
        for metric, term in enumerate([(PRICES, x), (SMOKE, x), (1, short)]):
            form.metric(metric, *term)
        form.require([(YIELDS, x), (1, short)], "==" if self.sense == "==" else ">=", self.demand)
        return form.build()

    def merit_order(self):
        before = self.most * (YIELDS.cumsum() - YIELDS)
        return (
            np.clip(self.demand[:, None] - before, 0, self.most * YIELDS) / YIELDS * PRICES
        ).sum()


def front(problem, evaluations=20_000, objectives=("cost",), **more):
    host, _ = hosted.run(problem, "exact", evaluations, objectives, **more)
    found, values = host.archive.best()
    assert not found.violation.any()
    assert np.all(problem.evaluate(problem.space.decode(found.designs)).violation <= 0)
    return host, values


def test_the_least_cost_is_that_of_the_merit_order():
    with Client(plugins=[hosted.plugin(supply=Supply())]) as client:
        result = client.run(study := Study(model="supply", objectives=["cost"]))
        assert client.evaluate(study, result.front)["feasible"].all()
    assert (result.algorithm, result.gap, result.notices) == ("exact", 0, ())
    assert result.chosen["cost"] == approx(27992.28, abs=0.005)


@pytest.mark.parametrize("sense", [">=", "==", "flag", "limit"])
@pytest.mark.parametrize("size", [1e-12, 1e-8, 1e-3, 1, 1e5, 1e9])
def test_at_any_scale(size, sense):
    for seed in range(2):
        problem = Supply(seed, size, sense)
        limits = {"short": {"max": 0}} if sense == "limit" else {}
        host, values = front(problem, limits=limits)
        assert values[0, 0] == approx(problem.merit_order(), rel=1e-6, abs=0)
        assert (host.gap <= 1e-6, host.notices) == (True, [])


@pytest.mark.parametrize("evaluations", [1, 8, 20_000])
@pytest.mark.parametrize("sense", [">=", "=="])
def test_mending_costs_no_point_of_the_front(sense, evaluations):
    objectives = ["cost", "smoke"][: min(evaluations, 2)]
    host, values = front(Supply(sense=sense, hours=8), evaluations, objectives)
    assert (len(values), host.stopped_by, host.notices) == (min(evaluations, 8), "algorithm", [])


@pytest.mark.parametrize("size", [1e-9, 1e9])
def test_a_studys_limit_binds_at_any_scale(size):
    def cost(size):
        limits = {"smoke": {"max": 30_000 * size}}
        return front(Supply(size=size), limits=limits)[1][0, :2] / size

    assert cost(size) == approx([cost(1)[0], 30_000], rel=1e-6)


class Knapsack(sdk.Problem):
    """3 x 0.1 is a little over 0.3."""

    space = sdk.Space([sdk.Variable.integer(name, 0, 9) for name in "ab"])
    metrics = (sdk.Metric("worth", sense="max"),)

    def evaluate(self, x):
        return sdk.Scores(x @ [[5.0], [3.0]], 0.1 * x[:, 0] + 0.07 * x[:, 1] - 0.3)

    def formulate(self):
        form = sdk.FormBuilder(2, 1)
        x = form.columns(np.zeros(2), 9, integer=True)
        form.design([0, 1], 1, x)
        form.metric(0, [5, 3], x)
        form.require([([0.1, 0.07], x[None])], "<=", 0.3)
        return form.build()


def test_integers_that_the_model_rounds_past_a_limit_give_way_to_the_next_best():
    every = Knapsack().evaluate(np.array(list(itertools.product(range(10), repeat=2)), float))
    host, values = front(Knapsack(), objectives=["worth"])
    assert values[0, 0] == every.values[every.violation <= 0].max() == 13
    assert host.gap is None
    assert "violation of 5.6e-17" in host.notices[0]


def test_a_listed_value_is_not_rounded_up_to_the_next():
    space = sdk.Space([sdk.Variable.listed("size", [0.1, 0.3, 7])])
    assert space.decode(space.encode(np.array([[0.1 + 0.2], [7 + 1e-9]]))).tolist() == [[0.3], [7]]
