"""The phases of a run: which it is in, how long each took, and the first error in any."""

import contextlib
import threading
import time
from collections.abc import Iterator

from gridfront.sdk import InputError
from gridfront.sdk.checkpoints import Abandoned
from gridfront.wire.errors import ServiceError, describe
from gridfront.wire.telemetry import log


class Phases:
    def __init__(self, load_seconds: float) -> None:
        self.error = ""
        self.now = ("search", 0.0)
        """The phase, and the share of it that is done."""
        self.timings = {"load": load_seconds}

    def fail(self, reason: str) -> None:
        self.error = self.error or reason

    def report(self, share: float) -> None:
        name, done = self.now
        self.now = name, max(done, min(share, 1.0))

    @contextlib.contextmanager
    def phase(self, name: str, culprit: str) -> Iterator[None]:
        """What is raised in it ends only the phase, and is blamed on `culprit`."""
        began, self.now = time.perf_counter(), (name, 0.0)
        try:
            yield
        except (ServiceError, InputError) as error:
            self.fail(str(error))
        except BaseException as error:  # even a plugin's sys.exit ends only its own run
            is_main = threading.current_thread() is threading.main_thread()
            if isinstance(error, Abandoned) or (is_main and isinstance(error, KeyboardInterrupt)):
                raise
            log.error("%s failed", culprit, exc_info=error)
            self.fail(f"{culprit} failed: {describe(error)}")
        finally:
            self.timings[name] = time.perf_counter() - began
