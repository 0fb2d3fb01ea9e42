"""A rolling run: one search for each window, of which the first steps are kept."""

import math
import time
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from gridfront.optimizer.plan import Plan
from gridfront.optimizer.selection import choose
from gridfront.sdk import Floats, Table
from gridfront.sdk.hosting.host import Host

_LEAST_SECONDS = 0.02


class Stuck(Exception):
    """A window has no feasible design. Its arguments are its plan, its host and its first step."""


class _Pace:
    """Every search takes some time however little it gets, so a hurried run needs fewer."""

    def __init__(self, seconds: float | None) -> None:
        self._last = time.monotonic()
        self._end = self._last + (seconds or math.inf)
        self._least, self._allowed = _LEAST_SECONDS, math.inf

    def windows(self, remaining: int) -> int:
        """How many windows to search as one now."""
        now = time.monotonic()
        overran = now - self._last > 1.5 * self._allowed
        self._least = max(now - self._last if overran else 0.8 * self._least, _LEAST_SECONDS)
        share = max(self._end - now, 1e-9) / remaining
        joined = min(max(math.ceil(self._least / share), 1), remaining)
        self._last, self._allowed = now, joined * share
        return joined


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
    rows, index = [], 0
    pace = _Pace(plan.seconds)
    while index < len(firsts):
        first, seed, after = firsts[index], seeds[index], index + pace.windows(len(firsts) - index)
        end, back = min(firsts[after - 1] + window, count), 0
        while True:
            begin = max(first - back, 0)
            stage = replace(plan.on(plan.problem.stage(begin, end - begin, design)), seed=seed)
            host = search(stage, index / len(firsts), after / len(firsts))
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
        index = after
    names = ("first_step", "steps", "steps_redone", "designs", "evaluations", "gap")
    return design, Table(
        "windows", dict(zip(names, zip(*rows, strict=True), strict=True)), {"gap": "fraction"}
    )


def notices(plan: Plan, windows: Table) -> Iterator[str]:
    assert plan.settings.rolling
    if (longest := max(windows.columns["steps"])) > plan.settings.rolling.window_steps:
        yield f"Time was short, so windows were joined, to as many as {longest:,} steps."
    if len(stuck := np.flatnonzero(windows.columns["steps_redone"])):
        yield (
            f"{len(stuck):,} of the windows had no way on, the first from step "
            f"{windows.columns['first_step'][stuck[0]]}, so earlier steps were planned again. Live "
            "control could not do that: it needs a longer window."
        )
