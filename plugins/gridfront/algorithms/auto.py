"""The default: picks the algorithm that suits the problem and the budget."""

from gridfront.algorithms.exhaustive import MAX_DESIGNS
from gridfront.sdk import Algorithm, Parameters, Search


def auto(search: Search, options: Parameters) -> None:
    size = search.space.size
    if size is not None and size <= min(search.task.evaluations or 0, MAX_DESIGNS):
        search.delegate("exhaustive")
    else:
        search.delegate("imogwo")


ALGORITHM = Algorithm(
    "auto", auto, description="exhaustive if every design fits the budget, else imogwo"
)
