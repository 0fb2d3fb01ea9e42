"""The contract between a model's problem and those who score designs with it."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from gridfront.sdk.arrays import Floats
from gridfront.sdk.errors import Fault, InputError
from gridfront.sdk.linear import LinearForm, NoFormError
from gridfront.sdk.space import Space
from gridfront.sdk.tables import Explanation


@dataclass(frozen=True)
class Metric:
    """A figure that a problem gives for every design. `sense` says which way is better.

    `best` is the word for the design that does best in it, such as "cheapest". A `logarithmic`
    metric spans decades, so fronts are spread evenly in its ratios and not in its differences.
    As an objective, it counts `less` the metric of that name, such as a credit that is no cost.

    A `decisive` metric weighs the others up, as a total cost does. Where a study names no rule, the
    design of the front that does best in it is chosen. Until a problem has one, `priced_by` names
    the parameter that would put a price on this metric, and a run says what its choice pays for it.
    """

    name: str
    unit: str = ""
    sense: Literal["min", "max"] = "min"
    description: str = ""
    best: str = ""
    logarithmic: bool = False
    less: str = ""
    decisive: bool = False
    priced_by: str = ""
    can_pass_one: bool = False
    """A limit above 1 on a "fraction" is refused as a percentage. With this, one above 2 is."""

    def __post_init__(self) -> None:
        if self.sense not in ("min", "max"):
            raise ValueError(
                f"metric {self.name!r} has the sense {self.sense!r}; expected min or max"
            )


@dataclass(frozen=True)
class Scores:
    """What a batch of designs scored.

    `values` has a row a design and a column a metric. `violation` is 0 for a design that keeps the
    model's own limits and grows with the breach; a single number stands for every row. `failures`
    gives the reason for each row that could not be scored. A `penalty`, from 0, is for giving way
    on a soft limit: a search adds it to each objective, and no result shows it.

    A design that is so far from possible that it has no figures, such as one whose power flow
    diverges, has an infinite violation and NaN among its values. It is infeasible, and no failure.
    """

    values: Floats
    violation: Floats | float = 0.0
    failures: Mapping[int, str] = field(default_factory=dict)
    penalty: Floats | float = 0.0

    @classmethod
    def join(cls, parts: Sequence["Scores"]) -> "Scores":
        """The scores of consecutive batches as those of one."""
        if len(parts) == 1:
            return parts[0]
        failures, first = {}, 0
        for part in parts:
            failures.update({first + row: reason for row, reason in part.failures.items()})
            first += len(part.values)
        violations = [np.broadcast_to(part.violation, len(part.values)) for part in parts]
        values = np.concatenate([part.values for part in parts])
        penalties = [np.zeros(len(part.values)) + part.penalty for part in parts]
        return cls(values, np.concatenate(violations), failures, np.concatenate(penalties))


@dataclass(frozen=True)
class Verification:
    """One design's scores by the thorough method, as one row. `details` say where and when."""

    design: Floats
    scores: Scores
    details: Mapping[str, str | float] = field(default_factory=dict)


@dataclass(frozen=True)
class Intent:
    """What one study wants of a problem. `least` and `most` are its limits, by metric."""

    objectives: Sequence[str]
    least: Mapping[str, float] = field(default_factory=dict)
    most: Mapping[str, float] = field(default_factory=dict)
    seconds: float | None = None
    """The search's time limit."""


