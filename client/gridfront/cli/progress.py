"""Progress on standard error: a bar on a terminal, and elsewhere a line for each tenth."""

import contextlib
from collections.abc import Callable, Iterator

from rich import progress as bars
from rich.console import Console

from gridfront.cli import output
from gridfront.client import Client, Progress, Result, Study


def follow(client: Client, study: Study) -> Result:
    """Run a study. Ctrl-C cancels it and keeps its front; a second one leaves at once."""
    with _bar() as show:

        def update(now: Progress) -> None:
            show(now.share, "Queued" if now.queued else f"{now.evaluations:,} designs")

        run_id = client.start(study)
        if client._server:
            output.say(f"The run is {run_id}")
        try:
            return client.wait(run_id, progress=update)
        except KeyboardInterrupt:
            client.cancel(run_id)
            return client.wait(run_id, reconnect_seconds=0)


@contextlib.contextmanager
def counting(things: str) -> Iterator[Callable[[int, int], None]]:
    with _bar() as show:
        yield lambda done, total: show(done / total, f"{done:,} of {total:,} {things}")


@contextlib.contextmanager
def _bar() -> Iterator[Callable[[float, str], None]]:
    console = Console(stderr=True)
    bar = bars.Progress(
        bars.TextColumn("{task.description}"),
        bars.BarColumn(),
        bars.TaskProgressColumn(),
        bars.TimeElapsedColumn(),
        console=console,
        transient=True,
        disable=not console.is_terminal,
    )
    task = bar.add_task("Preparing", total=None)
    tenths = 0

    def show(share: float, words: str) -> None:
        nonlocal tenths
        bar.update(task, total=1, completed=share, description=words)
        if bar.disable and int(share * 10) > tenths:
            tenths = int(share * 10)
            output.say(f"{share:4.0%}  {words}")

    with bar:
        yield show
