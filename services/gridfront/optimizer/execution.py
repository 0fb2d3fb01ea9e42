"""One run, from its plan to its last message: search, verify, explain and check."""

import contextlib
import math
import time

from gridfront.optimizer import checking, convergence, infeasibility, rolling, verification
from gridfront.optimizer.phases import Phases
from gridfront.optimizer.plan import Plan
from gridfront.optimizer.reporting import report
from gridfront.optimizer.searching import Found, Searching
from gridfront.optimizer.selection import Selection, select
from gridfront.sdk import Floats, Population, checkpoints
from gridfront.sdk.hosting.host import Host
from gridfront.sdk.hosting.versions import of_scoring
from gridfront.v1 import optimizer_pb2 as pb
from gridfront.wire import calls
from gridfront.wire.messages import tables

# A cancelled run begins to verify designs for this long.
_CANCEL_SECONDS = 2.0
# By phase: how long after a cancel, or after the search that it ended, a call is given up.
_PATIENCE_SECONDS = {"verify": 3.0, "explain": 5.0}
_NOTED_GAP = 0.001
_UNEXPLAINED = (
    "The run was cancelled before the chosen design was explained, so its tables are missing. "
    "`gridfront evaluate --from` makes them."
)


class Execution:
    """`run` is called once. Other threads may cancel it and ask how far it is."""

    def __init__(self, run_id: str, plan: Plan) -> None:
        self._run_id, self._plan = run_id, plan
        self._phases, self._search = Phases(plan.load_seconds), Searching(plan)
        self._checker: Host | None = None
        self._cancelled_at = self._searched_at = math.inf
        self._was_hurried = False

    def cancel(self) -> None:
        self._cancelled_at = min(self._cancelled_at, time.monotonic())
        (self._checker or self._search).cancel()

    def status(self) -> pb.Run:
        """Only the fields that say how far it is."""
        (progress, evaluations), (phase, share) = self._search.status(), self._phases.now
        if phase == "search":
            share = progress
        elif phase == "check" and self._checker:
            share = max(self._checker.time_share, self._checker.reported)
        return pb.Run(progress=progress, evaluations=evaluations, phase=phase, phase_progress=share)

    def run(self) -> pb.Run:
        """Whatever goes wrong is in the answer, beside the front so far."""
        with calls.within(versions=of_scoring(self._plan.problem.loaded.versions)):
            return self._run()

    def _run(self) -> pb.Run:
        plan, run = self._plan, pb.Run(run_id=self._run_id, state="STATE_DONE")
        with (
            self._phases.phase("search", f"the algorithm {plan.algorithm.name!r}"),
            checkpoints.watched(None),
        ):
            self._search.run()
        self._searched_at = time.monotonic()
        if found := self._search.found:
            with checkpoints.watched(self._watch):
                self._conclude(run, found)
        if run.HasField("result") and self._stopped_by() not in ("cancel", "error"):
            self._state_gap(run.result)
        self._close(run)
        return run

    @property
    def _is_cancelled(self) -> bool:
        return self._cancelled_at < math.inf

    def _stopped_by(self) -> str:
        if self._phases.error:
            return "error"
        return "cancel" if self._was_hurried else self._search.tally.stopped_by

    def _watch(self, share: float | None) -> None:
        self._phases.report(share or 0)
        since = max(self._cancelled_at, self._searched_at)
        if time.monotonic() > since + _PATIENCE_SECONDS[self._phases.now[0]]:
            self._was_hurried = True
            raise checkpoints.Abandoned

    def _conclude(self, run: pb.Run, found: Found) -> None:
        """Gives the run its result, or the reason that it has none."""
        plan, best, verified = found.plan, found.host.archive.best(), None
        front = best if best and best[0].violation[0] == 0 else None
        if front and plan.problem.loaded.verifies_front:
            with self._phases.phase("verify", "choosing from the front"):
                try:
                    verified = self._verified(plan, *front)
                except verification.NonePassed as error:
                    run.state, run.reason = pb.Run.STATE_INFEASIBLE, str(error)
                    return
                finally:
                    self._was_hurried |= self._is_cancelled
        with self._phases.phase("explain", "choosing from the front"):
            if front:
                self._report(run.result, found, verified or _unverified(plan, *front))
            else:
                run.state, run.reason = self._why_none(found)

    def _verified(self, plan: Plan, best: Population, values: Floats) -> Selection:
        def seconds_left() -> float:
            end = self._searched_at + _CANCEL_SECONDS if self._is_cancelled else math.inf
            return min(plan.deadline, end) - time.monotonic()

        return verification.select_verified(
            plan, best, values, seconds_left, lambda: self._is_cancelled
        )

    def _report(self, result: pb.Result, found: Found, selection: Selection) -> None:
        try:
            report(result, found.plan, self._search.tally, found.host.gap, selection)
        except checkpoints.Abandoned:
            result.notices.append(_UNEXPLAINED)
        finally:
            if result.HasField("front"):
                result.tables.extend(map(tables.pack, selection.tables))
        self._add_history(result, found)

    def _why_none(self, found: Found) -> tuple["pb.Run.State", str]:
        failures = self._search.tally.failure_notice()
        is_scored = found.host.archive.best() or found.host.hopeless is not None
        if not (is_scored or found.plan.problem.loaded.impossibilities):
            return pb.Run.STATE_FAILED, failures or "The run ended before it scored any design."
        reason = "The run was cancelled before it found a design that keeps every limit."
        with contextlib.suppress(checkpoints.Abandoned):
            reason = infeasibility.reason(found.plan, found.host)
        return pb.Run.STATE_INFEASIBLE, f"{found.context}{reason} {failures}".strip()

    def _add_history(self, result: pb.Result, found: Found) -> None:
        if found.windows:
            result.tables.append(tables.pack(found.windows))
            result.notices.extend(rolling.notices(self._plan, found.windows))
        elif progress := convergence.table(self._plan, found.host, self._search.tally.earlier):
            result.tables.append(tables.pack(progress))

    def _state_gap(self, result: pb.Result) -> None:
        plan = self._plan
        if self._stopped_by() == "seconds" and result.gap >= _NOTED_GAP:
            result.notices.append(
                f"Time ran out at a proven gap of {result.gap:.1%}. More time may find a better "
                "answer."
            )
        if plan.checker:
            with self._phases.phase("check", f"the algorithm {plan.checker[0].name!r}"):
                self._checker = checking.host_for(plan)
                if self._is_cancelled:
                    self._checker.cancel()
                checking.check(plan, self._checker, result)

    def _close(self, run: pb.Run) -> None:
        """Says how the run ended."""
        if run.state == pb.Run.STATE_INFEASIBLE:  # what was assumed may be the cause
            notices = [*self._plan.notices, *self._search.tally.notices]
            run.reason = "\nNotice: ".join([run.reason, *notices])
        run.progress, run.evaluations = self._search.status()[0], self._search.tally.evaluations
        if (stopped_by := self._stopped_by()) == "error":
            run.state, run.reason = pb.Run.STATE_FAILED, self._phases.error
        elif stopped_by == "cancel":
            run.state = pb.Run.STATE_CANCELLED
            if not self._search.found:
                run.reason = "The run was cancelled before its last window."
        else:
            run.progress = 1.0
        if run.HasField("result"):
            run.result.stopped_by = stopped_by
            run.result.timings.update(self._phases.timings)


def _unverified(plan: Plan, best: Population, values: Floats) -> Selection:
    selection = select(plan, best, values)
    if plan.problem.loaded.verifies_front:
        selection.notices.append(verification.UNVERIFIED)
    return selection
