"""The multi-verse optimizer: section 3.3 of Lagouir et al., doi:10.14710/ijred.2021.38909."""

from gridfront.algorithms.multiverse.universes import UniverseOptions, step
from gridfront.algorithms.selection import first_front
from gridfront.sdk import Algorithm, Search


def mvo(search: Search, options: UniverseOptions) -> None:
    vary = search.operator(options.variation) if options.variation else None
    universes = best = search.evaluate(search.initial(options.population))

    while True:
        best = first_front(best + universes)
        universes = step(universes, best.designs[0], vary, search, options)


ALGORITHM = Algorithm("mvo", mvo, UniverseOptions, "Multi-verse optimizer", max_objectives=1)
