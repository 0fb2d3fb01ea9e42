"""The coordinate system that a GeoJSON file names, as GIS tools still write it under ``crs``.

Whatever the system, GeoJSON has east before north.
"""

import cmath
import math
import re
from dataclasses import dataclass
from typing import Any

from gridfront.inputs.cells.text import problem
from gridfront.sdk.errors import show

WAY = "save the layer in EPSG:4326 (WGS 84)"

_RADIUS_M, _FLATTENING = 6_378_137.0, 1 / 298.257223563
# By EPSG's codes. The datums of these lie within some metres of WGS 84.
_DEGREES = (4326, 4979, 4258, 4269, 4283, 7844, 4167, 4171, 4617, 4674, 4490, 4612, 6668, 4148)
_WEB_MERCATOR = (3857, 3785, 900913, 102100)
# The codes, and what is taken from a code to give its zone.
_UTM_NORTH = (
    (range(32601, 32661), 32600), (range(25828, 25838), 25800), (range(26901, 26924), 26900),
    (range(31965, 31977), 31954),
)  # fmt: skip
_UTM_SOUTH = (
    (range(32701, 32761), 32700), (range(28348, 28359), 28300), (range(7846, 7860), 7800),
    (range(31977, 31986), 31960),
)  # fmt: skip
# National grids and UTM on local datums, in metres that are true to 0.3% on the ground.
_METRES = (
    27700, 2157, 29902, 29903, 2154, 2056, 21781, 28992, 31370, 3812, *range(31466, 31470), 3006,
    3067, 2180, 2100, 3763, 2193, *range(23028, 23039), *range(20135, 20139), *range(21035, 21038),
    *range(21095, 21098), 26331, 26332, 26391, 26392, 26393, 20935, 20936,
)  # fmt: skip


@dataclass(frozen=True)
class System:
    code: int = 4326

    @property
    def is_in_degrees(self) -> bool:
        return self.code in _DEGREES

    @property
    def has_degrees(self) -> bool:
        return self.code not in _METRES

    def keys(self, x: float, y: float) -> dict[str, float]:
        """A component's keys for that place. Web Mercator's metres are not those on the ground."""
        if self.is_in_degrees:
            return {"latitude": y, "longitude": x}
        if self.code in _WEB_MERCATOR:
            latitude = math.degrees(2 * math.atan(math.tanh(y / _RADIUS_M / 2)))
            return {"latitude": latitude, "longitude": math.degrees(x / _RADIUS_M)}
        zone = _zone(self.code)
        return {"x_m": x, "y_m": y} | (_from_utm(x, y, *zone) if zone else {})

    def misfit(self, x: float, y: float) -> str | None:
        """Why no place can have those coordinates."""
        if self.is_in_degrees:
            if abs(x) > 180 or abs(y) > 180:
                return f"expected degrees, so {WAY}, or with its crs"
            return "expected the longitude first, then the latitude" if abs(y) > 90 else None
        is_in_zone = not _zone(self.code) or (-1e6 < x < 2e6 and -1e7 < y < 2e7)
        if max(abs(x), abs(y)) > 2.1e7 or not is_in_zone:
            return f"expected metres in EPSG:{self.code}, which the file names; {WAY}"
        return None


def named(crs: Any) -> System:
    if crs is None:
        return System()
    facts = crs.get("properties") if isinstance(crs, dict) else {"name": crs}
    facts = facts if isinstance(facts, dict) else {}
    name = str(facts.get("name") or f"EPSG:{facts.get('code')}")[:200].strip()
    if re.search(r"\bCRS:?8[34]h?$", name, re.IGNORECASE):
        return System()
    found = re.search(r"(?:EPSG|ESRI)\b.*?[:/]([0-9]{4,6})$", name, re.IGNORECASE)
    code = int(found[1]) if found else 0
    if code in _DEGREES + _WEB_MERCATOR + _METRES or _zone(code):
        return System(code)
    system = "a crs with no name" if name == "EPSG:None" else f"the crs {show(name)}"
    raise problem(f"has {system}, whose unit and scale are not known here; {WAY}")


def _zone(code: int) -> tuple[int, bool] | None:
    """With whether it is south of the equator."""
    for zones, is_south in ((_UTM_NORTH, False), (_UTM_SOUTH, True)):
        for codes, offset in zones:
            if code in codes:
                return code - offset, is_south
    return None


def _from_utm(east_m: float, north_m: float, zone: int, is_south: bool) -> dict[str, float]:
    """By Krüger's series to the third order, which is good to a millimetre within a zone."""
    n = _FLATTENING / (2 - _FLATTENING)
    scale_m = 0.9996 * _RADIUS_M / (1 + n) * (1 + n**2 / 4 + n**4 / 64)
    betas = n / 2 - 2 * n**2 / 3 + 37 * n**3 / 96, n**2 / 48 + n**3 / 15, 17 * n**3 / 480
    deltas = 2 * n - 2 * n**2 / 3 - 2 * n**3, 7 * n**2 / 3 - 8 * n**3 / 5, 56 * n**3 / 15
    at = complex(north_m - 1e7 * is_south, east_m - 5e5) / scale_m
    at -= sum(beta * cmath.sin(2 * j * at) for j, beta in enumerate(betas, 1))
    conformal = math.asin(math.sin(at.real) / math.cosh(at.imag))
    latitude = conformal + sum(d * math.sin(2 * j * conformal) for j, d in enumerate(deltas, 1))
    longitude = 6 * zone - 183 + math.degrees(math.atan2(math.sinh(at.imag), math.cos(at.real)))
    return {"latitude": math.degrees(latitude), "longitude": (longitude + 180) % 360 - 180}
