"""A problem that lives in an evaluator, for the client and the optimizer alike."""

import functools
from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from gridfront.sdk import Floats, Intent, LinearForm, NoFormError, Scores
from gridfront.v1 import evaluator_pb2 as pb
from gridfront.v1 import problem_pb2
from gridfront.wire.errors import NotFoundError, ServiceError, UnimplementedError
from gridfront.wire.messages import batches, descriptions, forms, matrices, tables
from gridfront.wire.services import Evaluator

_BATCH_BYTES = 8 * 2**20
_VERIFIED_ROWS = 256
_RELOADS = 3

T = TypeVar("T")


class RemoteProblem:
    """Loads the problem at once, and again whenever the evaluator has forgotten it."""

    def __init__(
        self, evaluator: Evaluator, problem: problem_pb2.Problem, stage: pb.Stage | None = None
    ) -> None:
        self._evaluator = evaluator
        self._request = pb.LoadProblemRequest(problem=problem, stage=stage)
        self.loaded = evaluator.LoadProblem(self._request)
        self.id = self.loaded.problem_id
        self.space = descriptions.unpack_space(self.loaded.variables)
        self.metrics = descriptions.unpack_metrics(self.loaded.metrics)
        self._batch_rows = max(1, _BATCH_BYTES // (8 * (len(self.space) + len(self.metrics))))

    def starting_designs(self) -> Floats:
        return matrices.unpack(self.loaded.starting_designs).reshape(-1, len(self.space))

    def suggest(self, intent: Intent) -> Floats:
        request = pb.SuggestRequest(
            problem_id=self.id,
            objectives=intent.objectives,
            least=intent.least,
            most=intent.most,
            seconds=intent.seconds,
        )
        answer = self._reloading(lambda: self._evaluator.Suggest(request))
        return matrices.unpack(answer.designs).reshape(-1, len(self.space))

    def true_front(self) -> Floats:
        request = pb.LoadProblemRequest(problem=self._request.problem, with_true_front=True)
        front = self._evaluator.LoadProblem(request).true_front
        return matrices.unpack(front).reshape(-1, len(self.metrics))

    def stage(self, first: int, steps: int, design: Floats) -> "RemoteProblem":
        stage = pb.Stage(first_step=first, steps=steps, design=design.tolist())
        return RemoteProblem(self._evaluator, self._request.problem, stage)

    def formulate(self) -> LinearForm:
        request = pb.FormulateRequest(problem_id=self.id)
        try:
            answer = self._reloading(lambda: self._evaluator.Formulate(request))
        except UnimplementedError:
            raise NoFormError("the evaluator offers none") from None
        if not answer.HasField("form"):
            raise NoFormError(answer.reason)
        return forms.unpack(answer.form)

    def evaluate(self, designs: Floats, repair: bool = False) -> tuple[Floats, Scores]:
        """The designs that were scored, and their scores."""
        if len(designs) <= self._batch_rows:
            return self._evaluate(designs, repair)
        starts = range(0, len(designs), self._batch_rows)
        parts = [self._evaluate(designs[i : i + self._batch_rows], repair) for i in starts]
        return np.concatenate([part[0] for part in parts]), Scores.join([part[1] for part in parts])

    def verify(
        self, designs: Floats, repair: bool = False
    ) -> tuple[Floats, Scores, dict[str, NDArray[Any]]]:
        """The designs that were scored by the thorough method, their scores, and its details."""
        whole = pb.VerifyRequest(problem_id=self.id, repair=repair)
        matrices.pack(designs, whole.designs)
        parts = batches.split(
            whole, 1 + len(designs) // max(min(self._batch_rows, _VERIFIED_ROWS), 2)
        )
        answers = [self._reloading(functools.partial(self._evaluator.Verify, p)) for p in parts]
        answer = batches.join_verified(parts, answers)
        details = {column.name: tables.values(column) for column in answer.details.columns}
        return *self._scored(designs, answer.scores), details

    def explain(self, design: Floats, max_rows: int | None = None) -> pb.ExplainResponse:
        request = pb.ExplainRequest(
            problem_id=self.id, design=design.tolist(), max_rows=max_rows, with_multiples=True
        )
        return self._reloading(lambda: self._evaluator.Explain(request))

    def _evaluate(self, designs: Floats, repair: bool) -> tuple[Floats, Scores]:
        request = pb.EvaluateRequest(problem_id=self.id, repair=repair)
        matrices.pack(designs, request.designs)
        answer = self._reloading(lambda: self._evaluator.Evaluate(request))
        return self._scored(designs, answer)

    def _scored(self, designs: Floats, answer: pb.EvaluateResponse) -> tuple[Floats, Scores]:
        rows = len(designs)
        values, violation = matrices.unpack(answer.metrics), matrices.unpack(answer.violations)
        penalty = batches.penalties(answer)
        if values.shape != (rows, len(self.metrics)) or not violation.size == penalty.size == rows:
            raise ServiceError(f"the evaluator scored {rows:,} designs as {values.shape}")
        failures = {failure.row: failure.reason for failure in answer.failures}
        scored = matrices.unpack(answer.repaired) if answer.HasField("repaired") else designs
        return scored, Scores(values, violation.ravel(), failures, penalty)

    def _reloading(self, call: Callable[[], T]) -> T:
        for _ in range(_RELOADS):
            try:
                return call()
            except NotFoundError:
                self._evaluator.LoadProblem(self._request)
        return call()
