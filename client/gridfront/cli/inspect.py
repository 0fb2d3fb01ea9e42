"""``gridfront inspect``"""

from typing import Annotated

from typer import Argument, Option

from gridfront.cli import output
from gridfront.cli.options import Json


def inspect(
    file: Annotated[str, Argument(metavar="FILE", help="A load, weather, tide or price file.")],
    column: Annotated[str | None, Option(help="Its name, with or without its unit.")] = None,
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
    json: Json = False,
) -> None:
    """Show what a study would make of a file. The options are the keys of a file source."""
    keys = {key: value for key, value in locals().items() if key != "json" and value is not None}
    from gridfront.inputs import inspection
    from gridfront.sdk import Fault, InputError

    keys["where"] = dict(pair.partition("=")[::2] for pair in where or ())
    try:
        found = inspection.inspect(keys)
    except InputError as error:
        raise InputError(
            fault if fault.place == "file" else Fault(f"--{fault.place}", fault.message)
            for fault in error.faults
        ) from None
    if json:
        output.show_json(found)
    else:
        from gridfront.report.terminal import inspection_view

        output.show(inspection_view(found))
