"""A front of designs that have all passed the model's thorough scoring."""

import contextlib
import math
import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from gridfront.optimizer.earlier import keeping_up
from gridfront.optimizer.plan import Plan
from gridfront.optimizer.selection import Selection, select
from gridfront.sdk import Floats, Indices, Population, Table, checkpoints, pareto
from gridfront.sdk.hosting.goals import Goals
from gridfront.sdk.hosting.identity import keys_of

# Designs that fail give way to others of the archive, this many times.
_ROUNDS = 4
# The first batch is small, so that a run that is cancelled in it has something verified.
_FIRST_BATCH, _BATCH = 2, 8
UNVERIFIED = "The front could NOT be verified, so designs may break limits."


class NonePassed(Exception):
    """The message says why the most promising design failed."""


def select_verified(
    plan: Plan,
    best: Population,
    values: Floats,
    seconds_left: Callable[[], float],
    is_cancelled: Callable[[], bool],
) -> Selection:
    """The model mends what it can. When time is short, the front is smaller, but never empty. A
    run that is cancelled before any design has passed keeps those that have not failed."""
    among = np.arange(len(best))
    best, values, floor = _with_floor(plan, best, values)
    record = _Record(plan, best, values, seconds_left)
    for _ in range(_ROUNDS):
        rows, selection = record.select(among)
        points = pareto.scaled(plan.task.spaced(best.objectives[rows]))
        in_time = record.verify(
            rows[pareto.farthest(points, len(rows), [selection.chosen])].tolist()
        )
        among = among[~np.isin(among, list(record.failed))]
        if not (in_time and len(among) and np.isin(rows, list(record.failed)).any()):
            break
    if len(floor) and in_time:  # the designs that beat the earlier front may have failed
        floor = floor[~np.isin(floor, list(record.failed))]
        objectives = record.best.objectives
        floor = floor[keeping_up.unmatched(objectives[list(record.passed)], objectives[floor])]
        in_time = record.verify(floor.tolist())
    if is_cancelled() and len(among) and not (record.passed or record.near):
        selection = record.select(among)[1]
        return replace(selection, notices=[*selection.notices, UNVERIFIED])
    notices = record.settle(in_time)
    if record.mended or len(floor) or not np.isin(rows, list(record.passed)).all():
        passed = np.array(sorted(record.passed))
        rows, selection = record.select(passed[pareto.nondominated(record.best.objectives[passed])])
    columns = {name: [record.passed[row][name] for row in rows] for name in record.passed[rows[0]]}
    table = Table("verification", columns, {m.name: m.unit for m in plan.problem.metrics})
    return replace(selection, notices=selection.notices + notices, tables=(table,))


def _with_floor(plan: Plan, best: Population, values: Floats) -> tuple[Population, Floats, Indices]:
    """The archive and then the other designs from which the run started, and the rows of those."""
    if not plan.floor:
        return best, values, np.arange(0)
    rows = {key: row for row, key in enumerate(keys_of(best.designs))}
    keys = keys_of(plan.floor[0].designs)
    is_new = np.array([key not in rows for key in keys])
    floor = np.array([rows.setdefault(key, len(rows)) for key in keys])
    return best + plan.floor[0][is_new], np.vstack([values, plan.floor[1][is_new]]), floor


class _Record:
    """A copy of the archive, and what is known of its rows."""

    def __init__(
        self, plan: Plan, best: Population, values: Floats, seconds_left: Callable[[], float]
    ) -> None:
        self._plan, self._seconds_left, self._row_seconds = plan, seconds_left, 0.0
        self._goals = Goals(plan.problem.metrics, plan.task.objectives, plan.settings.limits)
        self.best, self._values = best[np.arange(len(best))], values.copy()
        self.passed: dict[int, dict[str, Any]] = {}
        self.mended = 0
        self.failed: dict[int, list[str]] = {}
        """With the reasons that are known without explaining the design."""
        self.near: dict[int, dict[str, Any]] = {}

    def select(self, among: Indices) -> tuple[Indices, Selection]:
        kept = np.flatnonzero(np.isin(among, list(self.passed))).tolist()
        selection = select(self._plan, self.best[among], self._values[among], kept)
        return among[selection.rows], selection

    def verify(self, rows: list[int]) -> bool:
        """Whether there was time for all. Without a deadline its calls repeat, as a replay
        needs."""
        total, rows = len(rows), [row for row in rows if row not in self.passed]
        while rows:
            count = _BATCH if self._row_seconds else _FIRST_BATCH
            if self._row_seconds and (left := self._seconds_left()) < math.inf:
                # Explaining the chosen design will take about as long as two more.
                count = int(min(left / self._row_seconds - 2, count))
            if count < 1:
                return False
            batch, rows, began = rows[:count], rows[count:], time.perf_counter()
            try:
                with checkpoints.part(1 - (len(rows) + len(batch)) / total, 1 - len(rows) / total):
                    self._take(batch)
            except checkpoints.Abandoned:
                return False
            self._row_seconds = max(time.perf_counter() - began, 1e-9) / len(batch)
        return True

    def settle(self, in_time: bool) -> list[str]:
        """The notices. With no better choice, designs pass that miss only the study's own
        limits."""
        notices = []
        if not self.passed and self.near:
            self.passed = self.near
            reasons = "; ".join(self.failed[next(iter(self.near))])
            notices.append(f"The limits hold for the search's figures only. Verified, {reasons}.")
        elif self.failed:
            row, known = next(iter(self.failed.items()))
            design = self._plan.problem.space.decode(self.best.designs[row])
            reasons = "a limit of the model itself is broken"
            with contextlib.suppress(checkpoints.Abandoned), checkpoints.part(1, 1):
                reasons = "; ".join(known or self._plan.problem.explain(design, 0).violations)
            if not self.passed:
                opening = f"None of the {len(self.failed):,} designs verified keeps every limit"
                raise NonePassed(f"{opening}. The first falls short: {reasons}.")
            opening = f"{len(self.failed):,} designs failed their verification, and are left out"
            notices.append(f"{opening}. In the first, {reasons}.")
        if self.mended:
            notices.append(
                f"{self.mended:,} of the designs found were mended to pass verification."
            )
        if not in_time:
            notices.append(f"There was time to verify {len(self.passed):,} designs, and no more.")
        return notices

    def _take(self, rows: list[int]) -> None:
        problem, goals = self._plan.problem, self._goals
        given = problem.space.decode(self.best.designs[rows])
        designs, scores, details = problem.verify(given, repair=True)
        kept = np.array(scores.violation) == 0
        beyond = np.zeros(len(rows), dtype=bool)
        if (changed := kept & (designs != given).any(axis=1)).any():
            quick, at = problem.evaluate(designs[changed])[1], np.array(rows)[changed]
            self.best.designs[at] = problem.space.encode(designs[changed])
            self.best.objectives[at], self._values[at] = (
                goals.objectives(quick.values),
                quick.values,
            )
            beyond[changed], self.mended = goals.violation(quick) > 0, self.mended + len(at)
        columns = {m.name: scores.values[:, j] for j, m in enumerate(problem.metrics)} | details
        for k, (row, violation) in enumerate(zip(rows, goals.violation(scores), strict=True)):
            figures = {name: column[k] for name, column in columns.items()}
            if violation == 0 and not beyond[k]:
                self.passed[row] = figures
                continue
            reason = scores.failures.get(k)
            self.failed[row] = [reason] if reason else goals.breaches(scores.values[k])
            if kept[k] and not beyond[k]:
                self.near[row] = figures
