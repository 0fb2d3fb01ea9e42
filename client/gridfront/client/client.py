"""The client: the same calls for services in this process and on a server."""

import contextlib
import os
import weakref
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, Self

import numpy as np
import pandas as pd

from gridfront.client import designs as given_designs
from gridfront.client.errors import InfeasibleError, RunError
from gridfront.client.frames import frames
from gridfront.client.plugins import PluginList, list_plugins
from gridfront.client.result import Evaluation, Result, from_message
from gridfront.client.study import Study, with_sources
from gridfront.sdk import Fault, GridfrontError, InputError, Scores
from gridfront.sdk.errors import show
from gridfront.sdk.goals import Goals, limit_faults
from gridfront.v1 import optimizer_pb2 as pb
from gridfront.wire.addresses import Address
from gridfront.wire.remote_problem import RemoteProblem

if TYPE_CHECKING:
    from gridfront.client.embedded import Embedded
    from gridfront.wire.transport import Connection


@dataclass(frozen=True, kw_only=True)
class Progress:
    """How far a run has come. `share` goes from 0 to 1."""

    share: float
    evaluations: int
    queued: bool


class Client:
    """With no `server`, the services run in this process. Safe to share between threads.

    `threads` and `plugins` are for that case. `threads` scores batches: by default as many as
    GRIDFRONT_THREADS says, or one a core. `plugins` are modules or objects with hooks, added to
    those installed.
    """

    def __init__(
        self,
        server: str | None = None,
        *,
        threads: int | None = None,
        plugins: Iterable[object] = (),
    ) -> None:
        self._services: Embedded | Connection
        plugins = list(plugins)
        if server is None:
            self._services = _embed(thread_count(threads), plugins)
        elif threads is not None or plugins:
            raise InputError(Fault("server", "has its own threads and plugins; leave them out"))
        else:
            from gridfront.wire import transport

            self._services = transport.Connection(Address.parse(server, "server"))
        self._problems: weakref.WeakKeyDictionary[Study, tuple[RemoteProblem, Goals]]
        self._problems = weakref.WeakKeyDictionary()
        self._server, self._plugins = server, plugins
        self._parameters: dict[str, Any] = {}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        """Embedded runs are cancelled. Those on a server go on."""
        self._services.close()

    def run(self, study: Study, *, progress: Callable[[Progress], None] | None = None) -> Result:
        """`start`, then `wait`. An interruption cancels the run."""
        run_id = self.start(study)
        try:
            return self.wait(run_id, progress=progress)
        except BaseException:
            with contextlib.suppress(GridfrontError):
                self.cancel(run_id)
            raise

    def solve(self, study: Study, *, seconds: float | None = None) -> Result:
        """One call that answers within `seconds`, with the best found by then. It raises as `wait`
        does. The run is not queued, cannot be cancelled, and is not kept."""
        with _naming_source(study):
            request = pb.SolveRequest(study=study._message, seconds=seconds)
            return _outcome(self._services.optimizer.Solve(request), study._data.get("parameters"))

    def check(self, study: Study) -> None:
        """Raise an `InputError` with every mistake in the study, without running it."""
        self._start(study, validate_only=True)

    def start(self, study: Study, *, request_id: str = "") -> str:
        """Queue a run and return its id. Repeating a `request_id` returns the same run."""
        run_id = self._start(study, request_id=request_id).run_id
        self._parameters[run_id] = study._data.get("parameters", {})
        return run_id

    def wait(self, run_id: str, *, progress: Callable[[Progress], None] | None = None) -> Result:
        """The result of a run, once it has ended. A cancelled run gives its front so far.

        Raises `InfeasibleError` if no design kept the limits, and `RunError` if the run failed.
        """
        for run in self._services.optimizer.WatchRun(pb.WatchRunRequest(run_id=run_id)):
            if progress:
                queued = run.state == run.STATE_QUEUED
                progress(Progress(share=run.progress, evaluations=run.evaluations, queued=queued))
        return _outcome(run, self._parameters.pop(run_id, None))

    def cancel(self, run_id: str) -> None:
        """Ask a run to end after its present batch."""
        self._services.optimizer.CancelRun(pb.CancelRunRequest(run_id=run_id))

    def evaluate(self, study: Study, designs: Any) -> pd.DataFrame:
        """Score designs as given, with no repair: a row each, of the metrics and ``feasible``.

        `designs` is a frame with a column a variable, or a list of dicts, or a matrix with the
        variables in order. If any row fails, its metrics are NaN and a column ``failure`` says why.
        """
        problem, goals = self._problem(study)
        designs = given_designs.as_frame(designs, problem)
        _, scores = problem.evaluate(given_designs.as_matrix(designs, problem))
        return _scored(scores, goals, designs.index)

    def verify(self, study: Study, designs: Any) -> pd.DataFrame:
        """As `evaluate`, by the model's thorough method: for a network, AC power flow at every
        step. Further columns say where and when each design is nearest to its limits."""
        problem, goals = self._problem(study)
        designs = given_designs.as_frame(designs, problem)
        scores, details = problem.verify(given_designs.as_matrix(designs, problem))
        return _scored(scores, goals, designs.index).assign(**details)

    def explain(self, study: Study, design: Any) -> Evaluation:
        """Score and explain one design: a dict by variable, or a row of a front."""
        problem, goals = self._problem(study)
        matrix = given_designs.as_matrix(given_designs.as_frame(design, problem), problem)
        if len(matrix) != 1:
            raise InputError(Fault("design", f"has {len(matrix):,} rows; expected one"))
        _, scores = problem.evaluate(matrix)
        answer = None if scores.failures else problem.explain(matrix[0])
        violations = [*goals.breaches(scores.values[0]), *(answer.violations if answer else ())]
        return Evaluation(
            design=pd.Series(matrix[0], problem.space.names, dtype=np.float64),
            scores=pd.Series(scores.values[0], [metric.name for metric in problem.metrics]),
            feasible=bool(goals.violation(scores)[0] == 0) and not violations,
            violations=(*scores.failures.values(), *violations),
            tables=frames(answer.tables) if answer else {},
            notices=(*study.notices, *problem.loaded.notices, *(answer.notices if answer else ())),
            variables=problem.space.variables,
            metrics=problem.metrics,
        )

    def plugins(self) -> PluginList:
        """The models, algorithms, operators and rules that the services have."""
        return list_plugins(self._services.evaluator, self._services.optimizer)

    def _start(self, study: Study, **fields: Any) -> pb.Run:
        with _naming_source(study):
            request = pb.StartRunRequest(study=study._message, **fields)
            return self._services.optimizer.StartRun(request)

    def _problem(self, study: Study) -> tuple[RemoteProblem, Goals]:
        with _naming_source(study):
            if study not in self._problems:
                problem = RemoteProblem(self._services.evaluator, study._message.problem)
                limits = study._settings.limits
                if faults := list(limit_faults(problem.metrics, limits, "limits")):
                    raise InputError(faults)
                self._problems[study] = problem, Goals(problem.metrics, (), limits)
        return self._problems[study]


