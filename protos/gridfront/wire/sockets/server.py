"""The one place that makes gRPC servers."""

import contextlib
import functools
import math
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace
from typing import Any

import grpc
from grpc_health.v1 import health, health_pb2, health_pb2_grpc
from grpc_reflection.v1alpha import reflection

from gridfront.sdk import checkpoints
from gridfront.v1 import evaluator_pb2_grpc, optimizer_pb2_grpc
from gridfront.wire import calls, telemetry
from gridfront.wire.addresses import Address
from gridfront.wire.errors import CancelledError, ServiceError
from gridfront.wire.limits import MAX_MESSAGE_MIB, MAX_SOLVES, MAX_WATCHERS
from gridfront.wire.services import EVALUATOR, OPTIMIZER, Evaluator, Optimizer
from gridfront.wire.sockets import status
from gridfront.wire.sockets.security import Secrets
from gridfront.wire.sockets.transport import server_options

_A_YEAR = 3e7  # gRPC gives a call with no deadline one far beyond this
_DEADLINE_SLACK = 0.5  # seconds by which the caller may reckon its deadline earlier


class Server:
    """Serves from the moment that it is made. `address` has the real port where 0 was asked for."""

    def __init__(
        self,
        address: Address,
        secrets: Secrets,
        evaluator: Evaluator,
        optimizer: Optimizer | None,
        message_mib: int = MAX_MESSAGE_MIB,
    ) -> None:
        pool = ThreadPoolExecutor(2 * (MAX_WATCHERS + MAX_SOLVES), "gridfront-call")
        guards: list[grpc.ServerInterceptor] = [_TokenGuard(secrets)] if secrets.tokens else []
        server = grpc.server(pool, interceptors=guards, options=server_options(message_mib))
        names = [EVALUATOR.full_name]
        evaluator_pb2_grpc.add_EvaluatorServicer_to_server(_handlers(EVALUATOR, evaluator), server)
        if optimizer is not None:
            names.append(OPTIMIZER.full_name)
            optimizer_pb2_grpc.add_OptimizerServicer_to_server(
                _handlers(OPTIMIZER, optimizer), server
            )
        self._health, self._servers = _Health(names), list[grpc.Server]()
        others = [health.SERVICE_NAME, reflection.SERVICE_NAME]
        reflection.enable_server_reflection(names + others, server)
        self.address = self._start(server, address, secrets)

    def serve_health(self, address: Address) -> Address:
        """Health alone and without TLS, for probes that have no certificate."""
        server = grpc.server(ThreadPoolExecutor(1), options=server_options(1))
        return self._start(server, address, None)

    def drain(self) -> None:
        """Tell balancers to send nothing more. Calls are still answered."""
        self._health.enter_graceful_shutdown()

    def stop(self, grace_seconds: float) -> None:
        for stopped in [server.stop(grace_seconds) for server in self._servers]:
            stopped.wait()

    def _start(self, server: grpc.Server, address: Address, secrets: Secrets | None) -> Address:
        health_pb2_grpc.add_HealthServicer_to_server(self._health, server)
        try:
            if secrets and secrets.key and secrets.cert:
                pair, authority = (secrets.key, secrets.cert), secrets.authority
                tls = grpc.ssl_server_credentials([pair], authority, bool(authority))
                port = server.add_secure_port(str(address), tls)
            else:
                port = server.add_insecure_port(str(address))
        except RuntimeError:
            raise ServiceError(
                f"cannot listen on {address}: the port is in use, or the host is not this machine"
            ) from None
        server.start()
        self._servers.append(server)
        return Address(address.host, port)


class _Health(health.HealthServicer):  # type: ignore[misc]
    """With threads of its own, so that it answers however busy the others are."""

    def __init__(self, names: list[str]) -> None:
        pool = ThreadPoolExecutor(2, "gridfront-health")
        super().__init__(experimental_thread_pool=pool)
        check: Any = functools.partial(super().Check)
        check.experimental_thread_pool, self.Check = pool, check
        for name in names:
            self.set(name, health_pb2.HealthCheckResponse.SERVING)


class _TokenGuard(grpc.ServerInterceptor):
    def __init__(self, secrets: Secrets) -> None:
        self._secrets = secrets

    def intercept_service(self, continuation: Any, handler_call_details: Any) -> Any:
        header = dict(handler_call_details.invocation_metadata).get("authorization", "")
        refusal = self._secrets.refusal(header)
        if refusal is None or handler_call_details.method.startswith(f"/{health.SERVICE_NAME}/"):
            return continuation(handler_call_details)

        def refuse(requests: Any, context: grpc.ServicerContext) -> Any:
            with _observed("refused", context):
                raise refusal

        # As a stream, so that the refusal comes before the request is read.
        return grpc.stream_stream_rpc_method_handler(refuse)


def _handlers(service: Any, target: object) -> SimpleNamespace:
    return SimpleNamespace(
        **{
            method.name: functools.partial(
                _answer_stream if method.server_streaming else _answer,
                method.name,
                getattr(target, method.name),
            )
            for method in service.methods
        }
    )


def _answer(name: str, method: Callable[[Any], Any], request: Any, context: Any) -> Any:
    left = context.time_remaining()
    deadline = time.monotonic() + left if left is not None and left < _A_YEAR else math.inf
    headers = dict(context.invocation_metadata())
    run_id, versions = (
        headers.get(calls.RUN_HEADER, "")[:64],
        headers.get(calls.VERSIONS_HEADER, ""),
    )

    def watch(share: float | None) -> None:
        # Work that only missed its deadline goes on, so that a second try finds it cached.
        if not context.is_active() and time.monotonic() < deadline - _DEADLINE_SLACK:
            raise checkpoints.Abandoned

    with (
        calls.within(
            run_id=run_id, versions=versions, deadline=deadline, when_over=context.add_callback
        ),
        checkpoints.watched(watch),
        _observed(name, context),
    ):
        try:
            return method(request)
        except checkpoints.Abandoned:
            raise CancelledError("the caller has gone") from None


def _answer_stream(
    name: str, method: Callable[[Any], Any], request: Any, context: Any
) -> Iterator[Any]:
    with _observed(name, context):
        yield from method(request)


@contextlib.contextmanager
def _observed(name: str, context: grpc.ServicerContext) -> Iterator[None]:
    """Counts a call, and turns what it raises into its status."""
    began, code = time.perf_counter(), "OK"
    try:
        yield
    except Exception as error:
        refusal = status.from_error(error)
        code = refusal.code.name
        fields = {"method": name, "code": code, "peer": context.peer()}
        telemetry.log.info("a call was refused: %s", refusal.details, extra={"fields": fields})
        context.abort_with_status(refusal)
    finally:
        telemetry.CALLS.labels(name, code).inc()
        telemetry.CALL_SECONDS.labels(name).observe(time.perf_counter() - began)
