"""A GeoJSON layer as a list of named components, each with its place."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from gridfront.inputs.cells import json_text
from gridfront.inputs.cells.text import problem
from gridfront.inputs.formats import records
from gridfront.inputs.formats.maps import properties, shapes, systems
from gridfront.inputs.formats.maps.properties import POSITION, Properties
from gridfront.inputs.formats.maps.shapes import Place
from gridfront.inputs.formats.maps.systems import System
from gridfront.sdk.errors import listing, show

MAX_FEATURES = 100_000
WAY = 'a study takes it as nodes = { file = "village.geojson" }'

_SAVE = "save the layer as GeoJSON"
_MARK = re.compile(r'"type"\s*:\s*"(?:featurecollection|topology)"|"features"\s*:\s*\[|"osm3s"')
_SEQUENCE = re.compile(r'\x1e?\{[^\n]*"feature"[^\n]*\n\s*\x1e?\{', re.IGNORECASE)
_EXPORTED = (
    "is a design that gridfront exported, which has results and no loads; read the nodes from the "
    "study's own file, or rename the property node to name, add the loads and ignore the rest"
)


@dataclass
class Layer:
    system: System
    components: list[dict[str, Any]] = field(default_factory=list)
    shapes: Counter[str] = field(default_factory=Counter)
    notices: list[str] = field(default_factory=list)
    """They go on from the file's name."""


def is_mine(beginning: str) -> bool:
    """`beginning` is in lower case. One feature alone is how weather services send a series."""
    if (
        beginning[:1] != "{"
    ):  # behind a remark or in a script, its numbers must not pass for a series
        return bool(re.search(r'"type"\s*:\s*"featurecollection"', beginning[:1000]))
    return bool(_MARK.search(beginning) or _is_sequence(beginning))


def refuse_other_formats(path: Path) -> None:
    if path.suffix.lower() in (".gpkg", ".shp", ".kml", ".kmz", ".gpx", ".osm", ".pbf"):
        raise problem(f"is in a format of GIS tools that is not read; {_SAVE}")


def read(text: str, ignore: Sequence[str] = (), decimal: str | None = None) -> Layer:
    features, crs = _features(text)
    layer = Layer(systems.named(crs))
    places: dict[int, Place | None] = {}
    given: dict[int, Properties] = {}
    for number, feature in enumerate(features, 1):
        own = _properties(feature, number)
        geometry = feature.get("geometry")
        try:
            place = geometry and shapes.place(geometry, layer.system, bool(own.get("building")))
        except shapes.ShapeError as error:
            name = f" ({show(own['name'])})" if own.get("name") else ""
            raise problem(f"has, in feature {number:,}{name}, {error}") from None
        kind = ("polygons" if place.is_area else "points") if place else "lines" if geometry else ""
        layer.shapes[kind or "without_geometry"] += 1
        if kind != "lines":
            places[number], given[number] = place or None, own
    if not any(places.values()):
        found = f"only {layer.shapes['lines']:,} lines" if layer.shapes["lines"] else "no places"
        raise problem(f"has {found}; expected points, or the polygons of buildings")
    if any("node" in own and own.keys() & {"feature", "nominal_v"} for own in given.values()):
        raise problem(_EXPORTED)
    _check_unit(layer.system, [own for own in places.values() if own])
    keys = properties.keys_of(given, ignore, decimal)
    names = _names(
        {n: properties.take_name(keys[n], features[n - 1].get("id")) for n in keys}, layer
    )
    _place(keys, places, layer)
    layer.components = [
        {"name": names[n]} | records.nested(own.items(), n, "feature") for n, own in keys.items()
    ]
    return layer


def describe(layer: Layer) -> dict[str, Any]:
    """What ``gridfront inspect`` shows."""
    return {
        "format": "GeoJSON",
        "crs": f"EPSG:{layer.system.code}",
        "rows": len(layer.components),
        "features": dict(layer.shapes),
        "columns": list(dict.fromkeys(key for own in layer.components for key in own)),
        "notices": [
            f"It is a table of components and no series: {WAY}. Leave out with ignore what is no "
            "key of the model.",
            *(f"It {notice}." for notice in layer.notices),
        ],
    }


