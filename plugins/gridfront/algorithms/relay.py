"""For one objective: CMA-ES and `ensemble` in turn.

CMA-ES follows a narrow valley in any direction, and `ensemble` finds the best of many hollows that
lie along the axes, or between limits. Nothing tells beforehand which a problem needs.
"""

import contextlib
from dataclasses import replace
from typing import Any, cast

import numpy as np

from gridfront.algorithms import ensemble
from gridfront.algorithms.cma_es.descent import (
    WIDE,
    Descent,
    first_mean,
    first_sigma,
    fresh_mean,
    too_many,
    usual_size,
)
from gridfront.algorithms.cma_es.recall import Recall
from gridfront.algorithms.ensemble.plan import USUAL_BUDGET
from gridfront.algorithms.kinds import is_network
from gridfront.sdk import Algorithm, Floats, Parameters, Population, Search, Task

_NARROW, _TOLERANCE = 0.002, 1e-10
# CMA-ES needs about this many evaluations, times the variables squared, to learn a hard valley.
_TO_LEARN = 40
_FEW_VARIABLES, _MOST_VARIABLES, _MANY_VALUES = 30, 100, 8


def relay(search: Search, options: Parameters) -> None:
    size, count, recall = usual_size(search), len(search.space.free), Recall(search)
    start = first_mean(recall)
    if not count:
        return

    # CMA-ES goes first, and may go on if it can reach the bottom of a valley with no limit in it.
    descent = Descent(recall, start, first_sigma(search), size, _TOLERANCE)
    descent.run(until=0.25)
    can_learn = (search.task.evaluations or USUAL_BUDGET) >= _TO_LEARN * count**2
    if can_learn and not descent.is_at_limits:
        descent.run(until=0.85)

    # The ensemble begins afresh. CMA-ES then finishes whichever did better.
    before, left = search.best(), 1 - search.progress
    share = 0.5 if descent.is_over else 0.4
    with contextlib.suppress(_LegOverError):
        ensemble.ensemble(cast(Search, _Leg(recall, share * left)), ensemble.Options())
    if not np.array_equal(before.designs, (after := search.best()).designs):
        descent = Descent(recall, after.designs[0], _NARROW, size, _TOLERANCE)
    descent.run()

    # Larger populations see past ripples.
    size *= 2
    while True:
        size *= 2
        Descent(recall, fresh_mean(search), WIDE, size, _TOLERANCE).run()


class _LegOverError(Exception):
    """Ends the ensemble's function."""


class _Leg:
    """A share of the budget as a search of its own, which recalls what was scored before."""

    def __init__(self, recall: Recall, share: float) -> None:
        self._recall, self._from, self._share = recall, recall.search.progress, share
        task = recall.search.task
        self.task = replace(task, evaluations=task.evaluations and round(share * task.evaluations))

    def __getattr__(self, name: str) -> Any:
        return getattr(self._recall.search, name)

    @property
    def progress(self) -> float:
        spent = self._recall.search.progress - self._from
        return spent / self._share if spent < self._share else 1.0

    def evaluate(self, designs: Floats) -> Population:
        if self.progress >= 1:
            raise _LegOverError
        return self._recall.evaluate(designs)


def suits(task: Task) -> bool:
    """Whether it is likely to do better than `ensemble` alone.

    It is not for a network or a schedule, which repair shapes more than any valley; for many
    variables that the budget cannot learn; for a space that is small beside the budget; or if most
    variables are switches or names.
    """
    space, free, budget = task.space, task.space.free, task.evaluations or USUAL_BUDGET
    most = np.clip(np.sqrt(4 * budget / _TO_LEARN), _FEW_VARIABLES, _MOST_VARIABLES)
    if len(task.objectives) > 1 or not 2 <= len(free) <= most:
        return False
    if is_network(space) or any(variable.step is not None for variable in space.variables):
        return False
    coarse = space.unordered | (space.discrete & (space.upper - space.lower < _MANY_VALUES))
    return (space.size or np.inf) > 1000 * budget and bool(coarse[free].mean() <= 0.5)


ALGORITHM = Algorithm(
    "relay",
    relay,
    description="CMA-ES and ensemble in turn",
    check=lambda task, options: too_many(task, "relay"),
    max_objectives=1,
    warm_up=ensemble.ALGORITHM.warm_up,
)
