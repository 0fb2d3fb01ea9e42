"""A user's file, read once, and its columns as signals."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from gridfront.inputs.cells import json_tables, text, units, workbooks
from gridfront.inputs.cells.dialect import Dialect
from gridfront.inputs.cells.units import Unit
from gridfront.inputs.clock.timeline import Timeline
from gridfront.inputs.formats import by_rule, known, records
from gridfront.inputs.formats.contents import Column, Contents
from gridfront.inputs.formats.document import Document
from gridfront.inputs.series.signal import Signal
from gridfront.sdk import Fault, Floats, InputError
from gridfront.sdk.errors import show, way_out

_READING = re.compile("reading|register|cumul|kumul|total|index|counter|stand\\b", re.IGNORECASE)


@dataclass(frozen=True)
class Reading:
    signal: Signal
    by_row: Floats
    """The values that the file has, in the signal's unit."""
    notices: list[str]
    """They go on from the file's name."""


class DataFile:
    def __init__(self, path: Path, dialect: Dialect) -> None:
        self._dialect, self._text = dialect, ""
        data = text.read_bytes(path)
        if data.startswith(workbooks.MARKS):
            self._cells = workbooks.rows(data, dialect.sheet), "\t"
        elif dialect.sheet is not None:
            raise InputError(Fault("sheet", "is given, and the file is no workbook"))
        else:
            self._text = text.decode(data)
        sheet = self._cells[0] if data.startswith(workbooks.MARKS) else ()
        self._document = Document(self._text, dialect, sheet)
        self._format = known.format_of(self._document)

    @cached_property
    def _cells(self) -> tuple[list[text.Row], str]:
        if self._text.lstrip().startswith(("{", "[")) and (rows := json_tables.rows(self._text)):
            return rows, ","
        return text.split(self._text, self._dialect.decimal)

    @cached_property
    def contents(self) -> Contents:
        if self._format:
            return self._format.read(self._document)
        return by_rule.read(*self._cells, self._dialect)

    @cached_property
    def timeline(self) -> Timeline:
        return self.contents.timeline()

    def records(self, ignore: Sequence[str]) -> list[dict[str, Any]] | None:
        """A table for each row, if the rows have names."""
        if self._format:
            return None
        rows, separator = self._cells
        if (first := records.header_row(rows)) is None:
            return None
        return records.read(rows[first:], separator, self._dialect.decimal, ignore)

    def weather(self) -> dict[str, Column]:
        """The columns by their common names, if it is a weather file with several."""
        columns = self.contents.columns
        common = {column.common: column for column in columns if column.common}
        several = sum(column.is_candidate for column in columns) > 1
        return common if several and (self.contents.site or "ghi" in common) else {}

    def names(self) -> list[str]:
        columns = self.contents.columns
        return list(
            dict.fromkeys([*(c.common for c in columns if c.common), *(c.header for c in columns)])
        )

    def column(self, name: str | None) -> Column:
        """By its exact name, else in any case, else without its unit, else by its common name."""
        columns = self.contents.columns
        if name is None:
            if len(found := [column for column in columns if column.is_candidate]) == 1:
                return found[0]
            expected = way_out("", self.names())
            raise InputError(Fault("column", f"is missing; {expected}{self.contents.hint}"))
        headers = [column.header for column in columns]
        spellings = (
            (name, headers),
            (_folded(name), [_folded(own) for own in headers]),
            (_folded(name), [_folded(units.split_header(own)[0]) for own in headers]),
            (_folded(name), [column.common for column in columns]),
            (_bare(name), [_bare(own) for own in headers]),
        )
        for wanted, offered in spellings:
            if offered.count(wanted) > 1:
                message = (
                    f"is {show(name)}, which names {offered.count(wanted)} columns; rename one"
                )
                raise InputError(Fault("column", message))
            if wanted and wanted in offered:
                return columns[offered.index(wanted)]
        expected = f"{way_out(name, self.names())}{self.contents.hint}"
        raise InputError(Fault("column", f"is {show(name)}, which the file lacks; {expected}"))

    def read(self, column: Column, stated: Unit | None = None, scale: float = 1) -> Reading:
        """`stated` overrides the file's own unit."""
        header, line = column.header, self.timeline
        own = (units.split_header(header)[1] if stated else units.of_header(header)) or column.unit
        notices = [*self.contents.notices, *line.notices, *(() if stated else column.notices)]
        if stated and own and stated != own:
            notices.append(f"has {show(header)} in another unit than is given, which is used")
        written = column.read()
        unit = stated or own or units.of_bare_price(header, written, notices) or Unit()
        by_row = (written * unit.factor + unit.offset) * scale
        values = line.lay(by_row, unit.per_step)
        if unit.per_step and line.kind == "steps":
            values = _without_running_total(values, header, notices)
        if column.is_late:
            values = np.roll(values, -1)
            notices.append(
                "stamps radiation at each step's end, so its last step takes its first row"
            )
        lines = np.zeros(0)
        if len(self.contents.lines) and line.kind != "samples":
            lines = np.nan_to_num(line.lay(np.array(self.contents.lines, dtype=np.float64)))
        signal = Signal(
            values,
            unit.canonical,
            line.step_minutes,
            line.start,
            line.typical,
            unit.per_step,
            is_sampled=line.kind == "samples",
            lines=lines.astype(np.intp),
            longitude=self.contents.site.get("longitude"),
            height_m=column.height_m,
        )
        return Reading(signal, by_row[line.order], notices)


def _without_running_total(values: Floats, header: str, notices: list[str]) -> Floats:
    """A meter's readings become what it counted between them."""
    rises = np.diff(values[np.isfinite(values)])
    if len(rises) < 23 or rises.min() < 0 or not rises.any():  # no load rises all day
        return values
    if _READING.search(header):
        notices.append(f"has a running total in {show(header)}, so its differences are taken")
        return np.diff(values)
    way = "If it is a running total, head it `reading`"
    notices.append(f"has {show(header)} never falling, read as energy in each step. {way}")
    return values


def _folded(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def _bare(name: str) -> str:
    return _folded(units.split_header(name)[0])
