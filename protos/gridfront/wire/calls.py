"""What a service may know of the call that it is answering, with or without a socket."""

import contextlib
import contextvars
import math
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any

# Carries a run's id to the evaluator's logs.
RUN_HEADER = "gridfront-run-id"
VERSIONS_HEADER = "gridfront-versions"


@dataclass(frozen=True)
class Call:
    run_id: str = ""
    versions: str = ""
    """Those that have scored the run so far. An evaluator with others refuses it."""
    deadline: float = math.inf
    """By `time.monotonic`. Calls to other services that are made for this one end then too."""
    when_over: Callable[[Callable[[], None]], object] = field(default=lambda callback: None)
    """Takes a function to call once the caller has its answer, or has gone."""

    @property
    def seconds_left(self) -> float:
        return self.deadline - time.monotonic()


_current = contextvars.ContextVar("call", default=Call())  # noqa: B039
current = _current.get


@contextlib.contextmanager
def within(**changes: Any) -> Iterator[None]:
    token = _current.set(replace(current(), **changes))
    try:
        yield
    finally:
        _current.reset(token)
