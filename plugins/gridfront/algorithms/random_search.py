"""Uniform random designs: the baseline that any search should beat."""

from gridfront.sdk import Algorithm, Parameters, Search

_BATCH = 256


def random_search(search: Search, options: Parameters) -> None:
    while True:
        search.evaluate(search.space.sample(_BATCH, search.rng))


ALGORITHM = Algorithm("random", random_search, description="Random designs, as a baseline")