class Problem(ABC):
    """A model with its parameters fixed. Do all that no design changes in ``__init__``.

    Every method must be pure and safe to call from several threads, and what a row gets must not
    depend on the other rows of its batch. Designs always lie in `space`.
    """

    space: Space
    metrics: Sequence[Metric]
    notices: Sequence[str] = ()
    """What the user should know about how the inputs were read."""
    impossibilities: Sequence[str] = ()
    """In words, whatever is known to rule out every design. A run then ends at once, and says
    so."""
    verifies_front: bool = False
    """Whether a run must `verify` the designs of its front, and leave out those that fail."""
    block_rows: int = 1
    """Batches are spread over threads in multiples of this many rows."""

    @abstractmethod
    def evaluate(self, designs: Floats) -> Scores:
        """Score a matrix of designs. A row that is not finite fails, but see `Scores`."""

    def verify(self, design: Floats, may_repair: bool) -> Verification:
        """Score one design by a method that is too slow for a search, if there is one.

        With `may_repair`, a design that fails may give way to a nearby one that passes.
        """
        return Verification(design, self.evaluate(design[None]))

    def explain(self, design: Floats) -> Explanation:
        """The tables behind one design's scores."""
        return Explanation()

    def repair(self, designs: Floats) -> Floats:
        """Move designs to nearby ones that keep the model's limits. Only a search asks for this."""
        return designs

    def starting_designs(self) -> Floats:
        """Good designs for a search to begin from."""
        return np.empty((0, len(self.space)))

    def suggest(self, intent: Intent) -> Floats:
        """More starting designs, for one study's objectives and limits, the most useful first. It
        is called as a search begins, and should take a small part of any time limit."""
        return np.empty((0, len(self.space)))

    def formulate(self) -> LinearForm:
        """The problem for exact solvers. Raise `NoFormError`, with the reason, if it has no
        form."""
        raise NoFormError("the model offers none")

    def stage(self, first: int, steps: int, design: Floats) -> "Problem":
        """For rolling runs: the problem of those steps alone, with the same metrics and with those
        steps' variables in their order. It starts as the earlier steps of `design` leave it.

        Every variable must have its `step`.
        """
        raise InputError(Fault("rolling", "is set, but the model cannot be run in stages"))

    def true_front(self) -> Floats:
        """Metrics spread over the true front of all metrics, if it is known. No search sees it."""
        return np.empty((0, len(self.metrics)))


def score(problem: Problem, designs: Floats) -> Scores:
    """Evaluate, hold the answer to the contract, and mark rows that are not finite as failed.

    A failed row's values and violation are NaN.
    """
    return _held(problem, problem.evaluate(designs), len(designs))


def verify(problem: Problem, design: Floats, may_repair: bool) -> Verification:
    """Verify, and treat the scores as `score` does."""
    found = problem.verify(design.copy(), may_repair)
    problem.space.check(found.design[None])
    if not (may_repair or np.array_equal(found.design, design)):
        raise ValueError("verify changed a design that it was not to repair")
    return Verification(found.design, _held(problem, found.scores, 1), found.details)


def _held(problem: Problem, scores: Scores, rows: int) -> Scores:
    if not isinstance(scores, Scores):
        raise TypeError(f"evaluate returned {type(scores).__name__}; expected Scores")
    values = np.asarray(scores.values, dtype=np.float64)
    if values.shape != (expected := (rows, len(problem.metrics))):
        raise ValueError(f"evaluate returned values of shape {values.shape}; expected {expected}")
    violation = np.maximum(np.zeros(rows) + scores.violation, 0.0)
    if violation.shape != (rows,):
        raise ValueError(f"evaluate returned a violation of shape {violation.shape}")
    penalty = np.zeros(rows) + scores.penalty
    if penalty.shape != (rows,) or not (np.isfinite(penalty) & (penalty >= 0)).all():
        raise ValueError("evaluate returned a wrong penalty; expected a finite one from 0 a row")
    if not scores.failures and np.isfinite(values).all() and np.isfinite(violation).all():
        return Scores(values, violation, penalty=penalty)
    both = np.column_stack([values, violation])
    names = [*(metric.name for metric in problem.metrics), "the violation"]
    is_hopeless = (violation == np.inf) & np.isnan(values).any(axis=1)
    wrong = ~np.isfinite(both) & ~is_hopeless[:, None]
    failures = {
        int(row): f"{names[wrong[row].argmax()]} is not finite"
        for row in np.flatnonzero(wrong.any(axis=1))
    }
    failures.update({int(row): str(reason) for row, reason in scores.failures.items()})
    both[list(failures)] = np.nan
    return Scores(both[:, :-1], both[:, -1], dict(sorted(failures.items())), penalty)


def repair(problem: Problem, designs: Floats) -> Floats:
    """Repair, and hold the answer to the contract."""
    repaired = np.asarray(problem.repair(designs.copy()), dtype=np.float64)
    if repaired.shape != designs.shape:
        raise ValueError(f"repair returned the shape {repaired.shape}; expected {designs.shape}")
    problem.space.check(repaired)
    return repaired
