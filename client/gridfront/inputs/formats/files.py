"""A user's file, read once, and its columns as signals."""

import unicodedata
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any

from gridfront.inputs.cells import bulk, json_tables, text, units, workbooks
from gridfront.inputs.cells.dialect import Dialect
from gridfront.inputs.cells.grid import Grid
from gridfront.inputs.cells.units import Unit
from gridfront.inputs.clock.timeline import Timeline
from gridfront.inputs.formats import by_rule, known, rate, reading, records, sums
from gridfront.inputs.formats.contents import Column, Contents
from gridfront.inputs.formats.document import Document
from gridfront.inputs.formats.maps import geojson
from gridfront.inputs.formats.reading import Reading
from gridfront.inputs.grids import marks
from gridfront.sdk import Fault, InputError
from gridfront.sdk.errors import show, way_out


class DataFile:
    def __init__(self, path: Path, dialect: Dialect) -> None:
        data = text.read_bytes(path)
        geojson.refuse_other_formats(path)
        if data.startswith(workbooks.MARKS):
            self._document = Document("", dialect, workbooks.rows(data, dialect.sheet))
        elif dialect.sheet is not None:
            raise InputError(Fault("sheet", "is given, and the file is no workbook"))
        else:
            self._document = Document(text.decode(data), dialect)
        if self._document.is_json and rate.is_mine(self._document.beginning):
            raise text.problem(f"is a URDB rate and no series; {rate.WAY}")
        if marks.is_grid(self._document.beginning):
            raise text.problem(f"is a grid and no series; {marks.WAY}")
        self.is_map = geojson.is_mine(self._document.beginning)
        self._dialect = dialect
        self._format = (
            None if dialect.header_line or self.is_map else known.format_of(self._document)
        )

    @cached_property
    def _cells(self) -> tuple[Grid, str]:
        document, dialect = self._document, self._dialect
        if document.is_json and (rows := json_tables.rows(document.text)):
            document.refuse("header_line", "the file is JSON")
            return Grid.of(rows), ","
        if document.sheet:
            return Grid.of(document.sheet), "\t"
        found = bulk.split(document.text, dialect.decimal, dialect.header_line or 1)
        self._document = Document("", dialect)  # a large text is not held beside its cells
        return found

    @cached_property
    def contents(self) -> Contents:
        if self.is_map:
            raise text.problem(f"is a map and no series; {geojson.WAY}")
        if self._format:
            return self._format.read(self._document)
        return by_rule.read(*self._cells, self._dialect)

    @cached_property
    def timeline(self) -> Timeline:
        return self.contents.timeline()

    def layer(self, ignore: Sequence[str] = ()) -> geojson.Layer:
        """Of a file that `is_map`."""
        return geojson.read(self._document.text, ignore, self._dialect.decimal)

    def records(self, ignore: Sequence[str]) -> list[dict[str, Any]] | None:
        """A table for each row, if the rows have names."""
        if self._format:
            return None
        rows, separator = self._cells
        if self._dialect.header_line:
            rows = rows.take(rows.lines >= self._dialect.header_line)
        if (first := records.header_row(rows)) is None:
            return None
        named = list(rows.take(slice(first, None)))
        return records.read(named, separator, self._dialect.decimal, ignore)

    def weather(self) -> dict[str, Column]:
        """The columns by their common names, if it is a weather file with several."""
        columns = self.contents.columns
        common = {column.common: column for column in columns if column.common}
        several = sum(column.is_candidate + bool(column.default_notice) for column in columns) > 1
        has_sun = "ghi" in common or "poa_global" in common
        return common if several and (self.contents.site or has_sun) else {}

    def names(self) -> list[str]:
        columns = self.contents.columns
        return list(
            dict.fromkeys([*(c.common for c in columns if c.common), *(c.header for c in columns)])
        )

    def columns(self, names: str | Sequence[str] | None) -> list[Column]:
        if names is None or isinstance(names, str):
            return [self.column(names)]
        return list(map(self.column, names))

    def column(self, name: str | None) -> Column:
        """Without a name, the only one that can be meant."""
        if name is not None:
            return self._named(name)
        if len(found := [own for own in self.contents.columns if own.is_candidate]) == 1:
            return found[0]
        expected = way_out("", self.names())
        raise InputError(Fault("column", f"is missing; {expected}{self.contents.hint}"))

    def read(
        self,
        columns: Column | Sequence[Column],
        stated: Unit | None = None,
        scale: float = 1,
        running_total: bool | None = None,
    ) -> Reading:
        """Their sum. `stated` overrides the file's own unit."""
        columns, readings = [columns] if isinstance(columns, Column) else columns, []
        for column in columns:
            contents = column.within or self.contents
            line = column.within.timeline() if column.within else self.timeline
            readings.append(reading.of(column, contents, line, stated, scale, running_total))
        found = sums.of(columns, readings)
        return replace(found, notices=[*found.notices, *filter(None, [columns[0].default_notice])])

    def _named(self, name: str) -> Column:
        """By its exact name, else in any case, else without its unit, else by another name."""
        columns = [replace(column, default_notice="") for column in self.contents.columns]
        headers = [column.header for column in columns]
        spellings = (
            (name, headers),
            (_folded(name), [_folded(own) for own in headers]),
            (_folded(name), [_folded(units.split_header(own)[0]) for own in headers]),
            (_folded(name), [column.common for column in columns]),
            (_bare(name), [_bare(own) for own in headers]),
        )
        found = [
            [column for column, own in zip(columns, offered, strict=True) if own == wanted != ""]
            for wanted, offered in spellings
        ]
        found.append([own for own in columns if _folded(name) in map(_folded, own.aliases)])
        if len(first := next(filter(None, found), [])) == 1:
            return first[0]
        if first:
            others = list(dict.fromkeys(column.header for column in first))
            way = f"; {way_out('', others)}" if others[1:] else f"; rename one{self.contents.hint}"
            message = f"is {show(name)}, which names {len(first)} columns{way}"
            raise InputError(Fault("column", message))
        if register := self.contents.labelled(name):
            return register
        expected = f"{way_out(name, self.names())}{self.contents.hint}"
        raise InputError(Fault("column", f"is {show(name)}, which the file lacks; {expected}"))


def _folded(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def _bare(name: str) -> str:
    return _folded(units.split_header(name)[0])
