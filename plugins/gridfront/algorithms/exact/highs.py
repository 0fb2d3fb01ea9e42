"""HiGHS so that it neither fails in silence nor disturbs another user of it in the process."""

import contextvars
import threading
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any, TypeVar

import highspy

from gridfront.sdk import GridfrontError

T = TypeVar("T")
Status = highspy.HighsModelStatus

_INFEASIBLE = (Status.kInfeasible, Status.kUnboundedOrInfeasible)
_ANSWERS = (Status.kOptimal, Status.kTimeLimit, Status.kInterrupt, *_INFEASIBLE)
_WAY_OUT = "Look for figures of extreme size in the study, or choose another search.algorithm"


class SolverError(GridfrontError):
    def __init__(self, what: str) -> None:
        super().__init__(f"the solver HiGHS {what}. {_WAY_OUT}")


class Highs:
    """`highspy.Highs`, whose calls raise where they would return an error."""

    def __init__(self) -> None:
        self._own = highspy.Highs()
        self._own.silent()

    def __getattr__(self, name: str) -> Any:
        if not callable(member := getattr(self._own, name)) or name.startswith("cb"):
            return member
        own = self._own

        def call(*arguments: Any) -> Any:
            answer = member(*arguments)
            if isinstance(answer, highspy.HighsStatus) and answer == highspy.HighsStatus.kError:
                state = own.modelStatusToString(own.getModelStatus())
                raise SolverError(f"failed ({state})" if name == "run" else f"refused {name}")
            return answer

        setattr(self, name, call)
        return call

    @property
    def is_infeasible(self) -> bool:
        return self._own.getModelStatus() in _INFEASIBLE

    @property
    def trouble(self) -> str:
        """Why the last run gave no answer, unless it was for lack of time."""
        status = self._own.getModelStatus()
        return "" if status in _ANSWERS else str(self._own.modelStatusToString(status))


def apart(work: Callable[[], T]) -> "Future[T]":
    """Begins `work` in a new thread.

    HiGHS keeps a scheduler for each thread, sized by its first run there, and refuses every later
    run that asks for another size. So none of ours may run in a thread of the host program's.
    """
    future: Future[T] = Future()

    def run() -> None:
        try:
            future.set_result(work())
        except BaseException as error:  # the host stops an algorithm by one
            future.set_exception(error)

    context = contextvars.copy_context()
    threading.Thread(target=context.run, args=[run], name="gridfront-highs", daemon=False).start()
    return future
