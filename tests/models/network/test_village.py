import json
import os
import subprocess
import sys

import networkx as nx
import numpy as np
import pyproj
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from benchmarks.peers import plain_village
from gridfront.client import InputError, export_network, load_study
from gridfront.sdk import Registry, testing
from tests.client.test_export import FLOWS, PANDAPOWER
from tests.models.network import villages
from tests.models.network.villages import PLANT, PRICED, node

HOUSE, POLE = node("house", 30, kw=1), node("pole", 0, 40, kind="pole")
ON_POLES = {
    "poles": {"cost": 150, "span_max_m": 40},
    "drops": {"length_max_m": 30, "max_per_pole": 4, "install_cost_per_m": 2},
}


def test_a_phase_and_a_neutral(client):
    study = villages.study([PLANT, node("house", 300, kw=2)], voltage_v=230, phases=1)
    for score in (client.evaluate, client.verify):
        scores = score(study, {"line_plant_house": 16}).iloc[0]
        assert scores["voltage_deviation"] == approx(0.0419, abs=5e-5)
        assert scores["loading"] == approx(0.116, abs=5e-4)
    assert scores["losses_kwh"] == approx(0.1748, abs=5e-5)


def test_a_drop_has_one_phase_of_the_three_unless_its_node_needs_all(client):
    cable = {"section_mm2": 6, "ampacity_a": 40, "cost_per_m": 1, "reactance_ohm_per_km": 0}
    keys = {"poles": {"cost": 99, "propose": False}, "drops": {"cables": [cable]}}
    nodes = [PLANT, node("house", 30, kw=2), node("mill", -30, kw=20, phases=3)]
    result = client.run(villages.study(nodes, **keys).replace({"objectives": ["cost"]}))
    lines, ohms, volts = result.tables["lines"], 2 * 0.0283 * 30 / 6, 400 / 3**0.5
    amperes = (volts - (volts**2 - 4 * ohms * 2000) ** 0.5) / (2 * ohms)
    assert lines.loc[0, ["loading", "losses_kwh"]].tolist() == approx(
        [amperes / 40, 2e-3 * amperes**2 * ohms]
    )
    assert lines[["phases", "ampacity_a", "cost"]].to_numpy() == approx(
        np.array([[1, 40, 270], [3, 60, 276]])
    )


@pytest.mark.parametrize("order", [1, -1])
def test_a_drop_that_a_mill_shares_has_three_phases(client, order):
    sharing = [node("house", 25, kw=1), node("mill", 25, kw=9, phases=3)][::order]
    result = client.run(villages.study([PLANT, *sharing], **ON_POLES))
    assert set(result.tables["lines"]["phases"]) == {3}
    assert result.front["cost"].min() == approx(25 * 9.2)


def test_a_heavy_consumer_gets_a_pole_near_enough_for_its_voltage(client):
    """A drop of 16 mm2 all the way is the cheapest line, and would lose over 20%."""
    drops = {"sections_mm2": [16], "install_cost_per_m": 2}
    nodes = [PLANT, node("farm", 400, kw=8), node("hut", -400, kw=0.1)]
    lines = client.run(villages.study(nodes, poles={"cost": 150}, drops=drops)).tables["lines"]
    metres = lines[lines["kind"] == "drop"].sort_values("length_m")["length_m"].tolist()
    assert metres[0] * 2 * 0.0283 / 16 * 8000 / (400**2 / 3) <= 0.1 / 3
    assert metres[1] == approx(400)


def test_a_swap_is_named_where_it_leaves_a_consumer_no_pole(client):
    places = {"plant": (-1.3, 36.8), "house": (-1.3002, 36.8), "shop": (36.8001, -1.3003)}
    nodes = [{"name": n, "latitude": y, "longitude": x} for n, (y, x) in places.items()]
    with pytest.raises(InputError, match=r"shop lies 5,571 km .* probably swapped"):
        client.check(villages.study(nodes, **ON_POLES))


@pytest.mark.parametrize("keys", [{}, ON_POLES])
def test_a_study_can_ask_for_fewer_consumers_off_the_grid(client, keys):
    nodes = [PLANT, HOUSE, node("hut", 0, 100, 0.1), node("farm", -900, kw=0.1)]
    study = villages.study(nodes, 100, off_grid_cost=500, **keys)
    assert client.run(study).chosen["off_grid"] == 2
    front = client.run(study.replace({"objectives": ["total_cost", "off_grid"]})).front
    assert front["off_grid"].tolist() == [2, 1, 0]
    for most in (0, 1):
        chosen = client.run(study.replace({"limits": {"off_grid": {"max": most}}})).chosen
        assert chosen["off_grid"] == most
        if not keys:
            assert chosen["cost"] == approx(276 + 920 + (500 if most else 8280))


