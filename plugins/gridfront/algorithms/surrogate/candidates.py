"""The inner search: an evolution on the forecast, which costs no evaluation."""

from collections.abc import Callable

import numpy as np

from gridfront.algorithms.surrogate.breeding import offspring
from gridfront.algorithms.surrogate.ledger import Ledger
from gridfront.sdk import Floats, Search

_CHILDREN, _ELITE = 150, 30
_GENERATIONS = 12  # shared by the designs of a batch


class Candidates:
    """For one batch of `size` designs. `parents` are the best that were scored, best first."""

    def __init__(self, search: Search, ledger: Ledger, parents: Floats, size: int) -> None:
        self._space, self._rng, self._ledger = search.space, search.rng, ledger
        self._parents, self._generations = parents, max(_GENERATIONS // size, 1)
        self._taken = self._elite = parents[:0]

    def take(self, promise: Callable[[Floats], Floats]) -> Floats | None:
        """The most promising design that is neither scored nor taken, if one is left."""
        space, rng, taken = self._space, self._rng, self._taken
        near = offspring(space, self._parents, self._parents, _CHILDREN, rng)
        drawn = np.vstack([taken, self._elite, near, space.sample(_CHILDREN // 4, rng)])
        if not len(pool := self._ledger.filled(drawn, len(taken) + 1)[len(taken) :]):
            return None
        values = promise(pool)
        for _ in range(self._generations):
            rows = np.argsort(-values, kind="stable")[:_ELITE]
            pool, values = pool[rows], values[rows]
            children = offspring(space, pool, np.vstack([pool, self._parents[:10]]), _CHILDREN, rng)
            pool = self._ledger.unseen(np.vstack([taken, pool, children]))[len(taken) :]
            if len(pool) > len(values):
                values = np.append(values, promise(pool[len(values) :]))
        self._elite = pool[np.argsort(-values, kind="stable")[:_ELITE]]
        self._taken = np.vstack([taken, self._elite[0]])
        return np.asarray(self._elite[0])
