"""How the ensemble spends its budget. Times are shares of it."""

from collections.abc import Sequence
from typing import Any

from gridfront.algorithms.ensemble.shares import Shares
from gridfront.sdk import Floats, Task

USUAL_BUDGET = 30_000
"""What a run that only time limits is planned for."""
# Past this the population is large. It keeps its variety unaided, and covers a surface evenly.
_MODEST_BUDGET = 150_000
_OPENING = {"crossbreed": 6, "nudge": 1, "redraw": 1}
_OPENING_UNTIL, _CAUTIOUS_UNTIL, _VOLUME_FROM = 0.2, 0.3, 0.4
_OPENING_GENERATIONS = 90
# Crossover's gains are small but add up, so it gets more of the turns that are not earned.
_FAVOUR, _FAVOUR_FADES_FROM = 3, 20_000


class Plan:
    """For several objectives it opens with crossover, which keeps each gene's variety. Differences
    gain faster at first, but draw a small population into one basin."""

    def __init__(self, task: Task, choices: Sequence[Any], size: int) -> None:
        names = [choice if isinstance(choice, str) else choice["name"] for choice in choices]
        budget, objectives = task.evaluations or USUAL_BUDGET, len(task.objectives)
        crosses, is_modest = objectives > 1 and "crossbreed" in names, budget <= _MODEST_BUDGET
        length = min(1, _OPENING_GENERATIONS * size / (_OPENING_UNTIL * budget))
        self._opening_until = (crosses and is_modest) * length * _OPENING_UNTIL
        self.cautious_until = (crosses and is_modest) * length * _CAUTIOUS_UNTIL
        """Until then no real gene is put on a bound."""
        self.volume_from = _VOLUME_FROM if objectives > 2 and is_modest else float("inf")
        """From then on children are judged by the hypervolume that they add."""
        favour = 1 + crosses * _FAVOUR * min(1, _FAVOUR_FADES_FROM / budget)
        self._opening = Shares([_OPENING.get(name, 0) for name in names]) if crosses else None
        self._shares = Shares([favour if name == "crossbreed" else 1 for name in names])

    def next(self, progress: float) -> int:
        """The operator whose turn it is."""
        if self._opening and progress < self._opening_until:
            return self._opening.next()
        return self._shares.next()

    def reward(self, turn: int, gains: Floats) -> None:
        self._shares.reward(turn, gains)
