"""For one objective: CMA-ES and `ensemble` in turn.

CMA-ES follows a narrow valley in any direction, and `ensemble` finds the best of many hollows that
lie along the axes, or between limits. Nothing tells beforehand which a problem needs.
"""

import numpy as np

from gridfront.algorithms import ensemble
from gridfront.algorithms.cma_es.descent import (
    WIDE,
    Descent,
    first_mean,
    first_sigma,
    too_many,
    usual_size,
)
from gridfront.algorithms.ensemble.plan import USUAL_BUDGET
from gridfront.algorithms.kinds import is_network
from gridfront.sdk import Algorithm, Parameters, Search, Task

_NARROW, _TOLERANCE = 0.002, 1e-10
# CMA-ES needs about this many evaluations, times the variables squared, to learn a hard valley.
_TO_LEARN = 40
_MOST_VARIABLES, _MANY_VALUES = 100, 8


def relay(search: Search, options: Parameters) -> None:
    size, count, start = usual_size(search), len(search.space.free), first_mean(search)
    if not count:
        return

    # CMA-ES goes first, and may go on if it can reach the bottom of a valley with no limit in it.
    descent = Descent(search, start, first_sigma(search), size, _TOLERANCE)
    descent.run(until=0.25)
    can_learn = (search.task.evaluations or USUAL_BUDGET) >= _TO_LEARN * count**2
    if can_learn and not descent.is_at_limits:
        descent.run(until=0.85)

    # The ensemble begins afresh. CMA-ES then finishes whichever did better.
    before, left = search.best(), 1 - search.progress
    share = 0.5 if descent.is_over else 0.4
    search.minimize(lambda objectives: objectives[:, 0], "ensemble", 1 - (1 - share) * left)
    if not np.array_equal(before.designs, (after := search.best()).designs):
        descent = Descent(search, after.designs[0], _NARROW, size, _TOLERANCE)
    descent.run()

    # Larger populations see past ripples.
    size *= 2
    while True:
        size *= 2
        Descent(search, search.space.sample(1, search.rng)[0], WIDE, size, _TOLERANCE).run()


def suits(task: Task) -> bool:
    """Whether it is likely to do better than `ensemble` alone.

    It is not for a network, for a space that is small beside the budget, or if most variables are
    switches or names, between whose values no valley runs.
    """
    space, free = task.space, task.space.free
    if len(task.objectives) > 1 or not 2 <= len(free) <= _MOST_VARIABLES or is_network(space):
        return False
    coarse = space.unordered | (space.discrete & (space.upper - space.lower < _MANY_VALUES))
    is_vast = space.size is None or space.size > 1000 * (task.evaluations or USUAL_BUDGET)
    return is_vast and bool(coarse[free].mean() <= 0.5)


ALGORITHM = Algorithm(
    "relay",
    relay,
    description="CMA-ES and ensemble in turn",
    check=lambda task, options: too_many(task, "relay"),
    max_objectives=1,
    warm_up=ensemble.ALGORITHM.warm_up,
)
