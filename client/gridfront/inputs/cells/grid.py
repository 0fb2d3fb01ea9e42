"""A file's rows, to be read by row or by column."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from gridfront.inputs.cells.column import Cells, Spans
from gridfront.inputs.cells.text import Row
from gridfront.sdk import Indices, Mask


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
        return Grid(self.cells, self.lines[rows], self.firsts[rows], self.widths[rows])

    def column(self, column: int) -> Cells:
        """A row that is too short has an empty cell."""
        has = self.widths > column
        cells = self.cells.take(np.where(has, self.firsts + column, 0))
        return cells if has.all() else Cells(cells.data, cells.starts * has, cells.ends * has)

    def count_filled(self, start: int = 0) -> Spans:
        """How many of each row's cells, from that column on, are not empty."""
        before = np.zeros(len(self.cells) + 1, np.int32)
        np.cumsum(self.cells.filled(), out=before[1:])
        begins = self.firsts + np.minimum(self.widths, start)
        return np.asarray(before[self.firsts + self.widths] - before[begins])
