"""``gridfront run``"""

import contextlib
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from gridfront.cli import output
from gridfront.cli.options import Export, Json, Seed, Server, StudyFile, Threads

if TYPE_CHECKING:
    from gridfront.client import Client, Result, Study

# By the time that the chosen design took with its long tables, which is many times that without.
_EXPLAINING_SECONDS = 4.0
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
    export: Export = None,
    server: Server = None,
    threads: Threads = None,
    json: Json = False,
) -> None:
    """Search for the front, choose a design and write the result folder.

    --evaluations and --seconds together replace the study's budget. Ctrl-C keeps the front so far.
    """
    from gridfront.cli.delivery import deliver
    from gridfront.cli.progress import follow
    from gridfront.client import Client, GridfrontError, RunError, export_network
    from gridfront.client.export import check_export
    from gridfront.client.folder import check_writable

    loaded = _load(study, algorithm, seed, {"evaluations": evaluations, "seconds": seconds})
    check_writable(out or output.new_folder(study, "result"))
    exports = list(map(check_export, export or ()))
    with Client(server, threads=threads) as client:
        try:
            result = follow(client, loaded)
        except RunError as error:
            if error.result:
                deliver(error.result, out or output.new_folder(study, "result"), json, study.stem)
            raise
        others = {}
        with contextlib.suppress(GridfrontError, KeyboardInterrupt):  # the result comes first
            others = _explain_front(client, loaded, result)
    deliver(result, out or output.new_folder(study, "result"), json, study.stem, others=others)
    for path in exports:
        export_network(result, path)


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


def _explain_front(client: "Client", study: "Study", result: "Result") -> dict[int, Any]:
    """The short tables of the other designs, for the report, if they are quick to make."""
    if len(result.front) * result.timings.get("explain", 0) > _EXPLAINING_SECONDS:
        return {}
    others = result.front.drop(index=result.chosen.name)
    return {
        int(row): client.explain(study, others.loc[[row]], max_rows=_SHORT_ROWS).tables
        for row in others.index
    }
