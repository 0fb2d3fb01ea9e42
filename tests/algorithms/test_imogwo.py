import numpy as np
from pytest import approx

from gridfront.algorithms.grid_archive import GridArchive, GridOptions
from gridfront.algorithms.wolves.hunting import PackOptions, encircle
from gridfront.algorithms.wolves.imogwo import elite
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
