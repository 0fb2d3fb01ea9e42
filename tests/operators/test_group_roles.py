import numpy as np
from pytest import approx

from gridfront.operators import group_roles as roles
from gridfront.sdk import Space, Variable
from tests.scripted import Draws, box, parents

HEADS = roles.HeadOptions()


def test_the_papers_pursuit_angle_and_distance():
    ranges = [24, 27, 25, 15, 60, 60] * 24
    sight = roles.sight(Space([Variable.real(f"x{j}", 0, r) for j, r in enumerate(ranges)]))
    assert (sight.a, sight.theta_max) == (12, approx(0.0218, abs=5e-5))
    assert roles.sight(box(144, 0, 455.27 / 12)).l_max == approx(455.27)


def test_equation_26_by_hand():
    a, b = 0.3, 1.1
    expected = [np.cos(a) * np.cos(b), np.sin(a) * np.cos(b), np.sin(b)]
    assert roles.direction(np.array([[a, b]]))[0] == approx(expected)


def test_random_heads_favour_no_variable():
    given = parents(np.zeros((1, 40)), np.random.default_rng(0))
    heads = roles._new_heads(given, 4000, roles.HeadOptions(heads="random"))
    assert (roles.direction(heads) ** 2).mean(axis=0) == approx([1 / 40] * 40, rel=0.12)


def test_the_producer_scans_three_ways():
    # Two variables: a = 2, theta_max = pi / 4, and l_max = 10 sqrt 2.
    scans = roles.produce(parents([[5, 5]] * 3, Draws(0.1, 1)), HEADS)
    angles = np.pi / 4 + np.array([0, 1, -1]) * np.pi / 8
    assert scans == approx(5 + 2**0.5 * np.column_stack([np.cos(angles), np.sin(angles)]))


def test_the_producer_turns_and_after_a_failures_turns_back():
    memory, heads = {}, []
    for _ in range(3):
        failed = np.zeros(3, dtype=bool)
        roles.produce(parents([[5, 5]] * 3, Draws(1, 1, 1), succeeded=failed, memory=memory), HEADS)
        heads.append(memory["head"].item())
    assert heads == approx([np.pi / 4, np.pi / 4 + np.pi / 8, np.pi / 4])


def test_a_scrounger_that_would_leave_the_box_takes_that_move_back():
    given = parents([[2, 2]], Draws(0.75), leaders=[4.0, 9.0])
    assert roles.scrounge(given, roles.ScroungerOptions()).tolist() == [[5, 2]]


def test_a_ranger_turns_and_walks():
    walked = roles.range_(parents([[5, 5]], Draws(1, 0.01)), roles.RangerOptions())
    angle, distance = np.pi / 4 + np.pi / 8, 3 * 2 * 0.01 * 200**0.5
    assert walked[0] == approx([5 + distance * np.cos(angle), 5 + distance * np.sin(angle)])
