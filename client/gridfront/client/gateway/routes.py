"""Each route, as a call of the optimizer."""

import functools
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated, Any, NamedTuple

from pydantic import Field

from gridfront.client import message
from gridfront.client.gateway import answers
from gridfront.client.gateway.body import study_keys
from gridfront.sdk import Parameters
from gridfront.v1 import optimizer_pb2 as pb
from gridfront.wire.services import Optimizer

# A call whose time went on its body still gets the least search that there is.
_LEAST_SECONDS = 0.001


class NoQuery(Parameters):
    pass


class ReadQuery(Parameters):
    front: bool = False
    """Adds `front` and `chosen_row` to the answer."""


class SolveQuery(ReadQuery):
    seconds: Annotated[float, Field(gt=0)] | None = None
    """A deadline for the whole call, from its arrival. The search stops in time for it."""


class StartQuery(Parameters):
    request_id: str = ""
    """Makes the call safe to repeat: the same id and study give the same run."""


@dataclass(frozen=True)
class Call:
    optimizer: Optimizer
    query: Any
    """An instance of the route's class."""
    body: bytes
    run_id: str
    arrived_at: float
    """By `time.monotonic`."""

    @functools.cached_property
    def study(self) -> pb.Study:
        return message.build(study_keys(self.body), None, self.optimizer)[0]


def solve(call: Call) -> dict[str, object]:
    """Runs a study within the call, and answers with the ended run, which is not kept. The search
    ends if the caller hangs up."""
    request = pb.SolveRequest(study=call.study, without_front=not call.query.front)
    if call.query.seconds:
        left = call.arrived_at + call.query.seconds - time.monotonic()
        request.seconds = max(left, _LEAST_SECONDS)
    return answers.of_run(call.optimizer.Solve(request), call.query.front)


def start_run(call: Call) -> dict[str, object]:
    """Checks the study, queues a run and answers at once."""
    request = pb.StartRunRequest(study=call.study, request_id=call.query.request_id)
    return answers.of_run(call.optimizer.StartRun(request))


def get_run(call: Call) -> dict[str, object]:
    """How a run stands, with its result once it has ended."""
    run = call.optimizer.GetRun(pb.GetRunRequest(run_id=call.run_id))
    return answers.of_run(run, call.query.front)


def cancel_run(call: Call) -> dict[str, object]:
    """Asks a run to end after its present batch, with its best so far. Read it for that result."""
    return answers.of_run(call.optimizer.CancelRun(pb.CancelRunRequest(run_id=call.run_id)))


def delete_run(call: Call) -> None:
    """Removes a run that has ended, with its study and result."""
    call.optimizer.DeleteRun(pb.DeleteRunRequest(run_id=call.run_id))


class Operation(NamedTuple):
    name: str
    """The RPC's, under which it is logged and counted."""
    method: str
    path: str
    answer: Callable[[Call], dict[str, object] | None]
    query: type[Parameters] = NoQuery
    status: int = 200
    takes_study: bool = False


RUN_PATH = "/v1/runs/{run_id}"
OPERATIONS = (
    Operation("Solve", "POST", "/v1/solve", solve, SolveQuery, takes_study=True),
    Operation("StartRun", "POST", "/v1/runs", start_run, StartQuery, 202, takes_study=True),
    Operation("GetRun", "GET", RUN_PATH, get_run, ReadQuery),
    Operation("CancelRun", "POST", f"{RUN_PATH}/cancel", cancel_run),
    Operation("DeleteRun", "DELETE", RUN_PATH, delete_run, status=204),
)
