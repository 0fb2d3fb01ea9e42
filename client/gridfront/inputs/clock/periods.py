"""Markets' numbered periods: a day has 24 hours or 48 half hours, and more or fewer when the clocks
change."""

import re
from collections import Counter

import numpy as np

from gridfront.inputs.cells.table import Table
from gridfront.sdk import Indices

_NAME = re.compile(r"(settlement|trading)?[ _]?(period[eo]?|interval)|sp", re.IGNORECASE)


def seconds_into_day(table: Table, dated: int, hours: int | None) -> tuple[int, Indices] | None:
    """The column that numbers each day's periods from 1, and the time that has passed by each row.

    A column of `hours` counts only if a day has 23 or 25, since it is otherwise a clock.
    """
    named = [c for c in table.columns("number") if _NAME.fullmatch(table.names[c])]
    column = named[0] if named else hours
    if column is None or not all(map(str.isdecimal, table.cells(column).examples)):
        return None
    numbers = table.cells(column).each(lambda cell: int(cell[:9]), np.intp)
    days = table.cells(dated).codes
    lasts = np.zeros(days.max() + 1, np.intp)
    np.maximum.at(lasts, days, numbers)
    usual = Counter(lasts.tolist()).most_common(1)[0][0]
    count = next((n for n in (24, 48, 96, 288) if abs(usual - n) in (0, n // 24)), None)
    if count is None or numbers.min() != 1 or not (named or 25 in lasts or 23 in lasts[1:-1]):
        return None
    return column, (numbers - 1) * 86_400 // count
