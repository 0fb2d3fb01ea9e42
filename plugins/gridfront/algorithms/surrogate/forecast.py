"""What the scored designs say of the others: a model for each objective, for the violation and
for failures."""

import numpy as np
from scipy.spatial.distance import cdist
from scipy.special import log_ndtr

from gridfront.algorithms.surrogate.features import Features
from gridfront.algorithms.surrogate.improvement import Undominated
from gridfront.algorithms.surrogate.process import Process
from gridfront.sdk import Floats, Indices, Population, pareto

_MOST_POINTS = 160
# A far reference point extends the front's ends, and a near one fills it in. They take turns.
_REACHES = (0.0, 1.0, 0.0, 0.8)


class Forecast:
    def __init__(self, features: Features, objectives: int, close: bool) -> None:
        self._close, self._centre, self._radius = close, np.zeros(1), np.ones(1)
        self._features, self._fits = features, 0
        self._objectives = [Process(features.count) for _ in range(objectives)]
        self._violation = Process(features.count, censored=True)
        self._failure = Process(features.count, censored=True)
        self._limits: list[Process] = []
        self._open: Undominated | None = None

    def fit(self, known: Population) -> None:
        """At least one of the designs must have been scored."""
        front = known[pareto.nondominated(known.objectives, known.violation)]
        every = known.objectives[np.isfinite(known.violation)]
        known = self._close_up(known, front) if self._close else self._overview(known)
        points, scored = self._points(known.designs), np.isfinite(known.violation)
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
            self._open = Undominated(front.objectives, reference, _floors(every))

    def promise(self, designs: Floats) -> Floats:
        """The logarithm of the expected gain times the chance to be feasible (Schonlau et al.,
        doi:10.1214/lnms/1215456182). Until a design is feasible, that chance alone counts."""
        points = self._points(designs)
        promise = self._log_chance(points)
        if self._close:
            promise -= 1e3 * np.maximum(np.abs(points) - 1.2, 0).sum(axis=1)
        if self._open:
            predictions = [process.predict(points) for process in self._objectives]
            gain = self._open.expected_gain(predictions, [p.warp for p in self._objectives])
            # Where no gain is in sight, the least known design is the best.
            promise += np.log(gain + 1e-100 * predictions[0][1])
        return promise

    def believe(self, design: Floats) -> None:
        """Go on as if the design had been scored as predicted."""
        point = self._points(design[None])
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

    def _points(self, designs: Floats) -> Floats:
        return (self._features(designs) - self._centre) / self._radius

    def _overview(self, known: Population) -> Population:
        """As many designs as a fit can afford: the best, the latest, and the rest spread out."""
        if len(known) <= _MOST_POINTS:
            return known
        best = pareto.order(known.objectives, known.violation)[: _MOST_POINTS // 2]
        first = np.union1d(best, np.arange(len(known))[-_MOST_POINTS // 4 :]).tolist()
        return known[np.sort(pareto.farthest(self._features(known.designs), _MOST_POINTS, first))]

    def _close_up(self, known: Population, front: Population) -> Population:
        """The designs nearest to the front. The features are stretched to the box around them."""
        points = self._features(known.designs)
        anchors = front.designs[pareto.thin(front.objectives, _MOST_POINTS // 2)]
        distance = cdist(points, self._features(anchors)).min(axis=1)
        count = min(2 * len(anchors) + neighbours(self._features), _MOST_POINTS)
        rows = np.argsort(np.where(distance > 0, distance, np.isinf(known.violation)), kind="stable")[:count]
        least, most = points[rows].min(axis=0), points[rows].max(axis=0)
        radius = (most - least) / 2
        self._centre, self._radius = least + radius, np.maximum(radius, 0.3 * radius.mean() + 1e-12)
        return known[rows]


def neighbours(features: Features) -> int:
    """How many designs a close-up needs."""
    return 15 + 4 * features.count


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
