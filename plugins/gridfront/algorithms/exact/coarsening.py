"""A program over many time steps, with blocks of them merged into one.

A form does not say what its rows and columns mean. But the design's variables have their steps, the
rows pass those on to the other columns, and a model makes each kind of row or column in the order
of time. That tells which are the same thing at different steps. The coarse program is only a guide,
so a wrong guess costs a good start and never a right answer.
"""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from gridfront.algorithms.exact.matrix import Matrix
from gridfront.sdk import Floats, Indices, Mask

_PASSES = 4
# How far a block is moved from its mean to its hardest steps. With less, the fine program is often
# infeasible, and with more, dearer.
_CAUTION = 0.75


class Timeline(NamedTuple):
    """For each row or column: its step, and a number that those of one series share."""

    steps: Indices
    series: Indices

    def blocks(self, length: int) -> Indices:
        """Numbers from 0, the same for those that `length` steps merge."""
        keys = self.series * (self.steps.max(initial=0) + 1) + self.steps // length
        return np.unique(keys, return_inverse=True)[1]


class Coarse(NamedTuple):
    """`rows` and `columns` say which of `matrix` each of the fine ones became."""

    matrix: Matrix
    rows: Indices
    columns: Indices

    def spread(self, duals: Floats) -> Floats:
        """Duals for the fine rows."""
        shared = np.where(self.matrix.equal, 1, np.bincount(self.rows))
        return np.asarray(duals / shared)[self.rows]


def timelines(matrix: Matrix, known: Indices) -> tuple[Timeline, Timeline]:
    """Of the rows and of the columns. `known` has each column's step, or -1."""
    entries = matrix.entries
    row, column = np.repeat(np.arange(len(matrix.least)), np.diff(entries.indptr)), entries.indices
    steps, never = known.copy(), known.max() + 1

    def latest_of(steps: Indices) -> Indices:
        latest = np.full(len(matrix.least), -1)
        np.maximum.at(latest, row, steps[column])
        return latest

    stated = latest_of(known)

    def of_rows() -> Indices:
        return np.where(stated < 0, latest_of(steps), stated) if (stated < 0).any() else stated

    # Rows look back in time. Equations go first, since they define a column, as a start or a level.
    for turn in range(_PASSES):
        latest = of_rows()
        chosen = (latest >= 0) & (matrix.equal | (turn > 0))
        own = np.flatnonzero(chosen[row] & (steps < 0)[column])
        first, last = np.full(len(steps), never), np.full(len(steps), -1)
        np.minimum.at(first, column[own], latest[row[own]])
        np.maximum.at(last, column[own], latest[row[own]])
        # A column that spans many steps, as a peak does, belongs to none.
        is_new = (first < never) & (last <= first + 1)
        steps = np.where(is_new, first, steps)
        if turn and not is_new.any():
            break
    is_constant = (known < 0) & (steps == 0) & (matrix.lower == matrix.upper)
    return _timeline(of_rows(), matrix.equal), _timeline(
        np.where(is_constant, -1, steps), matrix.integer
    )


def _timeline(steps: Indices, kind: Mask) -> Timeline:
    """A run ends where time goes back. Those of one run that are the n-th of their step are a
    series. One without a step is a series of its own."""
    own = np.flatnonzero(steps >= 0)
    changes = np.diff(steps[own], prepend=np.inf)
    ends = (changes < 0) | (np.diff(kind[own].astype(int), prepend=0) != 0)
    place = np.arange(len(own))
    first_of_run = np.maximum.accumulate(place * ends)
    rank = place - np.maximum.accumulate(place * (ends | (changes != 0)))
    series = np.arange(len(steps)) + len(steps)
    series[own] = first_of_run + rank
    return Timeline(np.maximum(steps, 0), series)


def coarsen(matrix: Matrix, rows: Timeline, columns: Timeline, length: int) -> Coarse:
    """The columns of a block become one. Its equations are added up, which keeps the balances of
    energy. Of its other rows the tightest stands for all, and of equally tight ones the last, which
    looks back over whole blocks. One that limits a change from step to step is left out."""
    row, column = rows.blocks(length), columns.blocks(length)
    order = np.lexsort((matrix.least, row))
    counted = matrix.equal.copy()
    counted[order[np.diff(row[order], append=-1) != 0]] = True
    adding = _grouping(row, counted).T.tocsr()
    added, merging = adding @ matrix.entries, _grouping(column, np.ones(len(column), bool))
    entries, least, equal = added @ merging, adding @ matrix.least, adding @ matrix.equal > 0
    entries.data[np.abs(entries.data) < 1e-12] = 0
    entries.eliminate_zeros()
    is_change = ~equal & (np.diff(entries.indptr) < np.diff((abs(added) @ merging).indptr))
    entries.data[np.repeat(is_change, np.diff(entries.indptr))] = least[is_change] = 0
    entries.eliminate_zeros()

    sizes = np.bincount(column)
    lower, upper, integer = (
        np.bincount(column, own) / sizes for own in (matrix.lower, matrix.upper, matrix.integer)
    )
    upper = np.where(integer, np.floor(upper), upper)
    lower = np.where(integer, np.minimum(np.ceil(lower), upper), lower)
    coarse = Matrix(
        entries, least, equal, lower, upper, integer > 0,
        sums(column, matrix.cost), matrix.offset,
    )  # fmt: skip
    return Coarse(coarse, row, column)


def cautious(fine: Matrix, coarse: Coarse) -> Coarse:
    """A commitment that suits a block's mean load fails at its peak. So this moves each equation
    towards the largest of its right-hand sides, and each column towards its least upper bound."""
    own, sizes = coarse.matrix, np.bincount(coarse.rows)
    largest, upper = np.zeros(len(sizes)), own.upper.copy()
    np.maximum.at(largest, coarse.rows, np.abs(fine.least))
    np.minimum.at(upper, coarse.columns, fine.upper)
    hardest = np.where(own.equal, np.sign(own.least) * largest * sizes, own.least)
    least = _CAUTION * hardest + (1 - _CAUTION) * own.least
    upper = np.where(own.integer, own.upper, _CAUTION * upper + (1 - _CAUTION) * own.upper)
    return coarse._replace(matrix=replace(own, least=least, upper=np.maximum(upper, own.lower)))


def sums(groups: Indices, values: Floats) -> Floats:
    return np.asarray(np.bincount(groups, values), float)


def _grouping(groups: Indices, counted: Mask) -> Any:
    own = np.flatnonzero(counted)
    shape = len(groups), groups.max(initial=-1) + 1
    return sparse.csr_array((np.ones(len(own)), (own, groups[own])), shape)
