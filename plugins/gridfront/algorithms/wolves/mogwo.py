"""The multi-objective grey wolf optimizer: section 4.1 of Zhu et al., doi:10.3390/pr8121581."""

from gridfront.algorithms.grid_archive import GridArchive
from gridfront.algorithms.wolves.hunting import PackOptions, encircle
from gridfront.sdk import Algorithm, Search


def mogwo(search: Search, options: PackOptions) -> None:
    pack = search.evaluate(search.initial(options.population))
    archive = GridArchive(pack, options, search.rng, lazy=options.variant == "original")

    while True:
        a = 2 * (1 - search.progress)
        targets = encircle(pack.designs, archive.leaders(len(pack), 3), a, options, search.rng)
        pack = search.evaluate(targets.mean(axis=0))  # Eq. 31
        archive.add(pack)


ALGORITHM = Algorithm("mogwo", mogwo, PackOptions, "Multi-objective grey wolf optimizer")
