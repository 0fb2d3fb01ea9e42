"""The expected gain in hypervolume (Emmerich et al., doi:10.1109/TEVC.2005.859463), as a sum over
boxes (Couckuyt et al., doi:10.1007/s10898-013-0118-2). For one objective it is the expected
improvement."""

from collections.abc import Callable

import numpy as np
from scipy.special import ndtr

from gridfront.sdk import Floats, pareto

_MOST_BOXES = 600
_BELOW_FLOOR = 0.003


class Undominated:
    """What a front leaves undominated below a reference point, as boxes that do not overlap.

    With many objectives there are too many, and the smallest are left out. A gain below an
    objective's floor counts for little.
    """

    def __init__(self, front: Floats, reference: Floats, floors: Floats) -> None:
        self._floors = floors
        self._lower, self._upper = np.full((1, len(reference)), -np.inf), reference[None].copy()
        best = front.min(axis=0)
        self._span = reference - best
        self._corner = best - 0.1 * self._span
        for point in front[np.argsort(front[:, 0], kind="stable")]:
            self.add(point)

    def add(self, point: Floats) -> None:
        """Cut away what the point dominates."""
        hit = (point < self._upper).all(axis=1)
        lower, upper = self._lower[hit], self._upper[hit]
        lowers, uppers = [self._lower[~hit]], [self._upper[~hit]]
        for k, value in enumerate(point):
            below = lower[:, k] < value
            lowers.append(lower[below])
            uppers.append(upper[below])
            uppers[-1][:, k] = lower[below, k] = value
        lower, upper = np.concatenate(lowers), np.concatenate(uppers)
        if len(lower) > _MOST_BOXES:
            volume = ((upper - np.maximum(lower, self._corner)) / self._span).prod(axis=1)
            kept = np.argsort(-volume, kind="stable")[:_MOST_BOXES]
            lower, upper = lower[kept], upper[kept]
        self._lower, self._upper = lower, upper

    def expected_gain(
        self, predictions: list[tuple[Floats, Floats]], warps: list[Callable[[Floats], Floats]]
    ) -> Floats:
        """Each objective is normal, with a mean and a deviation a design, after its warp."""
        gain = np.ones((len(self._lower), len(predictions[0][0])))
        for k, ((mean, deviation), warp) in enumerate(zip(predictions, warps, strict=True)):
            levels = np.unique(
                np.r_[self._lower[:, k], self._upper[:, k], self._floors[k], -np.inf]
            )
            lower, upper = np.searchsorted(levels, [self._lower[:, k], self._upper[:, k]])
            warped = warp(levels)
            z = (warped[1:, None] - mean) / deviation
            # How far the objective is expected to fall below each level: first on the warped
            # scale, and then on its own, with the warp taken as straight between levels.
            short = np.zeros((len(levels), len(mean)))
            short[1:] = deviation * (z * ndtr(z) + np.exp(-z * z / 2) / np.sqrt(2 * np.pi))
            levels[0] = levels[1] - 0.01 * self._span[k]
            warped[0] = warp(levels[:1])[0]
            rises = np.diff(warped)
            slopes = np.diff(levels) / self._span[k] / np.where(rises > 0, rises, np.inf)
            slopes[levels[1:] <= self._floors[k]] *= _BELOW_FLOOR
            short[1:] = np.cumsum(np.diff(short, axis=0).clip(0) * slopes[:, None], axis=0)
            gain *= short[upper] - short[lower]
        return np.asarray(gain.sum(axis=0))


def reference(front: Floats, scored: Floats, reach: float) -> Floats:
    """The point up to which hypervolume counts: a little beyond the front's worst values, and at
    least at the quantile `reach` of all that were scored."""
    front = front[pareto.worthwhile(front)]
    best, worst = front.min(axis=0), front.max(axis=0)
    # A front of few designs says little of how far the true one goes.
    span = np.maximum(worst - best, np.median(np.abs(scored - best), axis=0) / len(front) ** 2)
    span = np.maximum(np.where(span > 0, span, 1.0), 1e-12 * np.abs(worst))
    return np.asarray(np.maximum(worst + 0.1 * span, np.quantile(scored, reach, axis=0)))


def floors(scored: Floats) -> Floats:
    """Each objective's least value if several designs share it, as they do when no energy goes
    unserved, and else minus infinity. A smooth model would promise less than that for ever."""
    least = scored.min(axis=0)
    near = least + 1e-9 * np.median(scored - least, axis=0)
    return np.where((scored <= near).sum(axis=0) >= 3, near, -np.inf)
