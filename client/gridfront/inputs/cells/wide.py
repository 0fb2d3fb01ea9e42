"""A meter's table with a row a day and a column for each time of day, as one with a row a step."""

import re
from dataclasses import replace

from gridfront.inputs.cells import dates, units
from gridfront.inputs.cells.layout import Layout
from gridfront.inputs.cells.text import Row

_STEPS_A_DAY = (24, 48, 96)


def as_long(table: Layout) -> Layout:
    """Any other table stays as it is."""
    seconds = {
        column: _seconds(units.split_header(name)[0]) for column, name in enumerate(table.names)
    }
    clocks = {column: own for column, own in seconds.items() if own is not None}
    if not (table.has_header and table.columns("date") and len(clocks) in _STEPS_A_DAY):
        return table
    first, step, day = min(clocks), 86_400 // len(clocks), table.columns("date")[0]
    if clocks[first] not in (0, step):
        return table
    expected = [clocks[first] + n * step for n in range(len(clocks))]
    if [own % 86_400 for own in clocks.values()] != [own % 86_400 for own in expected]:
        return table
    if any(
        (stamp := dates.stamp(cell)) and stamp.clock and stamp.clock.seconds
        for cell in table.cells(day)
    ):
        return table
    times = {
        c: f"{own // 3600}:{own % 3600 // 60:02}" for c, own in zip(clocks, expected, strict=True)
    }
    unit = table.names[first].removeprefix(units.split_header(table.names[first])[0]).strip()
    others = table.columns("text")
    rows = [
        Row(row.line, [row.cells[day], time, row.cells[column], *(row.cells[c] for c in others)])
        for row in table.rows
        for column, time in times.items()
    ]
    return replace(
        table,
        names=[
            "date",
            "time",
            f"value {unit}".strip(),
            *(table.names[column] for column in others),
        ],
        kinds=["date", "clock", "number", *(table.kinds[column] for column in others)],
        rows=rows,
    )


def _seconds(heading: str) -> int | None:
    """Of 13:30, or of an hour as in 13, H13 or Hour 13."""
    hour = re.fullmatch(r"(?:h|he|hour|hr) ?(\d\d?)|(\d\d?)", heading, re.IGNORECASE)
    clock = dates.clock(f"{hour[1] or hour[2]}:00" if hour else heading)
    return clock.seconds if clock and (hour or ":" in heading) else None
