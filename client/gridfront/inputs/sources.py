"""The forms in which a study can give a series, and what each yields."""

import contextlib
import functools
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from importlib import metadata
from pathlib import Path
from typing import Annotated, Any, Literal, get_args

import pandas as pd
from pydantic import AfterValidator, BeforeValidator

from gridfront.inputs import gaps, indexed, profiles, units
from gridfront.inputs.contents import Column
from gridfront.inputs.dialect import Dialect
from gridfront.inputs.files import DataFile
from gridfront.inputs.signal import Signal
from gridfront.sdk import Fault, InputError, Number, Parameters, Positive
from gridfront.sdk.checks import Flag, Latitude, Longitude
from gridfront.sdk.errors import show, way_out
from gridfront.sdk.parameters import validate
from gridfront.sdk.time_axis import Zone

# The typical years that ship with pvlib.
_SAMPLES = {"sand-point": "703165TY.csv", "greensboro": "723170TYA.CSV"}


def _among(names: tuple[str, ...]) -> AfterValidator:
    def check(value: str) -> str:
        for name in names:
            if name.casefold() == value.casefold():
                return name
        raise ValueError(way_out(value, names))

    return AfterValidator(check)


def _number_as_name(value: Any) -> Any:
    return str(value) if type(value) is int else value


def _way_to_fill(value: Any) -> Any:
    if not (type(value) in (int, float) or value in get_args(gaps.Method)):
        raise ValueError(gaps.WAYS.replace("set fill to", "expected"))
    return value


Label = Annotated[str, BeforeValidator(_number_as_name)]


class FileSource(Parameters):
    file: str
    column: Label | None = None
    sheet: Label | None = None
    where: dict[str, Label] = {}
    unit: str | None = None
    scale: Number = 1
    fill: Annotated[gaps.Method | Number, BeforeValidator(_way_to_fill)] | None = None
    timezone: Zone | None = None
    stamps: Literal["start", "end"] | None = None
    decimal: Literal[".", ","] | None = None
    day_first: Flag | None = None
    latitude: Latitude | None = None
    longitude: Longitude | None = None
    ignore: list[str] = []
    """In a table of named components: the columns to leave out."""

    def dialect(self, study_timezone: str | None) -> Dialect:
        keys = self.sheet, self.decimal, self.day_first, self.stamps, self.timezone
        return Dialect(*keys, study_timezone, tuple(self.where.items()))


class ProfileSource(Parameters):
    profile: Annotated[str, _among(profiles.NAMES)]
    annual_kwh: Positive
    scale: Number = 1


class SampleSource(Parameters):
    sample: Annotated[str, _among(tuple(_SAMPLES))]
    column: str | None = None
    scale: Number = 1


@dataclass(frozen=True)
class Weather:
    """A site's columns by their common names, of which a parameter takes what it needs."""

    columns: dict[str, Signal]
    site: dict[str, float]
    others: list[str]
    """The file's further columns."""


Found = Signal | ProfileSource | Weather | list[dict[str, Any]]
"""A profile waits for the time axis. A list is of named components."""

_KINDS: dict[str, type[Parameters]] = {
    "file": FileSource,
    "profile": ProfileSource,
    "sample": SampleSource,
}


def is_source(value: object) -> bool:
    if isinstance(value, pd.Series):
        return indexed.has_times(value)
    return isinstance(value, Mapping) and any(isinstance(value.get(key), str) for key in _KINDS)


@contextlib.contextmanager
def naming(file: str) -> Iterator[None]:
    """Faults of the file as a whole get its name."""
    try:
        yield
    except InputError as error:
        raise InputError(
            fault if fault.place else Fault("file", f"{show(file)} {fault.message}")
            for fault in error.faults
        ) from None


class Reader:
    """Reads one study's sources, and each file once."""

    def __init__(self, folder: Path, timezone: str | None) -> None:
        self._folder, self._timezone = folder, timezone
        self._files: dict[tuple[str, Dialect], DataFile] = {}
        self.notices: list[str] = []

    def read(self, source: Any) -> Found:
        if isinstance(source, pd.Series):
            signal, notices = indexed.read(source, self._timezone)
            self.notices += [f"A series {notice}." for notice in notices]
            return signal
        kind = next(key for key in _KINDS if isinstance(source.get(key), str))
        match validate(_KINDS[kind], source):
            case FileSource() as file:
                return self._file(file)
            case SampleSource() as sample:
                keys = {"file": sample.sample, "column": sample.column, "scale": sample.scale}
                return self._from(_sample(sample.sample), validate(FileSource, keys))
            case profile:
                assert isinstance(profile, ProfileSource)
                return profile

    def _file(self, source: FileSource) -> Found:
        with naming(source.file):
            if (key := (source.file, source.dialect(self._timezone))) not in self._files:
                self._files[key] = DataFile(self._folder / source.file, key[1])
            file = self._files[key]
            if source.column is None and (named := file.records(source.ignore)) is not None:
                return named
            return self._from(file, source)

    def _from(self, file: DataFile, source: FileSource) -> Signal | Weather:
        site = source.model_dump(include={"latitude", "longitude"}, exclude_none=True)
        if source.column is None and (common := file.weather()):
            return self._weather(file, common, source, file.contents.site | site)
        if site:
            raise InputError(Fault(min(site), "is for a whole weather file, not for one column"))
        return self._signal(file, file.column(source.column), source)

    def _weather(
        self, file: DataFile, common: dict[str, Column], source: FileSource, site: dict[str, float]
    ) -> Weather:
        if source.unit is not None or isinstance(source.fill, int | float):
            key = "fill" if source.unit is None else "unit"
            raise InputError(Fault(key, "needs a column to apply to"))
        sources = dict.fromkeys(common, source)
        if source.scale != 1 and "temp_air" in common:
            sources["temp_air"] = source.model_copy(update={"scale": 1})
            self.notices.append(f"{show(source.file)} is scaled, all but its temperature.")
        signals = {
            name: replace(self._signal(file, own, sources[name]), longitude=site.get("longitude"))
            for name, own in common.items()
        }
        others = [column.header for column in file.contents.columns if not column.common]
        return Weather(signals, site, others)

    def _signal(self, file: DataFile, column: Column, source: FileSource) -> Signal:
        reading = file.read(
            column, units.stated(source.unit) if source.unit else None, source.scale
        )
        signal, notices = reading.signal, reading.notices
        if source.fill is not None:
            signal, more = gaps.fill(signal, source.fill)
            notices = notices + [f"in {show(column.header)} {notice}" for notice in more]
        self.notices += [f"{show(source.file)} {notice}." for notice in notices]
        return signal


@functools.cache
def _sample(name: str) -> DataFile:
    folder = metadata.distribution("pvlib").locate_file("pvlib/data")
    return DataFile(Path(str(folder)) / _SAMPLES[name], Dialect())
