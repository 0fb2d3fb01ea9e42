"""Weather files: the common names of their columns, and the formats that pvlib reads."""

import contextlib
import datetime as dt
import functools
import io
import re
import warnings
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from gridfront.inputs.cells import units
from gridfront.inputs.cells.text import problem
from gridfront.inputs.clock import timeline
from gridfront.inputs.clock.timeline import Timeline
from gridfront.inputs.formats.contents import Column, Contents
from gridfront.inputs.formats.document import Document
from gridfront.inputs.series.signal import COMMON_YEAR, LEAP_YEAR, fixed_zone
from gridfront.sdk import Floats
from gridfront.sdk.time_axis import YEAR_HOURS

UNITS = {
    "ghi": "W/m2",
    "dni": "W/m2",
    "dhi": "W/m2",
    "poa_global": "W/m2",
    "temp_air": "degC",
    "wind_speed": "m/s",
}
# In the order of preference.
_NAMES = {
    "ghi": "ghi|global horizontal irradiance|globalstrahlung|allsky_sfc_sw_dwn",
    "dni": "dni|direct normal irradiance|allsky_sfc_sw_dni",
    "dhi": "dhi|diffuse horizontal irradiance|allsky_sfc_sw_diff",
    "poa_global": "poa_global|poa",
    "temp_air": "temp_air|temperature_2m|dry-bulb|air temperature|temperature?|temp",
    "wind_speed": r"wind[_ ]speed|wind_?speed_10m|wspd|windgeschwindigkeit|wind_?speed_\d+m",
}
# These are one provider's, and always in our unit.
_OWN_NAMES = {
    "ghi": r"g\(h\)|shortwave_radiation(_instant)?|swgdn|irradiance_surface",
    "dni": r"gb\(n\)|direct_normal_irradiance",
    "dhi": r"gd\(h\)|diffuse_radiation",
    "poa_global": r"g\(i\)|global_tilted_irradiance",
    "temp_air": "t2m",
    "wind_speed": r"ws10m|ws\d+m",
}
# Open-Meteo gives these as the mean of the step before.
_LATE = re.compile("(shortwave|diffuse|direct)_radiation|(direct_normal|global_tilted)_irradiance")
_HEIGHT = re.compile(r"(?<![\d.])(\d{1,3}(?:\.\d)?) ?m(?![a-z/])", re.IGNORECASE)
_EPW_MISSING = {"ghi": 9999, "dni": 9999, "dhi": 9999, "temp_air": 99.9, "wind_speed": 999}


def with_common_names(columns: list[Column]) -> list[Column]:
    named = [
        replace(c, height_m=float(h[1])) if (h := _HEIGHT.search(c.header)) else c for c in columns
    ]
    parts = [column for column in columns if column.header in ("Gb(i)", "Gd(i)", "Gr(i)")]
    if len(parts) == 3 and all(column.header != "G(i)" for column in columns):
        named.append(Column("G(i)", lambda: np.sum([part.read() for part in parts], axis=0)))
    bare = [units.split_header(column.header)[0].strip().casefold() for column in named]
    for common, own in _OWN_NAMES.items():
        for form in f"{_NAMES[common]}|{own}".split("|"):
            if (
                at := next((n for n, name in enumerate(bare) if re.fullmatch(form, name)), None)
            ) is None:
                continue
            implied = units.find(UNITS[common]) if re.fullmatch(own, bare[at]) else None
            named[at] = replace(named[at], common=common, unit=named[at].unit or implied)
            break
    return [replace(c, is_late=bool(_LATE.fullmatch(n))) for c, n in zip(named, bare, strict=True)]


def is_mine(file: Document) -> bool:
    keys = file.dialect
    plain = not (keys.timezone or keys.stamps or keys.where)
    return file.text.startswith("LOCATION,") or (plain and by_pvlib(file.text) is not None)


def read(file: Document) -> Contents:
    found = by_pvlib(file.text)
    assert found is not None
    return found


