"""Finds the tables in a file's rows: their headers, their data and what each column holds."""

import functools
import re
from dataclasses import replace
from itertools import islice, pairwise

import numpy as np

from gridfront.inputs.cells import blocks, dates, directions, headers, kinds, numbers, titles, units
from gridfront.inputs.cells.blocks import Part
from gridfront.inputs.cells.column import Cells
from gridfront.inputs.cells.grid import Grid
from gridfront.inputs.cells.kinds import NUMERIC, Kind
from gridfront.inputs.cells.table import Field, Table, holding
from gridfront.inputs.cells.text import Row, problem
from gridfront.sdk import Fault, InputError, Mask
from gridfront.sdk.errors import show

# A table with no more than this share of the longest one's rows is a summary or a note.
_MINOR, _MOST_TABLES = 1 / 5, 50
_WAY = "If its table begins elsewhere, set header_line"


def find(rows: Grid, header_line: int | None = None) -> list[Table]:
    """The longest table, then any that are nearly as long. With `header_line`, just that one."""
    is_filled = rows.filled()
    is_kept = is_filled & ~_comments(rows)
    if header_line is not None:
        _check_header_line(rows, is_filled, header_line)
        is_kept = (is_kept & (rows.lines > header_line)) | (rows.lines == header_line)
    filled = rows if is_kept.all() else rows.take(is_kept)
    usual = _kinds_below(filled) if header_line else kinds.of_columns(filled)
    if not set(usual) & set(NUMERIC):
        raise problem("has no column of numbers" if len(filled) else "is empty")
    if header_line:  # whatever its names look like, they are no data
        parts = blocks.find(filled.take(slice(1, None)), usual, filled.row(0))[:1]
        filled = filled.take(slice(1, None))
    else:
        parts = _major(blocks.find(filled, usual), filled)
    is_used = np.zeros(len(filled), np.bool_)
    for part in parts:
        is_used[part.rows()] = True
    notices = _left_out(filled, is_used, usual, is_sure=header_line is not None)
    tables = [_table(part, filled, rows, header_line) for part in parts]
    return [replace(table, notices=notices) for table in tables]


def _comments(rows: Grid) -> Mask:
    first = rows.column(0)
    found: Mask = first.filled() & (first.block(1)[:, 0] == ord("#"))
    found[found] = ~first.take(found).each(numbers.is_missing, np.bool_)
    return found


def _check_header_line(rows: Grid, is_filled: Mask, line: int) -> None:
    own = rows.take(is_filled & (rows.lines == line))
    last = int(rows.lines[is_filled].max(initial=0))
    if line >= last:
        flaw = f"and the file ends at line {last:,}"
    elif not len(own):
        flaw = "which is empty"
    elif {"date", "number"} <= set(map(kinds.kind_of, own.row(0).cells)):
        flaw = f"which holds data, {show(next(filter(None, own.row(0).cells)))}"
    else:
        return
    expected = "expected the line that names the columns, counted from 1"
    raise InputError(Fault("header_line", f"is {line:,}, {flaw}; {expected}"))


def _kinds_below(rows: Grid) -> list[Kind]:
    """Of the rows under the first, up to the next header."""
    body, has_begun = rows.take(slice(1, None)), False
    for at, row in enumerate(islice(body, 1000)):
        if has_begun and headers.heads(row, []):
            return kinds.of_columns(body.take(slice(at)))
        has_begun |= any(kinds.kind_of(cell) in NUMERIC for cell in row.cells)
    return kinds.of_columns(body.take(slice(1000)))


def _major(parts: list[Part], rows: Grid) -> list[Part]:
    """Lines of keys and values, and a table of the site, are no tables of their own."""
    if len(parts) == 1:
        return parts
    longest = max(parts, key=len)
    found = [part for part in parts if _is_rival(part, longest, rows)]
    if len(found) > _MOST_TABLES:
        raise problem(f"has {len(found):,} tables with different headers. {_WAY}")
    headed = [part for part in found if part.blocks[0].above or part is longest]
    return sorted(headed, key=len, reverse=True) or parts[-1:]


def _is_rival(part: Part, longest: Part, rows: Grid) -> bool:
    own, above = rows.take(part.rows()), part.blocks[0].above
    found = set(kinds.of_columns(own))
    if len(part) < 2 or not found & set(NUMERIC):
        return False
    if len(part) > len(longest) * _MINOR or _is_series(own):
        return True
    if not found & {"date", "clock"}:  # what looked like a header may be a mistake in the data
        return bool(above) and own.widths[0] == rows.widths[longest.blocks[0].start]
    ways = [
        {directions.of(cell) for row in one.blocks[0].above[-1:] for cell in row.cells}
        for one in (part, longest)
    ]
    return "import" in ways[0] - ways[1] and "export" in ways[1]


def _is_series(rows: Grid) -> bool:
    """Whether two rows in turn have numbers, and times as near to each other as a meter's."""
    moments = []
    for row in islice(rows, 400):
        stamps = filter(None, map(dates.stamp, row.cells))
        own = next((stamp for stamp in stamps if stamp.clock), None)
        if own and own.clock and any(map(numbers.is_number, row.cells)):
            moments.append((row.line, own.day_first, own.clock.seconds))
    return any(
        (line + 1, day) == after[:2] and 0 < abs(after[2] - seconds) <= 3600
        for (line, day, seconds), after in pairwise(moments)
    )


