"""How a call can fail, other than by bad input. Each class stands for one gRPC status."""

from typing import ClassVar

from gridfront.sdk import GridfrontError


class ServiceError(GridfrontError):
    """A service, or a plugin in it, could not do what was asked."""

    status: ClassVar[str] = "INTERNAL"


class NotFoundError(ServiceError):
    status = "NOT_FOUND"


class AlreadyExistsError(ServiceError):
    status = "ALREADY_EXISTS"


class UnavailableError(ServiceError):
    status = "UNAVAILABLE"


class ExhaustedError(ServiceError):
    status = "RESOURCE_EXHAUSTED"


class PreconditionError(ServiceError):
    status = "FAILED_PRECONDITION"


class DeniedError(ServiceError):
    status = "UNAUTHENTICATED"


class DeadlineError(ServiceError):
    status = "DEADLINE_EXCEEDED"


class UnimplementedError(ServiceError):
    status = "UNIMPLEMENTED"


class CancelledError(ServiceError):
    status = "CANCELLED"


class DamagedError(ServiceError):
    status = "DATA_LOSS"


def describe(error: BaseException) -> str:
    """An error in one line. Ours speak for themselves; others need their type."""
    return str(error) if isinstance(error, GridfrontError) else f"{type(error).__name__}: {error}"
