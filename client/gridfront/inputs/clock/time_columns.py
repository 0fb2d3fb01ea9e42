"""Finds the columns that say when each row is, in any of the ways that people write them."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from gridfront.inputs.cells import dates
from gridfront.inputs.cells.column import Cells, firsts, joint
from gridfront.inputs.cells.dates import Clock, Stamp
from gridfront.inputs.cells.table import Table
from gridfront.inputs.cells.text import problem
from gridfront.inputs.clock import periods, stamps
from gridfront.inputs.clock.stamps import Counts, Stamps
from gridfront.sdk import Indices, Mask
from gridfront.sdk.errors import show
from gridfront.sdk.time_axis import COMMON_YEAR, LEAP_YEAR

_TIME_NAME = re.compile("time|date|datum|zeit|epoch|unix|^t$", re.IGNORECASE)
# Enough to try a column of large numbers, but not to refuse one of words.
_COUNT_NAME = re.compile(r"stamp|tijd|fecha|horodat|\b(ts|dt|tid|utc|dat[ao]|aika)\b", re.I)
_PART_NAMES = {
    "year": "year|yr|yy|yyyy|jahr|jaar|ann[ée]e|a[ñn]n?o|år|vuosi",
    "month": "month|mo|mon|monat|maand|mois|mese?|månad|måned|kuukausi",
    "day": "day|dy|dd|tag|dag|jour|d[íi]a|giorno|päivä",
    "ordinal": "doy|day[ _]of[ _]year",
    "hour": r"hours?|hr|hh?|he|stunde|h?ora|heure|uur|time|(uhr)?zeit|hour[ _](ending|of[ _]day)"
    "|timme|tunti",
    "minute": "minutes?|min|mn|minuut|minuto?|minutt",
}
_YEARLESS = re.compile(r"(\d\d?([-/.])\d\d?|[a-z]{3,9} \d\d?|\d\d? [a-z]{3,9})\.?,? +(\d.*)", re.I)
_SAMPLED_ROWS = 20_000


@dataclass(frozen=True)
class Times:
    """`stamps` has no days if the file gives only the time of day."""

    stamps: Stamps
    columns: list[int]
    typical: bool = False
    """Whether the file names no year, so that the stamps have a nominal one."""
    elapsed: bool = False
    """Whether a stamp has the time that has passed since midnight, and not the clock's."""

    @property
    def is_dated(self) -> bool:
        return not np.isnan([self.stamps.day_first[0], self.stamps.month_first[0]]).all()

    def take(self, rows: Indices) -> "Times":
        return replace(self, stamps=Stamps(*(own[rows] for own in self.stamps)))


def find(table: Table) -> Times | None:
    """None if nothing in the file speaks of time. What does, and cannot be read, is refused."""
    found = _written(table) or _counted(table) or _in_parts(table) or _yearless(table)
    if found is None and (clocks := table.columns("clock")):
        return _with_clock(table, Times(stamps.of_days(np.full(len(table), np.nan)), []), clocks[0])
    if found is None:
        for column in table.columns("text"):
            cell = table.cells(column)[0]
            if _TIME_NAME.search(table.names[column]) or re.search(r"\d:\d\d", cell):
                raise problem(
                    f"has times such as {show(cell)}; expected a form like 2025-07-01 00:00"
                )
        return None
    if (found.stamps.seconds > 0).any():
        return found
    by_day = len(found.columns) == 1 and not table.columns("clock")
    if by_day and (own := periods.seconds_into_day(table, found.columns[0], _part(table, "hour"))):
        elapsed = found.stamps._replace(seconds=own[1].astype(np.float32))
        return Times(elapsed, [*found.columns, own[0]], elapsed=True)
    beside = [*table.columns("clock"), _part(table, "hour")][0]
    return found if beside is None else _with_clock(table, found, beside)


