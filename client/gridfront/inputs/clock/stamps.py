"""A column's cells as days, times of day and offsets."""

import functools
import re
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gridfront.inputs.cells import amounts, dates
from gridfront.inputs.cells.column import Cells, firsts, joint
from gridfront.inputs.cells.dates import Stamp
from gridfront.sdk import Mask
from gridfront.sdk.time_axis import DAY_SECONDS

Counts = NDArray[np.float32]
"""Whole numbers, which are exact up to 16 million, and NaN for none."""

_AT_ONCE = 2**16
_SPREADSHEET_EPOCH = 25_569  # days from 30 December 1899 to 1970
_CLOCK = re.compile(
    rb"(?<![\d/.-])\d\d?[:h]\d\d(?::\d\d)?|(?<=^\d{8}[Tt :])\d{4,6}"
    rb"|(?<=\d\d )\d\d?\.\d\d(?:\.\d\d)?$"
)
_FRACTION = re.compile(rb"(?<=:\d\d:\d\d)[.,]\d+|")


class Stamps(NamedTuple):
    """By row. A day is counted from 1970, under each order of reading."""

    day_first: Counts
    month_first: Counts
    seconds: Counts
    """Since midnight."""
    offsets: Counts
    """Seconds east of UTC."""

    def unread(self) -> Mask:
        return np.asarray(np.isnan(self.day_first) & np.isnan(self.month_first))


def of_days(days: NDArray[np.floating]) -> Stamps:
    own, none = days.astype(np.float32), np.full(len(days), np.nan, np.float32)
    return Stamps(own, own, none, none)


def written(cells: Cells) -> Stamps:
    return Stamps(*cells.convert(_fields, functools.partial(_alike, {}), _empty(cells)).T)


def each(cells: Cells, read: Callable[[str], Stamp | None]) -> Stamps:
    return Stamps(*cells.each(lambda cell: _of_stamp(read(cell)), np.float32).T)


def of_digits(cells: Cells) -> Stamps:
    """From 20250701, with or without hours, minutes and seconds after it."""

    def one(cell: str) -> tuple[int | None, ...]:
        return _fields(dates.from_digits(cell))

    def many(alike: Cells) -> Counts | None:
        if not dates.from_digits(alike[0]):
            return np.full((len(alike), 4), np.nan, np.float32)
        found = alike.part(0, 8).each(one, np.float32)
        times = alike.part(8, len(alike[0]))
        found[:, 2] = times.each(lambda time: one(f"20000101{time}")[2], np.float32)
        found[np.isnan(found).any(axis=1, where=[True, True, True, False])] = np.nan
        return found

    return Stamps(*cells.convert(one, many, _empty(cells)).T)


def of_counts(cells: Cells) -> Stamps:
    """From a spreadsheet's days, or Unix seconds or thousandths, millionths or billionths."""
    mark = "," if any("," in cell for cell in cells.examples) else "."
    counts, found = amounts.read(cells, mark), _empty(cells)
    for start in range(0, len(counts), _AT_ONCE):
        own, rows = counts[start : start + _AT_ONCE], found[start : start + _AT_ONCE]
        is_days = (own > 20_000) & (own < 80_000)
        # Spreadsheets often keep five decimals, so round to the minute.
        of_days = 60 * np.rint(own[is_days] * 1440) - _SPREADSHEET_EPOCH * DAY_SECONDS
        for _ in range(3):
            own[own > 1e11] /= 1000
        own[(own <= 3e8) | (own >= 5e9)] = np.nan
        own[is_days] = of_days
        days = np.floor(own / DAY_SECONDS)
        rows[:, 0], rows[:, 1], rows[:, 2] = days, days, np.floor(own - days * DAY_SECONDS)
        rows[:, 3] = np.where(is_days, np.nan, 0)
    return Stamps(*found.T)


def _empty(cells: Cells) -> Counts:
    return np.empty((len(cells), 4), np.float32)


def _fields(cell: str) -> tuple[int | None, ...]:
    return _of_stamp(dates.stamp(cell))


def _of_stamp(stamp: Stamp | None) -> tuple[int | None, ...]:
    return (*stamp[:2], *(stamp.clock or (None, None))) if stamp else (None,) * 4


def _alike(known: dict[str, tuple[int | None, ...]], alike: Cells) -> Counts | None:
    """Millions of stamps have a few thousand days and times of day between them.

    Each day is read with the first cell's time, and each time with the first cell's day. `known`
    keeps the times that were read.
    """
    first = alike[0].encode("utf-8", "surrogatepass")
    if not (clock := _CLOCK.search(first)) or dates.RANGE.search(
        alike[0].casefold(), 0, clock.start()
    ):
        return None
    fraction = _FRACTION.match(first, clock.end())
    assert fraction is not None
    after = first[fraction.end() :].decode("utf-8", "surrogatepass")
    # The end of a range is not read, but it begins where the first cell's does.
    end = dates.RANGE.search(alike[0].casefold()) if alike[0].isascii() else None
    stop = end.start() if end and end.start() >= fraction.end() else len(first)
    day, time = first[: clock.start()].decode("utf-8", "surrogatepass"), clock[0].decode("ascii")
    after = after if stop == len(first) else after[: stop - fraction.end()]
    expected = _fields(alike[0])
    if expected[2] is None or _fields(day + time + after) != expected:
        return None

    found = alike.part(0, clock.start()).each(lambda own: _fields(own + time + after), np.float32)
    times, rests = alike.part(*clock.span()), alike.part(fraction.end(), stop)
    codes = joint([times.codes, rests.codes]) if after else times.codes
    at = firsts(codes)
    texts = list(map(str.__add__, times.take(at).texts(), rests.take(at).texts()))
    known |= {own: _fields(day + own)[2:] for own in texts if own not in known}
    clocks = np.array([known[own] for own in texts], np.float32)
    is_read = ~np.isnan(found[:, 2])
    found[:, 2:] = clocks[codes]
    found[~is_read | np.isnan(found[:, 2])] = np.nan
    return found
