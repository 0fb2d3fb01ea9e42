"""What the scored designs say of the others: a model for each objective, for the violation and
for failures."""

import numpy as np
from scipy.special import log_ndtr

from gridfront.algorithms.surrogate.features import Features
from gridfront.algorithms.surrogate.improvement import Undominated
from gridfront.algorithms.surrogate.process import Process
from gridfront.sdk import Floats, Indices, Population, pareto

_MOST_POINTS = 160
# A far reference point extends the front's ends, and a near one fills it in. They take turns.
_REACHES = (0.0, 1.0, 0.0, 0.8)


class Forecast:
    def __init__(self, features: Features, objectives: int) -> None:
        self._features, self._fits = features, 0
        self._objectives = [Process(features.count) for _ in range(objectives)]
        self._violation = Process(features.count, censored=True)
        self._failure = Process(features.count, censored=True)
        self._limits: list[Process] = []
        self._open: Undominated | None = None

    def fit(self, known: Population) -> None:
        """At least one of the designs must have been scored."""
        front = known[pareto.nondominated(known.objectives, known.violation)]
        known = known[self._telling(known)]
        points, scored = self._features(known.designs), np.isfinite(known.violation)
        self._limits = []
        if known.violation[scored].any():
            self._violation.fit(points[scored], known.violation[scored])
            self._limits.append(self._violation)
        if not scored.all():
            self._failure.fit(points, 1.0 * ~scored)
            self._limits.append(self._failure)
        if front.violation[0] == 0:
            for process, values in zip(self._objectives, known.objectives[scored].T, strict=True):
                process.fit(points[scored], values)
            self._fits += 1
            reference = _reference(
                front.objectives, known.objectives[scored], _REACHES[self._fits % len(_REACHES)]
            )
            self._open = Undominated(front.objectives, reference, _floors(known.objectives[scored]))

    def promise(self, designs: Floats) -> Floats:
        """The logarithm of the expected gain times the chance to be feasible (Schonlau et al.,
        doi:10.1214/lnms/1215456182). Until a design is feasible, that chance alone counts."""
        points = self._features(designs)
        promise = self._log_chance(points)
        if self._open:
            predictions = [process.predict(points) for process in self._objectives]
            gain = self._open.expected_gain(predictions, [p.warp for p in self._objectives])
            # Where no gain is in sight, the least known design is the best.
            promise += np.log(gain + 1e-100 * predictions[0][1])
        return promise

    def believe(self, design: Floats) -> None:
        """Go on as if the design had been scored as predicted."""
        point = self._features(design[None])
        if self._open:
            if self._log_chance(point)[0] > np.log(0.3):
                self._open.add(
                    np.concatenate([p.warp.undo(p.predict(point)[0]) for p in self._objectives])
                )
            for process in self._objectives:
                process.believe(point)
        for process in self._limits:
            process.believe(point)

    def _log_chance(self, points: Floats) -> Floats:
        chance = np.zeros(len(points))
        for process in self._limits:
            mean, deviation = process.predict(points)
            chance += log_ndtr(-mean / deviation)
        return chance

    def _telling(self, known: Population) -> Indices:
        """As many rows as a fit can afford: the best, the latest, and the rest spread out."""
        rows = np.arange(len(known))
        if len(known) <= _MOST_POINTS:
            return rows
        best = pareto.order(known.objectives, known.violation)[: _MOST_POINTS // 2]
        first = np.union1d(best, rows[-_MOST_POINTS // 4 :]).tolist()
        return np.sort(pareto.farthest(self._features(known.designs), _MOST_POINTS, first))


def _floors(scored: Floats) -> Floats:
    """Each objective's least value, if several designs share it, as they do when no energy goes
    unserved. A smooth model would promise less than that for ever."""
    least = scored.min(axis=0)
    near = least + 1e-9 * np.median(scored - least, axis=0)
    return np.where((scored <= near).sum(axis=0) >= 3, near, -np.inf)


def _reference(front: Floats, scored: Floats, reach: float) -> Floats:
    """The point up to which hypervolume counts: a little beyond the front's worst values, and at
    least at the quantile `reach` of all that were scored."""
    front = front[pareto.worthwhile(front)]
    best, worst = front.min(axis=0), front.max(axis=0)
    # A front of few designs says little of how far the true one goes.
    span = np.maximum(worst - best, np.median(np.abs(scored - best), axis=0) / len(front) ** 2)
    span = np.maximum(np.where(span > 0, span, 1.0), 1e-12 * np.abs(worst))
    return np.asarray(np.maximum(worst + 0.1 * span, np.quantile(scored, reach, axis=0)))
