import numpy as np
import pytest
from pymoo.problems import get_problem
from pytest import approx

from benchmarks.peers import pymoo_problems
from gridfront import sdk
from gridfront.algorithms.ensemble import Shares
from gridfront.algorithms.ensemble.replacement import replace_members
from gridfront.algorithms.ensemble.unseen import Unseen
from gridfront.client import Client, Study, load_study
from gridfront.operators import local_moves
from gridfront.sdk import indicators
from tests.scripted import Draws, box, parents, search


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
    shares, turns = Shares(4), []
    for _ in range(800):
        turns.append(turn := shares.next())
        shares.reward(turn, np.array([0.1 * (turn == 2)]))
    assert np.bincount(turns) == approx([100, 100, 500, 100], abs=6)


def test_repeats_walk_to_unseen_neighbours():
    unseen = Unseen(search(box(3, 0, 50, sdk.Variable.integer), np.random.default_rng(0)))
    designs = np.concatenate([unseen.near(np.full((6, 3), 25.2)) for _ in range(2)])
    assert len(np.unique(designs, axis=0)) == 12
    assert np.abs(designs - 25).sum(axis=1).max() <= 8


@pytest.fixture(scope="module")
def solve():
    def solve(name, evaluations, **arguments):
        names = [f"f{k}" for k in range(get_problem(name, **arguments).n_obj)]
        keys = {"parameters": {"name": name, "arguments": arguments}}
        keys["search"] = {"evaluations": evaluations, "seed": 1}
        return client.run(Study(model="pymoo", objectives=names, **keys)).front[names].to_numpy()

    with Client(plugins=[pymoo_problems]) as client:
        yield solve


def test_one_objective_with_limits_reaches_the_published_optimum(solve):
    assert solve("g1", 30_000).item() == approx(-15, abs=1e-3)


def test_four_objectives_reach_the_unit_sphere_and_cover_it(solve):
    front = solve("dtlz2", 20_000, n_obj=4, n_var=10)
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
