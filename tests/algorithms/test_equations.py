"""Each algorithm's own steps, worked by hand. Its operators' are in tests/operators."""

import numpy as np
from pytest import approx

from gridfront import sdk
from gridfront.algorithms import mopso, nsga2, selection
from gridfront.algorithms.group import mogso
from gridfront.algorithms.multiverse import momvo, universes
from gridfront.algorithms.reef import mo_sl_cro
from gridfront.algorithms.weighted_sum import penalty_factors, total
from gridfront.sdk import Registry
from tests.scripted import Draws, box, population, search


class Enough(Exception):
    pass


def batches(name, count, rng, progress=0.5, **options):
    """The first batches that an algorithm asks for, on f(x) = x from the designs 6, 2 and 4."""
    asked, algorithm = [], Registry.installed().algorithms[name]

    def evaluate(designs):
        asked.append(designs.ravel().tolist())
        if len(asked) == count:
            raise Enough
        return sdk.Population(designs, designs, np.zeros(len(designs)))

    class Shift:
        """An operator that adds its option."""

        def __init__(self, by):
            self.by, self.feedback = by, lambda succeeded: None

        def __call__(self, designs, leaders, population):
            return designs + self.by

    handle = search(box(1), rng, progress)
    handle.evaluate, handle.operator = evaluate, Shift
    handle.initial, handle.task = lambda n: np.array([[6.0], [2], [4]]), sdk.Task(box(1), ("f",), 9)
    try:
        algorithm.run(handle, algorithm.options(population=3, **options))
    except Enough:
        return asked[1:]


def test_mogwo_and_imogwo_shrink_their_steps_differently():
    # One leader, 2. With C = 1 and r = 1, A is a: 1 for MOGWO, and 1.5 for IMOGWO.
    draws = (0, 0, 1.0, 0.5)
    assert batches("mogwo", 2, Draws(*draws)) == [[2 - 4, 2, 2 - 2]]
    assert batches("imogwo", 2, Draws(*draws), perturbation=0)[0][-3:] == [2 - 6, 2, 2 - 3]


def test_the_swarms_velocity():
    options = mopso.Options(inertia=0.5, c1=2, c2=3)
    velocity = mopso.accelerate(*np.array([[4.0], [1], [-2]]), options, Draws(0.25, 0.5))
    assert velocity.item() == 2 + 0.5 - 3


def test_the_swarms_mutation_fades():
    handle = search(box(1), Draws([0.2, 0.3], 0, 1.0), progress=0.5)  # its reach is 0.5^2
    assert mopso.mutate(np.array([[5.0], [5.0]]), 2.5, handle).ravel().tolist() == [7.5, 5]


def test_universes_trade_objects_and_use_wormholes():
    # At 1/64 of the run TDR is 0.5, and WEP 0.2125. Ranks 3 and 4 give NI = 0.6 and 0.8.
    r1, r2, r3, r4, spin = [0.7] * 3, [0.22, 0.21, 0.21], [0, 0.4, 0.6], [0.2] * 3, [0.6] * 3
    handle = search(box(3, -2, 8), Draws(np.array([r1, r2, r3, r4, spin])[:, None]), 1 / 64)
    members, best = np.array([[1.0] * 3, [2.0] * 3]), np.full(3, 5.0)
    moved = universes.travel(members, np.array([3, 4]), best, handle, universes.UniverseOptions())
    assert moved == approx(np.array([[1, 6, 4], [1, 6, 4]]))


def test_momvo_counts_neighbours_within_a_twentieth_in_every_objective():
    front = np.array([[0, 100], [0.04, 96], [0.08, 95.5], [0.09, 50], [1, 0]])
    assert momvo.neighbours(front).tolist() == [2, 3, 2, 1, 1]


def test_the_weighted_sum_and_its_penalty_factors():
    factors = penalty_factors(np.array([[100, 2, 0], [50, -4, 0], [np.inf] * 3]))
    assert factors.tolist() == [1, 25, 100]
    assert total(factors * [0.5, 0.5, 0], np.array([[10.0, 2, 7]])).item() == 30


def test_gsos_producer_moves_only_to_a_better_scan_and_the_rest_always():
    roles = {"scrounger": 1, "ranger": 0.5}
    worse = batches("gso", 3, Draws([0, 1], 0), producer=3, **roles)
    assert worse == [[5, 5, 5, 7, 4.5], [5, 5, 5, 8, 5.5]]
    assert batches("gso", 3, Draws(0, 0), producer=-1, **roles)[1][:3] == [0, 0, 0]


def test_mogsos_producer_is_the_less_crowded_of_two_on_the_first_front():
    group = population([[9, 9], [0, 10], [1, 9], [2, 8], [10, 0]])
    assert mogso.pick_producer(group, Draws([1, 2])) == 3


def test_survival_goes_by_front_then_crowding_and_repeats_come_last():
    old = population([[0, 10], [1, 9], [10, 0]])
    new = population([[5, 4], [6, 6], [0, 10]], designs=[3, 4, 0])
    survivors, kept = selection.survive(old, new, 5)
    assert survivors.designs.ravel().tolist() == [0, 2, 3, 1, 4]
    assert kept.tolist() == [True, True, False]


def test_nsga2_crosses_then_mutates_the_winners_of_tournaments():
    assert nsga2.tournaments(2, Draws([[1, 1], [0, 1]])).tolist() == [0, 1]
    rng = Draws([[0, 2, 2], [1, 1, 2]], 0, [0, 0.95, 0])
    assert batches("nsga2", 2, rng, crossover=1, mutation=0.5) == [[3.5, 4.5, 7.5]]


def test_harmony_search_keeps_the_best_of_old_and_new():
    assert batches("mo-hs", 3, Draws(0, 0), improvisation=1) == [[7, 3, 5], [3, 4, 5]]


def test_a_larva_settles_on_a_free_cell_or_a_coral_that_it_dominates():
    reef = mo_sl_cro.Reef(4, population([[1, 5], [5, 1]]), np.array([0, 1]))
    larvae = population([[2, 2], [9, 9], [4, 1], [0, 0], [8, 8]], designs=[10, 11, 12, 0, 14])
    tries = np.array([[0, 1], [0, 2], [0, 1], [3, 3], [2, 3]])
    assert reef.settle(larvae, tries).tolist() == [False, True, True, False, True]
    cells, corals = reef.corals()
    assert (cells.tolist(), corals.designs.ravel().tolist()) == ([0, 1, 2], [0, 12, 14])
    reef.prey(0.4)
    assert reef.corals()[0].tolist() == [0, 1]
