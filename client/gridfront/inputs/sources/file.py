"""``{ file = "load.csv" }``: a column of a file, or all of its weather."""

import contextlib
from collections.abc import Iterator
from dataclasses import replace
from typing import Annotated, Any, Literal, get_args

from pydantic import BeforeValidator, Field

from gridfront.inputs.cells import units
from gridfront.inputs.cells.dialect import Dialect
from gridfront.inputs.formats.contents import Column
from gridfront.inputs.formats.files import DataFile
from gridfront.inputs.series import gaps
from gridfront.inputs.series.signal import Signal
from gridfront.inputs.sources.weather import Weather
from gridfront.sdk import Fault, InputError, Number, Parameters
from gridfront.sdk.checks import Flag, Latitude, Longitude
from gridfront.sdk.errors import show
from gridfront.sdk.time_axis import Zone


def _number_as_name(value: Any) -> Any:
    return str(value) if type(value) is int else value


def _names(value: Any) -> Any:
    names = value if isinstance(value, list | tuple) else [value]
    if not names or any(type(name) not in (str, int) for name in names):
        raise ValueError("expected a column's name, or a list of those to add up")
    return value


def _way_to_fill(value: Any) -> Any:
    if not (type(value) in (int, float) or value in get_args(gaps.Method)):
        raise ValueError(gaps.WAYS.replace("set fill to", "expected"))
    return value


Label = Annotated[str, BeforeValidator(_number_as_name)]


class FileSource(Parameters):
    file: str
    column: Annotated[Label | list[Label], BeforeValidator(_names)] | None = None
    """Several are added up."""
    sheet: Label | None = None
    where: dict[str, Label] = {}
    unit: str | None = None
    scale: Number = 1
    fill: Annotated[gaps.Method | Number, BeforeValidator(_way_to_fill)] | None = None
    timezone: Zone | None = None
    stamps: Literal["start", "end"] | None = None
    decimal: Literal[".", ","] | None = None
    day_first: Flag | None = None
    header_line: Annotated[int, Field(strict=True, ge=1, le=10**9)] | None = None
    running_total: Flag | None = None
    latitude: Latitude | None = None
    longitude: Longitude | None = None
    ignore: list[str] = []
    """In a table of named components: the columns to leave out."""

    def dialect(self, study_timezone: str | None) -> Dialect:
        keys = self.sheet, self.decimal, self.day_first, self.stamps, self.timezone
        return Dialect(*keys, study_timezone, tuple(self.where.items()), self.header_line)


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


def read(file: DataFile, source: FileSource, notices: list[str]) -> Signal | Weather:
    """Adds to `notices`."""
    site = source.model_dump(include={"latitude", "longitude"}, exclude_none=True)
    if source.column is None and (common := file.weather()):
        return _weather(file, common, source, file.contents.site | site, notices)
    if site:
        raise InputError(Fault(min(site), "is for a whole weather file, not for one column"))
    return _signal(file, file.columns(source.column), source, notices)


def components(file: DataFile, source: FileSource, notices: list[str]) -> list[dict[str, Any]]:
    """Those of a map. Adds to `notices`."""
    for key in sorted(source.model_fields_set - {"file", "ignore", "decimal"}):
        raise InputError(Fault(key, "is given, and the file is a map and no series; leave it out"))
    layer = file.layer(source.ignore)
    notices += [f"{show(source.file)} {notice}." for notice in layer.notices]
    return layer.components


def heading(columns: list[Column]) -> str:
    return " + ".join(column.header for column in columns)


def _weather(
    file: DataFile,
    common: dict[str, Column],
    source: FileSource,
    site: dict[str, float],
    notices: list[str],
) -> Weather:
    if source.unit is not None or source.running_total or isinstance(source.fill, int | float):
        key = "running_total" if source.running_total else "fill" if source.unit is None else "unit"
        raise InputError(Fault(key, "needs a column to apply to"))
    sources = dict.fromkeys(common, source)
    if source.scale != 1 and "temp_air" in common:
        sources["temp_air"] = source.model_copy(update={"scale": 1})
        notices.append(f"{show(source.file)} is scaled, all but its temperature.")
    signals = {
        name: replace(_signal(file, [own], sources[name], notices), longitude=site.get("longitude"))
        for name, own in common.items()
    }
    others = [column.header for column in file.contents.columns if not column.common]
    return Weather(signals, site, others, file.contents.holds_at_minutes)


def _signal(
    file: DataFile, columns: list[Column], source: FileSource, notices: list[str]
) -> Signal:
    stated = units.stated(source.unit) if source.unit else None
    reading = file.read(columns, stated, source.scale, source.running_total)
    signal, own = reading.signal, reading.notices
    if source.fill is not None:
        signal, more = gaps.fill(signal, source.fill)
        own = own + [f"in {show(heading(columns))} {notice}" for notice in more]
    notices += [f"{show(source.file)} {notice}." for notice in own]
    return signal
