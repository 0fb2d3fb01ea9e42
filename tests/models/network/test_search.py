import itertools

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy.sparse.csgraph import minimum_spanning_tree

from benchmarks.measuring import example
from gridfront.client import InfeasibleError
from gridfront.models.network.profiles import Profiles
from gridfront.sdk import pareto
from tests.models.network import grids

NAMES = ["cost", "losses_kwh"]


@pytest.mark.parametrize("rated", [False, True])
def test_auto_finds_the_enumerated_front_of_four_nodes(client, rated):
    parameters = grids.scattered(np.random.default_rng(3), 4, 24, 50)
    parameters["generators"] = [parameters["generators"][0] | {"count": 2}]
    search = {"evaluations": 6000, "front_size": 1000}
    study = grids.study(search, sections_mm2=[6, 35, 120], enforce_ratings=rated, **parameters)
    lines = list(itertools.product([0, 6, 35, 120], repeat=6))
    sites = [counts for counts in itertools.product(range(3), repeat=3) if sum(counts) == 2]
    scores = client.evaluate(study, np.array([a + b for a in lines for b in sites]))
    every = scores.loc[scores["feasible"], NAMES].to_numpy()
    result = client.run(study)
    assert result.algorithm == "ensemble"
    expected = np.array(sorted(every[pareto.nondominated(every)].tolist()))
    assert result.front[NAMES].to_numpy() == approx(expected)


@pytest.mark.parametrize("starts", [True, False])
def test_without_ratings_the_cheapest_is_the_thinnest_spanning_tree(client, starts):
    search = {"seed": 1, "evaluations": 20_000, "starting_designs": starts}
    study = example("network").replace({"parameters.enforce_ratings": False, "search": search})
    length = minimum_spanning_tree(study.to_dict()["parameters"]["distances_m"]).sum()
    assert client.run(study).front["cost"].min() == approx(length * (30 + 0.4 * 6))


@settings(max_examples=20)
@given(st.integers(0, 10**6), st.booleans(), st.sampled_from(["auto", "mo-sl-cro", "random"]))
def test_every_design_of_a_front_can_be_built(client, seed, radial, algorithm):
    parameters = grids.scattered(np.random.default_rng(seed), 7, 150, 60)
    parameters["generators"][0] |= {"nodes": ["n1", "n2", "n5"], "max_per_node": 2}
    there = [{"between": ["n3", "n1"], "section_mm2": 240}]
    study = grids.study(
        {"algorithm": algorithm, "evaluations": 600, "front_size": 6},
        radial=radial, nearest=3, forbidden=[["n0", "n2"]], existing=there, **parameters,
    )  # fmt: skip
    result = client.run(study)
    checked = client.verify(study, result.front)
    assert checked["feasible"].all()
    assert checked["loading"].tolist() == result.tables["verification"]["loading"].tolist()
    for _, design in result.front.iterrows():
        graph = nx.Graph(
            name.split("_")[1:] for name in design[design > 0].filter(like="line").index
        )
        assert len(graph) == 7
        assert nx.is_tree(graph) if radial else nx.is_connected(graph)
        assert (design["line_n1_n3"], graph.has_edge("n0", "n2")) == (240, False)
        assert [design.filter(like=f"{name}_at").sum() for name in ("pv", "wind")] == [3, 1]
        assert design.filter(like="pv_at").max() <= 2


@pytest.fixture
def blind(monkeypatch):
    """The search sees only the first step."""
    monkeypatch.setattr(Profiles, "extreme_steps", lambda _, count, *more: np.zeros(count, int))


def test_designs_that_fail_the_ac_check_are_mended(client, blind):
    result = client.run(grids.feeder([5, 80.5], 50, search={"front_size": 3}))
    assert result.front["line_grid_farm"].min() == 25
    assert "were mended to pass" in " ".join(result.notices)


def test_the_cheapest_network_for_irregular_loads_can_be_built(client):
    """Their peaks are at more steps than a search looks at."""
    parameters = grids.scattered(np.random.default_rng(0), 25, 1)
    rng = np.random.default_rng(0)
    nodes = [node | {"load": rng.gamma(3, 4, 3000)} for node in parameters["nodes"]]
    study = grids.study(nodes=nodes, radial=True).replace({"objectives": ["cost"]})
    result = client.run(study)
    assert "mended" in " ".join(result.notices)
    assert client.verify(study, result.front)["feasible"].all()
    assert client.evaluate(study, result.front)["cost"].equals(result.front["cost"])


def test_a_limit_that_only_the_ac_figures_miss_is_a_notice(client):
    study = grids.feeder([30], 200, limits={"losses_kwh": {"max": 0.775}})
    result = client.run(study.replace({"objectives": ["cost"]}))
    assert result.chosen["line_grid_farm"] == 25
    assert "Verified, losses_kwh is 0.81" in " ".join(result.notices)


def test_each_hamlet_may_have_feeders_of_its_own(client):
    places = [(x + 4 * i, 10 * (i % 2)) for x in (60, 200, 340) for i in range(10)]
    nodes = [{"name": f"n{n}", "x_m": x, "y_m": y, "load": [25]} for n, (x, y) in enumerate(places)]
    nodes.insert(0, {"name": "station", "x_m": 0, "y_m": 0})
    assert len(client.run(grids.study(nodes=nodes, conductor="aluminium")).front)


def test_if_all_fail_the_run_says_why(client, blind):
    with pytest.raises(InfeasibleError, match=r"None of the 2 .* line_grid_farm carries"):
        client.run(grids.feeder([5, 81.5], 50, sections_mm2=[6, 10]))


def test_the_studys_limits_hold_for_the_ac_figures_too(client, blind):
    result = client.run(grids.feeder([5, 82.5], 50, limits={"loading": {"max": 0.5}}))
    assert result.front["line_grid_farm"].min() == 95


def test_a_deadline_shortens_the_front_and_not_the_check(client):
    result = client.solve(example("network").replace({"search.front_size": 500}), seconds=1)
    assert len(result.front) == len(result.tables["verification"]) < 500
    assert "There was time to verify" in " ".join(result.notices)


def test_the_reef_takes_network_moves(client):
    moves = ["swap-line", "resize-lines", "move-unit", "toggle-line", "graft"]
    search = {"algorithm": "mo-sl-cro", "options": {"substrates": moves}, "front_size": 2}
    result = client.run(grids.study(search, **grids.scattered(np.random.default_rng(0), 6, 4)))
    assert (pd.DataFrame(result.operators).loc["succeeded", moves] > 0).all()
