"""Green Button XML: North American utilities' interval readings of electricity."""

import datetime as dt
import math
import re
from collections import Counter
from dataclasses import replace
from zoneinfo import ZoneInfo

import numpy as np

from gridfront.inputs.cells import units
from gridfront.inputs.cells.text import Row, problem
from gridfront.inputs.formats.contents import Contents
from gridfront.inputs.formats.document import Document
from gridfront.inputs.formats.known import espi, intervals
from gridfront.inputs.formats.known.espi import Block, Resource
from gridfront.inputs.formats.known.intervals import Readings
from gridfront.inputs.formats.known.table import kept
from gridfront.inputs.series.signal import fixed_zone
from gridfront.sdk.errors import show
from gridfront.sdk.time_axis import DAY_SECONDS

# The codes are those of ESPI's schema. 0 is "none" in each list.
_FLOWS = {0: "import", 1: "import", 4: "net", 19: "export", 20: "both ways"}
_WH, _W = 72, 38
_ELECTRICITY, _REGISTERS, _EXTREMES = (0, 1, 2), (1, 2, 3, 9), (8, 9)
_SECOND_SUNDAY_OF_MARCH = "360E2000"
_AMERICA = {
    -3.5: "St_Johns", -4: "Halifax", -5: "New_York", -6: "Chicago", -7: "Denver", -8: "Los_Angeles",
    -9: "Anchorage",
}  # fmt: skip
_HOUR = 3600
_SHORTEST_DAY = 23 * _HOUR
_MARK = re.compile(r"naesb\.org/espi|<(\w+:)?(intervalblock|readingtype|usagepoint)\b")

_Reading = tuple[int, int, float, int]
"""Its start, its seconds, its watt hours and its line."""


def is_mine(file: Document) -> bool:
    return file.beginning.startswith("<") and bool(file.text and _MARK.search(file.beginning))


def read(file: Document) -> Contents:
    file.refuse("stamps", "each Green Button reading states its start and its length")
    if file.dialect.decimal == ",":
        file.refuse("decimal", "Green Button's numbers have a point")
    resources = espi.resources(file.text)
    blocks = _chosen(file, espi.blocks(resources))
    notices: list[str] = []
    channels = {
        flow: [_readings([own for own in blocks if _flow(own) == flow], flow, notices)]
        for flow in dict.fromkeys(map(_flow, blocks))
    }
    zone = _zone(file, resources, notices)
    is_chosen = any(name.casefold() == "channel" for name, _ in file.dialect.where)
    found = intervals.contents(channels, units.stated("Wh"), zone, is_chosen)
    return replace(found, notices=(*found.notices, *notices))


def _number(text: str, name: str, line: int) -> float:
    try:
        if math.isfinite(value := float(text)):
            return value
    except ValueError:
        pass
    raise problem(f"has {show(text)} as a {name} from line {line:,}; expected a number")


def _field(resource: Resource | None, name: str) -> int:
    text = resource and resource.fields.get(name)
    return int(_number(text, name, resource.line)) if resource and text else 0


def _flow(block: Block) -> str:
    return _FLOWS.get(_field(block.type, "flowDirection"), "")


def _label(resource: Resource | None, titles: Counter[str]) -> str:
    """Its title if no other has it, else the end of its address, else its line."""
    if resource is None:
        return ""
    if resource.entry.title and titles[resource.entry.title] == 1:
        return resource.entry.title
    return "".join(resource.links("self")[:1]).rpartition("/")[2] or f"line {resource.line}"


