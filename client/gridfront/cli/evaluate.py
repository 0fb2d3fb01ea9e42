"""``gridfront evaluate``"""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from gridfront.cli import output
from gridfront.cli.options import Json, Server, StudyFile


def evaluate(
    study: StudyFile,
    more: Annotated[list[str] | None, Argument(metavar="", hidden=True)] = None,
    set_: Annotated[
        list[str] | None,
        Option("--set", metavar="NAME=VALUE", help="The variables, as in --set pv=30 wind=2."),
    ] = None,
    out: Annotated[Path | None, Option(metavar="DIR", help="Save its tables there.")] = None,
    server: Server = None,
    json: Json = False,
) -> None:
    """Score and explain one design."""
    from gridfront.client import Client, load_study
    from gridfront.client.folder import save_tables
    from gridfront.report.terminal import evaluation_view

    design = _design([*(set_ or ()), *(more or ())])
    with Client(server) as client:
        evaluation = client.explain(load_study(study), design)
    if json:
        output.show_json(
            {
                "design": evaluation.design.to_dict(),
                "scores": evaluation.scores.to_dict(),
                "feasible": evaluation.feasible,
                "violations": evaluation.violations,
                "notices": evaluation.notices,
            }
        )
    else:
        output.show(evaluation_view(evaluation))
    if out:
        save_tables(evaluation.tables, out)
        output.say(f"Saved in {out}")


def _design(pairs: list[str]) -> dict[str, str]:
    from gridfront.sdk.errors import Fault, InputError, show

    design, faults = {}, []
    for pair in pairs:
        name, equals, value = (part.strip() for part in pair.rpartition("="))
        if not (name and equals):
            faults.append(Fault("--set", f"is {show(pair)}; expected NAME=VALUE, such as pv=30"))
        elif name in design:
            faults.append(Fault("--set", f"gives {show(name)} twice"))
        design[name] = value
    if faults:
        raise InputError(faults)
    return design
