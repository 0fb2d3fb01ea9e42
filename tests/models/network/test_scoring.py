import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from benchmarks.measuring import example
from benchmarks.peers import numpy_network
from gridfront.client import InfeasibleError, load_study
from gridfront.sdk import Registry, testing
from tests.models.network import grids


def test_three_nodes_by_hand(client, shared):
    design = {"line_grid_farm": 50, "line_farm_mill": 16, "pv_at_mill": 1}
    scores = client.evaluate(load_study(shared / "studies/three_nodes.toml"), design).iloc[0]
    assert scores[["cost", "losses_kwh", "length_m"]].tolist() == approx([8640, 0.677921875, 200])
    assert scores["feasible"]


def test_the_geometry_of_the_papers_table_10(client, shared):
    text = (shared / "papers/004_c6a49f11c7a489c6.txt").read_text("utf-8")
    text = text.split("**Table 10.**")[1].split("Table 11 presents")[0]
    rows = [line.split("\t")[2:] for line in text.splitlines() if re.match(r"[^\t]*\t\d+\t", line)]
    designs = [
        {f"line_n{a + 1}_n{b + 1}": matrix[a, b] for a in range(12) for b in range(a + 1, 12)}
        for matrix in np.array(rows, dtype=float).reshape(3, 12, 12)
    ]
    prices = {"parameters.install_cost_per_m": 0, "parameters.material_cost_per_m_mm2": 1}
    scores = client.evaluate(example("network").replace(prices), designs)
    assert [np.count_nonzero(list(design.values())) for design in designs] == [23, 52, 16]
    assert scores["length_m"].tolist() == approx([1940, 5420, 1050])
    assert scores["cost"].tolist() == approx([756_690, 2_126_510, 380_600])


@given(st.integers(0, 10**6), st.integers(2, 14), st.sampled_from([1, 5, 30]), st.floats(0, 1))
def test_losses_equal_a_flow_for_each_hour(client, seed, count, steps, extra):
    rng = np.random.default_rng(seed)
    parameters, design = grids.scattered(rng, count, steps), grids.mesh(rng, count, (6, 630), extra)
    lines = {tuple(map(int, re.findall(r"\d+", k))): v for k, v in design.items() if "line" in k}
    ends, points = (
        np.array(list(lines)),
        np.array([(n["x_m"], n["y_m"]) for n in parameters["nodes"]]),
    )
    ohms = 0.0172 * np.hypot(*(points[ends[:, 0]] - points[ends[:, 1]]).T) / list(lines.values())
    loads = np.array([node["load"] for node in parameters["nodes"]])
    injections = -loads + [
        sum(design.get(f"{g['name']}_at_n{n}", 0) * g["output"] for g in parameters["generators"])
        for n in range(count)
    ]
    expected = sum(
        numpy_network.losses_kwh(ends, ohms, kw, 400, 0.25) for kw in (injections, 0.75 * loads)
    )
    study = grids.study(minutes=15, power_factor=0.8, enforce_ratings=bool(seed % 2), **parameters)
    assert client.evaluate(study, design)["losses_kwh"][0] == approx(expected, rel=1e-8)


@pytest.mark.parametrize("seed", range(4))
def test_the_extreme_steps_agree_with_the_ac_flow(client, seed):
    rng = np.random.default_rng(seed)
    study = grids.study(power_factor=0.9, **grids.scattered(rng, 8, 20))
    designs = [dict.fromkeys(grids.mesh(rng, 8, extra=1), 0) | grids.mesh(rng, 8) for _ in range(5)]
    fast, thorough = client.evaluate(study, designs), client.verify(study, designs)
    for name in ("voltage_deviation", "loading"):
        assert fast[name].to_numpy() == approx(thorough[name].to_numpy(), rel=1e-4)


def test_a_long_thin_feeder_fails_on_voltage_and_names_the_node(client):
    study = grids.feeder([30], 800, conductor="aluminium", sections_mm2=[35])
    with pytest.raises(InfeasibleError, match=r"the voltage at farm is 14\.\d+% below nominal"):
        client.run(study)


def test_a_design_that_diverges_fails_and_the_rest_are_scored(client):
    found = client.verify(grids.feeder([1, 200], 500), {"line_grid_farm": [6, 630, 0]})
    assert found["feasible"].tolist() == [False, True, False]
    assert re.search(r"diverges in step 1 .* 200 kW at farm", found["failure"][0])
    assert found["failure"][2] == "farm has no path to the PCC"
    assert found.loc[1, ["voltage_node", "loading_line"]].tolist() == ["farm", "line_grid_farm"]
    assert found["loading_step"].tolist()[:2] == [-1, 1]


def test_the_worst_step_has_its_time(client):
    dated = {
        "time.start": "2025-07-01T00:00",
        "time.timezone": "Europe/Paris",
        "time.step_minutes": 30,
    }
    found = client.verify(grids.feeder([1, 20], 50).replace(dated), {"line_grid_farm": [630]})
    assert found.loc[0, "voltage_time"] == "2025-07-01T00:30:00+02:00"


def test_a_flow_that_diverges_names_the_far_node_and_not_the_largest_load(client):
    nodes = [
        {"name": "grid", "x_m": 0, "y_m": 0},
        {"name": "school", "x_m": 20, "y_m": 0, "load": 40},
        {"name": "farm", "x_m": 900_000, "y_m": 0, "load": 10},
    ]
    found = client.verify(
        grids.feeder([1], 1).replace({"parameters.nodes": nodes, "parameters.distances_m": None}),
        {"line_grid_school": [630], "line_grid_farm": [630], "line_school_farm": [0]},
    )
    assert "10 kW at farm, 900,000 m from the PCC" in found["failure"][0]


def test_flaws_are_put_in_words(client):
    study = grids.study(radial=True, **grids.scattered(np.random.default_rng(0), 4, 2, 1))
    island = client.explain(study, {"line_n0_n1": 16, "line_n2_n3": 16, "pv_at_n1": 2})
    assert island.violations[:2] == (
        "no line leads from n2, n3 to the PCC",
        "2 units of pv are placed, and there are 3",
    )
    ring = client.explain(study, grids.mesh(np.random.default_rng(0), 4, extra=1))
    assert (ring.feasible, ring.violations) == (
        False,
        ("the network is to be radial, and has 3 loops",),
    )


@pytest.mark.parametrize("radial", [False, True])
def test_it_passes_the_kit(radial):
    parameters = grids.COSTS | grids.scattered(np.random.default_rng(0), 6, 40) | {"radial": radial}
    testing.check_model(Registry.installed().models["network"], parameters, tolerance=0)
