"""The designs that a run has scored, so that it learns from all and repeats none."""

import numpy as np
from numpy.typing import NDArray

from gridfront.sdk import Floats, Population, Search, pareto

_TRIES, _MOST_REMEMBERED = 8, 2_000_000
_LARGEST = 1e303


class Ledger:
    """`known` has the objectives on the scales in which the front is to be even."""

    def __init__(self, search: Search) -> None:
        self._search, self._space = search, search.space
        self._seen: set[int] = set()
        self._factors = search.rng.integers(2**63, size=len(search.space), dtype=np.uint64) | 1
        self.known, self.spent = self._noted(search.best()), 0

    def score(self, designs: Floats) -> None:
        """A design that repair moved is known twice, as proposed and as scored. Else the models
        would go on expecting something of the place from which it was moved."""
        if not len(designs):
            return
        found = self._search.evaluate(designs)
        self.spent += len(designs)
        moved = (found.designs != designs).any(axis=1)
        self.known += self._noted(
            Population(designs, found.objectives, found.violation)[moved] + found
        )

    def unseen(self, designs: Floats) -> Floats:
        """Those that are new, each once and in their order."""
        keys = self._keys(designs)
        rows = np.sort(np.unique(keys, return_index=True)[1])
        is_new = np.array([key not in self._seen for key in keys[rows].tolist()], bool)
        return np.asarray(designs[rows[is_new]])

    def filled(self, designs: Floats, count: int) -> Floats:
        """The new ones, and random others up to `count`. Fewer only if the space is used up."""
        space, rng, designs = self._space, self._search.rng, self.unseen(designs)
        for doubling in range(_TRIES):
            if len(designs) >= count:
                return designs
            designs = self.unseen(np.vstack([designs, space.sample(count << doubling, rng)]))[
                :count
            ]
        if len(designs) < count and space.size is not None and space.size <= 2 * _MOST_REMEMBERED:
            counts = (space.upper - space.lower).astype(np.int64) + 1
            strides = np.cumprod(counts) // counts
            every = space.lower + rng.permutation(space.size)[:, None] // strides % counts
            return self.unseen(np.vstack([designs, every]))[:count]
        return designs

    def best(self, count: int) -> Population:
        """By front, and within a front the least crowded first."""
        return self.known[pareto.order(self.known.objectives, self.known.violation)[:count]]

    def _noted(self, found: Population) -> Population:
        if len(self._seen) > _MOST_REMEMBERED:
            self._seen.clear()
        self._seen.update(self._keys(found.designs).tolist())
        spaced = self._search.task.spaced(found.objectives)
        return Population(found.designs, _capped(spaced), _capped(found.violation))

    def _keys(self, designs: Floats) -> NDArray[np.uint64]:
        """A 64-bit hash of each design. Whole numbers differ in their high bits only, which a
        product would lose, so those are folded down first."""
        bits = (designs + 0.0).view(np.uint64)
        mixed = (bits ^ bits >> np.uint64(32)) * self._factors
        return np.asarray((mixed ^ mixed >> np.uint64(29)).sum(axis=1))


def _capped(values: Floats) -> Floats:
    """A model may give the largest float as a penalty, which leaves no room for arithmetic."""
    return np.where(np.isfinite(values), values.clip(-_LARGEST, _LARGEST), values)
