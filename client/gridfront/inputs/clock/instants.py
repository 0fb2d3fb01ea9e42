"""From rows' stamps to their timeline: the order of day and month, ends of steps, typical years."""

import contextlib
import datetime as dt
import re
from dataclasses import replace
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from gridfront.inputs.cells import dates
from gridfront.inputs.cells.dialect import Dialect
from gridfront.inputs.cells.layout import Layout
from gridfront.inputs.cells.text import problem
from gridfront.inputs.clock import timeline, zones
from gridfront.inputs.clock.time_columns import Times
from gridfront.inputs.clock.timeline import RowName, Timeline
from gridfront.inputs.series.signal import COMMON_YEAR, LEAP_YEAR, fixed_zone
from gridfront.sdk import Indices, InputError
from gridfront.sdk.errors import show

_DAY = 86_400
_END = re.compile(r"(?<![a-z])(end|ending|ende|endzeit|enddatum|bis|to|until|fin)(?![a-z])")
_START = re.compile(r"(?<![a-z])(start|begin|von|from|ab(?![a-z]))")


def of_rows(layout: Layout, times: Times, dialect: Dialect, stated: dt.tzinfo | None) -> Timeline:
    """Of day first and month first, the order that gives the more even steps is taken.

    `stated` is the zone that the text around the table gives.
    """
    stamps = times.stamps

    def name(row: int) -> str:
        return f"line {layout.rows[row].line:,}"

    if stamps[0][:2] == (None, None):
        return _of_clocks([stamp.clock.seconds for stamp in stamps if stamp.clock], name)
    heading = " ".join(layout.names[column] for column in times.columns)
    reader = _Reader(times, heading, dialect, zones.named_in(heading) or stated, name)
    readings = {True: [s.day_first for s in stamps], False: [s.month_first for s in stamps]}
    orders = [True, False] if dialect.day_first is None else [dialect.day_first]
    if readings[True] == readings[False]:
        orders = orders[:1]
    found, errors = [], []
    for order in sorted(orders, key=lambda order: readings[order].count(None)):
        try:
            if None in (days := readings[order]):
                raise problem(f"has a date in {name(days.index(None))} that does not exist")
            found.append(reader.timeline(np.array(days, dtype=np.intp)))
        except InputError as error:
            errors.append(error)
    if not found:
        raise errors[0]
    found.sort(key=lambda line: line.oddities)
    example = layout.rows[0].cells[times.columns[0]]
    if len(found) > 1 and found[0].oddities == found[1].oddities:
        if not re.match(r"\d\d?\.\d\d?\.", example):  # no country puts the month first with dots
            raise problem(f"has dates such as {show(example)}; set day_first = true or false")
        notice = f"has dates such as {show(example)}, which are read with the day first"
        found[0] = replace(found[0], notices=(notice, *found[0].notices))
    return replace(found[0], typical=found[0].typical or times.typical)


def _of_clocks(seconds: list[int], name: RowName) -> Timeline:
    """Each time that is no later than the one before begins a new day."""
    steps = np.diff(seconds) % _DAY
    if (odd := np.flatnonzero((steps != steps[:1]) | (steps == 0))).size:
        raise problem(f"has times of day whose step changes at {name(int(odd[0]) + 1)}")
    return Timeline.undated(len(seconds), steps[0] / 60 if len(steps) else None)