def _written(table: Table) -> Times | None:
    """Of several columns of dates, the first that is no mere label of the whole file."""
    if not (columns := table.columns("date")):
        return None
    if len(columns) > 1:
        counts = [table.cells(c).take(slice(_SAMPLED_ROWS)).codes.max() + 1 for c in columns]
        # Beside times of day, the days on which steps end may be one more than those of starts.
        least = min(max(counts) // 2 + 1, max(counts) - bool(table.columns("clock")))
        columns = [column for column, own in zip(columns, counts, strict=True) if own >= least]
    found = stamps.written(table.cells(columns[0]))
    _check(table, columns[0], found.unread(), "a date")
    return Times(found, columns[:1])


def _counted(table: Table) -> Times | None:
    """Digits alone: 2025070100, or Unix or spreadsheet time."""
    for column in table.columns("number"):
        name, cells = table.names[column], table.cells(column)
        is_named = _TIME_NAME.search(name) or _COUNT_NAME.search(name)
        is_leading = column == 0 and len(table.columns("number", "amount")) > 1
        if table.is_measured(column) or not (is_named or is_leading):
            continue
        for read in (stamps.of_digits, stamps.of_counts):
            some = read(cells.take(slice(100)))
            if some.unread().any() or not (is_named or _is_clockwork(some)):
                continue
            if not (found := read(cells)).unread().any():
                return Times(found, [column])
    return None


def _is_clockwork(some: Stamps) -> bool:
    """Whether numbers under any heading are times: most are a meter's step apart, to the minute."""
    steps = np.abs(np.diff(some.day_first.astype(np.float64) * 86_400 + some.seconds))
    is_usual = len(steps) > 2 and np.median(steps) in (300, 600, 900, 1800, 3600)
    return bool(is_usual and not (steps % np.median(steps)).any() and not (some.seconds % 60).any())


def _in_parts(table: Table) -> Times | None:
    year, month, day = (_part(table, name) for name in ("year", "month", "day"))
    if month is None and year is not None and (ordinal := _part(table, "ordinal")) is not None:
        first = stamps.each(table.cells(year), lambda cell: dates.stamp(f"{cell}-01-01"))
        _check(table, year, first.unread(), "a year")
        days = first.day_first + _each(table, ordinal, _count, "a day") - 1
        return Times(stamps.of_days(days), [year, ordinal])
    if month is None or day is None:
        return None
    columns = [column for column in (year, month, day) if column is not None]
    codes = joint([table.cells(column).codes for column in columns])
    parts = [map(_whole, table.cells(column).take(firsts(codes)).texts()) for column in columns]
    texts = ["-".join(own) for own in zip(*parts, strict=True)]
    lead = f"{_nominal_year(texts)}-" if year is None else ""
    found = stamps.each(Cells.of(texts), lambda text: dates.stamp(lead + text))
    found = Stamps(*(own[codes] for own in found))
    if (unread := found.unread()).any():
        raise problem(f"has a date in {table.place(int(unread.argmax()))} that does not exist")
    return Times(found, columns, typical=year is None)


def _yearless(table: Table) -> Times | None:
    for column in table.columns("text"):
        if _YEARLESS.fullmatch((cells := table.cells(column))[0]):
            year = _nominal_year(cells.distinct())

            def read(cell: str, year: str = year) -> Stamp | None:
                match = _YEARLESS.fullmatch(cell)
                return (
                    dates.stamp(f"{match[1]}{match[2] or ' '}{year} {match[3]}") if match else None
                )

            found = stamps.each(cells, read)
            _check(table, column, found.unread(), "a date and time")
            return Times(found, [column], typical=True)
    return None


def _nominal_year(texts: list[str]) -> str:
    leap_day = re.compile(r"(0?2|feb[a-z]*)[-/. ]29\b|29[-/. ](0?2|feb[a-z]*)\b", re.IGNORECASE)
    return str(LEAP_YEAR if any(map(leap_day.match, texts)) else COMMON_YEAR)


def _with_clock(table: Table, times: Times, column: int) -> Times:
    """The time of day from a column of its own: 13:00, 13 or 13 - 14, with any minutes beside."""
    minutes = None if table.kinds[column] == "clock" else _part(table, "minute")
    cells = table.cells(column)
    four_digits = any(re.fullmatch(r"\d{3,4}", cell) for cell in cells.examples)

    def read(cell: str) -> Clock | tuple[None, None]:
        cell = cell.zfill(4) if four_digits else cell
        hour = re.fullmatch(r"(\d\d?)(?:\s*[-\u2013]\s*\d\d?)?", _whole(cell))
        return dates.clock(f"{hour[1]}:00" if hour else cell) or (None, None)

    seconds, offsets = cells.each(read, np.float32).T
    _check(table, column, np.isnan(seconds), "a time of day")
    if minutes is not None:
        seconds = seconds + 60 * _each(table, minutes, _count, "minutes")
    used = [*times.columns, column, *([] if minutes is None else [minutes])]
    return Times(times.stamps._replace(seconds=seconds, offsets=offsets), used, times.typical)


def _whole(cell: str) -> str:
    return cell.removesuffix(".0")


def _count(cell: str) -> int | None:
    return int(whole) if (whole := _whole(cell)).isdecimal() and len(whole) < 6 else None


def _part(table: Table, name: str) -> int | None:
    """A row of units may tell what a name does not, as in "MM (mo)" and "mm (mn)"."""
    form = re.compile(rf"{_PART_NAMES[name]}|[a-z]{{2}} \(({_PART_NAMES[name]})\)", re.IGNORECASE)
    return next((c for c, own in enumerate(table.names) if form.fullmatch(own)), None)


def _each(table: Table, column: int, read: Callable[[str], int | None], expected: str) -> Counts:
    found: Counts = table.cells(column).each(read, np.float32)
    _check(table, column, np.isnan(found), expected)
    return found


def _check(table: Table, column: int, unread: Mask, expected: str) -> None:
    if unread.any():
        row = int(unread.argmax())
        cell = show(table.cells(column)[row])
        raise problem(f"has {cell} in {table.place(row)}; expected {expected}")
