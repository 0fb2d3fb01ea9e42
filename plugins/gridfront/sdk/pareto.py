"""Pareto tools. Objectives are minimised, and feasibility comes first.

Of two designs the one with the smaller violation wins; at equal violation, Pareto dominance
decides.
"""

from collections.abc import Sequence

import moocore
import numpy as np

from gridfront.sdk import thinning
from gridfront.sdk.arrays import Floats, Indices, Mask
from gridfront.sdk.population import Population
from gridfront.sdk.thinning import farthest

__all__ = [
    "crowding",
    "dominates",
    "farthest",
    "nondominated",
    "order",
    "ranks",
    "scaled",
    "spaced",
    "thin",
    "worthwhile",
]

_STEEPEST = 1e-3


def dominates(first: Population, second: Population) -> Mask:
    """Row by row, whether `first` beats `second`."""
    a, b = first.objectives, second.objectives
    better = (a <= b).all(axis=-1) & (a < b).any(axis=-1)
    tied = first.violation == second.violation
    return np.where(tied, better, first.violation < second.violation)


def nondominated(objectives: Floats, violation: Floats | None = None) -> Indices:
    """The rows that no other beats, in their order. Of equal rows, the first is kept."""
    rows: Indices = np.arange(len(objectives))
    if violation is not None and len(rows):
        rows = rows[violation == violation.min()]
        objectives = objectives[rows]
    if len(rows) < 2 or not np.isfinite(objectives).any():
        return rows[:1]
    if objectives.shape[1] == 1:
        return rows[objectives.argmin() :][:1]
    # moocore's choice among equal rows is its own, so keep them all and choose here.
    best = moocore.is_nondominated(objectives, keep_weakly=True)
    rows, objectives = rows[best], objectives[best]
    by_value = np.lexsort(objectives.T)
    first = np.ones(len(rows), dtype=bool)
    first[by_value[1:]] = (objectives[by_value[1:]] != objectives[by_value[:-1]]).any(axis=1)
    return np.asarray(rows[first])


def ranks(objectives: Floats, violation: Floats | None = None) -> Indices:
    """Each row's front, from 0. Infeasible rows follow all feasible ones, by violation alone."""
    rank = np.zeros(len(objectives), dtype=np.intp)
    violation = np.zeros(len(objectives)) if violation is None else violation
    feasible = violation <= 0
    if objectives.shape[1] == 1:
        rank[feasible] = np.unique(objectives[feasible, 0], return_inverse=True)[1]
    elif feasible.any():
        rank[feasible] = moocore.pareto_rank(objectives[feasible])
    if not feasible.all():
        after = rank[feasible].max(initial=-1) + 1
        rank[~feasible] = after + np.unique(violation[~feasible], return_inverse=True)[1]
    return rank


def scaled(objectives: Floats, reference: Floats | None = None) -> Floats:
    """Objectives mapped so that those of `reference`, by default their own, span 0 to 1.

    An objective that does not vary in `reference` is only shifted. Failed rows stay infinite.
    """
    reference = objectives if reference is None else reference
    reference = reference[np.isfinite(reference).all(axis=1)]
    if not len(reference):
        return objectives
    least, span = reference.min(axis=0), np.ptp(reference, axis=0)
    result: Floats = (objectives - least) / np.where(span > 0, span, 1.0)
    return result


def spaced(objectives: Floats, logarithmic: Sequence[bool]) -> Floats:
    """With the logarithmic columns as their asinh: a logarithm that also takes 0 and less."""
    if not any(logarithmic):
        return objectives
    return np.where(logarithmic, np.arcsinh(objectives), objectives)


def crowding(objectives: Floats, rank: Indices | None = None) -> Floats:
    """The crowding distance (Deb et al., doi:10.1109/4235.996017), within each rank if given."""
    distance = np.zeros(len(objectives))
    if not len(objectives):
        return distance
    rank = np.zeros(len(objectives), dtype=np.intp) if rank is None else rank
    sizes = np.bincount(rank)
    sizes = sizes[sizes > 0]
    last = np.cumsum(sizes) - 1
    first = last - sizes + 1
    for column in np.where(np.isfinite(objectives), objectives, 0.0).T:
        rows = np.lexsort((column, rank))
        values = column[rows]
        span = np.repeat(values[last] - values[first], sizes)
        gaps = np.zeros(len(rows))
        gaps[1:-1] = values[2:] - values[:-2]
        gaps[first] = gaps[last] = np.inf
        gaps /= np.where(span > 0, span, 1.0)
        distance[rows] += gaps
    return distance


def order(objectives: Floats, violation: Floats | None = None) -> Indices:
    """The rows, best first: by front, and within a front the least crowded first."""
    rank = ranks(objectives, violation)
    return np.lexsort((-crowding(objectives, rank), rank))


def worthwhile(objectives: Floats) -> Indices:
    """The rows of a front, less those that gain next to nothing in one objective and lose much in
    another. Such rows are nearly dominated, and would stretch any scale."""
    rows = np.arange(len(objectives))
    for _ in range(2):  # the rows that go were part of the first scale
        points = scaled(objectives[rows])
        rows = rows[nondominated(points + _STEEPEST * points.sum(axis=1, keepdims=True))]
    return rows


def thin(
    objectives: Floats, size: int, keep: Indices | None = None, *, by_volume: bool = True
) -> Indices:
    """At most `size` evenly spread rows of a front, in their order.

    The rows in `keep` come first, then each objective's best. With three or more objectives and
    `by_volume`, a little evenness is given up for hypervolume.
    """
    if len(objectives) <= size:
        return np.arange(len(objectives))
    ends = [np.lexsort((scaled(objectives).sum(axis=1), column))[0] for column in objectives.T]
    fixed = np.array(list(dict.fromkeys([*(() if keep is None else keep), *ends]))[:size])
    good = worthwhile(objectives)
    good = good if len(good) >= size else np.arange(len(objectives))
    rows = np.union1d(good, fixed)
    points = scaled(objectives[rows], objectives[good])
    first = np.searchsorted(rows, fixed).tolist()
    if objectives.shape[1] == 2:
        even = thinning.along_curve(points, size).tolist()
        for row in first:  # each takes the place of the nearest
            del even[int(np.hypot(*(points[even] - points[row]).T).argmin())]
    else:
        even = thinning.over_surface(points, size, first, by_volume).tolist()
    return np.sort(rows[farthest(points, size, first + even)])
