"""``gridfront sweep``"""

from pathlib import Path
from typing import Annotated, Any

from typer import Option

from gridfront.cli import values
from gridfront.cli.options import Dask, Jobs, Json, Seed, Server, StudyFile
from gridfront.cli.signals import Signals


def sweep(
    study: StudyFile,
    vary: Annotated[
        list[str],
        Option(
            metavar="KEY=A,B,C",
            help="A dotted key, or several with commas, and its values. `none` removes it and "
            "`same` keeps it. Repeat it for every combination.",
        ),
    ],
    at: Annotated[
        list[str] | None,
        Option(metavar="METRIC=VALUE", help="Compare the best designs that are at least so good."),
    ] = None,
    seed: Seed = None,
    out: Annotated[
        Path | None, Option(metavar="DIR", help="Its folder. By default a new STUDY-sweep.")
    ] = None,
    jobs: Jobs = None,
    dask: Dask = None,
    server: Server = None,
    json: Json = False,
) -> None:
    """Run a study with other values of its keys, and lay the fronts side by side."""
    from gridfront import client as api
    from gridfront.cli.delivery import Destination, deliver_tables
    from gridfront.cli.progress import counting
    from gridfront.client.folder import REPORT, check_files_fit
    from gridfront.report.terminal import sweep_view

    special = {"none": None, "same": ...}
    varied = {
        key: [special.get(value, value) if isinstance(value, str) else value for value in own]
        for key, own in _lists(vary, "--vary", "grid.import_max_kw=40,80,120").items()
    }
    levels = {name: own[0] for name, own in _lists(at or [], "--at", "dpsp=0.01", one=True).items()}
    loaded, where = api.load_study(study), Destination(out, study.stem, "sweep")
    if seed is not None:
        loaded = loaded.replace({"search.seed": seed})
    where.check(lambda folder: check_files_fit(["cases.csv", "fronts.csv", REPORT], folder))
    with Signals() as signals, api.Client(server) as client:
        with counting("cases", signals) as progress:
            found = api.sweep(
                client, loaded, varied, at=levels, jobs=jobs, dask=dask, progress=progress
            )
        tables = {"cases": found.cases, "fronts": found.fronts}
        keys = {"cases": found.cases.to_dict("records"), "notices": found.notices}
        deliver_tables(found, tables, where, keys if json else None, sweep_view(found))


def _lists(given: list[str], flag: str, example: str, one: bool = False) -> dict[str, list[Any]]:
    from gridfront.sdk.errors import Fault, InputError, show

    found: dict[str, list[Any]] = {}
    for pair in given:
        key, _, text = (part.strip() for part in pair.partition("="))
        if key in found:
            raise InputError(Fault(flag, f"gives {show(key)} twice"))
        try:
            found[key] = values.parse(f"[{text}]")
        except ValueError:
            found[key] = []
        if not (key and found[key]) or (one and len(found[key]) > 1):
            raise InputError(Fault(flag, f"is {show(pair)}; expected a form such as {example}"))
    return found
