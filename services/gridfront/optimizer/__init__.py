"""The optimizer: hosts algorithms. Private to gridfront; its contract is optimizer.proto."""

from gridfront.optimizer.service import OptimizerService

__all__ = ["OptimizerService"]
