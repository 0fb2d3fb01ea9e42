"""The default: picks the algorithm that suits the problem and the budget."""

from gridfront.algorithms import exact, relay, surrogate
from gridfront.algorithms.exhaustive import MAX_DESIGNS
from gridfront.sdk import Algorithm, Parameters, Search

# With only a time limit, nothing says how many designs there is time for.
_SURELY_FEW = 1000


def auto(search: Search, options: Parameters) -> None:
    size = search.space.size
    if size is not None and size <= min(search.task.evaluations or _SURELY_FEW, MAX_DESIGNS):
        search.delegate("exhaustive")
    elif not any(exact.check(search.task)):
        search.delegate("exact")
    elif surrogate.suits(search.task):
        search.delegate("surrogate")
    elif relay.suits(search.task):
        search.delegate("relay")
    else:
        search.delegate("ensemble")


ALGORITHM = Algorithm(
    "auto",
    auto,
    description="The first that suits of exhaustive, exact, surrogate, relay and ensemble",
)
