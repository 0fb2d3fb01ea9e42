"""The times of formats that keep one offset from UTC all year, and may hold a typical year."""

import datetime as dt
from dataclasses import replace
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from gridfront.inputs.cells.dialect import Dialect
from gridfront.inputs.cells.text import problem
from gridfront.inputs.clock import timeline, zones
from gridfront.inputs.clock.timeline import Timeline
from gridfront.inputs.formats.known.table import Table
from gridfront.inputs.series.signal import fixed_zone
from gridfront.sdk import Fault, Indices, InputError
from gridfront.sdk.errors import show
from gridfront.sdk.time_axis import COMMON_YEAR, DAY_SECONDS, LEAP_YEAR


def zone(dialect: Dialect, hours: float | None) -> tuple[dt.tzinfo | None, tuple[str, ...]]:
    """From the file's offset, if it states one, and the source's `timezone`. With notices."""
    if hours is not None and not -12 <= hours <= 14:
        raise problem(f"has {hours:g} as its time zone; expected hours from UTC, from -12 to 14")
    own = None if hours is None else dt.timedelta(hours=hours)
    if not dialect.timezone:
        return None if own is None else fixed_zone(own), ()
    given = ZoneInfo(dialect.timezone)
    offsets = {given.utcoffset(dt.datetime(COMMON_YEAR, m, 1)) or dt.timedelta() for m in (1, 7)}
    if own is None or own == min(offsets):
        return fixed_zone(min(offsets)), ()
    if len(offsets) > 1:
        message = (
            f"is {show(dialect.timezone)}, and the file keeps UTC{hours:+g} all year; leave it "
            'out, or if the file is wrong give one offset, such as "Etc/GMT-1" (UTC+1)'
        )
        raise InputError(Fault("timezone", message))
    notice = f"is in UTC{hours:+g} by its own account, and is read in {given}, which is given"
    return fixed_zone(min(offsets)), (notice,)


def midnights(table: Table, year: int | None, month: int, day: int) -> tuple[Indices, bool]:
    """Each row's day in seconds from 1970, from those columns, and whether the year is nominal."""
    months, days = table.whole(month, 1, 12), table.whole(day, 1, 31)
    years = np.zeros_like(days) if year is None else table.whole(year, 0, 9999)
    if nominal := bool(years.min() < 1900 or years.max() > 2200):
        years[:] = LEAP_YEAR if ((months == 2) & (days == 29)).any() else COMMON_YEAR
    dates = _dates(years, months, days)
    if (odd := pd.DatetimeIndex(dates).day != days).any():
        raise problem(f"has a date in {table.place(int(odd.argmax()))} that does not exist")
    return dates.astype(np.intp) * DAY_SECONDS, nominal


def of_starts(
    table: Table, seconds: Indices, dialect: Dialect, hours: float | None, nominal: bool = False
) -> Timeline:
    """`seconds` count from 1970 by the file's clock, which is `hours` ahead of UTC."""
    index = pd.DatetimeIndex(seconds.astype("datetime64[s]"))
    if dialect.timezone and index.has_duplicates:  # a logger that followed summer time after all
        return zones.in_zone(index, ZoneInfo(dialect.timezone), table.place, sure=False)
    own, notices = zone(dialect, hours)
    year = LEAP_YEAR if ((index.month == 2) & (index.day == 29)).any() else COMMON_YEAR
    dates = _dates(np.full(len(index), year), index.month.to_numpy(), index.day.to_numpy())
    in_one = dates.astype(np.intp) * DAY_SECONDS + seconds % DAY_SECONDS
    if np.ptp(in_one) < np.ptp(seconds) and len(np.unique(in_one)) == len(np.unique(seconds)):
        if index.year.nunique() == 1:
            notices += (
                f"leaves out 29 February {index.year[0]}, so it is taken as a typical year",
            )
        index, nominal = pd.DatetimeIndex(in_one.astype("datetime64[s]")), True
    line = timeline.of_index(index.tz_localize(own), table.place)
    return replace(line, typical=nominal, notices=(*notices, *line.notices))


def to_steps(seconds: Indices, dialect: Dialect) -> tuple[Indices, float]:
    """For values of an instant: the starts of their steps, and the minutes from there to them."""
    step = timeline.usual_step(seconds) or 3600
    late = int(seconds.min() % step) if step <= 3600 else 0
    if dialect.stamps == "end":
        if late:
            message = "is 'end', and the file's stamps lie within their steps; leave it out"
            raise InputError(Fault("stamps", message))
        late = step
    return seconds - late, late / 60


def _dates(years: Indices, months: Indices, days: Indices) -> np.ndarray:
    firsts = ((years - 1970) * 12 + months - 1).astype("datetime64[M]")
    return np.asarray(firsts.astype("datetime64[D]") + (days - 1).astype("timedelta64[D]"))
