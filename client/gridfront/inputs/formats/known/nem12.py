"""Australia's interval meter data (NEM12), by AEMO's Meter Data File Format.

A 200 record names a channel, each 300 record after it is a day, and 400 records give that day's
quality by interval.
"""

import datetime as dt
import math
import re
from collections import defaultdict
from dataclasses import dataclass, field, replace

import numpy as np

from gridfront.inputs.cells import dates, numbers, units
from gridfront.inputs.cells.text import Row, problem
from gridfront.inputs.formats.contents import Contents
from gridfront.inputs.formats.document import Document
from gridfront.inputs.formats.known import intervals, standard_time
from gridfront.inputs.formats.known.intervals import Readings
from gridfront.inputs.formats.known.table import kept
from gridfront.sdk import Floats
from gridfront.sdk.errors import listing, show
from gridfront.sdk.time_axis import DAY_SECONDS

# The market keeps Australian Eastern Standard Time all year, in every state.
_MARKET_HOURS = 10
# By a suffix's letter, as the customer sees them. The market calls them the other way round.
_FLOWS = {"E": "import", "B": "export"}
_MOST_CELLS = 1500
_QUALITY = re.compile(r"[AEFNSV]\d{0,2}", re.IGNORECASE)


@dataclass(frozen=True)
class _Channel:
    head: Row
    nmi: str
    suffix: str
    meter: str
    unit: units.Unit | None
    """None for all but active energy and power."""
    days: list[list[Row]] = field(default_factory=list)
    """Each one's 300 record, then its 400 records."""

    @property
    def flow(self) -> str:
        return _FLOWS.get(self.suffix[:1], "")


def is_mine(file: Document) -> bool:
    head = file.head[:10]
    if any(cells[:2] in (["100", "nem12"], ["100", "nem13"]) for cells in head):
        return True
    # Some networks leave the 100 record out.
    named = (c for c in head if c[0] == "200" and len(c) > 8 and c[7].isalpha() and c[8].isdigit())
    return any(named) and any(cells[0] == "300" and len(cells) > 24 for cells in head)


def read(file: Document) -> Contents:
    file.refuse("stamps", "a NEM12 file's days begin at midnight")
    zone, notices = standard_time.zone(file.dialect, _MARKET_HOURS)
    assert zone is not None
    channels = _chosen(file, _channels(file))
    # Values stay in the file's unit, so that a source's `unit` can correct it.
    unit = (channels[0].unit or units.Unit())._replace(per_step=True)
    ahead = int((zone.utcoffset(dt.datetime(2000, 1, 1)) or dt.timedelta()).total_seconds())
    by_suffix = {
        suffix: _readings(file, [own for own in channels if own.suffix == suffix], unit, ahead)
        for suffix in sorted({own.suffix for own in channels})
    }
    columns: dict[str, list[Readings]] = {}
    for letter, flow in _FLOWS.items():
        if suffixes := [suffix for suffix in by_suffix if suffix.startswith(letter)]:
            columns[flow] = _handed_over([by_suffix[suffix] for suffix in suffixes])
        if len(suffixes) > 1:
            notices += (f"has its {flow} in {listing(suffixes)}, which {flow} sums",)
    columns |= {suffix: [own] for suffix, own in by_suffix.items()}
    is_chosen = any(name.casefold() == "channel" for name, _ in file.dialect.where)
    found = intervals.contents(columns, unit, zone, is_chosen)
    return replace(found, notices=(*found.notices, *notices))


def _channels(file: Document) -> list[_Channel]:
    channels: list[_Channel] = []
    for row in file.rows:
        kind, cells = row.cells[0], [*row.cells, *[""] * 8]
        if kind == "250" or (kind, cells[1].upper()) == ("100", "NEM13"):
            raise problem("is a NEM13 file, of readings months apart; expected NEM12's intervals")
        if kind == "200":
            unit = units.find(cells[7].upper())
            unit = unit if unit and unit.canonical == "kW" else None
            channels.append(_Channel(row, cells[1], cells[4].upper(), cells[6], unit))
        elif kind == "300" and channels:
            channels[-1].days.append([row])
        elif kind == "400" and channels and channels[-1].days:
            channels[-1].days[-1].append(row)
        elif kind not in ("100", "500", "900") and numbers.is_number(kind):
            day = channels[-1].days[-1] if channels and channels[-1].days else []
            if len(day) == 1 and not any(map(_QUALITY.fullmatch, day[0].cells)):  # it was wrapped
                day[0] = Row(day[0].line, [*filter(None, day[0].cells), *row.cells][:_MOST_CELLS])
                continue
            expected = "expected a 200 record, then its 300 records"
            raise problem(f"has a line {row.line:,} that begins with {show(kind)}; {expected}")
    return channels


def _chosen(file: Document, channels: list[_Channel]) -> list[_Channel]:
    if not (channels := [own for own in channels if own.days and own.unit]):
        raise problem("has no 300 record of active energy; expected a channel in kWh, Wh or MWh")
    labels = [
        Row(at, [own.nmi, f"{own.suffix} {own.flow}".strip(), own.meter])
        for at, own in enumerate(channels)
    ]
    channels = [channels[at] for at, _ in kept(file.dialect, ("NMI", "channel", "meter"), labels)]
    if len(nmis := list(dict.fromkeys(own.nmi for own in channels))) > 1:
        found = f"has {len(nmis):,} sites ({', '.join(nmis[:10])}{', ...' * (len(nmis) > 10)})"
        raise problem(f"{found}; pick one, as in where = {{ NMI = {show(nmis[0])} }}")
    return channels


