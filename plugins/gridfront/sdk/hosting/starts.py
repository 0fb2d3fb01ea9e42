"""A run's starting designs: which to begin from, and their scores until they are asked for."""

from collections.abc import Sequence

import numpy as np

from gridfront.sdk import pareto
from gridfront.sdk.arrays import Floats, Indices
from gridfront.sdk.hosting.identity import distinct_rows, keys_of
from gridfront.sdk.population import Population


class Starts:
    """The host scores them all before any other design. An algorithm that then asks for one gets
    the answer for nothing: once, and once more for each time that it is offered again."""

    def __init__(self, designs: Floats) -> None:
        self.designs: Floats = designs[distinct_rows(designs)]
        self._rows = {key: row for row, key in enumerate(keys_of(self.designs))}
        self.scored: Population | None = None
        """A row for each, once the host has scored them all."""
        self._marks = _marks(self.designs)
        self._owed = np.ones(len(self.designs), bool)
        self._offered_at = -1

    def __len__(self) -> int:
        return len(self.designs)

    def offer(self, rows: Indices, evaluations: int) -> Floats:
        """Those starts, for an algorithm to score."""
        # An algorithm that asks for nothing else must still come to the end of its budget.
        if evaluations > self._offered_at and not self._owed[rows].all():
            self._owed[rows], self._offered_at = True, evaluations
        return self.designs[rows]

    def recall(self, designs: Floats) -> tuple[list[int], list[int]]:
        """The rows of `designs` that need no scoring, and which start each is."""
        rows: list[int] = []
        starts: list[int] = []
        if self._owed.any():
            likely = np.flatnonzero(np.isin(_marks(designs), self._marks[self._owed]))
            for row, key in zip(likely.tolist(), keys_of(designs[likely]), strict=True):
                start = self._rows.get(key)
                if start is not None and self._owed[start]:
                    self._owed[start] = False
                    rows.append(row)
                    starts.append(start)
        return rows, starts


def best_spread(scored: Population, count: int, logarithmic: Sequence[bool]) -> Indices:
    """At most `count` rows, best first: whole fronts, and an even part of the one that is too
    large. Rows that could not be scored are left out."""
    rows = np.flatnonzero(np.isfinite(scored.violation))
    if not (count and len(rows)):
        return rows[:0]
    points, violation = pareto.spaced(scored.objectives[rows], logarithmic), scored.violation[rows]
    rank = pareto.ranks(points, violation)
    order = np.argsort(rank, kind="stable")[:count]
    whole, last = order[rank[order] < rank[order[-1]]], np.flatnonzero(rank == rank[order[-1]])
    if points.shape[1] > 1 and violation[last[0]] == 0:
        order = np.append(whole, last[pareto.thin(points[last], count - len(whole))])
    return rows[order]


def _marks(designs: Floats) -> Floats:
    """A number a design, the same for equal designs, by which most are quickly told apart."""
    return np.asarray(np.ascontiguousarray(designs).sum(axis=1))