def _is_sequence(text: str) -> bool:
    """A feature a line."""
    return bool(_SEQUENCE.match(text[: 2**16])) and "featurecollection" not in text[:2000].lower()


def _features(text: str) -> tuple[list[Any], Any]:
    """With the ``crs``."""
    if _is_sequence(text.lstrip()):
        text = re.sub(r"\}[ \t]*\n(?=\s*+\{)", "},\n", text.replace("\x1e", ""))
        text = f'{{"features": [{text}]}}'
    layer = json_text.parse(text, _SAVE)
    layer = layer if isinstance(layer, dict) else {}
    for key, kind in (
        ("elements", "Overpass's raw JSON"),
        ("arcs", "TopoJSON"),
        ("geometryType", "Esri's JSON"),
    ):
        if key in layer:
            raise problem(f"is {kind}; {_SAVE}")
    if not isinstance(features := layer.get("features"), list):
        raise problem(f"has no list of features; {_SAVE}")
    if len(features) > MAX_FEATURES:
        raise problem(f"has {len(features):,} features; the limit is {MAX_FEATURES:,}")
    return features, layer.get("crs")


def _properties(feature: Any, number: int) -> Properties:
    if not isinstance(feature, dict) or not feature.keys() & {"geometry", "properties"}:
        raise problem(
            f"has {show(feature)} for feature {number:,}; expected a geometry and properties"
        )
    if not isinstance(own := feature.get("properties") or {}, dict):
        raise problem(f"has {show(own)} for the properties of feature {number:,}; expected a table")
    return own


def _check_unit(system: System, places: list[Place]) -> None:
    """A layer may have been given a system that it was never converted to."""
    if not system.is_in_degrees and all(abs(x) <= 180 and abs(y) <= 90 for x, y, _ in places):
        raise problem(
            f"names EPSG:{system.code}, which is in metres, and has coordinates that look like "
            "degrees; if they are, delete its crs"
        )


def _names(labels: dict[int, tuple[str | None, str | None]], layer: Layer) -> dict[int, str]:
    """A feature with no name goes by its id, and else by its number."""
    firsts: dict[str, int] = {}
    for number, (name, _) in labels.items():
        if name and (first := firsts.setdefault(name, number)) != number:
            way = 'rename one, or name all by their ids with ignore = ["name"]'
            raise problem(f"has the name {show(name)} in features {first:,} and {number:,}; {way}")
    ids = Counter(own for name, own in labels.values() if not name)
    names, taken = {}, set(firsts) | {own for own in ids if own}
    for number, (name, own) in labels.items():
        if not name and own and ids[own] == 1 and own not in firsts:
            name = own
        if not name:
            name = f"feature_{number}"
            while name in taken:
                name += "_"
        names[number] = name
    if unnamed := [number for number, (name, _) in labels.items() if not name]:
        layer.notices.append(
            f"has no name for {len(unnamed):,} of its features, which go by their ids or numbers, "
            f"such as {show(names[unnamed[0]])}"
        )
    return names


def _place(keys: dict[int, Properties], places: dict[int, Place | None], layer: Layer) -> None:
    """A point that is moved in a GIS keeps its old coordinates among its properties."""
    stale: set[str] = set()
    for number, own in keys.items():
        if place := places[number]:
            stale |= {key for key in POSITION if own.pop(key, None) is not None}
            own |= layer.system.keys(place.x, place.y)
        elif not own.keys() & POSITION:
            raise problem(f"has no geometry in feature {number:,}; give it a place, or delete it")
    lines, polygons = layer.shapes["lines"], layer.shapes["polygons"]
    notices = {
        f"has lines, {lines:,} in all, which are left out": lines,
        f"has polygons, {polygons:,} in all, and each stands at its centroid": polygons,
        f"has properties for {listing(sorted(stale))}, and the geometry counts instead": stale,
        f"is in EPSG:{layer.system.code}, which gives x_m and y_m and no degrees; for a design "
        f"that can be exported as GeoJSON, {systems.WAY}": not layer.system.has_degrees,
    }
    layer.notices += [notice for notice, holds in notices.items() if holds]
