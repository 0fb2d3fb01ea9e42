"""Finds the table in a file's rows: its header, its data and what each column holds."""

import re
from collections import Counter
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

from gridfront.inputs.cells import dates, numbers, units
from gridfront.inputs.cells.text import Row, problem
from gridfront.sdk.errors import show
from gridfront.sdk.time_axis import whole_year_step

Kind = Literal["number", "date", "clock", "text", "missing"]

_SAMPLED_ROWS = 200
_TOTAL = re.compile(r"(total|sum|summe|gesamt|average|mean|mittel(wert)?)\b", re.IGNORECASE)


@dataclass(frozen=True)
class Layout:
    """Every row has a cell for each name. Without a header, the names are 1, 2, and so on."""

    names: list[str]
    kinds: list[Kind]
    rows: list[Row]
    has_header: bool
    notices: list[str]
    first_line: int

    def cells(self, column: int) -> list[str]:
        return [row.cells[column] for row in self.rows]

    def columns(self, kind: Kind) -> list[int]:
        return [column for column, own in enumerate(self.kinds) if own == kind]

    def is_named(self, column: int) -> bool:
        return self.has_header and self.names[column] != str(column + 1)

    def holds(self, row: Row) -> bool:
        """Whether a row of the file is the table's, its header included."""
        return self.first_line <= row.line <= self.rows[-1].line

    def counts_rows(self, column: int) -> bool:
        """Whether a column only numbers the rows, beside others."""
        several = len(self.rows) > 1 and len(self.columns("number")) > 1
        return several and _counts(self.cells(column))

    def check_blank_lines(self) -> None:
        """With no times to tell, a blank line may be a missing value, and shift all after it."""
        lines = [row.line for row in self.rows]
        spacing = [after - line for line, after in pairwise(lines)]
        year_without = whole_year_step(len(lines)) and not whole_year_step(sum(spacing) + 1)
        if len(set(spacing)) > 1 and not year_without and not self.counts_rows(0):
            line = next(line for line, step in zip(lines, spacing, strict=False) if step > 1) + 1
            raise problem(f"has no value in line {line:,}; give it one, or delete the line")


def find(rows: list[Row]) -> Layout:
    """The data run from the first to the last row that looks like most rows."""
    filled = [row for row in rows if any(row.cells) and not _is_comment(row.cells[0])]
    kinds = _kinds(filled)
    if "number" not in kinds:
        raise problem("has no column of numbers" if filled else "is empty")
    padded = [Row(row.line, row.cells + [""] * (len(kinds) - len(row.cells))) for row in filled]
    padded = _one_table(padded, kinds)
    first = next((i for i, row in enumerate(padded) if _is_data(row, kinds)), None)
    if first is None:
        raise problem("has no row that is complete")
    last = next(i for i in reversed(range(len(padded))) if _is_data(padded[i], kinds))
    # Where the first column numbers the rows, a row without a number is a header or a total.
    numbered = [i for i in range(first, last + 1) if padded[i].cells[0]]
    if len(kinds) > 1 and _counts([padded[i].cells[0] for i in numbered]):
        first, last = numbered[0], numbered[-1]
    data, above = padded[first : last + 1], padded[:first]
    if not above:  # a header may be written as a comment
        above = [
            Row(row.line, [row.cells[0].lstrip("# "), *row.cells[1:]])
            for row in rows
            if row.line < data[0].line and any(row.cells) and len(row.cells) == len(kinds)
        ]
    _check_notes(above, kinds)
    _check_widths(data, len(kinds), above)

    notices = []
    if below := padded[last + 1 :]:
        _check_notes(below, kinds)
        notices.append(f"ends at line {data[-1].line:,}; the {len(below):,} below were left out")
    names = _names(above, kinds)
    labels = [
        name or f"{'column ' * (str(number) in names)}{number}"
        for number, name in enumerate(names or [""] * len(kinds), 1)
    ]
    return Layout(labels, kinds, data, bool(names), notices, (above[-1:] or data)[0].line)


def kind_of(cell: str) -> Kind:
    if numbers.is_missing(cell):
        return "missing"
    if numbers.is_number(cell):
        return "number"
    return "date" if dates.stamp(cell) else "clock" if dates.is_clock(cell) else "text"


