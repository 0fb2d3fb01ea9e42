"""Everything non-dominated that a run has seen."""

from collections.abc import Callable

import numpy as np

from gridfront.sdk import pareto
from gridfront.sdk.arrays import Floats
from gridfront.sdk.population import Population

_LEAST_BACKLOG = 4096
_SPACING = 1.25


class Archive:
    """Holds the feasible front or, until there is one, the designs that come nearest to it.

    Batches wait until they outnumber the front and are then sorted in at once, so the cost per
    design stays logarithmic. What it holds does not depend on when that happens.
    """

    def __init__(self) -> None:
        self._parts: list[tuple[Floats, ...]] = []
        self._rows = 0
        self._sorted_rows = 0

    def add(self, population: Population, values: Floats) -> None:
        """Take in a batch and its metrics. The arrays are copied."""
        rows = np.flatnonzero(np.isfinite(population.violation))
        if len(rows):
            arrays = (population.designs, population.objectives, population.violation, values)
            self._parts.append(tuple(array[rows] for array in arrays))
            self._rows += len(rows)
        if self._rows > 2 * self._sorted_rows + _LEAST_BACKLOG:
            self.best()

    def best(self) -> tuple[Population, Floats] | None:
        """The best designs in the order found, and their metrics. None if nothing was scored."""
        if not self._parts:
            return None
        if self._rows > self._sorted_rows:
            arrays = [np.concatenate(column) for column in zip(*self._parts, strict=True)]
            rows = pareto.nondominated(arrays[1], arrays[2])
            self._parts = [tuple(array[rows] for array in arrays)]
            self._rows = self._sorted_rows = len(rows)
        designs, objectives, violation, values = self._parts[0]
        return Population(designs, objectives, violation), values


class History:
    """An archive's feasible front at ever longer intervals. `objectives` gives them from the
    metrics, and so without any penalty."""

    def __init__(self, archive: Archive, objectives: Callable[[Floats], Floats]) -> None:
        self._objectives = objectives
        self._archive, self._evaluations, self._due = archive, 0, 0.0
        self._fronts: dict[int, Floats] = {}

    def note(self, evaluations: int) -> None:
        self._evaluations = evaluations
        if evaluations >= self._due:
            self._due = _SPACING * evaluations
            self._take()

    def fronts(self) -> list[tuple[int, Floats]]:
        """The evaluations and the objectives, up to now."""
        self._take()
        return list(self._fronts.items())

    def _take(self) -> None:
        if (found := self._archive.best()) and found[0].violation[0] == 0:
            self._fronts[self._evaluations] = self._objectives(found[1])
