"""The phases of a run: how long each took, and the first error in any."""

import contextlib
import threading
import time
from collections.abc import Iterator

from gridfront.sdk import InputError
from gridfront.wire.errors import ServiceError, describe
from gridfront.wire.telemetry import log


class Phases:
    def __init__(self, load_seconds: float) -> None:
        self.error = ""
        self.timings = {"load": load_seconds}
        """Seconds by phase, without those of the phases inside it."""

    def fail(self, reason: str) -> None:
        self.error = self.error or reason

    @contextlib.contextmanager
    def timed(self, name: str) -> Iterator[None]:
        began, before = time.perf_counter(), sum(self.timings.values())
        try:
            yield
        finally:
            inner = sum(self.timings.values()) - before
            self.timings[name] = time.perf_counter() - began - inner

    @contextlib.contextmanager
    def guarded(self, name: str, culprit: str) -> Iterator[None]:
        """What is raised in it ends only the phase, and is blamed on `culprit`."""
        with self.timed(name):
            try:
                yield
            except (ServiceError, InputError) as error:
                self.fail(str(error))
            except BaseException as error:  # even a plugin's sys.exit ends only its own run
                is_main = threading.current_thread() is threading.main_thread()
                if is_main and isinstance(error, KeyboardInterrupt):
                    raise
                log.error("%s failed", culprit, exc_info=error)
                self.fail(f"{culprit} failed: {describe(error)}")
