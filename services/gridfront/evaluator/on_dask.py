"""An evaluator that sends heavy batches to a Dask cluster."""

import functools
import time
from dataclasses import dataclass, field
from typing import Any

from gridfront.evaluator.service import EvaluatorService
from gridfront.sdk import Registry
from gridfront.v1 import evaluator_pb2 as pb
from gridfront.wire import services
from gridfront.wire.cache import Cache
from gridfront.wire.errors import NotFoundError, UnavailableError
from gridfront.wire.limits import Limits
from gridfront.wire.messages import batches
from gridfront.wire.sockets.cluster import Cluster, Shared
from gridfront.wire.telemetry import log

# A task costs about 10 ms. Long batches are cut finer than one part a thread, so that a slow worker
# does not hold up the rest.
_LEAST_PART_SECONDS, _LONGEST_PART_SECONDS = 0.05, 2.0


@dataclass
class _Known:
    shared: Shared
    row_seconds: dict[str, float] = field(default_factory=dict)
    """By RPC."""


class OnDask:
    """It learns how long a problem's rows take. `local` does all that is light, and everything
    while the cluster has no workers."""

    def __init__(self, local: services.Evaluator, cluster: Cluster, limits: Limits) -> None:
        self._local, self._cluster, self._problems = local, cluster, Cache[_Known](limits)
        self.evaluator = services.evaluator_from(self._call)

    def _call(self, name: str, request: Any) -> Any:
        if name in ("Evaluate", "Verify"):
            return self._score(name, request)
        answer = getattr(self._local, name)(request)
        if name == "LoadProblem" and not self._problems.get(key := answer.problem_id):
            data = request.SerializeToString()
            self._problems.put(key, _Known((key, data)), len(data))
        return answer

    def _score(self, name: str, request: batches.Request) -> Any:
        if (known := self._problems.get(request.problem_id)) is None:
            raise NotFoundError("no such problem is loaded; call LoadProblem")
        rows = request.designs.rows
        if name not in known.row_seconds and rows > 1:  # one row shows how heavy the model is
            self._score(name, batches.part(request, slice(1)))
        seconds = rows * known.row_seconds.get(name, 0)
        if seconds >= 2 * _LEAST_PART_SECONDS and (threads := self._cluster.threads()):
            count = threads * (1 + int(seconds / threads / _LONGEST_PART_SECONDS))
            parts = batches.split(request, min(count, rows, int(seconds / _LEAST_PART_SECONDS)))
            try:
                return self._spread(name, parts, known)
            except UnavailableError as error:
                log.warning("%s, so this evaluator scores the batch itself", error)
        began = time.perf_counter()
        answer = getattr(self._local, name)(request)
        known.row_seconds[name] = (time.perf_counter() - began) / max(rows, 1)
        return answer

    def _spread(self, name: str, parts: list[batches.Request], known: _Known) -> Any:
        tasks = [(known.shared, (name, part.SerializeToString())) for part in parts]
        found = dict(self._cluster.run(_in_worker, tasks))
        answers, spent = zip(*(found[number] for number in range(len(parts))), strict=True)
        known.row_seconds[name] = sum(spent) / sum(part.designs.rows for part in parts)
        if name == "Verify":
            return batches.join_verified(parts, [*map(pb.VerifyResponse.FromString, answers)])
        return batches.join(parts, [*map(pb.EvaluateResponse.FromString, answers)])


@functools.cache
def _workers_own() -> EvaluatorService:
    return EvaluatorService(Registry.installed(), threads=1)


def _in_worker(shared: Shared, task: tuple[str, bytes]) -> tuple[bytes, float]:
    """The answer, and the seconds that it took."""
    (name, data), evaluator = task, _workers_own()
    request = (pb.VerifyRequest if name == "Verify" else pb.EvaluateRequest).FromString(data)
    while True:
        began = time.perf_counter()
        try:
            return getattr(evaluator, name)(
                request
            ).SerializeToString(), time.perf_counter() - began
        except NotFoundError:
            loaded = evaluator.LoadProblem(pb.LoadProblemRequest.FromString(shared[1]))
            request.problem_id = loaded.problem_id
