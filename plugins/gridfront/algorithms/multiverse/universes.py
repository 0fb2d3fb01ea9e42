"""The step that the multi-verse optimizers share.

Equation numbers are those of Lagouir, Badri and Sayouti (2021), doi:10.14710/ijred.2021.38909.
"""

import numpy as np

from gridfront.algorithms.selection import Size, roulette
from gridfront.sdk import (
    Floats,
    Fraction,
    Indices,
    Move,
    OperatorChoice,
    Parameters,
    Population,
    Positive,
    Search,
    pareto,
)


class UniverseOptions(Parameters):
    population: Size = 40
    wep_min: Fraction = 0.2
    """The chance of a wormhole at the start."""
    wep_max: Fraction = 1
    p: Positive = 6
    """The larger, the sooner the wormholes' reach shrinks."""
    variation: OperatorChoice | None = None
    """An operator that moves the universes, in place of the holes. Its leaders are the best
    universe and two white holes."""


def step(
    universes: Population, best: Floats, vary: Move | None, search: Search, options: UniverseOptions
) -> Population:
    """The next universes, scored."""
    designs, rank = universes.designs, pareto.ranks(universes.objectives, universes.violation) + 1
    if vary is None:
        return search.evaluate(travel(designs, rank, best, search, options))
    holes = designs[roulette(rank.max() + 1 - rank, search.rng.random((2, len(designs))))]
    moved = search.evaluate(vary(designs, np.stack(np.broadcast_arrays(best, *holes)), designs))
    vary.feedback(pareto.dominates(moved, universes))
    return moved


def travel(
    universes: Floats, rank: Indices, best: Floats, search: Search, options: UniverseOptions
) -> Floats:
    """Eqs. 18 to 21. `rank` stands for the inflation rate: 1 for the best, and more for worse."""
    space, progress = search.space, search.progress
    wep = options.wep_min + progress * (options.wep_max - options.wep_min)  # Eq. 20
    tdr = 1 - progress ** (1 / options.p)  # Eq. 21, which is printed with p for 1 / p
    r1, r2, r3, r4, spin = search.rng.random((5, *universes.shape))

    white_holes = np.take_along_axis(universes, roulette(rank.max() + 1 - rank, spin), axis=0)
    exchanged = np.where(
        r1 < (rank / np.linalg.norm(rank))[:, None], white_holes, universes
    )  # Eq. 18
    # Eq. 19, without the lower bound that would make a step depend on where the box lies.
    reach = tdr * (space.upper - space.lower) * np.where(r3 < 0.5, r4, -r4)
    return np.where(r2 < wep, best + reach, exchanged)
