"""Several evaluators as one: balanced, watched, and each call retried on another."""

import contextvars
import itertools
import socket
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any

from gridfront.v1 import evaluator_pb2 as pb
from gridfront.wire import services, telemetry
from gridfront.wire.addresses import Address
from gridfront.wire.cache import Cache
from gridfront.wire.errors import DeniedError, NotFoundError, PreconditionError, UnavailableError
from gridfront.wire.limits import Limits
from gridfront.wire.messages import batches
from gridfront.wire.sockets.connection import Connection
from gridfront.wire.sockets.security import Secrets

_WATCH_SECONDS = 1.0
_LOOK_UP_EVERY = 5
# A call costs about a millisecond, so shorter parts would gain little.
_LEAST_PART_SECONDS = 0.01


@dataclass(eq=False)
class _Replica:
    connection: Connection
    healthy: bool = True
    listed: bool = True
    busy: int = 0
    last_turn: int = 0


@dataclass
class _Known:
    request: pb.LoadProblemRequest
    row_seconds: float = 0.0


class Replicas:
    """A host name stands for all its addresses, which are looked up again every few seconds.

    A call raises `UnavailableError` once every replica has failed it. It does not wait.
    """

    def __init__(self, targets: dict[Address, Secrets], limits: Limits) -> None:
        self._targets = targets
        self._replicas: dict[tuple[Address, str], _Replica] = {}
        self._problems = Cache[_Known](limits)
        self._lock, self._closed, self._turns = (
            threading.Lock(),
            threading.Event(),
            itertools.count(1),
        )
        self._pool = ThreadPoolExecutor(128, "gridfront-replica")
        self.evaluator = services.evaluator_from(self._call)
        self._look_up()
        self._watcher = threading.Thread(target=self._watch, name="gridfront-watch", daemon=True)
        self._watcher.start()

    def close(self) -> None:
        self._closed.set()
        self._watcher.join()
        for replica in self._replicas.values():
            replica.connection.close()
        self._pool.shutdown(wait=False, cancel_futures=True)

    def _call(self, name: str, request: Any) -> Any:
        known = self._problems.get(getattr(request, "problem_id", ""))
        with self._lock:
            count = sum(replica.healthy and replica.listed for replica in self._replicas.values())
        if known and name in ("Evaluate", "Verify"):
            rows = request.designs.rows
            worth = rows if name == "Verify" else rows * known.row_seconds / _LEAST_PART_SECONDS
            if (count := int(min(count, rows, worth))) > 1:
                return self._spread(name, batches.split(request, count), known)
        answer = self._send(name, request, known)
        if name == "LoadProblem" and not self._problems.get(answer.problem_id):
            self._problems.put(answer.problem_id, _Known(request), request.ByteSize())
        return answer

    def _spread(self, name: str, parts: list[batches.Request], known: _Known) -> Any:
        futures = [
            self._pool.submit(contextvars.copy_context().run, self._send, name, part, known)
            for part in parts
        ]
        answers = [future.result() for future in futures]
        return (batches.join if name == "Evaluate" else batches.join_verified)(parts, answers)

    def _send(self, name: str, request: Any, known: _Known | None) -> Any:
        tried: dict[_Replica, str] = {}
        refusals = []
        while replica := self._take(tried):
            try:
                if not (replica.healthy or tried):  # all are down, but may just have come back
                    replica.connection.is_healthy(wait=True)
                return self._ask(replica.connection, name, request, known)
            except (UnavailableError, DeniedError) as error:
                tried[replica] = str(error)
                self._mark(replica, healthy=False)
            except PreconditionError as error:  # it has other versions than the run
                tried[replica] = str(error)
                refusals.append(error)
            finally:
                with self._lock:
                    replica.busy -= 1
        if refusals and len(refusals) == len(tried):
            raise refusals[0]
        unknown = f"no evaluator is found at {', '.join(map(str, self._targets))}"
        raise UnavailableError("; ".join(tried.values()) or unknown)

    def _ask(self, connection: Connection, name: str, request: Any, known: _Known | None) -> Any:
        began = time.perf_counter()
        try:
            answer = connection.call(name, request)
        except NotFoundError:
            if known is None:
                raise
            connection.call("LoadProblem", known.request)
            return connection.call(name, request)
        if known and name == "Evaluate":
            known.row_seconds = (time.perf_counter() - began) / max(request.designs.rows, 1)
        return answer

    def _take(self, tried: dict[_Replica, str]) -> _Replica | None:
        """The least busy of the healthy ones, in turn. Failing those, any other."""
        with self._lock:
            others = [r for r in self._replicas.values() if r.listed and r not in tried]
            if best := min(
                others, key=lambda r: (not r.healthy, r.busy, r.last_turn), default=None
            ):
                best.busy, best.last_turn = best.busy + 1, next(self._turns)
            return best

    def _mark(self, replica: _Replica, healthy: bool) -> None:
        if replica.healthy != healthy:
            replica.healthy = healthy
            telemetry.log.warning(
                "%s is %s", replica.connection.name, "back" if healthy else "lost"
            )

    def _watch(self) -> None:
        for turn in itertools.count(1):
            replicas = [replica for replica in self._replicas.values() if replica.listed]
            telemetry.REPLICAS.set(sum(replica.healthy for replica in replicas))
            if self._closed.wait(_WATCH_SECONDS):
                return
            answers = self._pool.map(lambda replica: replica.connection.is_healthy(), replicas)
            for replica, healthy in zip(replicas, answers, strict=True):
                self._mark(replica, healthy)
            if turn % _LOOK_UP_EVERY == 0 or not any(replica.healthy for replica in replicas):
                self._look_up()

    def _look_up(self) -> None:
        for address, secrets in self._targets.items():
            try:
                found = socket.getaddrinfo(address.host.strip("[]"), None, type=socket.SOCK_STREAM)
            except (OSError, UnicodeError):
                continue  # the name service may be what is down, so keep what is known
            ips = {f"[{ip}]" if ":" in (ip := str(entry[4][0])) else ip for entry in found}
            with self._lock:
                for ip in sorted(ips):
                    if (address, ip) not in self._replicas:
                        connection = Connection(address, secrets, "evaluator", ip)
                        self._replicas[address, ip] = _Replica(connection)
                for (own, ip), replica in list(self._replicas.items()):
                    replica.listed = ip in ips if own == address else replica.listed
                    if not (replica.listed or replica.busy):
                        self._replicas.pop((own, ip)).connection.close()
