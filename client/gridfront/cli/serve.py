"""``gridfront serve``"""

import contextlib
import enum
import logging
import signal
import threading
from typing import Annotated

from typer import Argument, Option

from gridfront.cli.options import Threads

_GRACE_SECONDS = 5.0


class Role(enum.StrEnum):
    evaluator = "evaluator"
    optimizer = "optimizer"


def serve(
    role: Annotated[Role | None, Argument(help="Leave it out for both on one port.")] = None,
    listen: Annotated[
        str, Option(metavar="HOST:PORT", help="Port 0 takes a free one.")
    ] = "127.0.0.1:50051",
    evaluator: Annotated[
        list[str] | None, Option(metavar="HOST:PORT", help="Where an optimizer scores designs.")
    ] = None,
    threads: Threads = None,
    insecure: Annotated[
        bool, Option("--insecure", help="Allow an address that other machines can reach.")
    ] = False,
) -> None:
    """Serve the evaluator and the optimizer over gRPC, until Ctrl-C or SIGTERM."""
    from gridfront.client.client import thread_count
    from gridfront.client.embedded import Embedded
    from gridfront.sdk import Fault, InputError
    from gridfront.wire.addresses import Address
    from gridfront.wire.transport import Connection, Server

    address = Address.parse(listen, "--listen")
    if not (address.is_loopback or insecure):
        reason = "calls are neither encrypted nor authenticated, so this needs --insecure"
        raise InputError(Fault("--listen", f"is {address}, which is not loopback; {reason}"))
    if len(evaluator or ()) != (role == Role.optimizer):
        raise InputError(Fault("--evaluator", "goes with `serve optimizer`, which needs it once"))

    logging.basicConfig(level=logging.INFO, format="%(asctime)s %(levelname)s %(message)s")
    stop = threading.Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: stop.set())
    with contextlib.ExitStack() as stack:
        remote = None
        if evaluator:
            connection = Connection(Address.parse(evaluator[0], "--evaluator"), "evaluator")
            remote = stack.enter_context(contextlib.closing(connection)).evaluator
        services = Embedded(thread_count(threads), evaluator=remote)
        for error in services.registry.errors:
            logging.warning("plugin %r was not loaded: %r", error.plugin, error.message)
        services.warm_up()
        optimizer = None if role == Role.evaluator else services.optimizer
        server = Server(address, services.evaluator, optimizer)
        stack.callback(server.stop, _GRACE_SECONDS)
        stack.callback(services.close)  # first, so that watchers still get their front so far
        print(f"Serving {role or 'evaluator and optimizer'} on {server.address}", flush=True)
        while not stop.wait(1):
            pass
