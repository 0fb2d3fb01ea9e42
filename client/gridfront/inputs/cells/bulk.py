"""Splits a text as `text.split` does, but many lines at once.

A line is *plain* if its quotes and spaces leave no doubt where its cells are. Any other is handed
to the csv module.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gridfront.inputs.cells import text
from gridfront.inputs.cells.column import PADDING, Cells, Spans
from gridfront.inputs.cells.grid import Grid
from gridfront.inputs.cells.text import Row
from gridfront.sdk import Indices, Mask

Bytes = NDArray[np.uint8]

_CHUNK_BYTES, _LONGEST_LINE, _MOST_PADDING = 2**18, 50_000, 64
_END, _QUOTE, _SPACE = b'\n" '
_IS_SPACE = np.array([code < 128 and chr(code).isspace() for code in range(256)])
# How Unicode's other spaces begin in UTF-8: those of two bytes, and those of three.
_SHORT_SPACES, _LONG_SPACES = (0xC285, 0xC2A0), (0xE19A, 0xE280, 0xE281, 0xE380)


class _Chunk(NamedTuple):
    starts: Indices
    ends: Indices
    widths: Indices
    line_ends: Indices
    is_plain: Mask


def split(whole: str, decimal: str | None, first_line: int = 1) -> tuple[Grid, str]:
    """The rows and the separator, which is found from `first_line` on."""
    whole, separator = text.prepared(whole, decimal, first_line)
    if separator == '"' or not separator.isascii():
        return Grid.of(text.rows(whole, separator)), separator
    data = whole.encode("utf-8") + b"\n" + PADDING
    size = len(data) - len(PADDING)
    count = _count(data, "\n")
    most = count + (_count(data, separator) if separator else 0)
    starts, ends = np.empty(most, np.int32), np.empty(most, np.int32)
    widths, edges = np.empty(count, np.int32), np.zeros(count + 1, np.int32)
    is_plain = np.empty(count, np.bool_)
    begin = cell = line = 0
    while begin < size:
        end = data.index(b"\n", min(begin + _CHUNK_BYTES, size - 1)) + 1
        own = _split(np.frombuffer(data, np.uint8, end - begin, begin), separator)
        cells, lines = slice(cell, cell + len(own.starts)), slice(line, line + len(own.widths))
        starts[cells], ends[cells] = own.starts + begin, own.ends + begin
        widths[lines], is_plain[lines] = own.widths, own.is_plain
        edges[1:][lines] = own.line_ends + begin + 1
        begin, cell, line = end, cells.stop, lines.stop
    numbers = np.arange(1, count + 1, dtype=np.int32)
    firsts = widths.cumsum(dtype=np.int32) - widths
    grid = Grid(Cells(data, starts[:cell], ends[:cell]), numbers, firsts, widths)
    return grid if is_plain.all() else _mended(grid, edges, is_plain, separator), separator


def _count(data: bytes, character: str) -> int:
    whole = np.frombuffer(data, np.uint8)
    chunks = (whole[at : at + _CHUNK_BYTES] for at in range(0, len(data), _CHUNK_BYTES))
    return sum(int(np.count_nonzero(chunk == ord(character))) for chunk in chunks)


def _split(data: Bytes, separator: str) -> _Chunk:
    """`data` are whole lines."""
    is_end = data == _END
    is_edge = is_end | (data == ord(separator)) if separator else is_end
    line_ends, ends = np.flatnonzero(is_end), np.flatnonzero(is_edge)
    doubts = [line_ends[np.diff(line_ends, prepend=0) > _LONGEST_LINE]]
    quotes = np.flatnonzero(is_quote := data == _QUOTE)
    if separator == " ":
        doubts += [quotes, np.flatnonzero(_IS_SPACE[data] & ~is_edge)]
    elif len(quotes):
        ends, wrong = _outside_quotes(data, is_quote, is_edge, line_ends)
        doubts += [wrong if separator else quotes]
    starts = np.append(0, ends[:-1] + 1)
    if separator == " ":  # a run of spaces is one separator, and a blank line has one cell
        kept = (starts < ends) | (is_end[ends] & _is_blank(data, line_ends, ends))
        starts, ends = starts[kept], ends[kept]
    after = (
        np.searchsorted(ends, line_ends, "right")
        if separator == " "
        else np.flatnonzero(is_end[ends]) + 1
    )
    widths = np.diff(after, prepend=0)
    if len(quotes):
        spaced = (data[starts] == _SPACE) & (data.take(starts + 1, mode="clip") == _QUOTE)
        quoted = (data[starts] == _QUOTE) | spaced
        starts, ends = np.minimum(starts + quoted + spaced, ends), ends - quoted
        ends = np.maximum(starts, ends)
    doubts += _strip(data, starts, ends)
    is_plain = np.ones(len(line_ends), np.bool_)
    is_plain[np.searchsorted(line_ends, np.concatenate(doubts))] = False
    return _Chunk(starts, ends, widths, line_ends, is_plain)


def _is_blank(data: Bytes, line_ends: Indices, places: Indices) -> Mask:
    """Whether the line of each place has only spaces."""
    others = np.add.reduceat(data != _SPACE, np.append(0, line_ends[:-1] + 1), dtype=np.intp)
    return np.asarray(others[np.searchsorted(line_ends, places)] == 1)


def _outside_quotes(
    data: Bytes, is_quote: Mask, is_edge: Mask, line_ends: Indices
) -> tuple[Indices, Indices]:
    """Where cells end, and the quotes that neither wrap a cell nor are just text, as in ="12"."""
    marks = np.flatnonzero(is_quote | is_edge)
    ranks = np.flatnonzero(is_quote[marks])
    quotes, edges = marks[ranks], marks[is_edge[marks]]
    counts = np.diff(np.searchsorted(quotes, line_ends), prepend=0)
    unpaired = np.repeat(counts % 2 == 1, counts)
    opens, closes = quotes[~unpaired].reshape(-1, 2).T
    # How many edges come before each.
    first, after = (ranks - np.arange(len(ranks)))[~unpaired].reshape(-1, 2).T
    # Before a chunk's first byte comes, by index -1, its last, which ends a line.
    before = data[opens - 1]
    begins = is_edge[opens - 1] | ((before == _SPACE) & is_edge[opens - 2])
    is_text = ~begins & (before != _SPACE) & (before != _QUOTE) & (first == after)
    wrong = opens[~((begins & is_edge[closes + 1]) | is_text)]
    if (first == after).all():
        return edges, np.append(wrong, quotes[unpaired])
    depth = np.bincount(first, minlength=len(edges)) - np.bincount(after, minlength=len(edges))
    return edges[depth.cumsum() == 0], np.append(wrong, quotes[unpaired])


def _strip(data: Bytes, starts: Indices, ends: Indices) -> list[Indices]:
    """Moves the cells' bounds past spaces. It gives the places at which some may be left."""
    left = []
    for bounds, inside, step in ((starts, 0, 1), (ends, -1, -1)):
        padded = np.flatnonzero(data.take(bounds + inside, mode="wrap") <= _SPACE)
        padded = padded[_IS_SPACE[data[bounds[padded] + inside]] & (starts[padded] < ends[padded])]
        for _ in range(_MOST_PADDING):
            if not len(padded):
                break
            bounds[padded] += step
            more = _IS_SPACE[data[bounds[padded] + inside]] & (starts[padded] < ends[padded])
            padded = padded[more]
        left.append(starts[padded])
    if data.max() >= 128:
        pairs = data.astype(np.uint16) << 8 | np.roll(data, -1)
        wide = np.isin(pairs[starts], _SHORT_SPACES + _LONG_SPACES)
        wide |= np.isin(pairs.take(ends - 2, mode="wrap"), _SHORT_SPACES)
        wide |= np.isin(pairs.take(ends - 3, mode="wrap"), _LONG_SPACES)
        left.append(starts[wide])
    return left


def _mended(grid: Grid, edges: Spans, is_plain: Mask, separator: str) -> Grid:
    """With the lines that are not plain split with care. A quoted cell may take in further ones."""
    data, rows, line = grid.cells.data, [], 0

    def onward() -> Iterator[str]:
        nonlocal line
        while line < len(grid):
            line += 1
            yield data[edges[line - 1] : edges[line] - 1].decode("utf-8")

    reader, kept = text.cells_of(onward(), separator, lambda: line), is_plain.copy()
    for first in np.flatnonzero(~is_plain).tolist():
        if first >= line:
            line = first
            cells = next(reader)
            rows.append(Row(line, cells))
            kept[first:line] = False
    plain, own = grid.take(kept), Grid.of(rows)
    spans = (
        np.append(grid.cells.starts, own.cells.starts + len(data)),
        np.append(grid.cells.ends, own.cells.ends + len(data)),
    )
    both = Grid(
        Cells(data + own.cells.data, *spans),
        np.append(plain.lines, own.lines),
        np.append(plain.firsts, own.firsts + len(grid.cells)),
        np.append(plain.widths, own.widths),
    )
    return both.take(np.argsort(both.lines, kind="stable"))
