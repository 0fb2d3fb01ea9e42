"""A file's rows, to be read by row or by column."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from gridfront.inputs.cells.column import Cells, Spans
from gridfront.inputs.cells.text import Row
from gridfront.sdk import Indices, Mask

_FEW_ROWS = 100


@dataclass(frozen=True, eq=False)
class Grid:
    """Row n has `widths[n]` of the cells, from `firsts[n]` on."""

    cells: Cells
    lines: Spans
    firsts: Spans
    widths: Spans

    @classmethod
    def of(cls, rows: Sequence[Row]) -> "Grid":
        widths = np.array([len(row.cells) for row in rows], np.int32)
        cells = Cells.of([*(cell for row in rows for cell in row.cells), ""])
        lines = np.array([row.line for row in rows], np.int32)
        return cls(cells, lines, widths.cumsum(dtype=np.int32) - widths, widths)

    def __len__(self) -> int:
        return len(self.lines)

    def __iter__(self) -> Iterator[Row]:
        return map(self.row, range(len(self)))

    def row(self, row: int, width: int = 0) -> Row:
        """With empty cells added up to `width`."""
        first, own = int(self.firsts[row]), int(self.widths[row])
        cells = self.cells.take(slice(first, first + own)).texts()
        return Row(int(self.lines[row]), cells + [""] * (width - own))

    def take(self, rows: Indices | Mask | slice) -> "Grid":
        if isinstance(rows, np.ndarray) and rows.dtype == np.bool_ and rows.any():
            first, count = int(rows.argmax()), np.count_nonzero(rows)
            if rows[first : first + count].all():  # a slice needs no copy
                rows = slice(first, first + count)
        return Grid(self.cells, self.lines[rows], self.firsts[rows], self.widths[rows])

    def column(self, column: int) -> Cells:
        """A row that is too short has an empty cell."""
        has = self.widths > column
        if len(self) and has.all() and (np.diff(self.firsts) == self.widths[0]).all():
            ends = int(self.firsts[0]) + column, int(self.firsts[-1]) + column + 1
            return self.cells.take(slice(*ends, int(self.widths[0])))
        cells = self.cells.take(np.where(has, self.firsts + column, 0))
        return cells if has.all() else Cells(cells.data, cells.starts * has, cells.ends * has)

    def filled(self) -> Mask:
        """Which rows have a cell that is not empty."""
        found = self.column(0).filled()
        found[~found] = self.take(~found).count_filled() > 0
        return found

    def count_filled(self, start: int = 0) -> Spans:
        """How many of each row's cells, from that column on, are not empty."""
        counts, rows = np.zeros(len(self), np.int32), np.flatnonzero(self.widths > start)
        while len(rows) > _FEW_ROWS:
            counts[rows] += self.cells.take(self.firsts[rows] + start).filled()
            start += 1
            rows = rows[self.widths[rows] > start]
        for row in rows.tolist():
            rest = slice(self.firsts[row] + start, self.firsts[row] + self.widths[row])
            counts[row] += np.count_nonzero(self.cells.take(rest).filled())
        return counts
