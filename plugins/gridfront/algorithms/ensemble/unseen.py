"""A design that was scored before gives way to an unseen one nearby."""

import numpy as np

from gridfront.sdk import Floats, Search

_LONGEST_WALK, _FRESH_DRAWS = 8, 2
_MOST_REMEMBERED = 2_000_000
_STEP_SCALES = np.log([1e-4, 0.3])


class Unseen:
    """Designs are remembered by a 64-bit hash."""

    def __init__(self, search: Search) -> None:
        self._space, self._rng = search.space, search.rng
        self._free = search.space.free
        self._factors = search.rng.integers(2**63, size=2 * len(search.space), dtype=np.uint64) | 1
        self._seen: set[int] = set()

    def add(self, designs: Floats) -> None:
        self._seen.update(self._keys(designs))

    def near(self, designs: Floats) -> Floats:
        """Repeats take random steps until they are new. One that walks too far is drawn anew."""
        if len(seen := self._seen) > _MOST_REMEMBERED:
            seen.clear()
        designs = self._space.snap(designs)
        rows, keys = list(range(len(designs))), self._keys(designs)
        for attempt in range(_LONGEST_WALK + _FRESH_DRAWS if len(self._free) else 0):
            repeats = []
            for row, key in zip(rows, keys, strict=True):
                if key in seen:
                    repeats.append(row)
                seen.add(key)
            if not (rows := repeats):
                break
            if attempt < _LONGEST_WALK:
                moved = self._stepped(designs[rows])
            else:
                moved = self._space.sample(len(rows), self._rng)
            designs[rows], keys = moved, self._keys(moved)
        return designs

    def _stepped(self, designs: Floats) -> Floats:
        """One gene moves: an integer by 1, a real one on any scale. At a bound it turns back."""
        space, (pick, side, size) = self._space, self._rng.random((3, len(designs)))
        rows, genes = np.arange(len(designs)), self._free[(pick * len(self._free)).astype(np.intp)]
        lower, upper, now = space.lower[genes], space.upper[genes], designs[rows, genes]
        scale = np.exp(_STEP_SCALES[0] + size * (_STEP_SCALES[1] - _STEP_SCALES[0]))
        step = np.copysign(np.where(space.discrete[genes], 1, scale * (upper - lower)), side - 0.5)
        designs[rows, genes] += np.where((now + step < lower) | (now + step > upper), -step, step)
        return designs

    def _keys(self, designs: Floats) -> list[int]:
        # In halves, since a whole number's low bits are all 0, and a product would lose the rest.
        halves = np.ascontiguousarray(designs).view(np.uint32)
        keys: list[int] = (halves @ self._factors).tolist()
        return keys
