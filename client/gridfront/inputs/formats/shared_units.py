"""A unit that a title, or a column of units, gives for all columns that have none."""

import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from gridfront.inputs.cells import directions, units
from gridfront.inputs.cells.column import Cells
from gridfront.inputs.cells.table import Table
from gridfront.inputs.cells.text import problem
from gridfront.inputs.cells.units import Unit
from gridfront.inputs.formats.contents import Column
from gridfront.inputs.formats.preamble import UNIT_WORDS, Preamble
from gridfront.sdk import Floats
from gridfront.sdk.errors import listing, show

_UNIT_COLUMN = re.compile(UNIT_WORDS, re.IGNORECASE)
_UNIT_OF = re.compile(rf"(.+?)[ _.-]?(?:{UNIT_WORDS})|(?:{UNIT_WORDS})[ _.-](.+)", re.IGNORECASE)


class _Shared(NamedTuple):
    words: str
    unit: Unit
    factors: Floats | None = None
    """By row, if some rows are in a multiple of the unit."""


def given(columns: list[Column], table: Table, around: Preamble) -> list[Column]:
    """Of several columns of units, each holds for its own values."""
    own = [units.split_header(column.header)[1] or column.unit for column in columns]
    if all(own):
        return columns
    paired, has_power = _paired(table), any(unit and unit.canonical == "kW" for unit in own)
    if has_power and len(paired) < 2:
        columns = _beside_power(columns, own, table, around)
    if has_power or len(paired) > 1:
        return [_with_own(column, paired.get(column.header)) for column in columns]
    if other := _foreign(table, around):
        return [
            column if unit else _with_foreign(column, other)
            for column, unit in zip(columns, own, strict=True)
        ]
    titled = around.only_unit()
    found = _in_rows(table) or (_Shared(*titled) if titled else None)
    if found is None or (any(own) and found.unit.canonical != "kW"):
        return columns
    return [
        column
        if unit or (any(own) and (column.common or directions.is_no_flow(column.header)))
        else _with(column, found)
        for column, unit in zip(columns, own, strict=True)
    ]


def _paired(table: Table) -> dict[str, Cells]:
    """Each column of units, by the name of the values that it names or else stands beside."""
    numeric, found = table.columns("number"), {}
    names = {table.names[column].casefold(): table.names[column] for column in numeric}
    worded = table.columns("text")
    bare = [
        column
        for column in worded
        if _UNIT_COLUMN.fullmatch(table.names[column].rstrip("0123456789 ._"))
        or (not table.is_named(column) and units.is_plain(table.cells(column)[0]))
    ]
    side = -1 if all(column - 1 in numeric for column in bare) else 1
    for column in worded:
        match = _UNIT_OF.fullmatch(table.names[column])
        if match and (name := names.get((match[1] or match[2]).casefold())):
            found[name] = table.cells(column)
        elif column in bare and column + side in numeric:
            found[table.names[column + side]] = table.cells(column)
        elif match and column - 1 in numeric and units.is_plain(table.cells(column)[0]):
            found[table.names[column - 1]] = table.cells(column)
    return found


def _with_own(column: Column, cells: Cells | None) -> Column:
    if cells is None or units.split_header(column.header)[1] or column.unit:
        return column
    if shared := _of_column(cells):
        return _with(column, shared)
    other = units.foreign(f"({cells[0]})")
    return _with_foreign(column, other) if other else column


def _beside_power(
    columns: list[Column], own: list[Unit | None], table: Table, around: Preamble
) -> list[Column]:
    """A title may speak of the column that has its unit. One that no column has is the rest's."""
    named = [c for c in table.columns("text") if _UNIT_COLUMN.fullmatch(table.names[c])]
    stated = table.cells(named[0]).distinct() if named else around.stated_units()
    unit = units.find(stated[0]) if len(stated) == 1 else None
    if unit is None or unit in own or unit.canonical != "kW":
        return columns
    return [
        column
        if has or column.common or directions.is_no_flow(column.header)
        else _with(column, _Shared(stated[0], unit))
        for column, has in zip(columns, own, strict=True)
    ]


def _with_foreign(column: Column, unit: str) -> Column:
    """So that reading it asks for a unit."""
    return replace(column, header=f"{column.header} ({unit})", aliases=(column.header,))


def _with(column: Column, shared: _Shared) -> Column:
    notice = f"is read in {shared.words}, which it names outside its header"
    found = replace(column, unit=shared.unit, notices=(notice,))
    if (factors := shared.factors) is None:
        return found
    return replace(found, read=lambda: column.read() * factors, has_unit_in_cells=True)


def _foreign(table: Table, around: Preamble) -> str | None:
    """The one unit that is stated for all values, if it cannot be converted."""
    named = [c for c in table.columns("text") if _UNIT_COLUMN.fullmatch(table.names[c])]
    texts = table.cells(named[0]).distinct() if named else around.stated_units()
    return units.foreign(f"({texts[0]})") if len(texts) == 1 and not units.find(texts[0]) else None


def _in_rows(table: Table) -> _Shared | None:
    found = None
    for column in table.columns("text"):
        cells = table.cells(column)
        # Under a name, W is as likely a status.
        is_unit = units.is_plain(cells[0]) or (cells[0] == "W" and not table.is_named(column))
        if _UNIT_COLUMN.fullmatch(table.names[column]):
            found = _of_column(cells) or found
        elif is_unit and not found and all(map(units.find, filter(None, cells.distinct()))):
            found = _of_column(cells)
        elif cells[0].endswith((")", "]")):  # as in "Active import (kWh)"
            each = {units.split_header(cell)[1] for cell in cells.distinct()}
            if len(each) == 1 and (unit := each.pop()):
                found = _Shared(re.split(r"[(\[]", cells[0])[-1][:-1], unit)
    return found


def _of_column(cells: Cells) -> _Shared | None:
    texts = cells.distinct()
    named = {text: units.find(text) for text in texts if text}
    first, unit = next(iter(named.items()), ("", None))
    for text, own in named.items():
        is_multiple = own and unit and own._replace(factor=1) == unit._replace(factor=1)
        if not (is_multiple or text.casefold() == first.casefold()):
            raise problem(f"has rows in {show(first)} and in {show(text)}; expected one unit")
    if unit is None or len(set(named.values())) == 1:
        return _Shared(first, unit) if unit else None
    factors = [own.factor / unit.factor if (own := named.get(text)) else np.nan for text in texts]
    return _Shared(listing(list(named)), unit, np.array(factors)[cells.codes])
