"""gridfront's own search: Tchebycheff subproblems, and operators that earn their share of the
budget."""

import itertools
from typing import Annotated

import numpy as np
from pydantic import Field

from gridfront.algorithms.ensemble.plan import USUAL_BUDGET, Plan
from gridfront.sdk import (
    Algorithm,
    Floats,
    Parameters,
    Population,
    Search,
    Space,
    Task,
    Variable,
    Whole,
    slots,
)

_OPERATORS = [
    "difference",
    "jump",
    "partial-difference",
    "crossbreed",
    "retrace",
    "borrow",
    "nudge",
    "redraw",
]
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
    """By default eight general ones or, for a network, the five network moves. A network with other
    variables too gets the eight and swap-line. A table changes single entries of that list."""


def ensemble(search: Search, options: Options) -> None:
    # Late, since they load numba.
    from gridfront.algorithms.ensemble.contributors import Contributors
    from gridfront.algorithms.ensemble.subproblems import Subproblems
    from gridfront.algorithms.ensemble.unseen import Unseen

    task, space = search.task, search.space
    size, several = options.population or population(task), len(task.objectives) > 1
    batch = int(np.clip(2 * size // 3, 24, 200))
    choices = slots.fill(options.operators, _suited(space))
    moves, plan = [search.operator(choice) for choice in choices], Plan(task, choices, size)
    unseen = Unseen(space, task.evaluations, search.rng)

    def spaced(found: Population) -> Population:
        return Population(found.designs, task.spaced(found.objectives), found.violation)

    def front() -> Population:
        best = search.best()
        return spaced(best[best.violation == 0])

    def score(designs: Floats) -> Population:
        found = search.evaluate(new := unseen.near(designs))
        if found.designs.tobytes() != new.tobytes():  # the model repaired them
            unseen.add(found.designs)
        return spaced(found)

    # Random reals do not repeat, so a slow model's first batch need not wait for a kernel to load.
    initial = search.initial(size)
    first = score(initial) if space.size else spaced(search.evaluate(initial))
    unseen.add(np.vstack([first.designs, search.starting_designs]))
    subproblems, slack = Subproblems(first, search.rng), first_tolerance(first.violation)
    pool: Subproblems | Contributors = subproblems
    stage = 0.0

    for iteration in itertools.count():
        progress = search.progress
        subproblems.tolerance = slack * max(1 - progress / _STRICT_FROM, 0) ** 4
        if pool is subproblems and iteration % _RESCALE_EVERY == 0:
            subproblems.rescale(progress)
        if progress >= stage + _STAGE:
            stage = progress
            if not several:
                subproblems.shrink(max(8, round(size * (1 - 0.85 * progress))))
            elif pool is not subproblems:
                pool = Contributors(pool.members, _FOLLOWERS, search.rng)
            elif progress >= plan.volume_from and (
                spread := Contributors.of(front(), _FOLLOWERS, search.rng)
            ):
                pool = spread
            elif progress >= _FOLLOW_FROM and (best := front()):
                subproblems.rescale(progress)
                subproblems.follow(best, max(size, _FOLLOWERS))

        designs, turn = pool.members.designs, plan.next(progress)
        parents, mates = pool.mates(batch if several else len(designs))
        proposed = moves[turn](designs[parents], designs[mates], designs)
        if progress < plan.cautious_until:
            proposed = _short_of_bounds(space, designs[parents], proposed)
        gains = pool.offer(score(proposed), parents)
        moves[turn].feedback(gains > 0)
        plan.reward(turn, gains)


def _short_of_bounds(space: Space, parents: Floats, children: Floats) -> Floats:
    """A real gene that passes a bound goes halfway to it. Early genes that pile up on a bound lose
    the variety that would show a better place."""
    inside = np.minimum(np.maximum(children, space.lower), space.upper)
    return np.where((inside == children) | space.discrete, children, (inside + parents) / 2)


def _suited(space: Space) -> list[str]:
    nodes = {len(space.variables[column].nodes) for column in space.free}
    if not any(len(variable.nodes) == 2 for variable in space.variables):
        return _OPERATORS
    return [*_OPERATORS, "swap-line"] if 0 in nodes else _NETWORK_OPERATORS


def population(task: Task) -> int:
    """A larger budget can afford to converge more slowly, and so to keep more regions alive."""
    size = np.clip(300 * ((task.evaluations or USUAL_BUDGET) / 300_000) ** 0.7, 20, 300)
    return int(size * (1 + np.clip(len(task.objectives) - 2, 0, 4) / 2))


def first_tolerance(violation: Floats) -> float:
    scored = violation[np.isfinite(violation)]
    return 1.5 * float(np.quantile(scored, 0.3)) if len(scored) else 0.0


def _warm_up() -> None:
    from gridfront.algorithms.ensemble.contributors import Contributors
    from gridfront.algorithms.ensemble.subproblems import Subproblems
    from gridfront.algorithms.ensemble.unseen import Unseen

    Unseen(Space([Variable.real("x", 0, 1)]), 1, np.random.default_rng(0)).near(np.zeros((2, 1)))
    first = Population(np.zeros((2, 1)), np.eye(2), np.zeros(2))
    Subproblems(first, np.random.default_rng(0)).offer(first, np.arange(2))
    Contributors(first, 2, np.random.default_rng(0)).offer(first, np.arange(2))


ALGORITHM = Algorithm(
    "ensemble",
    ensemble,
    Options,
    "Adaptive search for any problem",
    check=lambda task, options: slots.faults(options.operators, _suited(task.space), "operators"),
    warm_up=_warm_up,
)
