"""The Optimizer service."""

import hashlib
from collections.abc import Iterator

from gridfront.optimizer.plan import plan
from gridfront.optimizer.runs import Runs
from gridfront.sdk import Registry
from gridfront.v1 import optimizer_pb2 as pb
from gridfront.wire import descriptions
from gridfront.wire.services import Evaluator

_WATCH_SECONDS = 0.1
_CLOSE_SECONDS = 5.0


class OptimizerService:
    """Safe to call from many threads. Runs are held in memory."""

    def __init__(self, registry: Registry, evaluator: Evaluator) -> None:
        self._registry, self._evaluator = registry, evaluator
        self._runs = Runs(registry)

    def close(self) -> None:
        self._runs.close(_CLOSE_SECONDS)

    def ListPlugins(self, request: pb.ListPluginsRequest) -> pb.ListPluginsResponse:
        return pb.ListPluginsResponse(
            algorithms=descriptions.pack_plugins(self._registry.algorithms),
            operators=descriptions.pack_plugins(self._registry.operators),
            rules=descriptions.pack_plugins(self._registry.rules),
            errors=descriptions.pack_load_errors(self._registry),
        )

    def StartRun(self, request: pb.StartRunRequest) -> pb.Run:
        if request.validate_only:
            plan(request.study, self._registry, self._evaluator)
            return pb.Run()
        digest = hashlib.sha256(request.study.SerializeToString(deterministic=True)).hexdigest()
        run = self._runs.repeated(request.request_id, digest) or self._runs.add(
            plan(request.study, self._registry, self._evaluator), request.request_id, digest
        )
        return run.message()

    def GetRun(self, request: pb.GetRunRequest) -> pb.Run:
        return self._runs.find(request.run_id).message()

    def WatchRun(self, request: pb.WatchRunRequest) -> Iterator[pb.Run]:
        run = self._runs.find(request.run_id)
        while (message := run.message()).state < pb.Run.STATE_DONE:
            yield message
            run.ended.wait(_WATCH_SECONDS)
        yield message

    def CancelRun(self, request: pb.CancelRunRequest) -> pb.Run:
        run = self._runs.find(request.run_id)
        self._runs.cancel(run)
        return run.message()
