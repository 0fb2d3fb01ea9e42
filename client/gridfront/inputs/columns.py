"""The series that a study's sources gave, as the columns of tables on one time axis."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from gridfront.inputs.series.align import align, hides_nights
from gridfront.inputs.series.axis import Axis, settle
from gridfront.inputs.series.signal import Signal
from gridfront.inputs.sources import day
from gridfront.inputs.sources.profile import ProfileSource, on_axis
from gridfront.sdk import Fault, Floats, InputError, Table, TimeAxis, limits
from gridfront.sdk.day import LENGTHS, is_long
from gridfront.sdk.time_axis import DAY_MINUTES, YEAR_HOURS, TimeSettings, whole_year_step

_TABLE = "series"


@dataclass
class _Entry:
    place: str
    found: Signal | ProfileSource
    reference: dict[str, Any]
    """What stands for it in the parameters. It is rewritten if it gets no column on the axis."""
    is_optional: bool
    """One of a weather's columns, of which the model may not need all."""
    in_day: bool
    """A file within ``{ day = ... }``."""


@dataclass
class Laid:
    time: TimeSettings
    tables: list[Table] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)
    faults: list[Fault] = field(default_factory=list)
    failed: list[str] = field(default_factory=list)
    """The places of the sources that have only a stand-in."""


