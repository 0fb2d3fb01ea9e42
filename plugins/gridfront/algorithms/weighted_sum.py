"""The scalarization of section 3.1 of Lagouir et al., doi:10.14710/ijred.2021.38909."""

import functools

import numpy as np

from gridfront.algorithms.selection import Size
from gridfront.sdk import Algorithm, AlgorithmChoice, Floats, Parameters, Search

_SAMPLE = 100


class Options(Parameters):
    algorithm: AlgorithmChoice = "mvo"
    """Any that takes one objective."""
    runs: Size = 150
    """How many weight vectors share the budget."""


def weighted_sum(search: Search, options: Options) -> None:
    factors = penalty_factors(search.evaluate(search.initial(_SAMPLE)).objectives)
    weights = search.rng.dirichlet(np.ones(len(factors)), options.runs)  # Eq. 11
    shares = np.linspace(search.progress, 1, options.runs + 1)[1:]
    for weight, until in zip(weights, shares, strict=True):
        search.minimize(functools.partial(total, weight * factors), options.algorithm, until)


def total(weights: Floats, objectives: Floats) -> Floats:
    """Eq. 10."""
    return np.asarray((objectives * weights).sum(axis=1))


def penalty_factors(sample: Floats) -> Floats:
    """The paper does not define them: the first objective's largest size over each one's."""
    largest = np.abs(sample).max(axis=0, where=np.isfinite(sample), initial=0)
    largest[largest == 0] = 1
    return np.asarray(largest[0] / largest)


ALGORITHM = Algorithm(
    "weighted-sum",
    weighted_sum,
    Options,
    "Runs a single-objective algorithm on many weightings",
    min_objectives=2,
)
