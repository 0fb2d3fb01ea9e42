"""What the titles of a table's blocks say of its rows: their day, and whose rows they are."""

import re
from collections.abc import Sequence

import numpy as np

from gridfront.inputs.cells import dates, directions, units
from gridfront.inputs.cells.blocks import Block
from gridfront.inputs.cells.column import Cells
from gridfront.inputs.cells.kinds import TOTAL
from gridfront.inputs.cells.text import Row, problem
from gridfront.sdk.errors import show

NAME = "block"
"""Of the column that holds the labels."""

_PRINTED = re.compile(r"printed|created|generated (on|at)|gedruckt|erstellt|imprimé", re.IGNORECASE)


def of_blocks(blocks: Sequence[Block], header: Sequence[Row]) -> list[list[str]]:
    """Each block's titles, the nearest first."""
    own = {tuple(filter(None, row.cells)) for row in header if not dates.stamp(row.cells[0])}
    lines = [[tuple(filter(None, row.cells)) for row in block.above[::-1]] for block in blocks]
    return [
        [" ".join(cells) for cells in rows if cells and cells not in own and not _is_total(cells)]
        for rows in lines
    ]


def days(blocks: Sequence[Block], titles: list[list[str]]) -> Cells | None:
    """A date for each row, if each block has one, or the first of several for one day has."""
    dated = [sorted(own, key=lambda title: bool(_PRINTED.search(title))) for own in titles]
    found = [next(filter(None, map(dates.within, own)), "") for own in dated]
    return _by_row(blocks, _carried(found)) if found[0] and sum(map(bool, found)) > 1 else None


def labels(blocks: Sequence[Block], titles: list[list[str]]) -> Cells | None:
    """A title for each row, if they differ by more than a date. One with a direction holds on."""
    found = _carried([next(filter(directions.of, own), "") for own in titles])
    if len({directions.of(label) for label in found}) < 2:
        found = [own[0] if own else "" for own in titles]
    found = [" ".join(label.replace(dates.within(label) or "\n", "").split()) for label in found]
    return _by_row(blocks, found) if len(set(found)) > 1 else None


def check_units(titles: list[list[str]]) -> None:
    """For blocks whose header names no unit."""
    first: dict[units.Unit, str] = {}
    for own in titles:
        for title in own:
            if not re.search(r"\d ?[kMG]?W", title) and (unit := units.split_header(title)[1]):
                first.setdefault(unit, title)
                break
    if len(first) > 1:
        one, other = map(show, list(first.values())[:2])
        raise problem(f"has blocks under {one} and under {other}; expected one unit")


def _is_total(cells: tuple[str, ...]) -> bool:
    return bool(TOTAL.match(cells[0])) and cells[-1][:1].isdigit()


def _carried(found: list[str]) -> list[str]:
    for at in range(1, len(found)):
        found[at] = found[at] or found[at - 1]
    return found


def _by_row(blocks: Sequence[Block], texts: list[str]) -> Cells:
    lengths = [block.end - block.start for block in blocks]
    return Cells.of(texts).take(np.repeat(np.arange(len(blocks)), lengths))
