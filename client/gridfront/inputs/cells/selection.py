"""A table in which several series take turns, such as a meter's import and export."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from gridfront.inputs.cells import directions
from gridfront.inputs.cells.column import firsts, joint
from gridfront.inputs.cells.table import Table
from gridfront.inputs.cells.text import problem
from gridfront.sdk import Fault, InputError
from gridfront.sdk.errors import listing, show, way_out

_MOST_LABELS, _SAMPLED_ROWS = 24, 2000


def select(table: Table, where: Sequence[tuple[str, str]]) -> Table:
    """The rows in which each of those columns has those words, in any case."""
    names = [name.casefold() for name in table.names]
    for name, words in where:
        if name.casefold() not in names:
            raise InputError(Fault("where", f"names {show(name)}; {way_out(name, table.names)}"))
        cells = table.cells(names.index(name.casefold()))
        if not (kept := cells.each(_form(words).search, np.bool_)).any():
            expected = way_out(words, cells.distinct()[:10])
            raise InputError(Fault("where", f"finds no row with {show(words)}; {expected}"))
        table = table.take(kept)
    return table


def labelled_by(table: Table, words: str) -> str | None:
    """The column in which those words name a direction or a tariff."""
    if directions.of(words) or directions.is_tariff(words):
        for column in table.columns("text"):
            if any(map(_form(words).search, table.cells(column).distinct())):
                return table.names[column]
    return None


def imports(table: Table) -> Table:
    """Without the rows of export, if a column tells every row's direction."""
    for column in table.columns("text"):
        cells = table.cells(column)
        some = cells.take(slice(_SAMPLED_ROWS)).distinct()
        if len(some) > _MOST_LABELS or not any(map(directions.of, some)):
            continue
        labels = cells.distinct()[: _MOST_LABELS + 1]
        ways = ["beside" if directions.is_beside(own) else directions.of(own) for own in labels]
        if len(labels) > _MOST_LABELS or None in ways or not {"import", "export"} <= set(ways):
            continue
        kept = [show(own) for own, way in zip(labels, ways, strict=True) if way == "import"]
        # The words that all tariffs' rows of export share.
        outward = [own.split() for own, way in zip(labels, ways, strict=True) if way == "export"]
        shared = [word for word in outward[0] if all(word in own for own in outward)]
        word = next(filter(directions.of, shared), " ".join(outward[0]))
        notice = (
            f"has import and export, and import is read: the rows with {listing(kept)}. For "
            f"export, set {_where(table, column, word)}"
        )
        table = table.take((np.array(ways) == "import")[cells.codes])
        return replace(table, notices=(*table.notices, notice))
    return table


def check_single(table: Table, timed: Sequence[int]) -> None:
    """Refuse a table most of whose times stand in several rows with different labels."""
    times = joint([table.cells(column).codes for column in timed])
    first = firsts(times)[times]
    later = np.flatnonzero(first != np.arange(len(table)))
    for column in table.columns("text") if len(later) > (times.max() + 1) / 10 else ():
        cells = table.cells(column)
        if len(other := later[cells.codes[later] != cells.codes[first[later]]]) > len(later) / 2:
            one, another = cells[int(first[other[0]])], cells[int(other[0])]
            if not (one and another):
                continue
            summing = f", or add them up with column = [{show(one)}, {show(another)}]"
            raise problem(
                f"has rows for both {show(one)} and {show(another)}; pick one, as in "
                f"{_where(table, column, one)}{summing * _are_registers(one, another)}"
            )


def _are_registers(*labels: str) -> bool:
    return all(directions.is_tariff(own) and directions.of(own) != "export" for own in labels)


def _form(words: str) -> re.Pattern[str]:
    """It finds whole words, and does not take off-peak for peak."""
    return re.compile(rf"(?<!\w)(?<!\boff[- ]){re.escape(words)}(?!\w)", re.IGNORECASE)


def _where(table: Table, column: int, label: str) -> str:
    return f"where = {{ {show(table.names[column])} = {show(label)} }}"
