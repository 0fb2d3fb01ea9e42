"""Finds the runs of data among a file's rows, and which of them make one table.

A block is a run of data under its titles and header. Blocks under equal headers are one table, as
in a report with a block for each day, or in two exports pasted together.
"""

import re
from dataclasses import dataclass, field
from itertools import pairwise
from unicodedata import normalize

import numpy as np

from gridfront.inputs.cells import dates, headers, numbers
from gridfront.inputs.cells.grid import Grid
from gridfront.inputs.cells.kinds import NUMERIC, TOTAL, Kind, kind_of
from gridfront.inputs.cells.text import Row, problem
from gridfront.sdk import Indices, Mask

# More rows than these between two runs of data are no titles.
_MOST_BETWEEN = 200
_WORDS = {"text", "missing"}


@dataclass
class Block:
    above: list[Row]
    """Its titles and its header, in their order."""
    start: int
    end: int


@dataclass
class Part:
    """The blocks of one table."""

    blocks: list[Block] = field(default_factory=list)

    def __len__(self) -> int:
        return sum(block.end - block.start for block in self.blocks)

    def rows(self) -> Indices | slice:
        if len(self.blocks) == 1:
            return slice(self.blocks[0].start, self.blocks[0].end)
        return np.concatenate([np.arange(block.start, block.end) for block in self.blocks])


def find(rows: Grid, kinds: list[Kind], header: Row | None = None) -> list[Part]:
    """The tables, in the order in which they begin. A `header` comes before the rows."""
    is_timed = "date" in kinds or "clock" in kinds
    is_data = _timed_data(rows, kinds) if is_timed else _untimed_data(rows, kinds)
    edges = np.flatnonzero(np.diff(is_data, prepend=False, append=False)).tolist()
    if not edges:
        raise problem("has no row that is complete")
    first = Block(list(rows.take(slice(max(edges[0] - _MOST_BETWEEN, 0), edges[0]))), *edges[:2])
    while is_timed and first.above and _has_wrong_time(first.above[-1], kinds):
        first.above.pop()
        first.start -= 1
    first.above[:0] = [header] if header else []
    part = Part([first])
    parts, seen = {_key(first.above, kinds): part}, {_words(row) for row in first.above[-1:]}
    for (_, before), (start, end) in pairwise(zip(edges[::2], edges[1::2], strict=True)):
        between = list(rows.take(slice(max(before, start - _MOST_BETWEEN), start)))
        last = between[-1]
        is_header = _words(last) in seen or headers.heads(last, kinds) or _is_units(last, between)
        flawed = [row for row in between if _is_flawed(row, kinds, is_header, seen)]
        if start - before > _MOST_BETWEEN or (flawed and not is_header):
            part.blocks[-1].end = end  # to be refused by whatever reads the cell
            continue
        if flawed:
            part.blocks[-1].end = before + between.index(flawed[-1]) + 1
        if is_header:
            seen.add(_words(last))
            part = parts.setdefault(_key(between, kinds), Part())
        part.blocks.append(Block(between, start, end))
    return list(parts.values())


def _words(row: Row) -> tuple[str, ...]:
    return tuple(cell.casefold() for cell in row.cells if cell)


def _key(above: list[Row], kinds: list[Kind]) -> tuple[str, ...]:
    names = headers.read(above[-headers.MOST_LINES :], kinds).names
    beyond = above[-1].cells[len(kinds) :] if above else []
    named = (*names, *filter(None, beyond))
    return tuple("" if dates.stamp(name) else normalize("NFKC", name).casefold() for name in named)


def _is_units(row: Row, between: list[Row]) -> bool:
    """Whether it is a line such as ",kW" under a line of names."""
    return len(between) > 1 and not row.cells[0] and set(map(kind_of, row.cells)) <= _WORDS


