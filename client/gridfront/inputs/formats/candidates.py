"""Which of a file's columns can be meant when none is named."""

import re
from dataclasses import replace

from gridfront.inputs.cells import directions, units
from gridfront.inputs.cells.table import Table
from gridfront.inputs.formats.contents import Column
from gridfront.sdk.errors import listing, show

_ASIDE = re.compile(
    r"\b(id|status|flag|quality|qualität|direction|bin|notes?|remarks?|comments?|bemerkung)\b"
    r"|^(#|n[or]\.?|row|record)$",
    re.IGNORECASE,
)
_DURATION = re.compile(r"(minutes|duration|dauer|durée|duur|interval length)( \(\w+\))?", re.I)


def of_table(table: Table, columns: list[int]) -> set[int]:
    """Not a status, a meter's number or a count of rows, unless there is nothing else."""
    real = {c for c in columns if table.kinds[c] != "missing"}
    if any(table.kinds[c] == "number" and table.is_measured(c) for c in real):
        real = {c for c in real if table.kinds[c] == "number" or _is_power(table, c)}
    real = {c for c in real if not (table.counts_rows(c) or _is_aside(table, c))} or real
    return ({c for c in real if not table.is_label(c)} or real) if len(real) > 1 else real


def with_import_first(columns: list[Column]) -> list[Column]:
    """Where one column is import and the others export, or no power at all, import is meant."""
    offered = [column for column in columns if column.is_candidate and not _is_beside(column)]
    inward = [column for column in offered if directions.of(column.header) == "import"]
    outward = [column for column in offered if directions.of(column.header) == "export"]
    if outward and len(offered) == len(outward):  # an empty import is no reason to read export
        inward = [c for c in columns if directions.of(c.header) == "import" and not _is_beside(c)]
    if len(inward) != 1 or not outward or len(offered) > len(outward) + 1:
        return columns
    names = [show(column.header) for column in outward]
    notice = (
        f"has import and export, and import is read: {show(inward[0].header)}. Set column to read "
        f"{listing(names)}"
    )
    return [
        replace(column, is_candidate=True, default_notice=notice)
        if column is inward[0]
        else replace(column, is_candidate=False)
        for column in columns
    ]


def sum_hint(columns: list[Column]) -> str:
    """To go on from the error that no column is named."""
    registers = [
        show(column.header)
        for column in columns
        if column.is_candidate
        and directions.is_tariff(column.header)
        and directions.of(column.header) != "export"
        and not _is_beside(column)
    ]
    return f". To add up registers, set column = [{', '.join(registers)}]" * (len(registers) > 1)


def _is_aside(table: Table, column: int) -> bool:
    name = table.names[column]
    # A figure among notes has no heading, and fills few rows.
    if table.has_header and not table.is_named(column) and column - 1 in table.columns("text"):
        return bool(table.cells(column).filled().mean() < 0.5)
    return bool(_DURATION.fullmatch(name) or (_ASIDE.search(name) and not _is_power(table, column)))


def _is_power(table: Table, column: int) -> bool:
    text = table.cells(column)[0] if table.kinds[column] == "amount" else table.names[column]
    unit = units.split_header(text.lstrip("-+0123456789., "))[1]
    return bool(unit and unit.canonical == "kW")


def _is_beside(column: Column) -> bool:
    header = column.header
    unit = units.split_header(header)[1] or column.unit
    if directions.is_beside(header) or (unit and unit.canonical != "kW"):
        return True
    return not units.split_header(header)[1] and bool(
        units.foreign(header) or directions.is_no_flow(header)
    )
