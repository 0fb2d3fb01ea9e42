"""A table that was found in a file: its names, and its cells by column."""

import functools
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from gridfront.inputs.cells import directions, kinds, units
from gridfront.inputs.cells.column import Cells, Spans
from gridfront.inputs.cells.kinds import Kind
from gridfront.inputs.cells.text import problem
from gridfront.sdk import Indices, Mask
from gridfront.sdk.time_axis import whole_year_step


@dataclass(frozen=True)
class Field:
    name: str
    """Without a header, the names are 1, 2, and so on."""
    kind: Kind
    cells: Callable[[], Cells]
    aliases: tuple[str, ...] = ()
    method: str = ""
    """What further lines of the header say of it."""


@dataclass(frozen=True, eq=False)
class Table:
    fields: list[Field]
    lines: Spans
    """Each row's line in the file."""
    has_header: bool
    first_line: int
    """That of its header, if it has one."""
    notices: tuple[str, ...] = ()
    joined_at: int | None = None
    """The first line at which a header or a title comes between its rows."""

    def __len__(self) -> int:
        return len(self.lines)

    @functools.cached_property
    def names(self) -> list[str]:
        return [field.name for field in self.fields]

    @functools.cached_property
    def kinds(self) -> list[Kind]:
        return [field.kind for field in self.fields]

    def cells(self, column: int) -> Cells:
        return self.fields[column].cells()

    def columns(self, *kinds: Kind) -> list[int]:
        return [column for column, own in enumerate(self.kinds) if own in kinds]

    def place(self, row: int) -> str:
        return f"line {self.lines[row]:,}"

    def take(self, rows: Indices | Mask) -> "Table":
        fields = [replace(field, cells=taking(field.cells, rows)) for field in self.fields]
        return replace(self, fields=fields, lines=self.lines[rows])

    def is_named(self, column: int) -> bool:
        return self.has_header and self.names[column] != str(column + 1)

    def is_measured(self, column: int) -> bool:
        """Whether its name shows that it holds measurements, however regular they look."""
        name = self.names[column]
        return bool(units.split_header(name)[1] or (column and directions.is_tariff(name)))

    def counts_rows(self, column: int) -> bool:
        """Whether a column only numbers the rows, beside others."""
        several = len(self) > 1 and len(self.columns("number", "amount")) > 1
        return several and not self.is_measured(column) and kinds.counts(self.cells(column))

    def is_label(self, column: int) -> bool:
        """Whether a column of numbers only counts the rows or names them, as a meter's does."""
        cells = self.cells(column)
        is_long = len(self) > 2 and len(cells[0]) > 4 and cells[0].isdigit()
        if is_long and cells[0] == cells[-1] and not self.is_measured(column):
            return not cells.codes.any()
        return self.counts_rows(column)

    def check_unbroken(self) -> None:
        """With no dates to tell, a second header may begin another series."""
        if self.joined_at is not None:
            raise problem(
                f"begins anew in line {self.joined_at:,}, and has no dates that would join the "
                "parts; keep one part, or give each row its date"
            )

    def check_blank_lines(self) -> None:
        """With no times to tell, a blank line may be a missing value, and shift all after it."""
        spacing = np.diff(self.lines)
        year_without = whole_year_step(len(self)) and not whole_year_step(int(spacing.sum()) + 1)
        if (spacing != spacing[:1]).any() and not year_without and not self.counts_rows(0):
            line = self.lines[(spacing > 1).argmax()] + 1
            raise problem(f"has no value in line {line:,}; give it one, or delete the line")


def taking(cells: Callable[[], Cells], rows: Indices | Mask) -> Callable[[], Cells]:
    return functools.cache(lambda: cells().take(rows))


def holding(cells: Cells) -> Callable[[], Cells]:
    return lambda: cells
