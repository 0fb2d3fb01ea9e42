"""The designs that a run has scored, so that it learns from all and repeats none."""

import numpy as np

from gridfront.sdk import Floats, Population, Search

_TRIES = 20


class Ledger:
    """`known` has the objectives on the scales in which the front is to be even."""

    def __init__(self, search: Search) -> None:
        self._search, self._space = search, search.space
        self._seen: set[int] = set()
        self._factors = search.rng.integers(2**63, size=len(search.space), dtype=np.uint64) | 1
        self.known = self._noted(search.best())

    def score(self, designs: Floats) -> None:
        """A design that repair moved is known twice, as proposed and as scored. Else the models
        would go on expecting something of the place from which it was moved."""
        found = self._search.evaluate(designs)
        moved = (found.designs != designs).any(axis=1)
        self.known += self._noted(
            Population(designs, found.objectives, found.violation)[moved] + found
        )

    def unseen(self, designs: Floats) -> Floats:
        """Those that are new, each once and in their order."""
        keys = self._keys(designs)
        rows = np.sort(np.unique(keys, return_index=True)[1])
        return designs[rows[[key not in self._seen for key in keys[rows].tolist()]]]

    def filled(self, designs: Floats, count: int) -> Floats:
        """The new ones, and random others up to `count`. Fewer only if the space is used up."""
        space, rng, designs = self._space, self._search.rng, self.unseen(designs)
        for _ in range(_TRIES):
            if len(designs) >= count:
                break
            if space.size is not None and space.size <= 2 * (len(self._seen) + count):
                counts = (space.upper - space.lower).astype(np.int64) + 1
                strides = np.cumprod(counts) // counts
                every = space.lower + rng.permutation(space.size)[:, None] // strides % counts
                return self.unseen(np.vstack([designs, every]))[:count]
            designs = self.unseen(np.vstack([designs, space.sample(2 * count, rng)]))[:count]
        return designs

    def _noted(self, found: Population) -> Population:
        self._seen.update(self._keys(found.designs).tolist())
        return Population(
            found.designs, self._search.task.spaced(found.objectives), found.violation
        )

    def _keys(self, designs: Floats) -> np.ndarray:
        """A 64-bit hash of each design. Whole numbers differ in their high bits only, which a
        product would lose, so those are folded down first."""
        bits = (designs + 0.0).view(np.uint64)
        mixed = (bits ^ bits >> np.uint64(32)) * self._factors
        return np.asarray((mixed ^ mixed >> np.uint64(29)).sum(axis=1))
