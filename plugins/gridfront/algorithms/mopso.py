"""Multi-objective particle swarm optimization: the baseline of Zhu et al., doi:10.3390/pr8121581.

Coello's own settings are inertia = 0.4, c1 = c2 = 1 and mutation = 0.5.
"""

import numpy as np

from gridfront.algorithms.grid_archive import GridArchive, GridOptions
from gridfront.sdk import (
    Algorithm,
    Floats,
    Fraction,
    NonNegative,
    OperatorChoice,
    Positive,
    Search,
    pareto,
)


class Options(GridOptions):
    inertia: Fraction = 0.7298
    c1: NonNegative = 1.4962
    """The pull toward a particle's own best."""
    c2: NonNegative = 1.4962
    """The pull toward its leader from the archive."""
    max_speed: Positive = 0.1
    """As a share of each range. The paper gives none, and without one the swarm never settles."""
    mutation: Fraction = 0
    """The rate of Coello's fading mutation. The larger, the longer it lasts."""
    variation: OperatorChoice | None = None
    """An operator that moves the particles, in place of their velocity. Its leaders are one from
    the archive, the particle's own best, and another from the archive."""
    mutation_operator: OperatorChoice | None = None
    """An operator that every particle passes after its move."""


def mopso(search: Search, options: Options) -> None:
    rng, space = search.rng, search.space
    swarm = best = search.evaluate(search.initial(options.population))
    archive = GridArchive(swarm, options, rng)
    velocity = np.zeros_like(swarm.designs)
    fastest = np.maximum(options.max_speed * (space.upper - space.lower), space.discrete)
    vary, perturb = (
        search.operator(choice) if choice else None
        for choice in (options.variation, options.mutation_operator)
    )

    while True:
        x, leaders = swarm.designs, archive.leaders(len(swarm), 1)[0]
        if vary or perturb:
            guides = np.stack([leaders, best.designs, archive.leaders(len(swarm), 1)[0]])
        if vary:
            moved = vary(x, guides, x)
        else:
            velocity = accelerate(velocity, best.designs - x, leaders - x, options, rng)
            velocity = velocity.clip(-fastest, fastest)
            moved = x + velocity
            velocity[(moved < space.lower) | (moved > space.upper)] *= -1
        moved = mutate(moved, options.mutation, search)
        swarm = search.evaluate(perturb(space.snap(moved), guides, x) if perturb else moved)
        archive.add(swarm)

        # Where neither the new place nor the old best wins, a coin decides.
        lucky = (rng.random(len(swarm)) < 0.5) & ~pareto.dominates(best, swarm)
        moved_on = pareto.dominates(swarm, best) | lucky
        best.put(np.flatnonzero(moved_on), swarm[moved_on])
        for move in filter(None, (vary, perturb)):
            move.feedback(moved_on)


def accelerate(
    velocity: Floats, to_best: Floats, to_leader: Floats, options: Options, rng: np.random.Generator
) -> Floats:
    own, social = rng.random(velocity.shape) * to_best, rng.random(velocity.shape) * to_leader
    return options.inertia * velocity + options.c1 * own + options.c2 * social


def mutate(designs: Floats, rate: float, search: Search) -> Floats:
    """Shifts one variable of some particles. Their share and the shift's reach fade together."""
    if rate:
        rng, space, reach = search.rng, search.space, (1 - search.progress) ** (5 / rate)
        rows = np.flatnonzero(rng.random(len(designs)) < reach)
        genes = rng.integers(len(space), size=len(rows))
        shift = reach * (2 * rng.random(len(rows)) - 1)
        designs[rows, genes] += shift * (space.upper - space.lower)[genes]
    return designs


ALGORITHM = Algorithm("mopso", mopso, Options, "Multi-objective particle swarm optimization")
