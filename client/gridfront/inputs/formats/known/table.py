"""Rows under a header whose place a format knows, and their cells as numbers and times."""

import functools
import re
from collections.abc import Callable, Sequence

import numpy as np

from gridfront.inputs.cells import dates, numbers
from gridfront.inputs.cells.dialect import Dialect
from gridfront.inputs.cells.text import Row, problem
from gridfront.inputs.formats.contents import Column
from gridfront.inputs.formats.document import Document
from gridfront.sdk import Fault, Floats, Indices, InputError
from gridfront.sdk.errors import show, way_out
from gridfront.sdk.time_axis import DAY_SECONDS

# No weather comes near this, and codes for a missing value are -999 or less.
_LEAST = -999
_SUMMARY = re.compile("total|sum|mean|average", re.IGNORECASE)


def find_row(file: Document, test: Callable[[list[str]], object], what: str) -> int:
    """The place of the first row whose cells, in lower case, pass the test."""
    for index, row in enumerate(file.rows[:200]):
        if test([cell.casefold() for cell in row.cells]):
            return index
    raise problem(f"lacks {what}, or its cells cannot be told apart; expected it as exported")


def kept(dialect: Dialect, names: Sequence[str], rows: list[Row]) -> list[Row]:
    """The rows that have the words of the source's `where`."""
    folded = [name.casefold() for name in names]
    for name, words in dialect.where:
        if name.casefold() not in folded:
            raise InputError(Fault("where", f"names {show(name)}; {way_out(name, names)}"))
        at = folded.index(name.casefold())
        cells = ["".join(row.cells[at : at + 1]) for row in rows]
        form = re.compile(rf"(?<!\w){re.escape(words)}(?!\w)", re.IGNORECASE)
        if not (rows := [row for row, cell in zip(rows, cells, strict=True) if form.search(cell)]):
            expected = way_out(words, dict.fromkeys(cells))
            raise InputError(Fault("where", f"finds nothing with {show(words)}; {expected}"))
    return rows


class Table:
    def __init__(
        self, file: Document, names: Sequence[str], rows: list[Row], key: int | None = 0
    ) -> None:
        """A row whose `key` column has no digit, such as a total or a legend, is left out."""
        self._file, self.names = file, list(names)
        if key is not None:
            rows = [row for row in rows if "".join(row.cells[key : key + 1])[:1].isdigit()]
            rows = [row for row in rows if not _SUMMARY.match(row.cells[0])]
        if not rows:
            raise problem("has no rows of values under its header")
        for row in rows:
            if any(row.cells[len(names) :]):
                found = f"has {len(row.cells)} cells in line {row.line:,}"
                raise problem(f"{found}; expected {len(names)}, one for each column")
        self.rows = kept(file.dialect, names, rows)

    @property
    def lines(self) -> list[int]:
        return [row.line for row in self.rows]

    def place(self, row: int) -> str:
        return f"line {self.rows[row].line:,}"

    def find(self, form: str) -> int | None:
        """The first column with such a name."""
        return next(
            (at for at, own in enumerate(self.names) if re.fullmatch(form, own, re.I)), None
        )

    def cells(self, column: int) -> list[str]:
        return [row.cells[column] if column < len(row.cells) else "" for row in self.rows]

    def numbers(self, column: int) -> Floats:
        """NaN where one is missing."""
        cells, mark = self.cells(column), self._file.mark
        parsed = {cell: numbers.parse(cell, mark) for cell in dict.fromkeys(cells)}
        for cell, value in parsed.items():
            if not (abs(value) < np.inf or numbers.is_missing(cell)):
                raise self.wrong(cells.index(cell), column, f"a number such as 12{mark}5")
        values = np.array([parsed[cell] for cell in cells])
        return np.where(values <= _LEAST, np.nan, values)

    def whole(self, column: int, least: int, most: int) -> Indices:
        values = self.numbers(column)
        if (odd := ~((values >= least) & (values <= most) & (values == np.rint(values)))).any():
            raise self.wrong(int(odd.argmax()), column, f"a whole number from {least} to {most}")
        return values.astype(np.intp)

    def columns(self, without: Sequence[int | None] = ()) -> list[Column]:
        """Those that have a name and some number."""
        return [
            Column(name, functools.partial(self.numbers, at))
            for at, name in enumerate(self.names)
            if name and at not in without and self._has_number(at)
        ]

    def seconds(
        self, stamps: Sequence[str], usually_day_first: bool | None = None
    ) -> tuple[Indices, bool]:
        """A stamp a row as seconds from 1970, and whether they state offsets and are now in UTC.

        Of day first and month first, the order with fewer jumps between rows is taken.
        """
        found, clocks = [], []
        for row, cell in enumerate(stamps):
            if not ((stamp := dates.stamp(cell)) and stamp.clock):
                expected = "expected a date and time such as 2025-07-01 14:30"
                raise problem(f"has {show(cell)} in {self.place(row)}; {expected}")
            found.append(stamp)
            clocks.append(stamp.clock)
        offsets = [clock.offset for clock in clocks]
        if 0 < offsets.count(None) < len(offsets):
            place = self.place(offsets.index(None))
            raise problem(f"has no UTC offset in {place}, though other lines have")
        orders = {True: [s.day_first for s in found], False: [s.month_first for s in found]}
        stated = self._file.dialect.day_first
        tried = list(orders.values()) if stated is None else [orders[stated]]
        valid = [np.array(days, dtype=np.intp) for days in tried if None not in days]
        if not valid:
            row = max(days.index(None) for days in tried)
            raise problem(f"has a date in {self.place(row)} that does not exist")
        jumps = [np.count_nonzero(np.abs(np.diff(days)) > 1) for days in valid]
        if len(valid) > 1 and jumps[0] == jumps[1] and (valid[0] != valid[1]).any():
            if usually_day_first is None:
                raise problem(f"has dates such as {show(stamps[0])}; set day_first = true or false")
            jumps[usually_day_first] += 1
        of_day = np.array([clock.seconds - (clock.offset or 0) for clock in clocks])
        return valid[int(np.argmin(jumps))] * DAY_SECONDS + of_day, offsets[0] is not None

    def wrong(self, row: int, column: int, expected: str) -> InputError:
        place = f"{self.place(row)}, column {show(self.names[column] or column + 1)}"
        return problem(f"has {show(self.cells(column)[row])} in {place}; expected {expected}")

    def _has_number(self, column: int) -> bool:
        cells = (cell for row in self.rows for cell in row.cells[column : column + 1] if cell)
        return any(map(numbers.is_number, cells))
