"""Picking members of a population, as several algorithms do."""

from typing import Annotated

import numpy as np
from pydantic import Field

from gridfront.sdk import Floats, Indices, Mask, Population, Whole, pareto

Size = Annotated[Whole, Field(ge=1, le=100_000)]
ArchiveSize = Annotated[Whole, Field(ge=1, le=10_000)]


def order(population: Population) -> Indices:
    """The rows, best first: by front, then by crowding distance."""
    return pareto.order(population.objectives, population.violation)


def first_front(population: Population) -> Population:
    return population[pareto.nondominated(population.objectives, population.violation)]


def survive(parents: Population, children: Population, size: int) -> tuple[Population, Mask]:
    """The best `size` of both, best first, and which children are among them.

    Repeats of a design come last. Over integers they would otherwise crowd out all else.
    """
    both = parents + children
    rows = np.ascontiguousarray(both.designs).view(f"V{8 * both.designs.shape[1]}").ravel()
    distinct = np.zeros(len(both), dtype=bool)
    distinct[np.unique(rows, return_index=True)[1]] = True
    ranked = np.flatnonzero(distinct)[order(both[distinct])]
    kept = np.append(ranked, np.flatnonzero(~distinct))[:size]
    return both[kept], np.bincount(kept, minlength=len(both))[len(parents) :] > 0


def leaders(population: Population, count: int, rng: np.random.Generator) -> Floats:
    """For the operators of algorithms that have no leaders: random members of the first front."""
    best = first_front(population).designs
    return best[rng.integers(len(best), size=(3, count))]


def roulette(weights: Floats | Indices, draws: Floats) -> Indices:
    """An index for each uniform draw, with a chance in proportion to its weight."""
    wheel = np.cumsum(weights)
    return np.asarray(np.searchsorted(wheel[:-1], draws * wheel[-1], side="right"))
