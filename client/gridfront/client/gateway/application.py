"""The Starlette application: a request is let in, answered on a thread, and counted."""

import asyncio
import contextlib
import functools
import time
from collections.abc import AsyncIterator, Awaitable, Callable, Mapping
from typing import Any

from pydantic_core import to_json
from starlette.applications import Starlette
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request
from starlette.responses import Response
from starlette.routing import Route
from starlette.types import Receive, Scope, Send

from gridfront.client.embedded import Embedded
from gridfront.client.gateway import admission, openapi, refusals
from gridfront.client.gateway.routes import OPERATIONS, RUN_PATH, Call, Operation
from gridfront.client.gateway.workers import Workers
from gridfront.sdk.errors import show
from gridfront.sdk.parameters import validate
from gridfront.wire import telemetry
from gridfront.wire.addresses import Address
from gridfront.wire.errors import CancelledError, ExhaustedError
from gridfront.wire.limits import MAX_SOLVES
from gridfront.wire.sockets.security import Secrets

# Studies that are being read, checked or solved. There are as many threads again for short calls.
_MAX_STUDIES = 2 * MAX_SOLVES
_LINGER_SECONDS = 2.0

Endpoint = Callable[[Request], Awaitable[Response]]


class Application:
    def __init__(
        self, address: Address, secrets: Secrets, services: Embedded, most_mib: int
    ) -> None:
        self._address, self._secrets, self._services = address, secrets, services
        self._most_mib, self._studies = most_mib, asyncio.Semaphore(_MAX_STUDIES)
        self.workers, self.is_serving = Workers(2 * _MAX_STUDIES), True
        routes = [Route("/health", self._health)]
        routes.append(Route("/openapi.json", self._guarded("OpenAPI", self._describe)))
        for own in OPERATIONS:
            endpoint = self._guarded(own.name, functools.partial(self._operate, own))
            routes.append(Route(own.path, endpoint, methods=[own.method]))
        self.asgi = Starlette(routes=routes, exception_handlers={HTTPException: _no_route})
        self.asgi.router.redirect_slashes = False  # which would repeat a caller's Host

    async def _health(self, request: Request) -> Response:
        if self.is_serving:
            return _Json({"status": "SERVING"})
        return _Json({"status": "NOT_SERVING"}, 503)

    async def _describe(self, request: Request) -> Response:
        evaluator, has_tokens = self._services.evaluator, bool(self._secrets.tokens)
        return await self.workers.run(
            request, lambda: _Json(openapi.describe(evaluator, has_tokens))
        )

    async def _operate(self, operation: Operation, request: Request) -> Response:
        arrived_at = time.monotonic()
        query = validate(operation.query, dict(request.query_params), "query")
        run_id = request.path_params.get("run_id", "")

        def answer(body: bytes) -> Response:
            run = operation.answer(Call(self._services.optimizer, query, body, run_id, arrived_at))
            if run is None:
                return Response(status_code=operation.status)
            headers = {"Location": RUN_PATH.format_map(run)} if operation.status == 202 else {}
            return _Json(run, operation.status, headers)

        if not operation.takes_study:
            return await self.workers.run(request, lambda: answer(b""))
        async with self._study_of(request) as body:
            return await self.workers.run(request, lambda: answer(body))

    @contextlib.asynccontextmanager
    async def _study_of(self, request: Request) -> AsyncIterator[bytes]:
        admission.check_body(request, self._most_mib)
        if self._studies.locked():
            raise ExhaustedError(f"there are {_MAX_STUDIES} studies in hand already; try later")
        async with self._studies:
            body = await admission.read_body(request, self._most_mib)
            request.state.is_read = True
            yield body

    def _guarded(self, name: str, endpoint: Endpoint) -> Endpoint:
        async def guarded(request: Request) -> Response:
            began, code = time.perf_counter(), "OK"
            try:
                admission.check_caller(request, self._address, self._secrets)
                return await endpoint(request)
            except Exception as error:
                is_gone = isinstance(error, ClientDisconnect)
                refusal = _refusal(
                    request, CancelledError("the caller has gone") if is_gone else error
                )
                code, peer = refusal.content["code"], request.client and request.client.host
                fields = {"fields": {"method": name, "code": code, "peer": peer}}
                telemetry.log.info(
                    "a call was refused: %s", refusal.content["message"], extra=fields
                )
                return refusal
            finally:
                telemetry.CALLS.labels(name, code).inc()
                telemetry.CALL_SECONDS.labels(name).observe(time.perf_counter() - began)

        return guarded


class _Json(Response):
    media_type = "application/json"

    def __init__(
        self, content: Mapping[str, Any], status: int = 200, headers: Mapping[str, str] = {}
    ) -> None:
        self.content = content
        fixed = {"X-Content-Type-Options": "nosniff", "Cache-Control": "no-store"}
        super().__init__(
            to_json(content, inf_nan_mode="null") + b"\n", status, {**headers, **fixed}
        )


class _Parting(_Json):
    """Answers a caller that may still be sending, and hangs up. What comes in the next moments is
    dropped, since closing on unread bytes would reset the connection and lose the answer."""

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        headers = [*self.raw_headers, (b"connection", b"close")]
        await send({"type": "http.response.start", "status": self.status_code, "headers": headers})
        await send({"type": "http.response.body", "body": self.body, "more_body": True})
        with contextlib.suppress(TimeoutError):
            async with asyncio.timeout(_LINGER_SECONDS):
                while (await receive()).get("more_body"):
                    pass
        await send({"type": "http.response.body"})


def _refusal(request: Request, error: Exception) -> _Json:
    status, body, headers = refusals.from_error(error)
    has_body = (
        request.headers.get("content-length", "0") != "0" or "transfer-encoding" in request.headers
    )
    is_unread = has_body and not getattr(request.state, "is_read", False)
    return (_Parting if is_unread else _Json)(body, status, headers)


async def _no_route(request: Request, error: Exception) -> Response:
    assert isinstance(error, HTTPException)
    route = show(f"{request.method} {request.scope['path']}")
    error.detail = f"there is no route {route}; /openapi.json lists them"
    if error.status_code == 405:  # Starlette names only the first route's methods
        found = (own for own in request.app.routes if own.path_regex.match(request.scope["path"]))
        error.headers = {"Allow": ", ".join(sorted({m for own in found for m in own.methods}))}
    return _refusal(request, error)
