"""The columns' names, from the one or several lines above a table's data."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from gridfront.inputs.cells import dates, numbers, units
from gridfront.inputs.cells.kinds import NUMERIC, Kind, kind_of
from gridfront.inputs.cells.text import Row

MOST_LINES = 10

# What loggers and portals write under a name, to say how it was measured.
_METHOD = re.compile(
    r"mean|avg|average|min(imum)?|max(imum)?|smp|sample|tot|total|sum|summe|std|inst\w*|analog\w*"
    r"|counter|cumul\w*|text|status|state|float|double|int(eger)?|number|mittel(wert)?|zähler"
    r"|momentan\w*|moyenne|compteur|gemiddeld\w*|teller|media|promedio|contat?d?ore?|medel\w*",
    re.IGNORECASE,
)
_FORMAT = re.compile(r"(?=.*(yy|jj|aa|hh))[dmyhsjtau]+([-./: ]+[dmyhsjtau]+)+", re.IGNORECASE)


class Header(NamedTuple):
    names: list[str]
    """Empty if there is no header."""
    aliases: list[tuple[str, ...]]
    """What the header's other lines call each column."""
    methods: list[str]
    """What the lines below the names say of each column, such as "Counter"."""
    line: int | None = None


def read(above: Sequence[Row], kinds: list[Kind], line: int | None = None) -> Header:
    """The names are in `line`, or else in the last line that does more than describe them."""
    width = len(kinds)
    if not above:
        return Header([], [()] * width, [""] * width)
    rows = [_cells(row, width) for row in above]
    numeric = [column for column, kind in enumerate(kinds) if kind in NUMERIC]
    top = len(rows) - 1
    while top and _names_all(rows[top - 1], numeric):
        top -= 1
    at = next((n for n, row in enumerate(above) if row.line == line), None)
    if at is None:
        at = _line_of_names(above, kinds, numeric)
    below = rows[at + 1 :]
    in_units = [row for row in below if _has_units(row, numeric)] or below[-1:]
    is_units = bool(below) and (_has_units(in_units[0], numeric) or len(below) == 1)
    own_units = in_units[0] if is_units else [""] * width
    if not (is_units or any(units.split_header(name)[1] for name in rows[at])):
        over = (row for row in rows[top:at] if len(numeric) > 1 and _are_units(row, numeric))
        own_units = next((["", *row[1:]] for row in over), own_units)
    names = _told_apart(rows[at], rows[top:at], own_units)
    names = [_with_unit(name, unit) for name, unit in zip(names, own_units, strict=True)]
    others = rows[min(top, at) :]
    aliases = [
        tuple(own for row in others for own in (row[c], _with_unit(row[c], own_units[c])) if row[c])
        for c in range(width)
    ]
    methods = [" ".join(row[column] for row in below) for column in range(width)]
    return Header(names, aliases, methods, above[at].line)


def heads(row: Row, kinds: list[Kind]) -> bool:
    """Whether a row among data is a header, and no title, total or row with a mistake in it."""
    own = [kind_of(cell) for cell in row.cells]
    worded = [
        kind == "text" and bool(re.search(r"[^\W\d]", c))
        for kind, c in zip(own, row.cells, strict=True)
    ]
    if own[:1] == ["date"] and kinds[:1] == ["clock"]:  # a day's date may head its times
        return any(worded) and not set(own) & set(NUMERIC)
    timed = [c for c, kind in enumerate(kinds[: len(own)]) if kind in ("date", "clock")]
    if any(row.cells[c][:1].isdigit() for c in timed) or {"number", "amount", "date"} & set(own):
        return False
    return sum(worded) > 1 or (
        len(own) > 1 and any(worded[1:]) and not row.cells[0] and bool(timed)
    )


def _line_of_names(above: Sequence[Row], kinds: list[Kind], numeric: list[int]) -> int:
    rows = [_cells(row, len(kinds)) for row in above]
    dated = [column for column, kind in enumerate(kinds) if kind == "date"]
    at = len(rows) - 1
    while at:
        own, before = rows[at], rows[at - 1]
        cells = [own[column] for column in numeric]
        # A table of two columns may well have "key,value" lines above it.
        is_method = all(map(_METHOD.fullmatch, cells)) and (at < len(rows) - 1 or not own[0])
        describes = (
            is_method
            or (_has_units(own, numeric) and (at == len(rows) - 1 or not _has_names(own, numeric)))
            or all(map(numbers.is_missing, cells))
            or any(before[c] and not own[c] for c in dated if at == len(rows) - 1)
        )
        if _has_names(own, numeric) and dates.within(" ".join(above[at - 1].cells)):
            break  # that is a block's title
        if _is_key_and_value(above[at - 1]) and _has_names(own, [1]):
            break
        is_bare = _has_units(before, numeric) and not _has_names(before, numeric)
        if not (describes and (_names_all(before, numeric) or is_bare)):
            break
        at -= 1
    return at


def _is_key_and_value(row: Row) -> bool:
    """As "Date,2025-07-01" or "Daily total,12.5" above a day's block."""
    kinds = [kind_of(cell) for cell in row.cells if cell]
    return kinds == ["text", "date"] or (kinds == ["text", "number"] and not row.cells[1].isdigit())


def _cells(row: Row, width: int) -> list[str]:
    cells = [" ".join(cell.split()) for cell in row.cells[:width]]
    return cells + [""] * (width - len(cells))


def _names_all(cells: list[str], numeric: list[int]) -> bool:
    return all(cells[column] for column in numeric)


def _has_units(cells: list[str], numeric: list[int]) -> bool:
    return any(units.find(_bare(cells[column])) for column in numeric)


def _are_units(cells: list[str], numeric: list[int]) -> bool:
    """Whether a line above the names is one of units, and not of phases such as A, B and C."""
    own = [_bare(cells[column]) for column in numeric]
    is_plain = any(map(units.is_plain, own)) or all(cell == "W" for cell in own)
    return is_plain and all(
        len(cell) < 3 or units.find(cell) or units.foreign(f"({cell})") for cell in own
    )


def _has_names(cells: list[str], numeric: list[int]) -> bool:
    """Whether a line has more than units, as "Time,kW" has."""
    return any(len(cell) > 3 and not _FORMAT.fullmatch(cell) for cell in cells[: numeric[0]])


def _bare(cell: str) -> str:
    return cell.strip("()[]\uff08\uff09")


def _with_unit(name: str, unit: str) -> str:
    return name if numbers.is_missing(unit) else f"{name} ({_bare(unit)})"


def _told_apart(names: list[str], above: list[list[str]], own_units: list[str]) -> list[str]:
    """Equal names, as of two inverters, get what a line above says of each."""
    whole = list(zip(names, own_units, strict=True))
    counts = Counter(whole)
    twins = {column for column, own in enumerate(whole) if own[0] and counts[own] > 1}
    for row in above if twins else ():
        if len({(row[column], *whole[column]) for column in twins}) == len(twins):
            return [f"{row[c]} {name}" if c in twins else name for c, name in enumerate(names)]
    return names
