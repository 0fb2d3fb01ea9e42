"""uvicorn on a thread of its own, beside the gRPC server."""

import socket
import ssl
import threading
from pathlib import Path
from typing import NamedTuple

import uvicorn

from gridfront.client.embedded import Embedded
from gridfront.client.gateway.application import Application
from gridfront.wire.addresses import Address
from gridfront.wire.errors import ServiceError
from gridfront.wire.sockets.security import Secrets

# For a cancelled search to end its batch and explain its best.
_PARTING_SECONDS = 5.0


class TlsFiles(NamedTuple):
    """Python's TLS takes a certificate only as a file."""

    cert: Path | None
    key: Path | None
    client_ca: Path | None


class Gateway:
    """Serves from the moment that it is made. `url` has the real port where 0 was asked for."""

    def __init__(
        self, address: Address, secrets: Secrets, tls: TlsFiles, services: Embedded, most_mib: int
    ) -> None:
        listener = _listen(address)
        address = Address(address.host, listener.getsockname()[1])
        self.url = f"{'https' if secrets.tls else 'http'}://{address}"
        self._application = Application(address, secrets, services, most_mib)
        config = uvicorn.Config(
            self._application.asgi,
            # Named, so that nothing changes with what else is installed.
            loop="asyncio",
            http="h11",
            ws="none",
            lifespan="off",
            workers=1,
            log_config=None,
            access_log=False,
            proxy_headers=False,
            server_header=False,
            ssl_certfile=tls.cert,
            ssl_keyfile=tls.key,
            ssl_ca_certs=tls.client_ca and str(tls.client_ca),
            ssl_cert_reqs=ssl.CERT_REQUIRED if tls.client_ca else ssl.CERT_NONE,
            ssl_ciphers="ECDHE+AESGCM:ECDHE+CHACHA20",
        )
        config.load()
        self._server = uvicorn.Server(config)
        self._thread = threading.Thread(
            target=self._server.run, args=([listener],), name="gridfront-gateway", daemon=True
        )
        self._thread.start()

    def drain(self) -> None:
        """Tell balancers to send nothing more. Calls are still answered."""
        self._application.is_serving = False

    def stop(self, grace_seconds: float) -> None:
        """Calls in hand get that long, and are then answered as cancelled."""
        self._server.should_exit = True
        self._thread.join(grace_seconds)
        self._application.workers.hurry()
        self._thread.join(_PARTING_SECONDS)
        self._application.workers.close()


def _listen(address: Address) -> socket.socket:
    family = socket.AF_INET6 if address.host.startswith("[") else socket.AF_INET
    both = address.host == "[::]" and socket.has_dualstack_ipv6()
    try:
        where = address.host.strip("[]"), address.port
        listener = socket.create_server(where, family=family, dualstack_ipv6=both)
    except OSError:
        raise ServiceError(
            f"cannot listen on {address}: the port is in use, or the host is not this machine"
        ) from None
    # Only for a socket that names TCP does asyncio turn off Nagle's delay of 40 ms an answer.
    return socket.socket(family, socket.SOCK_STREAM, socket.IPPROTO_TCP, listener.detach())
