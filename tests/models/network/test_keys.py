import numpy as np
import pandas as pd
import pyproj
import pytest
from pytest import approx

from gridfront.client import InputError
from tests.models.network import grids

NODES = [{"name": name, "x_m": 100 * i, "y_m": 0, "load": [5]} for i, name in enumerate("abc")]
CHAIN = {"line_a_b": 16, "line_b_c": 16}


def test_distances_on_the_globe(client):
    places = {"a": (48.45, -5.1), "b": (48.455, -5.09), "c": (48.44, -5.07)}
    nodes = [{"name": n, "latitude": y, "longitude": x} for n, (y, x) in places.items()]
    tables = client.explain(grids.study(nodes=nodes, detour=1.2), CHAIN).tables
    latitudes, longitudes = np.array(list(places.values())).T
    expected = np.array(pyproj.Geod(ellps="WGS84").line_lengths(longitudes, latitudes))
    assert tables["lines"]["length_m"].tolist() == approx(1.2 * expected, rel=1e-6)
    assert (tables["nodes"].loc[2, ["x_m", "y_m"]] > 0).tolist() == [True, False]


def test_nodes_and_cables_from_files(client, tmp_path):
    (tmp_path / "nodes.csv").write_text(
        "Our village\n\nName;X (m);Y (m);Load (W);load.profile;load.annual_kwh;Notes\n"
        "01;0;0;;;;by the road\n02;30,0;40;2500;;;\n03;30;140,5;;H0;4000;\n",
        "utf-8",
    )
    (tmp_path / "cables.csv").write_text(
        "name,section_mm2,ampacity_a,resistance_ohm_per_km,cost_per_m\nABC 25,25,100,1.2,4\n",
        "utf-8",
    )
    keys = {"nodes": {"file": "nodes.csv", "ignore": ["notes"]}, "cables": {"file": "cables.csv"}}
    found = client.explain(
        grids.study(folder=tmp_path, **keys), {"line_01_02": 25, "line_02_03": 25}
    )
    assert found.tables["nodes"]["load_kwh"].tolist() == approx([0, 2.5 * 8760, 4000])
    assert found.scores["cost"] == approx(150.5 * 34)
    assert found.tables["lines"]["resistance_ohm_per_km"].tolist() == approx([1.2, 1.2])


def test_a_hash_begins_a_comment_only_in_a_line_of_one_cell(client, tmp_path):
    (tmp_path / "n.csv").write_text(
        "name,x,y,#\na,0,0,1\n# the shore\n#12 Main St,50,0,2\n", "utf-8"
    )
    found = client.explain(grids.study(folder=tmp_path, nodes={"file": "n.csv"}), {})
    assert found.tables["nodes"]["node"].tolist() == ["a", "#12 Main St"]


def test_nodes_from_a_frame(client):
    frame = pd.DataFrame(NODES).assign(load=[np.nan, 2, 3])
    nodes = client.explain(grids.study(nodes=frame), CHAIN).tables["nodes"]
    assert nodes["peak_load_kw"].tolist() == [0, 2, 3]


def test_an_existing_line_is_free_until_it_is_replaced(client):
    there = {"between": ["b", "a"], "section_mm2": 4, "length_m": 130, "replaceable": True}
    study = grids.study(nodes=NODES, existing=[there])
    costs = client.evaluate(study, {"line_a_b": [4, 16], "line_b_c": [16, 16]})["cost"]
    assert costs.tolist() == approx([3640, 3640 + 130 * 36.4])


def test_the_nearest_neighbours_still_reach_every_node(client):
    nodes = [{"name": f"n{x}", "x_m": x, "y_m": 0} for x in (0, 10, 500, 510)]
    names = client.explain(grids.study(nodes=nodes, nearest=1), {}).design.index
    assert names.tolist() == ["line_n0_n10", "line_n10_n500", "line_n500_n510"]


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"pcc": "d"}, "pcc names 'd', which is not a node"),
        ({"nodes": [*NODES, NODES[0]]}, "is 'a', as is another"),
        ({"nodes": [*NODES, {"name": "d"}]}, "nodes.d has no x_m and y_m"),
        ({"nodes": [n | {"x_m": n["x_m"] / 1e4} for n in NODES]}, "if those are degrees"),
        ({"distances_m": [[0, 1], [1, 0]]}, "expected 3 rows of 3 values"),
        ({"distances_m": [[0, 1, 2], [1, 0, 3], [2, 4, 0]]}, "has 3 from b to c; expected 4"),
        ({"forbidden": [["a", "c"], ["c", "b"]]}, "leaves no route from c"),
        ({"sections_mm2": [1000]}, "has 1000 mm2; expected one of 1.5"),
        ({"material_cost_per_m_mm2": None}, "material_cost_per_m_mm2 is missing"),
        ({"voltage_deviation_max": 5}, "5% is 0.05"),
        (
            {"generators": [{"name": "pv", "count": 3, "output": 1, "max_per_node": 1}]},
            "room for 2",
        ),
        (
            {"generators": [{"name": "pv", "count": 1, "output": 1, "nodes": ["a"]}]},
            "names the PCC",
        ),
        ({"generators": [{"name": "pv", "count": 1, "outptu": 1}]}, "did you mean 'output'"),
        (
            {
                "radial": True,
                "existing": [{"between": list(p), "section_mm2": 6} for p in ("ab", "bc", "ca")],
            },
            r"existing\[2\].between closes a loop",
        ),
    ],
)
def test_mistakes(client, keys, words):
    with pytest.raises(InputError, match=words):
        client.check(grids.study(**{"nodes": NODES} | keys))


def test_a_flattering_default_gets_a_notice_unless_the_energy_is_stated(client):
    nodes = [{"name": "a", "x_m": 0, "y_m": 0}, {"name": "b", "x_m": 90, "y_m": 0, "load": 5}]
    pv = {"name": "pv", "type": "pv", "count": 1, "unit_kw": 5, "irradiance": [800], "temp_air": 9}
    for keys, is_told in (({}, True), ({"annual_kwh": 7000}, False)):
        made = grids.study({"evaluations": 50}, nodes=nodes, generators=[pv | keys])
        assert ("pv has no system losses" in " ".join(client.run(made).notices)) == is_told
