"""The Optimizer service."""

import hashlib
import logging
import math
import time
import uuid
from collections.abc import Iterator
from dataclasses import replace

from gridfront.optimizer.execution import Execution
from gridfront.optimizer.plan import plan
from gridfront.optimizer.runs import Runs
from gridfront.sdk import Fault, InputError, Registry
from gridfront.v1 import optimizer_pb2 as pb
from gridfront.wire import descriptions
from gridfront.wire.services import Evaluator

_WATCH_SECONDS = 0.1
_CLOSE_SECONDS = 5.0
_RESERVE_SHARE, _RESERVE_SECONDS, _LEAST_SECONDS = 0.15, 0.05, 0.005
_SHARE_BEFORE_CHECKS = 0.4


class OptimizerService:
    """Safe to call from many threads. Runs are held in memory."""

    def __init__(self, registry: Registry, evaluator: Evaluator) -> None:
        self._registry, self._evaluator = registry, evaluator
        self._runs = Runs()

    def close(self) -> None:
        self._runs.close(_CLOSE_SECONDS)

    def warm_up(self) -> None:
        """Load now what algorithms would load at their first run."""
        for algorithm in self._registry.algorithms.values():
            try:
                if algorithm.warm_up:
                    algorithm.warm_up()
            except Exception:
                logging.getLogger("gridfront").exception("%r failed to warm up", algorithm.name)

    def ListPlugins(self, request: pb.ListPluginsRequest) -> pb.ListPluginsResponse:
        return pb.ListPluginsResponse(
            algorithms=descriptions.pack_plugins(self._registry.algorithms),
            operators=descriptions.pack_plugins(self._registry.operators),
            rules=descriptions.pack_plugins(self._registry.rules),
            errors=descriptions.pack_load_errors(self._registry),
        )

    def Solve(self, request: pb.SolveRequest) -> pb.Run:
        began = time.monotonic()
        if request.HasField("seconds") and not request.seconds > 0:
            raise InputError(Fault("seconds", f"is {request.seconds:g}; expected more than 0"))
        planned = plan(request.study, self._registry, self._evaluator)
        if request.HasField("seconds"):
            # Answering takes about as long as loading did, and the search ends a batch late.
            spent = time.monotonic() - began
            left = request.seconds * (1 - _RESERVE_SHARE) - _RESERVE_SECONDS - 2 * spent
            deadline = time.monotonic() + left
            if planned.checker or planned.problem.loaded.verifies_front:
                left *= _SHARE_BEFORE_CHECKS
            seconds = min(max(left, _LEAST_SECONDS), planned.seconds or math.inf)
            planned = replace(planned, seconds=seconds, deadline=deadline)
        return Execution(uuid.uuid4().hex, planned).run()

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
