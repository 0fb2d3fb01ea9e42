"""The one place that a GeoJSON geometry stands for."""

from typing import Any, NamedTuple

from gridfront.inputs.formats.maps.systems import System
from gridfront.sdk.errors import show

Point = tuple[float, float]

_LINES = ("LineString", "MultiLineString")


class ShapeError(Exception):
    """Its message says what the feature has, and what was expected."""


class Place(NamedTuple):
    x: float
    y: float
    is_area: bool = False


def place(geometry: Any, system: System, is_building: bool) -> Place | None:
    """None for a line. Some tools save a building's outline as a closed line."""
    if not isinstance(geometry, dict):
        raise ShapeError(f"{show(geometry)} for its geometry; expected a point or a polygon")
    kind, at = geometry.get("type"), geometry.get("coordinates")
    if kind == "GeometryCollection":
        parts = _parts(geometry.get("geometries"))
        if len(parts) == 1 and isinstance(parts[0], dict) and parts[0].get("type") != kind:
            return place(parts[0], system, is_building)
        raise ShapeError("a collection of geometries; split it into single parts")
    if kind == "MultiPoint":
        if len(points := _parts(at)) > 1:
            raise ShapeError(f"{len(points):,} points; split it into single parts")
        kind, at = "Point", points[0]
    if kind == "Point":
        return Place(*_point(at, system))
    if kind in ("Polygon", "MultiPolygon"):
        return _centroid([at] if kind == "Polygon" else _parts(at), system)
    if kind not in _LINES:
        raise ShapeError(f"a geometry of the type {show(kind)}; expected a point or a polygon")
    rings: Any = [at] if kind == "LineString" else at
    if is_building and all(_parts(ring)[0] == ring[-1] for ring in _parts(rings)):
        return _centroid([[ring] for ring in rings], system)
    return None


def _parts(value: Any) -> list[Any]:
    if not isinstance(value, list) or not value:
        found = "nothing" if value is None else show(value)
        raise ShapeError(f"{found} among its coordinates; give it a place, or delete it")
    return value


def _point(at: Any, system: System) -> Point:
    """An altitude is left out."""
    pair: list[Any] = [*_parts(at), None][:2]
    for own in pair:
        if type(own) not in (int, float) or own != own:
            found = "nothing" if own is None else show(own)
            raise ShapeError(f"{found} for a coordinate; expected two numbers, east and north")
    if reason := system.misfit(*pair):
        raise ShapeError(f"the coordinates {show(pair[0])}, {show(pair[1])}; {reason}")
    return float(pair[0]), float(pair[1])


def _centroid(polygons: list[Any], system: System) -> Place:
    """Of the area, less its holes. It is taken from the first corner, for in degrees a house is so
    small that the products of whole coordinates would lose it."""
    shapes = [[[_point(at, system) for at in _parts(r)] for r in _parts(own)] for own in polygons]
    x0, y0 = shapes[0][0][0]

    def turned(degrees: float) -> float:
        is_across = system.is_in_degrees and abs(degrees) > 180
        return (degrees + 180) % 360 - 180 if is_across else degrees

    rings = [
        (1 if number == 0 else -1, [(turned(x - x0), y - y0) for x, y in ring])
        for shape in shapes
        for number, ring in enumerate(shape)
    ]
    area = x_moment = y_moment = 0.0
    for sign, ring in rings:
        edges = [
            (a, b, a[0] * b[1] - b[0] * a[1])
            for a, b in zip(ring, ring[1:] + ring[:1], strict=True)
        ]
        sign *= 1 if sum(cross for *_, cross in edges) > 0 else -1
        area += sign * sum(cross for *_, cross in edges)
        x_moment += sign * sum((a[0] + b[0]) * cross for a, b, cross in edges) / 3
        y_moment += sign * sum((a[1] + b[1]) * cross for a, b, cross in edges) / 3
    xs, ys = ([at[axis] for _, ring in rings for at in ring] for axis in (0, 1))
    x, y = (x_moment / area, y_moment / area) if area > 0 else (float("nan"),) * 2
    if not (min(xs) <= x <= max(xs) and min(ys) <= y <= max(ys)):  # it is flat, or crosses itself
        x, y = (min(xs) + max(xs)) / 2, (min(ys) + max(ys)) / 2
    return Place(turned(x0 + x), y0 + y, is_area=True)
