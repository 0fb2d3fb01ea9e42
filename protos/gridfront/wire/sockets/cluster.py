"""Work on a Dask cluster, with what all its tasks share sent once to each worker."""

import contextlib
import importlib.util
import logging
import queue
import re
import threading
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

from gridfront.sdk import Fault, InputError, checkpoints
from gridfront.sdk.errors import show
from gridfront.wire import calls
from gridfront.wire.addresses import Address
from gridfront.wire.cache import Cache
from gridfront.wire.errors import ServiceError, UnavailableError, describe
from gridfront.wire.limits import Limits
from gridfront.wire.telemetry import log

T = TypeVar("T")
Shared = tuple[str, bytes]
"""A hash, and the data that it stands for."""

_PATIENCE, _POLL_SECONDS = 10, 1.0

# In a worker: the shared data, by its hash.
_held = Cache[bytes](Limits())


@dataclass(frozen=True)
class _Lacking:
    worker: str


class Cluster:
    """Dask runs any code that a peer sends it, so beyond loopback it takes tls:// or `insecure`."""

    def __init__(self, scheduler: str, place: str, insecure: bool) -> None:
        if not (match := re.fullmatch(r"(?:(tcp|tls)://)?([^/]+)", scheduler)):
            expected = "expected a form such as tcp://127.0.0.1:8786"
            raise InputError(Fault(place, f"is {show(scheduler)}; {expected}"))
        scheme, address = match[1] or "tcp", Address.parse(match[2], place)
        if not (address.is_loopback or scheme == "tls" or insecure):
            need = "it needs tls://, or GRIDFRONT_INSECURE=1"
            raise InputError(Fault(place, f"is {scheduler}, which is not loopback, so {need}"))
        if importlib.util.find_spec("distributed") is None:
            raise InputError(Fault(place, "needs Dask: install gridfront's extra `dask`"))
        self._url, self._name = f"{scheme}://{address}", f"the Dask scheduler at {address}"
        self._client: Any = None
        self._sending, self._connecting = threading.Lock(), threading.Lock()

    def connect(self) -> None:
        import distributed

        try:
            self._client = distributed.Client(self._url, timeout=_PATIENCE, set_as_default=False)
        except (OSError, RuntimeError, TypeError) as error:
            raise UnavailableError(f"{self._name} is unavailable: {describe(error)}") from None

    def close(self) -> None:
        client, self._client = self._client, None
        if client:
            with contextlib.suppress(OSError, RuntimeError):
                client.close(timeout=2)

    def threads(self) -> int:
        """Of all workers. It is 0 while the scheduler does not answer, and then connects anew."""
        if not self._connecting.locked():
            with contextlib.suppress(OSError, RuntimeError, AttributeError):
                if self._client.status == "running":
                    return sum(self._client.nthreads(callback_timeout=_PATIENCE).values())
        if self._connecting.acquire(blocking=False):
            threading.Thread(target=self._reconnect, name="gridfront-dask", daemon=True).start()
        return 0

    def _reconnect(self) -> None:
        try:
            self.close()
            self.connect()
        except UnavailableError as error:
            log.warning("%s", error)
        finally:
            self._connecting.release()

    def run(
        self, function: Callable[[Shared, Any], T], tasks: Sequence[tuple[Shared, Any]]
    ) -> Iterator[tuple[int, T]]:
        """Each task's number and result, as it ends. Dask repeats the tasks of a worker that dies.

        Raises `UnavailableError` when no worker is left.
        """
        import distributed

        def submit(number: int, **where: Any) -> None:
            (key, _), item = tasks[number]
            future = client.submit(_task, function, key, item, pure=False, **where)
            pending[future] = number
            future.add_done_callback(ended.put)

        client = self._client
        pending: dict[Any, int] = {}
        ended: queue.SimpleQueue[Any] = queue.SimpleQueue()
        try:
            for number in range(len(tasks)):
                submit(number)
            while pending:
                checkpoints.checkpoint()
                try:
                    future = ended.get(timeout=_POLL_SECONDS)
                except queue.Empty:
                    if not self.threads() or client is not self._client:
                        raise UnavailableError(f"{self._name} has no workers") from None
                    continue
                number, result = pending.pop(future), future.result(6 * _PATIENCE)
                if isinstance(result, _Lacking):
                    self._send(client, tasks[number][0], result.worker)
                    submit(number, workers=[result.worker], allow_other_workers=True)
                else:
                    yield number, result
        except distributed.KilledWorker:
            raise ServiceError("one task has ended several Dask workers in turn") from None
        except (OSError, distributed.CancelledError, distributed.client.ClosedClientError) as error:
            raise UnavailableError(f"{self._name} is unavailable: {describe(error)}") from None
        finally:
            for future in pending:
                future.release()

    def _send(self, client: Any, shared: Shared, worker: str) -> None:
        with self._sending:
            asking = {"workers": [worker], "on_error": "ignore", "callback_timeout": 6 * _PATIENCE}
            if client.run(_holds, shared[0], **asking).get(worker) is False:
                client.run(_hold, *shared, **asking)


def _holds(key: str) -> bool:
    return _held.get(key) is not None


def _hold(key: str, data: bytes) -> None:
    logging.getLogger("distributed.worker").info("gridfront received the problem %s", key)
    _held.put(key, data, len(data))


def _task(function: Callable[[Shared, Any], T], key: str, item: Any) -> T | _Lacking:
    import distributed

    if (data := _held.get(key)) is None:
        return _Lacking(distributed.get_worker().address)
    with _while_wanted(distributed.get_worker()):
        return function((key, data), item)


@contextlib.contextmanager
def _while_wanted(worker: Any) -> Iterator[None]:
    """Dask lets a task that has begun run on when it is cancelled, and only marks it."""
    task, ended = worker.state.tasks.get(worker.get_current_task()), threading.Event()
    callbacks: list[Callable[[], None]] = []

    def watch() -> None:
        while not ended.wait(_POLL_SECONDS):
            if task and task.state == "cancelled":
                for callback in callbacks:
                    callback()

    threading.Thread(target=watch, name="gridfront-dask", daemon=True).start()
    try:
        with calls.within(when_over=callbacks.append):
            yield
    finally:
        ended.set()
