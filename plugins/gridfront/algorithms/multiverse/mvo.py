"""The multi-verse optimizer: section 3.3 of Lagouir et al., doi:10.14710/ijred.2021.38909."""

from gridfront.algorithms.multiverse.universes import UniverseOptions, travel
from gridfront.algorithms.selection import first_front
from gridfront.sdk import Algorithm, Search, pareto


def mvo(search: Search, options: UniverseOptions) -> None:
    universes = best = search.evaluate(search.initial(options.population))

    while True:
        best = first_front(best + universes)
        rank = pareto.ranks(universes.objectives, universes.violation) + 1
        moved = travel(universes.designs, rank, best.designs[0], search, options)
        universes = search.evaluate(moved)


ALGORITHM = Algorithm("mvo", mvo, UniverseOptions, "Multi-verse optimizer", max_objectives=1)
