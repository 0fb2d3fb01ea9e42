"""A design as a map for a GIS (RFC 7946)."""

from collections.abc import Mapping
from math import inf
from typing import Any

import pandas as pd

_POSITION = ["x_m", "y_m", "latitude", "longitude"]


def content(tables: Mapping[str, pd.DataFrame]) -> dict[str, Any]:
    """Every feature has `feature`, the table that it is of, and `kind`, to be styled by."""
    nodes, lines = tables["nodes"], tables["lines"]
    at = dict(zip(nodes["node"], coordinates(nodes), strict=True))
    shapes = [point(own) for own in at.values()]
    properties = _properties(nodes.drop(columns=_POSITION, errors="ignore"), "node")
    shapes += [line(at[a], at[b]) for a, b in zip(lines["from"], lines["to"], strict=True)]
    properties += _properties(lines, "line")
    # Both its buses often have one place, and a line of no length is no valid geometry.
    if (transformers := tables.get("transformers")) is not None:
        shapes += [point(at[bus]) for bus in transformers["to"]]
        properties += _properties(transformers, "transformer")
    features = [
        {"type": "Feature", "geometry": shape, "properties": own}
        for shape, own in zip(shapes, properties, strict=True)
    ]
    return {"type": "FeatureCollection", "features": features}


def _properties(table: pd.DataFrame, feature: str) -> list[dict[str, Any]]:
    """JSON has no NaN, and no infinity for a line that has no rating."""
    return [
        {"feature": feature, "kind": feature}
        | {
            str(key): None if pd.isna(own) or own in (inf, -inf) else own
            for key, own in row.items()
        }
        for row in table.to_dict("records")
    ]


def coordinates(nodes: pd.DataFrame) -> list[list[float]]:
    columns = ["longitude", "latitude"] if "latitude" in nodes else ["x_m", "y_m"]
    return list(nodes[columns].to_numpy().tolist())


def point(at: list[float]) -> dict[str, Any]:
    return {"type": "Point", "coordinates": at}


def line(*ends: list[float]) -> dict[str, Any]:
    return {"type": "LineString", "coordinates": ends}
