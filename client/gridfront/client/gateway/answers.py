"""What is sent back. These classes also give the OpenAPI description its schemas."""

from typing import Literal

from pydantic import BaseModel, ConfigDict

from gridfront.client.runs import status_of
from gridfront.v1 import optimizer_pb2 as pb
from gridfront.v1 import problem_pb2
from gridfront.wire.messages import results

Columns = dict[str, list[float | None] | list[str]]


class Answer(BaseModel):
    model_config = ConfigDict(use_attribute_docstrings=True, extra="forbid")


class Run(Answer):
    """A run as it stands. A number that is not finite is null."""

    state: Literal["queued", "running", "done", "infeasible", "cancelled", "failed"]
    """Use the tables if it is "done". A cancelled or failed run may have its best so far."""
    reason: str
    """Why it ended without a recommendation."""
    metrics: dict[str, float | None]
    """Of the chosen design."""
    gap: float | None
    """The proven relative distance from the optimum, as a fraction. Null without a proof."""
    notices: list[str]
    """What was assumed or changed on the way. Show them to whoever reads the result."""
    summary: str
    """The chosen design in a sentence, if the model can say."""
    tables: dict[str, Columns]
    """The chosen design explained: by table and by column, a list with a value a row."""
    run_id: str
    seed: int
    progress: float
    """Of the search, from 0 to 1."""
    phase: str
    """What it is at while it runs: "load", "search", "verify", "explain" or "check"."""
    stopped_by: str
    """What ended the search: "evaluations", "seconds", "cancel", "error" or the "algorithm"."""
    front: Columns = {}
    """Only when asked for. A row a design: the variables, then the metrics."""
    chosen_row: int = 0
    """The chosen design's row in `front`, with which it comes."""


class Mistake(Answer):
    place: str
    """A dotted path. A list's item goes by its name, or else by its position from 0."""
    message: str


class Error(Answer):
    code: str
    """The name of the matching gRPC status."""
    message: str
    faults: list[Mistake]
    """The mistakes of bad input."""


class Health(Answer):
    status: Literal["SERVING", "NOT_SERVING"]


def of_run(run: pb.Run, with_front: bool = False) -> dict[str, object]:
    """The keys of `Run`, as plain data: a year's tables are too long to check again."""
    result = run.result
    reason, *notices = run.reason.split("\nNotice: ")  # a message has notices only in a result
    answer: dict[str, object] = {
        "state": status_of(run).state,
        "reason": reason,
        "metrics": results.chosen_metrics(result),
        "gap": result.gap if result.HasField("gap") else None,
        "notices": [*result.notices, *notices],
        "summary": result.summary,
        "tables": {table.name: _columns(table) for table in result.tables},
        "run_id": run.run_id,
        "seed": run.seed,
        "progress": run.progress,
        "phase": run.phase,
        "stopped_by": result.stopped_by,
    }
    if with_front and result.HasField("front"):
        answer |= {"front": _columns(result.front), "chosen_row": result.chosen_row}
    return answer


def _columns(table: problem_pb2.Table) -> Columns:
    return {
        column.name: list(getattr(column, column.WhichOneof("values") or "numbers").values)
        for column in table.columns
    }
