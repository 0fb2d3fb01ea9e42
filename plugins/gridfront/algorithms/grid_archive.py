"""The bounded archive with an adaptive grid, from which wolves and particles take leaders.

Mirjalili, Saremi, Mirjalili and Coelho (2016), Expert Systems with Applications 47, 106-119.
"""

from typing import Annotated

import numpy as np
from pydantic import Field

from gridfront.algorithms.selection import ArchiveSize, Size
from gridfront.sdk import Floats, Indices, NonNegative, Parameters, Population, Whole, pareto

Pressure = Annotated[NonNegative, Field(le=30)]


class GridOptions(Parameters):
    """The defaults are Table 4 of Zhu et al., doi:10.3390/pr8121581."""

    population: Size = 200
    archive_size: ArchiveSize = 100
    grid_cells: Annotated[Whole, Field(ge=1, le=1000)] = 10
    """Cells along each objective."""
    alpha: NonNegative = 0.1
    """The share by which the grid is wider than the archive, at each end."""
    beta: Pressure = 4
    """A leader comes from a cell of n members with the weight n^-beta."""
    gamma: Pressure = 2
    """A full archive deletes from a cell of n members with the weight n^gamma."""


class GridArchive:
    """The grid is laid over the members after every change or, if it is `lazy`, only at first and
    whenever the archive overflows. A member beyond it then counts to the nearest cell."""

    def __init__(
        self, first: Population, options: GridOptions, rng: np.random.Generator, lazy: bool = False
    ) -> None:
        self._options, self._rng, self._is_lazy = options, rng, lazy
        self._spanned: Floats | None = None
        self.members = first[:0]
        self.add(first)

    def add(self, new: Population) -> None:
        """Keep what is non-dominated, then delete from crowded cells until it fits."""
        both = self.members + new
        self.members = both[pareto.nondominated(both.objectives, both.violation)]
        excess = len(self.members) - self._options.archive_size
        if excess > 0 or not self._is_lazy or self._spanned is None:
            self._spanned = self.members.objectives
        self._cells = self._locate(self.members.objectives)
        if excess > 0:
            kept = self._survivors(excess)
            self.members, self._cells = self.members[kept], self._cells[kept]

    def leaders(self, followers: int, each: int) -> Floats:
        """`each` leaders for every follower, distinct as far as the archive has enough.

        The shape is (each, followers, variables).
        """
        rng, everyone = self._rng, np.arange(followers)
        order = np.argsort(self._cells, kind="stable")
        sizes = np.bincount(self._cells)
        starts = np.cumsum(sizes) - sizes
        weight = np.append(0.0, np.arange(1.0, sizes.max() + 1) ** -self._options.beta)
        left = np.tile(sizes, (followers, 1))
        taken: list[Indices] = []
        for _ in range(min(each, len(order))):
            wheel = weight[left].cumsum(axis=1)
            cell = (wheel > wheel[:, -1:] * rng.random((followers, 1))).argmax(axis=1)
            place = starts[cell] + rng.integers(left[everyone, cell])
            for earlier in np.sort(taken, axis=0):  # step over this cell's members that are taken
                place += (starts[cell] <= earlier) & (earlier <= place)
            left[everyone, cell] -= 1
            taken.append(place)
        return self.members.designs[order[np.resize(taken, (each, followers))]]

    def _locate(self, objectives: Floats) -> Indices:
        """Each member's cell. Occupied cells are numbered from 0."""
        alpha, cells = self._options.alpha, self._options.grid_cells
        scaled = pareto.scaled(objectives, self._spanned)
        along = ((scaled + alpha) / (1 + 2 * alpha) * cells).clip(0, cells - 1)
        cell = np.zeros(len(objectives), dtype=np.intp)
        for column in along.astype(np.intp).T:
            cell = np.unique(cell * cells + column, return_inverse=True)[1]
        return cell

    def _survivors(self, excess: int) -> Indices:
        """Delete `excess` members, each from a cell drawn with the weight n^gamma.

        Let each cell lose members at that rate, in continuous time. The order of the losses then
        has the same distribution as one draw after another, and needs no loop.
        """
        count = len(self._cells)
        order = np.lexsort((self._rng.random(count), self._cells))
        cell, sizes = self._cells[order], np.bincount(self._cells)
        turn = np.arange(count) - (np.cumsum(sizes) - sizes)[cell]
        waits = np.zeros((len(sizes), sizes.max()))
        rate = (sizes[cell] - turn).astype(float) ** self._options.gamma
        waits[cell, turn] = self._rng.exponential(size=count) / rate
        lost_at = waits.cumsum(axis=1)[cell, turn]
        return np.sort(order[np.argsort(lost_at, kind="stable")[excess:]])
