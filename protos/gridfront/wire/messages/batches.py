"""A request to score designs as several, and their answers as one."""

from collections.abc import Sequence
from typing import TypeVar

import numpy as np

from gridfront.sdk import Floats
from gridfront.v1 import evaluator_pb2 as pb
from gridfront.wire.messages import matrices

Request = pb.EvaluateRequest | pb.VerifyRequest
R = TypeVar("R", bound=Request)


def part(request: Request, rows: slice) -> Request:
    return _with(request, matrices.unpack(request.designs, "designs")[rows])


def split(request: R, count: int) -> list[R]:
    designs = matrices.unpack(request.designs, "designs")
    return [_with(request, own) for own in np.array_split(designs, count)]


def _with(request: R, designs: Floats) -> R:
    made = type(request)(problem_id=request.problem_id, repair=request.repair)
    matrices.pack(designs, made.designs)
    return made


def join(parts: Sequence[Request], answers: list[pb.EvaluateResponse]) -> pb.EvaluateResponse:
    joined, first = pb.EvaluateResponse(), 0
    for own, answer in zip(parts, answers, strict=True):
        for failure in answer.failures:
            joined.failures.add(row=first + failure.row, reason=failure.reason)
        first += own.designs.rows
    stacks = {name: [getattr(a, name) for a in answers] for name in ("metrics", "violations")}
    if any(answer.HasField("repaired") for answer in answers):
        pairs = zip(parts, answers, strict=True)
        stacks["repaired"] = [a.repaired if a.HasField("repaired") else p.designs for p, a in pairs]
    for name, stack in stacks.items():
        matrices.pack(np.concatenate([*map(matrices.unpack, stack)]), getattr(joined, name))
    if any(answer.HasField("penalties") for answer in answers):
        matrices.pack(np.concatenate([*map(penalties, answers)])[:, None], joined.penalties)
    return joined


def penalties(answer: pb.EvaluateResponse) -> Floats:
    if answer.HasField("penalties"):
        return matrices.unpack(answer.penalties).ravel()
    return np.zeros(answer.metrics.rows)


def join_verified(parts: Sequence[Request], answers: list[pb.VerifyResponse]) -> pb.VerifyResponse:
    scores = join(parts, [answer.scores for answer in answers])
    joined = pb.VerifyResponse(scores=scores, details=answers[0].details)
    for answer in answers[1:]:
        for column, more in zip(joined.details.columns, answer.details.columns, strict=True):
            column.MergeFrom(more)
    return joined
