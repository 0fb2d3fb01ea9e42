"""One column of a text file as a signal."""

import math
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from gridfront.inputs import layout, numbers, records, text, time_columns, timeline, units
from gridfront.inputs.signal import Signal
from gridfront.sdk import Fault, Floats, InputError
from gridfront.sdk.errors import show, way_out


@dataclass(frozen=True)
class Dialect:
    """What a file cannot always say about itself."""

    timezone: str | None = None
    decimal: str | None = None
    day_first: bool | None = None


class TextTable:
    """A file that is read once, however many of its columns are asked for."""

    def __init__(self, path: Path, dialect: Dialect) -> None:
        self._dialect = dialect
        self._rows, self._separator = text.split(text.read_text(path), dialect.decimal)

    @cached_property
    def _layout(self) -> layout.Layout:
        return layout.find(self._rows)

    @cached_property
    def _times(self) -> time_columns.Times | None:
        return time_columns.find(self._layout)

    @property
    def notices(self) -> list[str]:
        return self._layout.notices

    def records(self, ignore: Sequence[str]) -> list[dict[str, Any]] | None:
        """A table for each row, if the rows have names."""
        if (first := records.header_row(self._rows)) is None:
            return None
        return records.read(self._rows[first:], self._separator, self._dialect.decimal, ignore)

    @cached_property
    def _timeline(self) -> timeline.Timeline | None:
        if self._times is None:
            self._layout.check_blank_lines()
            return None
        dialect = self._dialect
        return timeline.of_rows(self._layout, self._times, dialect.timezone, dialect.day_first)

    def column(self, name: str | None) -> tuple[Signal, str]:
        """The values as written, and their header."""
        column = self._only_column() if name is None else self._named_column(name)
        values, header = self._values(column), self._layout.names[column]
        if (line := self._timeline) is None:
            return Signal(values), header
        typical = self._times is not None and self._times.typical
        return Signal(values[line.order], "", line.step_minutes, line.start, typical), header

    def _choices(self) -> list[int]:
        numeric = set(self._layout.columns("number")) - set(
            self._times.columns if self._times else ()
        )
        return sorted({c for c in numeric if not self._layout.counts_rows(c)} or numeric)

    def _only_column(self) -> int:
        choices = self._choices()
        if len(choices) == 1 and (self._layout.has_header or not self._may_be_decimals()):
            return choices[0]
        names = [self._layout.names[column] for column in self._layout.columns("number")]
        hint = '; or set decimal = "," if it is one column' if self._may_be_decimals() else ""
        if self._times is None and self._layout.columns("text"):
            hint += ". A list of nodes or other components needs a column headed `name`"
        raise InputError(Fault("column", f"is missing; {way_out('', names)}{hint}"))

    def _may_be_decimals(self) -> bool:
        return self._separator == "," and self._layout.kinds == ["number", "number"]

    def _named_column(self, name: str) -> int:
        """By its exact name, else in any case, else without its unit."""
        names = self._layout.names
        spellings = (
            (name, names),
            (_folded(name), [_folded(own) for own in names]),
            (_folded(name), [_folded(units.split_header(own)[0]) for own in names]),
        )
        for wanted, offered in spellings:
            if offered.count(wanted) > 1:
                message = (
                    f"is {show(name)}, which names {offered.count(wanted)} columns; rename one"
                )
                raise InputError(Fault("column", message))
            if wanted in offered:
                return offered.index(wanted)
        expected = way_out(name, [names[column] for column in self._layout.columns("number")])
        if not self._layout.has_header:
            expected = f"the file has no header, so its columns go by number: {expected}"
        raise InputError(Fault("column", f"is {show(name)}, which the file lacks; {expected}"))

    def _values(self, column: int) -> Floats:
        cells, rows = self._layout.cells(column), self._layout.rows
        others = (row.cells[c] for row in rows for c in self._layout.columns("number"))
        mark = self._dialect.decimal or numbers.decimal_mark(cells, others, self._separator)
        values = np.array([numbers.parse(cell, mark) for cell in cells])
        if wrong := [row for row, value in enumerate(values.tolist()) if not math.isfinite(value)]:
            cell, more = cells[wrong[0]], len(wrong) - 1
            raise text.problem(
                f"has {show(cell) if cell else 'no value'} in line {rows[wrong[0]].line:,}, column "
                f"{show(self._layout.names[column])}{f' ({more:,} more like it)' if more else ''}; "
                f"expected a number such as 12{mark}5"
            )
        return values


def _folded(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())
