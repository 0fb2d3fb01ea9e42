"""What a run, or the scoring of one design, gives back."""

from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from gridfront.client.frames import frame, frames
from gridfront.sdk import Metric, Variable
from gridfront.v1 import optimizer_pb2 as pb
from gridfront.wire.messages import descriptions, structs


@dataclass(frozen=True, eq=False, kw_only=True)
class Result:
    """A run's front, and its chosen design explained."""

    front: pd.DataFrame = field(repr=False)
    """A row a design: variables, then metrics. The best in the first objective comes first."""
    chosen: "pd.Series[Any]"
    """The row that the rule picked. Its `name` is its label in `front`."""
    summary: str
    """What it is, in a sentence, if the model can say."""
    tables: dict[str, pd.DataFrame] = field(repr=False)
    notices: tuple[str, ...]
    """What was assumed or changed on the way. Show them to whoever reads the result."""
    variables: tuple[Variable, ...] = field(repr=False)
    metrics: tuple[Metric, ...] = field(repr=False)
    study: dict[str, Any] = field(repr=False)
    """The study as it ran, with its defaults and seed filled in."""
    problem_id: str = field(repr=False)
    """A hash of the model's name, parameters and series."""
    algorithm: str
    """The one that did the work, so never "auto"."""
    stopped_by: str
    """One of "evaluations", "seconds", "cancel", "error" and "algorithm"."""
    evaluations: int
    """With those of the runs that it continues."""
    failures: dict[str, int] = field(repr=False)
    """How many designs could not be scored, by reason."""
    gap: float | None
    """The proven relative distance from the true front, or None without a proof."""
    operators: dict[str, dict[str, int]] = field(repr=False)
    """How many designs each operator ``proposed``, and how many ``succeeded``."""
    versions: dict[str, str] = field(repr=False)
    timings: dict[str, float] = field(repr=False)
    """Seconds, by phase."""
    earlier_evaluations: int = field(default=0, repr=False)
    """How many of its evaluations were spent by the runs that it continues."""
    scored: pd.DataFrame | None = field(default=None, repr=False)
    """Every design that was scored, with ``feasible`` and ``failure``. None beyond 2,000 designs
    or 100 variables, and for a rolling run."""
    unpenalized: bool = field(default=False, repr=False)
    """The model gave no penalty, so a run that continues this one can go by the front's metrics."""

    @property
    def objectives(self) -> tuple[str, ...]:
        return tuple(self.study["objectives"])

    @property
    def seed(self) -> int:
        return int(self.study["search"]["seed"])


@dataclass(frozen=True, eq=False, kw_only=True)
class Evaluation:
    """One design, scored and explained."""

    design: "pd.Series[Any]"
    scores: "pd.Series[float]"
    """By metric. NaN if the design could not be scored."""
    summary: str
    feasible: bool
    violations: tuple[str, ...]
    """In words, each limit that it breaks, or why it could not be scored."""
    tables: dict[str, pd.DataFrame] = field(repr=False)
    notices: tuple[str, ...]
    variables: tuple[Variable, ...] = field(repr=False)
    metrics: tuple[Metric, ...] = field(repr=False)


def from_message(message: pb.Result) -> Result:
    front = frame(message.front)
    return Result(
        front=front,
        chosen=front.iloc[message.chosen_row],
        summary=message.summary,
        tables=frames(message.tables),
        notices=tuple(message.notices),
        variables=descriptions.unpack_variables(message.variables),
        metrics=descriptions.unpack_metrics(message.metrics),
        study=structs.unpack(message.study),
        problem_id=message.problem_id,
        algorithm=message.algorithm,
        stopped_by=message.stopped_by,
        evaluations=message.evaluations,
        failures=dict(sorted(message.failures.items())),
        gap=message.gap if message.HasField("gap") else None,
        operators={
            tally.name: {"proposed": tally.proposed, "succeeded": tally.succeeded}
            for tally in message.operators
        },
        versions=dict(sorted(message.versions.items())),
        timings=dict(sorted(message.timings.items())),
        earlier_evaluations=message.earlier_evaluations,
        scored=with_flags(frame(message.scored)) if message.HasField("scored") else None,
        unpenalized=message.unpenalized,
    )


def with_flags(scored: pd.DataFrame) -> pd.DataFrame:
    """A message or a file has ``feasible`` as 0 or 1."""
    scored["feasible"] = scored["feasible"].astype(bool)
    return scored
