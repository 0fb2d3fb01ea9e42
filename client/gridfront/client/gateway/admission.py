"""Which requests are let in, and how much of them is read."""

import asyncio

from starlette.requests import Request

from gridfront.client.gateway.refusals import Refusal
from gridfront.sdk.errors import show
from gridfront.wire.addresses import Address
from gridfront.wire.sockets.security import Secrets

# As gRPC's keepalive notices a peer that has vanished.
_SILENCE_SECONDS = 20


def check_caller(request: Request, address: Address, secrets: Secrets) -> None:
    """A browser calls any address for any page, and shows a client certificate by itself. So where
    no token is needed, its calls are refused: by the Origin that it adds to all that change
    anything, and by the Host of a page whose own name was pointed at loopback."""
    if refusal := secrets.refusal(request.headers.get("authorization", "")):
        raise refusal
    if secrets.tokens:
        return
    if "origin" in request.headers:
        raise Refusal(
            403, "a call with an Origin header, as from a web page, needs a server with a token"
        )
    host = request.headers.get("host", "localhost")
    name = host if host.endswith("]") else host.rsplit(":", 1)[0]
    if address.is_loopback and not Address(name, 0).is_loopback:
        raise Refusal(403, f"the Host is {show(host)}; without a token, expected {address}")


def check_body(request: Request, most_mib: int) -> None:
    """By the headers alone. A page's form cannot send this content type."""
    kind = request.headers.get("content-type", "").partition(";")[0].strip().lower()
    if kind != "application/json":
        raise Refusal(415, f"the Content-Type is {show(kind)}; expected application/json")
    if (encoding := request.headers.get("content-encoding", "identity")).lower() != "identity":
        raise Refusal(415, f"the Content-Encoding is {show(encoding)}; send the body as it is")
    _check_length(int(request.headers.get("content-length", 0)), most_mib)


async def read_body(request: Request, most_mib: int) -> bytes:
    """One that comes in chunks is given up at the first that passes the limit."""
    body, loop = bytearray(), asyncio.get_running_loop()
    try:
        async with asyncio.timeout(_SILENCE_SECONDS) as patience:
            async for chunk in request.stream():
                _check_length(len(body) + len(chunk), most_mib)
                body += chunk
                patience.reschedule(loop.time() + _SILENCE_SECONDS)
    except TimeoutError:
        raise Refusal(408, f"no more of the body came for {_SILENCE_SECONDS} s") from None
    return bytes(body)


def _check_length(length: int, most_mib: int) -> None:
    if length > most_mib * 2**20:
        raise Refusal(
            413, f"the body is larger than the server's --max-message-mib, {most_mib} MiB"
        )
