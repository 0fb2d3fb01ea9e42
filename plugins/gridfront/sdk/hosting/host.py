"""All that each algorithm would otherwise have to write for itself."""

import contextlib
import functools
import operator
import time
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np

from gridfront.sdk.algorithm import Task
from gridfront.sdk.arrays import Floats
from gridfront.sdk.hosting.archive import Archive, History
from gridfront.sdk.hosting.goals import Goals
from gridfront.sdk.hosting.pace import BRIEF_SECONDS, Pace
from gridfront.sdk.hosting.starts import Starts
from gridfront.sdk.population import Population
from gridfront.sdk.problem import Scores
from gridfront.sdk.registry import Registry

StopReason = Literal["algorithm", "evaluations", "seconds", "cancel"]
Scorer = Callable[[Floats, bool], tuple[Floats, Scores]]
"""From designs, as a model sees them, and whether to repair them, to those scored and their
scores."""

_MAX_REASONS = 20
# A first call that takes less may have been loading the model's code, and says little of the next.
_LOADING_SECONDS = 1.0


class _Stop(BaseException):
    """Ends the algorithm's function. It is no `Exception`, so that the algorithm lets it pass."""


@dataclass
class OperatorTally:
    """How many designs an operator proposed, and how many of them its algorithm kept."""

    proposed: int = 0
    succeeded: int = 0