def _scored(scores: Scores, goals: Goals, index: "pd.Index[Any]") -> pd.DataFrame:
    names = [metric.name for metric in goals.metrics]
    result = pd.DataFrame(scores.values, index=index, columns=names, copy=False)
    result["feasible"] = goals.violation(scores) == 0
    if scores.failures:
        result["failure"] = [scores.failures.get(row, "") for row in range(len(result))]
    return result


def _outcome(run: pb.Run, given: Any) -> Result:
    result = from_message(run.result) if run.HasField("result") else None
    if result and given:
        parameters = with_sources(result.study["parameters"], given)
        result = replace(result, study=result.study | {"parameters": parameters})
    if run.state == run.STATE_INFEASIBLE:
        raise InfeasibleError(run.reason)
    if run.state == run.STATE_FAILED or result is None:
        raise RunError(run.reason, result)
    return result


def thread_count(threads: int | None) -> int | None:
    place, value = "threads", str(threads)
    if threads is None:
        place, value = "GRIDFRONT_THREADS", os.environ.get("GRIDFRONT_THREADS", "")
    if value and not (value.isdecimal() and 1 <= int(value) <= 4096):
        raise InputError(Fault(place, f"is {value}; expected a whole number from 1 to 4,096"))
    return int(value) if value else None


def _embed(threads: int | None, plugins: list[object]) -> "Embedded":
    from gridfront.client.embedded import Embedded

    services = Embedded(threads, plugins)
    # A broken installed plugin is only listed, but the caller wants these ones.
    if refused := [error for error in services.registry.errors if not error.origin.package]:
        raise InputError(Fault("plugins", f"has {show(e.plugin)}: {e.message}") for e in refused)
    return services


@contextlib.contextmanager
def _naming_source(study: Study) -> Iterator[None]:
    if not isinstance(study, Study):
        raise TypeError(f"expected a Study, such as load_study returns; got {show(study)}")
    try:
        yield
    except InputError as error:
        raise InputError(error.faults, study._source) from None
