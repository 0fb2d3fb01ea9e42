"""The multi-objective grey wolf optimizer: section 4.1 of Zhu et al., doi:10.3390/pr8121581."""

from gridfront.algorithms.grid_archive import GridArchive
from gridfront.algorithms.wolves.hunting import PackOptions, encircle
from gridfront.sdk import Algorithm, OperatorChoice, Search, pareto


class Options(PackOptions):
    variation: OperatorChoice | None = None
    """An operator that moves the wolves, in place of encircling. It gets their three leaders."""


def mogwo(search: Search, options: Options) -> None:
    vary = search.operator(options.variation) if options.variation else None
    pack = search.evaluate(search.initial(options.population))
    archive = GridArchive(pack, options, search.rng, lazy=options.variant == "original")

    while True:
        a, leaders = 2 * (1 - search.progress), archive.leaders(len(pack), 3)
        if vary:
            before, pack = pack, search.evaluate(vary(pack.designs, leaders, pack.designs))
            vary.feedback(pareto.dominates(pack, before))
        else:
            targets = encircle(pack.designs, leaders, a, options, search.rng)
            pack = search.evaluate(targets.mean(axis=0))  # Eq. 31
        archive.add(pack)


ALGORITHM = Algorithm("mogwo", mogwo, Options, "Multi-objective grey wolf optimizer")
