"""Who may call, and how a caller proves it. No secret is ever put into a message or a `repr`."""

import hmac
import os
import re
import ssl
from dataclasses import dataclass, field
from pathlib import Path

from gridfront.sdk import Fault, InputError
from gridfront.wire.addresses import Address
from gridfront.wire.errors import DeniedError

StrPath = str | os.PathLike[str]


@dataclass(frozen=True, kw_only=True)
class Credentials:
    """How to reach a server. With `ca` or `cert`, or at any address but loopback, it uses TLS."""

    ca: StrPath | None = None
    """A PEM file of the authority that signed the server's certificate. By default the system's."""
    cert: StrPath | None = None
    """A client certificate, with its `key`."""
    key: StrPath | None = None
    token: str | None = field(default=None, repr=False)
    """A bearer token. `token_file` holds one on its first line."""
    token_file: StrPath | None = None
    insecure: bool = False
    """Allows a connection without TLS beyond this machine."""

    @classmethod
    def from_environment(cls) -> "Credentials":
        def read(name: str) -> str | None:
            return os.environ.get(name) or None

        return cls(
            ca=read("GRIDFRONT_SERVER_CA"),
            cert=read("GRIDFRONT_CLIENT_CERT"),
            key=read("GRIDFRONT_CLIENT_KEY"),
            token=read("GRIDFRONT_TOKEN"),
            token_file=read("GRIDFRONT_TOKEN_FILE"),
            insecure=(read("GRIDFRONT_INSECURE") or "").lower() in ("1", "true", "yes"),
        )


@dataclass(frozen=True, repr=False)
class Secrets:
    """Either end's files, read and checked."""

    tls: bool
    authority: bytes | None
    cert: bytes | None
    key: bytes | None
    tokens: tuple[str, ...]

    @property
    def authenticates(self) -> bool:
        """Of a server: whether it encrypts, and asks callers for a token or a certificate."""
        return self.tls and bool(self.tokens or self.authority)

    def refusal(self, authorization: str) -> DeniedError | None:
        """Of a server: why a call with that header is not let in."""
        scheme, _, token = authorization.partition(" ")
        known = [hmac.compare_digest(token.strip().encode(), own.encode()) for own in self.tokens]
        if not self.tokens or (scheme.lower() == "bearer" and any(known)):
            return None
        return DeniedError(f"the bearer token is {'wrong' if authorization else 'missing'}")


def for_client(address: Address, given: Credentials, place: str) -> Secrets:
    tokens = _tokens(given.token, given.token_file)
    exposed = not (address.is_loopback or given.insecure)
    if exposed and not (tokens or given.cert):
        need = "a token or a client certificate; or GRIDFRONT_INSECURE=1, to do without TLS"
        raise InputError(Fault(place, f"is {address}, which is not loopback, so it needs {need}"))
    tls = exposed or bool(given.ca or given.cert)
    return Secrets(tls, _authority(given.ca), *_identity(given.cert, given.key), tokens)


def for_server(
    cert: Path | None, key: Path | None, client_ca: Path | None, token_file: Path | None
) -> Secrets:
    if client_ca and not cert:
        raise InputError(Fault("--tls-client-ca", "needs --tls-cert and --tls-key"))
    tokens = _tokens(os.environ.get("GRIDFRONT_TOKEN") or None, token_file)
    return Secrets(bool(cert), _authority(client_ca), *_identity(cert, key), tokens)


def _tokens(token: str | None, file: StrPath | None) -> tuple[str, ...]:
    """A file may hold several, so that one can be replaced while callers still use the other."""
    if token is None and file is None:
        return ()
    if token is not None and file is not None:
        raise InputError(Fault("the token", "is given both directly and as a file; keep one"))
    text = _read(file).decode("utf-8-sig", "replace") if file else token or ""
    tokens = tuple(line.strip() for line in text.splitlines() if line.strip())
    if not tokens or not all(re.fullmatch(r"[!-~]{1,4096}", own) for own in tokens):
        place = f"the token in {os.fspath(file)!r}" if file else "the token"
        raise InputError(Fault(place, "must be one word of printable ASCII characters"))
    return tokens


def _authority(file: StrPath | None) -> bytes | None:
    if file is None:
        return None
    data = _read(file)
    try:
        ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT).load_verify_locations(file)
    except ssl.SSLError:
        raise InputError(Fault(repr(os.fspath(file)), "holds no PEM certificate")) from None
    return data


def _identity(cert: StrPath | None, key: StrPath | None) -> tuple[bytes | None, bytes | None]:
    if cert is None and key is None:
        return None, None
    if cert is None or key is None:
        raise InputError(Fault("a certificate and its key", "go together; give both files"))
    data = _read(cert), _read(key)
    try:
        ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT).load_cert_chain(cert, key, password=lambda: b"")
    except ssl.SSLError:
        expected = "are not a PEM certificate and its own key, without a passphrase"
        raise InputError(Fault(f"{os.fspath(cert)!r} and {os.fspath(key)!r}", expected)) from None
    return data


def _read(file: StrPath) -> bytes:
    try:
        return Path(file).read_bytes()
    except OSError as error:
        raise InputError(
            Fault(repr(os.fspath(file)), f"cannot be read: {error.strerror}")
        ) from None