@pytest.mark.parametrize("count", [1, 30])
def test_nodes_in_the_same_place_are_joined_at_no_cost(client, count):
    shops = [node(f"shop{n}", 30, kw=1 / count) for n in range(count)]
    result = client.run(villages.study([PLANT, HOUSE, *shops, node("office", 0, kw=5)]))
    assert result.front.loc[0, ["length_m", "cost"]].tolist() == approx([30, 276])
    one = villages.study([PLANT, node("house", 30, kw=2)])
    for score, found in (
        (client.evaluate, result.front),
        (client.verify, result.tables["verification"]),
    ):
        expected = score(one, {"line_plant_house": 10}).iloc[0]
        for name in ("losses_kwh", "voltage_deviation", "loading"):
            assert found.loc[0, name] == approx(expected[name], rel=1e-6)


@pytest.mark.parametrize(
    ("place", "words"),
    [
        ((7.2001, 9.1003), "shop lies 297 km from the rest of the nodes. Its latitude and lon"),
        ((-9.1003, 7.2001), "Its latitude probably has the wrong sign"),
        ((9.4, 7.2), "shop lies 33.2 km from the rest of the nodes. Check its position"),
        ((9.11, 7.2), None),
    ],
)
def test_a_node_far_from_the_rest_gets_a_notice(client, place, words):
    places = {"plant": (9.1, 7.2), "house": (9.1002, 7.2), "shop": place}
    nodes = [
        {"name": n, "latitude": y, "longitude": x, "load": [0.01]} for n, (y, x) in places.items()
    ]
    notices = " ".join(client.run(villages.study(nodes, 20)).notices)
    assert words in notices if words else "from the rest" not in notices


def test_a_pole_that_nobody_needs_is_not_built(client):
    result = client.run(villages.study([PLANT, HOUSE, POLE], poles={"cost": 100}))
    assert result.front.loc[0, ["length_m", "cost", "poles"]].tolist() == approx([30, 276, 0])
    assert result.tables["nodes"]["node"].tolist() == ["plant", "house"]


def test_a_long_line_pays_for_poles_between_which_the_tables_list(client):
    nodes = [PLANT, node("pole_1", 100, kw=3)]
    found = client.explain(
        villages.study(nodes, poles={"cost": 70, "span_max_m": 40}), {"line_plant_pole_1": 10}
    )
    assert (found.scores["cost"], found.scores["poles"]) == (approx(920 + 140), 2)
    assert found.tables["nodes"]["x_m"].tolist() == approx([0, 100, 100 / 3, 200 / 3])
    assert found.tables["lines"]["to"].tolist() == ["pole_2", "pole_3", "pole_1"]


def test_flaws_of_drops_are_put_in_words(client):
    nodes = [PLANT, HOUSE, node("shop", 20, 20, 1), POLE]
    study = villages.study(nodes, radial=False, poles={"cost": 1}, drops={"max_per_pole": 1})
    design = dict.fromkeys(["line_plant_house", "line_plant_shop", "line_house_pole"], 10)
    found = client.explain(study, design)
    assert not found.feasible
    assert found.violations == (
        "plant has 2 new drops, and may have 1",
        "house has 2 new drops, and may have 1",
    )


def check_buildable(tables, cost, drops=ON_POLES["drops"]):
    nodes, lines = tables["nodes"].set_index("node"), tables["lines"]
    graph = nx.from_pandas_edgelist(lines, "from", "to")
    graph.add_node("plant")
    assert nx.is_tree(graph)
    assert set(graph) == set(nodes.index[nodes["kind"] != "off_grid"])
    assert all(graph.degree[pole] > 1 for pole in nodes.index[nodes["kind"] == "pole"])
    laid = lines[lines["new"] == 1]
    assert (laid["length_m"] <= np.where(laid["kind"] == "drop", drops["length_max_m"], 40)).all()
    ends = laid[["from", "to"]].to_numpy()
    at_consumer = nodes["kind"][ends.ravel()].to_numpy().reshape(-1, 2) == "consumer"
    assert (at_consumer.sum(axis=1) == (laid["kind"] == "drop")).all()
    assert len(set(ends[at_consumer])) == at_consumer.sum()
    counts = np.unique(ends[at_consumer[:, ::-1]], return_counts=True)[1]
    assert counts.max(initial=0) <= drops["max_per_pole"]
    assert tables["materials"]["cost"].sum() == approx(cost)
    poles = tables["materials"].set_index("item")["quantity"].get("Pole", 0)
    assert poles == (nodes["kind"] == "pole").sum()