def _left_out(rows: Grid, is_used: Mask, usual: list[Kind], is_sure: bool) -> tuple[str, ...]:
    """Many rows that have times and numbers are data whose dates could not be read."""
    if "date" in usual and not is_sure:
        dated, column = usual.index("date"), next(c for c, k in enumerate(usual) if k in NUMERIC)
        others = rows.take(~is_used)
        is_alike = others.column(column).where_shape(numbers.is_number)
        others = others.take(is_alike & ~others.column(dated).where_shape(dates.looks_dated))
        timed = (row for row in others if any(re.search(r"\d:\d\d", cell) for cell in row.cells))
        if len(alike := list(islice(timed, 4))) > 3:
            cell = show("".join(alike[0].cells[dated:][:1]))
            raise problem(f"has {cell} in line {alike[0].line:,}; expected a date. {_WAY}")
        if _is_series(rows.take(~is_used)):
            raise problem(
                f"has another table besides the one from line {rows.lines[is_used][0]:,}. {_WAY}"
            )
    last = len(rows) - 1 - int(is_used[::-1].argmax())
    if not (below := len(rows) - 1 - last):
        return ()
    return (f"ends at line {rows.lines[last]:,}; the {below:,} below were left out",)


def _table(part: Part, filled: Grid, rows: Grid, header_line: int | None) -> Table:
    data, above = filled.take(part.rows()), part.blocks[0].above
    own = kinds.of_columns(data)
    if not set(own) & set(NUMERIC):
        raise problem("has no column of numbers")
    # Where the first column numbers the rows, a row without a number is a header or a total.
    if len(own) > 1 and own[0] == "number" and len(part.blocks) == 1:
        numbered = np.flatnonzero(data.column(0).filled())
        if kinds.counts(data.column(0).take(numbered)):
            above = [*above, *data.take(slice(numbered[0]))]
            data = data.take(slice(numbered[0], numbered[-1] + 1))
    if not above:  # a header may be written as a comment
        comments = rows.take((rows.lines < data.lines[0]) & (rows.widths == len(own)))
        above = [row for row in comments.take(slice(-200, None)) if any(row.cells)]
    above = [_uncommented(row) if header_line or not part.blocks[0].above else row for row in above]
    _check_widths(data, own, above)
    header = headers.read(above[-headers.MOST_LINES :], own, header_line)

    fields = []
    for column, kind in enumerate(own):
        cells = functools.cache(functools.partial(data.column, column))
        name = header.names[column] if header.names else ""
        name = name or f"{'column ' * (str(column + 1) in header.names)}{column + 1}"
        kind = kinds.of_sparse(data.column(column)) if kind == "missing" else kind
        fields.append(Field(name, kind, cells, header.aliases[column], header.methods[column]))
    if "date" in own and "clock" in own:
        dated = own.index("date")
        fields[dated] = replace(fields[dated], cells=holding(_carried_down(fields[dated].cells())))
    first_line = (above[-1].line if above else None) or int(data.lines[0])
    table = Table(fields, data.lines, bool(header.names), first_line)
    heading = [row for row in above if row.line >= (header.line or 0)]
    return table if len(part.blocks) == 1 else _with_titles(table, part, heading)


def _uncommented(row: Row) -> Row:
    return Row(row.line, [row.cells[0].lstrip("# "), *row.cells[1:]])


def _carried_down(cells: Cells) -> Cells:
    """A date in a merged cell holds for the rows below."""
    if (filled := cells.filled()).all():
        return cells
    return cells.take(np.maximum.accumulate(np.where(filled, np.arange(len(cells)), 0)))


def _with_titles(table: Table, part: Part, header: list[Row]) -> Table:
    """What the blocks' titles say becomes columns."""
    own, fields = titles.of_blocks(part.blocks, header), list(table.fields)
    if not any(units.split_header(name)[1] for name in table.names):
        titles.check_units(own)
    if "date" not in table.kinds and (days := titles.days(part.blocks, own)) is not None:
        fields.append(Field("date", "date", holding(days)))
    if (labels := titles.labels(part.blocks, own)) is not None:
        fields.append(Field(titles.NAME, "text", holding(labels)))
    return replace(table, fields=fields, joined_at=part.blocks[1].above[0].line)


def _check_widths(data: Grid, own: list[Kind], above: list[Row]) -> None:
    """A row with a cell too many has its values under the wrong names.

    Further words do no harm after a last column of words, where a note had a separator in it.
    """
    named = max([len(own), *(len(row.cells) for row in above[-1:])])
    if not (longer := data.take(data.widths > named)):
        return
    for row in longer.take(longer.count_filled(named) > 0):
        last = max(column for column, kind in enumerate(own) if kind not in ("text", "missing"))
        after = row.cells[last + 1 :]
        if last + 1 == len(own) or any(kinds.kind_of(cell) in NUMERIC for cell in after):
            count = f"has {len(row.cells)} cells in line {row.line:,}"
            raise problem(f"{count}; expected {len(own)}, as in most lines")
