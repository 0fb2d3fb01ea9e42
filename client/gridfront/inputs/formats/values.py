"""The numbers in a column of a table that was found by rule."""

import re

import numpy as np

from gridfront.inputs.cells import amounts, units
from gridfront.inputs.cells.table import Table
from gridfront.inputs.cells.text import problem
from gridfront.inputs.cells.units import Unit
from gridfront.sdk import Floats
from gridfront.sdk.errors import show

_CODES = (-999, -999.9, -9900, -9999, -99999)
# Buoys write nines for these when they have no value.
_NINES = re.compile(r"(WSPD|GST|ATMP)\b")


def unit_in_cells(table: Table, column: int) -> Unit | None:
    """The unit in which `read` gives a column whose cells carry their own."""
    if table.kinds[column] != "amount":
        return None
    return units.split_header(table.names[column])[1] or amounts.first_unit(table.cells(column))


def read(
    table: Table, column: int, separator: str, decimal: str | None, code: float | None
) -> Floats:
    """`code` is the file's own for a missing value."""
    cells, name = table.cells(column), table.names[column]
    others = map(table.cells, table.columns("number", "amount"))
    mark = decimal or amounts.decimal_mark(cells, others, separator)
    bare = units.split_header(name)[1]
    values = amounts.read(cells, mark, unit_in_cells(table, column) or bare, bare)
    unread = np.flatnonzero(~np.isfinite(values))
    if len(wrong := unread[~cells.take(unread).each(amounts.is_missing, np.bool_)]):
        more = f" ({len(wrong) - 1:,} more like it)" if len(wrong) > 1 else ""
        expected = f"a number such as 12{mark}5"
        if table.kinds[column] == "amount":
            expected = f"a number and unit like {show(cells[int(np.isfinite(values).argmax())])}"
        raise problem(
            f"has {show(cells[int(wrong[0])])} in {table.place(int(wrong[0]))}, column "
            f"{show(name)}{more}; expected {expected}"
        )
    # The usual codes for a missing value count as such if no real value comes near them.
    low = values[values < -500]
    codes = np.unique(low).tolist() if np.isin(low, _CODES).all() else []
    codes += [99, 999] * bool(_NINES.match(name)) + [code] * (code is not None)
    for own in codes:
        values[values == own] = np.nan
    return values
