"""One run, from its plan to its last message."""

import contextlib
import functools
import logging
import time
from collections.abc import Iterator

from gridfront.optimizer.infeasibility import nearest_miss
from gridfront.optimizer.plan import Plan
from gridfront.optimizer.selection import front_table, select
from gridfront.sdk import Floats, Population, Registry
from gridfront.sdk.goals import Goals
from gridfront.sdk.host import Host
from gridfront.sdk.versions import versions
from gridfront.v1 import optimizer_pb2 as pb
from gridfront.wire import structs, tables
from gridfront.wire.errors import ServiceError, describe

_log = logging.getLogger("gridfront")


class Execution:
    """`run` is called once. Other threads may read `host`'s counts and cancel it."""

    def __init__(self, run_id: str, plan: Plan, registry: Registry) -> None:
        self._run_id, self._plan, self._registry = run_id, plan, registry
        self._error = ""
        self._timings = {"load": plan.load_seconds}
        problem, settings = plan.problem, plan.settings
        self.host = Host(
            plan.task,
            Goals(problem.metrics, settings.objectives, settings.limits),
            functools.partial(problem.evaluate, repair=True),
            registry,
            seed=plan.seed,
            seconds=settings.search.seconds,
            starting_designs=problem.starting_designs(),
        )

    def run(self) -> pb.Run:
        """Never raises: whatever goes wrong is in the answer, beside the front so far."""
        plan, host = self._plan, self.host
        with self._phase("search", f"the algorithm {plan.algorithm.name!r}"):
            host.run(plan.algorithm, plan.options)
        stopped_by = "error" if self._error else host.stopped_by
        run = pb.Run(run_id=self._run_id, state="STATE_DONE", evaluations=host.evaluations)
        with self._phase("explain", "choosing from the front"):
            self._conclude(run)
        if self._error:
            run.state, run.reason = pb.Run.STATE_FAILED, self._error
        elif stopped_by == "cancel":
            run.state = pb.Run.STATE_CANCELLED
        run.progress = host.progress if stopped_by in ("cancel", "error") else 1.0
        if run.HasField("result"):
            run.result.stopped_by = stopped_by
            run.result.timings.update(self._timings)
        return run

    @contextlib.contextmanager
    def _phase(self, name: str, culprit: str) -> Iterator[None]:
        began = time.perf_counter()
        try:
            yield
        except ServiceError as error:
            self._error = self._error or str(error)
        except BaseException as error:  # even a plugin's sys.exit ends only its own run
            _log.error("run %s: %s failed", self._run_id, culprit, exc_info=error)
            self._error = self._error or f"{culprit} failed: {describe(error)}"
        self._timings[name] = time.perf_counter() - began

    def _conclude(self, run: pb.Run) -> None:
        plan, host = self._plan, self.host
        found = host.archive.best()
        if found is None:
            run.state = pb.Run.STATE_FAILED
            run.reason = self._failure_notice() or "The run ended before it scored any design."
            return
        best, values = found
        if best.violation[0] > 0:
            run.state = pb.Run.STATE_INFEASIBLE
            design = plan.problem.space.decode(best.designs[0])
            miss = nearest_miss(plan, design, values[0], host.evaluations, host.gap == 0)
            run.reason = f"{miss} {self._failure_notice()}".strip()
        else:
            self._report(run.result, best, values)

    def _report(self, result: pb.Result, best: Population, values: Floats) -> None:
        plan, host, loaded = self._plan, self.host, self._plan.problem.loaded
        selection = select(plan, best, values)
        origins = [self._registry.algorithms.origins[name] for name in set(host.algorithms)]
        origins += [self._registry.operators.origins[name] for name in host.operators]
        origins += [self._registry.rules.origins[plan.rule.name]]
        result.CopyFrom(
            pb.Result(
                front=tables.pack(front_table(plan, selection)),
                chosen=selection.chosen,
                notices=filter(None, [*plan.notices, self._failure_notice(), *selection.notices]),
                variables=loaded.variables,
                metrics=loaded.metrics,
                study=structs.pack(plan.resolved()),
                problem_id=loaded.problem_id,
                algorithm=host.algorithm,
                evaluations=host.evaluations,
                failures=host.failures,
                gap=host.gap,
                operators=[{"name": name, **vars(tally)} for name, tally in host.operators.items()],
                versions=_joined(versions(*origins), dict(loaded.versions)),
            )
        )
        # Last, so that a lost evaluator still leaves the front.
        explanation = plan.problem.explain(selection.designs[selection.chosen])
        result.tables.extend(explanation.tables)
        result.notices.extend(explanation.notices)

    def _failure_notice(self) -> str:
        failures = self.host.failures
        if not failures:
            return ""
        reasons = "; ".join(f"{reason} ({count:,})" for reason, count in failures.most_common(3))
        return (
            f"{failures.total():,} of {self.host.evaluations:,} designs could not be scored: "
            f"{reasons}."
        )


def _joined(own: dict[str, str], evaluator: dict[str, str]) -> dict[str, str]:
    """Where the evaluator's version of a package differs, both are given."""
    return own | {
        name if own.get(name, version) == version else f"{name} (evaluator)": version
        for name, version in evaluator.items()
    }
