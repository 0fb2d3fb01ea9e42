"""How much a service takes on. The limits on a problem's size are in `gridfront.sdk.limits`."""

from dataclasses import dataclass

MAX_MESSAGE_MIB = 256
# protobuf stops at 100 levels of messages, and a Struct takes three for each of ours.
MAX_DEPTH = 24
# Of columns that stand for lists. As lists they would fill a message, and each takes 32 bytes.
MAX_LISTED_VALUES = 25_000_000
MAX_REQUEST_ID = 200
MAX_PAGE = 500
# A server has a thread for each of these, and as many again for short calls.
MAX_WATCHERS, MAX_SOLVES = 128, 32
# For a study that comes as JSON, and so is made into a message by the server. Each is of the series
# that the server itself makes: from profiles, samples and monthly means, or by `time.years`.
MAX_MADE_YEARS, MAX_MADE_VALUES = 100, 5_000_000


@dataclass(frozen=True)
class Limits:
    """Those that an operator can set."""

    running: int = 4
    queued: int = 256
    cached_problems: int = 64
    evaluator_wait_seconds: float = 60.0
    cached_mib: int = 128
