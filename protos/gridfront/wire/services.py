"""The two services as plain objects: a request in, a response out, an exception for a status.

The services themselves and the stubs of remote ones both have these shapes, so the embedded mode
is the same code with no socket between.
"""

from collections.abc import Callable, Iterator
from functools import partial
from types import SimpleNamespace
from typing import Any, Protocol, cast

from gridfront.v1 import evaluator_pb2 as ev
from gridfront.v1 import optimizer_pb2 as op

EVALUATOR = ev.DESCRIPTOR.services_by_name["Evaluator"]
OPTIMIZER = op.DESCRIPTOR.services_by_name["Optimizer"]


class Evaluator(Protocol):
    def ListModels(self, request: ev.ListModelsRequest) -> ev.ListModelsResponse: ...
    def LoadProblem(self, request: ev.LoadProblemRequest) -> ev.LoadProblemResponse: ...
    def Evaluate(self, request: ev.EvaluateRequest) -> ev.EvaluateResponse: ...
    def Verify(self, request: ev.VerifyRequest) -> ev.VerifyResponse: ...
    def Explain(self, request: ev.ExplainRequest) -> ev.ExplainResponse: ...
    def Formulate(self, request: ev.FormulateRequest) -> ev.FormulateResponse: ...
    def Suggest(self, request: ev.SuggestRequest) -> ev.SuggestResponse: ...


class Optimizer(Protocol):
    def ListPlugins(self, request: op.ListPluginsRequest) -> op.ListPluginsResponse: ...
    def Solve(self, request: op.SolveRequest) -> op.Run: ...
    def StartRun(self, request: op.StartRunRequest) -> op.Run: ...
    def GetRun(self, request: op.GetRunRequest) -> op.Run: ...
    def WatchRun(self, request: op.WatchRunRequest) -> Iterator[op.Run]: ...
    def CancelRun(self, request: op.CancelRunRequest) -> op.Run: ...
    def ListRuns(self, request: op.ListRunsRequest) -> op.ListRunsResponse: ...
    def DeleteRun(self, request: op.DeleteRunRequest) -> op.DeleteRunResponse: ...


def evaluator_from(call: Callable[[str, Any], Any]) -> Evaluator:
    """An evaluator whose every method passes its name and its request to `call`."""
    return cast(Evaluator, _methods(EVALUATOR, call))


def optimizer_from(call: Callable[[str, Any], Any]) -> Optimizer:
    return cast(Optimizer, _methods(OPTIMIZER, call))


def _methods(service: Any, call: Callable[[str, Any], Any]) -> SimpleNamespace:
    return SimpleNamespace(**{own.name: partial(call, own.name) for own in service.methods})
