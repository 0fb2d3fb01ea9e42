"""Which operator makes the next batch."""

import math
from collections.abc import Sequence

import numpy as np

from gridfront.sdk import Floats


class Shares:
    """Half of the batches are shared by the operators' `weights`, and half by the squares of their
    recent mean gains."""

    def __init__(self, weights: Sequence[float]) -> None:
        self._weights = np.array(weights, float) / sum(weights)
        self._gain, self._owed = 0.01 * (self._weights > 0), np.zeros(len(weights))

    def next(self) -> int:
        earned = (self._gain / (self._gain.max() + 1e-300)) ** 2 + 1e-300
        self._owed += (self._weights + earned / earned.sum()) / 2
        turn = int(self._owed.argmax())
        self._owed[turn] -= 1
        return turn

    def reward(self, turn: int, gains: Floats) -> None:
        # A gain over an infinite value is NaN, which would give one operator all further turns.
        if math.isfinite(mean := gains.sum() / len(gains)):
            self._gain[turn] += 0.2 * (mean - self._gain[turn])
