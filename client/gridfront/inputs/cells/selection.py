"""A table in which several series take turns, such as a meter's import and export."""

import re
from collections.abc import Sequence
from dataclasses import replace

from gridfront.inputs.cells.layout import Layout
from gridfront.inputs.cells.text import Row, problem
from gridfront.sdk import Fault, InputError
from gridfront.sdk.errors import show, way_out


def select(table: Layout, where: Sequence[tuple[str, str]]) -> Layout:
    """The rows in which each of those columns has those words, in any case."""
    names = [name.casefold() for name in table.names]
    for name, words in where:
        if name.casefold() not in names:
            raise InputError(Fault("where", f"names {show(name)}; {way_out(name, table.names)}"))
        column = names.index(name.casefold())
        form = re.compile(rf"(?<!\w){re.escape(words)}(?!\w)", re.IGNORECASE)
        if not (rows := [row for row in table.rows if form.search(row.cells[column])]):
            expected = way_out(words, list(dict.fromkeys(table.cells(column)))[:10])
            raise InputError(Fault("where", f"finds no row with {show(words)}; {expected}"))
        table = replace(table, rows=rows)
    return table


def check_single(table: Layout, timed: Sequence[int]) -> None:
    """Refuse a table most of whose times stand in several rows with different labels."""
    first: dict[tuple[str, ...], Row] = {}
    pairs = [(first.setdefault(tuple(row.cells[c] for c in timed), row), row) for row in table.rows]
    pairs = [(one, other) for one, other in pairs if one is not other]
    for column in table.columns("text") if len(pairs) > len(first) / 10 else ():
        if sum(one.cells[column] != other.cells[column] for one, other in pairs) > len(pairs) / 2:
            labels, name = [row.cells[column] for row in pairs[0]], show(table.names[column])
            raise problem(
                f"has rows for both {show(labels[0])} and {show(labels[1])}; pick one, as in "
                f"where = {{ {name} = {show(labels[0])} }}"
            )
