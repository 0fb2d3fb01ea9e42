"""The ensemble's last stage for three or more objectives: each child takes the place of the member
that adds least hypervolume, as in SMS-EMOA (Beume et al., doi:10.1016/j.ejor.2006.08.008)."""

import numpy as np

from gridfront.sdk import Floats, Indices, Population, kernel, pareto, volume
from gridfront.sdk.volume import Singles

_USEFUL = 0.7
_LARGEST_VOLUME = 1e30  # sums of these still fit single precision
_RAYS, _NEIGHBOURS, _FAR_MATING = 4096, 8, 0.1


class Contributors:
    """Feasible designs, at first from the front found. Its extent is their scale."""

    def __init__(self, front: Population, size: int, rng: np.random.Generator) -> None:
        self._rng = rng
        good = front.objectives[pareto.worthwhile(front.objectives)]
        self._ideal, extent = good.min(axis=0), np.ptp(good, axis=0)
        self._scale = np.where(extent > 0, extent, 1.0)
        self.members = front[pareto.thin(front.objectives, size)]
        self._rays = volume.rays(_RAYS, front.objectives.shape[1])
        self._held = volume.reaches(self._points(self.members), self._rays)
        self._leaders, self._tops = np.zeros((2, _RAYS), np.intp), np.zeros((2, _RAYS), np.float32)
        _rank(self._held, self._leaders, self._tops, np.arange(_RAYS))

    @classmethod
    def of(cls, front: Population, size: int, rng: np.random.Generator) -> "Contributors | None":
        """None while the front is small, or so ragged that many of its designs add no volume, or if
        it has too many objectives."""
        if len(front) < size or front.objectives.shape[1] > volume.MOST_OBJECTIVES:
            return None
        pool = cls(front, size, rng)
        return pool if len(np.unique(pool._leaders[0])) >= _USEFUL * size else None

    def mates(self, count: int) -> tuple[Indices, Indices]:
        """Parents in turn, and three neighbours for each."""
        rng, size, points = self._rng, len(self.members), self._points(self.members)
        parents = np.resize(rng.permutation(size), count)
        distances = sum((column[parents, None] - column) ** 2 for column in points.T)
        reach = np.where(rng.random(count) < _FAR_MATING, size, min(size, _NEIGHBOURS))
        places = (rng.random((3, count)) * reach).astype(np.intp)
        return parents, np.argsort(distances, axis=1, kind="stable")[np.arange(count), places]

    def offer(self, children: Population, parents: Indices) -> Floats:
        """Let the children take the places that they win. Returns the volume that each adds."""
        # A child far beyond the front counts as nearer, until the next stage takes a new scale.
        most = _LARGEST_VOLUME ** (1 / len(self._rays)) / len(self._rays)
        room = (volume.CORNER - self._points(children)).clip(0, most).astype(np.float32)
        room[children.violation > 0] = 0
        winners, gains = _admit(room, self._rays, self._held, self._leaders, self._tops)
        won = np.flatnonzero(winners >= 0)
        self.members.put(won, children[winners[won]])
        return gains

    def _points(self, population: Population) -> Floats:
        with np.errstate(over="ignore"):  # a model may give the largest float as a penalty
            return np.asarray((population.objectives - self._ideal) / self._scale)


@kernel()
def _rank(held: Singles, leaders: Indices, tops: Singles, rays: Indices) -> None:
    """Finds the two members that hold most along each of those rays, and how much."""
    for ray in rays:
        tops[0, ray] = tops[1, ray] = -1
        for member in range(len(held)):
            if held[member, ray] > tops[0, ray]:
                tops[1, ray], leaders[1, ray] = tops[0, ray], leaders[0, ray]
                tops[0, ray], leaders[0, ray] = held[member, ray], member
            elif held[member, ray] > tops[1, ray]:
                tops[1, ray], leaders[1, ray] = held[member, ray], member


@kernel()
def _admit(
    room: Singles, rays: Singles, held: Singles, leaders: Indices, tops: Singles
) -> tuple[Indices, Floats]:
    """`room` has each child's distances from the corner. Returns each member's winning child, or
    -1, and each child's gain."""
    size, count = held.shape
    winners, gains, losses = np.full(size, -1), np.zeros(len(room)), np.empty(size)
    own, length = np.empty(count, np.float32), np.empty(count, np.float32)
    first, second, changed = tops[0], tops[1], np.empty(count, np.intp)
    for child in range(len(room)):
        length[:], own[:] = np.inf, 1
        for k in range(len(rays)):
            along, distance = rays[k], room[child, k]
            for ray in range(count):
                length[ray] = min(length[ray], distance * along[ray])
        for _ in range(len(rays)):
            for ray in range(count):
                own[ray] *= length[ray]
        ahead = 0
        for ray in range(count):
            ahead += own[ray] > first[ray]
        if not ahead:
            continue
        gain, losses[:] = 0.0, 0.0
        for ray in range(count):
            if own[ray] > first[ray]:
                gain += own[ray] - first[ray]
            else:
                losses[leaders[0, ray]] += first[ray] - max(second[ray], own[ray])
        least, stale = losses.argmin(), 0
        if gain > losses[least]:
            winners[least], gains[child] = child, (gain - losses[least]) * size / count
            for ray in range(count):
                held[least, ray] = own[ray]
                if own[ray] > second[ray] or least == leaders[0, ray] or least == leaders[1, ray]:
                    changed[stale], stale = ray, stale + 1
            _rank(held, leaders, tops, changed[:stale])
    return winners, gains
