"""From rows' time stamps to a start and a step, or to the reason that they have none."""

import datetime as dt
from collections.abc import Callable
from dataclasses import dataclass, replace
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from gridfront.inputs import dates
from gridfront.inputs.layout import Layout
from gridfront.inputs.signal import fixed_zone, when
from gridfront.inputs.text import problem
from gridfront.inputs.time_columns import Times
from gridfront.sdk import Indices, InputError
from gridfront.sdk.errors import show

_DAY = 86_400


@dataclass(frozen=True)
class Timeline:
    start: pd.Timestamp | None
    """None where only the time of day is given."""
    step_minutes: float | None
    """None for a single row."""
    order: Indices
    """The rows, oldest first."""


def of_rows(layout: Layout, times: Times, timezone: str | None, day_first: bool | None) -> Timeline:
    """Of day first and month first, the order that gives equal steps is taken."""
    stamps = times.stamps

    def name(row: int) -> str:
        return f"line {layout.rows[row].line:,}"

    if stamps[0][:2] == (None, None):
        return _of_clocks([stamp.clock.seconds for stamp in stamps if stamp.clock], name)
    readings = {
        True: [stamp.day_first for stamp in stamps],
        False: [stamp.month_first for stamp in stamps],
    }
    orders = [True, False] if day_first is None else [day_first]
    if readings[True] == readings[False]:
        orders = orders[:1]
    found, errors = [], []
    for order in sorted(orders, key=lambda order: readings[order].count(None)):
        try:
            if None in (days := readings[order]):
                raise problem(f"has a date in {name(days.index(None))} that does not exist")
            found.append(_of_days(days, stamps, timezone, name))
        except InputError as error:
            errors.append(error)
    if len(found) > 1:
        example = show(layout.rows[0].cells[times.columns[0]])
        raise problem(f"has dates such as {example}; set day_first = true or false")
    if not found:
        raise errors[0]
    return found[0]


def _of_clocks(seconds: list[int], name: Callable[[int], str]) -> Timeline:
    """Each time that is no later than the one before begins a new day."""
    steps = np.diff(seconds) % _DAY
    if (odd := np.flatnonzero((steps != steps[:1]) | (steps == 0))).size:
        raise problem(f"has times of day whose step changes at {name(int(odd[0]) + 1)}")
    return Timeline(None, steps[0] / 60 if len(steps) else None, np.arange(len(seconds)))


def _of_days(
    days: list[int | None],
    stamps: list[dates.Stamp],
    timezone: str | None,
    name: Callable[[int], str],
) -> Timeline:
    clocks = [stamp.clock or dates.Clock(0) for stamp in stamps]
    seconds: Indices = np.array([clock.seconds for clock in clocks])
    seconds += np.array(days, dtype=np.intp) * _DAY
    of_day = {clock.seconds for clock in clocks}
    if _DAY in of_day and 0 not in of_day:  # a day that ends at 24:00 is stamped at its steps' ends
        seconds -= min(of_day)
    offsets = [clock.offset for clock in clocks]
    if of_day != {0} or set(offsets) != {None} or not timezone:
        return of_index(_index(seconds, offsets, timezone, name), name)
    # Whole days are equal steps, whatever the clocks do.
    line = of_index(_index(seconds, offsets, None, name), name)
    return replace(line, start=line.start and line.start.tz_localize(timezone))


def of_index(index: pd.DatetimeIndex, name: Callable[[int], str]) -> Timeline:
    """Sorts the stamps and holds them to one step. `name` says where a row is."""
    if index.hasnans:
        raise problem(f"has no time at {name(int(index.isna().argmax()))}")
    order = np.argsort(index.to_numpy("datetime64[s]"), kind="stable")
    steps = np.diff(index.to_numpy("datetime64[s]")[order]).astype(np.int64)
    if not len(steps):
        return Timeline(index[0], None, order)
    lengths, counts = np.unique(steps[steps > 0], return_counts=True)
    step = int(lengths[counts.argmax()]) if len(lengths) else 0
    if step > 7 * _DAY:
        raise problem(f"has steps of {step / _DAY:g} days; expected at most a week")
    if (odd := np.flatnonzero((steps != step) | (steps == 0))).size:
        before, after = (int(row) for row in order[odd[0] : odd[0] + 2])
        if steps[odd[0]]:
            text = (
                f"goes from {when(index[before])} to {when(index[after])} at {name(after)}; "
                f"expected a step of {step / 60:g} minutes"
            )
        else:
            text = f"has {when(index[after])} twice, at {name(before)} and {name(after)}"
        if odd.size > 1:
            text += f" ({odd.size - 1:,} more like it)"
        if (
            index.tz is None
            and steps[odd[0]] in (0, step + 3600)
            and index[after].hour < 5
            and step
        ):
            text += '. If the clocks changed, name the zone, as in timezone = "Europe/Paris"'
        raise problem(text)
    return Timeline(index[int(order[0])], step / 60, order)


def _index(
    seconds: Indices, offsets: list[int | None], timezone: str | None, name: Callable[[int], str]
) -> pd.DatetimeIndex:
    if None not in offsets:
        instants = (seconds - np.array(offsets)).astype("datetime64[s]")
        least = dt.timedelta(seconds=min(offset or 0 for offset in offsets))
        return pd.DatetimeIndex(instants, tz="UTC").tz_convert(timezone or fixed_zone(least))
    if offsets.count(None) < len(offsets):
        raise problem(f"has no UTC offset in {name(offsets.index(None))}, though other lines have")
    index = pd.DatetimeIndex(seconds.astype("datetime64[s]"))
    return localize(index, timezone, name) if timezone else index


def localize(
    index: pd.DatetimeIndex, timezone: str, name: Callable[[int], str]
) -> pd.DatetimeIndex:
    """Clock times in a zone. Of a time that occurs twice, the older row is summer time."""
    summer = np.logical_not(index.duplicated(keep="first" if index[0] <= index[-1] else "last"))
    zoned = index.tz_localize(ZoneInfo(timezone), ambiguous=summer, nonexistent="NaT")
    if (skipped := np.not_equal(zoned.isna(), index.isna())).any():
        row = int(skipped.argmax())
        raise problem(
            f"has {when(index[row])} at {name(row)}, a time that the clocks of {timezone} skip. If "
            'it keeps one offset all year, give it a timezone such as "UTC" or "Etc/GMT-1" (UTC+1)'
        )
    return zoned
