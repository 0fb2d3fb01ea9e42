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
        form_is_tested: bool = False,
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
        self.goals = goals
        self._scorer = scorer
        self.registry = registry
        self.seconds = seconds
        self.pace = Pace(replayed_rows)
        given = np.empty((0, len(self.space))) if starting_designs is None else starting_designs
        self.starts = Starts(self.space.encode(given))
        self.adopted: Population | None = None
        self.notices: list[str] = []
        self._began, self._spent = time.monotonic(), 0.0
        self._cancelled = False
        self._keeps_own_time = False
        self.has_solver = False
        """Whether any design was submitted, and so may rest on the linear form."""
        self.form_is_tested = form_is_tested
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
        self.adopted = self._archived(self._judged(designs, scores), scores)
        self.history.note(self.evaluations)
        return self.adopted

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
        return min((time.monotonic() - self._began) / self.seconds, 1.0) if self.seconds else 0.0

    @property
    def seconds_left(self) -> float | None:
        self._keeps_own_time = True
        if self._cancelled or self.time_share >= 1:
            return 0.0
        return self.seconds and self.seconds * (1 - self.time_share)

    def evaluate(self, designs: Floats) -> Population:
        self._stop_if_over()
        designs = self.checked(designs)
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
        self.has_solver = True
        population = self._spend(self.checked(designs), lambda own: self._score(own, repair))
        self.history.note(self.evaluations)
        return population

    @property
    def unscored_starts(self) -> Floats:
        return self.starts.designs[len(self.starts.scored or self.adopted or ()) :]

    def scored_starts(self) -> Population:
        """All starting designs, which are scored at the first call. There must be some."""
        if self.starts.scored is None:
            self._stop_if_over()
            known = self.adopted
            before, rest = self.evaluations - len(known or ()), self.unscored_starts
            try:
                if len(rest):
                    found = self._spend(rest, self._score_in_time)
                    known = known + found if known else found
            except _Stop:
                self.note_unscored_starts(self.evaluations - before, self.stopped_by)
                raise
            assert known
            self.starts.scored = known
        return self.starts.scored

    def note_unscored_starts(self, scored: int, reason: StopReason) -> None:
        if not self._cancelled:
            self.notices.append(
                f"Only the first {scored:,} of the {len(self.starts):,} starting designs were "
                f"scored, so the front may be worse than they are. Raise search.{reason}."
            )

    def _stop_if_over(self) -> None:
        self.late_calls += self.stopped_by != "algorithm"
        if self._cancelled:
            raise self._stop("cancel")
        if self.evaluations and self.time_share >= 1:
            raise self._stop("seconds")

    def checked(self, designs: Floats) -> Floats:
        """An algorithm's designs, moved into the space."""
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
        """Returns only if there was time for all."""
        parts = [self._score(part, repair=True) for part in self.calls(designs)]
        if sum(map(len, parts)) < len(designs):
            raise self._stop("cancel" if self._cancelled else "seconds")
        return functools.reduce(operator.add, parts)

    def calls(self, designs: Floats) -> Iterator[Floats]:
        """As many of the designs as there is time for, in parts to be scored as they come. With no
        time limit they are one part, since any cut may leave workers idle."""
        if not (self.seconds and len(designs)):
            yield designs
            return
        now, done = time.monotonic(), 0
        end = max(self._began + self.seconds, now + BRIEF_SECONDS)
        while done < len(designs) and now < end and not (done and self._cancelled):
            part = designs[done : done + self.pace.rows(end - now)]
            is_first = not (self.evaluations or done)
            yield part
            done, took = done + len(part), time.monotonic() - now
            self.pace.note(len(part), took)
            now += took
            if is_first and (took < _LOADING_SECONDS or self.front() is None):
                end = max(end, now + BRIEF_SECONDS)

    def front(self) -> tuple[Population, Floats] | None:
        """The archive's designs and their metrics, if they are feasible."""
        found = self.archive.best()
        return found if found and found[0].violation[0] == 0 else None

    def _stop(self, reason: StopReason) -> _Stop:
        self.stopped_by = reason
        return _Stop()

    def probe(self, designs: Floats, repair: bool) -> tuple[Population, Scores]:
        """Scores the first design and as many more as there is time for, and neither counts nor
        keeps them. Any penalty is not yet added."""
        found, scores = zip(*(self._call(own, repair) for own in self.calls(designs)), strict=True)
        return functools.reduce(operator.add, found), Scores.join(scores)

    def _call(self, designs: Floats, repair: bool) -> tuple[Population, Scores]:
        repaired, scores = self._scorer(self.space.decode(designs), repair)
        return self._judged(repaired, scores), scores

    def _score(self, designs: Floats, repair: bool) -> Population:
        found, scores = self._call(designs, repair)
        for reason in scores.failures.values():
            known = reason in self.failures or len(self.failures) < _MAX_REASONS
            self.failures[reason if known else "other reasons"] += 1
        ranked = self._archived(found, scores)
        self.evaluations += len(designs)
        return ranked if repair else found

    def _judged(self, designs: Floats, scores: Scores) -> Population:
        """From designs as a model sees them."""
        objectives, violation = self.goals.objectives(scores.values), self.goals.violation(scores)
        objectives[violation == np.inf] = np.inf
        for row in scores.failures:
            objectives[row] = violation[row] = np.inf
        return Population(self.space.encode(designs), objectives, violation)

    def _archived(self, found: Population, scores: Scores) -> Population:
        """Gives them with the penalty, which the archive always counts."""
        if self.hopeless is None and len(rows := np.flatnonzero(scores.violation == np.inf)):
            self.hopeless = self.space.decode(found.designs[rows[0]].copy())
        self.archive.add(ranked := penalized(found, scores), scores.values)
        return ranked


def penalized(found: Population, scores: Scores) -> Population:
    """With the model's penalty in each objective."""
    objectives = found.objectives + np.reshape(scores.penalty, (-1, 1))
    return Population(found.designs, objectives, found.violation)