@settings(max_examples=6)
@given(st.integers(0, 10**6), st.integers(1, 5), st.sampled_from([None, 700]))
def test_proposed_poles_keep_every_rule(client, seed, most, off_grid_cost):
    nodes = villages.scattered(np.random.default_rng(seed), 12, 2, 80, 1)
    nodes += [nodes[1] | {"name": "lodger"}, nodes[-1] | {"name": "kiosk", "kind": "consumer"}]
    drops = ON_POLES["drops"] | {"max_per_pole": most}
    keys = {"poles": ON_POLES["poles"] | {"propose": True}, "drops": drops}
    study = villages.study(nodes, 200, off_grid_cost=off_grid_cost, connection_cost=20, **keys)
    result = client.run(study)
    for _, design in result.front.iloc[[0, -1]].iterrows():
        check_buildable(client.explain(study, design).tables, design["cost"], drops)


def test_poles_on_the_globe_are_where_their_lines_end(client):
    nodes = [
        {"name": own["name"], "latitude": 60 + own["y_m"] / 1e5, "longitude": own["x_m"] / 5e4}
        for own in villages.scattered(np.random.default_rng(0), 8, 0, 2000)
    ]
    result = client.run(villages.study(nodes, 20, **ON_POLES))
    check_buildable(result.tables, result.chosen["cost"])
    at, lines = result.tables["nodes"].set_index("node"), result.tables["lines"]
    ends = [at.loc[lines[end], key] for end in ("from", "to") for key in ("longitude", "latitude")]
    metres = pyproj.Geod(ellps="WGS84").inv(*(own.to_numpy() for own in ends))[2]
    assert lines["length_m"].to_numpy() == approx(metres, abs=1e-3)


def test_existing_lines_keep_their_poles_and_consumers(client):
    nodes = [PLANT, POLE, node("house", 0, 60, 1), node("annex", 0, 95, 1), node("shop", 20, 40, 1)]
    pairs = (["plant", "pole"], ["pole", "house"], ["house", "annex"])
    there = [{"between": pair, "section_mm2": 16} for pair in pairs]
    result = client.run(villages.study(nodes, existing=there, **ON_POLES))
    assert result.front["cost"].min() == approx(20 * 3.2)


def test_kinds_and_prices_from_a_table(client, tmp_path):
    (tmp_path / "n.csv").write_text(
        "name,x,y,load,kind,cost,off_grid_cost\nplant,0,0,,,,\np,30,0,,pole,55,\n"
        "house,50,0,1,consumer,,\nhut,900,0,1,,,500\n",
        "utf-8",
    )
    study = villages.study({"file": str(tmp_path / "n.csv")}, **ON_POLES)
    assert client.run(study).chosen["cost"] == approx(276 + 55 + 64 + 500)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"phases": 1}, "voltage_v is missing; with phases = 1"),
        ({"phases": 2}, "phases is 2; expected 1 or 3"),
        ({"phases": True}, "expected 1 or 3"),
        ({"loss_price_per_kwh": 1}, "project_years is missing"),
        ({"discount_rate": 0.1}, "loss_price_per_kwh is missing"),
        (PRICED | {"discount_rate": 8}, "8% is 0.08"),
        ({"drops": {}}, "poles is missing; drops needs it"),
        ({"poles": {"cost": 1, "propose": True}}, "so give drops"),
        ({"nodes": [POLE, HOUSE]}, "the node is the PCC"),
        ({"nodes": [PLANT, HOUSE | {"kind": "pole"}]}, "house.load is given for a pole"),
        ({"nodes": [PLANT, POLE | {"off_grid_cost": 1}]}, "only a consumer has it"),
        ({"nodes": [PLANT, HOUSE | {"phases": 1}]}, "all lines have three"),
        (ON_POLES | {"drops": {"length_max_m": 9}}, "house gets no pole: the nearest is 30.0 m"),
        (ON_POLES | {"drops": {"sections_mm2": [999]}}, "drops.sections_mm2 has 999"),
        (
            ON_POLES | {"nodes": [PLANT, POLE, *(node(f"c{n}", 9 + n, -9, 1) for n in range(5))]},
            r"max_per_pole is 4, and c\d gets no pole: those in reach are full",
        ),
        (
            ON_POLES | {"nodes": [PLANT, HOUSE], "distances_m": [[0, 9], [9, 0]]},
            "proposed poles need a map",
        ),
        (
            {
                "nodes": [PLANT, HOUSE, node("shop", 1)],
                "distances_m": [[0, 9, 0], [0, 0, 5], [0] * 3],
            },
            "has 0 from plant to shop, whose distances to other nodes differ",
        ),
    ],
)
def test_mistakes(client, keys, words):
    with pytest.raises(InputError, match=words):
        client.check(villages.study(**{"nodes": [PLANT, HOUSE, POLE]} | keys))


