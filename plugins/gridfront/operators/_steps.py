"""What several operators need: mates, and steps of a size that suits each variable."""

import numpy as np

from gridfront.sdk import Floats, Mask, Parents


def mates(parents: Parents) -> Floats:
    """A random member of the population for each design."""
    return parents.population[
        parents.rng.integers(len(parents.population), size=len(parents.designs))
    ]


def unit_step(parents: Parents, share: float) -> Floats:
    """1 for an integer or listed variable, and that share of the range for a real one."""
    space = parents.space
    return np.where(space.discrete, 1.0, share * (space.upper - space.lower))


def chosen(parents: Parents, rate: float | None) -> Mask:
    """Whether each gene changes: with probability `rate`, by default one gene a design."""
    shape = parents.designs.shape
    return np.asarray(parents.rng.random(shape) < (1 / shape[1] if rate is None else rate))
