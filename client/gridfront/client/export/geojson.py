"""A design as a map for a GIS (RFC 7946)."""

from collections.abc import Mapping
from typing import Any

import pandas as pd


def content(tables: Mapping[str, pd.DataFrame]) -> dict[str, Any]:
    nodes, lines = tables["nodes"], tables["lines"]
    at = dict(zip(nodes["node"], coordinates(nodes), strict=True))
    shapes = [point(own) for own in at.values()]
    shapes += [line(at[a], at[b]) for a, b in zip(lines["from"], lines["to"], strict=True)]
    properties = [
        {key: None if pd.isna(value) else value for key, value in row.items()}
        for table in (nodes.drop(columns=["x_m", "y_m", "latitude", "longitude"]), lines)
        for row in table.to_dict("records")
    ]
    features = [
        {"type": "Feature", "geometry": shape, "properties": own}
        for shape, own in zip(shapes, properties, strict=True)
    ]
    return {"type": "FeatureCollection", "features": features}


def coordinates(nodes: pd.DataFrame) -> list[list[float]]:
    columns = ["longitude", "latitude"] if "latitude" in nodes else ["x_m", "y_m"]
    return list(nodes[columns].to_numpy().tolist())


def point(at: list[float]) -> dict[str, Any]:
    return {"type": "Point", "coordinates": at}


def line(*ends: list[float]) -> dict[str, Any]:
    return {"type": "LineString", "coordinates": ends}
