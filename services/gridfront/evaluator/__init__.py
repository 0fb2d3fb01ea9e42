"""The evaluator: serves models. Private to gridfront; its contract is evaluator.proto."""

from gridfront.evaluator.on_dask import OnDask
from gridfront.evaluator.service import EvaluatorService

__all__ = ["EvaluatorService", "OnDask"]
