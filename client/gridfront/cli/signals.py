"""Ctrl-C and SIGTERM, for the commands that have a result to lose."""

import contextlib
import os
import signal
import threading
from typing import Any, Self

# After a second Ctrl-C, how long tidying up may take.
_PARTING_SECONDS = 1.5


class Signals:
    """Either raises `KeyboardInterrupt`, until `hold` is called. From then on the first only sets
    `received`, and a second Ctrl-C leaves at once. After SIGTERM the exit status is 143."""

    def __init__(self) -> None:
        self.received: int | None = None
        self._is_held = False
        self._before: dict[int, Any] = {}
        self._parting = threading.Timer(_PARTING_SECONDS, os._exit, [128 + signal.SIGINT])

    def __enter__(self) -> Self:
        if threading.current_thread() is threading.main_thread():
            for number in (signal.SIGINT, signal.SIGTERM):
                if signal.getsignal(number) not in (signal.SIG_IGN, None):
                    self._before[number] = signal.signal(number, self._handle)
        return self

    def __exit__(self, kind: type[BaseException] | None, *error: object) -> None:
        self._parting.cancel()
        for number, handler in self._before.items():
            signal.signal(number, handler)
        if self.received == signal.SIGTERM and kind in (None, KeyboardInterrupt):
            raise SystemExit(128 + signal.SIGTERM)

    def hold(self) -> None:
        self._is_held = True

    def _handle(self, number: int, frame: object) -> None:
        if self.received is None:
            self.received = number
            if not self._is_held:
                raise KeyboardInterrupt
            with contextlib.suppress(OSError):  # not by print, which the signal may have cut into
                os.write(2, b"Stopping once the result is saved. Ctrl-C now leaves without it.\n")
        elif number == signal.SIGINT:  # not SIGTERM, which `timeout` for one sends twice
            if self._parting.ident is None:
                self._parting.start()
            raise KeyboardInterrupt
