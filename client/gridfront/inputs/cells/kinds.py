"""What a cell holds, and what a column does."""

import re
from collections import Counter
from typing import Literal

import numpy as np

from gridfront.inputs.cells import amounts, dates, numbers
from gridfront.inputs.cells.column import Cells
from gridfront.inputs.cells.grid import Grid

Kind = Literal["number", "amount", "date", "clock", "text", "missing"]
"""An amount is a number with its unit."""

NUMERIC: tuple[Kind, ...] = ("number", "amount")
TOTAL = re.compile(
    r"(?:(?:sub|grand |daily |day |tages|dag)?(?:tota+l[et]?|sum|summ[ae]|somm[ae]|suma|som)"
    r"|gesamt|yhteensä|i alt|average|mean|mittel(?:wert)?)\b",
    re.IGNORECASE,
)

_SAMPLED_ROWS = 200


def kind_of(cell: str) -> Kind:
    if numbers.is_missing(cell):
        return "missing"
    if numbers.is_number(cell):
        return "number"
    if dates.stamp(cell):
        return "date"
    return "clock" if dates.is_clock(cell) else "amount" if amounts.split(cell)[1] else "text"


def of_columns(rows: Grid) -> list[Kind]:
    """What most rows with a number in them hold in each column.

    Rows with a time are preferred, since a short table may have more notes above it than rows.
    """
    spread = rows.take(slice(None, None, len(rows) // _SAMPLED_ROWS + 1))
    texts = [row.cells for row in spread]
    sample = [list(map(kind_of, cells)) for cells in texts]
    sample = [kinds for kinds in sample if "number" in kinds or "amount" in kinds]
    timed = [kinds for kinds in sample if "date" in kinds or "clock" in kinds]
    if len(timed) >= max(2, len(sample) / 5):
        sample = timed
    width = Counter(map(len, reversed(sample))).most_common(1)[0][0] if sample else 0
    alike = [kinds for kinds in reversed(sample) if len(kinds) == width]
    found: list[Kind] = []
    for column in range(width):
        seen = Counter(kinds[column] for kinds in alike)
        del seen["missing"]
        # Beside numbers with units, 0 needs none.
        zeros = (cells[column:][:1] in (["0"], ["0.0"], ["0,0"]) for cells in texts)
        if seen["amount"] and seen["number"] <= sum(zeros):
            del seen["number"]
        found.append(seen.most_common(1)[0][0] if seen else "missing")
    return found


def of_sparse(cells: Cells) -> Kind:
    """For a column that is empty in the sample, as a tariff's register is for most of the day."""
    filled = cells.take(np.flatnonzero(cells.filled())[:_SAMPLED_ROWS])
    seen = set(map(kind_of, filled.examples)) - {"missing"}
    return "number" if seen == {"number"} else "missing"


def counts(cells: Cells) -> bool:
    """Whether the cells number their rows, from 0 or 1."""
    if not len(cells) or cells[0] not in ("0", "1"):
        return False
    first = int(cells[0])
    if cells[-1] != str(first + len(cells) - 1) or not all(map(str.isdigit, cells.examples)):
        return False
    return bool((amounts.read(cells, ".") == np.arange(first, first + len(cells))).all())
