"""How good a front is. A front has a row a design and a column an objective, all minimised."""

from typing import Literal

import moocore
import numpy as np
from numpy.typing import ArrayLike

from gridfront.sdk.arrays import Floats

__all__ = [
    "hole_relative_size",
    "hyperarea",
    "hypervolume",
    "igd",
    "reciprocal",
    "spacing",
    "spread",
]


def hypervolume(front: ArrayLike, reference: ArrayLike) -> float:
    """The volume that the front dominates, up to the `reference` point. More is better."""
    points = _matrix(front)
    if points.shape[1] == 1:
        return float(np.maximum(np.asarray(reference) - points, 0).max())
    return float(moocore.hypervolume(points, ref=reference))


def igd(front: ArrayLike, true_front: ArrayLike, form: Literal["mean", "root"] = "mean") -> float:
    """Inverted generational distance: from each true point to the nearest one of the front.

    "mean" is the mean distance, as in the CEC 2009 competition. "root" is the root of the sum of
    squares over the count: Eq. 37 of Zhu et al., doi:10.3390/pr8121581.
    """
    if form not in ("mean", "root"):
        raise ValueError(f"form is {form!r}; expected 'mean' or 'root'")
    distances = _nearest(_matrix(true_front), _matrix(front), norm=2, skip=0)
    return float(distances.mean() if form == "mean" else np.linalg.norm(distances) / len(distances))


# The rest follow section 3.5 of Jiménez-Fernández et al., doi:10.3390/su11010169. That paper takes
# all its figures of the `reciprocal` front. `hyperarea` does so itself; for the others, write
# ``spread(reciprocal(front))``.


def reciprocal(front: ArrayLike) -> Floats:
    """Each objective f, from 0, as 1 / (1 + f): the scale of Jiménez-Fernández et al.

    It depends on the objectives' units, and weighs their small values most.
    """
    points = _matrix(front)
    if points.min() < 0:
        raise ValueError("the hyperarea and the reciprocal front need objectives of 0 or more")
    return 1 / (1 + points)


def hyperarea(front: ArrayLike) -> float:
    """The volume between the origin and 1 / (1 + f), for objectives from 0. More is better."""
    points = reciprocal(front)
    return hypervolume(-points, np.zeros(points.shape[1]))


def spread(front: ArrayLike) -> float:
    """Zitzler's spread: the diagonal of the box around the front. More is better."""
    return float(np.linalg.norm(np.ptp(_matrix(front), axis=0)))


def spacing(front: ArrayLike) -> float:
    """Schott's: the sample deviation of city-block distances to the nearest neighbour. 0 is
    even."""
    points = _matrix(front)
    return (
        float(_nearest(points, points, norm=1, skip=1).std(ddof=1)) if len(points) > 1 else np.nan
    )


def hole_relative_size(front: ArrayLike) -> float:
    """The largest distance to a nearest neighbour, over the mean one. 1 is even."""
    points = _matrix(front)
    distances = _nearest(points, points, norm=2, skip=1)
    return float(distances.max() / distances.mean()) if 0 < distances.max() < np.inf else np.nan


def _matrix(front: ArrayLike) -> Floats:
    points = np.asarray(front, dtype=np.float64)
    if points.ndim != 2 or not points.size or not np.isfinite(points).all():
        raise ValueError("a front needs at least one row, and finite values")
    return points


def _nearest(points: Floats, among: Floats, norm: int, skip: int) -> Floats:
    from scipy.spatial import KDTree

    return np.asarray(KDTree(among).query(points, k=[skip + 1], p=norm)[0]).ravel()
