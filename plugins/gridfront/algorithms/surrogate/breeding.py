"""Where candidates come from: a spread over the space, and variations of good designs."""

import numpy as np

from gridfront.sdk import Floats, Space


def latin_hypercube(space: Space, count: int, rng: np.random.Generator) -> Floats:
    """One design in each of `count` slices of every variable (McKay et al.,
    doi:10.1080/00401706.1979.10489755)."""
    slices = rng.permuted(np.tile(np.arange(count)[:, None], len(space)), axis=0)
    shares = (slices + rng.random(slices.shape)) / max(count, 1)
    span = space.upper - space.lower + space.discrete
    return space.snap(space.lower - 0.5 * space.discrete + span * shares)


def offspring(
    space: Space, parents: Floats, mates: Floats, count: int, rng: np.random.Generator
) -> Floats:
    """Variations of the parents, of which the first are drawn most often. Each is a step along
    the difference of two mates, a step towards a mate, or a random step of any size."""
    shape, span = (count, len(space)), space.upper - space.lower
    own = parents[(len(parents) * rng.random(count) ** 2).astype(np.intp)]
    first, second = mates[rng.integers(len(mates), size=(2, count))]
    kind, size = rng.random((2, count, 1))
    random = rng.normal(size=shape) * np.maximum(span * 0.5 * 0.004**size, 0.6 * space.discrete)
    steps = np.where(kind < 0.5, size * (first - np.where(kind < 0.3, second, own)), random)
    # Half of them change all variables, and the others a few.
    draws = rng.random(shape) + (span == 0)
    share = np.where(rng.random((count, 1)) < 0.5, 1, rng.random((count, 1)) ** 2)
    changed = (draws < share) | (draws == draws.min(axis=1, keepdims=True))
    children = own + changed * steps
    if (unordered := space.unordered).any():
        names = np.where(kind < 0.5, first, space.sample(count, rng))
        renamed = changed & (rng.random(shape) < np.where(share < 1, 1, 0.2))
        children = np.where(unordered, np.where(renamed, names, own), children)
    return space.snap(children)
