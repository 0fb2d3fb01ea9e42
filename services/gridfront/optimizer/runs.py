"""The runs that an optimizer holds: their queue, their threads, and their place in the store."""

import contextlib
import copy
import threading
import uuid
from collections import deque

from gridfront.optimizer.job import Job, Means
from gridfront.optimizer.plan import Plan
from gridfront.sdk.errors import show
from gridfront.v1 import optimizer_pb2 as pb
from gridfront.wire import calls, telemetry
from gridfront.wire.errors import (
    AlreadyExistsError,
    DamagedError,
    ExhaustedError,
    NotFoundError,
    PreconditionError,
    ServiceError,
    UnavailableError,
)
from gridfront.wire.limits import Limits
from gridfront.wire.telemetry import log

# A run that takes the optimizer down with it must not do so for ever.
_MOST_FRUITLESS_STARTS = 8
_BATCH_SECONDS = 5.0


class Runs:
    """Runs wait in order for one of a few threads. Those that the store holds unfinished go
    first."""

    def __init__(self, means: Means, limits: Limits) -> None:
        self._means, self._store, self._limits = means, means.store, limits
        self._changed = threading.Condition()
        self._jobs: dict[str, Job] = {}
        self._queue: deque[Job] = deque()
        self._unsaved: dict[str, pb.Run] = {}
        self._workers, self._closed = 0, False

    def resume(self) -> None:
        with self._changed:
            for left in self._store.unfinished():
                if left.run.run_id in self._jobs or left.run.run_id in self._unsaved:
                    continue
                left.run.restarts += left.run.state == pb.Run.STATE_RUNNING
                left.run.state = pb.Run.STATE_QUEUED
                self._jobs[left.run.run_id] = job = Job(left.run, self._means)
                job.cancelled = left.cancelled
                if left.fruitless_starts >= _MOST_FRUITLESS_STARTS:
                    reason = f"The optimizer died {left.fruitless_starts} times at one point of it."
                    self._end(job, pb.Run(state="STATE_FAILED", reason=reason))
                else:
                    self._enqueue(job)

    def find(self, run_id: str, with_result: bool = True) -> pb.Run:
        if job := self._jobs.get(run_id):
            if job.suspended:
                raise UnavailableError("the optimizer is shutting down, and will resume the run")
            return job.status()
        if (run := self._unsaved.get(run_id)) is not None:
            return run if with_result else _summary(run)
        if (run := self._store.run(run_id, with_result)) is None:
            raise NotFoundError(f"there is no run {show(run_id)}")
        return run

    def wait(self, run_id: str, seconds: float) -> None:
        with self._changed:
            self._changed.wait_for(lambda: run_id not in self._jobs, seconds)

    def repeated(self, request: pb.StartRunRequest) -> pb.Run | None:
        """The run that this request has already started, if any."""
        with self._changed:
            if not (request.request_id and (run_id := self._store.started_by(request.request_id))):
                return None
            if self._store.study(run_id) != request.study:
                used = f"request_id {show(request.request_id)} was used for another study"
                raise AlreadyExistsError(used)
            return self.find(run_id)

    def check_room(self) -> None:
        if self._closed:
            raise UnavailableError("the optimizer is shutting down")
        if len(self._jobs) >= self._limits.running + self._limits.queued:
            raise ExhaustedError(f"the queue of {self._limits.queued:,} runs is full; try later")

    def add(self, request: pb.StartRunRequest, plan: Plan) -> pb.Run:
        with self._changed:
            if run := self.repeated(request):
                return run
            self.check_room()
            record = pb.Run(
                run_id=uuid.uuid4().hex,
                state="STATE_QUEUED",
                request_id=request.request_id,
                model=plan.model,
                seed=plan.seed,
            )
            record.accepted_at.GetCurrentTime()
            self._store.add(record, request.study, plan.versions())
            self._jobs[record.run_id] = job = Job(record, self._means, plan.load_seconds)
            _note(record, "the run is accepted", model=plan.model)
            self._enqueue(job)
            return job.status()

    def cancel(self, run_id: str) -> None:
        with self._changed:
            if (job := self._jobs.get(run_id)) is None:
                return
            job.cancel()
            if job in self._queue and not job.record.restarts:
                self._queue.remove(job)
                reason = "The run was cancelled before it began."
                self._end(job, pb.Run(state="STATE_CANCELLED", reason=reason))
            else:
                with contextlib.suppress(ServiceError):  # a full disk must not keep a run going
                    self._store.mark_cancelled(run_id)

    def delete(self, run_id: str) -> None:
        with self._changed:
            with contextlib.suppress(DamagedError):
                if self.find(run_id, with_result=False).state < pb.Run.STATE_DONE:
                    reason = "has not ended; cancel it first"
                    raise PreconditionError(f"the run {show(run_id)} {reason}")
            self._store.delete(run_id)
            self._unsaved.pop(run_id, None)

    def close(self, seconds: float) -> None:
        """With a durable store, runs stop where they are and stay in it. Otherwise they get that
        long to end, and are then cancelled."""
        with self._changed:
            self._closed = True
            if self._store.is_durable:
                self._queue.clear()
                for job in self._jobs.values():
                    job.suspend()
            elif not self._changed.wait_for(lambda: not self._jobs, seconds):
                for run_id in reversed(list(self._jobs)):
                    self.cancel(run_id)
            self._changed.wait_for(lambda: not self._workers, _BATCH_SECONDS)

    def _enqueue(self, job: Job) -> None:
        self._queue.append(job)
        if self._workers < self._limits.running:
            self._workers += 1
            threading.Thread(target=self._work, name="gridfront-run", daemon=True).start()
        self._count()

    def _work(self) -> None:
        while job := self._next():
            with calls.within(run_id=job.record.run_id):
                ended = job.run()
            if not job.suspended:
                self._end(job, ended)

    def _next(self) -> Job | None:
        with self._changed:
            if not self._queue:
                self._workers -= 1
                self._changed.notify_all()
                return None
            job = self._queue.popleft()
            job.record = _with(job.record, pb.Run(state="STATE_RUNNING"))
            with contextlib.suppress(ServiceError):  # the store has the study, which is enough
                self._store.begin(job.record)
            _note(job.record, "the run resumes" if job.record.restarts else "the run begins")
            self._count()
            return job

    def _end(self, job: Job, ended: pb.Run) -> None:
        record = _with(job.record, _summary(ended))
        record.ended_at.GetCurrentTime()
        with self._changed:
            try:
                self._store.end(record, ended.result if ended.HasField("result") else None)
            except ServiceError as error:
                log.error("%s", error, extra={"fields": {"run_id": record.run_id}})
                self._unsaved[record.run_id] = kept = _with(record, ended)
                if kept.HasField("result"):
                    kept.result.notices.append(f"This result is held in memory only, as {error}.")
            del self._jobs[record.run_id]
            state = pb.Run.State.Name(record.state).removeprefix("STATE_").lower()
            telemetry.ENDED.labels(state).inc()
            _note(record, "the run has ended", state=state, evaluations=record.evaluations)
            self._count()
            self._changed.notify_all()

    def _count(self) -> None:
        telemetry.RUNS.labels("queued").set(len(self._queue))
        telemetry.RUNS.labels("running").set(len(self._jobs) - len(self._queue))


def _with(run: pb.Run, changes: pb.Run) -> pb.Run:
    merged = copy.copy(run)
    merged.MergeFrom(changes)
    return merged


def _summary(run: pb.Run) -> pb.Run:
    return pb.Run(
        **{field.name: value for field, value in run.ListFields() if field.name != "result"}
    )


def _note(run: pb.Run, message: str, **fields: object) -> None:
    log.info(message, extra={"fields": {"run_id": run.run_id, **fields}})
