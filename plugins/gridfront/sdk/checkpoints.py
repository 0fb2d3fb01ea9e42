"""How long work says how far it is, and learns that nobody waits for it any more."""

import contextlib
import contextvars
from collections.abc import Callable, Iterator

Watcher = Callable[[float | None], None]
"""Gets each share that is reported, and raises `Abandoned` to end the work."""

_watcher = contextvars.ContextVar[Watcher | None]("watcher", default=None)
watcher = _watcher.get


class Abandoned(BaseException):
    """It is no `Exception`, so that the work lets it pass."""


def checkpoint(share: float | None = None) -> None:
    """Call it several times a second in a slow `build`, `starting_designs`, `verify` or `explain`.

    `share` is how much of that call is done, from 0 to 1, if it is known. If nobody waits for the
    answer any more, this does not return: it raises an exception that is not to be caught.
    """
    if own := watcher():
        own(share)


@contextlib.contextmanager
def watched(by: Watcher | None) -> Iterator[None]:
    token = _watcher.set(by)
    try:
        yield
    finally:
        _watcher.reset(token)


def part(begin: float, end: float) -> contextlib.AbstractContextManager[None]:
    """The work inside takes the work around it from one share to the other."""
    outer = watcher()

    def scaled(share: float | None) -> None:
        if outer:
            outer(None if share is None else begin + (end - begin) * min(max(share, 0), 1))

    return watched(outer and scaled)
