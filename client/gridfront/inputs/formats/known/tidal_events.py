"""Predictions of a tidal current as events, as NOAA gives them: slack, then peak flood or ebb."""

import datetime as dt
import re
from dataclasses import replace
from itertools import combinations, pairwise
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from gridfront.inputs.cells import dates, numbers, units
from gridfront.inputs.cells.text import Row, problem
from gridfront.inputs.clock import zones
from gridfront.inputs.clock.timeline import Timeline
from gridfront.inputs.formats.contents import Column, Contents
from gridfront.inputs.formats.document import Document
from gridfront.inputs.formats.known import standard_time, tidal_curve
from gridfront.inputs.formats.known.table import Table, kept
from gridfront.sdk import Floats, Indices
from gridfront.sdk.errors import listing, show
from gridfront.sdk.limits import MAX_STEPS

# Slack comes first, for the sake of "Slack, flood begins". A bare maximum has a sign.
_WORDS = {
    "slack": r"slack|turn|sb[fe]|still?wasser|stauwasser|kenter\w*|[ée]tale|renverse|esto(?:a|fo)"
    r"|stanca|strømstille|転流|^s$",
    "flood": r"flood|fld|mfc|flut\w*|flot|vloed|flujo|llenante|enchente|flusso|flo|上げ|^f$",
    "ebb": r"ebb\w*|mec|jusant|eb|reflujo|vaciante|vazante|riflusso|fjære|下げ|^e$",
    "peak": r"max|maximum|peak",
}
_EVENTS = {name: re.compile(rf"(?<![a-z])({form})(?![a-z])") for name, form in _WORDS.items()}
_DIRECTIONS = {"slack": 0, "flood": 1, "ebb": -1}
_CLOCK = re.compile(r"\d:\d\d")
_AFTER_CLOCK = re.compile(r"[ap]\.?m\.?|utc|gmt|[emp][sd]t", re.IGNORECASE)
_SPEED_NAME = re.compile(r"speed|veloc|rate|knots?|current|geschw|vitesse|snelheid|^v$", re.I)
_UNIT = r"knots?|kts?|kn|knoten|n(?:oe|œ)uds|c?m/s(?:ec)?|km/h|mph"
_SPEED = re.compile(rf"([-+\u2212]?[\d.,]+) ?({_UNIT})?", re.IGNORECASE)
_HEIGHT = re.compile(r"(?<![a-z])(?:(h|high|hw)|l|low|lw)(?: tide| water)?\W*$")


def is_mine(file: Document) -> bool:
    """Events take turns. A series with steps of its own repeats its label, if it has one."""
    lines = _timed_lines(file)
    events = [event for cells in lines if (event := _event(cells))]
    repeats = sum(one == other for one, other in pairwise(events))
    # Initials alone could be a compass's points or a meter's flags, unless all three occur.
    words = {_event([cell for cell in cells if len(cell) > 1]) for cells in lines}
    is_tidal = "slack" in words or {"flood", "ebb"} <= words or set(_DIRECTIONS) <= set(events)
    is_most = len(events) >= max(3, len(lines) / 2)
    return (is_tidal and is_most and repeats < len(events) / 3) or _are_heights(file, lines)


def read(file: Document) -> Contents:
    if _are_heights(file, _timed_lines(file)):
        raise problem(
            "has the heights of high and low water, which give no current; expected predictions "
            "of the current, with its slacks, floods and ebbs"
        )
    file.refuse("stamps", "tidal events are instants")
    above, header, table = _events(file)
    stamps = table.cells(0)
    about = "\n".join(" ".join(row.cells) for row in above)
    seconds, zone, notices = _instants(file, table, about)
    peaks, directions = _peaks(file, table)
    order = _in_order(table, seconds, peaks * directions)
    if (seconds.max() - seconds.min()) // tidal_curve.STEP_SECONDS > MAX_STEPS:
        span = f"from {show(stamps[order[0]])} to {show(stamps[order[-1]])}"
        raise problem(f"runs {span}; the limit is {MAX_STEPS:,} steps of 5 minutes")
    values = tidal_curve.speeds(seconds[order], directions[order], peaks[order])

    start = pd.Timestamp(int(seconds.min()), unit="s")
    start = start.tz_localize("UTC").tz_convert(zone) if zone else start
    rows = np.arange(len(values))
    line = Timeline(start, tidal_curve.STEP_SECONDS / 60, rows, rows.astype(np.float64), "samples")
    notices.append("has tidal events, which are joined by quarter sines and read without sign")
    unit, guess = _unit(header, table, about, peaks)
    column = Column(header, lambda: values, unit, notices=guess)
    return Contents([column], lambda: line, notices=tuple(notices))


