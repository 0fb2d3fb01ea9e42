"""Every score of a short run, kept so that a later run need not pay for it again."""

from dataclasses import dataclass

import numpy as np

from gridfront.optimizer.earlier.matching import Columns
from gridfront.sdk import Fault, Floats, Indices, InputError, Scores, Table
from gridfront.sdk.hosting.goals import Goals
from gridfront.sdk.hosting.identity import distinct_rows
from gridfront.wire.remote_problem import RemoteProblem

# A run that goes past these has a cheap model, or one that no search could learn from its scores.
MOST_ROWS, _MOST_VARIABLES = 2000, 100
_VIOLATION, _PENALTY = "search.violation", "search.penalty"


@dataclass(frozen=True)
class Scored:
    """Designs as a model sees them, with a violation and a penalty for each."""

    designs: Floats
    scores: Scores

    def __len__(self) -> int:
        return len(self.designs)

    def __getitem__(self, rows: Indices) -> "Scored":
        own, zeros = self.scores, np.zeros(len(self))
        failures = {new: own.failures[old] for new, old in enumerate(rows) if old in own.failures}
        violation, penalty = (zeros + own.violation)[rows], (zeros + own.penalty)[rows]
        return Scored(self.designs[rows], Scores(own.values[rows], violation, failures, penalty))

    @classmethod
    def join(cls, parts: list["Scored"]) -> "Scored":
        designs = np.concatenate([part.designs for part in parts])
        return cls(designs, Scores.join([part.scores for part in parts]))

    def distinct(self) -> "Scored":
        return self[distinct_rows(self.designs)]


class Record:
    """Stands between a search and its problem."""

    def __init__(self, problem: RemoteProblem) -> None:
        self._problem, self._rows = problem, 0
        self._parts: list[Scored] | None = [] if len(problem.space) <= _MOST_VARIABLES else None
        self.has_penalty = False

    def evaluate(self, designs: Floats, repair: bool) -> tuple[Floats, Scores]:
        scored, scores = self._problem.evaluate(designs, repair)
        self.add(Scored(scored, scores))
        return scored, scores

    def add(self, part: Scored) -> None:
        self.has_penalty = self.has_penalty or bool(np.count_nonzero(part.scores.penalty))
        self._rows += len(part)
        if self._rows > MOST_ROWS:
            self._parts = None
        elif self._parts is not None:  # the algorithm may yet write to its designs
            self._parts.append(Scored(part.designs.copy(), part.scores))

    def table(self, goals: Goals) -> Table | None:
        variables, metrics = self._problem.space.variables, self._problem.metrics
        units = {v.name: v.unit for v in variables} | {m.name: m.unit for m in metrics}
        if not self._parts or not units.keys().isdisjoint({_VIOLATION, _PENALTY}):
            return None
        whole = Scored.join(self._parts).distinct()
        scores = whole.scores
        columns = {v.name: v.shown(whole.designs[:, j]) for j, v in enumerate(variables)}
        columns |= {metric.name: scores.values[:, j] for j, metric in enumerate(metrics)}
        columns |= {
            "feasible": goals.violation(scores) == 0,
            "failure": np.array([scores.failures.get(row, "") for row in range(len(whole))]),
            _VIOLATION: np.asarray(scores.violation),
            _PENALTY: np.asarray(scores.penalty),
        }
        return Table("scored", columns, units)


def scores_in(columns: Columns, problem: RemoteProblem, place: str) -> Scores | None:
    """Those of a front, or of a table that a `Record` made. None if it lacks a metric."""
    names = [metric.name for metric in problem.metrics]
    if not columns.keys() >= set(names):
        return None
    zeros = np.zeros(len(columns[names[0]]))
    parts = [*map(columns.get, names), columns.get(_VIOLATION, zeros), columns.get(_PENALTY, zeros)]
    if (both := np.column_stack(parts)).dtype == object:  # type: ignore[arg-type]
        raise InputError(Fault(place, "has texts for scores; expected numbers"))
    values, violation, penalty = both[:, :-2], both[:, -2], both[:, -1]
    failures = {row: str(own) for row, own in enumerate(columns.get("failure", ())) if own}
    is_sound = np.isfinite(both).all(axis=1) & (violation >= 0) & (penalty >= 0)
    is_sound |= (violation == np.inf) & np.isfinite(penalty)
    is_sound[list(failures)] = np.isfinite(penalty[list(failures)])
    if not is_sound.all():
        raise InputError(Fault(place, f"has scores in row {is_sound.argmin()} that no model gives"))
    violation[list(failures)] = np.nan
    return Scores(values, violation, failures, penalty)
