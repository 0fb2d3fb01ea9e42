"""Exports for a GIS, from tables such as any network model gives."""

import csv
import json
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
import shapely

from gridfront.client import InputError, export_network
from gridfront.client.export import check_exports
from gridfront.inputs.formats.maps import geojson

NODES = pd.DataFrame(
    {
        "node": ["plant", "p1", "Ünal", "hut"],
        "kind": ["pcc", "pole", "consumer", "off_grid"],
        "lowest_v": [400, 399, 398, np.nan],
        "x_m": 0.0,
        "y_m": 0.0,
        "latitude": [4.0, 4.0, 4.5, 5.0],
        "longitude": [9.0, 9.5, 9.5, 10.0],
    }
)
LINES = pd.DataFrame({"from": ["plant", "p1"], "to": ["p1", "Ünal"], "kind": ["main", "drop"]})


def design(**tables):
    return SimpleNamespace(tables={"nodes": NODES, "lines": LINES} | tables)


def test_each_feature_says_what_it_is(tmp_path):
    transformers = pd.DataFrame({"from": ["plant"], "to": ["hut"], "sn_mva": [np.inf]})
    export_network(design(transformers=transformers), tmp_path / "a.geojson")
    text = (tmp_path / "a.geojson").read_text("utf-8")
    found = [own["properties"] for own in json.loads(text)["features"]]
    assert [own["feature"] for own in found] == ["node"] * 4 + ["line"] * 2 + ["transformer"]
    assert [own["kind"] for own in found] == [*NODES["kind"], "main", "drop", "transformer"]
    assert (found[3]["lowest_v"], found[6]["sn_mva"]) == (None, None)
    shapes = [own.wkt for own in shapely.from_geojson(text).geoms]
    assert shapes[1::4] == ["POINT (9.5 4)", "LINESTRING (9.5 4, 9.5 4.5)"]
    assert shapes[6] == "POINT (10 5)"
    with pytest.raises(InputError, match="is a design that gridfront exported"):
        geojson.read(text)


def test_the_bill_of_materials(tmp_path):
    rows = [["Main, 35 mm²", 120.5, "m", 1470.1], ["=1+1", 3.0, "each", 300.0]]
    materials = pd.DataFrame(rows, columns=["item", "quantity", "unit", "cost"])
    export_network(design(materials=materials), tmp_path / "bill.CSV")
    with (tmp_path / "bill.CSV").open(encoding="utf-8", newline="") as file:
        assert list(csv.reader(file)) == [
            ["item", "quantity", "unit", "cost"],
            ["Main, 35 mm²", "120.5", "m", "1470.1"],
            ["'=1+1", "3.0", "each", "300.0"],
        ]
    with pytest.raises(InputError, match="needs the table materials"):
        export_network(design(), tmp_path / "none.csv")
    with pytest.raises(InputError, match="also the name of something else"):
        check_exports([tmp_path / "r/materials.csv"], tmp_path / "r")