def _readings(file: Document, channels: list[_Channel], unit: units.Unit, ahead: int) -> Readings:
    """Of a day that is sent again, the later version counts. A meter may replace another."""
    versions: dict[int, dict[str, tuple[float, Floats, int]]] = defaultdict(dict)
    for channel in channels:
        assert channel.unit is not None
        for records in channel.days:
            values, updated = _values(file, channel, records)
            hours = 1 if channel.unit.per_step else 24 / len(values)
            values *= hours * channel.unit.factor / unit.factor
            meters, line = versions[_day(file, records[0])], records[0].line
            before, earlier, other = meters.setdefault(channel.meter, (updated, values, line))
            if updated > before:
                meters[channel.meter] = updated, values, line
            elif updated == before and not np.array_equal(values, earlier, equal_nan=True):
                found = f"has {channel.suffix} twice for one day, in lines {other:,} and {line:,}"
                raise problem(f"{found}, with other values and no later update; delete one")
    days = {day: _joined(meters) for day, meters in versions.items()}
    starts = [
        day * DAY_SECONDS - ahead + np.arange(0, DAY_SECONDS, DAY_SECONDS // len(own))
        for day, own in days.items()
    ]
    seconds = [np.full(len(own), DAY_SECONDS // len(own)) for own in days.values()]
    return Readings(*map(np.concatenate, (starts, seconds, list(days.values()))))


def _handed_over(registers: list[Readings]) -> list[Readings]:
    """Without the nulls of the day on which one register ends and another begins."""
    known = [own.only(np.isfinite(own.energy)) for own in registers]
    spans = [own.span if len(own.starts) else (-1, -2) for own in known]
    firsts, lasts = zip(*spans, strict=True)
    trimmed = []
    for own, (first, last) in zip(registers, spans, strict=True):
        is_idle = ((own.starts < first) & (first in lasts)) | (
            (own.starts >= last) & (last in firsts)
        )
        trimmed.append(own.only(~is_idle))
    return trimmed


def _joined(meters: dict[str, tuple[float, Floats, int]]) -> Floats:
    _, days, lines = zip(*meters.values(), strict=True)
    count = math.lcm(*map(len, days))
    split = np.array([np.repeat(own / (count // len(own)), count // len(own)) for own in days])
    # They may share the interval in which one replaces the other.
    if ((split > 0).sum(axis=0) > 1).sum() > count // min(map(len, days)):
        found = f"has one channel from two meters at once, in lines {lines[0]:,} and {lines[1]:,}"
        raise problem(f"{found}; pick one, as in where = {{ meter = {show(max(meters))} }}")
    return np.where(np.isnan(split).all(axis=0), np.nan, np.nansum(split, axis=0))


def _day(file: Document, record: Row) -> int:
    cell = "".join(record.cells[1:2])
    stamp = dates.stamp(dates.from_digits(cell) or cell)
    is_day_first = file.dialect.day_first is not False
    if not stamp or (day := stamp.day_first if is_day_first else stamp.month_first) is None:
        raise problem(f"has {show(cell)} in line {record.line:,}; expected a date such as 20250701")
    return day


def _values(file: Document, channel: _Channel, records: list[Row]) -> tuple[Floats, float]:
    """A day's, with NaN where they are null, and the time of their last update as a number."""
    (line, cells), length = records[0], "".join(channel.head.cells[8:9])
    if not (length.isdecimal() and len(length) < 5 and int(length) and 1440 % int(length) == 0):
        place = f"as the interval in line {channel.head.line:,}"
        raise problem(f"has {show(length)} {place}; expected minutes, such as 5, 15 or 30")
    count = 1440 // int(length)
    last = max(at for at, cell in enumerate(cells) if cell)
    end = next((at for at, cell in enumerate(cells) if _QUALITY.fullmatch(cell)), last + 1)
    if end - 2 != count:
        expected = f"expected {count}, as line {channel.head.line:,} gives {length} minutes"
        raise problem(f"has {end - 2} values in line {line:,}; {expected}")
    values = np.array([numbers.parse(cell, file.mark) for cell in cells[2:end]])
    for at in np.flatnonzero(~np.isfinite(values)):
        if not numbers.is_missing(cells[2 + at]):
            raise problem(f"has {show(cells[2 + at])} in line {line:,}; expected a number")
    if "".join(cells[end : end + 1]).upper().startswith("N"):
        values[:] = np.nan
    for event in records[1:]:
        first, final = (file.number(cell) for cell in [*event.cells, "", ""][1:3])
        if not 1 <= first <= final <= count:
            raise problem(
                f"has a 400 record in line {event.line:,}; expected intervals 1 to {count}"
            )
        if "".join(event.cells[3:4]).upper().startswith("N"):
            values[int(first) - 1 : int(final)] = np.nan
    return values, float(np.nan_to_num(file.number("".join(cells[end + 3 : end + 4]))))
