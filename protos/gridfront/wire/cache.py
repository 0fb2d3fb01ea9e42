"""The cache of problems that every service keeps."""

import math
import threading
import time
from collections import OrderedDict
from dataclasses import dataclass
from typing import Generic, TypeVar

from gridfront.wire.limits import Limits

T = TypeVar("T")

# A window of a rolling run needs its whole problem too.
_NEWEST = 2
_IN_USE_SECONDS = 30.0


@dataclass
class _Held(Generic[T]):
    value: T
    size: int
    used_at: float = -math.inf


class Cache(Generic[T]):
    """Bounded in count and in bytes, and safe to call from many threads.

    What was used least lately goes first. The bound in bytes spares the newest two, and one that is
    in use for each run that may be running: else large runs would drop each other's at every batch.
    """

    def __init__(self, limits: Limits) -> None:
        self._limits, self._lock = limits, threading.Lock()
        self._held: OrderedDict[str, _Held[T]] = OrderedDict()

    def __len__(self) -> int:
        return len(self._held)

    def get(self, key: str) -> T | None:
        with self._lock:
            if (held := self._held.get(key)) is None:
                return None
            self._held.move_to_end(key)
            held.used_at = time.monotonic()
            return held.value

    def put(self, key: str, value: T, size: int) -> None:
        with self._lock:
            self._held[key] = _Held(value, size)
            self._held.move_to_end(key)
            if len(self._held) > self._limits.cached_problems:
                self._held.popitem(last=False)
            excess = sum(held.size for held in self._held.values())
            excess -= self._limits.cached_mib * 2**20
            if excess > 0:
                self._drop(excess)

    def _drop(self, size: int) -> None:
        since = time.monotonic() - _IN_USE_SECONDS
        in_use = [key for key, held in self._held.items() if held.used_at > since]
        for key in list(self._held)[:-_NEWEST]:
            if size > 0 and key not in in_use[-self._limits.running :]:
                size -= self._held.pop(key).size
