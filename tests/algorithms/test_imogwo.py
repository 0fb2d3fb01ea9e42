import numpy as np
import pytest
from pytest import approx

from benchmarks import cec2009
from gridfront.algorithms.grid_archive import GridArchive, GridOptions
from gridfront.algorithms.wolves.hunting import PackOptions, encircle
from gridfront.algorithms.wolves.imogwo import elite
from gridfront.sdk import InputError, Registry, indicators, testing
from tests import toys
from tests.scripted import Draws, population


def test_encircling_by_hand():
    rng = Draws(0.75, 0.25)  # A = 2 x 2 x 0.75 - 2 = 1 and C = 0.5
    moved = encircle(np.array([[5.0, 1.0]]), np.array([[[4.0, 8.0]]]), 2, PackOptions(), rng)
    assert moved.tolist() == [[[4 - abs(2 - 5), 8 - abs(4 - 1)]]]


def test_a_wolf_takes_its_best_candidate_on_the_archives_scale():
    archived, equal = np.array([[0.0, 1], [1000, 0]]), np.ones(2)
    candidates = [[100, 0.9], [500, 0.1], [600, 0.2], [0, 0]]
    assert elite(population(candidates, [0, 0, 0, 1]), archived, equal).tolist() == [1]
    assert elite(population(candidates, [0, 0, 0, 1]), archived, np.array([9, 1])).tolist() == [0]


CROWDED = population([[0, 1], [0.99, 0.01], [0.995, 0.005], [1, 0]])


def test_leaders_are_distinct_and_favour_sparse_cells():
    archive = GridArchive(CROWDED, GridOptions(beta=2), np.random.default_rng(0))
    leaders = archive.leaders(20_000, 3)[..., 0]
    assert (np.diff(np.sort(leaders, axis=0), axis=0) > 0).all()
    assert (leaders[0] == 0).mean() == approx(1 / (1 + 3**-2), abs=0.01)


def test_a_full_archive_deletes_from_crowded_cells():
    rng, options = np.random.default_rng(0), GridOptions(archive_size=2, gamma=2)
    kept = [0 in GridArchive(CROWDED, options, rng).members.designs for _ in range(2000)]
    assert np.mean(kept) == approx(9 / 10 * 4 / 5, abs=0.03)


def test_an_iteration_costs_four_evaluations_a_wolf(client):
    search = {"algorithm": "imogwo", "evaluations": 10 + 7 * 40, "options": {"population": 10}}
    tally = client.run(toys.study(search=search)).operators["leader-perturbation"]
    assert tally["proposed"] == 7 * 30
    assert 0 < tally["succeeded"] <= 7 * 10


def test_the_original_draws_one_step_for_two_of_the_three_leaders():
    wolves, leaders = np.ones((4, 5)), np.zeros((3, 4, 5))  # so that D is 1, and a target is -A
    for variant, distinct in (("printed", [20, 20, 20]), ("original", [20, 4, 4])):
        steps = encircle(wolves, leaders, 2, PackOptions(variant=variant), np.random.default_rng(0))
        assert [len(np.unique(own)) for own in steps] == distinct
    assert not np.ptp(steps[1:], axis=2).any()


@pytest.mark.parametrize(
    ("lazy", "size", "share"), [(False, 9, 1 / 2), (True, 9, 1 / 4), (True, 4, 1 / 2)]
)
def test_a_lazy_grid_moves_only_when_the_archive_overflows(lazy, size, share):
    # In the first grid, all four later members lie in one cell. In their own, one is alone.
    later = [[0, 0.01], [0.0099, 0.0001], [0.00995, 0.00005], [0.01, 0]]
    later += [[0.00993, 0.00007]] * (size == 4)
    options = GridOptions(archive_size=size, beta=0, gamma=30)
    first = population([[1, 9], [9, 1]], designs=[8, 9])
    archive = GridArchive(first, options, np.random.default_rng(0), lazy)
    archive.add(population(later))
    assert len(archive.members) == 4
    assert (archive.leaders(10_000, 1) == 0).mean() == approx(share, abs=0.02)


def test_the_original_has_no_other_way_to_draw_steps(client):
    options = {"variant": "original", "step_draw": "leader"}
    with pytest.raises(InputError, match="step_draw is 'leader', but variant 'original'"):
        client.run(toys.study(search={"algorithm": "mogwo", "options": options}))


@pytest.mark.parametrize("name", ["mogwo", "imogwo"])
def test_the_original_passes_the_kit(name):
    options = {"variant": "original", "population": 20}
    testing.check_algorithm(Registry.installed().algorithms[name], options)


@pytest.mark.slow
def test_the_original_reaches_its_authors_igd_on_uf4(client, shared):
    study = cec2009.study(4, "mogwo", 1).replace({"search.options": {"variant": "original"}})
    front, true = client.run(study).front[["f1", "f2"]], np.loadtxt(shared / "data/cec2009/UF4.dat")
    assert indicators.igd(front, true) == approx(0.0587, rel=0.06)
