"""What is known of a run, short of its result."""

import datetime as dt
import time
from collections.abc import Iterator
from dataclasses import dataclass

from gridfront.sdk import Fault, InputError
from gridfront.sdk.errors import show, way_out
from gridfront.v1 import optimizer_pb2 as pb
from gridfront.wire.errors import ExhaustedError
from gridfront.wire.services import Optimizer

_POLL_SECONDS = 1.0
STATES = ("queued", "running", "done", "infeasible", "cancelled", "failed")


@dataclass(frozen=True, kw_only=True)
class RunStatus:
    run_id: str
    state: str
    """One of "queued", "running", "done", "infeasible", "cancelled" and "failed"."""
    model: str
    progress: float
    """From 0 to 1."""
    evaluations: int
    phase: str
    """What it is at while it runs: "load", "search", "verify", "explain" or "check"."""
    phase_progress: float
    reason: str
    """Why it ended without a recommendation."""
    request_id: str
    seed: int
    restarts: int
    """How often an optimizer has taken it up again."""
    accepted_at: dt.datetime
    ended_at: dt.datetime | None


def status_of(run: pb.Run) -> RunStatus:
    plain = (
        "run_id",
        "model",
        "progress",
        "evaluations",
        "phase",
        "phase_progress",
        "reason",
        "request_id",
        "seed",
        "restarts",
    )
    return RunStatus(
        state=pb.Run.State.Name(run.state).removeprefix("STATE_").lower(),
        accepted_at=run.accepted_at.ToDatetime(dt.UTC),
        ended_at=run.ended_at.ToDatetime(dt.UTC) if run.HasField("ended_at") else None,
        **{name: getattr(run, name) for name in plain},
    )


def list_runs(optimizer: Optimizer, state: str | None) -> Iterator[RunStatus]:
    if state is not None and state not in STATES:
        raise InputError(Fault("state", f"is {show(state)}; {way_out(state, STATES)}"))
    request = pb.ListRunsRequest(states=[f"STATE_{state.upper()}"] if state else [])
    while True:
        page = optimizer.ListRuns(request)
        yield from map(status_of, page.runs)
        if not page.next_page_token:
            return
        request.page_token = page.next_page_token


def watch(optimizer: Optimizer, run_id: str) -> Iterator[pb.Run]:
    """The run's messages up to its end. While the server has its fill of watchers, it polls."""
    while True:
        try:
            yield from optimizer.WatchRun(pb.WatchRunRequest(run_id=run_id, with_multiples=True))
            return
        except ExhaustedError:
            yield (run := optimizer.GetRun(pb.GetRunRequest(run_id=run_id, with_multiples=True)))
            if run.state >= run.STATE_DONE:
                return
            time.sleep(_POLL_SECONDS)
