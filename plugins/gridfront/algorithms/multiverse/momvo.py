"""The multi-objective multi-verse optimizer: Lagouir et al., doi:10.14710/ijred.2021.38909."""

import numpy as np

from gridfront.algorithms.multiverse.universes import UniverseOptions, step
from gridfront.algorithms.selection import ArchiveSize, first_front, roulette
from gridfront.sdk import Algorithm, Floats, Search, pareto


class Options(UniverseOptions):
    archive_size: ArchiveSize = 100


def momvo(search: Search, options: Options) -> None:
    rng = search.rng
    vary = search.operator(options.variation) if options.variation else None
    universes = archive = search.evaluate(search.initial(options.population))

    while True:
        archive = first_front(archive + universes)
        crowding = neighbours(archive.objectives)
        if (excess := len(archive) - options.archive_size) > 0:
            # The first to ring of clocks with these rates: a roulette without replacement.
            kept = np.argsort(rng.exponential(size=len(archive)) / crowding)[excess:]
            archive, crowding = archive[kept], crowding[kept]
        leader = archive.designs[roulette(1 / crowding, rng.random(1))[0]]
        universes = step(universes, leader, vary, search, options)


def neighbours(objectives: Floats) -> Floats:
    """How many members, itself included, lie within a twentieth of the range in every objective."""
    near = np.ones((len(objectives), len(objectives)), dtype=bool)
    if len(objectives) > 1:
        for column in pareto.scaled(objectives).T:
            near &= np.abs(column[:, None] - column) < 1 / 20
    return np.asarray(near.sum(axis=1), dtype=np.float64)


ALGORITHM = Algorithm("momvo", momvo, Options, "Multi-objective multi-verse optimizer")
