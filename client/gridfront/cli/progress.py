"""Follows a run with a progress bar, and turns Ctrl-C into a cancel."""

from rich import progress as bars
from rich.console import Console

from gridfront.cli import output
from gridfront.client import Client, Progress, Result, Study


def follow(client: Client, study: Study) -> Result:
    """A second Ctrl-C leaves at once. Off a terminal, each tenth of the run is a line."""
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

    def update(now: Progress) -> None:
        nonlocal tenths
        words = "Queued" if now.queued else f"{now.evaluations:,} designs"
        bar.update(task, total=1, completed=now.share, description=words)
        if bar.disable and int(now.share * 10) > tenths:
            tenths = int(now.share * 10)
            output.say(f"{now.share:4.0%}  {words}")

    with bar:
        run_id = client.start(study)
        try:
            return client.wait(run_id, progress=update)
        except KeyboardInterrupt:
            client.cancel(run_id)
            return client.wait(run_id)
