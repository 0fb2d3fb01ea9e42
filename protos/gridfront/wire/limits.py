"""How much a service takes on. The limits on a problem's size are in `gridfront.sdk.limits`."""

from dataclasses import dataclass

MAX_MESSAGE_MIB = 256
# protobuf stops at 100 levels of messages, and a Struct takes three for each of ours.
MAX_DEPTH = 24
MAX_REQUEST_ID = 200
MAX_PAGE = 500
# A server has a thread for each of these, and as many again for short calls.
MAX_WATCHERS, MAX_SOLVES = 128, 32


@dataclass(frozen=True)
class Limits:
    """Those that an operator can set."""

    running: int = 4
    queued: int = 256
    cached_problems: int = 64
    evaluator_wait_seconds: float = 60.0
    cached_mib: int = 128
