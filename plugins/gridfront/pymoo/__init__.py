"""pymoo's algorithms, problems and operators as plugins. They need the extra `gridfront[pymoo]`.

Importing this package does not import pymoo. Its modules that do are imported late.
"""

from typing import Any

from gridfront.pymoo import named_algorithms, named_problems
from gridfront.sdk import Algorithm, Model, Operator, hookimpl

__all__ = ["as_algorithm", "as_model", "as_operator"]


def as_algorithm(algorithm: Any, name: str) -> Algorithm:
    """A pymoo algorithm, such as ``NSGA2(pop_size=40)``, for `Client(plugins=[...])`.

    Each run works on a copy, with the study's seed and budget.
    """
    from gridfront.pymoo import driving

    return driving.plugin(algorithm, name)


def as_model(problem: Any, name: str, *, permutation: bool | None = None) -> Model:
    """A pymoo problem, for `Client(plugins=[...])`. Its metrics are f1, f2 and so on.

    With `permutation`, a design is an order of the numbers from 0. By default only pymoo's own
    routing and scheduling problems are taken so.
    """
    from gridfront.pymoo import scoring

    return scoring.plugin(problem, name, permutation)


def as_operator(operator: Any, name: str) -> Operator:
    """A pymoo crossover or mutation, for `Client(plugins=[...])`. It fits any slot."""
    from gridfront.pymoo import proposing

    return proposing.plugin(operator, name)


@hookimpl
def gridfront_algorithms() -> list[Algorithm]:
    return named_algorithms.ALGORITHMS


@hookimpl
def gridfront_models() -> list[Model]:
    return [named_problems.MODEL]