def _timed_lines(file: Document) -> list[list[str]]:
    """The cells of the first lines, or of JSON's first records, that have a time of day."""
    lines = file.head
    if file.is_json:
        records = re.findall(r"\{[^{}]*\}", file.beginning)[:100]
        lines = [re.findall(r'"\s*:\s*"([^"]*)"', record) for record in records]
    return [cells for cells in lines if any(map(_CLOCK.search, cells))]


def _event(cells: list[str]) -> str:
    folded = [cell.casefold() for cell in cells if len(cell) < 200]
    return next((name for name, form in _EVENTS.items() if any(map(form.search, folded))), "")


def _are_heights(file: Document, lines: list[list[str]]) -> bool:
    found = (next(filter(None, map(_HEIGHT.search, cells)), None) for cells in lines)
    highs = [bool(match[1]) for match in found if match]
    takes_turns = all(one != other for one, other in pairwise(highs))
    is_water = re.search(r"\btid(e|al)|height|datum:|\bpred|water level", file.beginning)
    return bool(is_water) and takes_turns and len(highs) >= max(3, len(lines) / 2)


def _events(file: Document) -> tuple[list[Row], str, Table]:
    """The rows above the events, the heading of the speeds, and a table of each event's stamp, its
    kind, its speed and any unit beside that."""
    rows = file.rows
    uncut = (cell for row in rows for cell in row.cells if _CLOCK.search(cell) and _event([cell]))
    if is_prose := file.cells[1] in ("", " ") or len(list(uncut)) > 2:
        rows = [Row(row.line, " ".join(row.cells).split()) for row in rows]
    timed = [at for at, row in enumerate(rows) if any(map(_CLOCK.search, row.cells))]
    timed = [at for at in timed if _event(rows[at].cells)]
    if len(timed) < 2:
        raise problem("has tidal events whose cells cannot be told apart; expected one a line")
    above = rows[: timed[0]]
    names = next((row.cells for row in above[::-1] if len(list(filter(None, row.cells))) > 2), [])
    names = [] if is_prose else names
    speed = _speed_column(names, [rows[at] for at in timed])
    found, day = [], ""
    for line, cells in kept(file.dialect, names, [rows[at] for at in timed]):
        stamp, day, rest = _stamp(cells, day)
        values = list(filter(_SPEED.fullmatch, rest)) if speed is None else cells[speed : speed + 1]
        if len(values) > 1:
            raise problem(f"has several numbers in line {line:,}; head one column `speed`")
        beside = next((cell for cell in rest if re.fullmatch(_UNIT, cell, re.IGNORECASE)), "")
        found.append(Row(line, [stamp, _event(rest), "".join(values), beside]))
    plain = Document("", replace(file.dialect, where=(), decimal=file.mark))
    table = Table(plain, ("time", "event", "speed", "unit"), found, key=None)
    return above, "speed" if speed is None else names[speed], table


def _speed_column(names: list[str], rows: list[Row]) -> int | None:
    """The one that is named or has a unit as a speed, and has numbers."""
    found = [
        at
        for at, name in enumerate(names)
        if (_SPEED_NAME.search(name) or re.search(rf"(?i)\b({_UNIT})\b", name))
        and not re.search("(?i)dir|minor", name)
        and any(_SPEED.fullmatch("".join(row.cells[at : at + 1])) for row in rows)
    ]
    if not found and any(re.search(r"(?i)height|level|\((m|ft|cm)\)", name) for name in names):
        raise problem("has tidal events with heights, which give no current; expected its speed")
    return found[0] if found else None


