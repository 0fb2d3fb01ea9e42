"""SAM's wind resource, as SRW or as the WIND Toolkit's CSV: weather at one height or several.

An SRW file has a line each for the site, a comment, names, units and heights. Its rows have no
times, and begin on 1 January.
"""

import functools
import re
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pandas as pd

from gridfront.inputs.cells import numbers, units
from gridfront.inputs.cells.text import problem
from gridfront.inputs.clock.timeline import Timeline
from gridfront.inputs.formats import weather
from gridfront.inputs.formats.contents import Column, Contents
from gridfront.inputs.formats.document import Document
from gridfront.inputs.formats.known import sam_solar, standard_time
from gridfront.inputs.formats.known.table import Table, find_row
from gridfront.sdk.errors import show
from gridfront.sdk.time_axis import COMMON_YEAR, LEAP_YEAR, YEAR_HOURS

_SPEED, _TEMPERATURE = "(wind ?)?(speed|velocity)", "(air )?temp(erature)?"
_NAME = re.compile(f"{_SPEED}|{_TEMPERATURE}|pres(sure)?|(wind )?dir(ection)?|")


def is_mine(file: Document) -> bool:
    head = file.head[:10]
    return any(_is_toolkit(above) and "hour" in below for above, below in pairwise(head)) or any(
        _are_names(names)
        and not any(map(numbers.is_number, stated))
        and numbers.is_number(heights[0])
        for names, stated, heights in zip(head[1:], head[2:], head[3:], strict=False)
    )


def read(file: Document) -> Contents:
    found = _toolkit(file) if any(map(_is_toolkit, file.head[:10])) else _srw(file)
    speeds, temperatures = (
        [own for own in found.columns if re.match(form, own.header, re.IGNORECASE)]
        for form in (_SPEED, _TEMPERATURE)
    )
    if not speeds:
        raise problem("has no wind speeds; expected a column of them, with numbers")
    speed = max(speeds, key=lambda own: own.height_m or 0)
    temperature = min(temperatures, key=lambda own: own.height_m or 0, default=None)
    columns = [
        replace(
            own,
            common="wind_speed" if own is speed else "temp_air" if own is temperature else "",
            is_candidate=own is speed,
        )
        for own in found.columns
    ]
    notice = f"has wind at {len(speeds)} heights. Unless column says otherwise, "
    notices = (f"{notice}{show(speed.header)} is read",) * (len(speeds) > 1)
    return replace(found, columns=columns, notices=(*found.notices, *notices))


def _is_toolkit(cells: list[str]) -> bool:
    return cells[0] == "siteid" and "longitude" in cells


def _are_names(cells: list[str]) -> bool:
    return all(map(_NAME.fullmatch, cells)) and any(re.fullmatch(_SPEED, cell) for cell in cells)


def _toolkit(file: Document) -> Contents:
    at = find_row(file, _is_toolkit, "the WIND Toolkit's line about the site")
    stated = {name.casefold(): file.number(own) for name, own in pairwise(file.rows[at].cells)}
    table = Table(file, file.rows[at + 1].cells, file.rows[at + 2 :])
    seconds, nominal = sam_solar.stamps(table)
    seconds, _ = standard_time.to_steps(seconds, file.dialect)
    line = standard_time.of_starts(
        table, seconds, file.dialect, stated.get("data timezone"), nominal
    )
    times = [table.find(name) for name in ("year", "month", "day", "hour", "minute")]
    columns = weather.with_common_names(table.columns(without=times))
    site = weather.site(stated.get("latitude", np.nan), stated.get("longitude", np.nan))
    return Contents(columns, lambda: line, table.lines, site)


def _srw(file: Document) -> Contents:
    file.refuse("stamps", "an SRW file has no times")
    file.refuse("where", "an SRW file has a column for each series")
    at = find_row(file, _are_names, "the line of an SRW file that names its columns")
    names, stated, heights = (row.cells + [""] * 3 for row in file.rows[at : at + 3])
    table = Table(file, file.rows[at].cells, file.rows[at + 3 :], key=None)
    columns = []
    for column, (name, unit, height) in enumerate(zip(names, stated, heights, strict=False)):
        if not name:
            continue
        if not (metres := file.number(height)) >= 0:
            place = f"as a height in line {file.rows[at + 2].line:,}"
            raise problem(f"has {show(height)} {place}; expected metres, such as 80")
        header = f"{name} {metres:g} m" if names.count(name) > 1 else name
        values = functools.partial(table.numbers, column)
        known = units.find(re.sub("(?i)degrees?", "deg", unit))
        notices = () if known else (f"has {show(header)} in {show(unit)}, which is not converted",)
        columns.append(Column(header, values, known, notices=notices, height_m=metres))

    # Its first line is id, city, state, country, year, latitude, longitude, elevation, the hours
    # of a step and the count of steps. SAM needs none of them, so many files have stand-ins.
    about = next(
        (row.cells for row in file.rows[:at] if len(list(filter(None, row.cells))) > 4), []
    )
    _, latitude, longitude, _, hours, count = map(file.number, [*about, *[""] * 10][4:10])
    is_placed = abs(latitude) <= 90 and abs(longitude) <= 180 and (latitude or longitude)
    line = _steps(file, table, hours, count)
    site = weather.site(latitude, longitude) if is_placed else {}
    may_be_utc = "wind toolkit" in file.beginning and not file.dialect.timezone
    doubt = 'is from the WIND Toolkit, whose hours may be those of UTC. If so, set timezone = "UTC"'
    return Contents(columns, lambda: line, table.lines, site, (doubt,) * may_be_utc)


def _steps(file: Document, table: Table, hours: float, count: float) -> Timeline:
    rows = len(table.rows)
    year = next((year for year in YEAR_HOURS if rows % year == 0), None)
    if not year and (skips := np.flatnonzero(np.diff(table.lines) > 1)).size:
        place = table.place(int(skips[0]))
        raise problem(
            f"has an empty line after {place}, and no times; expected a row for each step"
        )
    is_stated = 0 < hours <= 1 and (count == rows or not year)
    if not (year or is_stated or rows < min(YEAR_HOURS)):
        raise problem(
            f"has {rows:,} rows, and no step in its first line; expected 8,760 for a year"
        )
    minutes = max(round(60 * hours), 1) if is_stated else 60 * (year or rows) / rows
    line = Timeline.undated(rows, minutes)
    if zone := standard_time.zone(file.dialect, None)[0]:
        nominal = LEAP_YEAR if year == max(YEAR_HOURS) else COMMON_YEAR
        return replace(line, start=pd.Timestamp(nominal, 1, 1, tz=zone), typical=True)
    return line
