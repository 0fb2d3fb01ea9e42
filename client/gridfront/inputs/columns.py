"""The series that a study's sources gave, as the columns of tables on one time axis."""

import functools
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from gridfront.inputs import years
from gridfront.inputs.durations import Durations
from gridfront.inputs.period import Period
from gridfront.inputs.series.align import align, hides_nights
from gridfront.inputs.series.axis import Axis
from gridfront.inputs.series.signal import Signal
from gridfront.inputs.sources import day
from gridfront.inputs.sources.profile import ProfileSource, Scaled, on_axis
from gridfront.sdk import Fault, Floats, InputError, Table, limits
from gridfront.sdk.time_axis import TimeSettings, whole_year_step
from gridfront.wire import multiples

_TABLE = "series"
# How far from 12:00 a zone puts noon. Western China's comes at 15:00.
_LATEST_NOON_HOURS = 3.5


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
    items: list[Any] | None = None
    """If it was a list, which is in its parameter's unit and so stays one: that list."""


@dataclass
class Laid:
    time: TimeSettings
    tables: list[Table] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)
    faults: list[Fault] = field(default_factory=list)
    failed: list[str] = field(default_factory=list)
    """The places of the sources that have only a stand-in."""


class Columns:
    """Collects series, and then lays them all out at once."""

    def __init__(
        self, time: years.StudyTime, is_yearly: Callable[[], bool], most_values: int
    ) -> None:
        self._most_values = most_values
        self._durations = Durations(time, own) if (own := time.durations_minutes) else None
        time = self._durations.parts if self._durations else time
        self._out, self._period = Laid(time), Period(time, functools.cache(is_yearly))
        self._entries: dict[str, _Entry] = {}
        self._scaled = Scaled()
        self._years = years.Years(time, time.years) if time.years else None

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
            if self._durations and not in_day:
                found = self._durations.spread(found)
            else:
                found = self._with_step(found, place)
        while name in self._entries:
            name += "'"
        reference = {"table": _TABLE, "column": name}
        self._entries[name] = _Entry(place, found, reference, is_optional, in_day)
        return reference

    def note_day(self, place: str, step_minutes: float | None) -> None:
        self._period.days[place] = step_minutes

    def note_list(self, place: str, items: list[Any]) -> None:
        """A list that must be laid on several years is rewritten in place."""
        if self._years and (signal := self._years.of_list(items)):
            self._entries[self.add(place, place, signal)["column"]].items = items
        elif len(items) % 24 == 0:
            self._period.lists[place] = len(items)

    def signal(self, name: str) -> Signal | None:
        found = self._entries[name].found if name in self._entries else None
        return found if isinstance(found, Signal) else None

    def is_too_large(self) -> bool:
        """Whether `lay` is already sure to refuse."""
        return (self._out.time.steps or 0) * len(self._entries) > self._most_values

    def lay(self) -> Laid:
        out = self._lay()
        if self._durations:
            out.time = self._durations.restored(out.time)
        return out

    def _lay(self) -> Laid:
        out, entries = self._out, self._entries
        try:
            axis = self._axis() if entries or self._years else None
            count = axis.steps * len(entries) if axis else 0
            limits.check("parameters", count, "values in series", self._most_values)
            if axis is not None:
                self._check_clock(axis)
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
            if values is not None and entry.items is not None:
                entry.items[:] = values.tolist()
            elif values is not None:
                columns[name] = self._durations.means(values) if self._durations else values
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
        if self._years:
            return self._years.with_step(place, signal, self._out.notices)
        minutes = whole_year_step(count)
        if minutes is None or (time.steps == count and time.step_minutes):
            return signal
        if minutes != time.step_minutes:
            self._out.notices.append(
                f"{place} has no times, so its {count:,} values are taken as one year."
            )
        return replace(signal, step_minutes=minutes)

    def _axis(self) -> Axis | None:
        entries, period = self._entries.values(), self._period
        period.has_profiles = any(isinstance(own.found, ProfileSource) for own in entries)
        signals = [(own, own.found) for own in entries if isinstance(own.found, Signal)]
        has_year = period.has_profiles or any(own.is_any_year for _, own in signals)
        bare = []
        for entry, signal in signals:
            if day.has_closing_row(signal) and (
                entry.in_day or (has_year and not period.time.steps and period.is_yearly())
            ):
                entry.found = signal = replace(signal, values=signal.values[:-1])
                self._out.notices.append(
                    f"{entry.place} ends where its day began, so its last row is left out."
                )
            if not (entry.in_day and day.may_be_one(signal)):
                bare.append((entry.place, signal))
        if self._years:
            return self._years.axis(bare, period, self._out.notices)
        return period.axis(bare)

    def _column(self, name: str, entry: _Entry, axis: Axis | None) -> Floats | None:
        """None if it has no column on the axis."""
        found = entry.found
        if isinstance(found, ProfileSource):
            assert axis is not None
            is_large = multiples.is_large(axis.steps, len(self._entries))
            return self._scaled.on_axis(found, axis) if is_large else on_axis(found, axis)
        try:
            if axis is None or (
                day.may_be_one(found) and (entry.in_day or day.is_repeated(found, axis))
            ):
                self._repeat(name, entry, found, axis)
                return None
            laid, notices = found, list[str]()
            if self._years:
                laid, notices = self._years.fitted(entry.place, found, axis)
            values, more = align(laid, axis)
        except InputError as error:
            # A flaw of one of a weather's columns is a mistake only if the model takes that column.
            is_own = np.isnan(found.values).any() or (axis and hides_nights(found, axis))
            if not (entry.is_optional and is_own):
                raise
            entry.reference.clear()
            entry.reference["unusable"] = str(error)
            return None
        self._out.notices += [f"{entry.place} {notice}." for notice in notices + more]
        return values

    def _repeat(self, name: str, entry: _Entry, signal: Signal, axis: Axis | None) -> None:
        values = day.from_midnight(signal, axis.start.tz if axis and axis.start else None)
        entry.reference["table"] = table = f"day_{len(self._out.tables)}"
        self._out.tables.append(Table(table, {name: values}, {name: signal.unit}))
        if not entry.in_day:
            reference = dict(entry.reference)
            entry.reference.clear()
            entry.reference["day"] = reference
            self._period.days[entry.place] = None
            self._out.notices.append(
                f"{entry.place} is taken as one day of {len(signal.values):,} values, and repeated "
                "every day. To say so, write { day = { file = ... } }."
            )

    def _check_clock(self, axis: Axis) -> None:
        """Made-up sunshine fits any longitude, so only the study's zone can show a wrong one."""
        if axis.start is None or not (offset := axis.start.utcoffset()):
            return
        for entry in self._entries.values():
            own = entry.found
            if isinstance(own, Signal) and own.is_synthetic and own.longitude is not None:
                noon = (12 + offset.total_seconds() / 3600 - own.longitude / 15) % 24
                if abs(noon - 12) > _LATEST_NOON_HOURS:
                    message = (
                        f"is {own.longitude:g}, where the sun is highest at {round(noon) % 24}:00 "
                        f"by the study's clock, UTC{axis.start:%z}; check its timezone, and that "
                        "west is a negative longitude"
                    )
                    raise InputError(Fault(f"{entry.place}.longitude", message))

    def _say_which_clock(self, axis: Axis) -> None:
        """Beside series that name UTC or a bare offset, the local clock is a guess."""
        clocked, guesses = [*self._period.days, *self._period.bare_lists(axis)], []
        for entry in self._entries.values():
            own = entry.found
            if isinstance(own, ProfileSource) or (own.start is None and own.lacks_zone):
                clocked.append(entry.place)
            elif own.start is not None and own.start.tz:
                zone = str(own.start.tz)
                is_offset = zone.startswith(("UTC", "Etc/")) and not own.typical
                guesses.append(own.is_synthetic or zone == "UTC" or is_offset)
        if clocked and guesses and all(guesses) and not self._out.time.timezone:
            self._out.notices.append(
                f"{clocked[0]} follows the local clock, which is taken as UTC{axis.start:%z}, with "
                "no summer time. Set time.timezone if it is another."
            )
