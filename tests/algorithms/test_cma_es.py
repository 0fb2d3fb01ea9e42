import cma
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy.optimize import lsq_linear

from benchmarks.peers.search_problems import Made, bowls, mixed, plain, search
from gridfront import sdk
from gridfront.algorithms.cma_es.cube import Cube
from gridfront.algorithms.cma_es.gaussian import Gaussian
from gridfront.client import InputError
from tests.scripted import box


def least(problem, algorithm="auto", evaluations=20_000, seed=1):
    return search(problem, algorithm=algorithm, evaluations=evaluations, seed=seed).chosen["f0"]


def test_a_generation_moves_it_as_the_cma_package_moves():
    options = {"verbose": -9, "randn": lambda *shape: rng.standard_normal(shape), "seed": np.nan}
    rng = np.random.default_rng(0)
    theirs = cma.CMAEvolutionStrategy(np.zeros(10), 0.5, options)
    ours = Gaussian(np.zeros(10), 0.5, theirs.popsize, np.zeros(10))
    points = np.array(theirs.ask())
    values = (points - 1) ** 2 @ np.arange(1, 11)
    theirs.tell(list(points), values.tolist())
    ours.learn(points[values.argsort()])
    assert ours.mean == approx(theirs.mean)
    assert ours.sigma == approx(theirs.sigma, rel=0.01)
    # Its learning rates differ a little from the tutorial's.
    change, expected = ours.covariance - np.eye(10), theirs.sm.C - np.eye(10)
    assert np.linalg.norm(change - expected) < 0.15 * np.linalg.norm(expected)


def test_a_point_moves_along_its_valley_when_it_is_stopped_or_rounded():
    covariance = np.array([[1, 0.9], [0.9, 1]])
    inside, distances = Cube(box(2)).inside(np.array([[1.2, 0.7], [0.5, 0.5]]), covariance)
    assert (inside, distances) == (approx(np.array([[1, 0.52], [0.5, 0.5]])), approx([0.04, 0]))
    space = sdk.Space([sdk.Variable.integer("a", 0, 10), sdk.Variable.real("b", 0, 10)])
    assert Cube(space).designs(np.array([[0.34, 0.5]]), covariance)[0] == approx([3, 4.64])


@settings(derandomize=True, max_examples=30, deadline=None)
@given(st.integers(1, 8), st.integers(0, 2**32))
def test_any_point_gives_a_design_of_the_space(size, seed):
    rng = np.random.default_rng(seed)
    kinds = rng.choice([sdk.Variable.real, sdk.Variable.integer], size)
    free = [kind(f"x{j}", -3, int(rng.integers(-2, 9))) for j, kind in enumerate(kinds)]
    space, root = sdk.Space([sdk.Variable.real("fixed", 2, 2), *free]), rng.random((size, size))
    cube, covariance = Cube(space), root @ root.T + 1e-9 * np.eye(size)
    inside, distances = cube.inside(rng.normal(0.5, 2, (20, size)), covariance)
    designs = cube.designs(inside, covariance)
    assert (np.array_equal(space.snap(designs), designs), distances.min() >= 0) == (True, True)


@pytest.mark.parametrize(
    ("size", "shape"), [(20, "ellipsoid"), (10, "ellipsoid"), (15, "cigar"), (12, "discus")]
)
def test_the_default_solves_a_rotated_ill_conditioned_problem(size, shape):
    result = search(bowls(size, shape), evaluations=20_000, seed=1)
    assert (result.algorithm, result.chosen["f0"] < 1e-8) == ("relay", True)


def test_it_solves_a_rotated_valley_of_reals_and_integers():
    assert least(mixed(bowls(8, "oval")), "cma-es", 8000) < 1e-8


def test_an_optimum_on_several_bounds_is_that_of_bounded_least_squares():
    rng = np.random.default_rng(3)
    matrix = rng.standard_normal((8, 8)) * np.logspace(0, 2, 8)[:, None]
    target = matrix @ rng.uniform(-1, 2, 8)

    def score(designs):
        return ((designs @ matrix.T - target) ** 2).sum(axis=1, keepdims=True), designs[:, :0]

    true = lsq_linear(matrix, target, (0, 1), method="bvls")
    found = search(
        Made(score, np.zeros(8), np.ones(8)), algorithm="cma-es", evaluations=8000, seed=1
    )
    assert np.count_nonzero(true.active_mask) >= 3
    assert found.chosen["f0"] == approx(2 * true.cost, rel=1e-9)


@pytest.mark.parametrize(("name", "published"), [("g6", -6961.81388), ("g1", -15)])
def test_the_default_reaches_a_published_optimum_between_limits(name, published):
    assert least(plain(name)) == approx(published, rel=1e-3)


def test_the_relay_scores_next_to_no_design_twice():
    bowl, seen = bowls(8, "oval"), []

    def score(designs):
        seen.extend(map(tuple, designs))
        return bowl.score(designs / 2)

    least(Made(score, 2 * bowl.xl, 2 * bowl.xu, np.ones(8, bool)), evaluations=5000)
    assert len(set(seen)) > 0.999 * len(seen) > 4990


def test_the_relay_finds_the_hollow_that_cma_es_misses():
    problem = bowls(10, "rastrigin", rotated=False)
    assert least(problem) < 1e-8 < 0.9 < least(problem, "cma-es")


@pytest.mark.parametrize("name", ["cma-es", "relay"])
def test_too_many_variables_are_refused(name):
    with pytest.raises(InputError, match="takes at most 200 variables; the problem has 201"):
        least(bowls(201, "sphere"), name)
