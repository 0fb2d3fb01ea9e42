"""For dear models: Gaussian processes of the scores so far say which designs to score next.

It is the efficient global optimization of Jones et al. (doi:10.1023/A:1008306431147), with the
expected gain in hypervolume of Emmerich et al. (doi:10.1109/TEVC.2005.859463), the chance of
feasibility of Schonlau et al. (doi:10.1214/lnms/1215456182), and batches by the "kriging believer"
of Ginsbourger et al. (doi:10.1007/978-3-642-10701-6_6).
"""

import importlib
from typing import Annotated

import numpy as np
from pydantic import Field

from gridfront.algorithms.kinds import is_network
from gridfront.algorithms.surrogate.breeding import latin_hypercube, offspring
from gridfront.algorithms.surrogate.candidates import Candidates
from gridfront.algorithms.surrogate.features import Features
from gridfront.algorithms.surrogate.ledger import Ledger
from gridfront.sdk import Algorithm, Floats, Parameters, Search, Task, Whole

_GUIDED, _PARENTS = 500, 60
_SECONDS_A_DESIGN = 0.05
# It was measured up to the first, and past the second a fit has too few designs to learn from.
_SUITED_FEATURES, _MOST_FEATURES = 40, 100


class Options(Parameters):
    batch: Annotated[Whole, Field(ge=1, le=200)] | None = None
    """How many designs are scored at once, after the first spread. By default 2, and one more for
    every 20 that are scored."""
    guided: Annotated[Whole, Field(ge=0, le=5000)] = _GUIDED
    """How many designs the Gaussian processes choose. A plain evolution spends any further
    budget."""


def surrogate(search: Search, options: Options) -> None:
    ledger, features = Ledger(search), Features(search.space)
    ledger.score(ledger.unseen(search.space.snap(search.starting_designs)))
    count = _first_count(search.task, ledger.known.designs)
    ledger.score(ledger.filled(latin_hypercube(search.space, count, search.rng), count))
    if options.guided and 0 < features.count <= _MOST_FEATURES:
        _guide(search, options, ledger, features)
    _breed(search, options.batch or _PARENTS, ledger)


def _guide(search: Search, options: Options, ledger: Ledger, features: Features) -> None:
    from gridfront.algorithms.surrogate.forecast import Forecast  # late, since it loads SciPy

    wide, close = (Forecast(features, len(search.task.objectives), c) for c in (False, True))
    forecast, left = wide, options.guided
    while left:
        size = min(options.batch or 2 + min(ledger.spent, _GUIDED) // 20, left)

        # Fit the processes: to the whole space and to the front's surroundings, in turn.
        forecast = close if forecast is wide and close.can_zoom(ledger.known) else wide
        forecast.fit(ledger.known)

        # Take the design of which they expect most, believe its prediction, and so on.
        candidates = Candidates(search, ledger, ledger.best(_PARENTS).designs, size)
        batch: list[Floats] = []
        while len(batch) < size and (design := candidates.take(forecast.promise)) is not None:
            batch.append(design)
            forecast.believe(design)
            if search.seconds_left == 0:
                break
        if not batch:
            return

        ledger.score(np.array(batch))
        left -= len(batch)


def _breed(search: Search, size: int, ledger: Ledger) -> None:
    """Until the space is used up: score variations of the best, and keep the best."""
    while True:
        ledger.known = ledger.best(_PARENTS)
        parents = ledger.known.designs
        children = offspring(search.space, parents, parents, 2 * size, search.rng)
        if not len(batch := ledger.filled(children, size)[:size]):
            return
        ledger.score(batch)


def _first_count(task: Task, known: Floats) -> int:
    """How many designs to spread. Known ones that lie together replace at most half of them."""
    space = task.space
    count = min(2 * len(space.free) + 4, max((task.evaluations or 150) // 3, 2), 50)
    if len(known) and (np.ptp(known, axis=0) >= (space.upper - space.lower) / 2).all():
        return max(count - len(known), 0)
    return max(count - len(known), count // 2)


def suits(task: Task) -> bool:
    """Whether this search is likely to do better than `ensemble` within the task's budget.

    It is not with too few designs to learn from, for a network, whose moves `ensemble` knows, or if
    the budget covers most of the space. Nor can its own time be spared under a tight time limit, or
    in each of many nested searches.
    """
    space, budget = task.space, task.evaluations
    if budget is None or not 2 * len(space.free) + 6 <= budget <= _GUIDED:
        return False
    if task.nested or (task.seconds or np.inf) < _SECONDS_A_DESIGN * budget:
        return False
    if is_network(space):
        return False
    return Features(space).count <= _SUITED_FEATURES and (space.size or np.inf) > 2 * budget


ALGORITHM = Algorithm(
    "surrogate",
    surrogate,
    Options,
    "Gaussian processes choose each batch: for dear models, with budgets up to some hundreds",
    warm_up=lambda: importlib.import_module(f"{__name__}.forecast"),
    on_request=True,
    relies_on=("scipy",),
)
