"""``gridfront runs``"""

import dataclasses
import itertools
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from typer import Argument, Option

from gridfront.cli import output
from gridfront.cli.options import DEFAULT_ADDRESS, Json
from gridfront.cli.signals import Signals

if TYPE_CHECKING:
    from gridfront.client import Client

app = typer.Typer(no_args_is_help=True, help="The runs on a server.", rich_markup_mode=None)

RunId = Annotated[str, Argument(metavar="RUN_ID")]
Server = Annotated[str, Option(metavar="HOST:PORT", envvar="GRIDFRONT_SERVER")]


@app.command("list")
def list_(
    state: Annotated[str | None, Option(help="Only those in it, such as running.")] = None,
    limit: Annotated[int, Option(min=1, help="The most to list.")] = 50,
    server: Server = DEFAULT_ADDRESS,
    json: Json = False,
) -> None:
    """List them, the newest first."""
    from gridfront.report.terminal import runs_view

    with _connect(server) as client:
        runs = list(itertools.islice(client.runs(state), limit + 1))
    if json:
        output.show_json([dataclasses.asdict(run) for run in runs[:limit]])
    else:
        output.show(runs_view(runs[:limit]))
    if len(runs) > limit:
        output.say("There are more: raise --limit.")


@app.command()
def show(
    run_id: RunId,
    out: Annotated[
        Path | None, Option(metavar="DIR", help="Wait for its end, and save its result there.")
    ] = None,
    server: Server = DEFAULT_ADDRESS,
    json: Json = False,
) -> None:
    """Show one, with its result if it has ended."""
    from gridfront.cli.delivery import Destination, deliver, deliver_so_far
    from gridfront.client import RunError
    from gridfront.client.folder import check_writable
    from gridfront.report.terminal import runs_view

    where = Destination(out, "", "result") if out else None
    if out:
        check_writable(out)
    with Signals() as signals, _connect(server) as client:
        status = client.status(run_id)
        if status.ended_at is None and out is None:
            return (
                output.show_json(dataclasses.asdict(status))
                if json
                else output.show(runs_view([status]))
            )
        try:
            result = client.wait(run_id)
        except RunError as error:
            signals.hold()
            deliver_so_far(error, where, json, dataclasses.asdict(client.status(run_id)))
            raise
        signals.hold()
        return deliver(result, where, json, facts=dataclasses.asdict(client.status(run_id)))


@app.command()
def cancel(run_id: RunId, server: Server = DEFAULT_ADDRESS) -> None:
    """End one after its present batch. It keeps its front so far."""
    with _connect(server) as client:
        client.cancel(run_id)
        output.say(f"The run is {client.status(run_id).state.replace('running', 'ending')}.")


@app.command()
def delete(run_id: RunId, server: Server = DEFAULT_ADDRESS) -> None:
    """Remove one that has ended, with its study and result."""
    with _connect(server) as client:
        client.delete(run_id)
    output.say("The run is deleted.")


def _connect(server: str) -> "Client":
    from gridfront.client import Client

    return Client(server)
