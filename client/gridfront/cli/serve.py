"""``gridfront serve``: its flags, each of which is also an environment variable."""

import enum
from pathlib import Path
from types import SimpleNamespace
from typing import Annotated, Any

from typer import Argument, Option

from gridfront.cli.options import DEFAULT_ADDRESS


class Role(enum.StrEnum):
    evaluator = "evaluator"
    optimizer = "optimizer"


class LogFormat(enum.StrEnum):
    json = "json"
    text = "text"


class LogLevel(enum.StrEnum):
    debug = "debug"
    info = "info"
    warning = "warning"
    error = "error"


def _flag(name: str, words: str, metavar: str | None = None, **more: Any) -> Any:
    variable = f"GRIDFRONT_{name.upper().replace('-', '_')}"
    return Option(f"--{name}", envvar=variable, help=words, metavar=metavar, **more)


def _address(name: str, words: str) -> Any:
    return _flag(name, words, "HOST:PORT")


def _file(name: str, words: str) -> Any:
    return _flag(name, words, "FILE", readable=False)


def serve(
    role: Annotated[Role | None, Argument(help="Leave it out for both on one port.")] = None,
    listen: Annotated[str, _address("listen", "Port 0 takes a free one.")] = DEFAULT_ADDRESS,
    http: Annotated[str | None, _address("http", "Also serve HTTP and JSON there.")] = None,
    store: Annotated[Path | None, _file("store", "Keeps runs through a restart.")] = None,
    evaluator: Annotated[
        list[str] | None, _address("evaluator", "Where an optimizer scores designs. Repeatable.")
    ] = None,
    threads: Annotated[
        int | None, _flag("threads", "That score designs. By default one a core.", min=1, max=4096)
    ] = None,
    dask: Annotated[
        str | None, _flag("dask", "A Dask scheduler for heavy batches.", "ADDRESS")
    ] = None,
    tls_cert: Annotated[Path | None, _file("tls-cert", "The server's certificate, as PEM.")] = None,
    tls_key: Annotated[Path | None, _file("tls-key", "Its key.")] = None,
    tls_client_ca: Annotated[
        Path | None, _file("tls-client-ca", "Callers need a certificate from this authority.")
    ] = None,
    token_file: Annotated[
        Path | None, _file("token-file", "Callers need one of its lines as their bearer token.")
    ] = None,
    evaluator_ca: Annotated[
        Path | None, _file("evaluator-ca", "The authority of the evaluators' certificates.")
    ] = None,
    evaluator_cert: Annotated[
        Path | None, _file("evaluator-cert", "A client certificate to show them.")
    ] = None,
    evaluator_key: Annotated[Path | None, _file("evaluator-key", "Its key.")] = None,
    evaluator_token_file: Annotated[
        Path | None, _file("evaluator-token-file", "A bearer token to show them.")
    ] = None,
    insecure: Annotated[
        bool, _flag("insecure", "Allow other addresses than loopback without those.")
    ] = False,
    health_listen: Annotated[
        str | None, _address("health-listen", "Also answer health checks there, without TLS.")
    ] = None,
    metrics_listen: Annotated[
        str | None, _address("metrics-listen", "Serve Prometheus metrics there, over HTTP.")
    ] = None,
    log_format: Annotated[LogFormat, _flag("log-format", "Of standard error.")] = LogFormat.json,
    log_level: Annotated[LogLevel, _flag("log-level", "The least to log.")] = LogLevel.info,
    max_running: Annotated[int, _flag("max-running", "Runs at once.", min=1, max=256)] = 4,
    max_queued: Annotated[int, _flag("max-queued", "Runs that may wait.", min=0)] = 256,
    max_cached_problems: Annotated[
        int, _flag("max-cached-problems", "Problems to keep loaded.", min=2)
    ] = 64,
    max_cached_mib: Annotated[
        int, _flag("max-cached-mib", "The memory that they may take.", min=0)
    ] = 128,
    max_message_mib: Annotated[
        int, _flag("max-message-mib", "The largest request.", min=1, max=256)
    ] = 256,
    evaluator_wait_seconds: Annotated[
        float, _flag("evaluator-wait-seconds", "How long a run waits with no evaluator.", min=0)
    ] = 60,
    drain_seconds: Annotated[
        float, _flag("drain-seconds", "How long work may go on after SIGTERM.", min=0)
    ] = 20,
    lazy: Annotated[
        bool, _flag("lazy", "Listen at once, and load kernels at their first use.")
    ] = False,
) -> None:
    """Serve the evaluator and the optimizer over gRPC and HTTP, until Ctrl-C or SIGTERM.

    Tokens may also be given as GRIDFRONT_TOKEN and GRIDFRONT_EVALUATOR_TOKEN.
    """
    flags = SimpleNamespace(**locals())
    from gridfront.cli.serving import serve_until_stopped

    serve_until_stopped(flags)
