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
from gridfront.inputs.sources import monthly
from gridfront.inputs.sources.file import FileSource, naming
from gridfront.inputs.sources.profile import ProfileSource
from gridfront.inputs.sources.sample import SampleSource, sample_file
from gridfront.inputs.sources.weather import Weather
from gridfront.sdk import Parameters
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


def is_source(value: object, key: str = "") -> bool:
    """Whether the client reads it. `key` names the parameter that it is given for."""
    if isinstance(value, pd.Series):
        return indexed.has_times(value)
    return isinstance(value, Mapping) and _kind(value, key) is not None


def _kind(value: Mapping[str, Any], key: str) -> type[Parameters] | None:
    named = (kind for name, kind in KINDS.items() if isinstance(value.get(name), str))
    return next(named, None) or monthly.kind(value, key)


class Reader:
    """Reads one study's sources, and each file once."""

    def __init__(self, folder: Path, timezone: str | None) -> None:
        self._folder, self._timezone = folder, timezone
        self._files: dict[tuple[str, Dialect], DataFile] = {}
        self.notices: list[str] = []

    def read(self, source: Any, key: str) -> Found:
        if isinstance(source, pd.Series):
            signal, notices = indexed.read(source, self._timezone)
            self.notices += [f"A series {notice}." for notice in notices]
            return signal
        kind = _kind(source, key)
        assert kind is not None
        match validate(kind, source):
            case monthly.MonthlySun() as sun:
                self.notices.append(_MADE_UP.format("sunshine", sun.seed))
                return monthly.sun(sun, self._timezone)
            case monthly.MonthlyWind() as wind:
                self.notices.append(_MADE_UP.format("wind", wind.seed))
                return monthly.wind(wind)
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

    def _file(self, source: FileSource) -> Found:
        with naming(source.file):
            if (key := (source.file, source.dialect(self._timezone))) not in self._files:
                self._files[key] = DataFile(self._folder / source.file, key[1])
            file = self._files[key]
            if source.column is None and (named := file.records(source.ignore)) is not None:
                return named
            return file_source.read(file, source, self.notices)
