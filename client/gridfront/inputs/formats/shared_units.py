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


class _Shared(NamedTuple):
    words: str
    unit: Unit
    factors: Floats | None = None
    """By row, if some rows are in a multiple of the unit."""


def given(columns: list[Column], table: Table, around: Preamble) -> list[Column]:
    """Where columns have units of their own, it holds only for a power that none of them is."""
    own = [units.split_header(column.header)[1] or column.unit for column in columns]
    if all(own) or any(unit and unit.canonical == "kW" for unit in own):
        return columns
    if other := _foreign(table, around):  # so that reading it asks for a unit
        return [
            column
            if unit
            else replace(column, header=f"{column.header} ({other})", aliases=(column.header,))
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
