"""The one place that makes gRPC channels."""

import contextlib
import math
from collections.abc import Iterator
from typing import Any

import grpc
from grpc_health.v1 import health_pb2, health_pb2_grpc

from gridfront.sdk import checkpoints
from gridfront.v1 import evaluator_pb2_grpc, optimizer_pb2_grpc
from gridfront.wire import calls, services
from gridfront.wire.addresses import Address
from gridfront.wire.sockets import status
from gridfront.wire.sockets.security import Secrets
from gridfront.wire.sockets.transport import channel_options

_HEALTH_SECONDS = 1.5
# These may be given up halfway, which costs a thread each.
_SLOW_CALLS = ("LoadProblem", "Suggest", "Verify", "Explain")
_POLL_SECONDS = 0.1


class Connection:
    """The services at an address. Nothing is sent until the first call.

    With `ip`, it goes to that one of the addresses that the host's name stands for.
    """

    def __init__(
        self, address: Address, secrets: Secrets, role: str = "server", ip: str = ""
    ) -> None:
        self.name = f"the {role} at {address}" + f" ({ip})" * (ip not in ("", address.host))
        options = [*channel_options(), ("grpc.default_authority", str(address))]
        # The scheme keeps a host called "unix" from being read as a path.
        target = f"dns:///{ip or address.host}:{address.port}"
        if secrets.tls:
            tls = grpc.ssl_channel_credentials(secrets.authority, secrets.key, secrets.cert)
            options.append(("grpc.ssl_target_name_override", address.host.strip("[]")))
            self._channel = grpc.secure_channel(target, tls, options)
        else:
            self._channel = grpc.insecure_channel(target, options)
        self._headers = tuple(("authorization", f"Bearer {token}") for token in secrets.tokens[:1])
        self._methods = vars(evaluator_pb2_grpc.EvaluatorStub(self._channel))
        self._methods |= vars(optimizer_pb2_grpc.OptimizerStub(self._channel))
        self._health = health_pb2_grpc.HealthStub(self._channel)
        self.evaluator = services.evaluator_from(self.call)
        self.optimizer = services.optimizer_from(self.call)

    def close(self) -> None:
        self._channel.close()

    def is_healthy(self, wait: bool = False) -> bool:
        """A server without the health service counts as healthy.

        After a failure gRPC tries to connect once a second, and fails calls in between. With
        `wait`, it waits for the next try.
        """
        try:
            request = health_pb2.HealthCheckRequest()
            answer = self._health.Check(request, timeout=_HEALTH_SECONDS, wait_for_ready=wait)
        except grpc.RpcError as error:
            return error.code() == grpc.StatusCode.UNIMPLEMENTED
        return bool(answer.status == answer.SERVING)

    def call(self, name: str, request: Any) -> Any:
        method, now = self._methods[name], calls.current()
        headers = self._headers + ((calls.RUN_HEADER, now.run_id),) * bool(now.run_id)
        headers += ((calls.VERSIONS_HEADER, now.versions),) * bool(now.versions)
        if isinstance(method, grpc.UnaryStreamMultiCallable):
            return self._stream(method(request, metadata=headers))
        try:
            timeout = max(now.seconds_left, 0) if now.deadline < math.inf else None
            if name in _SLOW_CALLS and checkpoints.watcher():
                return _awaited(method.future(request, metadata=headers, timeout=timeout))
            return method(request, metadata=headers, timeout=timeout)
        except grpc.RpcError as error:
            raise status.to_error(error, self.name) from None

    def _stream(self, call: Any) -> Iterator[Any]:
        try:
            yield from call
        except grpc.RpcError as error:
            raise status.to_error(error, self.name) from None
        finally:
            call.cancel()


def _awaited(call: Any) -> Any:
    try:
        while True:
            with contextlib.suppress(grpc.FutureTimeoutError):
                return call.result(_POLL_SECONDS)
            checkpoints.checkpoint()
    finally:
        call.cancel()
