"""A design that was scored before gives way to an unseen one nearby."""

import numpy as np
from numpy.typing import NDArray

from gridfront.sdk import Floats, Indices, Mask, Space, kernel

Words = NDArray[np.uint64]
_LONGEST_WALK, _FRESH_DRAWS = 8, 2
_MOST_REMEMBERED = 2_000_000
_SMALLEST_STEP, _LARGEST_STEP = 1e-4, 0.3


class Unseen:
    """Designs are remembered by a 64-bit hash, in a table that is emptied when it is half full."""

    def __init__(self, space: Space, budget: int | None, rng: np.random.Generator) -> None:
        self._space, self._count = space, 0
        self._factors = rng.integers(2**63, size=2 * len(space), dtype=np.uint64) | np.uint64(1)
        self._state = rng.integers(2**63, size=1, dtype=np.uint64)
        # A design that a model repairs takes two places.
        most = min(2 * (budget or _MOST_REMEMBERED) + 10_000, _MOST_REMEMBERED)
        self._table = np.zeros(2 << most.bit_length(), np.uint64)

    def add(self, designs: Floats) -> None:
        for first in range(0, len(designs), 1000):
            self._walk(np.array(designs[first : first + 1000], order="C"), 0)

    def near(self, designs: Floats) -> Floats:
        """Repeats take random steps until they are new. One that walks too far is drawn anew."""
        designs = np.ascontiguousarray(self._space.snap(designs))
        self._walk(designs, _LONGEST_WALK + _FRESH_DRAWS if len(self._space.free) else 0)
        return designs

    def _walk(self, designs: Floats, tries: int) -> None:
        self._count += len(designs)
        if 2 * self._count > len(self._table):
            self._table[:], self._count = 0, len(designs)
        space = self._space
        bounds = space.lower, space.upper, space.discrete, space.free
        _walk(
            designs,
            designs.view(np.uint32),
            self._factors,
            self._table,
            self._state,
            tries,
            *bounds,
        )


@kernel()
def _walk(
    designs: Floats,
    halves: NDArray[np.uint32],
    factors: Words,
    table: Words,
    state: Words,
    tries: int,
    lower: Floats,
    upper: Floats,
    discrete: Mask,
    free: Indices,
) -> None:
    """`halves` is a view of `designs`. A whole number's low bits are all 0, so a product with all
    its 64 would lose the rest."""
    for row in range(len(designs)):
        for attempt in range(tries + 1):
            key = np.uint64(0)
            for j in range(len(factors)):
                key += halves[row, j] * factors[j]
            key |= np.uint64(1)  # 0 marks an empty place
            place = np.intp(key >> np.uint64(33)) % len(table)
            while table[place] != 0 and table[place] != key:
                place = (place + 1) % len(table)
            if table[place] == 0 or attempt == tries:
                table[place] = key
                break
            if attempt < _LONGEST_WALK:  # one gene moves, and at a bound turns back
                j = free[int(_uniform(state) * len(free))]
                share = _SMALLEST_STEP * (_LARGEST_STEP / _SMALLEST_STEP) ** _uniform(state)
                step = 1.0 if discrete[j] else share * (upper[j] - lower[j])
                step = step if _uniform(state) < 0.5 else -step
                designs[row, j] += step if lower[j] <= designs[row, j] + step <= upper[j] else -step
            else:
                for j in free:
                    offset = _uniform(state) * (upper[j] - lower[j] + discrete[j])
                    designs[row, j] = lower[j] + (np.floor(offset) if discrete[j] else offset)


@kernel()
def _uniform(state: Words) -> float:
    """Knuth's linear congruential generator. Passing NumPy's to a kernel takes too long."""
    state[0] = state[0] * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return float(state[0] >> np.uint64(11)) / 2.0**53
