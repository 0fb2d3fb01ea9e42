"""The forms in which a study can give a series, and what each yields."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any, Literal

import numpy as np
import pandas as pd
from pydantic import AfterValidator, BeforeValidator, Field

from gridfront.inputs import profiles, samples, timeline, units
from gridfront.inputs.files import Dialect, TextTable
from gridfront.inputs.signal import Signal
from gridfront.inputs.text import problem
from gridfront.sdk import Fault, InputError, Number, Parameters, Positive
from gridfront.sdk.errors import show, way_out
from gridfront.sdk.parameters import validate
from gridfront.sdk.time_axis import Zone


def _among(names: tuple[str, ...]) -> AfterValidator:
    def check(value: str) -> str:
        for name in names:
            if name.casefold() == value.casefold():
                return name
        raise ValueError(way_out(value, names))

    return AfterValidator(check)


def _number_as_name(value: Any) -> Any:
    return str(value) if type(value) is int else value


class FileSource(Parameters):
    file: str
    column: Annotated[str, BeforeValidator(_number_as_name)] | None = None
    unit: str | None = None
    scale: Number = 1
    timezone: Zone | None = None
    decimal: Literal[".", ","] | None = None
    day_first: Annotated[bool, Field(strict=True)] | None = None
    ignore: list[str] = []
    """In a table of named components: the columns to leave out."""


class ProfileSource(Parameters):
    profile: Annotated[str, _among(profiles.NAMES)]
    annual_kwh: Positive
    scale: Number = 1


class SampleSource(Parameters):
    sample: Annotated[str, _among(samples.NAMES)]
    column: str | None = None
    scale: Number = 1


_KINDS: dict[str, type[Parameters]] = {
    "file": FileSource,
    "profile": ProfileSource,
    "sample": SampleSource,
}


Found = Signal | ProfileSource | dict[str, Signal | float] | list[dict[str, Any]]
"""A signal; a profile, which waits for the time axis; a site's whole weather; or components."""


def is_source(value: object) -> bool:
    if isinstance(value, pd.Series):
        return isinstance(value.index, pd.DatetimeIndex)
    return isinstance(value, Mapping) and any(isinstance(value.get(key), str) for key in _KINDS)


class Reader:
    """Reads one study's sources. `notices` go on from the place that the caller gives."""

    def __init__(self, folder: Path, timezone: str | None) -> None:
        self._folder, self._timezone = folder, timezone
        self._tables: dict[tuple[str, Dialect], TextTable] = {}
        self.notices: list[str] = []

    def read(self, source: Any, place: str) -> Found:
        if isinstance(source, pd.Series):
            return self._series(source)
        kind = next(key for key in _KINDS if isinstance(source.get(key), str))
        match validate(_KINDS[kind], source):
            case FileSource() as file:
                return self._file(file, place)
            case SampleSource() as sample:
                return _sample(sample)
            case profile:
                assert isinstance(profile, ProfileSource)
                return profile

    def _series(self, series: "pd.Series[Any]") -> Signal:
        if series.empty or series.dtype.kind not in "iuf":
            raise problem(f"has {len(series):,} values of type {series.dtype}; expected numbers")
        index, name = pd.DatetimeIndex(series.index), "position {:,}".format
        if index.tz is None and self._timezone:
            index = timeline.localize(index, self._timezone, name)
        line = timeline.of_index(index, name)
        values = series.to_numpy(np.float64, na_value=np.nan)
        if (wrong := np.flatnonzero(~np.isfinite(values))).size:
            more = f" ({wrong.size - 1:,} more like it)" if wrong.size > 1 else ""
            raise problem(f"is {values[wrong[0]]} at {index[wrong[0]]}{more}; expected a number")
        return Signal(values[line.order], step_minutes=line.step_minutes, start=line.start)

    def _file(self, source: FileSource, place: str) -> Signal | list[dict[str, Any]]:
        faults: list[Fault] = []
        unit = None
        try:
            unit = units.stated(source.unit) if source.unit else None
        except InputError as error:
            faults += error.faults
        try:
            table = self._table(source)
            if source.column is None and (named := table.records(source.ignore)) is not None:
                return named
            signal, header = table.column(source.column)
            self.notices += [f"{show(source.file)} {notice}." for notice in table.notices]
            headed = units.split_header(header)[1] if source.unit else units.of_header(header)
        except InputError as error:
            faults += [
                fault if fault.place else Fault("file", f"{show(source.file)} {fault.message}")
                for fault in error.faults
            ]
        if faults:
            raise InputError(faults)
        if unit and headed and unit != headed:
            self.notices.append(
                f"{place} is read in {source.unit}, as the study says, though its header differs."
            )
        unit = unit or headed or units.Unit()
        values = (signal.values * unit.factor + unit.offset) * source.scale
        return replace(signal, values=values, unit=unit.canonical, per_step=unit.per_step)

    def _table(self, source: FileSource) -> TextTable:
        dialect = Dialect(source.timezone or self._timezone, source.decimal, source.day_first)
        if (key := (source.file, dialect)) not in self._tables:
            self._tables[key] = TextTable(self._folder / source.file, dialect)
        return self._tables[key]


def _sample(source: SampleSource) -> Signal | dict[str, Signal | float]:
    weather = samples.sample(source.sample)
    if source.column is None:
        if source.scale != 1:
            raise InputError(Fault("scale", "needs a column to apply to"))
        return {**weather.columns, "latitude": weather.latitude, "longitude": weather.longitude}
    if source.column not in weather.columns:
        expected = way_out(source.column, weather.columns)
        raise InputError(Fault("column", f"is {show(source.column)}; {expected}"))
    signal = weather.columns[source.column]
    return replace(signal, values=signal.values * source.scale)