def _chosen(file: Document, blocks: list[Block]) -> list[Block]:
    if not blocks:
        raise problem("has no IntervalReading; expected Green Button's usage, not its bills alone")
    electric = [
        own
        for own in blocks
        if _field(own.type, "uom") in (_WH, _W)
        and _field(own.type, "commodity") in _ELECTRICITY
        and not (_field(own.type, "uom") == _W and _field(own.type, "dataQualifier") in _EXTREMES)
        and not _field(own.point, "kind")
        and _flow(own)
    ]
    if not electric:
        found = (
            f"has no readings of electricity: the first have uom {_field(blocks[0].type, 'uom')}"
        )
        raise problem(f"{found}; expected {_WH} (Wh) or {_W} (W) of an electricity meter")
    owners = {owner for own in electric for owner in (own.point, own.meter) if owner}
    titles = Counter(owner.entry.title for owner in owners)
    labels = [
        Row(at, [_label(own.point, titles), _label(own.meter, titles), _flow(own)])
        for at, own in enumerate(electric)
    ]
    labels = kept(file.dialect, ("UsagePoint", "MeterReading", "channel"), labels)
    for flow in _FLOWS.values():
        if len(points := list({cells[0]: 0 for _, cells in labels if cells[2] == flow})) > 1:
            found = f"has {len(points):,} meters ({', '.join(points[:10])})"
            raise problem(f"{found}; pick one, as in where = {{ UsagePoint = {show(points[0])} }}")
    return [electric[at] for at, _ in labels]


def _readings(blocks: list[Block], flow: str, notices: list[str]) -> Readings:
    """Of one direction: energy in intervals if there is any, else from a register or from power."""
    kinds: dict[str, list[_Reading]] = {"energy": [], "register": [], "power": []}
    for block in blocks:
        is_register = _field(block.type, "accumulationBehaviour") in _REGISTERS
        kind = "register" if is_register else "energy"
        kinds["power" if _field(block.type, "uom") == _W else kind] += _of_block(block)
    said: list[str] = []
    kinds["register"] = _differences(kinds["register"], flow, said)
    kinds["power"] = [(at, s, watts * s / _HOUR, line) for at, s, watts, line in kinds["power"]]
    if not any(kinds.values()):
        raise problem(f"has one reading of a register for {flow}; expected at least two")
    finer = [k for k, own in kinds.items() if any(reading[1] < _SHORTEST_DAY for reading in own)]
    kind = (finer or [k for k, own in kinds.items() if own])[0]
    notices += said * (kind == "register")
    found = kinds[kind]
    if not finer:
        found = _as_whole_days(found)
    elif len(short := [own for own in found if own[1] < _SHORTEST_DAY]) < len(found):
        notices.append(f"has {flow} by the day or month too, which is left out")
        found = short
    return _without_overlaps(found, flow, notices)


def _of_block(block: Block) -> list[_Reading]:
    if abs(power := _field(block.type, "powerOfTenMultiplier")) > 12:
        place = f"as the powerOfTenMultiplier from line {block.type.line:,}"
        raise problem(f"has {power} {place}; expected -12 to 12")
    stated, found = _field(block.type, "intervalLength"), []
    end = float(_field(block.own, "start"))
    for place, start, length, value in block.own.readings:
        line = int(place)
        # A reading without a period follows the one before.
        begin = _number(start, "start", line) if start else end
        begin /= 1000 if begin > 1e11 else 1  # some write milliseconds
        seconds = _number(length, "duration", line) if length else stated
        if not (3e8 < begin < 5e9 and -_HOUR < seconds < 1e9):
            period = f"{show(start)} for {show(length)} seconds in line {line:,}"
            raise problem(f"has a reading from {period}; expected Unix time and a length")
        end = begin + seconds
        if seconds > 290:  # as in 899 seconds, or a start one second past the hour
            begin, seconds = 60 * round(begin / 60), 60 * round(seconds / 60)
        energy = _number(value, "value", line) * 10.0**power if value else math.nan
        found.append((round(begin), round(seconds), energy, line))
    return found


def _differences(register: list[_Reading], flow: str, notices: list[str]) -> list[_Reading]:
    """A register is read at the end of each period."""
    states: dict[int, tuple[float, int]] = {}
    for start, seconds, value, line in sorted(own for own in register if not math.isnan(own[2])):
        if (other := states.setdefault(start + seconds, (value, line)))[0] != value:
            raise problem(_twice(flow, other[1], line))
    ends = sorted(states)
    values = np.array([states[end][0] for end in ends])
    rises = np.diff(values)
    falls = int((rises < 0).sum())
    if falls > max(2, len(rises) / 10) and np.abs(rises).mean() > np.abs(values).mean() / 50:
        notices.append(f"calls its {flow} a register, which falls so often that it is read as is")
        return register
    notices.append(f"has its {flow} as a running total, so its differences are taken")
    if falls and flow != "net":
        notices.append(f"has a register of {flow} that falls, and each such step is missing")
        rises[rises < 0] = np.nan
    lengths = np.diff(ends).tolist()
    usual = int(np.median(lengths)) if lengths else 0
    return [
        (start, seconds, rise if seconds < 1.5 * usual else math.nan, states[start][1])
        for start, seconds, rise in zip(ends, lengths, rises.tolist(), strict=False)
    ]