def by_pvlib(text: str) -> Contents | None:
    """None for another format. A file that a spreadsheet has changed is left to the general
    rules."""
    first, second = ([*text[:5000].split("\n"), ""])[:2]
    if first.startswith("LOCATION,"):
        try:
            return _epw(text)
        except (ValueError, LookupError, TypeError, AttributeError) as error:
            raise problem(f"begins as an EPW file, and cannot be read as one: {error}") from None
    with contextlib.suppress(Exception), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        if second.startswith("Date (MM/DD/YYYY),Time (HH:MM)"):
            return _tmy3(text)
        if first.startswith("Source,Location ID"):
            return _nsrdb(text)
        if first.startswith("Latitude (decimal degrees):"):
            return _pvgis(text)
    return None


def _iotools() -> Any:
    from pvlib import iotools

    return iotools


def _epw(text: str) -> Contents:
    table, site = _iotools().read_epw(io.StringIO(text))
    table = pd.DataFrame({k: table[k].where(table[k] < code) for k, code in _EPW_MISSING.items()})
    return _contents(table, site["latitude"], site["longitude"])


def _tmy3(text: str) -> Contents:
    table, site = _iotools().read_tmy3(io.StringIO(text), map_variables=False)
    table = table.select_dtypes("number").filter(regex="^(?!.* (source|uncert))")
    table.index -= pd.Timedelta(hours=1)
    return _contents(table.replace(-9900, np.nan), site["latitude"], site["longitude"])


def _nsrdb(text: str) -> Contents:
    table, site = _iotools().read_nsrdb_psm4(io.StringIO(text), map_variables=False)
    table = table.drop(columns=["Year", "Month", "Day", "Hour", "Minute"])
    found = _contents(table, site["Latitude"], site["Longitude"])
    # Since version 3 of its model, its wind is that at 2 m.
    height = 10 if re.match(r"v?[12]\.", str(site.get("Version"))) else 2
    return with_wind_height(found, height)


def with_wind_height(found: Contents, height_m: float | None) -> Contents:
    columns = [
        replace(own, height_m=own.height_m or height_m) if own.common == "wind_speed" else own
        for own in found.columns
    ]
    return replace(found, columns=columns)


def _pvgis(text: str) -> Contents:
    if "\nmonth,year\n" in text:
        data = io.BytesIO(text.encode())
        table, site = _iotools().read_pvgis_tmy(data, "csv", map_variables=False)
    else:
        table, site = _iotools().read_pvgis_hourly(io.StringIO(text), "csv", map_variables=False)
    site = site["inputs"].get("location", site["inputs"])
    found = _contents(table.rename(columns={"P": "P (W)"}), site["latitude"], site["longitude"])
    if re.search(r"^Slope: 0 deg", text[:2000], re.MULTILINE):
        flat = [column for column in found.columns if column.common == "poa_global"]
        found.columns.extend(replace(own, header="G(h)", common="ghi") for own in flat)
    return found


def _contents(table: pd.DataFrame, latitude: float, longitude: float) -> Contents:
    def values(name: str) -> Floats:
        return pd.to_numeric(table[name], errors="coerce").to_numpy(np.float64)

    names = [name for name in table.columns if name in UNITS or table[name].notna().any()]
    columns = with_common_names([Column(name, functools.partial(values, name)) for name in names])
    columns = [replace(c, unit=units.find(UNITS[c.common])) if c.common else c for c in columns]
    site = {"latitude": float(latitude), "longitude": float(longitude)}
    return Contents(columns, functools.partial(_timeline, pd.DatetimeIndex(table.index)), site=site)


def _timeline(index: pd.DatetimeIndex) -> Timeline:
    zone = fixed_zone(index[0].utcoffset() or dt.timedelta())
    jumps = np.abs(np.diff(index.to_numpy("datetime64[h]")).astype(np.int64))
    if len(index) in YEAR_HOURS and jumps.max() > 24 * 300:
        start = pd.Timestamp(
            LEAP_YEAR if len(index) == max(YEAR_HOURS) else COMMON_YEAR, 1, 1, tz=zone
        )
        return replace(Timeline.undated(len(index), 60), start=start, typical=True)
    return on_the_hour(timeline.of_index(index.tz_convert(zone), "row {:,}".format))


def on_the_hour(line: Timeline) -> Timeline:
    """Satellites' hourly values are stamped within their hour, such as at 10 past."""
    if line.start is None or line.step_minutes != 60:
        return line
    return replace(line, start=line.start - pd.Timedelta(minutes=line.start.minute))