def _kinds(rows: list[Row]) -> list[Kind]:
    """What most rows with a number in them hold in each column."""
    sample = [list(map(kind_of, row.cells)) for row in rows[:: len(rows) // _SAMPLED_ROWS + 1]]
    sample = [kinds for kinds in sample if "number" in kinds]
    width = Counter(map(len, reversed(sample))).most_common(1)[0][0] if sample else 0
    found: list[Kind] = []
    for column in range(width):
        seen = Counter(kinds[column] for kinds in reversed(sample) if len(kinds) > column)
        del seen["missing"]
        found.append(seen.most_common(1)[0][0] if seen else "missing")
    return found


def _one_table(rows: list[Row], kinds: list[Kind]) -> list[Row]:
    """Dates are carried down merged cells. A repeated header is dropped, and another ends it."""
    if "date" not in kinds:
        return rows
    dated, clock = kinds.index("date"), kinds.index("clock") if "clock" in kinds else None
    first = next((i for i, row in enumerate(rows) if dates.stamp(row.cells[dated])), 0)
    kept, header = rows[: first + 1], rows[first - 1].cells if first else None
    for row in rows[first + 1 :]:
        if header and header[dated] and row.cells[dated] == header[dated]:
            if row.cells == header:
                continue
            break
        if not row.cells[dated] and clock is not None and dates.is_clock(row.cells[clock]):
            row.cells[dated] = kept[-1].cells[dated]
        kept.append(row)
    return kept


def _check_notes(rows: list[Row], kinds: list[Kind]) -> None:
    """Many rows that have times and numbers are data whose dates could not be read."""
    column = kinds.index("number")
    alike = [row for row in rows if numbers.is_number((row.cells + [""] * column)[column])]
    alike = [row for row in alike if any(re.search(r"\d:\d\d", cell) for cell in row.cells)]
    if len(alike) > 3 and "date" in kinds:
        cell = alike[0].cells[kinds.index("date")]
        raise problem(f"has {show(cell)} in line {alike[0].line:,}; expected a date")


def _is_comment(cell: str) -> bool:
    return cell.startswith("#") and not numbers.is_missing(cell)


def _is_data(row: Row, kinds: list[Kind]) -> bool:
    pairs = list(zip(kinds, map(kind_of, row.cells), strict=False))
    if "date" in kinds:
        return ("date", "date") in pairs
    if _TOTAL.match(row.cells[0]):
        return False
    found = [own for expected, own in pairs if expected in ("number", "clock")]
    units_row = len(kinds) > 1 and "number" not in found
    return found[0] == "number" or not ("text" in found or units_row)


def _counts(cells: list[str]) -> bool:
    first = int(cells[0]) if cells and cells[0] in ("0", "1") else None
    return first is not None and all(cell == str(n) for n, cell in enumerate(cells, first))


def _check_widths(data: list[Row], width: int, above: list[Row]) -> None:
    """A row with a cell too many has its values under the wrong names."""
    named = max([width, *(len(row.cells) for row in above[-1:])])
    for row in data:
        if any(row.cells[named:]):
            count = f"has {len(row.cells)} cells in line {row.line:,}"
            raise problem(f"{count}; expected {width}, as in most lines")


def _names(above: list[Row], kinds: list[Kind]) -> list[str]:
    """The last line above the data, or the last two if that one holds units."""
    if not above:
        return []
    names = above[-1].cells
    if len(above) > 1 and _holds_units(above[-1], above[-2], kinds):
        pairs = zip(above[-2].cells, names, strict=False)
        names = [n if numbers.is_missing(u) else f"{n} ({u.strip('()[]')})" for n, u in pairs]
    names = [" ".join(name.split()) for name in names[: len(kinds)]]
    return names + [""] * (len(kinds) - len(names))


def _holds_units(row: Row, before: Row, kinds: list[Kind]) -> bool:
    numeric = [column for column, kind in enumerate(kinds) if kind == "number"]
    named = all(column < len(before.cells) and before.cells[column] for column in numeric)
    cells = [row.cells[column].strip("()[]") for column in numeric]
    dated = [c for c, kind in enumerate(kinds) if kind == "date" and c < len(before.cells)]
    unheaded = any(before.cells[c] and not row.cells[c] for c in dated)
    return named and (
        unheaded or any(map(units.find, cells)) or all(map(numbers.is_missing, cells))
    )
