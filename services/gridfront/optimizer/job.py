"""A stored run on its way to its end."""

import copy
import math
import time
from dataclasses import dataclass, replace
from typing import Any

from gridfront.optimizer.execution import Execution
from gridfront.optimizer.journal import Journal
from gridfront.optimizer.plan import plan
from gridfront.optimizer.priority import Priority
from gridfront.optimizer.store import Store
from gridfront.sdk import Registry
from gridfront.v1 import optimizer_pb2 as pb
from gridfront.wire import services
from gridfront.wire.errors import UnavailableError, describe
from gridfront.wire.telemetry import log

_RETRY_SECONDS = 0.2


@dataclass(frozen=True)
class Means:
    """What every job works with."""

    registry: Registry
    evaluator: services.Evaluator
    store: Store
    priority: Priority
    wait_seconds: float
    """For an evaluator, when there is none."""


class Job:
    """`run` is called once. Other threads may cancel it, suspend it and ask how far it is.

    `record` is the run as the store has it. Without `load_seconds` it is from before a restart.
    """

    def __init__(self, record: pb.Run, means: Means, load_seconds: float | None = None) -> None:
        self.record, self._means, self._load_seconds = record, means, load_seconds
        self.cancelled = self.suspended = False
        self._journal = Journal(means.store, record.run_id)
        self._execution: Execution | None = None
        self._lost: UnavailableError | None = None

    def status(self) -> pb.Run:
        run = copy.copy(self.record)
        if self._execution:
            run.progress, run.evaluations = self._execution.status()
        return run

    def cancel(self) -> None:
        """A run that is being replayed first gets back to where it was."""
        self.cancelled = True
        if self._execution and not self._journal.replaying:
            self._execution.cancel()

    def suspend(self) -> None:
        """Stop, so that the next optimizer on this store goes on with it."""
        self.suspended = True
        self._journal.close()
        if self._execution:
            self._execution.cancel()

    def run(self) -> pb.Run:
        """Never raises. The answer has the fields that say how the run ended."""
        means, record, notices = self._means, self.record, []
        try:
            study = means.store.study(record.run_id)
            study.search.seed = record.seed
            planned = plan(study, means.registry, services.evaluator_from(self._call))
            now = planned.versions()
            if (had := means.store.adopt_versions(record.run_id, now)) != now:
                changed = sorted({name for name, _ in had.items() ^ now.items()})
                notices.append(f"The run began anew, with other versions of {', '.join(changed)}.")
            planned = replace(
                planned, load_seconds=planned.load_seconds + (self._load_seconds or 0)
            )
            self._execution = Execution(record.run_id, planned)
        except Exception as error:
            log.error("the run could not begin: %s", describe(error))
            state = "STATE_CANCELLED" if self.cancelled else "STATE_FAILED"
            return pb.Run(state=state, reason=f"The run could not begin: {describe(error)}")
        if self.cancelled:
            self.cancel()
        ended = self._execution.run()
        if self._journal.diverged:
            notices.append(
                "After a restart the search took another path, as one does that the clock steers."
            )
        if ended.HasField("result"):
            ended.result.notices.extend(notices)
        return ended

    def _call(self, name: str, request: Any) -> Any:
        self._means.priority.give_way()
        answer = self._journal.call(name, request, self._patiently)
        if self.cancelled:
            self.cancel()
        return answer

    def _patiently(self, name: str, request: Any) -> Any:
        """Waits for an evaluator, but not a second time. After a restart it waits for the first
        without a limit, since the run could not even get back to its front."""
        is_resuming = self._load_seconds is None and self._execution is None
        limit, since = math.inf if is_resuming else self._means.wait_seconds, None
        while not (self._lost or self.suspended):
            try:
                return getattr(self._means.evaluator, name)(request)
            except UnavailableError as error:
                if since is None:
                    since = time.monotonic()
                    log.warning("waiting up to %g s for an evaluator: %s", limit, error)
                if self.cancelled or time.monotonic() >= since + limit:
                    waited = f"no evaluator answered for {time.monotonic() - since:.0f} s"
                    self._lost = UnavailableError(f"{waited}: {error}")
                else:
                    time.sleep(_RETRY_SECONDS)
        raise self._lost or UnavailableError("the optimizer is shutting down")
