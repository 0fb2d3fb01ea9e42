"""From rows' stamps to their timeline: the order of day and month, ends of steps, typical years."""

import contextlib
import datetime as dt
import re
from dataclasses import replace
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from gridfront.inputs.cells import numbers
from gridfront.inputs.cells.dialect import Dialect
from gridfront.inputs.cells.table import Table
from gridfront.inputs.cells.text import problem
from gridfront.inputs.clock import repeats, timeline, typical, zones
from gridfront.inputs.clock.time_columns import Times
from gridfront.inputs.clock.timeline import RowName, Timeline
from gridfront.inputs.series.signal import fixed_zone
from gridfront.sdk import Indices, InputError
from gridfront.sdk.errors import show
from gridfront.sdk.time_axis import DAY_SECONDS

_END = re.compile(r"(?<![a-z])(end|ending|ende|endzeit|enddatum|bis|to|until|fin)(?![a-z])")
_START = re.compile(r"(?<![a-z])(start|begin|von|from|ab(?![a-z]))")


def of_rows(table: Table, times: Times, dialect: Dialect, stated: dt.tzinfo | None) -> Timeline:
    """`stated` is the zone that the text around the table gives."""
    if not times.is_dated:
        table.check_unbroken()
        heading = " ".join(table.names[column] for column in times.columns)
        return _of_clocks(times.stamps.seconds.astype(np.intp), heading, dialect, table.place)
    try:
        return _in_better_order(table, times, dialect, stated)
    except InputError:
        if not 0 < len(again := repeats.find(table, times)) < len(table) - 1:
            raise
    kept = np.delete(np.arange(len(table)), again)
    line = _in_better_order(table.take(kept), times.take(kept), dialect, stated)
    rows = "a row" if len(again) == 1 else f"{len(again):,} rows"
    notice = f"repeats {rows} exactly, from {table.place(again[0])}. Each counts once"
    return replace(line, order=kept[line.order], notices=(notice, *line.notices))


def _in_better_order(
    table: Table, times: Times, dialect: Dialect, stated: dt.tzinfo | None
) -> Timeline:
    """Of day first and month first, the order that gives the more even steps is taken."""
    heading = " ".join(table.names[column] for column in times.columns)
    reader = _Reader(table, times, heading, dialect, zones.named_in(heading) or stated)
    readings = {True: times.stamps.day_first, False: times.stamps.month_first}
    orders = [True, False] if dialect.day_first is None else [dialect.day_first]
    if np.array_equal(readings[True], readings[False]):
        orders = orders[:1]
    found, errors = [], []
    for order in sorted(orders, key=lambda order: np.isnan(readings[order]).sum()):
        try:
            if (unread := np.isnan(readings[order])).any():
                place = table.place(int(unread.argmax()))
                raise problem(f"has a date in {place} that does not exist")
            found.append(reader.timeline(readings[order].astype(np.intp)))
        except InputError as error:
            errors.append(error)
    if not found:
        raise errors[0]
    found.sort(key=lambda line: line.oddities)
    example = table.cells(times.columns[0])[0]
    if len(found) > 1 and found[0].oddities == found[1].oddities:
        if not re.match(r"\d\d?\.\d\d?\.", example):  # no country puts the month first with dots
            raise problem(f"has dates such as {show(example)}; set day_first = true or false")
        notice = f"has dates such as {show(example)}, which are read with the day first"
        found[0] = replace(found[0], notices=(notice, *found[0].notices))
    return replace(found[0], typical=found[0].typical or times.typical)


def _of_clocks(seconds: Indices, heading: str, dialect: Dialect, name: RowName) -> Timeline:
    """Each time that is no later than the one before begins a new day."""
    steps = np.diff(seconds) % DAY_SECONDS
    if (odd := np.flatnonzero((steps != steps[:1]) | (steps == 0))).size:
        raise problem(f"has times of day whose step changes at {name(int(odd[0]) + 1)}")
    if not len(steps):
        return Timeline.undated(1)
    is_reversed = len(steps) > 1 and steps[0] > DAY_SECONDS / 2  # the newest row is first
    step = DAY_SECONDS - int(steps[0]) if is_reversed else int(steps[0])
    line = Timeline.undated(len(seconds), step / 60)
    order = line.order[::-1] if is_reversed else line.order
    first, last = seconds[order[[0, -1]]]
    by_times = first == step and last % DAY_SECONDS == 0
    ends = dialect.stamps == "end" if dialect.stamps else by_times or _names_ends(heading)
    return replace(line, order=order, clock_minutes=(first - step * ends) % DAY_SECONDS / 60)


def _names_ends(heading: str) -> bool:
    # A range of dates in a heading says nothing of its stamps.
    words = re.sub(r"(?<=[a-z])(?=[A-Z])|\d \w+ \d", " ", heading).casefold()
    return bool(_END.search(words)) and not _START.search(words)


