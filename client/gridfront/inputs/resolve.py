"""A study's parameters with their sources replaced by columns on one time axis."""

import contextlib
import datetime as dt
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from gridfront.inputs.formats import records
from gridfront.inputs.series.align import align, hides_nights, resample
from gridfront.inputs.series.axis import Axis, settle
from gridfront.inputs.series.signal import Signal
from gridfront.inputs.sources.profile import ProfileSource, standard_load
from gridfront.inputs.sources.reader import Reader, is_source
from gridfront.inputs.sources.weather import Weather
from gridfront.sdk import Fault, Floats, InputError, Table, TimeAxis
from gridfront.sdk.errors import item_place, join_place, show
from gridfront.sdk.time_axis import TimeSettings, whole_year_step
from gridfront.wire.limits import MAX_DEPTH

_TABLE = "series"


@dataclass
class Resolved:
    """A source that failed has a fault, and a stand-in among the parameters. Its place is then in
    `failed`."""

    parameters: Any = None
    table: Table = field(default_factory=lambda: Table(_TABLE, {}))
    time: TimeSettings = field(default_factory=TimeSettings)
    notices: list[str] = field(default_factory=list)
    faults: list[Fault] = field(default_factory=list)
    failed: list[str] = field(default_factory=list)


def resolve(parameters: Mapping[str, Any], time: TimeSettings, folder: Path) -> Resolved:
    """Files are found relative to `folder`."""
    return _Resolver(time, folder).resolve(parameters)


