"""Lets short `Solve` calls go ahead of long runs, with which they share one interpreter."""

import contextlib
import threading
import time
from collections.abc import Iterator

# A call is short until it is this old.
_YOUNG_SECONDS = 1.0
# Under a stream of calls a run waits this long, and then has a turn of its own.
_WAIT_SECONDS, _TURN_SECONDS = 0.4, 0.05


class Priority:
    def __init__(self) -> None:
        self._changed = threading.Condition()
        self._began: list[float] = []
        self._turn_until = 0.0

    @contextlib.contextmanager
    def urgent(self) -> Iterator[None]:
        with self._changed:
            self._began.append(began := time.monotonic())
        try:
            yield
        finally:
            with self._changed:
                self._began.remove(began)
                self._changed.notify_all()

    def give_way(self) -> None:
        """For a run, between its batches."""
        if not self._began:
            return
        with self._changed:
            if not self._changed.wait_for(self._is_clear, _WAIT_SECONDS):
                self._turn_until = time.monotonic() + _TURN_SECONDS
                self._changed.notify_all()

    def _is_clear(self) -> bool:
        now = time.monotonic()
        return now < self._turn_until or not self._began or now > self._began[-1] + _YOUNG_SECONDS
