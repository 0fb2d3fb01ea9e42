"""The client: the same calls for services in this process and on a server."""

import contextlib
import copy
import os
import threading
import time
import weakref
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

import pandas as pd

from gridfront.client import designs as given_designs
from gridfront.client import starting
from gridfront.client.errors import InfeasibleError, RunError
from gridfront.client.frames import frames
from gridfront.client.functions.model import Functions
from gridfront.client.plugins import PluginList, list_plugins
from gridfront.client.result import Evaluation, Result, from_message
from gridfront.client.runs import RunStatus, list_runs, status_of, watch
from gridfront.client.study import StrPath, Study, as_given
from gridfront.sdk import Fault, GridfrontError, InputError, Scores, checkpoint
from gridfront.sdk.errors import show
from gridfront.sdk.hosting.goals import Goals, limit_faults
from gridfront.v1 import optimizer_pb2 as pb
from gridfront.wire.addresses import Address
from gridfront.wire.errors import UnavailableError, UnimplementedError
from gridfront.wire.remote_problem import RemoteProblem
from gridfront.wire.sockets.security import Credentials, for_client

if TYPE_CHECKING:
    from gridfront.client.embedded import Embedded
    from gridfront.wire.sockets.connection import Connection

_RECONNECT_SECONDS = 0.25


@dataclass(frozen=True, kw_only=True)
class Progress:
    """How far a run has come. `share` is of its search, and goes from 0 to 1."""

    share: float
    evaluations: int
    queued: bool
    phase: str = ""
    """What it is at while it runs: "load", "search", "verify", "explain" or "check"."""
    phase_share: float = 0.0


