"""From rows' time stamps to a start and a step, or to the reason that they have none."""

import datetime as dt
from collections.abc import Callable
from dataclasses import dataclass
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from gridfront.inputs import dates
from gridfront.inputs.layout import Layout
from gridfront.inputs.signal import fixed_zone, when
from gridfront.inputs.text import problem
from gridfront.sdk import Indices, InputError
from gridfront.sdk.errors import show

_DAY = 86_400


@dataclass(frozen=True)
class Timeline:
    start: pd.Timestamp
    step_minutes: float | None
    """None for a single row."""
    order: Indices
    """The rows, oldest first."""


def of_rows(layout: Layout, timezone: str | None, day_first: bool | None) -> Timeline | None:
    """None if no column has dates. Of day first and month first, the order that gives equal steps
    is taken."""
    if not layout.columns("date"):
        return None
    stamps = _stamps(layout)

    def name(row: int) -> str:
        return f"line {layout.rows[row].line:,}"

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
            found.append(of_index(_index(days, stamps, timezone, name), name))
        except InputError as error:
            errors.append(error)
    if len(found) > 1:
        example = show(layout.rows[0].cells[layout.columns("date")[0]])
        raise problem(f"has dates such as {example}; set day_first = true or false")
    if not found:
        raise errors[0]
    return found[0]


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
        if index.tz is None and steps[odd[0]] in (0, step + 3600):
            text += '. If the clocks changed, name the zone, as in timezone = "Europe/Paris"'
        raise problem(text)
    return Timeline(index[int(order[0])], step / 60, order)


def _stamps(layout: Layout) -> list[dates.Stamp]:
    column, clocks = layout.columns("date")[0], layout.columns("clock")
    stamps = []
    for row in layout.rows:
        if (stamp := dates.stamp(row.cells[column])) is None:
            raise problem(f"has {show(row.cells[column])} in line {row.line:,}; expected a date")
        if clocks and (stamp.clock is None or stamp.clock.seconds == 0):
            cell = row.cells[clocks[0]]
            if not dates.is_clock(cell):
                raise problem(f"has {show(cell)} in line {row.line:,}; expected a time of day")
            stamp = stamp._replace(clock=dates.clock(cell))
        stamps.append(stamp)
    return stamps


def _index(
    days: list[int | None],
    stamps: list[dates.Stamp],
    timezone: str | None,
    name: Callable[[int], str],
) -> pd.DatetimeIndex:
    clocks = [stamp.clock or dates.Clock(0) for stamp in stamps]
    seconds = np.array(days, dtype=np.int64) * _DAY + [clock.seconds for clock in clocks]
    offsets = [clock.offset for clock in clocks]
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
