"""The services' own code, in this process. No other module of the client imports it."""

from collections.abc import Iterable

from gridfront.evaluator import EvaluatorService
from gridfront.optimizer import OptimizerService
from gridfront.sdk import Registry
from gridfront.wire.services import Evaluator


class Embedded:
    """Both services. Given a remote `evaluator`, the optimizer uses that and none is made."""

    def __init__(
        self,
        threads: int | None = None,
        plugins: Iterable[object] = (),
        evaluator: Evaluator | None = None,
    ) -> None:
        self.registry = Registry.installed()
        for plugin in plugins:
            self.registry.register(plugin)
        self._own = EvaluatorService(self.registry, threads)
        self.evaluator: Evaluator = evaluator or self._own
        self.optimizer = OptimizerService(self.registry, self.evaluator)

    def warm_up(self) -> None:
        if self.evaluator is self._own:
            self._own.warm_up()
        self.optimizer.warm_up()

    def close(self) -> None:
        self.optimizer.close()
        self._own.close()
