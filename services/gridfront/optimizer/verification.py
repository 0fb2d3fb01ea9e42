"""A front of designs that have all passed the model's thorough scoring."""

import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from gridfront.optimizer.plan import Plan
from gridfront.optimizer.selection import Selection, select
from gridfront.sdk import Floats, Population, Table, pareto
from gridfront.sdk.goals import Goals

# Designs that fail give way to others of the archive, this many times.
_ROUNDS = 4
_BATCH_SECONDS = 1.0


class NonePassed(Exception):
    """The message says why the most promising design failed."""


def select_verified(
    plan: Plan, best: Population, values: Floats, seconds_left: Callable[[], float]
) -> Selection:
    """When time is short, the front is smaller. One design is always verified."""
    record, among = _Record(plan, best, seconds_left), np.arange(len(best))
    for _ in range(_ROUNDS):
        kept = np.flatnonzero(np.isin(among, list(record.passed)))
        selection = select(plan, best[among], values[among], kept.tolist())
        rows = among[selection.rows]
        points = pareto.scaled(plan.task.spaced(best.objectives[rows]))
        in_time = record.verify(
            rows[pareto.farthest(points, len(rows), [selection.chosen])].tolist()
        )
        among = among[~np.isin(among, record.failed)]
        if not (in_time and len(among) and np.isin(rows, record.failed).any()):
            break
    if not record.passed:
        raise NonePassed(
            f"None of the {len(record.failed):,} designs verified keeps every limit. The first "
            f"falls short: {record.first_failure()}."
        )
    if not np.isin(rows, passed := np.array(sorted(record.passed))).all():
        selection = select(plan, best[passed], values[passed])
        rows = passed[selection.rows]

    notices = list(selection.notices)
    if record.failed:
        notices.append(
            f"{len(record.failed):,} designs failed their verification, and are left out. In the "
            f"first, {record.first_failure()}."
        )
    if not in_time:
        notices.append(f"There was time to verify {len(rows):,} designs, so the front has no more.")
    columns = {name: [record.passed[row][name] for row in rows] for name in record.passed[rows[0]]}
    table = Table("verification", columns, {m.name: m.unit for m in plan.problem.metrics})
    return replace(selection, notices=notices, tables=(table,))


class _Record:
    """What is known of the archive's rows."""

    def __init__(self, plan: Plan, best: Population, seconds_left: Callable[[], float]) -> None:
        self._problem, self._best, self._seconds_left = plan.problem, best, seconds_left
        self._goals = Goals(plan.problem.metrics, (), plan.settings.limits)
        self._row_seconds = 0.0
        self._breaches: list[str] = []
        self.passed: dict[int, dict[str, Any]] = {}
        self.failed: list[int] = []

    def verify(self, rows: list[int]) -> bool:
        """Whether there was time for all of them."""
        rows = [row for row in rows if row not in self.passed]
        while rows:
            # Explaining the chosen design will take about as long as two more.
            room = self._seconds_left() / self._row_seconds - 2 if self._row_seconds else 2
            if room < 1:
                return False
            count = int(min(room, 2 * max(1, _BATCH_SECONDS // (2 * self._row_seconds or 1))))
            batch, rows, began = rows[:count], rows[count:], time.perf_counter()
            self._take(batch)
            self._row_seconds = (time.perf_counter() - began) / len(batch)
        return True

    def first_failure(self) -> str:
        design = self._problem.space.decode(self._best.designs[self.failed[0]])
        return "; ".join(self._breaches or self._problem.explain(design).violations)

    def _take(self, rows: list[int]) -> None:
        scores, details = self._problem.verify(self._problem.space.decode(self._best.designs[rows]))
        columns = {m.name: scores.values[:, j] for j, m in enumerate(self._problem.metrics)}
        for k, (row, violation) in enumerate(zip(rows, self._goals.violation(scores), strict=True)):
            if violation == 0:
                self.passed[row] = {name: own[k] for name, own in (columns | details).items()}
                continue
            if not self.failed:
                reason = scores.failures.get(k)
                self._breaches = [reason] if reason else self._goals.breaches(scores.values[k])
            self.failed.append(row)
