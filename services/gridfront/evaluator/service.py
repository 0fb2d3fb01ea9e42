"""The Evaluator service."""

import contextlib
import copy
import hashlib
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace

import numpy as np

from gridfront.evaluator.footprint import footprint
from gridfront.evaluator.parameters import with_columns, without_series
from gridfront.evaluator.spreading import Spreader, usable_cores
from gridfront.sdk import (
    Fault,
    Floats,
    InputError,
    Intent,
    NoFormError,
    Problem,
    Registry,
    Scores,
    Table,
    checkpoints,
    limits,
)
from gridfront.sdk.errors import show
from gridfront.sdk.hosting.goals import unknown_metrics
from gridfront.sdk.hosting.versions import of_scoring, versions
from gridfront.sdk.model import Loaded, load
from gridfront.sdk.tables import check
from gridfront.v1 import evaluator_pb2 as pb
from gridfront.v1 import problem_pb2
from gridfront.wire import calls, telemetry
from gridfront.wire.cache import Cache
from gridfront.wire.errors import NotFoundError, PreconditionError, ServiceError, describe
from gridfront.wire.limits import Limits
from gridfront.wire.messages import descriptions, forms, matrices, structs, tables


@dataclass(frozen=True)
class _Entry:
    model: str
    loaded: Loaded
    spreader: Spreader
    response: pb.LoadProblemResponse
    versions: str


class EvaluatorService:
    """Safe to call from many threads. The problems used least lately are forgotten first."""

    def __init__(
        self,
        registry: Registry,
        threads: int | None = None,
        limits: Limits = Limits(),  # noqa: B008
    ) -> None:
        self._registry = registry
        self._threads = threads or usable_cores()
        self._pool = ThreadPoolExecutor(max(self._threads - 1, 1), "gridfront-evaluate")
        self._cache = Cache[_Entry](limits)

    def close(self) -> None:
        self._pool.shutdown(cancel_futures=True)

    def ListModels(self, request: pb.ListModelsRequest) -> pb.ListModelsResponse:
        return pb.ListModelsResponse(
            models=descriptions.pack_plugins(self._registry.models),
            errors=descriptions.pack_load_errors(self._registry),
        )

    def LoadProblem(self, request: pb.LoadProblemRequest) -> pb.LoadProblemResponse:
        problem_id = _hash(request.problem)
        entry = self._cached(problem_id, lambda: self._build(request.problem, problem_id))
        if request.HasField("stage"):
            whole, stage_id = entry, _hash(request.stage, problem_id)
            entry = self._cached(stage_id, lambda: self._stage(whole, request.stage, stage_id))
        if not request.with_true_front:
            return entry.response
        response = copy.deepcopy(entry.response)
        with _blaming(entry.model):
            front = np.asarray(entry.loaded.problem.true_front(), dtype=np.float64)
            matrices.pack(front.reshape(-1, len(response.metrics)), response.true_front)
        return response

    def Evaluate(self, request: pb.EvaluateRequest) -> pb.EvaluateResponse:
        entry, designs = self._designs(request)
        with _blaming(entry.model):
            scored, scores = entry.spreader.evaluate(designs, request.repair)
        return _pack(designs, scored, scores)

    def Verify(self, request: pb.VerifyRequest) -> pb.VerifyResponse:
        entry, designs = self._designs(request)
        with _blaming(entry.model):
            scored, scores, details = entry.spreader.verify(designs, request.repair)
            return pb.VerifyResponse(
                scores=_pack(designs, scored, scores), details=tables.pack(details)
            )

    def Explain(self, request: pb.ExplainRequest) -> pb.ExplainResponse:
        entry = self._find(request.problem_id)
        design = np.array(list(request.design), dtype=np.float64)
        entry.loaded.problem.space.check(design[None])
        with _blaming(entry.model):
            explanation = entry.loaded.problem.explain(design)
            check(explanation, entry.loaded.time.steps)
            most = request.max_rows if request.HasField("max_rows") else np.inf
            kept, left_out = _fitting(explanation.tables, most)
            return pb.ExplainResponse(
                tables=[
                    tables.pack(table, entry.loaded.time, request.with_multiples) for table in kept
                ],
                summary=explanation.summary,
                notices=[*explanation.notices, *left_out],
                violations=explanation.violations,
            )

    def Formulate(self, request: pb.FormulateRequest) -> pb.FormulateResponse:
        entry = self._find(request.problem_id)
        with _blaming(entry.model):
            try:
                return pb.FormulateResponse(form=forms.pack(entry.loaded.problem.formulate()))
            except NoFormError as error:
                return pb.FormulateResponse(reason=str(error))

    def Suggest(self, request: pb.SuggestRequest) -> pb.SuggestResponse:
        entry, response = self._find(request.problem_id), pb.SuggestResponse()
        problem, least, most = entry.loaded.problem, dict(request.least), dict(request.most)
        faults = list(unknown_metrics(problem.metrics, request.objectives, "objectives"))
        if faults := faults + list(unknown_metrics(problem.metrics, least | most, "limits")):
            raise InputError(faults)
        seconds = request.seconds if 0 < request.seconds < np.inf else None
        with _blaming(entry.model):
            found = problem.suggest(Intent(tuple(request.objectives), least, most, seconds))
            problem.space.check(designs := np.asarray(found, dtype=np.float64))
            matrices.pack(designs, response.designs)
        return response

    def warm_up(self) -> None:
        """Compile the models' kernels now, so that no caller's deadline pays for it."""
        for model in self._registry.models.values():
            if model.warm_up is not None:
                with contextlib.suppress(ServiceError), _blaming(model.name):
                    problem = load(model, model.warm_up, {}).problem
                    designs = problem.space.decode(problem.space.lower[None])
                    problem.evaluate(problem.repair(designs))
                    problem.explain(designs[0])

    def _designs(self, request: pb.EvaluateRequest | pb.VerifyRequest) -> tuple[_Entry, Floats]:
        entry, rows = self._find(request.problem_id), request.designs.rows
        limits.check(
            "designs", rows * len(entry.response.metrics), "scores", limits.MAX_ANSWER_VALUES
        )
        designs = matrices.unpack(request.designs, "designs")
        entry.loaded.problem.space.check(designs)
        telemetry.DESIGNS.labels(entry.model).inc(rows)
        return entry, designs

    def _cached(self, problem_id: str, make: Callable[[], _Entry]) -> _Entry:
        if (entry := self._cache.get(problem_id)) is None:
            entry = make()
            size = footprint(entry.loaded) + entry.response.ByteSize()
            self._cache.put(problem_id, entry, size)
            telemetry.PROBLEMS.set(len(self._cache))
        return entry

    def _find(self, problem_id: str) -> _Entry:
        if (entry := self._cache.get(problem_id)) is None:
            raise NotFoundError(f"no problem {show(problem_id)} is loaded; call LoadProblem")
        if (wanted := calls.current().versions) and wanted != entry.versions:
            raise PreconditionError(
                f"the run began with {wanted}, and the evaluator now has {entry.versions}. Their "
                "scores must not be mixed, so start the run again"
            )
        return entry

    def _build(self, message: problem_pb2.Problem, problem_id: str) -> _Entry:
        model = self._registry.models.find(message.model, "model")
        parameters, faults = with_columns(message)
        with _blaming(model.name, passing=(InputError,)), checkpoints.part(0, 0.5):
            try:
                loaded = load(model, parameters, descriptions.given(message.time))
            except InputError as error:
                faults += error.faults
            if faults:
                raise InputError(faults)
        return self._describe(model.name, loaded, problem_id)

    def _stage(self, whole: _Entry, stage: pb.Stage, problem_id: str) -> _Entry:
        time, design = whole.loaded.time, np.array(list(stage.design), dtype=np.float64)
        if not 0 <= stage.first_step < stage.first_step + stage.steps <= time.steps:
            raise InputError(Fault("stage", f"does not lie within the {time.steps:,} steps"))
        whole.loaded.problem.space.check(design[None])
        with _blaming(whole.model, passing=(InputError,)):
            problem = whole.loaded.problem.stage(stage.first_step, stage.steps, design)
        loaded = replace(
            whole.loaded, problem=problem, time=time.part(stage.first_step, stage.steps)
        )
        return self._describe(whole.model, loaded, problem_id)

    def _describe(self, model: str, loaded: Loaded, problem_id: str) -> _Entry:
        with _blaming(model), checkpoints.part(0.5, 1):
            problem = loaded.problem
            starts = np.asarray(problem.starting_designs(), dtype=np.float64)
            problem.space.check(starts)
            response = pb.LoadProblemResponse(
                problem_id=problem_id,
                variables=descriptions.pack_space(problem.space),
                metrics=descriptions.pack_metrics(problem.metrics),
                notices=loaded.notices,
                time=descriptions.pack_time(loaded.time),
                parameters=structs.pack(without_series(loaded.parameters)),
                versions=versions(
                    self._registry.models.origins[model],
                    relied_on=self._registry.models[model].relies_on,
                ),
                impossibilities=problem.impossibilities,
                verifies_front=problem.verifies_front,
                suggests=type(problem).suggest is not Problem.suggest,
                form_is_tested=self._registry.models[model].form_is_tested,
            )
            matrices.pack(starts, response.starting_designs)
        spreader = Spreader(problem, self._pool, self._threads)
        return _Entry(model, loaded, spreader, response, of_scoring(response.versions))


