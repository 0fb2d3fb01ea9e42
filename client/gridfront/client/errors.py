"""How a run can end without a recommendation."""

from gridfront.client.result import Result
from gridfront.sdk import GridfrontError


class InfeasibleError(GridfrontError):
    """No design kept every limit. `reason` says which failed, and how near the best came."""

    def __init__(self, reason: str) -> None:
        super().__init__(reason)
        self.reason = reason


class RunError(GridfrontError):
    """A run failed, or was cancelled with nothing feasible. `result` has the front so far."""

    def __init__(self, reason: str, result: Result | None = None) -> None:
        super().__init__(reason)
        self.reason = reason
        self.result = result
