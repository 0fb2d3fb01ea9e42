"""A true lower bound, long before the simplex method would have one.

While every column is bounded, any duals of the right signs prove one: their product with the rows'
limits, plus each column at its cheaper end. Rough duals are improved by the primal-dual hybrid
gradient method, with Halpern's anchor and restarts. An iteration takes two products with the
matrix, and a bound stays true however far they are from converging.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy import sparse

from gridfront.algorithms.exact.matrix import Matrix
from gridfront.sdk import Floats

ITERATIONS = 10
"""From one bound to the next."""
_FIRST_RESTART = 20
_PASSES = 3


def bounds(matrix: Matrix, solution: Floats, duals: Floats) -> Iterator[float]:
    """Bounds on the relaxation, from guesses at its solution and duals. They rise, though not with
    each one, and end only if there is none to be had."""
    matrix = _boxed(matrix)
    if not np.isfinite(ranges := matrix.upper - matrix.lower).all():
        return
    yield _proven(matrix, duals)

    # Each column goes from 0 to 1, and each row's largest entry is 1. Single precision is enough,
    # since the proof is in double.
    entries = matrix.entries @ sparse.diags_array(ranges)
    sizes = abs(entries).max(axis=1).toarray().ravel()
    scales = np.divide(1, sizes, out=np.zeros(len(sizes)), where=sizes > 0)
    entries = (sparse.diags_array(scales) @ entries).astype(np.float32).tocsr()
    transposed, costs = entries.T.tocsr(), matrix.cost * ranges
    if not costs.any():
        return
    weight = np.median(np.abs(costs[costs != 0]))
    x, y, cost, least, floor, primal_step, dual_step = (
        own.astype(np.float32)
        for own in (
            np.clip((solution - matrix.lower) / np.where(ranges > 0, ranges, 1), 0, 1),
            duals * sizes,
            costs,
            (matrix.least - matrix.entries @ matrix.lower) * scales,
            np.where(matrix.equal, -np.inf, 0),
            1 / weight / np.maximum(abs(transposed).sum(axis=1), 1e-3),
            weight / np.maximum(abs(entries).sum(axis=1), 1),
        )
    )
    done = 0
    while True:
        anchor_x, anchor_y = x, y
        for count in range(1, max(done, _FIRST_RESTART) + 1):
            new_x = np.clip(x - primal_step * (cost - transposed @ y), 0, 1)
            reflected = 2 * new_x - x
            new_y = np.maximum(y + dual_step * (least - entries @ reflected), floor)
            x = reflected + (anchor_x - reflected) / (count + 1)
            y = 2 * new_y - y
            y += (anchor_y - y) / (count + 1)
            if count % ITERATIONS == 0:
                yield _proven(matrix, new_y * scales)
        x, y, done = new_x, new_y, done + count


def _proven(matrix: Matrix, duals: Floats) -> float:
    duals = np.where(matrix.equal, duals, np.maximum(duals, 0))
    reduced = matrix.cost - duals @ matrix.entries
    cheapest = np.minimum(reduced * matrix.lower, reduced * matrix.upper)
    bound = float((duals * matrix.least).sum() + cheapest.sum()) + matrix.offset
    return bound if np.isfinite(bound) else -np.inf


def _boxed(matrix: Matrix) -> Matrix:
    """With upper bounds that leave an optimum in. A column need not go beyond what any one row
    allows or, if it is no gain in itself, beyond the most that its rows can ask of it."""
    if np.isinf(matrix.lower).any():
        return matrix
    upper = matrix.upper.copy()
    for _ in range(_PASSES):
        if not len(unbounded := np.flatnonzero(np.isinf(upper))):
            break
        rows = np.unique(matrix.entries[:, unbounded].nonzero()[0])
        twice = rows[matrix.equal[rows]]
        entries = sparse.vstack([matrix.entries[rows], -matrix.entries[twice]]).tocoo()
        row, column, values = entries.row, entries.col, entries.data
        lacking = np.append(matrix.least[rows], -matrix.least[twice]) - entries @ matrix.lower
        moves = values * (upper - matrix.lower)[column]
        gains, losses = (
            np.bincount(row, np.maximum(own, 0), len(lacking)) for own in (moves, -moves)
        )
        allowed, asked = np.full(len(upper), np.inf), np.where(matrix.cost < 0, np.inf, 0.0)
        rises = values > 0
        np.minimum.at(allowed, column[~rises], ((lacking - gains)[row] / values)[~rises])
        np.maximum.at(asked, column[rises], ((lacking + losses)[row] / values)[rises])
        reach = np.maximum(np.minimum(allowed, asked), 0)
        upper[unbounded] = (matrix.lower + reach)[unbounded]
    return replace(matrix, upper=upper)
