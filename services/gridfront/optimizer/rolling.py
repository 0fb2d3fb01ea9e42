"""A rolling run: one search for each window, of which the first steps are kept."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from gridfront.optimizer.plan import Plan
from gridfront.optimizer.selection import choose
from gridfront.sdk import Floats, Table
from gridfront.sdk.host import Host


class Stuck(Exception):
    """A window has no feasible design. Its arguments are its plan, its host and its first step."""


def roll(plan: Plan, search: Callable[[Plan, float, float], Host]) -> tuple[Floats, Table] | None:
    """The whole design and a table of the windows, or None if the run was cancelled.

    `search` takes a window's plan and the shares of the run at which it begins and ends. Where
    earlier windows have left a window no way on, ever more of their steps are searched with it.
    """
    assert plan.settings.rolling
    window, advance = plan.settings.rolling.window_steps, plan.settings.rolling.advance_steps
    space, count = plan.problem.space, plan.problem.loaded.time.steps
    steps, design = np.array([v.step for v in space.variables]), space.decode(space.lower.copy())
    # Once a window reaches the end, later ones would know nothing more.
    firsts = range(0, max(count - window, 0) + advance, advance)
    seeds = np.random.default_rng(plan.seed).integers(2**53, size=len(firsts)).tolist()
    rows = []
    for index, (first, seed) in enumerate(zip(firsts, seeds, strict=True)):
        end, back = min(first + window, count), 0
        while True:
            begin = max(first - back, 0)
            stage = replace(plan.on(plan.problem.stage(begin, end - begin, design)), seed=seed)
            host = search(stage, index / len(firsts), (index + 1) / len(firsts))
            if host.stopped_by == "cancel":
                return None
            if (found := host.archive.best()) and found[0].violation[0] == 0:
                break
            if begin == 0:
                raise Stuck(stage, host, first)
            back = 2 * back + advance
        row = choose(stage, *found)[0]
        design[(steps >= begin) & (steps < end)] = stage.problem.space.decode(found[0].designs[row])
        gap = np.nan if host.gap is None else host.gap
        rows.append((first, end - first, first - begin, len(found[0]), host.evaluations, gap))
    names = ("first_step", "steps", "steps_redone", "front_designs", "evaluations", "gap")
    return design, Table(
        "windows", dict(zip(names, zip(*rows, strict=True), strict=True)), {"gap": "fraction"}
    )


def notices(windows: Table) -> list[str]:
    if not len(stuck := np.flatnonzero(windows.columns["steps_redone"])):
        return []
    return [
        f"{len(stuck):,} of the windows had no way on, the first from step "
        f"{windows.columns['first_step'][stuck[0]]}, so earlier steps were planned again. Live "
        "control could not do that: it needs a longer window."
    ]
