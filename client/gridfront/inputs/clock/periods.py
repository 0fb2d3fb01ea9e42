"""Markets' numbered periods: a day has 24 hours or 48 half hours, and more or fewer when the clocks
change."""

import re
from collections import Counter

from gridfront.inputs.cells.layout import Layout

_NAME = re.compile(r"(settlement|trading)?[ _]?(period[eo]?|interval)|sp", re.IGNORECASE)


def seconds_into_day(table: Layout, dated: int, hours: int | None) -> tuple[int, list[int]] | None:
    """The column that numbers each day's periods from 1, and the time that has passed by each row.

    A column of `hours` counts only if a day has 23 or 25, since it is otherwise a clock.
    """
    named = [c for c in table.columns("number") if _NAME.fullmatch(table.names[c])]
    column = named[0] if named else hours
    if column is None or not all(cell.isdecimal() for cell in table.cells(column)):
        return None
    numbers, days = list(map(int, table.cells(column))), table.cells(dated)
    last: dict[str, int] = {}
    for day, number in zip(days, numbers, strict=True):
        last[day] = max(last.get(day, 0), number)
    usual = Counter(last.values()).most_common(1)[0][0]
    count = next((n for n in (24, 48, 96, 288) if abs(usual - n) in (0, n // 24)), None)
    inner = set(list(last.values())[1:-1])
    if count is None or min(numbers) != 1 or not (named or 25 in last.values() or 23 in inner):
        return None
    return column, [(number - 1) * 86_400 // count for number in numbers]
