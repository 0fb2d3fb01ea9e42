"""A mixed-integer program as one sparse matrix, which is quick to cut down to a part."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from gridfront.algorithms.exact.highs import Highs
from gridfront.sdk import Floats, Indices, Mask

_ZERO = 1e-9
_BROKEN = 1e-7
_FAR = 1e100  # infinity, but 0 times it is 0
_MOST_PASSES = 8
_BY_ROW, _MINIMIZE = 2, 1


def dot(first: Floats, second: Floats) -> float:
    """For long vectors, `@` wakes BLAS's threads, which then spin on every core."""
    return float((first * second).sum())


def cheapest(cost: Floats, lower: Floats, upper: Floats) -> float:
    """The bound that the columns' own bounds give."""
    own = cost != 0
    return dot(cost[own], np.where(cost > 0, lower, upper)[own])


@dataclass(frozen=True)
class Matrix:
    """Least `cost` x + `offset`, where `entries` x is at least `least`, and no more where
    `equal`."""

    entries: Any
    """A `scipy.sparse.csr_array` without stored zeros."""
    least: Floats
    equal: Mask
    lower: Floats
    upper: Floats
    integer: Mask
    cost: Floats
    offset: float

    def value(self, solution: Floats) -> float:
        return dot(self.cost, solution) + self.offset

    def load(self) -> Highs:
        """Its relaxation. HiGHS's presolve would take longer than it saves after `part`."""
        highs, entries = Highs(), self.entries
        for name, value in {"threads": 1, "presolve": "off"}.items():
            highs.setOptionValue(name, value)
        highs.passModel(
            *entries.shape[::-1], entries.nnz, _BY_ROW, _MINIMIZE, self.offset,
            self.cost, self.lower, self.upper, self.least, np.where(self.equal, self.least, np.inf),
            entries.indptr, entries.indices, entries.data, np.zeros(len(self.cost), np.int32),
        )  # fmt: skip
        return highs

    def part(self, held: Mask, at: Floats) -> "Part | None":
        """What is left to decide once the columns `held` are fixed `at` those values, or None if
        that breaks a row."""
        whole = np.zeros(len(self.cost))
        rows, columns = np.arange(len(self.least)), np.arange(len(whole))
        left = replace(
            self, lower=np.where(held, at, self.lower), upper=np.where(held, at, self.upper)
        )
        if (left.lower < self.lower - _BROKEN).any() or (left.upper > self.upper + _BROKEN).any():
            return None
        for _ in range(_MOST_PASSES):
            is_free = left.upper - left.lower > _ZERO
            fixed = np.where(is_free, 0.0, left.lower)
            whole[columns] = fixed
            left, columns = left._without_columns(is_free, fixed), columns[is_free]
            if (found := left._without_plain_rows()) is None:
                return None
            left, kept = found
            rows = rows[kept]
            if (left.upper - left.lower > _ZERO).all():
                break
        return Part(left, rows, columns, whole)

    def _without_columns(self, kept: Mask, fixed: Floats) -> "Matrix":
        least, offset = self.least - self.entries @ fixed, self.value(fixed)
        return Matrix(
            self.entries[:, kept], least, self.equal, self.lower[kept], self.upper[kept],
            self.integer[kept], self.cost[kept], offset,
        )  # fmt: skip

    def _without_plain_rows(self) -> "tuple[Matrix, Mask] | None":
        """Turns into bounds each row that has one column or leaves its columns no choice, and drops
        each that cannot be broken. Also says which are kept."""
        entries, least, equal = self.entries, self.least, self.equal
        lower, upper, counts = self.lower.copy(), self.upper.copy(), np.diff(entries.indptr)
        rises = entries.data > 0
        positive, negative = (
            sparse.csr_array((entries.data * own, entries.indices, entries.indptr), entries.shape)
            for own in (rises, ~rises)
        )
        bottom, top = np.maximum(lower, -_FAR), np.minimum(upper, _FAR)
        lowest, highest = positive @ bottom + negative @ top, positive @ top + negative @ bottom
        if ((highest < least - _BROKEN) | (equal & (lowest > least + _BROKEN))).any():
            return None

        single, topped = counts == 1, highest <= least + _ZERO
        floored = lowest >= least - _ZERO
        at_top, at_bottom = 1.0 * topped, 1.0 * (floored & equal)
        raised = at_top @ positive - at_bottom @ negative > 0
        lowered = at_bottom @ positive - at_top @ negative > 0
        lower[raised], upper[lowered] = self.upper[raised], self.lower[lowered]
        entry = entries.indptr[:-1][single]
        column, bound = entries.indices[entry], least[single] / entries.data[entry]
        np.maximum.at(lower, column, np.where(rises[entry] | equal[single], bound, -np.inf))
        np.minimum.at(upper, column, np.where(~rises[entry] | equal[single], bound, np.inf))
        lower = np.where(self.integer, np.ceil(lower - _BROKEN), lower)
        upper = np.where(self.integer, np.floor(upper + _BROKEN), upper)
        if (lower > upper + _BROKEN).any():
            return None

        kept = ~(single | topped | floored)
        by_row = {"entries": entries[kept], "least": least[kept], "equal": equal[kept]}
        return replace(self, lower=np.minimum(lower, upper), upper=upper, **by_row), kept


class Part(NamedTuple):
    """Those `rows` and `columns` of a larger matrix, whose other columns are `fixed`."""

    matrix: Matrix
    rows: Indices
    columns: Indices
    fixed: Floats

    def whole(self, solution: Floats) -> Floats:
        whole = self.fixed.copy()
        whole[self.columns] = solution
        return whole
