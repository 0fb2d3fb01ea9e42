"""``gridfront evaluate``"""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from gridfront.cli import output
from gridfront.cli.options import Export, Json, Server, StudyFile
from gridfront.cli.signals import Signals


def evaluate(
    study: StudyFile,
    more: Annotated[list[str] | None, Argument(metavar="", hidden=True)] = None,
    set_: Annotated[
        list[str] | None,
        Option("--set", metavar="NAME=VALUE", help="The variables, as in --set pv=30 wind=2."),
    ] = None,
    from_: Annotated[
        Path | None,
        Option("--from", metavar="DIR", help="Begin with the chosen design of a result folder."),
    ] = None,
    row: Annotated[int | None, Option(help="Or with this row of its front, from 0.")] = None,
    out: Annotated[Path | None, Option(metavar="DIR", help="Save its tables there.")] = None,
    export: Export = None,
    server: Server = None,
    json: Json = False,
) -> None:
    """Score and explain one design."""
    from gridfront.client import Client, export_network, load_study
    from gridfront.client.export import check_exports
    from gridfront.client.folder import check_files_fit, save_tables
    from gridfront.report.terminal import evaluation_view

    stored, pairs = _stored(from_, row), [*(set_ or ()), *(more or ())]
    if out:
        check_files_fit([], out)
    check_exports(exports := export or [], out)
    with Client(server) as client:
        loaded = load_study(study)
        given = _design(pairs, client._problem(loaded)[0].space.names)
        evaluation = client.explain(loaded, stored | given)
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
    with Signals() as signals:
        signals.hold()
        if out:
            save_tables(evaluation.tables, out)
            output.say(f"Saved in {out}")
        for path in exports:
            export_network(evaluation, path)


def _stored(folder: Path | None, row: int | None) -> dict[str, Any]:
    from gridfront.client import load_result
    from gridfront.sdk.errors import Fault, InputError

    if folder is None:
        if row is not None:
            raise InputError(Fault("--row", "needs --from, the result folder"))
        return {}
    result = load_result(folder)
    if row is not None and not 0 <= row < len(result.front):
        raise InputError(Fault("--row", f"is {row}; expected 0 to {len(result.front) - 1:,}"))
    design = result.chosen if row is None else result.front.iloc[row]
    return {variable.name: design[variable.name] for variable in result.variables}


def _design(pairs: list[str], variables: tuple[str, ...]) -> dict[str, str]:
    from gridfront.sdk.errors import Fault, InputError, show

    design, faults = {}, []
    for pair in pairs:
        # A variable's name may hold "=", and so may the name that is its value.
        cuts = [at for at, sign in enumerate(pair) if sign == "="]
        cut = next((at for at in reversed(cuts) if pair[:at].strip() in variables), max([0, *cuts]))
        name, value = pair[:cut].strip(), pair[cut + 1 :].strip()
        if not name:
            faults.append(Fault("--set", f"is {show(pair)}; expected NAME=VALUE, such as pv=30"))
        elif name in design:
            faults.append(Fault("--set", f"gives {show(name)} twice"))
        design[name] = value
    if faults:
        raise InputError(faults)
    return design