@pytest.mark.parametrize("radial", [False, True])
def test_it_passes_the_kit(radial):
    nodes = villages.scattered(np.random.default_rng(0), 7, 0, 60)
    pv = {"name": "pv", "count": 2, "output": [0, 1]}
    keys = {"nodes": nodes, "generators": [pv], "radial": radial, "off_grid_cost": 400}
    testing.check_model(
        Registry.installed().models["network"], villages.KEYS | ON_POLES | keys, tolerance=0
    )


@pytest.mark.slow
@pytest.mark.skipif(not PANDAPOWER.is_dir(), reason="`make test` installs pandapower apart")
def test_pandapower_agrees_on_single_phases_joints_and_poles(client, tmp_path):
    nodes = [PLANT, node("house", 90, kw=2), node("shop", 90, kw=1), node("mill", 70, 30, 3)]
    nodes.append(node("hut", 3000, kw=1, off_grid_cost=500))
    results = [
        client.run(villages.study(nodes, power_factor=0.9, **keys))
        for keys in (ON_POLES, {"phases": 1, "voltage_v": 230})
    ]
    paths = [tmp_path / f"{n}.json" for n in range(2)]
    for result, path in zip(results, paths, strict=True):
        export_network(result, path)
    environment = os.environ | {"PYTHONPATH": str(PANDAPOWER)}
    ran = subprocess.run(
        [sys.executable, "-c", FLOWS, *paths], env=environment, capture_output=True, check=True
    )
    for result, (voltage, loading, mw) in zip(results, json.loads(ran.stdout), strict=True):
        ours, lines = result.tables["nodes"], result.tables["lines"].query("length_m > 0")
        assert (ours["lowest_v"] / ours["nominal_v"]).tolist() == approx(voltage, nan_ok=True)
        assert (100 * lines["loading"]).tolist() == approx(loading, rel=1e-5)
        assert (lines["losses_kwh"] / 2000).tolist() == approx(mw, rel=1e-4)


@pytest.mark.slow
def test_a_large_layout_beats_clustering_and_a_spanning_tree(client):
    nodes = villages.hamlets(230)
    result = client.run(villages.study(nodes, 200, **ON_POLES).replace({"objectives": ["cost"]}))
    check_buildable(result.tables, result.chosen["cost"])
    points = np.array([(own["x_m"], own["y_m"]) for own in nodes])
    assert result.chosen["cost"] < 0.9 * plain_village.cost(points, 9.2, 3.2, 150, 40, 30, 4)


@pytest.mark.slow
def test_a_village_of_300(client, shared):
    """The AC figures are those of power-grid-model at all 8,760 steps."""
    study = load_study(shared / "cases/network/village_300.toml")
    result = client.run(study.replace({f"parameters.{k}": v for k, v in PRICED.items()}))
    cheapest = result.tables["verification"].iloc[0]
    figures = ["cost", "length_m", "losses_kwh", "voltage_deviation", "loading"]
    assert cheapest[figures].tolist() == approx(
        [36273.4246, 3942.7635, 788.6195, 0.023061, 0.267673], rel=3e-5
    )
    assert result.chosen["total_cost"] == result.front["total_cost"].min()
    assert result.chosen["total_cost"] < 1.06 * cheapest["cost"]  # no total is below that cost
