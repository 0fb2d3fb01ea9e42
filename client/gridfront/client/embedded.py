"""The services' own code, in this process. No other module of the client imports it."""

from collections.abc import Iterable
from pathlib import Path

from gridfront.evaluator import EvaluatorService, OnDask
from gridfront.optimizer import OptimizerService
from gridfront.sdk import Registry
from gridfront.wire.limits import Limits
from gridfront.wire.services import Evaluator
from gridfront.wire.sockets.cluster import Cluster


class Embedded:
    """Both services. Given a remote `evaluator`, the optimizer uses that and none is made."""

    def __init__(
        self,
        threads: int | None = None,
        plugins: Iterable[object] = (),
        *,
        evaluator: Evaluator | None = None,
        cluster: Cluster | None = None,
        store: Path | None = None,
        limits: Limits = Limits(),  # noqa: B008
    ) -> None:
        self.registry = Registry.installed()
        for plugin in plugins:
            self.registry.register(plugin)
        self._own = None
        if evaluator is None:
            evaluator = self._own = EvaluatorService(self.registry, threads, limits)
        if cluster:
            evaluator = OnDask(evaluator, cluster, limits).evaluator
        self.evaluator = evaluator
        self.optimizer = OptimizerService(self.registry, evaluator, store, limits)

    def warm_up(self) -> None:
        if self._own:
            self._own.warm_up()
        self.optimizer.warm_up()

    def close(self) -> None:
        self.optimizer.close()
        if self._own:
            self._own.close()