def _stamp(cells: list[str], day: str) -> tuple[str, str, list[str]]:
    """The stamp, its date and the other cells. A row without a date has that of the one before."""
    at = next(at for at, cell in enumerate(cells) if _CLOCK.search(cell))
    end = at + 1
    while end < len(cells) and _AFTER_CLOCK.fullmatch(cells[end]):
        end += 1
    time, before, after = " ".join(cells[at:end]), cells[:at], cells[end:]
    for first, last in combinations(range(max(at - 6, 0), at + 1), 2):
        if dates.stamp(date := " ".join(before[first:last])):
            return f"{date} {time}", date, before[:first] + before[last:] + after
    is_continued = dates.is_clock(time) and not re.search(r"\d", "".join(before))
    return f"{day * is_continued} {time}".strip(), day, before + after


def _instants(
    file: Document, table: Table, about: str
) -> tuple[Indices, dt.tzinfo | None, list[str]]:
    """Seconds from 1970, which are in UTC if a zone is known."""
    seconds, has_offsets = table.seconds(table.cells(0))
    keys = file.dialect
    stated = zones.named_in("\n".join(re.findall(r"(?im)^.*(?:time|zeit|date|heure).*$", about)))
    stated = None if re.search(r"\bL[SD]T\b", about) else stated  # NOAA's local times
    name = keys.timezone or (None if stated else keys.study_timezone)
    zone = ZoneInfo(name) if name else stated
    if has_offsets:
        return seconds, zone or ZoneInfo("UTC"), []
    if zone is None:
        notice = "follows summer time in a zone that it does not name. Set timezone"
        return seconds, None, [notice] * ("LDT" in about.upper())
    if name and re.search(r"\bLST\b(?!/LDT)", about, re.IGNORECASE):
        zone = standard_time.zone(replace(keys, timezone=name), None)[0]
    index = pd.DatetimeIndex(seconds.astype("datetime64[s]"))
    is_summer = np.ones(len(index), dtype=np.bool_)
    zoned = index.tz_localize(zone, ambiguous=is_summer, nonexistent="shift_forward")
    return zoned.to_numpy("datetime64[s]").astype(np.intp), zone, []


def _peaks(file: Document, table: Table) -> tuple[Floats, Indices]:
    """Each event's speed without sign, and its direction."""
    peaks, directions = [], []
    for row, (event, cell) in enumerate(zip(table.cells(1), table.cells(2), strict=True)):
        match = _SPEED.fullmatch(cell)
        speed = numbers.parse(match[1], file.mark) if match else np.nan
        # NOAA marks a current that is too weak and variable to predict.
        if event == "slack" or cell == "*" or "weak" in cell.casefold():
            speed = 0
        elif not (np.isfinite(speed) or numbers.is_missing(cell)):
            raise table.wrong(row, 2, f"a number such as 2{file.mark}5")
        peaks.append(abs(speed))
        directions.append(_DIRECTIONS.get(event, -1 if speed < 0 else 1))
    return np.array(peaks, dtype=np.float64), np.array(directions)


def _in_order(table: Table, seconds: Indices, velocities: Floats) -> Indices:
    """The rows by time, with those that only repeat another left out."""
    _, order, place = np.unique(seconds, return_index=True, return_inverse=True)
    differs = ~np.isclose(velocities, velocities[order[place]], equal_nan=True)
    if differs.any():
        row = int(differs.argmax())
        lines = f"{table.place(order[place[row]])} and {table.place(row)}"
        way = "keep one station and depth, as with where"
        raise problem(f"has two events at {show(table.cells(0)[row])}, in {lines}; {way}")
    if len(order) < 2:
        raise problem("has one tidal event; expected at least a slack and a peak")
    return order


def _unit(
    header: str, table: Table, about: str, peaks: Floats
) -> tuple[units.Unit | None, tuple[str, ...]]:
    for text in (header, " ".join(table.cells(2) + table.cells(3)), about):
        words = re.findall(rf"(?<![a-z/])({_UNIT})(?![a-z])", text.casefold())
        if len(found := {units.find(word) or units.stated("kn") for word in words}) > 1:
            raise problem(f"has speeds in {listing(sorted(set(words)))}; expected one unit")
        if found:
            return found.pop(), ()
    if header.casefold() != "velocity_major":
        return None, ("states no unit for its speeds, which are taken as m/s. Else set unit",)
    # NOAA's service gives knots or cm/s without saying which, and no current reaches 15 knots.
    name = "cm/s" if (peaks > 15).any() else "kn"
    return units.stated(name), (f"states no unit. By their size its speeds are in {name}",)
