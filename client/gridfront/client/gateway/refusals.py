"""Exceptions as HTTP statuses, with one form of body."""

from collections.abc import Mapping
from typing import Any

from starlette.exceptions import HTTPException

from gridfront.sdk import Fault, InputError
from gridfront.wire.errors import ServiceError, describe
from gridfront.wire.telemetry import log

MAX_FAULTS = 100
_MESSAGE_CHARACTERS = 500

_STATUSES = {
    "INVALID_ARGUMENT": 400,
    "UNAUTHENTICATED": 401,
    "NOT_FOUND": 404,
    "ALREADY_EXISTS": 409,
    "FAILED_PRECONDITION": 409,
    "RESOURCE_EXHAUSTED": 429,
    "CANCELLED": 503,
    "UNAVAILABLE": 503,
}
_CODES = {
    403: "PERMISSION_DENIED",
    404: "NOT_FOUND",
    405: "UNIMPLEMENTED",
    408: "DEADLINE_EXCEEDED",
    413: "RESOURCE_EXHAUSTED",
    415: "INVALID_ARGUMENT",
}
_RETRY = {"Retry-After": "1"}
_HEADERS = {401: {"WWW-Authenticate": "Bearer"}, 429: _RETRY, 503: _RETRY}


class Refusal(HTTPException):
    """For a reason that only HTTP has."""


def from_error(error: Exception) -> tuple[int, dict[str, Any], Mapping[str, str]]:
    """The status, the body and further headers. The body's `code` is gRPC's word for it."""
    faults: list[Fault] = []
    if isinstance(error, HTTPException):
        body = {"code": _CODES[error.status_code], "message": error.detail, "faults": faults}
        return error.status_code, body, error.headers or {}
    if isinstance(error, InputError):
        faults = list(error.faults[:MAX_FAULTS])
        if more := len(error.faults) - len(faults):
            faults.append(Fault("", f"and {more:,} more mistakes"))
        code, message = "INVALID_ARGUMENT", "\n".join(map(str, faults))
    elif isinstance(error, ServiceError):
        code, message = error.status, describe(error)
    else:
        code, message = "INTERNAL", describe(error)
        log.error("a call failed", exc_info=error)
    if len(message) > _MESSAGE_CHARACTERS:
        message = f"{message[: _MESSAGE_CHARACTERS - 3]}..."
    status = _STATUSES.get(code, 500)
    return status, {"code": code, "message": message, "faults": faults}, _HEADERS.get(status, {})