class Host:
    """Hosts one algorithm on one problem. Only `cancel` and plain counts suit other threads.

    `algorithm` names the one that did the work, and `algorithms` all that took part.
    """

    def __init__(
        self,
        task: Task,
        goals: Goals,
        scorer: Scorer,
        registry: Registry,
        *,
        seed: int,
        seconds: float | None = None,
        starting_designs: Floats | None = None,
        replayed_rows: Callable[[], int] = lambda: 0,
    ) -> None:
        self.task = task
        self.space = task.space
        self.rng = np.random.default_rng(seed)
        self.archive = Archive()
        self.history = History(self.archive, goals.objectives)
        self.evaluations = 0
        self.failures: Counter[str] = Counter()
        self.hopeless: Floats | None = None
        """The first design that was so infeasible as to have no figures."""
        self.operators: dict[str, OperatorTally] = {}
        self.algorithm = ""
        self.algorithms: list[str] = []
        self.gap: float | None = None
        self.stopped_by: StopReason = "algorithm"
        self._goals = goals
        self._scorer = scorer
        self.registry = registry
        self._seconds = seconds
        self.pace = Pace(replayed_rows)
        given = np.empty((0, len(self.space))) if starting_designs is None else starting_designs
        self.starts = Starts(self.space.encode(given))
        self._adopted: Population | None = None
        self.notices: list[str] = []
        self._began, self._spent = time.monotonic(), 0.0
        self._cancelled = False
        self._keeps_own_time = False
        self.late_calls = 0
        self.reported = 0.0
        self.ended = False

    def begin_from(self, designs: Floats, seconds: float) -> None:
        """Put these before the other starting designs. The time that they took is the search's."""
        self.starts = Starts(np.vstack([self.space.encode(designs), self.starts.designs]))
        self._spent = seconds

    def adopt(self, designs: Floats, scores: Scores, seconds: float) -> Population:
        """As `begin_from` and after it, for distinct designs whose scores are known. They cost
        nothing."""
        self.begin_from(designs, seconds)
        self._adopted = self._archived(designs, scores)
        self.history.note(self.evaluations)
        return self._adopted

    @contextlib.contextmanager
    def running(self, algorithm: str) -> Iterator[None]:
        self._began = time.monotonic() - self._spent
        self.algorithm = algorithm
        self.algorithms.append(algorithm)
        try:
            yield
        except _Stop:
            return
        finally:
            self.history.note(self.evaluations)
            self.ended = True
        # A solver watches the clock itself, and returns when it must. Any other algorithm that
        # returns has finished, even if its last batch ran late.
        if self._keeps_own_time and self.seconds_left == 0:
            self.stopped_by = "cancel" if self._cancelled else "seconds"

    def cancel(self) -> None:
        """End the run at its next call to the model."""
        self._cancelled = True

    @property
    def progress(self) -> float:
        # The clock counts only when nothing else does: else no run with both limits would repeat.
        if self.task.evaluations:
            return self.evaluations / self.task.evaluations
        return self.time_share

    @property
    def time_share(self) -> float:
        """The share of the time limit that is spent, or 0 if there is none."""
        return min((time.monotonic() - self._began) / self._seconds, 1.0) if self._seconds else 0.0

    @property
    def seconds_left(self) -> float | None:
        self._keeps_own_time = True
        if self._cancelled or self.time_share >= 1:
            return 0.0
        return self._seconds and self._seconds * (1 - self.time_share)

    def evaluate(self, designs: Floats) -> Population:
        self._stop_if_over()
        designs = self._checked(designs)
        starts = self.scored_starts() if len(self.starts) else None
        known, which = self.starts.recall(designs)
        if starts is None or not known:
            population = self._spend(designs, self._score_in_time)
        else:
            population, fresh = starts[np.array(which)], np.delete(np.arange(len(designs)), known)
            if len(fresh):
                population += self._spend(designs[fresh], self._score_in_time)
            population = population[np.append(known, fresh).argsort()]
        self.history.note(self.evaluations)
        return population

    def submit(self, designs: Floats, repair: bool) -> Population:
        population = self._spend(self._checked(designs), lambda own: self._score(own, repair))
        self.history.note(self.evaluations)
        return population

    def scored_starts(self) -> Population:
        """All starting designs, which are scored at the first call. There must be some."""
        if self.starts.scored is None:
            self._stop_if_over()
            known = self._adopted
            before, rest = (
                self.evaluations - len(known or ()),
                self.starts.designs[len(known or ()) :],
            )
            try:
                if len(rest):
                    found = self._spend(rest, self._score_in_time)
                    known = known + found if known else found
            except _Stop:
                self.note_unscored_starts(self.evaluations - before)
                raise
            assert known
            self.starts.scored = known
        return self.starts.scored

    def note_unscored_starts(self, scored: int) -> None:
        if self.stopped_by in ("evaluations", "seconds"):
            self.notices.append(
                f"Only the first {scored:,} of the {len(self.starts):,} starting designs were "
                f"scored, so the front may be worse than they are. Raise search.{self.stopped_by}."
            )

    def _stop_if_over(self) -> None:
        self.late_calls += self.stopped_by != "algorithm"
        if self._cancelled:
            raise self._stop("cancel")
        if self.evaluations and self.time_share >= 1:
            raise self._stop("seconds")

    def _checked(self, designs: Floats) -> Floats:
        designs = np.asarray(designs, dtype=np.float64)
        if designs.ndim != 2 or designs.shape[1] != len(self.space):
            raise ValueError(f"designs of shape {designs.shape}; expected (n, {len(self.space)})")
        if np.isnan(designs).any():
            raise ValueError("a design to evaluate holds NaN")
        return self.space.snap(designs)

    def _spend(self, designs: Floats, score: Callable[[Floats], Population]) -> Population:
        """Scores as many as the budget allows, and returns only if that is all."""
        room = self.task.evaluations - self.evaluations if self.task.evaluations else len(designs)
        if self.task.evaluations and room == 0:
            raise self._stop("evaluations")
        population = score(designs[:room])
        if room < len(designs):
            raise self._stop("evaluations")
        return population

    def _score_in_time(self, designs: Floats) -> Population:
        """Returns only if there was time for all. With no time limit they go in one call, since
        any cut may leave workers idle."""
        if not (self._seconds and len(designs)):
            return self._score(designs, repair=True)
        now, parts, done = time.monotonic(), [], 0
        end = max(self._began + self._seconds, now + BRIEF_SECONDS)
        while done < len(designs):
            if done and (self._cancelled or now >= end):
                raise self._stop("cancel" if self._cancelled else "seconds")
            part, is_first = designs[done : done + self.pace.rows(end - now)], not self.evaluations
            parts.append(self._score(part, repair=True))
            done, took = done + len(part), time.monotonic() - now
            self.pace.note(len(part), took)
            now += took
            if is_first and (took < _LOADING_SECONDS or parts[0].violation.min() > 0):
                end = max(end, now + BRIEF_SECONDS)
        return functools.reduce(operator.add, parts)

    def _stop(self, reason: StopReason) -> _Stop:
        self.stopped_by = reason
        return _Stop()

    def _score(self, designs: Floats, repair: bool) -> Population:
        repaired, scores = self._scorer(self.space.decode(designs), repair)
        for reason in scores.failures.values():
            known = reason in self.failures or len(self.failures) < _MAX_REASONS
            self.failures[reason if known else "other reasons"] += 1
        population = self._archived(repaired, scores, with_penalty=repair)
        self.evaluations += len(designs)
        return population

    def _archived(self, designs: Floats, scores: Scores, with_penalty: bool = True) -> Population:
        """From designs as a model sees them. The archive always counts the penalty."""
        objectives, violation = self._goals.objectives(scores.values), self._goals.violation(scores)
        if len(rows := np.flatnonzero(violation == np.inf)):
            objectives[rows] = np.inf
            self.hopeless = designs[rows[0]].copy() if self.hopeless is None else self.hopeless
        for row in scores.failures:
            objectives[row] = violation[row] = np.inf
        ranked = objectives + np.reshape(scores.penalty, (-1, 1))
        population = Population(self.space.encode(designs), ranked, violation)
        self.archive.add(population, scores.values)
        return population if with_penalty else Population(population.designs, objectives, violation)
