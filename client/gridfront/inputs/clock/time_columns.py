"""Finds the columns that say when each row is, in any of the ways that people write them."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

from gridfront.inputs.cells import dates
from gridfront.inputs.cells.dates import Clock, Stamp
from gridfront.inputs.cells.layout import Layout
from gridfront.inputs.cells.text import problem
from gridfront.inputs.clock import periods
from gridfront.inputs.series.signal import COMMON_YEAR, LEAP_YEAR
from gridfront.sdk.errors import show

_TIME_NAME = re.compile("time|date|datum|zeit|epoch|unix|^t$", re.IGNORECASE)
_PART_NAMES = {
    "year": "year|yr|yy|yyyy|jahr",
    "month": "month|mo|mon|monat",
    "day": "day|dy|dd|tag",
    "ordinal": "doy|day[ _]of[ _]year",
    "hour": r"hours?|hr|hh?|he|stunde|h?ora|heure|uur|time|(uhr)?zeit|hour[ _](ending|of[ _]day)",
    "minute": "minutes?|min|mn",
}
_YEARLESS = re.compile(r"(\d\d?([-/.])\d\d?|[a-z]{3,9} \d\d?|\d\d? [a-z]{3,9})\.?,? +(\d.*)", re.I)

T = TypeVar("T")


@dataclass(frozen=True)
class Times:
    """`stamps` has no days if the file gives only the time of day."""

    stamps: list[Stamp]
    columns: list[int]
    typical: bool = False
    """Whether the file names no year, so that the stamps have a nominal one."""
    elapsed: bool = False
    """Whether a stamp has the time that has passed since midnight, and not the clock's."""


def find(layout: Layout) -> Times | None:
    """None if nothing in the file speaks of time. What does, and cannot be read, is refused."""
    found = _written(layout) or _counted(layout) or _in_parts(layout) or _yearless(layout)
    if found is None and (clocks := layout.columns("clock")):
        return _with_clock(
            layout, Times([Stamp(None, None, None)] * len(layout.rows), []), clocks[0]
        )
    if found is None:
        for column in layout.columns("text"):
            cell = layout.rows[0].cells[column]
            if _TIME_NAME.search(layout.names[column]) or re.search(r"\d:\d\d", cell):
                raise problem(
                    f"has times such as {show(cell)}; expected a form like 2025-07-01 00:00"
                )
        return None
    if any(stamp.clock and stamp.clock.seconds for stamp in found.stamps):
        return found
    by_day = len(found.columns) == 1 and not layout.columns("clock")
    if by_day and (
        own := periods.seconds_into_day(layout, found.columns[0], _part(layout, "hour"))
    ):
        stamps = [s._replace(clock=Clock(n)) for s, n in zip(found.stamps, own[1], strict=True)]
        return Times(stamps, [*found.columns, own[0]], elapsed=True)
    beside = [*layout.columns("clock"), _part(layout, "hour")][0]
    return found if beside is None else _with_clock(layout, found, beside)


def _written(layout: Layout) -> Times | None:
    """Of several columns of dates, the first that is no mere label of the whole file."""
    distinct = {column: len(set(layout.cells(column))) for column in layout.columns("date")}
    for column in (own for own in distinct if distinct[own] > max(distinct.values()) / 2):
        return Times(_each(layout, column, dates.stamp, "a date"), [column])
    return None


def _counted(layout: Layout) -> Times | None:
    """Digits alone, under a heading of time: 2025070100, or Unix or spreadsheet time."""
    for column in layout.columns("number"):
        if not _TIME_NAME.search(layout.names[column]):
            continue
        for spell in (dates.from_digits, dates.from_count):
            stamps = [dates.stamp(spell(cell)) for cell in layout.cells(column)]
            if None not in stamps:
                return Times([stamp for stamp in stamps if stamp], [column])
    return None


