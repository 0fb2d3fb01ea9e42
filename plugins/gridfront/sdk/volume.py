"""The hypervolume along rays, which makes a point's share of it cheap to find.

Rays leave the corner that is 1.1 in every scaled objective. The volume is the mean, over the rays,
of the farthest reach to the power of the number of objectives (Deng and Zhang,
doi:10.1109/TEVC.2019.2895108).
"""

import functools

import numpy as np
from numpy.typing import NDArray

from gridfront.sdk.arrays import Floats, Indices

Singles = NDArray[np.float32]
CORNER = 1.1
MOST_OBJECTIVES = 10
"""With more, patches overlap so far that a choice takes seconds, and at last volumes overflow."""
_RAYS, _ROUNDS, _MOST_RIVALS = 8192, 2, 300


@functools.lru_cache(maxsize=8)
def rays(count: int, objectives: int) -> Singles:
    """Evenly spread rays as 1 over their coordinates, a column each. They end on the simplex."""
    root = 2.0
    for _ in range(30):
        root = (1 + root) ** (1 / objectives)
    cube = (0.5 + np.arange(1, count + 1)[:, None] / root ** np.arange(1, objectives)) % 1
    ends, left = np.empty((objectives, count)), np.ones(count)
    for k, column in enumerate(cube.T):
        ends[k] = left * (1 - column ** (1 / (objectives - 1 - k)))
        left = left - ends[k]
    ends[-1] = left
    return (1 / np.maximum(ends, 1e-9)).astype(np.float32)


def reaches(points: Floats, inverse: Singles) -> Singles:
    """For each point and ray, the volume that the point holds along the ray."""
    room = np.maximum(CORNER - points, 0).astype(np.float32)
    length = room[:, :1] * inverse[0]
    for k in range(1, len(inverse)):
        np.minimum(length, room[:, k, None] * inverse[k], out=length)
    held: Singles = length.copy()
    for _ in range(1, len(inverse)):
        held *= length
    return held


def best_nearby(points: Floats, rows: Indices, patches: list[Indices], fixed: int) -> Indices:
    """Each of `rows` but the first `fixed` gives way to the point of its patch that adds most."""
    inverse, rows = rays(_RAYS, points.shape[1]), rows.copy()
    held = reaches(points[rows], inverse)
    farthest = held.max(axis=0)
    for place in [*range(fixed, len(rows))] * _ROUNDS:
        rivals = patches[place]
        rivals = np.append(rows[place], rivals[:: 1 + len(rivals) // _MOST_RIVALS])
        led, others = np.flatnonzero(held[place] >= farthest), farthest
        held[place] = 0
        others[led] = held[:, led].max(axis=0)
        open_ = reaches(points[rivals].min(axis=0, keepdims=True), inverse)[0] > others
        totals = np.maximum(reaches(points[rivals], inverse[:, open_]), others[open_]).sum(axis=1)
        rows[place] = rivals[totals.argmax()]
        held[place] = reaches(points[rows[place], None], inverse)
        farthest = np.maximum(others, held[place])
    return rows