class _Reader:
    def __init__(
        self,
        times: Times,
        heading: str,
        dialect: Dialect,
        stated: dt.tzinfo | None,
        name: RowName,
    ) -> None:
        clocks = [stamp.clock or dates.Clock(0) for stamp in times.stamps]
        self._elapsed = times.elapsed
        self._of_day: Indices = np.array([clock.seconds for clock in clocks])
        self._offsets = [clock.offset for clock in clocks]
        # A range of dates in a heading says nothing of its stamps.
        self._heading = re.sub(r"(?<=[a-z])(?=[A-Z])|\d \w+ \d", " ", heading).casefold()
        self._stamps, self._name = dialect.stamps, name
        own = ZoneInfo(dialect.timezone) if dialect.timezone else stated
        self._zone = own or (ZoneInfo(dialect.study_timezone) if dialect.study_timezone else None)
        self._sure = stated is not None and self._zone is stated

    def timeline(self, days: Indices) -> Timeline:
        if self._elapsed:
            return self._from_midnights(days)
        self._of_day = _with_late_midnights(self._of_day, days)
        nominal = _in_one_year(days)
        seconds = (days if nominal is None else nominal) * _DAY + self._of_day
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
        return replace(line, typical=nominal is not None, notices=(*notices, *line.notices))

    def _from_midnights(self, days: Indices) -> Timeline:
        if self._zone is None and self._of_day.max() >= _DAY:
            raise problem("numbers its periods, and a day has more than the others; set timezone")
        midnights = pd.DatetimeIndex(days.astype("datetime64[D]")).as_unit("s")
        zoned = midnights.tz_localize(self._zone, ambiguous=False, nonexistent="shift_forward")
        return timeline.of_index(zoned + pd.to_timedelta(self._of_day, "s"), self._name)

    def _marks_ends(self, seconds: Indices, step: int) -> tuple[bool, list[str]]:
        if self._stamps:
            return self._stamps == "end", []
        if self._of_day.max() == _DAY and self._of_day.min() > 0:
            return True, []
        headed = _END.search(self._heading) and not _START.search(self._heading)
        ends = seconds.min() % _DAY == step and seconds.max() % _DAY == 0 < step < _DAY
        if not (headed or ends):
            return False, []
        sign = "by its heading" if headed else "as they run from one step past midnight to midnight"
        return True, [
            f'has stamps that mark the ends of steps, {sign}. If not, set stamps = "start"'
        ]

    def _zoned(self, seconds: Indices) -> Timeline:
        offsets, zone, name = self._offsets, self._zone, self._name
        if None not in offsets:
            instants = (seconds - np.array(offsets)).astype("datetime64[s]")
            least = fixed_zone(dt.timedelta(seconds=min(offset or 0 for offset in offsets)))
            return timeline.of_index(
                pd.DatetimeIndex(instants, tz="UTC").tz_convert(zone or least), name
            )
        if offsets.count(None) < len(offsets) and not self._sure:
            raise problem(
                f"has no UTC offset in {name(offsets.index(None))}, though other lines have"
            )
        index = pd.DatetimeIndex(seconds.astype("datetime64[s]"))
        if zone is None:
            return zones.in_own_zone(index, name)
        if self._of_day.any():
            return zones.in_zone(index, zone, name, self._sure)
        line = timeline.of_index(index, name)  # whole days are equal steps, whatever the clocks do
        return replace(line, start=line.start and line.start.tz_localize(zone))


def _with_late_midnights(of_day: Indices, days: Indices) -> Indices:
    """Where each day runs from 00:15 to 23:45 and then 00:00, that is its 24:00."""
    zeros = np.flatnonzero(of_day == 0)
    if len(zeros) and zeros[0] > 1 and of_day[0] < of_day[1]:
        last = (days[zeros - 1] == days[zeros]) & (of_day[zeros - 1] == of_day.max())
        return np.where(of_day == 0, _DAY, of_day) if last.all() else of_day
    return of_day


def _in_one_year(days: Indices) -> Indices | None:
    """The days in a nominal year, if they are each of its days once, with months of several
    years."""
    distinct, where = np.unique(days, return_inverse=True)
    if len(distinct) not in (365, 366) or np.ptp(distinct) < 400:
        return None
    dated = pd.DatetimeIndex(distinct.astype("datetime64[D]"))
    year = LEAP_YEAR if len(distinct) == 366 else COMMON_YEAR
    parts = pd.DataFrame({"year": year, "month": dated.month, "day": dated.day})
    nominal = pd.to_datetime(parts, errors="coerce")
    if nominal.isna().any() or not nominal.is_unique:
        return None
    return np.asarray(nominal.to_numpy("datetime64[D]").astype(np.intp)[where])