class Client:
    """With no `server`, the services run in this process. Safe to share between threads.

    `credentials` are for a server, and by default come from the environment. The other arguments
    are for this process. `threads` scores batches: by default as many as GRIDFRONT_THREADS says, or
    one a core. `plugins` are added to those installed: modules or objects with hooks, or single
    models, algorithms, operators and rules. `store` is a file that keeps runs, and whose unfinished
    ones go on.
    """

    def __init__(
        self,
        server: str | None = None,
        *,
        credentials: Credentials | None = None,
        threads: int | None = None,
        plugins: Iterable[object] = (),
        store: StrPath | None = None,
    ) -> None:
        self._services: Embedded | Connection
        plugins = list(plugins)
        if server is None:
            self._services = _embed(_thread_count(threads), plugins, store)
        elif threads is not None or plugins or store:
            reason = "has its own threads, plugins and store; leave them out"
            raise InputError(Fault("server", reason))
        else:
            from gridfront.wire.sockets import connection

            address = Address.parse(server, "server")
            secrets = for_client(address, credentials or Credentials.from_environment(), "server")
            self._services = connection.Connection(address, secrets)
        self._problems: weakref.WeakKeyDictionary[Study, tuple[RemoteProblem, Goals]]
        self._problems = weakref.WeakKeyDictionary()
        self._server, self._plugins = server, plugins
        self._started: weakref.WeakValueDictionary[str, Study] = weakref.WeakValueDictionary()
        self._functions, self._lock = Functions(), threading.Lock()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        """Embedded runs are cancelled, unless a store keeps them. Those on a server go on."""
        self._services.close()

    def run(
        self,
        study: Study,
        *,
        progress: Callable[[Progress], None] | None = None,
        start_from: Any = None,
        continue_from: Result | StrPath | None = None,
    ) -> Result:
        """`start`, then `wait`. An interruption cancels the run."""
        run_id = self.start(study, start_from=start_from, continue_from=continue_from)
        try:
            return self.wait(run_id, progress=progress)
        except BaseException:
            with contextlib.suppress(GridfrontError):
                self.cancel(run_id)
            raise

    def solve(
        self,
        study: Study,
        *,
        seconds: float | None = None,
        start_from: Any = None,
        continue_from: Result | StrPath | None = None,
    ) -> Result:
        """One call that answers within `seconds`, with the best found by then. It raises as `wait`
        does. The run is not queued, cannot be cancelled, and is not kept."""
        with self._using(study):
            message = self._message(study, start_from, continue_from)
            request = pb.SolveRequest(study=message, seconds=seconds, with_multiples=True)
            return outcome(self._services.optimizer.Solve(request), study._data)

    def check(self, study: Study) -> None:
        """Raise an `InputError` with every mistake in the study, without running it."""
        with self._using(study):
            request = pb.StartRunRequest(study=study._message, validate_only=True)
            self._services.optimizer.StartRun(request)

    def start(
        self,
        study: Study,
        *,
        request_id: str = "",
        start_from: Any = None,
        continue_from: Result | StrPath | None = None,
    ) -> str:
        """Queue a run and return its id. Repeating a `request_id` returns the same run.

        `start_from` is a result or its folder, whose front is scored anew, or designs as for
        `evaluate`. `continue_from` is a result or its folder, to which the study's budget is added.
        Its scores are taken over if they still hold, and otherwise a notice says so.
        """
        with self._using(study):
            message = self._message(study, start_from, continue_from)
            request = pb.StartRunRequest(study=message, request_id=request_id)
            run_id = self._services.optimizer.StartRun(request).run_id
        self._started[run_id] = study
        return run_id

    def wait(
        self,
        run_id: str,
        *,
        progress: Callable[[Progress], None] | None = None,
        reconnect_seconds: float = 120,
    ) -> Result:
        """The result of a run, once it has ended. A cancelled run gives its front so far.

        If the server is lost, it tries again for `reconnect_seconds`. Raises `InfeasibleError` if
        no design kept the limits, and `RunError` if the run failed.
        """
        study, lost_at = self._started.get(run_id), None
        while True:
            try:
                for run in watch(self._services.optimizer, run_id):
                    lost_at = None
                    if progress:
                        progress(_progress(run))
                    if run.state < run.STATE_DONE:
                        checkpoint()
                return outcome(run, study._data if study else {})
            except UnavailableError as error:
                lost_at = lost_at or time.monotonic()
                if not self._server or time.monotonic() >= lost_at + reconnect_seconds:
                    raise UnavailableError(f"{error} (the run is {run_id})") from None
                checkpoint()
                time.sleep(_RECONNECT_SECONDS)

    def status(self, run_id: str) -> RunStatus:
        """How a run stands now."""
        request = pb.GetRunRequest(run_id=run_id, without_result=True)
        return status_of(self._services.optimizer.GetRun(request))

    def runs(self, state: str | None = None) -> Iterator[RunStatus]:
        """All runs, or those in one state, the newest first."""
        return list_runs(self._services.optimizer, state)

    def delete(self, run_id: str) -> None:
        """Remove a run that has ended, with its study and result."""
        self._services.optimizer.DeleteRun(pb.DeleteRunRequest(run_id=run_id))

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
        _, scores, details = problem.verify(given_designs.as_matrix(designs, problem))
        return _scored(scores, goals, designs.index).assign(**details)

    def explain(self, study: Study, design: Any, *, max_rows: int | None = None) -> Evaluation:
        """Score and explain one design: a dict by variable, or a row of a front.

        Tables of more than `max_rows` are left out, which saves time.
        """
        problem, goals = self._problem(study)
        matrix = given_designs.as_matrix(given_designs.as_frame(design, problem), problem)
        if len(matrix) != 1:
            raise InputError(Fault("design", f"has {len(matrix):,} rows; expected one"))
        _, scores = problem.evaluate(matrix)
        answer = None if scores.failures else problem.explain(matrix[0], max_rows)
        violations = [*goals.breaches(scores.values[0]), *(answer.violations if answer else ())]
        return Evaluation(
            design=given_designs.as_series(matrix[0], problem.space),
            scores=pd.Series(scores.values[0], [metric.name for metric in problem.metrics]),
            feasible=bool(goals.violation(scores)[0] == 0) and not violations,
            summary=answer.summary if answer else "",
            violations=(*scores.failures.values(), *violations),
            tables=frames(answer.tables) if answer else {},
            notices=(*study.notices, *problem.loaded.notices, *(answer.notices if answer else ())),
            variables=problem.space.variables,
            metrics=problem.metrics,
        )

    def plugins(self) -> PluginList:
        """The models, algorithms, operators and rules that the services have."""
        return list_plugins(self._services.evaluator, self._services.optimizer)

    @contextlib.contextmanager
    def _using(self, study: Study) -> Iterator[None]:
        """Lets the services reach the study's function, and names its file in their refusals."""
        if not isinstance(study, Study):
            raise TypeError(f"expected a Study, such as load_study returns; got {show(study)}")
        if function := study._function:
            if (registry := getattr(self._services, "registry", None)) is None:
                way = "use Client(), or install it there as a model"
                raise InputError(Fault("function", f"cannot be sent to a server; {way}"))
            with self._lock:
                if not self._functions.held:
                    registry.register(self._functions)
                self._functions.held[function.key] = function
        try:
            yield
        except InputError as error:
            raise InputError(error.faults, error.source or study._source) from None

    def _message(
        self, study: Study, start_from: Any, continue_from: Result | StrPath | None
    ) -> pb.Study:
        if start_from is None and continue_from is None:
            return study._message
        optimizer = self._services.optimizer
        if self._server and not optimizer.ListPlugins(pb.ListPluginsRequest()).takes_start:
            reason = "is too old to start from earlier designs; upgrade it"
            raise UnimplementedError(f"{self._server} {reason}")
        message = copy.copy(study._message)
        start = starting.pack(study, start_from, continue_from, lambda: self._problem(study)[0])
        message.start.CopyFrom(start)
        return message

    def _problem(self, study: Study) -> tuple[RemoteProblem, Goals]:
        with self._using(study):
            if study not in self._problems:
                problem = RemoteProblem(self._services.evaluator, study._message.problem)
                limits = study._settings.limits
                if faults := list(limit_faults(problem.metrics, limits, "limits")):
                    raise InputError(faults)
                self._problems[study] = problem, Goals(problem.metrics, (), limits)
        return self._problems[study]


