"""EnergyPlus weather (EPW): eight lines about the site, then one record or more for each hour."""

import functools
import re

import numpy as np

from gridfront.inputs.cells.text import problem
from gridfront.inputs.formats import weather
from gridfront.inputs.formats.contents import Column, Contents
from gridfront.inputs.formats.document import Document
from gridfront.inputs.formats.known import standard_time
from gridfront.inputs.formats.known.table import Table, find_row
from gridfront.sdk import Floats, Indices

# Each one's field, and its code for a missing value.
_FIELDS = {
    "ghi": (13, 9999),
    "dni": (14, 9999),
    "dhi": (15, 9999),
    "temp_air": (6, 99.9),
    "wind_speed": (21, 999),
}
_OFFSET = re.compile(r"irradiance time offset \(h\):\s*([-+]?\d+(?:[.,]\d+)?)")
_LATER_LINES = ("design conditions", "data periods")


def is_mine(file: Document) -> bool:
    firsts = [cells[0] for cells in file.head[:20]]
    return "location" in firsts and (
        file.text.startswith("LOCATION,") or any(first in _LATER_LINES for first in firsts)
    )


def read(file: Document) -> Contents:
    file.refuse("where", "an EPW file holds one series of each kind")
    if file.dialect.stamps == "start":
        file.refuse("stamps", "an EPW file's hours are numbered by their ends")
    at = find_row(file, lambda cells: cells[0] == "location", "the LOCATION line of an EPW file")
    location = [cell for cell in file.rows[at].cells if cell]
    if len(location) < 5:
        raise problem("begins as an EPW file; expected latitude, longitude, zone and elevation")
    # A comma in the town's name adds a field, so those of a longer line count from its end.
    fields = file.rows[at].cells[6:9] if len(location) <= 10 else location[-4:-1]
    latitude, longitude, hours = map(file.number, [*fields, "", "", ""][:3])
    site = weather.site(latitude, longitude)
    table = _table(file, at)
    seconds, nominal = standard_time.midnights(table, 0, 1, 2)
    seconds += 3600 * (table.whole(3, 1, 24) - 1)
    seconds += _into_hour(file, table, seconds)

    # PVGIS numbers the hours of UTC, whatever zone it names, and gives an instant of each.
    offset, holds = _OFFSET.search(file.beginning), None
    if offset or location[1:6] == ["unknown", "-", "unknown", "ECMWF/ERA", "unknown"]:
        hours, holds = 0, 60 + 60 * file.number(offset[1]) if offset else 0
    line = standard_time.of_starts(table, seconds, file.dialect, hours, nominal)
    columns = [Column(name, functools.partial(_values, table, name)) for name in _FIELDS]
    return Contents(
        weather.in_usual_units(columns), lambda: line, table.lines, site, holds_at_minutes=holds
    )


def _table(file: Document, location: int) -> Table:
    rows = file.rows[location + 1 :]
    names = ["year", "month", "day", "hour", "minute"]
    names += [""] * max([35, *(len(row.cells) for row in rows[8:9])])
    for name, (field, _) in _FIELDS.items():
        names[field] = name
    table = Table(file, names, rows)
    widths = np.array([len(row.cells) for row in table.rows])
    # With no header to go by, a field more or less shows only against the other records.
    if (odd := (widths != np.median(widths)) & (widths != 35) | (widths < 22)).any():
        row = int(odd.argmax())
        raise problem(f"has {widths[row]} fields in {table.place(row)}; expected an EPW file's 35")
    return table


def _values(table: Table, name: str) -> Floats:
    field, code = _FIELDS[name]
    values = table.numbers(field)
    return np.where(values < code, values, np.nan)


def _into_hour(file: Document, table: Table, hours: Indices) -> Indices:
    """The seconds from its hour's start to each record's."""
    periods = next((row for row in file.rows[:20] if row.cells[0].upper() == "DATA PERIODS"), None)
    stated = file.number("".join(periods.cells[2:3])) if periods else 1
    minutes = np.nan_to_num(table.numbers(4)).clip(0, 99).astype(np.intp)
    count = int(stated) if 1 < stated < 1e6 else len(set(minutes[hours == hours[0]]))
    if count == 1:
        return np.zeros_like(hours)
    if 60 % count:
        raise problem(f"has {count} records an hour; expected a number that divides 60")
    step = 60 // count
    if set(minutes.tolist()) == set(range(step, 61, step)):
        return 60 * (minutes - step)
    # Other programs write the step's start, or the same minute throughout.
    into = np.arange(len(hours)) % count
    if (odd := hours != hours[np.arange(len(hours)) - into]).any() or len(hours) % count:
        place = table.place(int(odd.argmax()) if odd.any() else -1)
        raise problem(f"has an hour cut short at {place}; expected {count} records in each")
    return 60 * step * into
