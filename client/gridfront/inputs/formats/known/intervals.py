"""A meter's channels, whose readings each have a start and a length, on one row of equal steps."""

import datetime as dt
import functools
import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from gridfront.inputs.cells.text import problem
from gridfront.inputs.cells.units import Unit
from gridfront.inputs.clock.timeline import Timeline
from gridfront.inputs.formats.contents import Column, Contents
from gridfront.sdk import Floats, Indices
from gridfront.sdk.errors import listing, show
from gridfront.sdk.limits import MAX_STEPS


class Readings(NamedTuple):
    """None overlaps another."""

    starts: Indices
    """Unix time."""
    seconds: Indices
    energy: Floats

    @property
    def span(self) -> tuple[int, int]:
        return int(self.starts.min()), int((self.starts + self.seconds).max())

    def only(self, chosen: NDArray[np.bool_]) -> "Readings":
        return Readings(self.starts[chosen], self.seconds[chosen], self.energy[chosen])


class _Steps(NamedTuple):
    start: int
    end: int
    seconds: int


def contents(
    channels: Mapping[str, Sequence[Readings]], unit: Unit, zone: dt.tzinfo, is_chosen: bool
) -> Contents:
    """A column is the sum of its readings, and all take the steps of the one read by default.

    That is `import`, else `net`, else the first if it `is_chosen` by the source's keys.
    """
    default = next((name for name in ("import", "net") if name in channels), None)
    main = channels[default or next(iter(channels))]
    default = default or (next(iter(channels)) if is_chosen else None)
    start, end = min(own.span[0] for own in main), max(own.span[1] for own in main)
    steps = _Steps(start, end, _common_step(main, start, end - start))
    count = _count(steps, steps.seconds)
    notices = []
    if any((own.seconds != steps.seconds).any() for own in main):
        minutes = f"{steps.seconds / 60:g} minutes"
        notices.append(f"changes its step, so its longer steps are split into {minutes}")
    if len({own.span for own in main}) > 1:
        notices.append("has registers for different periods, and each counts as 0 outside its own")
    chosen = ""
    if len(flows := [name for name in ("import", "export", "net") if name in channels]) > 1:
        chosen = f"has {listing(flows)}, and {default} is read. Set column for another"
    elif default == "net":
        chosen = "has only the net of import and export, which is read"
    columns = [
        Column(
            name,
            functools.partial(_sum, parts, steps),
            unit,
            is_candidate=name == default,
            is_by_step=True,
            notices=_if_cut(name, parts, steps),
            default_notice=chosen * (name == default),
        )
        for name, parts in channels.items()
    ]
    first = pd.Timestamp(start, unit="s", tz="UTC").tz_convert(zone)
    line = Timeline(first, steps.seconds / 60, np.arange(count), np.arange(count, dtype=np.float64))
    return Contents(columns, lambda: line, notices=tuple(notices))


def _common_step(parts: Sequence[Readings], start: int, seconds: int) -> int:
    lengths = [*(own.seconds for own in parts), *(own.starts - start for own in parts)]
    return math.gcd(seconds, int(np.gcd.reduce(np.concatenate(lengths))))


def _count(steps: _Steps, seconds: int) -> int:
    if (count := (steps.end - steps.start) // seconds) > MAX_STEPS:
        first, last = (pd.Timestamp(own, unit="s").date() for own in steps[:2])
        found = f"needs {count:,} steps of {seconds / 60:g} minutes from {first} to {last}"
        raise problem(f"{found}; the limit is {MAX_STEPS:,}. Export a shorter period")
    return count


def _if_cut(name: str, parts: Sequence[Readings], steps: _Steps) -> tuple[str, ...]:
    if all(steps.start <= own.span[0] and own.span[1] <= steps.end for own in parts):
        return ()
    way = f"where = {{ channel = {show(name)} }} gives all of it"
    return (f"has {name} beyond the period of its main channel, which is left out; {way}",)


def _sum(parts: Sequence[Readings], steps: _Steps) -> Floats:
    """A register adds nothing before its first reading and after its last. Between, it has gaps."""
    fine = _common_step(parts, steps.start, steps.seconds)
    count = _count(steps, fine)
    total, is_metered = np.zeros(count), np.zeros(count, dtype=np.bool_)
    for own in parts:
        firsts = np.clip((own.starts - steps.start) // fine, 0, count)
        lengths = np.clip((own.starts + own.seconds - steps.start) // fine, 0, count) - firsts
        places = np.repeat(firsts - lengths.cumsum() + lengths, lengths) + np.arange(lengths.sum())
        laid = np.full(count, np.nan)
        laid[places] = np.repeat(own.energy / (own.seconds // fine), lengths)
        span = slice(firsts.min(), (firsts + lengths).max())
        total[span] += laid[span]
        is_metered[span] = True
    by_step = np.where(is_metered, total, np.nan).reshape(-1, steps.seconds // fine)
    return np.asarray(by_step.sum(axis=1))
