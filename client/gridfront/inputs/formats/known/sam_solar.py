"""SAM's solar weather: names and values about the site, a header, and perhaps a row of units."""

import re
from dataclasses import replace

import numpy as np

from gridfront.inputs.cells import numbers, units
from gridfront.inputs.cells.text import problem
from gridfront.inputs.clock import timeline
from gridfront.inputs.formats import weather
from gridfront.inputs.formats.contents import Column, Contents
from gridfront.inputs.formats.document import Document
from gridfront.inputs.formats.known import standard_time
from gridfront.inputs.formats.known.table import Table, find_row
from gridfront.sdk import Indices
from gridfront.sdk.errors import show
from gridfront.sdk.time_axis import DAY_SECONDS

# The names that SAM's own reader takes (ssc, lib_weatherfile.cpp).
_TIMES = ("year|yr", "month|mo", "day", "hour|hr", "minute|min")
_IRRADIANCE = {
    "ghi": "ghi|gh|global( horizontal( irradiance)?)?",
    "dni": "dni|dn|beam|direct( beam)? normal( irradiance)?",
    "dhi": "dhi|df|diffuse( horizontal( irradiance)?)?",
    "poa_global": "poa|pa|plane( of array( irradiance)?)?",
}
_OTHERS = {
    "temp_air": r"tdry|dry[ -]bulb( temp(erature)?)?|(air )?temperature|ambient( temp(erature)?)?",
    "wind_speed": "wspd|wind ?speed|ws",
}
_LATITUDE, _LONGITUDE = "lat|latitude", "lon|long|longitude|lng"


def is_mine(file: Document) -> bool:
    head = file.head[:12]
    return any(
        any(map(_names_site, head[: at - 1]))
        and _is_header(cells)
        and _has(cells, *_IRRADIANCE.values())
        for at, cells in enumerate(head[2:], 2)
    )


def read(file: Document, are_instants: bool = False) -> Contents:
    """As in SAM, a Minute column says when the irradiance holds. With `are_instants`, that is so
    even if the stamps are said to end their steps."""
    at = find_row(file, _is_header, "a header with Month, Day and Hour")
    if len(file.rows) < at + 2:
        raise problem("has no rows of values under its header")
    site = weather.site(*(file.number(setting(file, form)) for form in (_LATITUDE, _LONGITUDE)))
    zone = setting(file, "tz|time ?zone") or setting(file, "local time zone")
    hours = file.number(re.sub("(?i)^(utc|gmt) ?", "", zone) or "0") if zone else None
    if hours is not None and np.isnan(hours):
        if not file.dialect.timezone:
            raise problem(
                f"has {show(zone)} as its time zone; expected hours from UTC, or timezone"
            )
        hours = None

    names, below = file.rows[at].cells, file.rows[at + 1].cells
    month = next((n for n, name in enumerate(names) if _has([name.casefold()], _TIMES[1])), 0)
    table = Table(file, names, file.rows[at + 1 :], key=month)
    seconds, nominal = stamps(table)
    ending, notices = _mark_ends(seconds, file)
    holds = None
    if are_instants or (table.find(_TIMES[4]) is not None and not ending):
        seconds, holds = standard_time.to_steps(seconds, file.dialect)
        notices = ()
    elif ending:
        seconds -= timeline.usual_step(seconds) or 3600
    line = standard_time.of_starts(table, seconds, file.dialect, hours, nominal)

    columns = table.columns(without=[table.find(form) for form in _TIMES])
    columns = weather.in_usual_units(columns, **_IRRADIANCE, **_OTHERS)
    if not any(map(numbers.is_number, below)):
        stated = dict(zip(names, below, strict=False))
        columns = [_in_unit(column, stated.get(column.header, "")) for column in columns]
    return Contents(columns, lambda: line, table.lines, site, notices, holds_at_minutes=holds)


def setting(file: Document, form: str) -> str:
    """The value under such a name in the lines about the site, or nothing."""
    at = find_row(file, _names_site, "the line that names a SAM file's latitude and longitude")
    pairs = zip(*(row.cells for row in file.rows[at : at + 2]), strict=False)
    return next((value for name, value in pairs if _has([name.casefold()], form)), "")


def stamps(table: Table) -> tuple[Indices, bool]:
    """From SAM's columns for the time: seconds from 1970, and whether the year is nominal."""
    year, month, day, hour, minute = map(table.find, _TIMES)
    if month is None or day is None or hour is None:
        raise problem("lacks a column for the month, the day or the hour; expected all three")
    seconds, nominal = standard_time.midnights(table, year, month, day)
    hours = table.whole(hour, 0, 24)
    minutes = np.zeros(len(hours)) if minute is None else table.numbers(minute)
    if minute is not None and (odd := ~((minutes >= 0) & (minutes <= 60))).any():
        raise table.wrong(int(odd.argmax()), minute, "a minute from 0 to 60")
    if hours.min() == 1 and minutes[hours == 24].any():  # the hours are counted from 1
        hours -= 1
    return seconds + 3600 * hours + np.rint(60 * minutes).astype(np.intp), nominal


def _mark_ends(seconds: Indices, file: Document) -> tuple[bool, tuple[str, ...]]:
    if file.dialect.stamps:
        return file.dialect.stamps == "end", ()
    step = timeline.usual_step(seconds)
    if not (seconds[0] % DAY_SECONDS == step and seconds[-1] % DAY_SECONDS == 0 < step):
        return False, ()
    sign = "as they run from one step past midnight to midnight"
    return True, (f'has stamps that mark the ends of steps, {sign}. If not, set stamps = "start"',)


def _in_unit(column: Column, stated: str) -> Column:
    if not (column.common and stated):
        return column
    if unit := units.find(re.sub("(?i)degrees?", "deg", stated.strip("()[]"))):
        return replace(column, unit=unit)
    usual = weather.UNITS[column.common]
    notice = f"has {show(column.header)} in {show(stated)}, which is read as {usual}. Else set unit"
    return replace(column, notices=(notice,))


def _has(cells: list[str], *forms: str) -> bool:
    form = re.compile(rf"({'|'.join(forms)})( ?\(.*\))?")
    return any(map(form.fullmatch, cells))


def _names_site(cells: list[str]) -> bool:
    return _has(cells, _LATITUDE) and _has(cells, _LONGITUDE)


def _is_header(cells: list[str]) -> bool:
    return all(any(re.fullmatch(form, cell) for cell in cells) for form in _TIMES[1:4])