def _fitting(given: Sequence[Table], most_rows: float) -> tuple[list[Table], list[str]]:
    """The tables that were asked for and fit in an answer, and notices on those that do not fit."""
    kept: list[Table] = []
    notices, room = [], limits.MAX_ANSWER_VALUES
    for table in given:
        rows = max(map(len, table.columns.values()), default=0)
        if (size := rows * (len(table.columns) + 6 * table.stepwise)) <= room and rows <= most_rows:
            kept, room = [*kept, table], room - size
        elif rows <= most_rows:
            notices.append(f"The table {table.name} is too large for an answer, and is left out.")
    return kept, notices


def _pack(designs: Floats, scored: Floats, scores: Scores) -> pb.EvaluateResponse:
    response = pb.EvaluateResponse(
        failures=[{"row": row, "reason": reason} for row, reason in scores.failures.items()]
    )
    matrices.pack(scores.values, response.metrics)
    matrices.pack(np.reshape(scores.violation, (-1, 1)), response.violations)
    if np.any(scores.penalty):
        matrices.pack(np.reshape(scores.penalty, (-1, 1)), response.penalties)
    if scored is not designs and not np.array_equal(scored, designs):
        matrices.pack(scored, response.repaired)
    return response


def _hash(message: problem_pb2.Problem | pb.Stage, parent: str = "") -> str:
    return hashlib.sha256(
        parent.encode() + message.SerializeToString(deterministic=True)
    ).hexdigest()


@contextlib.contextmanager
def _blaming(model: str, passing: tuple[type[Exception], ...] = ()) -> Iterator[None]:
    """What a model raises is its own failure, not the caller's mistake."""
    try:
        yield
    except passing:
        raise
    except (Exception, SystemExit) as error:
        telemetry.log.error("the model %r failed", model, exc_info=error)
        raise ServiceError(f"the model {model!r} failed: {describe(error)}") from error
