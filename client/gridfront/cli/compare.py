"""``gridfront compare``"""

from pathlib import Path
from typing import Annotated, Any

from typer import Option

from gridfront.cli import values
from gridfront.cli.options import Dask, Jobs, Json, Server, StudyFile
from gridfront.cli.signals import Signals


def compare(
    study: StudyFile,
    algorithm: Annotated[
        list[str] | None,
        Option(
            "--algorithm",
            "--algorithms",
            metavar="NAME[:KEY=VALUE,...]",
            help="Repeat it, or list names with commas. A * matches any letters, and the key label "
            "names a variant. By default the usual ones that suit the study.",
        ),
    ] = None,
    seeds: Annotated[int, Option(help="How many, counted from 1.")] = 10,
    evaluations: Annotated[int | None, Option(help="For each run. By default the study's.")] = None,
    out: Annotated[
        Path | None, Option(metavar="DIR", help="Its folder. By default a new STUDY-comparison.")
    ] = None,
    jobs: Jobs = None,
    dask: Dask = None,
    server: Server = None,
    json: Json = False,
) -> None:
    """Run algorithms with several seeds at equal evaluations, and rank them."""
    from gridfront import client as api
    from gridfront.cli.delivery import Destination, deliver_tables
    from gridfront.cli.progress import counting
    from gridfront.client.folder import REPORT, check_files_fit
    from gridfront.report.terminal import comparison_view

    choices = [choice for given in algorithm or () for choice in _choices(given)]
    loaded, where = api.load_study(study), Destination(out, study.stem, "comparison")
    files = ["summary.csv", "runs.csv", "fronts.csv", "true_front.csv", REPORT]
    where.check(lambda folder: check_files_fit(files, folder))
    with Signals() as signals, api.Client(server) as client:
        with counting("runs", signals) as progress:
            found = api.compare(
                client,
                loaded,
                choices,
                seeds=seeds,
                evaluations=evaluations,
                jobs=jobs,
                dask=dask,
                progress=progress,
            )
        tables = {
            "summary": found.summary.reset_index(),
            "runs": found.runs,
            "fronts": found.fronts,
        }
        tables |= {} if found.true_front is None else {"true_front": found.true_front}
        records = {name: tables[name].to_dict("records") for name in ("summary", "runs")}
        keys = records | {"evaluations": found.evaluations, "notices": found.notices}
        deliver_tables(found, tables, where, keys if json else None, comparison_view(found))


def _choices(given: str) -> list[str | dict[str, Any]]:
    from gridfront.sdk.errors import Fault, InputError, show

    name, colon, options = given.partition(":")
    if not colon:
        return [part.strip() for part in given.split(",")]
    try:
        table = values.parse(f"{{{options}}}")
    except ValueError:
        expected = "expected a form such as mo-sl-cro:cells=70,substrates=[sbx,de]"
        raise InputError(Fault("--algorithm", f"is {show(given)}; {expected}")) from None
    return [{"name": name.strip(), **table}]