def _progress(run: pb.Run) -> Progress:
    return Progress(
        share=run.progress,
        evaluations=run.evaluations,
        queued=run.state == run.STATE_QUEUED,
        phase=run.phase,
        phase_share=run.phase_progress,
    )


def _scored(scores: Scores, goals: Goals, index: "pd.Index[Any]") -> pd.DataFrame:
    names = [metric.name for metric in goals.metrics]
    result = pd.DataFrame(scores.values, index=index, columns=names, copy=False)
    result["feasible"] = goals.violation(scores) == 0
    if scores.failures:
        result["failure"] = [scores.failures.get(row, "") for row in range(len(result))]
    return result


def outcome(run: pb.Run, given: Mapping[str, Any]) -> Result:
    """`given` has the study's keys as they were written, if they are known."""
    result = from_message(run.result) if run.HasField("result") else None
    if result:
        result = replace(result, study=as_given(result.study, given))
    if run.state == run.STATE_INFEASIBLE:
        raise InfeasibleError(run.reason)
    if run.state == run.STATE_FAILED or result is None:
        raise RunError(run.reason, result)
    return result


def _thread_count(threads: int | None) -> int | None:
    place, value = "threads", str(threads)
    if threads is None:
        place, value = "GRIDFRONT_THREADS", os.environ.get("GRIDFRONT_THREADS", "")
    if value and not (value.isdecimal() and 1 <= int(value) <= 4096):
        raise InputError(Fault(place, f"is {value}; expected a whole number from 1 to 4,096"))
    return int(value) if value else None


def _embed(threads: int | None, plugins: list[object], store: StrPath | None) -> "Embedded":
    from gridfront.client.embedded import Embedded

    services = Embedded(threads, plugins, store=Path(store) if store else None)
    # A broken installed plugin is only listed, but the caller wants these ones.
    if refused := [error for error in services.registry.errors if not error.origin.package]:
        services.close()
        raise InputError(Fault("plugins", f"has {show(e.plugin)}: {e.message}") for e in refused)
    services.optimizer.resume()
    return services
