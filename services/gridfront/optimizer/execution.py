"""One run, from its plan to its last message."""

import contextlib
import math
import time
from collections.abc import Iterator
from dataclasses import replace

from gridfront.optimizer import convergence, infeasibility, rolling, verification
from gridfront.optimizer.plan import Plan
from gridfront.optimizer.reporting import Tally, report
from gridfront.optimizer.selection import Selection, select
from gridfront.sdk import Floats, InputError, Population, Table
from gridfront.sdk.hosting import handle
from gridfront.sdk.hosting.host import Host
from gridfront.v1 import optimizer_pb2 as pb
from gridfront.wire.errors import ServiceError, describe
from gridfront.wire.messages import tables
from gridfront.wire.telemetry import log

# How long a cancelled run may go on verifying its front.
_CANCEL_SECONDS = 2.0
_NOTED_GAP = 0.001
_TOTALS = "Each window keeps the limits, but not their sum: rolling cannot share out a total. "


class Execution:
    """`run` is called once. Other threads may cancel it and ask how far it is."""

    def __init__(self, run_id: str, plan: Plan) -> None:
        self._run_id, self._plan = run_id, plan
        self._error = ""
        self._timings = {"load": plan.load_seconds}
        self._tally, self._host = Tally(), plan.host()
        self._shares = (0.0, 1.0)
        self._cancelled = False
        self._began = 0.0

    def cancel(self) -> None:
        self._cancelled = True
        self._host.cancel()

    def status(self) -> tuple[float, int]:
        """The share that is done, and the evaluations so far."""
        host, (begin, end) = self._host, self._shares
        own = max(host.progress, host.time_share, host.reported)
        return begin + (end - begin) * own, self._tally.evaluations + host.evaluations * (
            not host.ended
        )

    def run(self) -> pb.Run:
        """Never raises: whatever goes wrong is in the answer, beside the front so far."""
        plan, run = self._plan, pb.Run(run_id=self._run_id, state="STATE_DONE")
        self._began = time.monotonic()
        subject, host, windows, context = plan, None, None, ""
        with self._phase("search", f"the algorithm {plan.algorithm.name!r}"):
            try:
                if plan.settings.rolling and not plan.problem.loaded.impossibilities:
                    host, windows = self._roll()
                    context = _TOTALS * bool(plan.settings.limits)
                else:
                    host = self._host
                    self._search(plan, 0, 1)
            except rolling.Stuck as stuck:
                subject, host, first = stuck.args
                context = f"The window from step {first} is stuck, even with all steps before it. "
        with self._phase("explain", "choosing from the front"):
            if host is not None:
                self._conclude(run, subject, host, context)
            if windows and run.HasField("result"):
                run.result.tables.append(tables.pack(windows))
                run.result.notices.extend(rolling.notices(plan, windows))
            elif host and run.HasField("result") and (progress := convergence.table(plan, host)):
                run.result.tables.append(tables.pack(progress))
        if self._cancelled and "verify" in self._timings:
            self._tally.stopped_by = "cancel"
        stopped_by = "error" if self._error else self._tally.stopped_by
        if stopped_by == "seconds" and run.result.gap >= _NOTED_GAP:
            run.result.notices.append(
                f"Time ran out at a proven gap of {run.result.gap:.1%}. More time may find a "
                "better answer."
            )
        if plan.checker and run.HasField("result") and stopped_by not in ("cancel", "error"):
            with self._phase("check", f"the algorithm {plan.checker[0].name!r}"):
                self._check(run.result)

        if run.state == pb.Run.STATE_INFEASIBLE:  # what was assumed may be the cause
            run.reason = "\nNotice: ".join([run.reason, *plan.notices])
        run.progress, run.evaluations = self.status()[0], self._tally.evaluations
        if self._error:
            run.state, run.reason = pb.Run.STATE_FAILED, self._error
        elif stopped_by == "cancel":
            run.state = pb.Run.STATE_CANCELLED
            run.reason = run.reason if host else "The run was cancelled before its last window."
        else:
            run.progress = 1.0
        if run.HasField("result"):
            self._timings["explain"] -= self._timings.get("verify", 0)
            run.result.stopped_by = stopped_by
            run.result.timings.update(self._timings)
        return run

    def _search(self, plan: Plan, begin: float, end: float) -> Host:
        """A window gets its share of the time that is left."""
        if plan is not self._plan:
            left = plan.seconds and plan.seconds - (time.monotonic() - self._began)
            seconds = None if left is None else max(left * (end - begin) / (1 - begin), 1e-3)
            self._host, self._shares = replace(plan, seconds=seconds).host(), (begin, end)
        host = self._host
        if self._cancelled:
            host.cancel()
        try:
            if not plan.problem.loaded.impossibilities:
                handle.run(host, plan.algorithm, plan.options)
        finally:
            self._tally.add(host)
        return host

    def _roll(self) -> tuple[Host | None, Table | None]:
        """The whole problem scores what the windows chose, which checks that all state carried
        over."""
        if (rolled := rolling.roll(self._plan, self._search)) is None:
            return None, None
        whole = self._plan.host()
        whole.submit(self._plan.problem.space.encode(rolled[0][None]), repair=False)
        return whole, rolled[1]

    def _conclude(self, run: pb.Run, plan: Plan, host: Host, context: str) -> None:
        found = host.archive.best()
        if found and found[0].violation[0] == 0:
            try:
                report(run.result, plan, self._tally, host.gap, self._select(plan, *found))
            except verification.NonePassed as error:
                run.state, run.reason = pb.Run.STATE_INFEASIBLE, str(error)
        elif found or plan.problem.loaded.impossibilities:
            run.state = pb.Run.STATE_INFEASIBLE
            reason = infeasibility.reason(plan, host)
            run.reason = f"{context}{reason} {self._tally.failure_notice()}".strip()
        else:
            run.state = pb.Run.STATE_FAILED
            run.reason = (
                self._tally.failure_notice() or "The run ended before it scored any design."
            )

    def _select(self, plan: Plan, best: Population, values: Floats) -> Selection:
        if not plan.problem.loaded.verifies_front:
            return select(plan, best, values)
        began = time.monotonic()

        def seconds_left() -> float:
            end = min(plan.deadline, began + _CANCEL_SECONDS) if self._cancelled else plan.deadline
            return end - time.monotonic()

        try:
            selection = verification.select_verified(plan, best, values, seconds_left)
        except ServiceError as error:
            self._error, selection = self._error or str(error), select(plan, best, values)
            selection.notices.append(
                "The front could NOT be verified, so designs may break limits."
            )
        self._timings["verify"] = time.monotonic() - began
        return selection

    def _check(self, result: pb.Result) -> None:
        """Solve the whole problem again with an algorithm that proves, and state the distance."""
        plan, (name,) = self._plan, self._plan.task.objectives
        assert plan.checker
        left = max(min(plan.deadline - time.monotonic(), plan.seconds or math.inf), 1e-3)
        task, seconds = replace(plan.task, evaluations=None), left if left < math.inf else None
        self._host = host = replace(plan, task=task, seconds=seconds).host()
        handle.run(host, *plan.checker)
        if (found := host.archive.best()) is None or found[0].violation[0] or host.gap is None:
            result.notices.append(f"{plan.checker[0].name} proved no bound, so the gap is unknown.")
            return
        sign = 1 if next(m.sense for m in plan.problem.metrics if m.name == name) == "min" else -1
        own = sign * next(c for c in result.front.columns if c.name == name).numbers.values[0]
        best = float(found[0].objectives[0, 0])
        bound = best - host.gap * abs(best)
        result.gap = max(own - bound, 0) / (abs(bound) or 1)
        result.notices.append(
            f"For comparison, {plan.checker[0].name} finds a {name} of {sign * best:.7g}."
        )

    @contextlib.contextmanager
    def _phase(self, name: str, culprit: str) -> Iterator[None]:
        began = time.perf_counter()
        try:
            yield
        except (ServiceError, InputError) as error:
            self._error = self._error or str(error)
        except BaseException as error:  # even a plugin's sys.exit ends only its own run
            log.error("%s failed", culprit, exc_info=error)
            self._error = self._error or f"{culprit} failed: {describe(error)}"
        self._timings[name] = time.perf_counter() - began
