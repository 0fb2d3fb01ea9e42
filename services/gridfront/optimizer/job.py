"""A stored run on its way to its end."""

import contextlib
import copy
import math
import time
from dataclasses import dataclass, replace
from typing import Any

from gridfront.optimizer.execution import Execution
from gridfront.optimizer.journal import Journal
from gridfront.optimizer.plan import Plan, plan
from gridfront.optimizer.priority import Priority
from gridfront.optimizer.store import Store
from gridfront.sdk import InputError, Registry, checkpoints
from gridfront.sdk.hosting.versions import changes, versions
from gridfront.v1 import optimizer_pb2 as pb
from gridfront.wire import services
from gridfront.wire.errors import ServiceError, UnavailableError, describe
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
        self._loaded = 0.0
        self._lost: UnavailableError | None = None

    def status(self) -> pb.Run:
        run = copy.copy(self.record)
        if self._execution:
            run.MergeFrom(self._execution.status())
        elif run.state == pb.Run.STATE_RUNNING:
            run.phase, run.phase_progress = "load", self._loaded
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
        try:
            with checkpoints.watched(self._watch_loading):
                planned, notices = self._plan()
            self._execution = Execution(self.record.run_id, planned)
        except checkpoints.Abandoned:
            return pb.Run(state="STATE_CANCELLED", reason="The run was cancelled before it began.")
        except Exception as error:
            reason = self._why_not(error)
            log.error("%s", reason)
            return pb.Run(
                state="STATE_CANCELLED" if self.cancelled else "STATE_FAILED", reason=reason
            )
        if self.cancelled:
            self.cancel()
        ended = self._execution.run()
        if self._journal.diverged:
            notices.append(
                "After a restart the search took another path, as one does that the clock steers."
            )
        if ended.HasField("result"):
            ended.result.notices.extend(notices)
        else:
            ended.reason = "\nNotice: ".join([ended.reason, *notices])
        return ended

    def _plan(self) -> tuple[Plan, list[str]]:
        """With the notices on how it resumes."""
        means, run_id = self._means, self.record.run_id
        study = means.store.study(run_id)
        study.search.seed = self.record.seed
        planned = plan(study, means.registry, services.evaluator_from(self._call))
        planned = replace(planned, load_seconds=planned.load_seconds + (self._load_seconds or 0))
        planned = replace(planned, replayed_rows=self._journal.replayed_rows)
        now = planned.versions()
        if (had := means.store.adopt_versions(run_id, now)) == now:
            return planned, []
        if not had:
            return planned, ["The run began anew, since the record of its versions was damaged."]
        return planned, [
            f"The run began anew, with other versions of {changes(had, now)}. None of its earlier "
            "scores was used."
        ]

    def _watch_loading(self, share: float | None) -> None:
        self._loaded = share or self._loaded
        if self.suspended or (self.cancelled and not self.record.restarts):
            raise checkpoints.Abandoned

    def _why_not(self, error: Exception) -> str:
        if not (isinstance(error, InputError) and self._load_seconds is None):
            return f"The run could not begin: {describe(error)}"
        had = {}
        with contextlib.suppress(ServiceError):
            had = self._means.store.versions(self.record.run_id)
        then, now = had.get("gridfront"), versions()["gridfront"]
        who = "its study is now refused"
        if then and then != now:
            who = f"gridfront {then} accepted its study, and {now} refuses it"
        return f"The run cannot resume: {who}. Mend this, and start it again:\n{error}"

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
