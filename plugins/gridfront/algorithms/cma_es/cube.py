"""Between the unbounded points of a Gaussian and the designs of a space."""

import numpy as np

from gridfront.sdk import Floats, Space

_PASSES = 4
# Marty et al., doi:10.1007/978-3-031-70068-2_18: with less, an integer would stop changing.
_LEAST_DEVIATION = 0.2


class Cube:
    """Each free variable spans 0 to 1.

    When a coordinate is rounded or put on a bound, the others move with it as far as the covariance
    ties them to it. Moving it alone would leave a narrow valley that runs across the axes.
    """

    def __init__(self, space: Space) -> None:
        self._space, free = space, space.free
        self._whole = np.flatnonzero(space.discrete[free])
        self._lower, self._span = space.lower[free], (space.upper - space.lower)[free]
        self._margin = 0.499 * space.discrete[free] / self._span

    def floor(self, size: int) -> Floats:
        """The least standard deviations, for a population of `size`."""
        steps = min(_LEAST_DEVIATION, 0.3 * size / len(self._span))
        return np.asarray(2 * self._margin * steps)

    def point(self, design: Floats) -> Floats:
        return np.asarray((design[self._space.free] - self._lower) / self._span)

    def inside(self, points: Floats, covariance: Floats) -> tuple[Floats, Floats]:
        """Points within the bounds, and the squared Mahalanobis distances that they moved."""
        moved, distances = points.copy(), np.zeros(len(points))
        held = np.zeros(points.shape, dtype=bool)
        for _ in range(_PASSES):
            bounded = moved.clip(-self._margin, 1 + self._margin)
            if not (over := bounded != moved).any():
                break
            held |= over
            rows, columns = np.flatnonzero(over.any(axis=1)), np.flatnonzero(held.any(axis=0))
            mask = held[np.ix_(rows, columns)]
            gaps = (bounded - points)[np.ix_(rows, columns)] * mask
            ties = covariance[np.ix_(columns, columns)]
            systems = np.where(mask[:, None] & mask[:, :, None], ties, np.eye(len(columns)))
            pulls = np.linalg.solve(systems, gaps[..., None])[..., 0]
            shifted = points[rows] + pulls @ covariance[columns]
            moved[rows] = np.where(held[rows], bounded[rows], shifted)
            distances[rows] = (pulls * gaps).sum(axis=1)
        return moved, distances

    def designs(self, points: Floats, covariance: Floats) -> Floats:
        if len(whole := self._whole):
            points, ties = points.copy(), covariance[whole]
            for row, j in enumerate(whole):
                steps = points[:, j] * self._span[j]
                gap = np.rint(steps).clip(0, self._span[j]) / self._span[j] - points[:, j]
                along = ties[row] / max(ties[row, j], 1e-300)
                points += gap[:, None] * along
                ties = ties - ties[:, j, None] * along
        designs = np.tile(self._space.lower, (len(points), 1))
        designs[:, self._space.free] += self._span * points
        return self._space.snap(designs)
