"""The columns and times of any table, found by rule."""

import functools
import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from gridfront.inputs.cells import layout, selection, wide
from gridfront.inputs.cells.dialect import Dialect
from gridfront.inputs.cells.grid import Grid
from gridfront.inputs.cells.table import Table
from gridfront.inputs.cells.text import Row, problem
from gridfront.inputs.clock import instants, time_columns
from gridfront.inputs.clock.timeline import Timeline
from gridfront.inputs.formats import candidates, preamble, shared_units, values, weather
from gridfront.inputs.formats.contents import Column, Contents
from gridfront.inputs.formats.preamble import Preamble
from gridfront.sdk import InputError
from gridfront.sdk.errors import listing


def read(rows: Sequence[Row] | Grid, separator: str, dialect: Dialect) -> Contents:
    grid = rows if isinstance(rows, Grid) else Grid.of(rows)
    tables = layout.find(grid, dialect.header_line)
    is_outside = np.ones(len(grid), np.bool_)
    for table in tables:
        is_outside &= (grid.lines < table.first_line) | (grid.lines > table.lines[-1])
    around = preamble.of(grid.take(is_outside))
    found, *others = (_contents(table, around, separator, dialect) for table in tables)
    columns, hint = found.columns, found.hint
    if others:
        columns = columns + [
            replace(column, within=own, common="") for own in others for column in own.columns
        ]
        lines = listing([f"{line:,}" for line in sorted(table.first_line for table in tables)])
        hint += f". It has tables at lines {lines}; header_line picks one"
    columns = candidates.with_import_first(columns)

    def labelled(words: str) -> Column | None:
        if not (name := selection.labelled_by(tables[0], words)):
            return None
        keys = replace(dialect, where=(*dialect.where, (name, words)))
        own = _contents(tables[0], around, separator, keys)
        if len(meant := [column for column in own.columns if column.is_candidate]) != 1:
            return None
        return replace(meant[0], header=f"{words} {meant[0].header}", within=own)

    hint = candidates.sum_hint(columns) + hint
    return replace(found, columns=columns, hint=hint, labelled=labelled)


def _contents(whole: Table, around: Preamble, separator: str, dialect: Dialect) -> Contents:
    table = wide.as_long(selection.imports(selection.select(whole, dialect.where)))
    times = time_columns.find(table)
    numeric = [
        column
        for column in table.columns("number", "amount", "missing")
        if column not in (times.columns if times else ())
        and (table.kinds[column] != "missing" or table.is_named(column))
    ]
    if not numeric:
        raise problem("has no column of numbers besides its times")
    real = candidates.of_table(table, numeric)
    ambiguous = separator == "," and table.kinds == ["number", "number"] and not table.has_header
    columns = []
    for column in numeric:
        field, in_cells = table.fields[column], values.unit_in_cells(table, column)
        keys = separator, dialect.decimal, around.missing()
        columns.append(
            Column(
                field.name,
                functools.partial(values.read, table, column, *keys),
                in_cells or (around.unit_of(field.name) if table.has_header else None),
                is_candidate=column in real or ambiguous,
                aliases=field.aliases,
                method=field.method,
                has_unit_in_cells=in_cells is not None,
            )
        )
    columns = shared_units.given(weather.with_common_names(columns), table, around)

    @functools.cache
    def timeline() -> Timeline:
        if times is None:
            table.check_unbroken()
            table.check_blank_lines()
            return Timeline.undated(len(table))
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
    found = Contents(columns, timeline, table.lines, around.site(), table.notices, hint)
    return weather.with_wind_height(found, around.height_m())
