"""What the scored designs say of the others: a process for each objective, one for the violation
and one for failures."""

import itertools

import numpy as np
from scipy.spatial.distance import cdist
from scipy.special import log_ndtr

from gridfront.algorithms.surrogate.features import Features
from gridfront.algorithms.surrogate.improvement import Undominated, floors, reference
from gridfront.algorithms.surrogate.process import Process
from gridfront.sdk import Floats, Population, pareto

_MOST_POINTS = 160  # a fit takes their cube in time
# A far reference point extends the front's ends, and a near one fills it in. They take turns.
_REACHES = (1.0, 0.0, 0.8, 0.0)
_CLOSE_REACH = 1.2  # how far a close view is trusted, where its own designs go to 1


class Forecast:
    """Of the whole space or, if `close`, of the front's surroundings in finer detail."""

    def __init__(self, features: Features, objectives: int, close: bool) -> None:
        self._features, self._close, self._reaches = features, close, itertools.cycle(_REACHES)
        self._neighbours = 10 + 2 * features.count
        self._centre, self._radius = np.zeros(features.count), np.ones(features.count)
        self._objectives = [Process(features.count) for _ in range(objectives)]
        self._violation = Process(features.count, censored=True)
        self._failure = Process(features.count, censored=True)
        self._visited = np.empty((0, features.count))
        self._limits: list[Process] = []
        self._open: Undominated | None = None

    def can_zoom(self, known: Population) -> bool:
        """Whether a close view would show more. A front of many designs fills most of a wide one,
        until that has to leave designs out."""
        enough = 1.3 * self._neighbours if len(self._objectives) == 1 else _MOST_POINTS
        return len(known) > enough and bool(np.isfinite(known.violation).any())

    def fit(self, known: Population) -> None:
        front = known[pareto.nondominated(known.objectives, known.violation)]
        seen = self._close_up(known, front) if self._close else self._overview(known)
        points, scored = self._points(seen.designs), np.isfinite(seen.violation)
        self._limits = []
        if seen.violation[scored].any():
            self._violation.fit(points[scored], seen.violation[scored])
            self._limits.append(self._violation)
        if scored.any() and not scored.all():
            self._failure.fit(points, 1.0 * ~scored)
            self._limits.append(self._failure)
        if front.violation[0] == 0:
            for process, values in zip(self._objectives, seen.objectives[scored].T, strict=True):
                process.fit(points[scored], values)
            corner = reference(front.objectives, seen.objectives[scored], next(self._reaches))
            least = floors(known.objectives[np.isfinite(known.violation)])
            self._open = Undominated(front.objectives, corner, least)
        self._visited = points

    def promise(self, designs: Floats) -> Floats:
        """The logarithm of the expected gain times the chance to be feasible. Until a design is
        feasible that chance alone counts, and until one is scored, the distance from the others."""
        points = self._points(designs)
        if not self._open and not self._limits:
            return np.asarray(cdist(points, self._visited).min(axis=1))
        promise = self._log_chance(points)
        if self._close:
            promise -= 1e3 * np.maximum(np.abs(points) - _CLOSE_REACH, 0).sum(axis=1)
        if self._open:
            predictions = [process.predict(points) for process in self._objectives]
            gain = self._open.expected_gain(predictions, [p.warp for p in self._objectives])
            # Where no gain is in sight, the least known design is the best.
            promise += np.log(gain + 1e-100 * predictions[0][1])
        return promise

    def believe(self, design: Floats) -> None:
        """Go on as if the design had been scored as predicted."""
        point = self._points(design[None])
        self._visited = np.vstack([self._visited, point])
        if self._open and self._log_chance(point)[0] > np.log(0.3):
            means = [process.warp.undo(process.predict(point)[0]) for process in self._objectives]
            self._open.add(np.concatenate(means))
        for process in self._limits + (self._objectives if self._open else []):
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
        count = min(2 * len(anchors) + self._neighbours, _MOST_POINTS)
        rows = np.lexsort((known.violation, distance))[:count]
        least, radius = points[rows].min(axis=0), np.ptp(points[rows], axis=0) / 2
        self._centre, self._radius = least + radius, np.maximum(radius, 0.3 * radius.mean() + 1e-12)
        return known[rows]
