"""NREL's typical years (TMY3): a line about the site, a header, and means of the hour before."""

import re
from itertools import pairwise

from gridfront.inputs.cells.text import problem
from gridfront.inputs.formats import weather
from gridfront.inputs.formats.contents import Contents
from gridfront.inputs.formats.document import Document
from gridfront.inputs.formats.known import standard_time
from gridfront.inputs.formats.known.table import Table, find_row


def is_mine(file: Document) -> bool:
    """Without the line about its site, it is a table like any other."""
    pairs = pairwise(file.head[:10])
    return any(_is_header(below) and sum(map(bool, above)) > 4 for above, below in pairs)


def read(file: Document) -> Contents:
    if file.dialect.stamps == "start":
        file.refuse("stamps", "a TMY3 file's stamps are the ends of its hours")
    at = find_row(file, _is_header, "the header of a TMY3 file")
    station = [cell for cell in file.rows[max(at - 1, 0)].cells if cell]
    if len(station) < 5:
        raise problem(
            "has a TMY3 header; expected zone, latitude, longitude and elevation above it"
        )
    hours, latitude, longitude = map(file.number, station[-4:-1])
    table = Table(file, file.rows[at].cells, file.rows[at + 1 :])
    stamps = [f"{day} {time}" for day, time in zip(table.cells(0), table.cells(1), strict=True)]
    seconds, _ = table.seconds(stamps, usually_day_first=False)
    line = standard_time.of_starts(table, seconds - 3600, file.dialect, hours)
    flags = [at for at, name in enumerate(table.names) if re.search(" (source|uncert)", name)]
    columns = weather.in_usual_units(table.columns(without=[0, 1, *flags]))
    return Contents(columns, lambda: line, table.lines, weather.site(latitude, longitude))


def _is_header(cells: list[str]) -> bool:
    return cells[:2] == ["date (mm/dd/yyyy)", "time (hh:mm)"]
