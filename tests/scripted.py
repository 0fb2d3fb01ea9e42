"""Stand-ins for working an update equation by hand."""

from types import SimpleNamespace

import numpy as np

from gridfront.sdk import Parents, Population, Space, Variable


class Draws:
    """A generator whose every call gives the next value, spread over the shape that is asked
    for."""

    def __init__(self, *values):
        self._values = iter(values)

    def random(self, size=()):
        return np.broadcast_to(next(self._values), size).copy()

    standard_normal = random

    def integers(self, high, size=(), dtype=int):
        return self.random(size).astype(dtype)

    def uniform(self, low, high, size=()):
        return low + (high - low) * self.random(size)


def box(count, lower=0, upper=10, kind=Variable.real):
    return Space([kind(f"x{j}", lower, upper) for j in range(count)])


def search(space, rng, progress=0.0):
    return SimpleNamespace(space=space, rng=rng, progress=progress)


def parents(designs, rng, population=None, leaders=None, space=None, **more):
    designs = np.array(designs, dtype=float)
    population = designs if population is None else np.array(population, dtype=float)
    leaders = np.broadcast_to(designs if leaders is None else leaders, (3, *designs.shape))
    return Parents(designs, leaders, population, space or box(designs.shape[1]), rng, 0.0, **more)


def population(objectives, violation=0, designs=None):
    """By default a member's one variable is its row."""
    objectives = np.array(objectives, dtype=float)
    rows = np.arange(len(objectives)) if designs is None else np.array(designs)
    return Population(rows[:, None].astype(float), objectives, np.zeros(len(rows)) + violation)
