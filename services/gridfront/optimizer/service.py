"""The Optimizer service."""

import contextlib
import math
import threading
import time
import uuid
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from gridfront.optimizer.execution import Execution
from gridfront.optimizer.job import Means
from gridfront.optimizer.plan import Plan, plan
from gridfront.optimizer.priority import Priority
from gridfront.optimizer.runs import Runs
from gridfront.optimizer.store import Store
from gridfront.sdk import Fault, InputError, Registry, checkpoint
from gridfront.sdk.errors import show
from gridfront.v1 import optimizer_pb2 as pb
from gridfront.wire import calls
from gridfront.wire.errors import ExhaustedError, NotFoundError
from gridfront.wire.limits import MAX_PAGE, MAX_REQUEST_ID, MAX_SOLVES, MAX_WATCHERS, Limits
from gridfront.wire.messages import descriptions, results
from gridfront.wire.services import Evaluator
from gridfront.wire.telemetry import log

_WATCH_SECONDS = 0.1
_PAGE = 50
_RESERVE_SHARE, _RESERVE_SECONDS, _LEAST_SECONDS = 0.15, 0.05, 0.005
_ANSWERING = 0.7  # the time that it takes, in that of loading
_SHARE_BEFORE_CHECKS = 0.4


class OptimizerService:
    """Safe to call from many threads. Without a `store`, runs are held in memory."""

    def __init__(
        self,
        registry: Registry,
        evaluator: Evaluator,
        store: Path | None = None,
        limits: Limits = Limits(),  # noqa: B008
    ) -> None:
        self._registry, self._evaluator = registry, evaluator
        self._store, self._priority = Store(store), Priority()
        wait = limits.evaluator_wait_seconds
        self._runs = Runs(Means(registry, evaluator, self._store, self._priority, wait), limits)
        self._solves = threading.Semaphore(MAX_SOLVES)
        self._watchers = threading.Semaphore(MAX_WATCHERS)

    def resume(self) -> None:
        """Go on with the runs that the store holds unfinished."""
        self._runs.resume()

    def drain(self, seconds: float) -> None:
        """Take no more runs, and end or suspend those there are. Results can still be read."""
        self._runs.close(seconds)

    def close(self) -> None:
        self.drain(0)
        self._store.close()

    def warm_up(self) -> None:
        """Load now what algorithms would load at their first run."""
        for algorithm in self._registry.algorithms.values():
            try:
                if algorithm.warm_up:
                    algorithm.warm_up()
            except Exception:
                log.exception("%r failed to warm up", algorithm.name)

    def ListPlugins(self, request: pb.ListPluginsRequest) -> pb.ListPluginsResponse:
        return pb.ListPluginsResponse(
            algorithms=descriptions.pack_plugins(self._registry.algorithms),
            operators=descriptions.pack_plugins(self._registry.operators),
            rules=descriptions.pack_plugins(self._registry.rules),
            errors=descriptions.pack_load_errors(self._registry),
            takes_start=True,
        )

    def Solve(self, request: pb.SolveRequest) -> pb.Run:
        began, run_id = time.monotonic(), uuid.uuid4().hex
        if request.HasField("seconds") and not request.seconds > 0:
            raise InputError(Fault("seconds", f"is {request.seconds:g}; expected more than 0"))
        seconds = min(request.seconds or math.inf, calls.current().seconds_left)
        with (
            _one_of(self._solves, f"{MAX_SOLVES} calls of Solve"),
            self._priority.urgent(),
            calls.within(run_id=run_id),
        ):
            planned = plan(request.study, self._registry, self._evaluator)
            spent = time.monotonic() - began
            if own := planned.seconds:  # the caller waits, so loading and answering count too
                planned = replace(planned, seconds=max(own - (1 + _ANSWERING) * spent, own / 2))
            if seconds < math.inf:
                planned = _in_time(planned, seconds, spent)
            planned = replace(planned, shows_variables=not request.without_front)
            execution = Execution(run_id, planned)
            calls.current().when_over(execution.cancel)
            run = execution.run()
            run.model, run.seed = planned.model, planned.seed
            log.debug("Solve has ended: %s", pb.Run.State.Name(run.state))
            return _as_asked(run, request)

    def StartRun(self, request: pb.StartRunRequest) -> pb.Run:
        if len(request.request_id) > MAX_REQUEST_ID:
            raise InputError(Fault("request_id", f"has more than {MAX_REQUEST_ID} characters"))
        if request.validate_only:
            plan(request.study, self._registry, self._evaluator)
            return pb.Run()
        if run := self._runs.repeated(request):
            return results.with_whole_tables(run)
        self._runs.check_room()
        planned = plan(request.study, self._registry, self._evaluator)
        checkpoint()  # a caller that has gone would never learn the run's id
        return results.with_whole_tables(self._runs.add(request, planned))

    def GetRun(self, request: pb.GetRunRequest) -> pb.Run:
        run = self._runs.find(request.run_id, not request.without_result)
        return _as_asked(run, request)

    def WatchRun(self, request: pb.WatchRunRequest) -> Iterator[pb.Run]:
        with _one_of(self._watchers, f"{MAX_WATCHERS} watchers"):
            while (run := self._runs.find(request.run_id)).state < pb.Run.STATE_DONE:
                yield run
                self._runs.wait(request.run_id, _WATCH_SECONDS)
        yield _as_asked(run, request)

    def ListRuns(self, request: pb.ListRunsRequest) -> pb.ListRunsResponse:
        token, size = request.page_token, min(request.page_size or _PAGE, MAX_PAGE)
        if size < 0:
            raise InputError(Fault("page_size", f"is {size}; expected 0 or more"))
        if token and not (token.isascii() and token.isdecimal() and len(token) < 19):
            raise InputError(Fault("page_token", f"is {show(token)}, which no answer gave"))
        wanted = set(request.states or pb.Run.State.values())
        # The store does not know which of the unfinished runs have a thread just now.
        unfinished = {pb.Run.STATE_QUEUED, pb.Run.STATE_RUNNING}
        rows = self._store.page(int(token or 2**62), size + 1, wanted | unfinished)
        answer = pb.ListRunsResponse(next_page_token=str(rows[size - 1][0]) if rows[size:] else "")
        for _, run in rows[:size]:
            with contextlib.suppress(NotFoundError):
                now = self._runs.find(run.run_id, False) if run.state in unfinished else run
                answer.runs.extend([now] * (now.state in wanted))
        return answer

    def CancelRun(self, request: pb.CancelRunRequest) -> pb.Run:
        self._runs.cancel(request.run_id)
        return self._runs.find(request.run_id, with_result=False)

    def DeleteRun(self, request: pb.DeleteRunRequest) -> pb.DeleteRunResponse:
        self._runs.delete(request.run_id)
        return pb.DeleteRunResponse()


def _as_asked(
    run: pb.Run, request: pb.SolveRequest | pb.GetRunRequest | pb.WatchRunRequest
) -> pb.Run:
    run = results.without_front(run) if request.without_front else run
    return run if request.with_multiples else results.with_whole_tables(run)


def _in_time(planned: Plan, seconds: float, spent: float) -> Plan:
    """The search ends a batch late, and answering takes time too."""
    left = seconds - spent - max(seconds * _RESERVE_SHARE + _RESERVE_SECONDS, _ANSWERING * spent)
    deadline = time.monotonic() + left
    if planned.checker or planned.problem.loaded.verifies_front:
        left *= _SHARE_BEFORE_CHECKS
    limit = min(max(left, _LEAST_SECONDS), planned.seconds or math.inf)
    return replace(planned, seconds=limit, deadline=deadline)


@contextlib.contextmanager
def _one_of(places: threading.Semaphore, limit: str) -> Iterator[None]:
    if not places.acquire(blocking=False):
        raise ExhaustedError(f"there are {limit} at once already; try later")
    try:
        yield
    finally:
        places.release()