class Columns:
    """Collects series, and then lays them all out at once.

    `is_yearly` says whether the study's model takes a year unless it is told otherwise.
    """

    def __init__(self, time: TimeSettings, is_yearly: Callable[[], bool]) -> None:
        self._out, self._is_yearly = Laid(time), is_yearly
        self._entries: dict[str, _Entry] = {}
        # What the evaluator lays out itself: each day's step and each list's length, by place.
        self._days: dict[str, float | None] = {}
        self._lists: dict[str, int] = {}

    def add(
        self,
        name: str,
        place: str,
        found: Signal | ProfileSource,
        is_optional: bool = False,
        in_day: bool = False,
    ) -> dict[str, Any]:
        """What is to stand for it in the parameters."""
        if isinstance(found, Signal) and found.step_minutes is None:
            found = self._with_step(found, place)
        while name in self._entries:
            name += "'"
        reference = {"table": _TABLE, "column": name}
        self._entries[name] = _Entry(place, found, reference, is_optional, in_day)
        return reference

    def note_day(self, place: str, step_minutes: float | None) -> None:
        self._days[place] = step_minutes

    def note_list(self, place: str, length: int) -> None:
        if length and length % 24 == 0:
            self._lists[place] = length

    def signal(self, name: str) -> Signal | None:
        found = self._entries[name].found if name in self._entries else None
        return found if isinstance(found, Signal) else None

    def is_too_large(self) -> bool:
        """Whether `lay` is already sure to refuse."""
        return (self._out.time.steps or 0) * len(self._entries) > limits.MAX_VALUES

    def lay(self) -> Laid:
        out, entries = self._out, self._entries
        found = [entry.found for entry in entries.values()]
        has_year = any(not isinstance(own, Signal) or own.hours >= min(YEAR_HOURS) for own in found)
        for entry in entries.values():
            if isinstance(entry.found, Signal) and (has_year or entry.in_day):
                entry.found = day.without_closing_row(entry.found)
        try:
            axis = self._axis() if entries else None
            count = axis.steps * len(entries) if axis else 0
            limits.check("parameters", count, "values in series", limits.MAX_VALUES)
        except InputError as error:
            out.faults += error.faults
            out.failed += ["parameters", "time"]
            for entry in entries.values():
                entry.reference.clear()
            return out
        columns, units = {}, {}
        for name, entry in entries.items():
            try:
                values = self._column(name, entry, axis)
            except InputError as error:
                out.faults += error.under(entry.place)
                out.failed.append(entry.place)
                values = np.ones(axis.steps if axis else 24)
            if values is not None:
                columns[name] = values
                units[name] = entry.found.unit if isinstance(entry.found, Signal) else "kW"
        out.tables += [Table(_TABLE, columns, units)] if columns else []
        if axis is not None:
            self._say_which_clock(axis)
            start = axis.start.to_pydatetime() if axis.start else None
            # pandas 2 has pytz's zones. A bare offset has no name, and travels in the start.
            own = start and start.tzinfo
            zone = out.time.timezone or getattr(own, "key", None) or getattr(own, "zone", None)
            out.time = TimeSettings.model_construct(
                step_minutes=axis.step_minutes, steps=axis.steps, start=start, timezone=zone
            )
        return out

    def _with_step(self, signal: Signal, place: str) -> Signal:
        """Undated values that make a year are that year, unless ``[time]`` says what they are."""
        count, time = len(signal.values), self._out.time
        minutes = whole_year_step(count)
        if minutes is None or (time.steps == count and time.step_minutes):
            return signal
        if minutes != time.step_minutes:
            self._out.notices.append(
                f"{place} has no times, so its {count:,} values are taken as one year."
            )
        return replace(signal, step_minutes=minutes)

    def _axis(self) -> Axis | None:
        """A day never shortens the study. None leaves the axis to the evaluator."""
        time, entries = self._out.time, self._entries.values()
        signals = [(own, own.found) for own in entries if isinstance(own.found, Signal)]
        profiles = len(signals) < len(entries)
        others = [(own.place, found) for own, found in signals if not day.may_be_one(found)]
        days = [found for _, found in signals if day.may_be_one(found)]
        bare = [(own.place, s) for own, s in signals if not (own.in_day and day.may_be_one(s))]
        steps = [step for step in self._days.values() if step]

        def settled(signals: list[tuple[str, Signal]], steps: list[float]) -> Axis:
            axis = settle(time, signals, profiles, steps, bool(self._days or steps))
            if self._bare_lists(axis):
                return settle(time, signals, profiles, steps, True)
            return axis

        if not (others or profiles):
            longest = max(len(own.values) for own in days)
            leaves_open = self._days or max(self._lists.values(), default=0) > longest
            return None if not bare or (leaves_open and not time.steps) else settled(bare, steps)
        if days and not time.steps:
            longer = settled(others, steps + [own.step_minutes for own in days if own.step_minutes])
            span = TimeAxis(longer.steps, longer.minutes)
            is_anchored = time.start or any(own.start is not None for own in days)
            any_year = all(own.is_any_year for _, own in others)
            if is_long(span) and not (any_year and is_anchored and not self._is_yearly()):
                return settled(others, steps + [DAY_MINUTES / len(own.values) for own in days])
            is_whole = longer.start is not None or span.hours % 24 == 0
            if not any_year and span.hours > 24 and is_whole:
                return longer
        return settled(bare, steps)

    def _bare_lists(self, axis: Axis) -> list[str]:
        """Those that the evaluator will take for a day, if they are series."""
        return [place for place, n in self._lists.items() if n in LENGTHS[:3] and n != axis.steps]

    def _column(self, name: str, entry: _Entry, axis: Axis | None) -> Floats | None:
        """None if it has no column on the axis."""
        found = entry.found
        if isinstance(found, ProfileSource):
            assert axis is not None
            return on_axis(found, axis)
        try:
            if axis is None or (
                day.may_be_one(found) and (entry.in_day or day.is_repeated(found, axis))
            ):
                self._repeat(name, entry, found, axis)
                return None
            values, notices = align(found, axis)
        except InputError as error:
            # A flaw of one of a weather's columns is a mistake only if the model takes that column.
            is_own = np.isnan(found.values).any() or (axis and hides_nights(found, axis))
            if not (entry.is_optional and is_own):
                raise
            entry.reference.clear()
            entry.reference["unusable"] = str(error)
            return None
        self._out.notices += [f"{entry.place} {notice}." for notice in notices]
        return values

    def _repeat(self, name: str, entry: _Entry, signal: Signal, axis: Axis | None) -> None:
        values = day.from_midnight(signal, axis.start.tz if axis and axis.start else None)
        entry.reference["table"] = table = f"day_{len(self._out.tables)}"
        self._out.tables.append(Table(table, {name: values}, {name: signal.unit}))
        if not entry.in_day:
            reference = dict(entry.reference)
            entry.reference.clear()
            entry.reference["day"] = reference
            self._days[entry.place] = None
            self._out.notices.append(
                f"{entry.place} is taken as one day of {len(signal.values):,} values, and repeated "
                "every day. To say so, write { day = { file = ... } }."
            )

    def _say_which_clock(self, axis: Axis) -> None:
        """Beside series in UTC, the local clock is a guess."""
        clocked, zones = [*self._days, *self._bare_lists(axis)], set()
        for entry in self._entries.values():
            own = entry.found
            if isinstance(own, ProfileSource) or (own.start is None and own.lacks_zone):
                clocked.append(entry.place)
            elif own.start is not None and own.start.tz:
                zones.add("UTC" if own.is_synthetic else str(own.start.tz))
        if clocked and zones == {"UTC"} and not self._out.time.timezone:
            self._out.notices.append(
                f"{clocked[0]} follows the local clock, which is taken as UTC{axis.start:%z} at "
                "the start. Set time.timezone if it is another."
            )
