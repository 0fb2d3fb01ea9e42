"""Picks a few evenly spread rows of a front. Points come scaled from 0 to 1."""

from collections.abc import Iterable

import numpy as np

from gridfront.sdk import volume
from gridfront.sdk.arrays import Floats, Indices

_CANDIDATES_A_ROW = 12
_MOST_PAIRS = 5_000_000
_ROUNDS = 12
_OVERLAP = 2


def along_curve(points: Floats, size: int) -> Indices:
    """Rows of a front of two objectives, at equal distances along it. A gap counts as one."""
    rows = np.argsort(points[:, 0], kind="stable")
    lengths = np.hypot(*np.diff(points[rows], axis=0).T)
    spacing = np.inf
    for _ in range(_ROUNDS):
        spacing = np.minimum(lengths, spacing).sum() / max(size - 1, 1)
    along = np.append(0, np.minimum(lengths, spacing).cumsum())
    return rows[np.searchsorted((along[1:] + along[:-1]) / 2, np.linspace(0, along[-1], size))]


def over_surface(points: Floats, size: int, fixed: list[int], by_volume: bool) -> Indices:
    """A row from each of `size` equal patches of a front: the one that adds most hypervolume, or
    else the middle.

    The patches come from Lloyd's method, on an even sample of the front.
    """
    if size**2 * _CANDIDATES_A_ROW > _MOST_PAIRS:
        return farthest(points, size, fixed)
    rows = farthest(points, min(len(points), size * _CANDIDATES_A_ROW), fixed)
    sample, centres = points[rows], points[rows[:size]]
    for _ in range(_ROUNDS):
        patch = _squared_distances(sample, centres).argmin(axis=1)
        members = np.bincount(patch, minlength=size)
        moves = (members > 0) & (np.arange(size) >= len(fixed))
        sums = np.column_stack([np.bincount(patch, column, size) for column in sample.T])
        centres[moves] = sums[moves] / members[moves, None]
    middles = rows[_squared_distances(sample, centres).argmin(axis=0)]
    if not by_volume or points.shape[1] > volume.MOST_OBJECTIVES:
        return np.asarray(middles)
    return volume.best_nearby(points, middles, _patches(points, points[middles]), len(fixed))


def _patches(points: Floats, middles: Floats) -> list[Indices]:
    """For each middle, the rows that are nearest to it, or nearly so."""
    inside = []
    for block in np.array_split(points, 1 + len(points) * len(middles) // _MOST_PAIRS):
        distances = _squared_distances(block, middles)
        inside.append(distances <= _OVERLAP**2 * distances.min(axis=1, keepdims=True))
    return [np.flatnonzero(column) for column in np.concatenate(inside).T]


def farthest(points: Floats, size: int, first: Iterable[int]) -> Indices:
    """The rows in `first`, then always the one that is farthest from all taken so far."""
    taken, columns = list(dict.fromkeys(first))[:size], np.ascontiguousarray(points.T)
    distance = np.full(len(points), np.inf)
    for count in range(size):
        if count == len(taken):
            taken.append(int(distance.argmax()))
        to_new = sum((column - column[taken[count]]) ** 2 for column in columns)
        np.minimum(distance, to_new, out=distance)
        distance[taken[count]] = -1.0
    return np.array(taken, dtype=np.intp)


def _squared_distances(first: Floats, second: Floats) -> Floats:
    return np.asarray(sum((a[:, None] - b) ** 2 for a, b in zip(first.T, second.T, strict=True)))
