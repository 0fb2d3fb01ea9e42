"""For dear models: Gaussian processes of the scores so far say which designs to score next.

It is the efficient global optimization of Jones et al. (doi:10.1023/A:1008306431147), with the
expected gain in hypervolume of Emmerich et al. (doi:10.1109/TEVC.2005.859463), the chance of
feasibility of Schonlau et al. (doi:10.1214/lnms/1215456182), and batches by the "kriging believer"
of Ginsbourger et al. (doi:10.1007/978-3-642-10701-6_6).
"""

from typing import TYPE_CHECKING, Annotated

import numpy as np
from pydantic import Field

from gridfront.algorithms.surrogate.breeding import latin_hypercube, offspring
from gridfront.algorithms.surrogate.features import Features
from gridfront.algorithms.surrogate.ledger import Ledger
from gridfront.sdk import Algorithm, Floats, Parameters, Search, Task, Whole, pareto

if TYPE_CHECKING:
    from gridfront.algorithms.surrogate.forecast import Forecast

_MOST_FEATURES = 100
_EVERY = 2
_PARENTS, _CANDIDATES, _ELITE, _GENERATIONS = 60, 150, 30, 12


class Options(Parameters):
    batch: Annotated[Whole, Field(ge=1, le=200)] | None = None
    """How many designs are scored at once. By default 2 at first, and one more for every 20 that
    are scored."""
    guided: Annotated[Whole, Field(ge=0, le=5000)] = 500
    """How many designs the models choose. A plain evolution spends the rest of the budget."""


def surrogate(search: Search, options: Options) -> None:
    from gridfront.algorithms.surrogate.forecast import Forecast, neighbours  # late, since it loads SciPy

    space, rng = search.space, search.rng
    ledger, features = Ledger(search), Features(space)

    # Score the starting designs, and a spread over the space.
    if len(starts := ledger.unseen(space.snap(search.starting_designs))):
        ledger.score(starts)
    count = _first_count(search.task, len(ledger.known))
    if len(first := ledger.filled(latin_hypercube(space, count, rng), count)):
        ledger.score(first)

    # Fit the models, and score the batch of which they expect most.
    guided = options.guided if 0 < features.count <= _MOST_FEATURES else 0
    views = [Forecast(features, len(search.task.objectives), c) for c in (False, True)] if guided else []
    chosen = turn = 0
    while chosen < guided:
        turn += 1
        forecast = views[turn % _EVERY == 0 and len(ledger.known) > 1.3 * neighbours(features)]
        size = min(options.batch or 2 + (count + chosen) // 20, guided - chosen)
        if np.isfinite(ledger.known.violation).any():
            forecast.fit(ledger.known)
            batch = _most_promising(search, ledger, forecast, size)
        else:
            batch = ledger.filled(space.sample(size, rng), size)
        if not len(batch):
            return
        ledger.score(batch)
        chosen += len(batch)

    # Past that, a model would cost more than it saves: breed from the best.
    size = options.batch or _PARENTS
    while True:
        known = ledger.known
        ledger.known = known[pareto.order(known.objectives, known.violation)[:_PARENTS]]
        parents = ledger.known.designs
        batch = ledger.filled(offspring(space, parents, parents, 2 * size, rng), size)[:size]
        if not len(batch):
            return
        ledger.score(batch)


def _most_promising(search: Search, ledger: Ledger, forecast: "Forecast", size: int) -> Floats:
    """Evolve candidates on the models, take the best, believe its prediction, and so on."""
    space, rng, known = search.space, search.rng, ledger.known
    best = known.designs[pareto.order(known.objectives, known.violation)[:_PARENTS]]
    batch = elite = best[:0]
    while len(batch) < size and (not len(batch) or search.seconds_left != 0):
        fresh = [
            offspring(space, best, best, _CANDIDATES, rng),
            space.sample(_CANDIDATES // 4, rng),
        ]
        pool = ledger.filled(np.vstack([batch, elite, *fresh]), len(batch) + 1)[len(batch) :]
        if not len(pool):
            break
        promise = forecast.promise(pool)
        for _ in range(max(_GENERATIONS // size, 1)):
            rows = np.argsort(-promise, kind="stable")[:_ELITE]
            pool, promise = pool[rows], promise[rows]
            children = offspring(space, pool, np.vstack([pool, best[:10]]), _CANDIDATES, rng)
            children = ledger.unseen(np.vstack([batch, pool, children]))[len(batch) + len(pool) :]
            if len(children):
                pool = np.vstack([pool, children])
                promise = np.append(promise, forecast.promise(children))
        elite = pool[np.argsort(-promise, kind="stable")[:_ELITE]]
        batch = np.vstack([batch, elite[:1]])
        forecast.believe(elite[0])
    return batch


def _first_count(task: Task, known: int) -> int:
    """Starting designs may all lie together, so they stand in for only half of the spread."""
    count = min(2 * len(task.space.free) + 4, max((task.evaluations or 150) // 3, 2), 50)
    return max(count - known, count // 2)


def suits(task: Task) -> bool:
    """Whether this search is likely to do better than `ensemble` with the task's budget."""
    space, budget = task.space, task.evaluations
    if budget is None or any(
        space.variables[j].nodes or space.variables[j].pool for j in space.free
    ):
        return False
    return 0 < len(space.free) <= 20 and len(space.free) + 5 <= budget <= 300


def _warm_up() -> None:
    import gridfront.algorithms.surrogate.forecast  # noqa: F401


ALGORITHM = Algorithm(
    "surrogate",
    surrogate,
    Options,
    "Gaussian processes choose each batch, for a budget of some hundreds",
    warm_up=_warm_up,
)
