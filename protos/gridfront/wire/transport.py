"""The one place that makes gRPC channels and servers, so that both ends agree."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace
from typing import Any, cast

import grpc

from gridfront.v1 import evaluator_pb2, evaluator_pb2_grpc, optimizer_pb2, optimizer_pb2_grpc
from gridfront.wire import status
from gridfront.wire.addresses import Address
from gridfront.wire.errors import ServiceError
from gridfront.wire.services import Evaluator, Optimizer

MAX_MESSAGE_BYTES = 256 * 2**20
# Each watcher of a run holds a thread for as long as it watches.
_SERVER_THREADS = 256
_A_YEAR = 3e7  # gRPC gives a call with no deadline one far beyond this

_BOTH_ENDS = [
    ("grpc.max_send_message_length", MAX_MESSAGE_BYTES),
    ("grpc.max_receive_message_length", MAX_MESSAGE_BYTES),
    ("grpc.keepalive_time_ms", 30_000),
    ("grpc.keepalive_timeout_ms", 20_000),
    ("grpc.http2.max_pings_without_data", 0),
]
_CHANNEL = [
    ("grpc.enable_http_proxy", 0),  # else http_proxy captures even local channels
    ("grpc.max_reconnect_backoff_ms", 1000),
]
_SERVER = [
    ("grpc.so_reuseport", 0),  # else a second server silently shares the port
    ("grpc.http2.min_ping_interval_without_data_ms", 10_000),
]

_EVALUATOR = evaluator_pb2.DESCRIPTOR.services_by_name["Evaluator"]
_OPTIMIZER = optimizer_pb2.DESCRIPTOR.services_by_name["Optimizer"]


class Connection:
    """The services at an address. Nothing is sent until the first call."""

    def __init__(self, address: Address, role: str = "server") -> None:
        self._address = f"the {role} at {address}"
        # The scheme keeps a host called "unix" from being read as a path.
        self._channel = grpc.insecure_channel(f"dns:///{address}", _BOTH_ENDS + _CHANNEL)
        evaluator = evaluator_pb2_grpc.EvaluatorStub(self._channel)
        optimizer = optimizer_pb2_grpc.OptimizerStub(self._channel)
        self.evaluator = cast(Evaluator, _adapt(_EVALUATOR, evaluator, self._call, self._stream))
        self.optimizer = cast(Optimizer, _adapt(_OPTIMIZER, optimizer, self._call, self._stream))

    def close(self) -> None:
        self._channel.close()

    def _call(self, method: Any, request: Any) -> Any:
        try:
            return method(request)
        except grpc.RpcError as error:
            raise status.to_error(error, self._address) from None

    def _stream(self, method: Any, request: Any) -> Iterator[Any]:
        call = method(request)
        try:
            yield from call
        except grpc.RpcError as error:
            raise status.to_error(error, self._address) from None
        finally:
            call.cancel()


class Server:
    """Serves from the moment that it is made. `address` has the real port where 0 was asked for."""

    def __init__(self, address: Address, evaluator: Evaluator, optimizer: Optimizer | None) -> None:
        pool = ThreadPoolExecutor(_SERVER_THREADS, thread_name_prefix="gridfront-call")
        self._server = server = grpc.server(pool, options=_BOTH_ENDS + _SERVER)
        handlers = _adapt(_EVALUATOR, evaluator, _answer, _answer_stream)
        evaluator_pb2_grpc.add_EvaluatorServicer_to_server(handlers, server)
        if optimizer is not None:
            handlers = _adapt(_OPTIMIZER, optimizer, _answer, _answer_stream)
            optimizer_pb2_grpc.add_OptimizerServicer_to_server(handlers, server)
        try:
            self.address = Address(address.host, server.add_insecure_port(str(address)))
        except RuntimeError:
            raise ServiceError(
                f"cannot listen on {address}: the port is in use, or the host is not this machine"
            ) from None
        server.start()

    def stop(self, grace_seconds: float) -> None:
        self._server.stop(grace_seconds).wait()


def _adapt(service: Any, target: Any, unary: Callable[..., Any], stream: Callable[..., Any]) -> Any:
    """An object with each of the service's methods, which passes `target`'s through a wrapper."""

    def wrapped(method: Any) -> Callable[..., Any]:
        wrapper, inner = stream if method.server_streaming else unary, getattr(target, method.name)
        return lambda *arguments: wrapper(inner, *arguments)

    return SimpleNamespace(**{method.name: wrapped(method) for method in service.methods})


def _answer(method: Any, request: Any, context: grpc.ServicerContext) -> Any:
    if isinstance(request, optimizer_pb2.SolveRequest):
        left = context.time_remaining()
        if left is not None and left < (
            request.seconds if request.HasField("seconds") else _A_YEAR
        ):
            request.seconds = max(left, 1e-6)
    try:
        return method(request)
    except Exception as error:
        context.abort_with_status(status.from_error(error))


def _answer_stream(method: Any, request: Any, context: grpc.ServicerContext) -> Iterator[Any]:
    try:
        yield from method(request)
    except Exception as error:
        context.abort_with_status(status.from_error(error))
