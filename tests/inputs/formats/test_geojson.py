import json

import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from gridfront.client import InputError, Study
from gridfront.inputs import inspection
from gridfront.inputs.formats.maps import geojson
from gridfront.wire.messages import structs


def feature(at=(9.5, 4.25), kind="Point", **properties):
    geometry = at and {"type": kind, "coordinates": at}
    return {"type": "Feature", "properties": properties, "geometry": geometry}


def layer(*features, code=None):
    crs = {"crs": {"type": "name", "properties": {"name": f"urn:ogc:def:crs:EPSG::{code}"}}}
    return json.dumps({"type": "FeatureCollection", "features": features} | (crs if code else {}))


def read(*features, code=None, ignore=()):
    return geojson.read(layer(*features, code=code), ignore).components


def study(folder, **keys):
    parameters = {
        "nodes": {"file": "village.geojson", **keys},
        "install_cost_per_m": 8,
        "material_cost_per_m_mm2": 0.12,
    }
    return Study(model="network", objectives=["cost"], parameters=parameters, folder=folder)


def test_a_village_in_utm_is_measured_in_its_metres(client, tmp_path):
    text = layer(
        feature([500_000, 9_000_000, 812], name="plant", load=None, fid=1),
        feature([500_030, 9_000_040], name=12.0, load=[1, 2], fid=2, **{"addr:street": "Main"}),
        feature([[0, 0], [1, 1]], "LineString", highway="track"),
        code=32736,
    )
    (tmp_path / "village.geojson").write_text(text, "utf-8-sig")
    own = study(tmp_path, ignore=["addr:*"])
    assert own.notices == ("'village.geojson' has lines, 1 in all, which are left out.",)
    assert client.explain(own, {"line_plant_12": 10}).tables["lines"]["length_m"][0] == approx(50)
    found = inspection.inspect({"file": str(tmp_path / "village.geojson")})
    assert (found["rows"], found["features"]) == (2, {"points": 2, "lines": 1})
    for keys, words in [
        ({}, "addr_street is not a known key"),
        ({"scale": 2}, "nodes.scale is given, and the file is a map"),
        ({"column": "load"}, "is a map and no series"),
    ]:
        with pytest.raises(InputError, match=words):
            client.check(study(tmp_path, **keys))


@pytest.mark.parametrize(
    "load",
    [
        {"load.profile": "H0", "load.annual_kwh": 900.5, "load.file": None},
        {"Load.Profile": " H0", "load.annual_kwh": "900,5", "load.file": ""},
        {"load": {"profile": "H0", "annual_kwh": 900.5, "file": None}},
        {"load": '{ "profile": "H0", "annual_kwh": 900.5 }'},
        {"load": None, "load.profile": "H0", "load.annual_kwh": "900.5", "lat": 1, "lon": 2},
    ],
)
def test_each_way_to_give_a_load(load):
    assert read(feature(NAME="007", **load)) == [
        {
            "name": "007",
            "load": {"profile": "H0", "annual_kwh": 900.5},
            "latitude": 4.25,
            "longitude": 9.5,
        }
    ]


def test_names_and_ids():
    nameless = [
        feature(name=None, **{"@id": "way/7", "@version": 2}), feature() | {"id": 0},
        feature(osm_id="0012"), feature(id=3), feature(id=3), feature() | {"properties": None},
    ]  # fmt: skip
    found = read(feature(name="feature_7", building="yes"), *nameless, ignore=["*ing"])
    names = ["feature_7", "way/7", "0", "0012", "feature_5", "feature_6", "feature_7_"]
    assert found == [{"name": name, "latitude": 4.25, "longitude": 9.5} for name in names]
    assert read(feature(name="a", id=1, x=2, b=3), ignore=["*"])[0].keys() == found[0].keys()
    assert [own["name"] for own in read(feature(name="a", id=1, b=2), ignore=["name"])] == ["1"]


def test_a_geopackage_is_refused_with_the_way_out(tmp_path):
    (tmp_path / "village.gpkg").write_bytes(b"SQLite format 3\0")
    with pytest.raises(InputError, match="save the layer as GeoJSON"):
        study(tmp_path, file="village.gpkg")


def test_a_feature_a_line():
    lines = "".join(f"\x1e{json.dumps(feature(name=name))}\n" for name in "ab")
    assert geojson.is_mine(lines.lower().lstrip())
    assert [own["name"] for own in geojson.read(lines).components] == ["a", "b"]


CORNERS = st.lists(st.tuples(st.integers(0, 20), st.integers(0, 20)), min_size=3, max_size=7)


