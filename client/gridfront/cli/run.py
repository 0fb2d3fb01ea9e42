"""``gridfront run``"""

import contextlib
import time
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from gridfront.cli import output
from gridfront.cli.options import Export, Json, Seed, Server, StudyFile, Threads
from gridfront.cli.signals import Signals

if TYPE_CHECKING:
    from gridfront.cli.progress import Bar
    from gridfront.client import Client, Result, Study

_EXPLAINING_SECONDS, _TRIAL_SECONDS = 6.0, 0.5
_SHORT_ROWS = 200


def run(
    study: StudyFile,
    out: Annotated[
        Path | None, Option(metavar="DIR", help="The result folder. By default a new STUDY-result.")
    ] = None,
    algorithm: Annotated[str | None, Option(help="Instead of the study's.")] = None,
    seed: Seed = None,
    evaluations: Annotated[int | None, Option(help="The most designs to score.")] = None,
    seconds: Annotated[float | None, Option(help="The longest to search.")] = None,
    start_from: Annotated[
        Path | None, Option(metavar="DIR", help="Begin with that result's front, scored anew.")
    ] = None,
    continue_from: Annotated[
        Path | None, Option(metavar="DIR", help="Add this run's budget to that result.")
    ] = None,
    export: Export = None,
    server: Server = None,
    threads: Threads = None,
    json: Json = False,
) -> None:
    """Search for the front, choose a design and write the result folder.

    --evaluations and --seconds together replace the study's budget. Ctrl-C keeps the front so far.
    """
    from gridfront.cli import progress
    from gridfront.cli.delivery import Destination, deliver, deliver_so_far
    from gridfront.client import Client, RunError
    from gridfront.client.export import check_exportable, check_exports
    from gridfront.client.folder import check_writable

    where, exports = Destination(out, study.stem, "result"), export or []
    budget = {"evaluations": evaluations, "seconds": seconds}
    with Signals() as signals, contextlib.ExitStack() as closing:
        try:
            with progress.shown("Reading the study") as bar:
                loaded = _load(study, algorithm, seed, budget)
                where.check(check_writable)
                check_exports(exports, out)
                client = closing.enter_context(Client(server, threads=threads))
                with bar.watching(progress.LOADING):
                    check_exportable(client, loaded, exports)
                result = progress.follow(client, loaded, bar, signals, start_from, continue_from)
                others = _explain_front(client, loaded, result, bar, signals)
        except RunError as error:
            deliver_so_far(error, where, json)
            raise
        deliver(result, where, json, others=others, exports=exports)


def _load(path: Path, algorithm: str | None, seed: int | None, budget: dict[str, Any]) -> "Study":
    from gridfront.client.study import read_keys, study_from

    keys = read_keys(path)
    search = keys.setdefault("search", {})
    if isinstance(search, dict):
        if algorithm is not None and algorithm != search.get("algorithm", "auto"):
            search["algorithm"] = algorithm
            if search.pop("options", None):
                output.say("search.options belong to the study's algorithm, and are left out.")
        if seed is not None:
            search["seed"] = seed
        if any(value is not None for value in budget.values()):
            search |= budget
    return study_from(keys, path)


def _explain_front(
    client: "Client", study: "Study", result: "Result", bar: "Bar", signals: Signals
) -> dict[int, Any]:
    """The short tables of the other designs, for the report, if they are quick to make."""
    from gridfront.sdk import checkpoints

    if max(result.timings.get(phase, 0) for phase in ("explain", "verify")) > _EXPLAINING_SECONDS:
        return {}
    others, tables = result.front.drop(index=result.chosen.name), dict[int, Any]()
    began = time.monotonic()

    def watch(share: float | None) -> None:
        bar.show("Explaining the other designs", len(tables) / len(others))
        # By their own pace, since the chosen design's time includes long tables and compiling.
        spent = time.monotonic() - began
        expected = spent * len(others) / (len(tables) + 1) if spent > _TRIAL_SECONDS else 0
        if signals.received or expected > _EXPLAINING_SECONDS:
            raise checkpoints.Abandoned

    try:
        with checkpoints.watched(watch):
            for row in others.index:
                watch(None)
                design = others.loc[[row]]
                tables[int(row)] = client.explain(study, design, max_rows=_SHORT_ROWS).tables
    except (Exception, checkpoints.Abandoned):  # the result comes first
        return {}
    return tables
