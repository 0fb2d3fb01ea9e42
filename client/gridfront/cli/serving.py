"""A server's life, from its flags to its last answer."""

import contextlib
import os
import signal
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace
from typing import Protocol

from gridfront.client.embedded import Embedded
from gridfront.sdk import Fault, InputError
from gridfront.wire import telemetry
from gridfront.wire.addresses import Address
from gridfront.wire.errors import UnavailableError
from gridfront.wire.limits import Limits
from gridfront.wire.sockets import security
from gridfront.wire.sockets.cluster import Cluster
from gridfront.wire.sockets.replicas import Replicas
from gridfront.wire.sockets.server import Server
from gridfront.wire.telemetry import log

# Python's 5 ms would be paid many times over by a call that shares the interpreter with a run.
_SWITCH_SECONDS = 0.001
_LISTENERS = ("listen", "http", "health_listen", "metrics_listen")


class _Listener(Protocol):
    def drain(self) -> None: ...
    def stop(self, grace_seconds: float) -> None: ...


def serve_until_stopped(flags: SimpleNamespace) -> None:
    _check_role(flags)
    secrets = security.for_server(
        flags.tls_cert, flags.tls_key, flags.tls_client_ca, flags.token_file
    )
    addresses = _addresses(flags, may_be_open=secrets.authenticates or flags.insecure)
    evaluators = _evaluators(flags)
    limits = Limits(
        flags.max_running,
        flags.max_queued,
        flags.max_cached_problems,
        flags.evaluator_wait_seconds,
        flags.max_cached_mib,
    )
    telemetry.start_logging(flags.log_level, flags.log_format == "json")
    sys.setswitchinterval(_SWITCH_SECONDS)
    with contextlib.ExitStack() as stack:
        remote = cluster = None
        if evaluators:
            replicas = Replicas(evaluators, limits)
            remote = stack.enter_context(contextlib.closing(replicas)).evaluator
        if flags.dask:
            cluster = Cluster(flags.dask, "--dask", flags.insecure)
            stack.callback(cluster.close)
            try:
                cluster.connect()
            except UnavailableError as error:
                log.warning("%s. Until it answers, this evaluator scores all batches", error)
        services = Embedded(
            flags.threads, evaluator=remote, cluster=cluster, store=flags.store, limits=limits
        )
        stack.callback(services.close)
        for broken in services.registry.errors:
            log.warning("the plugin %r was not loaded: %s", broken.plugin, broken.message)
        if flags.role != "evaluator" and flags.store is None:
            log.warning("without --store, a restart loses every run")
        if not flags.lazy:
            services.warm_up()

        stop = _stop_on_signals()
        services.optimizer.resume()
        optimizer = None if flags.role == "evaluator" else services.optimizer
        server = Server(
            addresses["listen"], secrets, services.evaluator, optimizer, flags.max_message_mib
        )
        listeners: list[_Listener] = [server]
        stack.callback(_stop_together, listeners, max(flags.drain_seconds, 1))
        lines = [f"Serving {flags.role or 'evaluator and optimizer'} on {server.address}"]
        if "health_listen" in addresses:
            lines.append(f"Health on {server.serve_health(addresses['health_listen'])}")
        if "metrics_listen" in addresses:
            lines.append(f"Metrics on {telemetry.serve_metrics(addresses['metrics_listen'])}")
        if "http" in addresses:
            from gridfront.client.gateway.server import Gateway, TlsFiles

            files = TlsFiles(flags.tls_cert, flags.tls_key, flags.tls_client_ca)
            gateway = Gateway(addresses["http"], secrets, files, services, flags.max_message_mib)
            listeners.append(gateway)
            lines.append(f"HTTP on {gateway.url}")
        print("\n".join(lines), flush=True)
        while not stop.wait(1):
            pass
        log.info("draining")
        for listener in listeners:
            listener.drain()
        services.optimizer.drain(flags.drain_seconds)  # while watchers can still be answered


def _stop_together(listeners: list[_Listener], grace_seconds: float) -> None:
    with ThreadPoolExecutor(len(listeners)) as pool:
        list(pool.map(lambda listener: listener.stop(grace_seconds), listeners))


def _check_role(flags: SimpleNamespace) -> None:
    if bool(flags.evaluator) != (flags.role == "optimizer"):
        raise InputError(Fault("--evaluator", "goes with `serve optimizer`, which needs it"))
    if flags.store and flags.role == "evaluator":
        raise InputError(Fault("--store", "is for an optimizer; an evaluator keeps nothing"))
    if flags.http is not None and flags.role == "evaluator":
        raise InputError(Fault("--http", "is for an optimizer; an evaluator runs no study"))
    if flags.dask and flags.role == "optimizer":
        raise InputError(Fault("--dask", "is for an evaluator"))


def _addresses(flags: SimpleNamespace, may_be_open: bool) -> dict[str, Address]:
    addresses = {}
    for name in _LISTENERS:
        if (given := getattr(flags, name)) is not None:
            addresses[name] = address = Address.parse(given, flag := f"--{name.replace('_', '-')}")
            if not (address.is_loopback or may_be_open):
                need = (
                    "--tls-cert and --tls-key with --token-file or --tls-client-ca, or --insecure"
                )
                raise InputError(
                    Fault(flag, f"is {address}, which is not loopback, so it needs {need}")
                )
    return addresses


def _evaluators(flags: SimpleNamespace) -> dict[Address, security.Secrets]:
    credentials = security.Credentials(
        ca=flags.evaluator_ca,
        cert=flags.evaluator_cert,
        key=flags.evaluator_key,
        token=os.environ.get("GRIDFRONT_EVALUATOR_TOKEN") or None,
        token_file=flags.evaluator_token_file,
        insecure=flags.insecure,
    )
    texts = [text.strip() for given in flags.evaluator or () for text in given.split(",")]
    addresses = [Address.parse(text, "--evaluator") for text in texts if text]
    return {own: security.for_client(own, credentials, "--evaluator") for own in addresses}


def _stop_on_signals() -> threading.Event:
    """A second signal ends the process at once."""
    stop = threading.Event()

    def handle(number: int, frame: object) -> None:
        signal.signal(number, signal.SIG_DFL)
        stop.set()

    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, handle)
    return stop
