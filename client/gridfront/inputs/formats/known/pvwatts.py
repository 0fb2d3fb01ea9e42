"""PVWatts' hourly results: settings, then a typical year in local standard time, then totals."""

import re

from gridfront.inputs.cells.text import Row, problem
from gridfront.inputs.formats import weather
from gridfront.inputs.formats.contents import Contents
from gridfront.inputs.formats.document import Document
from gridfront.inputs.formats.known import standard_time
from gridfront.inputs.formats.known.table import Table, find_row

_NAMES = {
    "dni": "beam irradiance",
    "dhi": "diffuse irradiance",
    "poa_global": "plane of array irradiance",
    "temp_air": "ambient temperature",
}


def is_mine(file: Document) -> bool:
    """By two of three signs, since the settings or some columns are often deleted."""
    is_titled = any(cells[0].startswith("pvwatts") for cells in file.head[:5])
    for cells in (cells for cells in file.head if "month" in cells):
        has_hours = {"day", "hour"} <= set(cells)
        has_output = any(cell.startswith(("ac system output", "dc array output")) for cell in cells)
        if is_titled + has_hours + has_output > 1:
            return True
    return False


def read(file: Document) -> Contents:
    at = find_row(file, lambda cells: "month" in cells, "PVWatts' header")
    names = file.rows[at].cells
    month = [name.casefold() for name in names].index("month")
    table = Table(file, names, file.rows[at + 1 :], key=month)
    year, day, hour = map(table.find, ("year", "day", "hour"))
    if day is None or hour is None:
        raise problem("has PVWatts' monthly results; expected its hourly ones, from the same page")
    seconds, nominal = standard_time.midnights(table, year, month, day)
    hours = table.whole(hour, 0, 24)
    is_ending = hours.max() == 24 if file.dialect.stamps is None else file.dialect.stamps == "end"
    seconds += 3600 * (hours - is_ending)
    line = standard_time.of_starts(table, seconds, file.dialect, None, nominal)
    position = [_degrees(file, file.rows[:at], *own) for own in (("lat", "s"), ("lon|lng", "w"))]
    site = weather.site(*position[0], *position[1]) if all(position) else {}
    columns = weather.in_usual_units(table.columns(without=[year, month, day, hour]), **_NAMES)
    return Contents(columns, lambda: line, table.lines, site)


def _degrees(file: Document, settings: list[Row], name: str, negative: str) -> list[float]:
    """Older files name the hemisphere, as in "Long (deg W)". Newer ones have a sign."""
    for label, value, *_ in ([*filter(None, row.cells), ""] for row in settings):
        if re.match(name, label, re.IGNORECASE):
            degrees = file.number(value)
            return [-abs(degrees) if f"deg {negative})" in label.casefold() else degrees]
    return []
