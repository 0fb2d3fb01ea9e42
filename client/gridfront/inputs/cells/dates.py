"""Dates and clock times as people write them."""

import calendar
import datetime as dt
import functools
import re
from typing import NamedTuple

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
# In German, Dutch, Spanish and Italian, where they differ.
_MONTH_NUMBERS = {name: number for number, name in enumerate(_MONTHS, 1)}
_MONTH_NUMBERS |= {"ene": 1, "gen": 1, "mrz": 3, "mrt": 3, "abr": 4, "mai": 5, "mei": 5, "mag": 5}
_MONTH_NUMBERS |= {
    "giu": 6,
    "lug": 7,
    "ago": 8,
    "set": 9,
    "okt": 10,
    "ott": 10,
    "dez": 12,
    "dic": 12,
}
_FIELD = r"(\d{1,4}|[a-z]{3,9})"
_DATE = re.compile(
    rf"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?"
    rf"(?:{_FIELD}([-/.]) ?{_FIELD}\2 ?(\d{{1,4}})\.?"
    rf"|(?=[\d .]*[a-z]{{3}}){_FIELD}\.? {_FIELD}[.,]? (\d{{4}})"
    r"|([12]\d{3})([01]\d)([0-3]\d)(?=[t :]\d))"
    r"(?:(?:t|,? +|:|_)(.+))?",
    re.ASCII,
)
_TIME = re.compile(
    r"(\d{1,2})(?::(\d\d)(?::(\d\d)(?:[.,]\d+)?)?|(\d\d)(\d\d)?|(?= ?[ap]\.?m))"
    r" ?(?:([ap])\.?m\.?|uhr)? ?\(?([a-z]{1,4}|(?:utc|gmt)?[-+]\d\d?(?::?\d\d)?)?\)?",
    re.ASCII,
)
# Only the abbreviations that mean one offset the world over.
_ZONE_HOURS = {"z": 0, "utc": 0, "gmt": 0, "wet": 0, "west": 1, "cet": 1, "mez": 1, "cest": 2}
_ZONE_HOURS |= {"mesz": 2, "eet": 2, "eest": 3, "edt": -4, "mdt": -6, "pdt": -7}
_ZONE_HOURS |= {"est": -5, "mst": -7, "pst": -8}
_OFFSET = re.compile(r"([-+])(\d\d?):?(\d\d)?$")
_RANGE = re.compile(
    r" (?:[-\u2013]|to|bis) |(?<=[z\d])/(?=\d{4}-)"
    r"|(?:(?<=^\d\d:\d\d)|(?<=^\d:\d\d))[-\u2013](?=\d\d?:\d\d$)"
)
_EPOCH = dt.date(1970, 1, 1).toordinal()


class Clock(NamedTuple):
    seconds: int
    """Since midnight."""
    offset: int | None = None
    """Seconds east of UTC, if stated."""


class Stamp(NamedTuple):
    """The day, counted from 1970, under each order of reading. None where that order fails."""

    day_first: int | None
    month_first: int | None
    clock: Clock | None


def stamp(cell: str) -> Stamp | None:
    """A date, with or without a time. Of a range, the beginning."""
    match = _DATE.fullmatch(_first(cell))
    if not match:
        return None
    *groups, rest = match.groups()
    days = _days(*(group for group in groups if group and group.isalnum()))
    time = clock(rest) if rest else None
    return None if days == (None, None) or (rest and not time) else Stamp(*days, time)


@functools.lru_cache(maxsize=4096)
def clock(cell: str) -> Clock | None:
    match = _TIME.fullmatch(_first(cell))
    if not match:
        return None
    hour, minute = int(match[1]), int(match[2] or match[4] or 0)
    second, half, zone = int(match[3] or match[5] or 0), match[6], match[7]
    if (
        minute > 59
        or second > 59
        or (hour, minute, second) > ((12, 59, 59) if half else (24, 0, 0))
    ):
        return None
    if half:
        hour = hour % 12 + 12 * (half == "p")
    if zone and zone.isalpha() and zone not in _ZONE_HOURS:
        return None
    offset = 3600 * _ZONE_HOURS.get(zone, 0) if zone else None
    if shift := _OFFSET.search(zone or ""):
        offset = int(f"{shift[1]}1") * (3600 * int(shift[2]) + 60 * int(shift[3] or 0))
    return Clock(3600 * hour + 60 * minute + second, offset)


def is_clock(cell: str) -> bool:
    """Whether a cell is a time of day, and could not be a number."""
    return not cell.isdigit() and bool(re.search("[:mM]", cell)) and clock(cell) is not None


def from_digits(cell: str) -> str:
    """ISO 8601 for 20250701, with or without hours, minutes and seconds after it. Else empty."""
    if not re.fullmatch(r"\d{8}(\d\d){0,3}", cell, re.ASCII):
        return ""
    return f"{cell[:8]}T{cell[8:].ljust(6, '0')}"


def from_count(cell: str) -> str:
    """ISO 8601 for a spreadsheet's days, or Unix seconds or milliseconds. Else empty."""
    count = float(cell.replace(",", ".")) if re.fullmatch(r"\d+([.,]\d+)?", cell, re.ASCII) else 0
    if 20_000 < count < 80_000:  # spreadsheets often keep five decimals, so round to the minute
        moment = dt.datetime(1899, 12, 30) + dt.timedelta(minutes=round(count * 1440))
        return moment.isoformat()
    seconds = count / 1000 if count > 1e11 else count
    return dt.datetime.fromtimestamp(seconds, dt.UTC).isoformat() if 3e8 < seconds < 5e9 else ""


def _first(cell: str) -> str:
    return _RANGE.split(" ".join(cell.casefold().replace("ä", "a").split()), maxsplit=1)[0]


@functools.lru_cache(maxsize=4096)
def _days(first: str, second: str, third: str) -> tuple[int | None, int | None]:
    if len(first) == 4 and first.isdigit():
        orders = [(first, second, third)] * 2
    elif first.isalpha():
        orders = [(third, first, second)] * 2
    elif second.isalpha():
        orders = [(third, second, first)] * 2
    else:
        orders = [(third, second, first), (third, first, second)]
    return _day(*orders[0]), _day(*orders[1])


def _day(year: str, month: str, day: str) -> int | None:
    if len(year) not in (2, 4) or not day.isdigit():
        return None
    number = int(month) if month.isdigit() else _MONTH_NUMBERS.get(month[:3], 0)
    full = int(year) + (0 if len(year) == 4 else 2000 if int(year) < 69 else 1900)
    if not (1900 <= full <= 2200 and 1 <= number <= 12):
        return None
    if not 1 <= int(day) <= calendar.monthrange(full, number)[1]:
        return None
    return dt.date(full, number, int(day)).toordinal() - _EPOCH
