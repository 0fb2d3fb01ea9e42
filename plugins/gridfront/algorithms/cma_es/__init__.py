"""CMA-ES (Hansen and Ostermeier, doi:10.1162/106365601750190398), restarted with ever larger
populations (Auger and Hansen, doi:10.1109/CEC.2005.1554902)."""

from typing import Annotated

from pydantic import Field

from gridfront.algorithms.cma_es.descent import (
    LARGEST_POPULATION,
    WIDE,
    Descent,
    first_mean,
    first_sigma,
    fresh_mean,
    too_many,
    usual_size,
)
from gridfront.algorithms.cma_es.recall import Recall
from gridfront.sdk import Algorithm, Parameters, Search, Whole


class Options(Parameters):
    population: Annotated[Whole, Field(ge=4, le=LARGEST_POPULATION)] | None = None
    """Of the first run. By default it is 4 + 3 ln(n), for n variables."""
    sigma: Annotated[float, Field(ge=1e-9, le=1)] | None = None
    """The first standard deviation, as a share of each variable's range. By default it is 0.2,
    or 0.02 about a starting design."""


def cma_es(search: Search, options: Options) -> None:
    size, recall = options.population or usual_size(search), Recall(search)
    start, sigma = first_mean(recall), options.sigma or first_sigma(search)
    while len(search.space.free):
        Descent(recall, start, sigma, size).run()
        start, sigma = fresh_mean(search), options.sigma or WIDE
        size *= 2


ALGORITHM = Algorithm(
    "cma-es",
    cma_es,
    Options,
    "Learns how the variables depend on each other",
    check=lambda task, options: too_many(task, "cma-es"),
    max_objectives=1,
)