class _Resolver:
    def __init__(self, time: TimeSettings, folder: Path) -> None:
        self._reader = Reader(folder, time.timezone)
        self._out = Resolved(time=time)
        # By column name: the source's place, and what it gave.
        self._pending: dict[str, tuple[str, Signal | ProfileSource]] = {}
        # The references to a weather's columns, by name. The model may not need them all.
        self._optional: dict[str, dict[str, str]] = {}

    def resolve(self, parameters: Mapping[str, Any]) -> Resolved:
        out = self._out
        out.parameters = {
            str(key): self._walk(value, f"parameters.{key}", 1) for key, value in parameters.items()
        }
        out.notices += self._reader.notices
        if self._pending:
            self._align()
        out.notices = list(dict.fromkeys(out.notices))
        return out

    @contextlib.contextmanager
    def _at(self, place: str) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self._out.faults += error.under(place)
            self._out.failed.append(place)

    def _walk(self, value: Any, place: str, depth: int) -> Any:
        with self._at(place):
            if is_source(value):
                found = self._reader.read(value)
                if isinstance(found, list):
                    return self._plain(found, place, depth + 1)
                if not isinstance(found, Weather):
                    return self._refer(place, place, found)
                columns = found.columns.items()
                references = {k: self._refer(f"{place}.{k}", place, own) for k, own in columns}
                self._optional |= {own["column"]: own for own in references.values()}
                return references | found.site | {"other_columns": found.others[:30]}
            if depth > MAX_DEPTH:
                raise InputError(Fault("", f"is nested more than {MAX_DEPTH} deep"))
            return self._plain(value, place, depth + 1)
        return 1.0

    def _plain(self, value: Any, place: str, depth: int) -> Any:
        if isinstance(value, pd.DataFrame) and "name" in value:
            rows = enumerate(value.astype({"name": str}).iterrows(), 1)
            value = [records.nested(row.dropna().items(), line) for line, (_, row) in rows]
        if isinstance(value, Mapping | pd.DataFrame):
            table = {
                str(key): self._walk(item, join_place(place, str(key)), depth)
                for key, item in value.items()
            }
            return self._with_height(table, place)
        if isinstance(value, pd.Series | pd.Index | np.ndarray | np.generic):
            value = value.tolist()
        if isinstance(value, list | tuple | range):
            return [
                item
                if type(item) is float
                else self._walk(item, join_place(place, item_place(index, item)), depth)
                for index, item in enumerate(value)
            ]
        if isinstance(value, dt.date | dt.time):
            return value.isoformat()
        if isinstance(value, int) and abs(value) > 1e300:
            raise InputError(Fault("", "is too large a number"))
        if value is None or isinstance(value, str | int | float):
            return value
        raise InputError(Fault("", f"is {show(value)}; expected a number, text, list or table"))

    def _with_height(self, table: dict[str, Any], place: str) -> dict[str, Any]:
        """A wind speed that is raised to a hub is raised from the height that its file states."""
        speed = table.get("speed")
        if isinstance(speed, dict) and "hub_height_m" in table and "measured_height_m" not in table:
            reference = speed.get("wind_speed", speed)
            name = reference.get("column") if isinstance(reference, dict) else None
            found = self._pending.get(str(name), ("", None))[1]
            if isinstance(found, Signal) and found.height_m:
                height = f"{found.height_m:g}"
                self._out.notices.append(f"{place}.measured_height_m is {height}, by its file.")
                return table | {"measured_height_m": found.height_m}
        return table

    def _refer(self, name: str, place: str, found: Signal | ProfileSource) -> dict[str, str]:
        if isinstance(found, Signal) and found.step_minutes is None:
            found = self._with_step(found, place)
        while name in self._pending:
            name += "'"
        self._pending[name] = place, found
        return {"table": _TABLE, "column": name}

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

    def _align(self) -> None:
        out, pending = self._out, self._pending
        signals = [(place, found) for place, found in pending.values() if isinstance(found, Signal)]
        try:
            axis = settle(out.time, signals, profiles=len(signals) < len(pending))
        except InputError as error:
            out.faults += error.faults
            out.failed += [place for place, _ in pending.values()]
            return
        columns, units = {}, {}
        for name, (place, found) in pending.items():
            columns[name], units[name] = np.ones(axis.steps), "kW"
            with self._at(place):
                if isinstance(found, Signal):
                    units[name] = found.unit
                    columns[name], notices = self._aligned(name, found, axis)
                    out.notices += [f"{place} {notice}." for notice in notices]
                else:
                    columns[name] = _profile(found, axis)
        clocked = [
            place
            for place, own in pending.values()
            if not isinstance(own, Signal) or (own.start is None and own.lacks_zone)
        ]
        zones = {str(own.start.tz) for _, own in signals if own.start is not None and own.start.tz}
        if clocked and zones == {"UTC"} and not out.time.timezone:
            out.notices.append(
                f"{clocked[0]} follows the local clock, which is taken as UTC{axis.start:%z} at "
                "the start. Set time.timezone if it is another."
            )
        out.table = Table(_TABLE, columns, units)
        start = axis.start.to_pydatetime() if axis.start else None
        zone = out.time.timezone or TimeAxis(axis.steps, start=start).timezone or None
        out.time = TimeSettings.model_construct(
            step_minutes=axis.step_minutes, steps=axis.steps, start=start, timezone=zone
        )

    def _aligned(self, name: str, signal: Signal, axis: Axis) -> tuple[Floats, list[str]]:
        """A flaw of one of a weather's columns is a mistake only if the model takes that column."""
        try:
            return align(signal, axis)
        except InputError as error:
            is_own = np.isnan(signal.values).any() or hides_nights(signal, axis)
            if name not in self._optional or not is_own:
                raise
            self._optional[name].clear()
            self._optional[name]["unusable"] = str(error)
            return np.ones(axis.steps), []


def _profile(source: ProfileSource, axis: Axis) -> Floats:
    assert axis.start is not None
    last = axis.start + pd.Timedelta(minutes=axis.steps * axis.minutes) - pd.Timedelta(seconds=1)
    load = standard_load(source.profile, source.annual_kwh, axis.start, last)
    assert load.start is not None
    lead = (axis.start - load.start).total_seconds() / 60
    return resample(load.values, 15, lead, axis) * source.scale
