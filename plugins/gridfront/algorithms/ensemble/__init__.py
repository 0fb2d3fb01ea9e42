"""gridfront's own search: Tchebycheff subproblems, and operators that earn their share of the
budget."""

import itertools
from typing import Annotated

import numpy as np
from pydantic import Field

from gridfront.algorithms.ensemble.unseen import Unseen
from gridfront.sdk import (
    Algorithm,
    Floats,
    Parameters,
    Population,
    Search,
    Space,
    Task,
    Whole,
    slots,
)

_OPERATORS = ["difference", "jump", "partial-difference", "sbx", "borrow", "nudge", "redraw"]
_NETWORK_OPERATORS = ["resize-lines", "swap-line", "move-unit", "graft", "toggle-line"]
# Limits tighten until here, so that early designs may cross infeasible ground.
_STRICT_FROM = 0.5
# From here the subproblems follow the front that was found, and are at least this many.
_FOLLOW_FROM, _FOLLOWERS = 0.85, 100
_STAGE = 0.05
_RESCALE_EVERY = 8


class Options(Parameters):
    population: Annotated[Whole, Field(ge=4, le=2000)] | None = None
    """How many subproblems. By default it grows with the budget, from 20 to 300 for two
    objectives."""
    operators: slots.OperatorList | None = None
    """By default seven general ones or, for a network, the five network moves. A network with other
    variables too gets the seven and swap-line. A table changes single entries of that list."""


def ensemble(search: Search, options: Options) -> None:
    from gridfront.algorithms.ensemble.subproblems import Subproblems  # late, since it loads numba

    size, several = options.population or population(search.task), len(search.task.objectives) > 1
    batch = int(np.clip(2 * size // 3, 24, 200))
    moves = [search.operator(own) for own in slots.fill(options.operators, _suited(search.space))]
    shares, unseen = Shares(len(moves)), Unseen(search) if search.space.size else None

    def spaced(found: Population) -> Population:
        return Population(found.designs, search.task.spaced(found.objectives), found.violation)

    first = spaced(search.evaluate(search.initial(size)))
    subproblems, slack, stage = (
        Subproblems(first, search.rng),
        first_tolerance(first.violation),
        0.0,
    )

    for iteration in itertools.count():
        progress = search.progress
        subproblems.tolerance = slack * max(1 - progress / _STRICT_FROM, 0) ** 4
        if iteration % _RESCALE_EVERY == 0:
            subproblems.rescale(progress)
        if progress >= stage + _STAGE:
            stage = progress
            if not several:
                subproblems.shrink(max(8, round(size * (1 - 0.85 * progress))))
            elif progress >= _FOLLOW_FROM and (front := search.best()) and not front.violation[0]:
                subproblems.rescale(progress)
                subproblems.follow(spaced(front), max(size, _FOLLOWERS))

        designs, turn = subproblems.members.designs, shares.next()
        parents, mates = subproblems.mates(batch if several else len(designs))
        proposed = moves[turn](designs[parents], designs[mates], designs)
        children = search.evaluate(unseen.near(proposed) if unseen else proposed)
        if unseen:
            unseen.add(children.designs)
        gains = subproblems.offer(spaced(children), parents)
        moves[turn].feedback(gains > 0)
        shares.reward(turn, gains)


def _suited(space: Space) -> list[str]:
    nodes = {len(space.variables[column].nodes) for column in space.free}
    if not any(len(variable.nodes) == 2 for variable in space.variables):
        return _OPERATORS
    return [*_OPERATORS, "swap-line"] if 0 in nodes else _NETWORK_OPERATORS


def population(task: Task) -> int:
    """A larger budget can afford to converge more slowly, and so to keep more regions alive."""
    size = np.clip(300 * ((task.evaluations or 30_000) / 300_000) ** 0.7, 20, 300)
    return int(size * (1 + np.clip(len(task.objectives) - 2, 0, 4) / 2))


def first_tolerance(violation: Floats) -> float:
    scored = violation[np.isfinite(violation)]
    return 1.5 * float(np.quantile(scored, 0.3)) if len(scored) else 0.0


class Shares:
    """Whose turn it is. Half of the batches are shared evenly, and half by recent mean gain."""

    def __init__(self, count: int) -> None:
        self._gain, self._owed = np.full(count, 0.01), np.zeros(count)

    def next(self) -> int:
        earned = self._gain + 1e-300
        self._owed += (1 / len(earned) + earned / earned.sum()) / 2
        turn = int(self._owed.argmax())
        self._owed[turn] -= 1
        return turn

    def reward(self, turn: int, gains: Floats) -> None:
        self._gain[turn] += 0.2 * (gains.mean() - self._gain[turn])


def _warm_up() -> None:
    from gridfront.algorithms.ensemble.subproblems import Subproblems

    first = Population(np.zeros((2, 1)), np.eye(2), np.zeros(2))
    Subproblems(first, np.random.default_rng(0)).offer(first, np.arange(2))


ALGORITHM = Algorithm(
    "ensemble",
    ensemble,
    Options,
    "Adaptive search for any problem",
    check=lambda task, options: slots.faults(options.operators, _suited(task.space), "operators"),
    warm_up=_warm_up,
)