def _in_parts(layout: Layout) -> Times | None:
    year, month, day = (_part(layout, name) for name in ("year", "month", "day"))
    if month is None and year is not None and (ordinal := _part(layout, "ordinal")) is not None:
        firsts = _each(layout, year, lambda cell: dates.stamp(f"{cell}-01-01"), "a year")
        counts = _each(layout, ordinal, _count, "a day")
        days = [(first.day_first or 0) + n - 1 for first, n in zip(firsts, counts, strict=True)]
        return Times([Stamp(own, own, None) for own in days], [year, ordinal])
    if month is None or day is None:
        return None
    texts = [f"{_whole(row.cells[month])}-{_whole(row.cells[day])}" for row in layout.rows]
    years = [_nominal_year(texts)] * len(texts) if year is None else layout.cells(year)
    stamps = []
    for row, own, text in zip(layout.rows, years, texts, strict=True):
        if (stamp := dates.stamp(f"{_whole(own)}-{text}")) is None:
            raise problem(f"has a date in line {row.line:,} that does not exist")
        stamps.append(stamp)
    return Times(stamps, [c for c in (year, month, day) if c is not None], typical=year is None)


def _yearless(layout: Layout) -> Times | None:
    for column in layout.columns("text"):
        if _YEARLESS.fullmatch(layout.rows[0].cells[column]):
            year = _nominal_year(layout.cells(column))

            def read(cell: str, year: str = year) -> Stamp | None:
                match = _YEARLESS.fullmatch(cell)
                return (
                    dates.stamp(f"{match[1]}{match[2] or ' '}{year} {match[3]}") if match else None
                )

            return Times(_each(layout, column, read, "a date and time"), [column], typical=True)
    return None


def _nominal_year(texts: list[str]) -> str:
    leap_day = re.compile(r"(0?2|feb[a-z]*)[-/. ]29\b|29[-/. ](0?2|feb[a-z]*)\b", re.IGNORECASE)
    return str(LEAP_YEAR if any(map(leap_day.match, texts)) else COMMON_YEAR)


def _with_clock(layout: Layout, times: Times, column: int) -> Times:
    """The time of day from a column of its own: 13:00, 13 or 13 - 14, with any minutes beside."""
    minutes = None if layout.kinds[column] == "clock" else _part(layout, "minute")

    four_digits = any(re.fullmatch(r"\d{3,4}", cell) for cell in layout.cells(column))

    def read(cell: str) -> Clock | None:
        cell = cell.zfill(4) if four_digits else cell
        hour = re.fullmatch(r"(\d\d?)(?:\s*-\s*\d\d?)?", _whole(cell))
        return dates.clock(f"{hour[1]}:00" if hour else cell)

    clocks = _each(layout, column, read, "a time of day")
    if minutes is not None:
        extra = _each(layout, minutes, _count, "minutes")
        clocks = [Clock(clock.seconds + 60 * m) for clock, m in zip(clocks, extra, strict=True)]
    stamps = [
        stamp._replace(clock=clock) for stamp, clock in zip(times.stamps, clocks, strict=True)
    ]
    used = [*times.columns, column, *([] if minutes is None else [minutes])]
    return Times(stamps, used, times.typical)


def _whole(cell: str) -> str:
    return cell.removesuffix(".0")


def _count(cell: str) -> int | None:
    return int(_whole(cell)) if _whole(cell).isdecimal() else None


def _part(layout: Layout, name: str) -> int | None:
    """A row of units may tell what a name does not, as in "MM (mo)" and "mm (mn)"."""
    form = re.compile(rf"{_PART_NAMES[name]}|[a-z]{{2}} \(({_PART_NAMES[name]})\)", re.IGNORECASE)
    return next((c for c, own in enumerate(layout.names) if form.fullmatch(own)), None)


def _each(layout: Layout, column: int, read: Callable[[str], T | None], expected: str) -> list[T]:
    values = []
    for row in layout.rows:
        if (value := read(row.cells[column])) is None:
            raise problem(
                f"has {show(row.cells[column])} in line {row.line:,}; expected {expected}"
            )
        values.append(value)
    return values
