"""The runs that an optimizer holds: their queue, their threads and their last messages."""

import threading
import uuid
from collections import deque
from dataclasses import dataclass, field

from gridfront.optimizer.execution import Execution
from gridfront.optimizer.plan import Plan
from gridfront.sdk.errors import show
from gridfront.v1 import optimizer_pb2 as pb
from gridfront.wire.errors import (
    AlreadyExistsError,
    ExhaustedError,
    NotFoundError,
    UnavailableError,
)

RUNNING_AT_ONCE = 4
MAX_QUEUED = 256
KEPT_ENDED = 256


@dataclass(eq=False)
class Run:
    """`state` is the execution until the run ends, and then its last message."""

    id: str
    request_id: str
    digest: str
    state: Execution | pb.Run
    started: bool = False
    ended: threading.Event = field(default_factory=threading.Event)

    def message(self) -> pb.Run:
        if isinstance(state := self.state, pb.Run):
            return state
        if not self.started:
            return pb.Run(run_id=self.id, state="STATE_QUEUED")
        share, evaluations = state.status()
        return pb.Run(
            run_id=self.id, state="STATE_RUNNING", progress=share, evaluations=evaluations
        )


class Runs:
    """Runs wait in order for one of a few threads. The oldest ended ones are forgotten."""

    def __init__(self) -> None:
        self._lock = threading.RLock()
        self._by_id: dict[str, Run] = {}
        self._by_request: dict[str, Run] = {}
        self._queue: deque[Run] = deque()
        self._ended: deque[Run] = deque()
        self._workers = 0
        self._closed = False

    def find(self, run_id: str) -> Run:
        if (run := self._by_id.get(run_id)) is None:
            raise NotFoundError(f"there is no run {show(run_id)}")
        return run

    def repeated(self, request_id: str, digest: str) -> Run | None:
        """The run that this request has already started, if any."""
        run = self._by_request.get(request_id)
        if run is not None and run.digest != digest:
            raise AlreadyExistsError(f"request_id {show(request_id)} was used for another study")
        return run

    def add(self, plan: Plan, request_id: str, digest: str) -> Run:
        with self._lock:
            if run := self.repeated(request_id, digest):
                return run
            if self._closed:
                raise UnavailableError("the optimizer is shutting down")
            if len(self._queue) >= MAX_QUEUED:
                raise ExhaustedError(f"{MAX_QUEUED} runs are waiting already; try again later")
            run_id = uuid.uuid4().hex
            run = Run(run_id, request_id, digest, Execution(run_id, plan))
            self._by_id[run_id] = run
            if request_id:
                self._by_request[request_id] = run
            self._queue.append(run)
            if self._workers < RUNNING_AT_ONCE:
                self._workers += 1
                threading.Thread(target=self._work, name="gridfront-run", daemon=True).start()
            return run

    def cancel(self, run: Run) -> None:
        with self._lock:
            if run in self._queue:
                self._queue.remove(run)
                reason = "The run was cancelled before it began."
                self._end(run, pb.Run(run_id=run.id, state="STATE_CANCELLED", reason=reason))
            elif isinstance(run.state, Execution):
                run.state.cancel()

    def close(self, seconds: float) -> None:
        """Cancel all runs, and give each that long to end its batch."""
        with self._lock:
            self._closed = True
            runs = list(self._by_id.values())
            for run in runs:
                self.cancel(run)
        for run in runs:
            run.ended.wait(seconds)

    def _work(self) -> None:
        while True:
            with self._lock:
                if not self._queue:
                    self._workers -= 1
                    return
                run = self._queue.popleft()
                run.started = True
            assert isinstance(run.state, Execution)
            self._end(run, run.state.run())

    def _end(self, run: Run, message: pb.Run) -> None:
        with self._lock:
            run.state = message
            run.ended.set()
            self._ended.append(run)
            if len(self._ended) > KEPT_ENDED:
                oldest = self._ended.popleft()
                del self._by_id[oldest.id]
                self._by_request.pop(oldest.request_id, None)
