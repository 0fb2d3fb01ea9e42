"""The service drops that may be built, and a pole for each consumer."""

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from gridfront.sdk import Floats, Indices, Mask


def candidates(length: Floats, room: Indices, needed: Mask, nearest: int) -> Mask:
    """By consumer and pole, as is `length`, which is infinite where no drop may run. Each consumer
    gets its nearest poles, and a further one if those have no room for it."""
    ranks = length.argsort(axis=1, kind="stable").argsort(axis=1)
    possible = np.isfinite(length)
    chosen, count = possible & (ranks < nearest), nearest
    while True:
        wider = possible & (ranks < count)
        consumer, pole = np.nonzero(wider)
        taken = assign(consumer, pole, length[wider], room, needed)
        if len(taken) == possible.any(axis=1).sum() or count >= possible.sum(axis=1).max():
            chosen[consumer[taken], pole[taken]] = True
            return np.asarray(chosen)
        count *= 4


def assign(
    consumer: Indices, pole: Indices, length: Floats, room: Indices, needed: Mask
) -> Indices:
    """Of the drops between those consumers and poles, the shortest that serve the most consumers,
    and the `needed` ones first."""
    if not len(consumer):
        return consumer
    wanted = np.bincount(pole, minlength=len(room))
    is_free = (wanted <= room)[pole]  # such a drop takes no other's place
    slots = np.where(is_free, 1, room[pole])
    drop = np.repeat(np.arange(len(pole)), slots)
    within = np.arange(len(drop)) - np.repeat(slots.cumsum() - slots, slots)
    widths = np.minimum(wanted, room)
    shared = (widths.cumsum() - widths)[pole[drop]] + within
    column = np.where(is_free[drop], widths.sum() + drop, shared)
    # Each consumer has a column of its own for going without. Whole weights keep the matching
    # from cycling on rounding errors.
    count, columns = len(needed), widths.sum() + len(pole)
    weight = 1 + np.rint(1e5 * length[drop] / (length.max() or 1))
    without = 2e5 * count * np.where(needed, 2, 1)
    rows = np.append(consumer[drop], np.arange(count)).astype(np.int32)
    at = rows, np.append(column, columns + np.arange(count)).astype(np.int32)
    matrix = sparse.csr_array((np.append(weight, without), at), (count, columns + count))
    matched = csgraph.min_weight_full_bipartite_matching(matrix)[1]
    return np.asarray(drop[matched[consumer[drop]] == column])
