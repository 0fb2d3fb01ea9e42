"""Puts the commands together, and turns errors into messages and exit statuses."""

import atexit
import gc
import sys
from typing import Annotated

import typer

from gridfront.cli import compare, evaluate, example, inspect, plugins, run, runs, serve, sweep

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for command in (
    example.example,
    run.run,
    evaluate.evaluate,
    inspect.inspect,
    compare.compare,
    sweep.sweep,
    plugins.plugins,
    serve.serve,
):
    app.command()(command)
app.add_typer(runs.app, name="runs")


def _print_version(asked: bool) -> None:
    if asked:
        from importlib import metadata

        print(f"gridfront {metadata.version('gridfront')}")
        raise typer.Exit


@app.callback()
def _gridfront(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Show the version.")
    ] = False,
) -> None:
    """Find the trade-offs of a microgrid.

    Exit status: 0 done, 2 bad input, 3 nothing feasible, 1 anything else.
    """


def main() -> None:
    # Imports make many objects that never die, and going through them again and again, and once
    # more at the exit, took a fifth of a short run.
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)
    try:
        app(prog_name="gridfront")
    except Exception as error:
        from gridfront.client import GridfrontError, InfeasibleError, InputError
        from gridfront.sdk.errors import printable

        if not isinstance(error, GridfrontError):
            raise
        print(printable(str(error)), file=sys.stderr)
        sys.exit({InputError: 2, InfeasibleError: 3}.get(type(error), 1))
