"""Tells a source's form, and reads it."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from gridfront.inputs.cells.dialect import Dialect
from gridfront.inputs.formats import indexed
from gridfront.inputs.formats.files import DataFile
from gridfront.inputs.series.signal import Signal
from gridfront.inputs.sources import file as file_source
from gridfront.inputs.sources import joined, monthly, network, tariff
from gridfront.inputs.sources.file import FileSource, naming
from gridfront.inputs.sources.profile import ProfileSource
from gridfront.inputs.sources.sample import SampleSource, sample_file
from gridfront.inputs.sources.weather import Weather
from gridfront.sdk import Fault, InputError, Parameters, limits
from gridfront.sdk.errors import show
from gridfront.sdk.parameters import validate

Found = Signal | ProfileSource | Weather | list[dict[str, Any]]
"""A profile waits for the time axis. A list is of named components."""

KINDS: dict[str, type[Parameters]] = {
    "file": FileSource,
    "profile": ProfileSource,
    "sample": SampleSource,
}

_MADE_UP = (
    "The hours of {} are synthetic, drawn with seed {} to fit the monthly means. Check a design "
    "that has little to spare against other seeds, or against measured hours."
)
_SAME_MEANS = (
    "Each year of {} has other hours and the same monthly means, so the years differ less than "
    "real ones do."
)


def is_source(value: object, key: str = "") -> bool:
    """Whether the client reads it. `key` names the parameter that it is given for."""
    if isinstance(value, pd.Series):
        return indexed.has_times(value)
    return isinstance(value, Mapping) and _kind(value, key) is not None


def _kind(value: Mapping[str, Any], key: str) -> type[Parameters] | None:
    if _is_several(value.get("file")):
        return FileSource
    named = (kind for name, kind in KINDS.items() if isinstance(value.get(name), str))
    return next(named, None) or monthly.kind(value, key)


def _is_several(files: object) -> bool:
    return isinstance(files, list | tuple) and {type(own) for own in files} == {str}


class Reader:
    """Reads one study's sources, and each file once. With no `folder`, it refuses files."""

    def __init__(self, folder: Path | None, timezone: str | None, years: int = 1) -> None:
        self._folder, self._timezone, self._years = folder, timezone, years
        self._files: dict[tuple[str, Dialect], DataFile] = {}
        self.notices: list[str] = []

    def whole(self, value: object, key: str) -> Any | None:
        """As plain data, if `value` is a tariff's rate or a grid, or names the file of one."""
        if key not in (tariff.KEY, network.KEY) or not isinstance(value, Mapping):
            return None
        if key == network.KEY:
            return network.read(value, self._path, lambda: self.read(value, key), self.notices)
        return tariff.read(value, self._path, lambda: self.read(value, key))

    def read(self, source: Any, key: str) -> Found:
        if isinstance(source, pd.Series):
            signal, notices = indexed.read(source, self._timezone)
            self.notices += [f"A series {notice}." for notice in notices]
            return signal
        if _is_several(source.get("file")):
            return self._joined(source)
        kind = _kind(source, key)
        assert kind is not None
        match validate(kind, source):
            case monthly.MonthlySun() as sun:
                self._say_made_up("sunshine", sun.seed)
                return monthly.sun(sun, self._timezone, self._years)
            case monthly.MonthlyWind() as wind:
                self._say_made_up("wind", wind.seed)
                return monthly.wind(wind, self._years)
            case FileSource() as file:
                return self._file(file)
            case SampleSource() as sample:
                keys = {"file": sample.sample, "column": sample.column, "scale": sample.scale}
                return file_source.read(
                    sample_file(sample.sample), validate(FileSource, keys), self.notices
                )
            case profile:
                assert isinstance(profile, ProfileSource)
                return profile

    def _say_made_up(self, what: str, seed: int) -> None:
        self.notices.append(_MADE_UP.format(what, seed))
        self.notices += [_SAME_MEANS.format(what)] * (self._years > 1)

    def _joined(self, source: Mapping[str, Any]) -> Found:
        """The other keys hold for each file."""
        names, parts, count = source["file"], [], 0
        limits.check("file", len(names), "files", joined.MAX_FILES)
        for name in names:
            part = self._file(validate(FileSource, {**source, "file": name}))
            if not isinstance(part, Signal | Weather):
                message = f"has {name!r}, a table of components; only series can be joined"
                raise InputError(Fault("file", message))
            signals = part.columns.values() if isinstance(part, Weather) else [part]
            count += sum(len(own.values) for own in signals)
            limits.check("file", count, "values", limits.MAX_VALUES)
            parts.append(part)
        return joined.join(names, parts, self.notices)

    def _path(self, name: str) -> Path:
        """The one way from a name in a study to the disk."""
        if self._folder is None:
            way = "a server reads no file for a caller, so send the values themselves"
            raise InputError(Fault("file", f"is {show(name)}; {way}"))
        return self._folder / name

    def _file(self, source: FileSource) -> Found:
        path = self._path(source.file)
        with naming(source.file):
            if (key := (source.file, source.dialect(self._timezone))) not in self._files:
                self._files[key] = DataFile(path, key[1])
            file = self._files[key]
            if file.is_map and source.column is None:
                return file_source.components(file, source, self.notices)
            if source.column is None and (named := file.records(source.ignore)) is not None:
                return named
            return file_source.read(file, source, self.notices)
