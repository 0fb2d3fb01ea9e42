"""The threads on which calls are answered, so that the event loop never waits for one."""

import asyncio
import threading
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

from starlette.requests import Request

from gridfront.sdk import checkpoints
from gridfront.wire import calls
from gridfront.wire.errors import CancelledError

T = TypeVar("T")


class Workers:
    """Work is abandoned when its caller hangs up."""

    def __init__(self, count: int) -> None:
        self._pool = ThreadPoolExecutor(count, "gridfront-http")
        self._lock = threading.Lock()
        self._in_hand: set[Future[None]] = set()

    async def run(self, request: Request, work: Callable[[], T]) -> T:
        """The request's body must have been read, or be of no use."""
        over = Future[None]()
        with self._lock:
            self._in_hand.add(over)
        watcher = asyncio.create_task(_watch(request, over))
        try:
            return await asyncio.wrap_future(self._pool.submit(_until, over, work))
        finally:
            watcher.cancel()
            over.cancel()
            with self._lock:
                self._in_hand.remove(over)

    def hurry(self) -> None:
        """Ends the work in hand. A search then answers with its best so far."""
        with self._lock:
            for over in self._in_hand:
                over.cancel()

    def close(self) -> None:
        self._pool.shutdown(wait=False, cancel_futures=True)


async def _watch(request: Request, over: Future[None]) -> None:
    while (await request.receive())["type"] != "http.disconnect":
        pass
    over.cancel()


def _until(over: Future[None], work: Callable[[], T]) -> T:
    def watch(share: float | None) -> None:
        if over.done():
            raise checkpoints.Abandoned

    def when_over(callback: Callable[[], None]) -> None:
        over.add_done_callback(lambda _: callback())

    with calls.within(when_over=when_over), checkpoints.watched(watch):
        try:
            return work()
        except checkpoints.Abandoned:
            raise CancelledError("the caller has gone, or the server is shutting down") from None
