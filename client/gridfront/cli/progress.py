"""Progress on standard error: a bar on a terminal, and elsewhere a line for each tenth."""

import contextlib
import threading
import time
from collections.abc import Callable, Iterator
from pathlib import Path

from rich import progress as bars
from rich.console import Console

from gridfront.cli import output
from gridfront.cli.signals import Signals
from gridfront.client import Client, Progress, Result, Study
from gridfront.sdk import checkpoints

LOADING = "Loading the problem"
_PHASES = {
    "load": LOADING,
    "verify": "Verifying the front",
    "explain": "Explaining the chosen design",
    "check": "Checking against a solver",
}
# Without a terminal: a phase that is over sooner gets no line, and no silence lasts longer.
_QUIET_SECONDS, _SILENT_SECONDS = 4.0, 30.0
_TICK_SECONDS = 0.25


class Bar:
    """Any thread may call `show`. A phase is named by its words, and the main work by none."""

    def __init__(self, bar: bars.Progress) -> None:
        self._bar, self._task = bar, bar.add_task("", total=None)
        self._lock = threading.RLock()
        self._phase, self._share, self._words = "", 0.0, ""
        self._since = self._said_at = time.monotonic()
        self._tenths = {"": 0}

    def show(self, phase: str, share: float | None = None, words: str = "") -> None:
        with self._lock:
            now = time.monotonic()
            if phase != self._phase:
                self._phase, self._share, self._since = phase, 0.0, now
            self._share, self._words = self._share if share is None else share, words or phase
            self._bar.update(self._task, total=1, completed=self._share, description=self._words)
            tenths, is_due = int(self._share * 10), not phase or now > self._since + _QUIET_SECONDS
            is_news = tenths > self._tenths.get(phase, -1) or now > self._said_at + _SILENT_SECONDS
            if self._bar.disable and is_due and is_news:
                self._tenths[phase], self._said_at = tenths, now
                output.say(f"{self._share:4.0%}  {self._words}")

    def tick_until(self, ended: threading.Event) -> None:
        """So that a phase that reports nothing is named too."""
        while not ended.wait(_TICK_SECONDS):
            with self._lock:
                self.show(self._phase, words=self._words)

    def watching(self, phase: str) -> contextlib.AbstractContextManager[None]:
        """Shows what a model in this process reports."""
        self.show(phase)
        return checkpoints.watched(lambda share: self.show(phase, share))


@contextlib.contextmanager
def shown(phase: str) -> Iterator[Bar]:
    console = Console(stderr=True)
    drawn = bars.Progress(
        bars.TextColumn("{task.description}"),
        bars.BarColumn(),
        bars.TaskProgressColumn(),
        bars.TimeElapsedColumn(),
        console=console,
        transient=True,
        disable=not console.is_terminal,
    )
    bar, ended = Bar(drawn), threading.Event()
    bar.show(phase)
    ticker = threading.Thread(target=bar.tick_until, args=[ended], daemon=True)
    with drawn:
        ticker.start()
        try:
            yield bar
        finally:
            ended.set()
            ticker.join()


def follow(
    client: Client,
    study: Study,
    bar: Bar,
    signals: Signals,
    start_from: Path | None = None,
    continue_from: Path | None = None,
) -> Result:
    """Run a study. A signal cancels it and keeps its front."""

    def update(now: Progress) -> None:
        if now.phase in _PHASES:
            bar.show(_PHASES[now.phase], now.phase_share)
        else:
            bar.show("", now.share, "Queued" if now.queued else f"{now.evaluations:,} designs")

    def watch(share: float | None) -> None:
        if signals.received:
            raise checkpoints.Abandoned

    with bar.watching(LOADING):
        run_id = client.start(study, start_from=start_from, continue_from=continue_from)
    signals.hold()
    if client._server:
        output.say(f"The run is {run_id}")
    try:
        with checkpoints.watched(watch):
            return client.wait(run_id, progress=update)
    except checkpoints.Abandoned:
        client.cancel(run_id)
        return client.wait(run_id, progress=update, reconnect_seconds=0)


@contextlib.contextmanager
def counting(things: str, signals: Signals) -> Iterator[Callable[[int, int], None]]:
    """Once all are done, a signal no longer loses them."""
    with shown(f"Running the {things}") as bar:

        def update(done: int, total: int) -> None:
            if done == total:
                signals.hold()
            bar.show("", done / total, f"{done:,} of {total:,} {things}")

        yield update
