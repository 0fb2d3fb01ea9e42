"""From clock times to instants: the zone that a file states or shows, and its clock changes."""

import datetime as dt
import re
from collections.abc import Callable
from dataclasses import replace
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from gridfront.inputs.cells.text import problem
from gridfront.inputs.clock import timeline
from gridfront.inputs.clock.timeline import RowName, Timeline
from gridfront.inputs.series.signal import fixed_zone, when
from gridfront.sdk import Indices, InputError, Mask

# Europe changes its clocks at one instant, so the hour at which a file does gives its offset. In
# America every zone changes at 02:00, and a file cannot show which it is.
_EUROPE = {"CET/CEST": "Europe/Berlin", "WET/WEST": "Europe/London", "EET/EEST": "Europe/Helsinki"}
SUNDAY = 3
"""As days since 1970, modulo 7."""
_OFFSET = re.compile(
    r"(?<![a-z])(?:utc|gmt)(?![a-z/]) ?(?:([-+]\d\d?)(?::?(\d\d))?)?", re.IGNORECASE
)


def named_in(text: str) -> dt.tzinfo | None:
    """The zone that a heading such as "MTU (CET/CEST)" or "time_utc" names."""
    for pair, name in _EUROPE.items():
        if pair in text.upper().replace("MEZ/MESZ", "CET/CEST"):
            return ZoneInfo(name)
    if match := _OFFSET.search(text):
        hours, minutes = match[1] or "+0", int(match[2] or 0)
        shift = dt.timedelta(hours=int(hours), minutes=minutes * int(f"{hours[0]}1"))
        return fixed_zone(shift) if abs(int(hours)) <= 14 else None
    return None


def in_zone(
    index: pd.DatetimeIndex,
    zone: dt.tzinfo,
    name: RowName,
    sure: bool,
    are_empty: Callable[[Indices], bool] = lambda rows: False,
) -> Timeline:
    """Of a time that occurs twice, the older row is summer time.

    Rows in the hour that the clocks skip are left out if they `are_empty`, or if the file is `sure`
    to be in this zone or also has the hour that they repeat.
    """
    zoned, has_autumn = _localised(index, zone)
    skipped = np.flatnonzero(np.not_equal(zoned.isna(), index.isna()))
    if not len(skipped):
        return timeline.of_index(zoned, name)
    found = f"has {when(index[skipped[0]])} at {name(skipped[0])}"
    found += f", a time that the clocks of {zone} skip"
    if not (sure or has_autumn or are_empty(skipped)) or len(skipped) == len(index):
        way = 'give it a timezone such as "UTC" or "Etc/GMT-1" (UTC+1)'
        raise problem(f"{found}. If it keeps one offset all year, {way}")
    kept = np.delete(np.arange(len(index)), skipped)
    line = timeline.of_index(zoned[kept], lambda row: name(kept[row]))
    rows = "That row is" if len(skipped) == 1 else f"{len(skipped)} such rows are"
    notice = f"{found}. {rows} left out"
    return replace(line, order=kept[line.order], notices=(*line.notices, notice))


def _localised(index: pd.DatetimeIndex, zone: dt.tzinfo) -> tuple[pd.DatetimeIndex, bool]:
    """With NaT for a time that the clocks skip; and whether one that they repeat is there twice.

    pandas may ask the zone about each time, so it gets only those of days with a clock change.
    """
    clock = index.to_numpy()
    is_near, instants = np.ones(len(clock), np.bool_), clock.copy()
    days = clock.astype("datetime64[D]")
    if not index.hasnans and np.ptp(days).astype(np.intp) < len(days):
        midnights = pd.DatetimeIndex(np.arange(days.min() - 1, days.max() + 3), tz="UTC")
        offsets = midnights.tz_convert(zone).tz_localize(None) - midnights.tz_localize(None)
        around = np.lib.stride_tricks.sliding_window_view(offsets.to_numpy(), 4)
        day = (days - days.min()).astype(np.intp)
        is_near = (around != around[:, :1]).any(axis=1)[day]
        instants -= around[day, 0]
    near = index[is_near]
    again: Mask = near.duplicated(keep="first" if index[0] <= index[-1] else "last")
    summer, winter = (
        near.tz_localize(zone, ambiguous=np.full(len(near), own), nonexistent="NaT")
        .tz_convert(None)
        .to_numpy()
        for own in (True, False)
    )
    instants[is_near] = np.where(again, winter, summer)
    has_autumn = bool((again & (winter > summer)).any())
    return pd.DatetimeIndex(instants, tz="UTC").tz_convert(zone), has_autumn


def in_own_zone(index: pd.DatetimeIndex, name: RowName) -> Timeline:
    """As plain clock times, unless the stamps show the clock changes of a European zone."""
    try:
        plain: Timeline | InputError = timeline.of_index(index, name)
    except InputError as error:
        plain = error
    oddities = len(index) if isinstance(plain, InputError) else plain.oddities
    for pair, zone in _EUROPE.items() if oddities else ():
        if not _could_follow(index, ZoneInfo(zone)):
            continue
        try:
            line = in_zone(index, ZoneInfo(zone), name, sure=False)
        except InputError:
            continue
        if line.oddities < oddities and (line.kind != "samples" or isinstance(plain, InputError)):
            notice = f"shows the clock changes of {pair}, so its times are taken as {zone}"
            return replace(line, notices=(notice, *line.notices))
    if isinstance(plain, InputError):
        raise plain
    return plain


def _could_follow(index: pd.DatetimeIndex, zone: dt.tzinfo) -> bool:
    """A quick look at the Sundays of Europe's clock changes, before all times are converted."""
    days = index.to_numpy("datetime64[D]").astype(np.intp)
    sundays = index[days % 7 == SUNDAY]
    sundays = sundays[sundays.month.isin((3, 9, 10)) & (sundays.day > 23)]
    if not len(sundays):
        return bool(np.ptp(days) > 1)
    zoned, has_autumn = _localised(sundays, zone)
    return has_autumn or not zoned.hasnans
