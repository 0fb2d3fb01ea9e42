import numpy as np
from pytest import approx

from gridfront.operators import attractors
from gridfront.operators import substrates as s
from gridfront.sdk import Variable
from tests.scripted import Draws, box, parents


def test_harmony_remembers_adjusts_and_invents():
    # Donors; pitch; which are adjusted; which are remembered; the fresh design.
    rng = Draws([0, 1, 1], 0.75, [0.9, 0.1, 0.9], [0.1, 0.1, 0.95], 0.8)
    given = parents([[0, 0, 0]], rng, [[1, 2, 3], [4, 5, 6]])
    assert s.harmony(given, s.HarmonyOptions())[0] == approx([1, 5 + 0.5 * 0.1, 8])


def test_differential_adds_a_weighted_difference():
    given = parents([[5, 5]], Draws(0.25, 0, 1), [[8, 0], [4, 4]])
    assert s.differential(given, s.DifferentialOptions()).tolist() == [[6, 4]]


def test_two_point_keeps_what_lies_between_the_cuts():
    given = parents([[1] * 5], Draws([[[3]], [[1]]], 0), [[9] * 5])
    assert s.two_point(given, None).tolist() == [[9, 1, 1, 1, 9]]


def test_gaussian_steps_by_one_for_integers_and_a_tenth_of_the_range_for_reals():
    for kind, step in ((Variable.integer, 1), (Variable.real, 5)):
        given = parents([[20]], Draws(-1.5, 0), space=box(1, 0, 50, kind))
        assert s.gaussian(given, s.GaussianOptions()).item() == 20 - 1.5 * step


def test_simulated_binary_crossover():
    # With eta = 1, u = 0.125 gives beta = 0.5, and u = 0.875 gives 2.
    rng = Draws(0, [0.125, 0.875, 0.875, 0.5], [0, 0, 0.9, 0], [0, 0, 0, 0.9])
    given = parents([[6] * 4], rng, [[4] * 4])
    assert s.simulated_binary(given, s.SbxOptions(eta=1))[0] == approx([5.5, 7, 3, 6])


def test_polynomial_mutation():
    given = parents([[5] * 3], Draws([0, 0, 0.9], [0.125, 0.98]))
    assert s.polynomial(given, s.PolynomialOptions(eta=1))[0] == approx([5 - 5, 5 + 8, 5])
    whole = parents([[5]], Draws(0, 0.51), space=box(1, kind=Variable.integer))
    assert s.polynomial(whole, s.PolynomialOptions()).item() == 6


def test_the_quadratic_map_by_hand():
    a = np.arange(1.0, 13).reshape(2, 6, 1)
    assert attractors.step(a, np.array([[2.0], [3.0]])).ravel().tolist() == [110, 260]


def test_fifty_bounded_attractors_that_never_settle():
    coefficients, orbits = attractors.chaotic_maps()
    assert orbits.shape == (2, 501, 50)
    assert np.abs(coefficients).max() <= 1.2
    assert min(len(set(orbit.round(6))) for orbit in orbits[0].T) > 450
    assert np.median(np.abs(orbits)) < 1
    moved = attractors.mutate(parents([[5, 5]], Draws(7, 100, [0, 0.9])), attractors.Options())
    assert moved[0] == approx(5 + 2 * orbits[:, 100, 7])
