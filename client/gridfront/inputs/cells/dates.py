"""Dates and clock times as people write them."""

import calendar
import datetime as dt
import functools
import re
import unicodedata
from typing import NamedTuple

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
# In German, Dutch, French, Spanish, Italian and the Nordic languages, where they differ.
_MONTH_NUMBERS = {name: number for number, name in enumerate(_MONTHS, 1)}
_MONTH_NUMBERS |= {"ene": 1, "gen": 1, "mrz": 3, "mrt": 3, "abr": 4, "mai": 5, "mei": 5, "mag": 5}
_MONTH_NUMBERS |= {"giu": 6, "lug": 7, "ago": 8, "set": 9, "okt": 10, "ott": 10, "dez": 12}
_MONTH_NUMBERS |= {"dic": 12, "fev": 2, "maa": 3, "avr": 4, "maj": 5, "aou": 8, "des": 12}
_MONTH_NUMBERS |= {"juin": 6, "juil": 7}
_WEEKDAY = (
    r"(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*|[a-z]{3,7}(?:tag|dag)|mittwoch"
    r"|(?:mo|di|mi|do|fr|sa|so|ma|wo|vr|za|zo)\.?"
)
_LETTERS = str.maketrans("äéû年月", "aeu--", "日")
_FIELD = r"(\d{1,4}|[a-z]{3,9})"
_DATE = re.compile(
    rf"(?:(?:{_WEEKDAY}),? )?"
    rf"(?:{_FIELD}([-/.]) ?{_FIELD}\2 ?(\d{{1,4}})\.?"
    rf"|(?=[\d .]*[a-z]{{3}}){_FIELD}\.? {_FIELD}[.,]? (\d{{4}})"
    r"|([12]\d{3})([01]\d)([0-3]\d)(?=[t :]\d))"
    r"(?:(?:t|,? +(?:klo? |kl\. |um |at )?|:|_)(.+))?",
    re.ASCII,
)
_TIME = re.compile(
    r"(\d{1,2})(?:[:h](\d\d)(?::(\d\d)(?:[.,]\d+)?)?|(\d\d)(\d\d)?|(?= ?[ap]\.?m))"
    r" ?(?:([ap])\.?m\.?(?![a-z])|uhr|uur)? ?\(?([a-z]{1,5})?\)?"
    r" ?\(?(?:utc|gmt|[-+]\d{2,4}(?=[-+]))?(?:([-+])(\d\d?)(?::?(\d\d))?)?\)?"
    r"(?(8)(?: ?[a-z]{2,5}| ?[(\[][a-z_/ ]{1,60}[)\]])?)",
    re.ASCII,
)
# After a date, as in the Nordic countries.
_DOTTED = re.compile(r"^(\d\d?)\.(\d\d)(?:\.(\d\d))?(?![\d.])")
# As C and Java write it: "Mon May 13 08:00:00 UTC 2024".
_YEAR_LAST = re.compile(r"^((?:[a-z]{3} ){1,2}\d\d?) (\d\d:\d\d\S*(?: \S+)?) (\d{4})$")
_ORDINAL = re.compile(r"(?<=\d)(?:st|nd|rd|th|er)(?=,? )")
_ONES = str.maketrans("0123456789", "1" * 10)
# Only the abbreviations that mean one offset the world over.
_ZONE_HOURS = {"z": 0, "utc": 0, "gmt": 0, "wet": 0, "west": 1, "cet": 1, "mez": 1, "cest": 2}
_ZONE_HOURS |= {"mesz": 2, "eet": 2, "eest": 3, "edt": -4, "mdt": -6, "pdt": -7}
_ZONE_HOURS |= {"est": -5, "mst": -7, "pst": -8}
RANGE = re.compile(
    r" (?:[-\u2013~]|to|bis|tot|till?|al?|à) (?=\w)|(?<=[z\d])/(?=\d{4}-)"
    r"|(?:(?<=^\d\d:\d\d)|(?<=^\d:\d\d))[-\u2013~\u301c](?=\d\d?:\d\d$)"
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
    time = clock(_with_colons(rest)) if rest else None
    return None if days == (None, None) or (rest and not time) else Stamp(*days, time)


def looks_dated(cell: str) -> bool:
    """Whether a cell has the form of a date, whichever digits it has."""
    if not (match := _DATE.fullmatch(_first(cell).translate(_ONES))):
        return False
    *groups, rest = match.groups()
    fields = [group for group in groups if group and group.isalnum()]
    fields = ["2011" if field == "1111" else field for field in fields]
    return _days(*fields) != (None, None) and (not rest or looks_timed(_with_colons(rest), ""))


def looks_timed(cell: str, marks: str = "[:m]|\\dh\\d") -> bool:
    """Whether a cell has the form of a time of day, and one of the `marks` that no number has."""
    return bool(re.search(marks, cell.casefold()) and _TIME.fullmatch(_first(cell)))


def within(text: str) -> str | None:
    """The first date among a title's words."""
    words = [word.strip("()[],;:") for word in text.split()[:40] if word not in ("de", "of")]
    for start in range(len(words)):
        for count in (1, 3):
            if stamp(found := " ".join(words[start : start + count])):
                return found
    return None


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
    offset = 3600 * _ZONE_HOURS[zone] if zone in _ZONE_HOURS else None
    if match[8]:
        stated = int(f"{match[8]}1") * (3600 * int(match[9]) + 60 * int(match[10] or 0))
        # POSIX writes EST+5 for five hours west, which others would mean as east.
        if stated and offset == -stated:
            return None
        offset = stated
    return None if zone and offset is None else Clock(3600 * hour + 60 * minute + second, offset)


def is_clock(cell: str) -> bool:
    """Whether a cell is a time of day, and could not be a number."""
    return looks_timed(cell) and clock(cell) is not None


def from_digits(cell: str) -> str:
    """ISO 8601 for 20250701, with or without hours, minutes and seconds after it. Else empty."""
    if not re.fullmatch(r"\d{8}(\d\d){0,3}", cell, re.ASCII):
        return ""
    return f"{cell[:8]}T{cell[8:].ljust(6, '0')}"


def _first(cell: str) -> str:
    if not cell.isascii():
        cell = unicodedata.normalize("NFKC", cell).casefold().translate(_LETTERS)
    first = RANGE.split(" ".join(cell.casefold().split()), maxsplit=1)[0]
    first = _ORDINAL.sub("", first)
    return _YEAR_LAST.sub(r"\1 \3 \2", first) if first[:1].isalpha() else first


def _with_colons(time: str) -> str:
    return _DOTTED.sub(lambda match: ":".join(filter(None, match.groups())), time)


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
    if len(year) not in (2, 4) or not (year + day).isdigit():
        return None
    named = _MONTH_NUMBERS.get(month[:3]) or _MONTH_NUMBERS.get(month[:4], 0)
    number = int(month) if month.isdigit() else named
    full = int(year) + (0 if len(year) == 4 else 2000 if int(year) < 69 else 1900)
    if not (1900 <= full <= 2200 and 1 <= number <= 12):
        return None
    if not 1 <= int(day) <= calendar.monthrange(full, number)[1]:
        return None
    return dt.date(full, number, int(day)).toordinal() - _EPOCH