@settings(max_examples=40, derandomize=True, deadline=None)
@given(CORNERS, CORNERS, st.booleans())
def test_a_building_stands_at_shapelys_centroid(first, second, is_reversed):
    whole, cut = (shapely.MultiPoint(own).convex_hull.buffer(1, 1) for own in (first, second))
    shape = whole.buffer(2, 1).symmetric_difference(cut)
    shape = shapely.transform(
        shape.reverse() if is_reversed else shape, lambda at: at / 1e5 + (150, -60)
    )
    (found,) = read({"geometry": json.loads(shapely.to_geojson(shape))})
    assert (found["longitude"], found["latitude"]) == approx(shape.centroid.coords[0], abs=1e-9)


def test_outlines_that_are_lines_flat_or_across_the_antimeridian():
    ring = [[179.9, 0], [-179.7, 0], [-179.7, 2], [179.9, 2], [179.9, 0]]
    found = read(
        feature(ring, "LineString", building="hut"), feature([[[1, 1], [3, 1]]], "Polygon")
    )
    assert [(own["longitude"], own["latitude"]) for own in found] == [approx((-179.9, 1)), (2, 1)]


@pytest.mark.parametrize(
    ("code", "at", "degrees"),
    [
        (32736, [312345, 9123456], (31.297675631, -7.926383846)),
        (25832, [691000, 5335000], (11.567501229, 48.139558350)),
        (31983, [333000, 7394000], (-46.636185620, -23.555782351)),
        (3857, [-567000, 6183000], (-5.093447661, 48.455671977)),
    ],
)
def test_metres_become_the_degrees_that_proj_gives(code, at, degrees):
    (found,) = read(feature(at), code=code)
    assert (found["longitude"], found["latitude"]) == approx(degrees, abs=2e-8)
    assert ("x_m" in found) == (code != 3857)


def test_a_national_grid_gives_metres():
    assert read(feature([4e5, 3e5], name="a"), code=27700) == [
        {"name": "a", "x_m": 4e5, "y_m": 3e5}
    ]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (layer(feature([5e5, 9e6], name="a")), "'a'., the coord.* 9000000; expected degrees"),
        (layer(feature([4, 120])), "the longitude first"),
        (layer(feature([9e5, 2e5]), code=2263), "EPSG::2263', whose unit"),
        (layer(feature(), code=32632), "look like degrees"),
        (layer(feature(), feature(None)), "no geometry in feature 2"),
        (layer(feature(["9,5", 4])), "'9,5' for a coordinate"),
        (layer(feature([[1, 2], [3, 4]], "MultiPoint")), "2 points; split it"),
        (layer(feature([[1, 2], [3, 4]], "LineString")), "only 1 lines"),
        (layer(feature(name="a"), feature(name="a")), "'a' in features 1 and 2"),
        (layer(feature(load=1, **{"load.profile": "H0"})), "'load' in two ways in feature 1"),
        (layer(feature(load=1, Load=2)), "two properties for 'load'"),
        (layer(feature(load="1,500")), "may be a decimal or a thousands one"),
        (layer(feature(node="a", nominal_v=400)), "a design that gridfront exported"),
        ("// exported\n" + layer(feature()), "is not JSON: it begins '// exported'"),
        ('{"osm3s": {}, "elements": []}', "Overpass's raw JSON"),
        ('{"geometryType": "esriGeometryPoint", "features": []}', "Esri's JSON"),
    ],
    ids=lambda own: own[-20:],
)  # fmt: skip
def test_what_is_refused(text, words):
    assert geojson.is_mine(text.lower())
    with pytest.raises(InputError, match=words):
        geojson.read(text)


WORDS = st.sampled_from(["name", "load", "load.a", "load (W)", "id", "lat", "building", "\ud800"])
ANYTHING = st.recursive(
    st.none() | st.floats() | st.integers(0, 3) | WORDS,
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(WORDS, inner, max_size=3),
    max_leaves=8,
)
KINDS = st.sampled_from(["Point", "MultiPoint", "Polygon", "MultiPolygon", "MultiLineString", []])


@settings(max_examples=100, derandomize=True, deadline=None)
@given(KINDS, ANYTHING, st.dictionaries(WORDS, ANYTHING, max_size=3))
def test_any_feature_gives_a_fault_or_a_place(kind, at, properties):
    for own in (feature(at, kind, building=1), feature(**properties)):
        try:
            found = read(own)
        except InputError:
            continue
        assert abs(structs.pack(found[0])["latitude"]) <= 90
