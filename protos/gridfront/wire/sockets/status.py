"""Exceptions as gRPC statuses, and back."""

import logging
import re
from typing import Any, cast

import grpc
from google.rpc import error_details_pb2, status_pb2
from grpc_status import rpc_status

from gridfront.sdk import Fault, GridfrontError, InputError
from gridfront.wire.errors import (
    ExhaustedError,
    ServiceError,
    UnavailableError,
    UnimplementedError,
    describe,
)

# A status travels in headers, which peers may refuse from 8 kB. The message counts twice, once
# percent-encoded, and the details in base 64.
_MESSAGE_BYTES = 500
_FAULT_BYTES = 400
_DETAIL_BYTES = 3600

_log = logging.getLogger("gridfront")


def from_error(error: Exception) -> grpc.Status:
    code = "INTERNAL"
    status = status_pb2.Status(message=_cut(describe(error), _MESSAGE_BYTES))
    if isinstance(error, InputError):
        code = "INVALID_ARGUMENT"
        status.details.add().Pack(_bad_request(error.faults))
    elif isinstance(error, ServiceError):
        code = error.status
    else:
        _log.error("a call failed", exc_info=error)
    status.details.add().Pack(error_details_pb2.ErrorInfo(reason=code, domain="gridfront"))
    if isinstance(error, UnavailableError | ExhaustedError):
        status.details.add().Pack(error_details_pb2.RetryInfo(retry_delay={"seconds": 1}))
    status.code = grpc.StatusCode[code].value[0]
    return rpc_status.to_status(status)


def to_error(error: grpc.RpcError, address: str) -> GridfrontError:
    code, text = error.code(), error.details() or ""
    if code == grpc.StatusCode.INVALID_ARGUMENT:
        request = error_details_pb2.BadRequest()
        status = rpc_status.from_call(cast(Any, error))
        for detail in status.details if status else ():
            detail.Unpack(request)
        faults = [Fault(v.field, v.description) for v in request.field_violations]
        return InputError(faults or Fault("", text))
    # A status of ours has details, and already says what is unavailable.
    lost = code in (grpc.StatusCode.UNAVAILABLE, grpc.StatusCode.CANCELLED)
    if lost and not rpc_status.from_call(cast(Any, error)):
        secured = re.search("Socket closed|handshake|TLS|SSL|reset by peer", text, re.IGNORECASE)
        hint = " If it is running, check that both ends agree on TLS and certificates."
        return UnavailableError(f"{address} is unavailable: {text}{f'.{hint}' if secured else ''}")
    if code == grpc.StatusCode.UNAUTHENTICATED:
        text = f"{address} refused the call: {text}"
    if code == grpc.StatusCode.UNIMPLEMENTED:
        return UnimplementedError(
            f"{address} does not serve this call. A run needs an optimizer: `gridfront serve` or "
            "`gridfront serve optimizer`."
        )
    kinds = {kind.status: kind for kind in ServiceError.__subclasses__()}
    return kinds.get(code.name, ServiceError)(text or f"{address} answered {code.name}")


def _bad_request(faults: tuple[Fault, ...]) -> Any:
    request = error_details_pb2.BadRequest()
    for count, fault in enumerate(faults):
        if request.ByteSize() > _DETAIL_BYTES:
            request.field_violations.add(description=f"and {len(faults) - count:,} more mistakes")
            break
        request.field_violations.add(
            field=_cut(fault.place, _FAULT_BYTES // 2),
            description=_cut(fault.message, _FAULT_BYTES),
        )
    return request


def _cut(text: str, size: int) -> str:
    data = text.encode(errors="replace")
    return data.decode() if len(data) <= size else data[: size - 3].decode(errors="ignore") + "..."
