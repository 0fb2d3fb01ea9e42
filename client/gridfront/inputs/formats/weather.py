"""The common names of weather files' columns, and their site."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from gridfront.inputs.cells import units
from gridfront.inputs.cells.text import problem
from gridfront.inputs.clock.timeline import Timeline
from gridfront.inputs.formats.contents import Column, Contents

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
    "poa_global": "poa_global|poa|poa irradiance|plane[- ]of[- ]array irradiance",
    "temp_air": "temp_air|temperature_2m|dry-bulb|air temperature|temperature?|temp",
    "wind_speed": r"wind[_ ]speed|wind_?speed_10m|wspd|windgeschwindigkeit|wind_?speed_\d+m",
}
# These are one provider's, and always in our unit.
_OWN_NAMES = {
    "ghi": r"g\(h\)|shortwave_radiation|shortwave_radiation_instant|swgdn|irradiance_surface",
    "dni": r"gb\(n\)|direct_normal_irradiance|direct_normal_irradiance_instant",
    "dhi": r"gd\(h\)|diffuse_radiation|diffuse_radiation_instant",
    "poa_global": r"g\(i\)|global_tilted_irradiance|global_tilted_irradiance_instant",
    "temp_air": "tdry|t2m",
    "wind_speed": r"ws10m|ws\d+m",
}
# Open-Meteo gives these as the mean of the step before.
_LATE = re.compile("(shortwave|diffuse|direct)_radiation|(direct_normal|global_tilted)_irradiance")
_HEIGHT = re.compile(r"(?<![\d.])(\d{1,3}(?:\.\d)?) ?m(?![a-z/])", re.IGNORECASE)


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


def in_usual_units(columns: list[Column], **aliases: str) -> list[Column]:
    """With common names, for a format that fixes their units. `aliases` are its own names."""
    own: dict[int, str] = {}
    for common, form in aliases.items():
        bare = (units.split_header(column.header)[0].strip() for column in columns)
        found = [at for at, name in enumerate(bare) if re.fullmatch(form, name, re.IGNORECASE)]
        own |= dict.fromkeys(found[:1], common)
    named = []
    for at, column in enumerate(with_common_names(columns)):
        common = own.get(at) or ("" if column.common in own.values() else column.common)
        usual = units.find(UNITS[common]) if common else None
        named.append(replace(column, common=common, unit=column.unit or usual))
    return named


def site(latitude: float, longitude: float) -> dict[str, float]:
    for name, degrees, most in (("latitude", latitude, 90), ("longitude", longitude, 360)):
        if not abs(degrees) <= most:
            found = "no number" if np.isnan(degrees) else f"{degrees:g}"
            raise problem(f"has {found} as its {name}; expected degrees such as -33.9")
    return {"latitude": latitude, "longitude": longitude - 360 * (longitude > 180)}


def with_wind_height(found: Contents, height_m: float | None) -> Contents:
    columns = [
        replace(own, height_m=own.height_m or height_m) if own.common == "wind_speed" else own
        for own in found.columns
    ]
    return replace(found, columns=columns)


def on_the_hour(line: Timeline) -> Timeline:
    """Satellites' hourly values are stamped within their hour, such as at 10 past."""
    if line.start is None or line.step_minutes != 60:
        return line
    return replace(line, start=line.start - pd.Timedelta(minutes=line.start.minute))
