"""One run of CMA-ES, from a start until it has nothing more to gain."""

from collections import deque
from collections.abc import Iterator

import numpy as np

from gridfront.algorithms.cma_es.cube import Cube
from gridfront.algorithms.cma_es.gaussian import Gaussian
from gridfront.algorithms.cma_es.recall import Recall
from gridfront.sdk import Fault, Floats, Indices, Population, Search, Task

LARGEST_POPULATION = 1000
WIDE, _FROM_A_START = 0.2, 0.02
_MOST_VARIABLES = 200


def too_many(task: Task, name: str) -> Iterator[Fault]:
    """A generation's time grows with the cube of the variables."""
    if (count := len(task.space.free)) > _MOST_VARIABLES:
        reason = f"takes at most {_MOST_VARIABLES} variables; the problem has {count:,}"
        yield Fault("search.algorithm", f"is {name!r}, which {reason}")


def usual_size(search: Search) -> int:
    return 4 + int(3 * np.log(max(len(search.space.free), 1)))


def first_mean(recall: Recall) -> Floats:
    """The best starting design or, without any, a random one near the middle. It is scored."""
    search, space = recall.search, recall.search.space
    start: Floats = search.initial(1)[0]
    if not len(search.starting_designs):
        start = (start + space.lower + space.upper) / 3
    recall.evaluate(space.snap(start[None]))
    return start


def fresh_mean(search: Search) -> Floats:
    """A random design. It is scored, so that even a used-up space comes to the end of a budget."""
    return np.asarray(search.evaluate(search.space.sample(1, search.rng)).designs[0])


def first_sigma(search: Search) -> float:
    """A wide first generation would forget a starting design at once."""
    return _FROM_A_START if len(search.starting_designs) else WIDE


class Descent:
    """It is over once its values agree to the relative `tolerance`, or stop improving."""

    def __init__(
        self, recall: Recall, start: Floats, sigma: float, size: int, tolerance: float = 1e-12
    ) -> None:
        self._search = search = recall.search
        self._cube, self._score = Cube(search.space), recall.evaluate
        size, n = min(size, LARGEST_POPULATION), len(search.space.free)
        self._gaussian = Gaussian(self._cube.point(start), sigma, size, self._cube.floor(size))
        self._record = _Record(10 + 30 * n // size, 120 + 30 * n // size, tolerance)
        self.is_over = False
        self.is_at_limits = False
        """Whether its last generations held infeasible designs."""

    def run(self, until: float = np.inf) -> None:
        """Until it is over, or the search's progress reaches `until`."""
        gaussian, cube, last_breach = self._gaussian, self._cube, -np.inf
        while not self.is_over and self._search.progress < until:
            points = gaussian.sample(self._search.rng)
            inside, distances = cube.inside(points, gaussian.covariance)
            found = self._score(cube.designs(inside, gaussian.covariance))
            ranked = np.lexsort((distances, found.objectives[:, 0], found.violation))
            # A point loses a place for each that lay less far outside the bounds, after Sakamoto
            # and Akimoto, doi:10.1162/evco_a_00310.
            places = ranked.argsort() + np.sort(distances).searchsorted(distances)
            gaussian.learn(points[places.argsort(kind="stable")])

            if found.violation[ranked[-1]] > 0:
                last_breach = gaussian.generation
            self.is_at_limits = gaussian.generation - last_breach < 10
            self._record.add(found, ranked)
            self.is_over = self._record.is_settled() or gaussian.is_degenerate


class _Record:
    """Each generation's best and median, as violation and then value."""

    def __init__(self, short: int, long: int, tolerance: float) -> None:
        self._short, self._long, self._tolerance = short, long, tolerance
        self._best: deque[tuple[float, float]] = deque(maxlen=long)
        self._middle: deque[tuple[float, float]] = deque(maxlen=long)
        self._count = self._ties = 0

    def add(self, found: Population, ranked: Indices) -> None:
        for own, row in ((self._best, ranked[0]), (self._middle, ranked[len(ranked) // 2])):
            own.append((float(found.violation[row]), float(found.objectives[row, 0])))
        self._count += 1
        self._ties = self._ties + 1 if self._best[-1] == self._middle[-1] else 0

    def is_settled(self) -> bool:
        if self._ties >= self._short:
            return True
        if self._count < self._short or self._count % 5:
            return False
        best, middle = list(self._best), list(self._middle)
        least, most = min(best[-self._short :]), max(best[-self._short :])
        part = 0 if most[0] > 0 else 1
        if most[part] - least[part] <= self._tolerance * abs(least[part]):
            return True
        third = self._long // 3
        return self._count >= self._long and all(
            sorted(own[-third:])[third // 2] >= sorted(own[:third])[third // 2]
            for own in (best, middle)
        )