def _as_whole_days(found: list[_Reading]) -> list[_Reading]:
    """A day is one step, though the clocks make it an hour shorter or longer."""
    if (days := float(np.median([own[1] for own in found])) / DAY_SECONDS) > 7.5:
        way = "expected at most a week. Download hourly or finer usage"
        raise problem(f"has readings of {days:.0f} days, as on a bill; {way}")
    first = min(found)[0]
    return [
        (
            first + DAY_SECONDS * round((start - first) / DAY_SECONDS),
            DAY_SECONDS * round(seconds / DAY_SECONDS),
            energy,
            line,
        )
        for start, seconds, energy, line in found
    ]


def _without_overlaps(found: list[_Reading], flow: str, notices: list[str]) -> Readings:
    """Repeats count once, and of readings of different lengths for one time the shorter count."""
    if not (lengths := Counter(own[1] for own in found if own[1] > 0)):
        raise problem(f"has no duration for its reading in line {found[0][3]:,}; expected seconds")
    usual, starts = lengths.most_common(1)[0][0], {own[0] for own in found}
    distinct: dict[tuple[int, int], tuple[float, int]] = {}
    clashes = []
    for start, seconds, energy, line in found:
        # Where the clocks change, some take a length from the local times at its ends.
        is_long = seconds == usual + _HOUR and lengths[seconds] * 20 < len(found)
        if seconds <= 0 or (is_long and start + usual in starts):
            seconds = usual
        earlier, other = distinct.setdefault((start, seconds), (energy, line))
        if math.isnan(earlier):
            distinct[start, seconds] = energy, line
        elif energy != earlier and not math.isnan(energy):
            clashes.append(((start, seconds), other, line))
    if len(clashes) > len(found) / 100:
        raise problem(_twice(flow, *clashes[0][1:]))
    for period, other, _ in clashes:
        distinct[period] = math.nan, other
    if clashes:
        lines = f"lines {clashes[0][1]:,} and {clashes[0][2]:,}"
        notices.append(f"has two values of {flow} for one time, first in {lines}, which is missing")

    chosen: list[_Reading] = []
    for (start, seconds), (energy, line) in sorted(distinct.items()):
        if chosen and start < chosen[-1][0] + chosen[-1][1]:
            if seconds == chosen[-1][1]:
                raise problem(_twice(flow, chosen[-1][3], line))
            if seconds > chosen[-1][1]:
                continue
            chosen.pop()
        chosen.append((start, seconds, energy, line))
    return Readings(*map(np.array, list(zip(*chosen, strict=True))[:3]))


def _twice(flow: str, line: int, other: int) -> str:
    found = f"has two readings of {flow} for one time, in lines {line:,} and {other:,}"
    return f'{found}; if they are of two series, pick one with where = {{ MeterReading = "TITLE" }}'


def _zone(file: Document, resources: list[Resource], notices: list[str]) -> dt.tzinfo:
    """The readings are in Unix time, so this only tells the site's clock."""
    local = next((own for own in resources if own.fields.get("tzOffset")), None)
    if name := file.dialect.timezone or (None if local else file.dialect.study_timezone):
        return ZoneInfo(name)
    if local is None or abs(hours := _field(local, "tzOffset") / _HOUR) > 14:
        notices.append("does not name its site's zone, so it is in UTC. Set timezone for its clock")
        return ZoneInfo("UTC")
    is_american = local.fields.get("dstStartRule", "").upper() == _SECOND_SUNDAY_OF_MARCH
    if is_american and _field(local, "dstOffset") and -abs(hours) in _AMERICA:
        return ZoneInfo(f"America/{_AMERICA[-abs(hours)]}")
    return fixed_zone(dt.timedelta(hours=hours))
