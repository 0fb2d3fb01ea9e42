"""The columns and times of any table, found by rule."""

import functools
import math
import re
from dataclasses import replace

import numpy as np

from gridfront.inputs.cells import layout, numbers, selection, units, wide
from gridfront.inputs.cells.dialect import Dialect
from gridfront.inputs.cells.layout import Layout
from gridfront.inputs.cells.text import Row, problem
from gridfront.inputs.clock import instants, time_columns
from gridfront.inputs.clock.timeline import Timeline
from gridfront.inputs.formats import weather
from gridfront.inputs.formats.contents import Column, Contents
from gridfront.inputs.formats.preamble import UNIT_WORDS, Preamble
from gridfront.sdk import Floats, InputError
from gridfront.sdk.errors import show

_CODES = (-999, -999.9, -9900, -9999, -99999)
_ASIDE = re.compile(r"\b(id|status|flag|quality|qualität|direction|bin)\b", re.IGNORECASE)
_UNIT_COLUMN = re.compile(UNIT_WORDS, re.IGNORECASE)
# Buoys write nines for these when they have no value.
_NINES = re.compile(r"(WSPD|GST|ATMP)\b")


def read(rows: list[Row], separator: str, dialect: Dialect) -> Contents:
    whole = layout.find(rows)
    table = wide.as_long(selection.select(whole, dialect.where))
    times = time_columns.find(table)
    around = Preamble([row for row in rows if any(row.cells) and not whole.holds(row)])
    timed = set(times.columns if times else ())
    numeric = [
        column
        for column, kind in enumerate(table.kinds)
        if column not in timed
        and (kind == "number" or (kind == "missing" and table.is_named(column)))
    ]
    real = {c for c in numeric if table.kinds[c] == "number"}
    real = {c for c in real if not (table.counts_rows(c) or _ASIDE.search(table.names[c]))} or real
    if len(real) > 1:  # a meter's number, say
        real = {c for c in real if not _is_label(table, c)} or real
    ambiguous = separator == "," and table.kinds == ["number", "number"] and not table.has_header
    columns = [
        Column(
            table.names[column],
            functools.partial(_values, table, column, separator, dialect.decimal, around.missing()),
            around.unit_of(table.names[column]) if table.has_header else None,
            is_candidate=column in real or ambiguous,
        )
        for column in numeric
    ]
    columns = _with_shared_unit(weather.with_common_names(columns), table, around)

    def timeline() -> Timeline:
        if times is None:
            table.check_blank_lines()
            return Timeline.undated(len(table.rows))
        try:
            line = instants.of_rows(table, times, dialect, around.zone())
        except InputError:
            selection.check_single(table, times.columns)
            raise
        return weather.on_the_hour(line) if re.search("PVGIS|NSRDB", around.text) else line

    hint = '; or set decimal = "," if it is one column' * ambiguous
    if not table.has_header:
        hint += ". The file has no header, so its columns go by number"
    elif "name" in map(str.casefold, table.names):
        hint += ". With no column, a study reads it as a list of named components"
    elif times is None and table.columns("text"):
        hint += ". A list of nodes or other components needs a column headed `name`"
    lines = [row.line for row in table.rows]
    found = Contents(columns, timeline, lines, around.site(), tuple(table.notices), hint)
    return weather.with_wind_height(found, around.height_m())


def _is_label(table: Layout, column: int) -> bool:
    cells = set(table.cells(column))
    constant = len(table.rows) > 2 and len(cells) == 1
    return constant and len(min(cells)) > 4 and min(cells).isdigit()


def _with_shared_unit(columns: list[Column], table: Layout, around: Preamble) -> list[Column]:
    """Where no column has a unit of its own, a title or a column of units may give one for all."""
    if any(column.unit or units.split_header(column.header)[1] for column in columns):
        return columns
    found = around.only_unit()
    for column in table.columns("text"):
        if _UNIT_COLUMN.fullmatch(table.names[column]):
            first, *others = sorted(set(table.cells(column)) - {""})
            if others:
                raise problem(
                    f"has rows in {show(first)} and in {show(others[0])}; expected one unit"
                )
            found = (first, unit) if (unit := units.find(first)) else found
        elif table.rows[0].cells[column].endswith((")", "]")):  # as in "Active import (kWh)"
            each = {units.split_header(cell)[1] for cell in set(table.cells(column))}
            if len(each) == 1 and (unit := each.pop()):
                found = re.split(r"[(\[]", table.rows[0].cells[column])[-1][:-1], unit
    if found is None:
        return columns
    notice = f"is read in {found[0]}, which it names outside its header"
    return [replace(column, unit=found[1], notices=(notice,)) for column in columns]


def _values(
    table: Layout, column: int, separator: str, decimal: str | None, code: float | None
) -> Floats:
    cells, numeric = table.cells(column), table.columns("number")
    others = (row.cells[c] for row in table.rows for c in numeric)
    mark = decimal or numbers.decimal_mark(cells, others, separator)
    values = np.array([numbers.parse(cell, mark) for cell in cells])
    unread = (row for row, value in enumerate(values.tolist()) if not math.isfinite(value))
    if wrong := [row for row in unread if not numbers.is_missing(cells[row])]:
        more = f" ({len(wrong) - 1:,} more like it)" if len(wrong) > 1 else ""
        raise problem(
            f"has {show(cells[wrong[0]])} in line {table.rows[wrong[0]].line:,}, column "
            f"{show(table.names[column])}{more}; expected a number such as 12{mark}5"
        )
    # The usual codes for a missing value count as such if no real value comes near them.
    coded = np.isin(values, _CODES)
    coded &= not (values[~coded] < -500).any()
    if _NINES.match(table.names[column]):
        coded |= np.isin(values, (99, 999))
    return np.where(coded | (values == code), np.nan, values)
