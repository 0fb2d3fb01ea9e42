"""The default searches on values and sizes at which arithmetic overflows. A warning is an error."""

import sys

import numpy as np
import pytest
from pytest import approx

from gridfront.algorithms.ensemble.contributors import Contributors
from gridfront.algorithms.ensemble.shares import Shares
from gridfront.client import optimize
from gridfront.sdk import pareto
from tests.scripted import population

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def sphere(count, objectives):
    points = np.abs(np.random.default_rng(1).standard_normal((count, objectives)))
    return points / np.linalg.norm(points, axis=1, keepdims=True)


@pytest.mark.parametrize(
    ("algorithm", "objectives", "evaluations"),
    [("ensemble", 1, 600), ("ensemble", 3, 1500), ("surrogate", 1, 30), ("surrogate", 2, 30)],
)
def test_the_largest_float_may_stand_for_a_penalty(algorithm, objectives, evaluations):
    def walled(x):
        values = np.column_stack([x[:, 0], 1 - x[:, 0] + x[:, 1], 1 - x[:, 1]])[:, :objectives]
        return np.where(x[:, 2:] > 0.3, sys.float_info.max, values / 100)

    names = list("abc")[:objectives]
    search = {"algorithm": algorithm, "evaluations": evaluations, "seed": 1}
    front = optimize(walled, [(0, 1)] * 3, names, vectorized=True, **search).front
    assert front["a"].min() < 1e-3
    assert front["a"].max() <= 0.01


def test_a_gain_that_is_no_number_leaves_the_turns_shared():
    shares = Shares([1, 1])
    shares.reward(1, np.array([np.nan, 0.5]))
    assert [shares.next() for _ in range(4)] == [0, 1, 0, 1]


@pytest.mark.parametrize("objectives", [3, 10])
def test_a_child_far_beyond_the_front_wins_a_place_and_a_finite_gain(objectives):
    pool = Contributors(population(sphere(20, objectives)), 20, np.random.default_rng(0))
    gains = pool.offer(population(np.full((1, objectives), -1e15)), np.zeros(1, int))
    assert 0 < gains[0] < np.inf
    assert pool.members.objectives.min() == -1e15


def test_a_front_of_fifty_objectives_is_thinned_and_keeps_each_ones_best():
    points = sphere(150, 50)
    rows = pareto.thin(points, 60)
    assert len(set(rows)) == 60
    assert points[rows].min(axis=0) == approx(points.min(axis=0))
    assert Contributors.of(population(points), 60, np.random.default_rng(0)) is None
