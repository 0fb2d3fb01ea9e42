"""The multi-objective group search optimizer: section 3.2 of the paper that `gso` cites."""

import numpy as np

from gridfront.algorithms.group.foraging import Foraging, GroupOptions
from gridfront.algorithms.selection import survive
from gridfront.sdk import Algorithm, Population, Search, pareto


def mogso(search: Search, options: GroupOptions) -> None:
    foraging = Foraging(search, options)
    group = search.evaluate(search.initial(options.population))  # steps 1 and 2

    while True:
        _, found = foraging.step(group, pick_producer(group, search.rng))  # step 7
        group, kept = survive(group, found, options.population)  # step 8, by steps 3 to 6
        foraging.feedback(kept)


def pick_producer(group: Population, rng: np.random.Generator) -> int:
    """The less crowded of two random members of the first front."""
    front = pareto.nondominated(group.objectives, group.violation)
    pair = rng.integers(len(front), size=2)
    return int(front[pair[pareto.crowding(group.objectives[front])[pair].argmax()]])


ALGORITHM = Algorithm("mogso", mogso, GroupOptions, "Multi-objective group search optimizer")
