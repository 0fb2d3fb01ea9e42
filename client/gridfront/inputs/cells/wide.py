"""A meter's table with a row a day and a column for each time of day, as one with a row a step."""

import re
from dataclasses import replace

import numpy as np

from gridfront.inputs.cells import dates, units
from gridfront.inputs.cells.column import Cells
from gridfront.inputs.cells.table import Field, Table, holding

_STEPS_A_DAY = (24, 48, 96)


def as_long(table: Table) -> Table:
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
        for cell in table.cells(day).distinct()
    ):
        return table
    times = Cells.of([f"{own // 3600}:{own % 3600 // 60:02}" for own in expected])
    parts = [table.cells(column) for column in clocks]
    values = Cells(
        parts[0].data,
        np.column_stack([part.starts for part in parts]).ravel(),
        np.column_stack([part.ends for part in parts]).ravel(),
    )
    unit = table.names[first].removeprefix(units.split_header(table.names[first])[0]).strip()
    long = table.take(np.repeat(np.arange(len(table)), len(clocks)))
    fields = [
        replace(long.fields[day], name="date"),
        Field("time", "clock", holding(times.take(np.tile(np.arange(len(clocks)), len(table))))),
        Field(f"value {unit}".strip(), "number", holding(values)),
        *(long.fields[column] for column in table.columns("text")),
    ]
    return replace(long, fields=fields)


def _seconds(heading: str) -> int | None:
    """Of 13:30, or of an hour as in 13, H13 or Hour 13."""
    hour = re.fullmatch(r"(?:h|he|hour|hr) ?(\d\d?)|(\d\d?)", heading, re.IGNORECASE)
    clock = dates.clock(f"{hour[1] or hour[2]}:00" if hour else heading)
    return clock.seconds if clock and (hour or ":" in heading) else None
