"""Designs as the models see them."""

import numpy as np

from gridfront.sdk import Floats, Space


class Features:
    """A column from -1 to 1 for each free variable. Names without order get a column each. An
    uneven list gets two, its position and its value, and a fit finds out which one matters."""

    def __init__(self, space: Space) -> None:
        unordered = space.unordered
        self._ordered = space.free[~unordered[space.free]]
        self._lower, self._span = (
            space.lower[self._ordered],
            (space.upper - space.lower)[self._ordered],
        )
        self._names = [
            (j, np.arange(space.lower[j], space.upper[j] + 1)) for j in space.free if unordered[j]
        ]
        self._lists = []
        for j in self._ordered:
            values = np.array(space.variables[j].values)
            if len(values) > 2 and not np.allclose(np.diff(values) / (values[1] - values[0]), 1):
                self._lists.append((j, 2 * (values - values[0]) / np.ptp(values) - 1))
        self.count = len(self._ordered) + len(self._lists) + sum(len(n) for _, n in self._names)

    def __call__(self, designs: Floats) -> Floats:
        return np.column_stack(
            [
                2 * (designs[:, self._ordered] - self._lower) / self._span - 1,
                *(values[designs[:, j].astype(np.intp)] for j, values in self._lists),
                *(designs[:, [j]] == names for j, names in self._names),
            ]
        )
