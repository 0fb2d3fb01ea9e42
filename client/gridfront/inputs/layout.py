"""Finds the table in a file's rows: its header, its data and what each column holds."""

import re
from collections import Counter
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

from gridfront.inputs import dates, numbers, units
from gridfront.inputs.text import Row, problem
from gridfront.sdk.time_axis import whole_year_step

Kind = Literal["number", "date", "clock", "text", "missing"]

_SAMPLED_ROWS = 200
_TIME_NAME = re.compile("time|date|datum|zeit|epoch|unix|^t$", re.IGNORECASE)


@dataclass(frozen=True)
class Layout:
    """Every row has a cell for each name. Without a header, the names are 1, 2, and so on."""

    names: list[str]
    kinds: list[Kind]
    rows: list[Row]
    has_header: bool
    notices: list[str]

    def cells(self, column: int) -> list[str]:
        return [row.cells[column] for row in self.rows]

    def columns(self, kind: Kind) -> list[int]:
        return [column for column, own in enumerate(self.kinds) if own == kind]

    def counts_rows(self, column: int) -> bool:
        """Whether a column only numbers the rows, beside others."""
        several = len(self.rows) > 1 and len(self.columns("number")) > 1
        return several and _counts(self.cells(column))


def find(rows: list[Row]) -> Layout:
    """The data run from the first to the last row that looks like most rows."""
    filled = [row for row in rows if any(row.cells) and not row.cells[0].startswith("#")]
    kinds = _kinds(filled)
    if "number" not in kinds:
        raise problem("has no column of numbers" if filled else "is empty")
    padded = [Row(row.line, row.cells + [""] * (len(kinds) - len(row.cells))) for row in filled]
    first = next((i for i, row in enumerate(padded) if _is_data(row, kinds)), None)
    if first is None:
        raise problem("has no row that is complete")
    last = next(i for i in reversed(range(len(padded))) if _is_data(padded[i], kinds))
    # pandas heads its index with an empty cell, and the other names may be numbers.
    if not padded[first].cells[0] and _counts([r.cells[0] for r in padded[first + 1 : last + 1]]):
        first += 1
    data, above = padded[first : last + 1], padded[:first]
    if not above:  # a header may be written as a comment
        above = [
            Row(row.line, [row.cells[0].lstrip("# "), *row.cells[1:]])
            for row in rows
            if row.line < data[0].line and any(row.cells) and len(row.cells) == len(kinds)
        ]
    _check_widths(data, len(kinds), above)
    if len(kinds) == 1:
        _check_blank_lines(data)

    notices = []
    if below := padded[last + 1 :]:
        notices.append(f"ends at line {data[-1].line:,}; the {len(below):,} below were left out")
    names = _names(above, kinds)
    numbered = [name or str(column + 1) for column, name in enumerate(names or [""] * len(kinds))]
    if "date" not in kinds:
        _spell_out_counted_time(names, kinds, data)
    return Layout(numbered, kinds, data, bool(names), notices)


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


def _is_data(row: Row, kinds: list[Kind]) -> bool:
    pairs = list(zip(kinds, map(kind_of, row.cells), strict=False))
    if "date" in kinds:
        return ("date", "date") in pairs
    found = [own for expected, own in pairs if expected in ("number", "clock")]
    return "text" not in found and ("number" in found or len(kinds) == 1)


def _spell_out_counted_time(names: list[str], kinds: list[Kind], data: list[Row]) -> None:
    """A column that is headed as time and holds Unix or spreadsheet time becomes one of dates."""
    for column, name in enumerate(names):
        if kinds[column] == "number" and _TIME_NAME.search(name):
            stamps = [dates.from_count(row.cells[column]) for row in data]
            if all(stamps):
                kinds[column] = "date"
                for row, stamp in zip(data, stamps, strict=True):
                    row.cells[column] = stamp
                return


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


def _check_blank_lines(data: list[Row]) -> None:
    """In a single column, a blank line may be a missing value, which would shift all after it."""
    spacing = [after.line - row.line for row, after in pairwise(data)]
    if len(set(spacing)) > 1 and not whole_year_step(len(data)):
        line = next(row.line for row, step in zip(data, spacing, strict=False) if step > 1) + 1
        raise problem(f"has no value in line {line:,}; give it one, or delete the line")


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
    return named and (any(map(units.find, cells)) or all(map(numbers.is_missing, cells)))
