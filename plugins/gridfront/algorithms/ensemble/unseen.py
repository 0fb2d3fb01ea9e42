"""Local search on integers: a design that was scored before gives way to an unseen one nearby."""

import numpy as np

from gridfront.sdk import Floats, Search

_LONGEST_WALK = 8
_MOST_REMEMBERED = 2_000_000


class Unseen:
    """For a space with no real variable. Designs are remembered by a 64-bit hash."""

    def __init__(self, search: Search) -> None:
        self._space, self._rng = search.space, search.rng
        self._free = search.space.free
        self._factors = search.rng.integers(2**63, size=len(search.space), dtype=np.uint64) | 1
        self._seen: set[int] = set()

    def add(self, designs: Floats) -> None:
        if len(self._seen) > _MOST_REMEMBERED:
            self._seen.clear()
        self._seen.update(self._keys(designs))

    def near(self, designs: Floats) -> Floats:
        """Repeats take random steps of 1 until they are new, or have walked too far."""
        designs, rows, seen = self._space.snap(designs), list(range(len(designs))), self._seen
        for _ in range(_LONGEST_WALK if len(self._free) else 0):
            repeats = []
            for row, key in zip(rows, self._keys(designs[rows]), strict=True):
                if key in seen:
                    repeats.append(row)
                seen.add(key)
            if not (rows := repeats):
                break
            gene, up = np.divmod(self._rng.integers(2 * len(self._free), size=len(rows)), 2)
            gene = self._free[gene]
            moved = designs[rows, gene] + 2 * up - 1
            designs[rows, gene] = moved.clip(self._space.lower[gene], self._space.upper[gene])
        return designs

    def _keys(self, designs: Floats) -> list[int]:
        keys: list[int] = ((designs - self._space.lower).astype(np.uint64) @ self._factors).tolist()
        return keys
