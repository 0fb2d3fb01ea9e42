import math
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from benchmarks.peers import search_problems
from gridfront import sdk
from gridfront.algorithms.ensemble import _short_of_bounds
from gridfront.algorithms.ensemble.contributors import Contributors
from gridfront.algorithms.ensemble.replacement import replace_members
from gridfront.algorithms.ensemble.shares import Shares
from gridfront.algorithms.ensemble.unseen import Unseen
from gridfront.client import load_study
from gridfront.operators import local_moves
from gridfront.sdk import indicators
from tests.scripted import Draws, box, parents, population


def test_a_child_takes_one_place_and_a_spoilt_copy_takes_none():
    directions = np.array([[0.9, 0.1], [0.5, 0.5], [0.1, 0.9]])
    members = np.array([[0.5, 0.1], [3.0, 3.0], [0.2, 2.0]])
    near = np.array([[0, 1, 2], [1, 0, 2], [2, 1, 0]])
    # All from member 0: a spoilt copy, a fair trade, and an infeasible one.
    children, breach = np.array([[0.51, 0.5], [0.3, 0.4], [0, 0]]), np.array([0, 0, 1.0])
    units = (directions / np.linalg.norm(directions, axis=1, keepdims=True)).T.copy()
    weights = directions[:, ::-1].copy()
    winners, gains = replace_members(
        members, np.zeros(3), children, breach, np.zeros(3, int), units, weights, near
    )
    assert winners.tolist() == [-1, 1, -1]
    assert gains == approx([0, (1.506 - 0.2007) / (1.506 + 0.2007), 0])


def test_its_moves_by_hand():
    def move(name, *draws):
        given = parents([[5, 5]], Draws(*draws), [[1, 1], [3, 9]], [[[7, 7]], [[4, 4]], [[2, 0]]])
        return getattr(local_moves, name)(given, local_moves.PartialOptions())[0]

    assert move("difference", 0.375) == approx([6, 7])  # a weight of 0.5
    assert move("partial_difference", 0.9, 1, 0.375) == approx([5, 7])
    assert move("borrow", 0, 0.9, 0.375) == approx([7, 5])
    assert move("nudge", 1, 1, -0.5) == approx([5, 5 - 0.5 * 0.3 * 10])
    assert move("jump", 0.375, 1, 0, 0, 0, 1) == approx([5 + 1 + 0.3, 5 + 4])
    assert move("redraw", 0, 0.25) == approx([2.5, 5])


def test_an_operator_that_gains_earns_half_of_the_turns_and_none_starves():
    shares, turns = Shares([1] * 4), []
    for _ in range(800):
        turns.append(turn := shares.next())
        shares.reward(turn, np.array([0.1 * (turn == 2)]))
    assert np.bincount(turns) == approx([100, 100, 500, 100], abs=6)


def test_repeats_walk_to_unseen_neighbours():
    unseen = Unseen(box(3, 0, 50, sdk.Variable.integer), 100, np.random.default_rng(0))
    designs = np.concatenate([unseen.near(np.full((6, 3), 25.2)) for _ in range(2)])
    assert len(np.unique(designs, axis=0)) == 12
    assert np.abs(designs - 25).sum(axis=1).max() <= 8


def solve(problem, evaluations=20_000):
    result = search_problems.search(problem, algorithm="ensemble", evaluations=evaluations, seed=1)
    return result.front[list(result.objectives)].to_numpy()


@pytest.mark.parametrize("whole", [0, 3])
def test_it_scores_no_design_twice(whole):
    seen = []

    def score(designs):
        seen.extend(map(tuple, designs))
        distances = [((designs - at) ** 2).sum(axis=1) for at in (2, 7, 11)]
        return np.column_stack(distances[1:] if whole else distances[:2]), designs[:, :0]

    solve(search_problems.Made(score, np.zeros(4), np.full(4, 10.0), np.arange(4) < whole), 2000)
    assert len(set(seen)) == len(seen) == 2001  # `Made` scores one to learn the shapes


def test_early_children_stop_halfway_to_a_bound_but_integers_reach_it():
    space = sdk.Space([sdk.Variable.real("a", 0, 10), sdk.Variable.integer("b", 0, 10)])
    found = _short_of_bounds(space, np.full((3, 2), 4.0), np.array([[-1.0, -1], [12, 12], [9, 9]]))
    assert space.snap(found).tolist() == [[2, 0], [7, 10], [9, 9]]


def test_retracing_keeps_to_the_line_of_the_steps_that_succeeded():
    memory = {"steps": np.array([[1.0, 2], [5, -5]] * 6)}
    given = parents(np.zeros((50, 2)), np.random.default_rng(0), memory=memory)
    steps = local_moves.retrace(replace(given, succeeded=np.arange(12) % 2 == 0), sdk.Parameters())
    assert steps[:, 1] == approx(2 * steps[:, 0])
    assert steps[:, 0].std() > 0.5


@pytest.mark.parametrize("objectives", [3, 5])
def test_the_gains_of_children_add_up_to_the_growth_of_the_true_hypervolume(objectives):
    rng = np.random.default_rng(0)
    points = np.abs(rng.standard_normal((400, objectives)))
    points /= np.linalg.norm(points, axis=1, keepdims=True)
    first = population(np.vstack([np.eye(objectives), points[: 20 - objectives]]))
    pool, corner = Contributors(first, 20, rng), np.full(objectives, 1.1)
    children = population(np.vstack([points[20:], np.zeros(objectives)]), np.arange(381) == 380)
    gains = pool.offer(children, np.zeros(381, int))
    before, after = (indicators.hypervolume(p.objectives, corner) for p in (first, pool.members))
    # The rays fill a simplex, whose volume is 1 over the factorial.
    assert gains.sum() / 20 / math.factorial(objectives) == approx(after - before, rel=0.1)
    assert (after > 1.03 * before, gains[-1]) == (True, 0)


def test_a_deceptive_problem_does_not_draw_it_into_the_wide_basin():
    front = solve(search_problems.plain("wfg6", n_var=24, n_obj=2))
    assert np.median(np.linalg.norm(front / [2, 4], axis=1)) < 1.04  # the basin lies at 1.05


def test_one_objective_with_limits_reaches_the_published_optimum():
    assert solve(search_problems.plain("g1"), 30_000).item() == approx(-15, abs=1e-3)


def test_four_objectives_reach_the_unit_sphere_and_cover_it():
    front = solve(search_problems.plain("dtlz2", n_obj=4, n_var=10))
    assert np.median(np.linalg.norm(front, axis=1)) < 1.02
    assert front.max(axis=0).min() > 0.95


@pytest.mark.slow
def test_it_finds_ouessants_true_front_in_5000_evaluations(client, shared):
    study = load_study(shared / "studies/ouessant.toml")
    # The true front lies in this part of the space, which is quicker to enumerate.
    part = {"parameters.renewables.pv.count.max": 30, "search": {"algorithm": "exhaustive"}}
    auto = {"search.algorithm": "auto", "search.evaluations": 5000}
    true, found = (
        client.run(study.replace(c)).front[["annual_cost", "dpsp"]] for c in (part, auto)
    )
    corner = [true["annual_cost"].max(), 0.05]
    assert indicators.hypervolume(found, corner) / indicators.hypervolume(true, corner) > 0.9995
