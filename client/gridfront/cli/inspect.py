"""``gridfront inspect``"""

from typing import Annotated

from typer import Argument, Option

from gridfront.cli import output
from gridfront.cli.options import Json


def inspect(
    file: Annotated[
        str,
        Argument(metavar="FILE", help="A load, weather, tide, price, rate, grid or GeoJSON file."),
    ],
    column: Annotated[
        list[str] | None,
        Option(help="Its name, with or without its unit. Several are added up."),
    ] = None,
    unit: Annotated[str | None, Option(help="If the file states none, or a wrong one.")] = None,
    timezone: Annotated[str | None, Option(help="Of its clock times: Europe/Paris, say.")] = None,
    sheet: Annotated[str | None, Option(help="Of a workbook.")] = None,
    where: Annotated[
        list[str] | None,
        Option(metavar="COLUMN=WORDS", help="Only the rows that have those words in that column."),
    ] = None,
    stamps: Annotated[
        str | None, Option(help="What a time marks of its step: start or end.")
    ] = None,
    decimal: Annotated[str | None, Option(help="The decimal mark: . or ,")] = None,
    day_first: Annotated[
        bool | None, Option("--day-first/--month-first", help="How to read 01/02/2025.")
    ] = None,
    running_total: Annotated[
        bool | None,
        Option(
            "--running-total/--no-running-total",
            help="Whether it is a meter's running total, whose differences are the energy.",
        ),
    ] = None,
    header_line: Annotated[
        int | None, Option(metavar="N", help="The line that names the columns, counted from 1.")
    ] = None,
    json: Json = False,
) -> None:
    """Show what a study would make of a file. The options are the keys of a file source."""
    keys = {key: value for key, value in locals().items() if key != "json" and value is not None}
    from gridfront.inputs import inspection
    from gridfront.sdk import Fault, InputError

    keys["where"] = dict(pair.partition("=")[::2] for pair in where or ())
    keys["column"] = column or None
    try:
        found = inspection.inspect(keys)
    except InputError as error:
        raise InputError(
            fault if fault.place == "file" else Fault(_option(fault.place), fault.message)
            for fault in error.faults
        ) from None
    if json:
        output.show_json(found)
    else:
        from gridfront.report.terminal import inspection_view

        output.show(inspection_view(found))


def _option(key: str) -> str:
    return f"--{key.replace('_', '-')}"
