"""Where on a front to solve next, so that its points lie evenly. Objectives are scaled from 0 to
1."""

from collections.abc import Iterator

import numpy as np

from gridfront.sdk import Floats

# Points nearer than this are one point.
_APART = 1e-4


def even_targets(found: list[Floats], count: int) -> Iterator[Floats]:
    """At most `count` points, each to be pushed onto the front along the diagonal. `found` starts
    with the front's ends, and the caller adds to it."""
    return _along_line(found[0], found[1], count) if len(found[0]) == 2 else _in_gaps(found, count)


def _along_line(first: Floats, last: Floats, count: int) -> Iterator[Floats]:
    """Equal steps, halves first, so that a run that is cut short is still spread out."""
    spans = [(0, count + 1)]
    for low, high in spans:
        if high - low > 1:
            middle = (low + high) // 2
            yield first + middle / (count + 1) * (last - first)
            spans += [(low, middle), (middle, high)]


def _in_gaps(found: list[Floats], count: int) -> Iterator[Floats]:
    """Of the midpoints of all pairs, the farthest from any that was found or tried, seen along the
    diagonal."""
    from scipy.spatial import KDTree

    tried: list[Floats] = []
    for _ in range(count):
        points = np.array(found)
        first, second = np.triu_indices(len(points), 1)
        middles, known = (points[first] + points[second]) / 2, np.array(found + tried)
        flat = [p - p.mean(axis=1, keepdims=True) for p in (known, middles)]
        distance = KDTree(flat[0]).query(flat[1])[0]
        if distance.max() < _APART:
            return
        tried.append(middles[distance.argmax()])
        yield tried[-1]
