"""A front as many single-objective subproblems, one for each direction from its ideal point."""

import functools

import numpy as np

from gridfront.algorithms.ensemble.replacement import AUGMENT, replace_members
from gridfront.sdk import Floats, Indices, Population, pareto

# Directions start below the ideal point, so that the front's ends keep being pushed outward. The
# margin is wide at first, while the ideal is still a guess.
_FIRST_MARGIN, _LAST_MARGIN = 0.1, 0.02
# The scale never falls below this share of the members' range. One good corner would else collapse
# it.
_LEAST_SCALE = 0.3
_NEIGHBOURS, _LEAST_NEIGHBOURS = 0.05, 12
_FAR_MATING = 0.05
_ELITE = 1 / 8


class Subproblems:
    """Each has one member. With one objective they are all alike, and form a plain population.

    A violation up to `tolerance` counts as none.
    """

    def __init__(self, first: Population, rng: np.random.Generator) -> None:
        self.members, self.tolerance, self._rng = first, 0.0, rng
        self._objectives = first.objectives.shape[1]
        self._ideal, self._scale = np.zeros(self._objectives), np.ones(self._objectives)
        self._ideal_holds, self._margin = False, _FIRST_MARGIN
        self._aim(even_directions(len(first), self._objectives))

    def rescale(self, progress: float) -> None:
        """Objectives are measured from the best values, in units of the present front's extent."""
        self._margin = _LAST_MARGIN + _FIRST_MARGIN * (1 - progress) ** 2
        scored = self.members[np.isfinite(self.members.violation)]
        if not len(scored):
            return
        front = scored.objectives[pareto.nondominated(scored.objectives, self._breach(scored))]
        self._ideal = np.minimum(front.min(axis=0), self._ideal if self._ideal_holds else np.inf)
        self._ideal_holds = self.tolerance == 0 and scored.violation.min() == 0
        extent = front[pareto.worthwhile(front)].max(axis=0) - self._ideal
        scale = np.maximum(extent, _LEAST_SCALE * (scored.objectives.max(axis=0) - self._ideal))
        self._scale = np.where(scale > 0, scale, self._scale)

    def mates(self, count: int) -> tuple[Indices, Indices]:
        """Parents in turn, and three neighbours for each. With one objective the first is elite."""
        rng, size = self._rng, len(self.members)
        parents = rng.permutation(size).take(np.arange(count), mode="wrap")
        if self._objectives == 1:
            mates = rng.integers(size, size=(3, count))
            best = np.lexsort((self.members.objectives[:, 0], self._breach(self.members)))
            mates[0] = best[(mates[0] * _ELITE).astype(np.intp)]
            return parents, mates
        close = min(size, max(_LEAST_NEIGHBOURS, round(_NEIGHBOURS * size)))
        reach = np.where(rng.random(count) < _FAR_MATING, size, close)
        return parents, self._near[parents, (rng.random((3, count)) * reach).astype(np.intp)]

    def offer(self, children: Population, parents: Indices) -> Floats:
        """Let the children take the places that they win. Returns each one's relative gain."""
        members, breach = self.members, self._breach(children)
        if self._ideal_holds:
            least = children.objectives.T.compress(breach == 0, axis=1).min(axis=1, initial=np.inf)
            self._ideal = np.minimum(self._ideal, least)
        winners, gains = replace_members(
            self._points(members), self._breach(members), self._points(children), breach,
            parents, self._units, self._weights, self._near,
        )  # fmt: skip
        won = np.flatnonzero(winners >= 0)
        members.put(won, children[winners[won]])
        return gains

    def shrink(self, size: int) -> None:
        """Keep the best members. It suits one objective."""
        best = np.lexsort((self.members.objectives[:, 0], self._breach(self.members)))[:size]
        self.members = self.members[best]
        self._aim(np.ones((len(best), 1)))

    def follow(self, front: Population, size: int) -> None:
        """Aim at evenly spread designs of a front, whatever its shape and gaps."""
        front = front[pareto.thin(front.objectives, size, by_volume=False)]
        through = np.maximum(self._points(front), 1e-6)
        through /= through.sum(axis=1, keepdims=True)
        pool = np.vstack([through, even_directions(size, self._objectives)])
        self._aim(pool[pareto.farthest(pool, size, range(len(front)))])
        rivals = self.members + front
        rivals = rivals[self._breach(rivals) == 0]
        points = self._points(rivals)
        values = (points * self._weights[:, None]).max(axis=2) + AUGMENT * points.sum(axis=1)
        self.members = rivals[values.argmin(axis=1)]

    def _aim(self, directions: Floats) -> None:
        self._units = np.ascontiguousarray(directions.T / np.linalg.norm(directions, axis=1))
        weights = 1 / np.maximum(directions, 1e-6)
        self._weights = weights / weights.sum(axis=1, keepdims=True)
        distances = sum((column[:, None] - column) ** 2 for column in directions.T)
        self._near = np.argsort(distances - np.eye(len(directions)), axis=1, kind="stable")

    def _points(self, population: Population) -> Floats:
        with np.errstate(over="ignore"):  # a model may give the largest float as a penalty
            points = (population.objectives - self._ideal) / self._scale + self._margin
        return np.ascontiguousarray(points)

    def _breach(self, population: Population) -> Floats:
        if not self.tolerance:
            return np.ascontiguousarray(population.violation)
        return np.maximum(population.violation - self.tolerance, 0.0)


@functools.lru_cache(maxsize=16)
def even_directions(count: int, objectives: int) -> Floats:
    """Points spread over the simplex, its corners and edges included."""
    if objectives <= 2:
        first = np.linspace(0, 1, count) if objectives == 2 else np.ones(count)
        return np.column_stack([first, 1 - first])[:, :objectives]
    drawn = np.random.default_rng(0).dirichlet(np.full(objectives, 0.7), 8 * count)
    drawn[drawn < 0.06 / objectives] = 0
    pool = np.vstack([np.eye(objectives), drawn / drawn.sum(axis=1, keepdims=True)])
    return np.asarray(pool[pareto.farthest(pool, count, range(objectives))])
