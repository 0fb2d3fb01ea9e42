"""A file as the readers of known formats get it."""

import csv
import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice

from gridfront.inputs.cells import json_tables, numbers, text
from gridfront.inputs.cells.dialect import Dialect
from gridfront.inputs.cells.text import Row
from gridfront.sdk import Fault, InputError

_HEAD_LINES, _HEAD_CHARACTERS = 100, 2**16
_SEPARATOR = re.compile(r"[,;\t|]")


@dataclass(frozen=True)
class Document:
    text: str
    """Empty for a workbook."""
    dialect: Dialect
    sheet: Sequence[Row] = ()
    """A workbook's rows."""

    @cached_property
    def beginning(self) -> str:
        """In lower case."""
        lines = ("\t".join(row.cells) for row in islice(self.sheet, _HEAD_LINES))
        return (self.text or "\n".join(lines))[:_HEAD_CHARACTERS].casefold().lstrip()

    @cached_property
    def head(self) -> list[list[str]]:
        """The first lines that are not empty, in lower case and cut at any separator. That is
        enough to tell a format by, whatever a spreadsheet has done to it."""
        lines = islice(filter(str.strip, self.beginning.split("\n")), _HEAD_LINES)
        rows = ([cell.strip(" \"'\xa0") for cell in _SEPARATOR.split(line)] for line in lines)
        return [cells for cells in rows if any(cells)]

    @property
    def is_json(self) -> bool:
        return bool(self.text) and self.beginning.startswith(("{", "["))

    @cached_property
    def cells(self) -> tuple[list[Row], str]:
        """All rows, and their separator."""
        if self.is_json and (rows := json_tables.rows(self.text)):
            return rows, ","
        if self.text:
            return text.split(self.text, self.dialect.decimal)
        return list(self.sheet), "\t"

    @cached_property
    def rows(self) -> list[Row]:
        """Those that are neither empty nor comments."""
        rows = [row for row in self.cells[0] if any(row.cells) and row.cells[0][:2] != "# "]
        whole = sum(row.cells[0].count(",") > 1 and not any(row.cells[1:]) for row in rows)
        if whole > len(rows) / 2:  # a spreadsheet that expected semicolons left each line uncut
            return [Row(row.line, _cut(row)) for row in rows]
        return rows

    @cached_property
    def mark(self) -> str:
        """The decimal mark. Every known format has a point, until a spreadsheet changes it."""
        separator = self.cells[1]
        if self.dialect.decimal or separator == ",":
            return self.dialect.decimal or "."
        commas = sorted({cell for row in self.rows for cell in row.cells if "," in cell})
        if not (commas := list(filter(numbers.is_number, commas))):
            return "."
        others = (cell for row in self.rows for cell in row.cells)
        return numbers.decimal_mark(commas, others, separator)

    def number(self, cell: str) -> float:
        """Of a setting above the table, which may have kept its point. NaN if it is none."""
        return numbers.parse(cell.strip(), "," if "," in cell else ".")

    def refuse(self, key: str, reason: str) -> None:
        """If the source has that key."""
        if getattr(self.dialect, key):
            raise InputError(Fault(key, f"is given, and {reason}; leave it out"))


def _cut(row: Row) -> list[str]:
    try:
        return [cell.strip() for cell in next(csv.reader(row.cells[:1]), [])] or [""]
    except csv.Error as error:
        raise text.problem(f"cannot be split into cells at line {row.line:,}: {error}") from None