def _is_flawed(row: Row, kinds: list[Kind], is_titled: bool, seen: set[tuple[str, ...]]) -> bool:
    """Whether a row between runs of data is data too, with a time that cannot be read."""
    pairs = list(zip(kinds, row.cells, strict=False))
    if _words(row) in seen or any(TOTAL.match(cell) for cell in row.cells):
        return False
    if not any(kind in NUMERIC and kind_of(cell) in NUMERIC for kind, cell in pairs):
        return False
    return not is_titled or any(k in ("date", "clock") and c[:1].isdigit() for k, c in pairs)


def _has_wrong_time(row: Row, kinds: list[Kind]) -> bool:
    """Whether the row above the data is no header, but a first row that cannot be read."""
    timed = (cell for kind, cell in zip(kinds, row.cells, strict=False) if kind == "date")
    return _is_flawed(row, kinds, False, set()) and any(re.search(r"\d:\d\d", c) for c in timed)


def _timed_data(rows: Grid, kinds: list[Kind]) -> Mask:
    """The rows that have the form of a date, or of a time of day, where most rows have."""
    clock = rows.column(kinds.index("clock")) if "clock" in kinds else None
    has_clock = None if clock is None else clock.where_shape(dates.looks_timed)
    if "date" not in kinds:
        assert has_clock is not None
        return has_clock
    dated = kinds.index("date")
    days = rows.column(dated)
    found = days.where_shape(dates.looks_dated)
    if dated:  # not "Printed on,2025-07-01"
        found &= rows.widths > next(c for c, kind in enumerate(kinds) if kind in NUMERIC)
    is_bare = days.where_shape(lambda cell: not re.search(r"\d[:h]\d|[ T]\d\d?\.\d\d$", cell))
    is_title = found & is_bare
    if clock is None or has_clock is None:
        if is_title.any() and is_title.sum() < found.sum() / 2:
            found &= ~(is_title & (rows.count_filled() == 1))
        return found
    if (unclocked := np.flatnonzero(found & ~has_clock)).size:
        is_total = clock.take(unclocked).each(lambda cell: bool(TOTAL.match(cell)), np.bool_)
        found[unclocked[is_total | (rows.take(unclocked).count_filled() == 1)]] = False
    # Under a date in a merged cell, or on a line of its own.
    return found | (has_clock & ~days.filled() & (np.cumsum(found | is_title) > 0))


def _untimed_data(rows: Grid, kinds: list[Kind]) -> Mask:
    """From the first to the last row that looks like most, but for headers and their titles."""

    def fits(row: int) -> bool:
        return _fits(rows.row(row, len(kinds)), kinds)

    found = np.zeros(len(rows), np.bool_)
    first = next(filter(fits, range(len(rows))), None)
    if first is None:
        return found
    last = next(filter(fits, reversed(range(len(rows)))))
    found[first : last + 1] = True
    numeric = [column for column, kind in enumerate(kinds) if kind in NUMERIC]
    leading = rows.column(numeric[0])
    is_odd = leading.where_shape(lambda cell: kind_of(cell) == "text")
    if len(numeric) > 1 and (is_empty := ~leading.filled()).any():
        ending = rows.take(is_empty).column(numeric[-1])
        is_odd[is_empty] = ending.where_shape(lambda cell: kind_of(cell) == "text")
    worded = found & is_odd
    for row in np.flatnonzero(worded)[:100_000].tolist() if len(kinds) > 1 else ():
        if headers.heads(rows.row(row), kinds):
            while row > first and found[row] and not fits(row):
                found[row], row = False, row - 1
    return found


def _fits(row: Row, kinds: list[Kind]) -> bool:
    if TOTAL.match(row.cells[0]):
        return False
    pairs = [(kind, cell) for kind, cell in zip(kinds, row.cells, strict=False) if kind in NUMERIC]
    fitting = [numbers.is_number(cell) or kind_of(cell) == kind for kind, cell in pairs]
    worded = any(kind_of(cell) in ("text", "amount") for _, cell in pairs)
    is_units = len(kinds) > 1 and not any(fitting)
    return fitting[0] or not (worded or is_units)