class _Reader:
    def __init__(
        self, table: Table, times: Times, heading: str, dialect: Dialect, stated: dt.tzinfo | None
    ) -> None:
        self._table, self._timed, self._elapsed = table, times.columns, times.elapsed
        self._of_day: Indices = np.nan_to_num(times.stamps.seconds).astype(np.intp)
        self._offsets = times.stamps.offsets
        self._heading = heading
        self._stamps, self._name = dialect.stamps, table.place
        own = ZoneInfo(dialect.timezone) if dialect.timezone else stated
        self._zone = own or (ZoneInfo(dialect.study_timezone) if dialect.study_timezone else None)
        self._sure = stated is not None and self._zone is stated

    def timeline(self, days: Indices) -> Timeline:
        if self._elapsed:
            return self._from_midnights(days)
        self._of_day = _with_late_midnights(self._of_day, days)
        nominal = typical.nominal_days(days, self._of_day)
        seconds = (days if nominal is None else nominal) * DAY_SECONDS + self._of_day
        step = timeline.usual_step(seconds)
        ending, notices = self._marks_ends(seconds, step)
        line = None
        if ending:  # at a clock change, the end of a step is written in either of two ways
            with contextlib.suppress(InputError):
                line = self._zoned(seconds - step)
            if line is None or line.oddities:
                line = self._zoned(seconds)
                assert line.start is not None
                line = replace(line, start=line.start - pd.Timedelta(seconds=step))
        line = line or self._zoned(seconds)
        if nominal is not None and np.ptp(nominal) < 364:
            notices.append("runs on while its year jumps, so it is taken as part of a typical year")
        notices += line.notices
        return replace(line, typical=nominal is not None, notices=(*notices,), marks_ends=ending)

    def _from_midnights(self, days: Indices) -> Timeline:
        if self._zone is None and self._of_day.max() >= DAY_SECONDS:
            raise problem("numbers its periods, and a day has more than the others; set timezone")
        midnights = pd.DatetimeIndex(days.astype("datetime64[D]")).as_unit("s")
        zoned = midnights.tz_localize(self._zone, ambiguous=False, nonexistent="shift_forward")
        return timeline.of_index(zoned + pd.to_timedelta(self._of_day, "s"), self._name)

    def _marks_ends(self, seconds: Indices, step: int) -> tuple[bool, list[str]]:
        if self._stamps:
            return self._stamps == "end", []
        if self._of_day.max() == DAY_SECONDS and self._of_day.min() > 0:
            return True, []
        headed = _names_ends(self._heading)
        ends = (
            seconds.min() % DAY_SECONDS == step
            and seconds.max() % DAY_SECONDS == 0 < step < DAY_SECONDS
        )
        if not (headed or ends):
            return False, []
        sign = "by its heading" if headed else "as they run from one step past midnight to midnight"
        return True, [
            f'has stamps that mark the ends of steps, {sign}. If not, set stamps = "start"'
        ]

    def _zoned(self, seconds: Indices) -> Timeline:
        offsets, zone, name = self._offsets, self._zone, self._name
        if not (lacking := np.isnan(offsets)).any():
            instants = (seconds - offsets.astype(np.intp)).astype("datetime64[s]")
            least = fixed_zone(dt.timedelta(seconds=int(offsets.min())))
            return timeline.of_index(
                pd.DatetimeIndex(instants, tz="UTC").tz_convert(zone or least), name
            )
        if not (lacking.all() or self._sure):
            place = name(int(lacking.argmax()))
            raise problem(f"has no UTC offset in {place}, though other lines have")
        index = pd.DatetimeIndex(seconds.astype("datetime64[s]"))
        if zone is None:
            return zones.in_own_zone(index, name)
        if self._of_day.any():
            return zones.in_zone(index, zone, name, self._sure, self._are_empty)
        line = timeline.of_index(index, name)  # whole days are equal steps, whatever the clocks do
        return replace(line, start=line.start and line.start.tz_localize(zone))

    def _are_empty(self, rows: Indices) -> bool:
        table = self._table
        columns = [c for c in table.columns("number", "amount") if c not in self._timed]
        # A meter's number, or a count of rows, is there even in an empty row.
        measured = list(filter(table.is_measured, columns))
        measured = measured or [c for c in columns if not table.is_label(c)] or columns
        cells = (cell for column in measured for cell in table.cells(column).take(rows).distinct())
        return all(map(numbers.is_missing, cells))


def _with_late_midnights(of_day: Indices, days: Indices) -> Indices:
    """Where each day runs from 00:15 to 23:45 and then 00:00, that is its 24:00."""
    zeros = np.flatnonzero(of_day == 0)
    if len(zeros) and zeros[0] > 1 and of_day[0] < of_day[1]:
        last = (days[zeros - 1] == days[zeros]) & (of_day[zeros - 1] == of_day.max())
        return np.where(of_day == 0, DAY_SECONDS, of_day) if last.all() else of_day
    return of_day
