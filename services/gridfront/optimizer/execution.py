"""One run, from its plan to its last message: search, verify, explain and check."""

import time

from gridfront.optimizer import checking, convergence, infeasibility, rolling, verification
from gridfront.optimizer.phases import Phases
from gridfront.optimizer.plan import Plan
from gridfront.optimizer.reporting import report
from gridfront.optimizer.searching import Found, Searching
from gridfront.optimizer.selection import Selection, select
from gridfront.sdk import Floats, Population
from gridfront.sdk.hosting.host import Host
from gridfront.v1 import optimizer_pb2 as pb
from gridfront.wire.errors import ServiceError
from gridfront.wire.messages import tables

# How long a cancelled run may go on verifying its front.
_CANCEL_SECONDS = 2.0
_NOTED_GAP = 0.001


class Execution:
    """`run` is called once. Other threads may cancel it and ask how far it is."""

    def __init__(self, run_id: str, plan: Plan) -> None:
        self._run_id, self._plan = run_id, plan
        self._phases, self._search = Phases(plan.load_seconds), Searching(plan)
        self._checker: Host | None = None
        self._cancelled = False

    def cancel(self) -> None:
        self._cancelled = True
        (self._checker or self._search).cancel()

    def status(self) -> tuple[float, int]:
        """The share that is done, and the evaluations so far."""
        return self._search.status()

    def run(self) -> pb.Run:
        """Never raises: whatever goes wrong is in the answer, beside the front so far."""
        plan, run = self._plan, pb.Run(run_id=self._run_id, state="STATE_DONE")
        with self._phases.guarded("search", f"the algorithm {plan.algorithm.name!r}"):
            self._search.run()
        with self._phases.guarded("explain", "choosing from the front"):
            if found := self._search.found:
                self._conclude(run, found)
        if run.HasField("result") and self._stopped_by() not in ("cancel", "error"):
            self._state_gap(run.result)
        self._close(run)
        return run

    def _stopped_by(self) -> str:
        if self._phases.error:
            return "error"
        if self._cancelled and "verify" in self._phases.timings:
            return "cancel"
        return self._search.tally.stopped_by

    def _conclude(self, run: pb.Run, found: Found) -> None:
        """Gives the run its result, or the reason that it has none."""
        plan, host, tally = found.plan, found.host, self._search.tally
        best = host.archive.best()
        if best and best[0].violation[0] == 0:
            try:
                report(run.result, plan, tally, host.gap, self._select(plan, *best))
            except verification.NonePassed as error:
                run.state, run.reason = pb.Run.STATE_INFEASIBLE, str(error)
            else:
                self._add_history(run.result, found)
        elif best or plan.problem.loaded.impossibilities:
            run.state = pb.Run.STATE_INFEASIBLE
            reason = infeasibility.reason(plan, host)
            run.reason = f"{found.context}{reason} {tally.failure_notice()}".strip()
        else:
            run.state = pb.Run.STATE_FAILED
            run.reason = tally.failure_notice() or "The run ended before it scored any design."

    def _select(self, plan: Plan, best: Population, values: Floats) -> Selection:
        if not plan.problem.loaded.verifies_front:
            return select(plan, best, values)
        began = time.monotonic()

        def seconds_left() -> float:
            end = min(plan.deadline, began + _CANCEL_SECONDS) if self._cancelled else plan.deadline
            return end - time.monotonic()

        with self._phases.timed("verify"):
            try:
                return verification.select_verified(plan, best, values, seconds_left)
            except ServiceError as error:
                self._phases.fail(str(error))
                selection = select(plan, best, values)
                selection.notices.append(
                    "The front could NOT be verified, so designs may break limits."
                )
                return selection

    def _add_history(self, result: pb.Result, found: Found) -> None:
        if found.windows:
            result.tables.append(tables.pack(found.windows))
            result.notices.extend(rolling.notices(self._plan, found.windows))
        elif progress := convergence.table(self._plan, found.host):
            result.tables.append(tables.pack(progress))

    def _state_gap(self, result: pb.Result) -> None:
        plan = self._plan
        if self._stopped_by() == "seconds" and result.gap >= _NOTED_GAP:
            result.notices.append(
                f"Time ran out at a proven gap of {result.gap:.1%}. More time may find a better "
                "answer."
            )
        if plan.checker:
            with self._phases.guarded("check", f"the algorithm {plan.checker[0].name!r}"):
                self._checker = checking.host_for(plan)
                checking.check(plan, self._checker, result)

    def _close(self, run: pb.Run) -> None:
        """Says how the run ended."""
        if run.state == pb.Run.STATE_INFEASIBLE:  # what was assumed may be the cause
            run.reason = "\nNotice: ".join([run.reason, *self._plan.notices])
        run.progress, run.evaluations = self.status()[0], self._search.tally.evaluations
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
