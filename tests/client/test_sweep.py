import json

import pandas as pd
import pytest

from benchmarks.measuring import example
from gridfront.client import InputError, sweep
from gridfront.report import report_html
from tests import toys
from tests.processes import gridfront


@pytest.mark.slow
def test_the_island_with_and_without_tidal_turbines_at_equal_reliability(here):
    gridfront("example", "island")
    done = gridfront(
        "sweep",
        "island.toml",
        "--vary",
        "renewables.tidal=none,same",
        "--at",
        "dpsp=0.01",
        "--jobs",
        1,
        "--json",
    )
    without, both = json.loads(done.stdout)["cases"]
    assert (without["case"], both["case"]) == ("no renewables.tidal", "renewables.tidal as given")
    assert (without["tidal"], both["tidal"] > 0) == (None, True)
    assert both["annual_cost"] < without["annual_cost"]
    assert all(0.005 < case["dpsp"] <= 0.01 for case in (without, both))
    assert pd.read_csv("island-sweep/fronts.csv")["case"].nunique() == 2


def test_a_wider_grid_limit_never_costs_more(client):
    study = example("dc-microgrid").replace(
        {"objectives": ["cost"], "rolling": None, "search": None}
    )
    cases = sweep(
        client, study, {"grid.import_max_kw,grid.export_max_kw": [0, 40, 80, 120]}, jobs=1
    ).cases
    assert "is missing" in cases["reason"][0]
    assert cases["peak_import_kw"][1:3].tolist() == pytest.approx([40, 80])
    assert 80 < cases["peak_import_kw"][3] <= 120
    assert cases["cost"][1:].is_monotonic_decreasing


def test_every_combination_in_processes(client):
    found = sweep(
        client, toys.study(), {"least_x": [2, 5], "limits.gain.max": [6, 8]}, at={"gain": 4}
    )
    assert found.cases["x"].tolist() == [4, 4, 5, 5]
    assert found.fronts.groupby("case", sort=False).size().tolist() == [3, 5, 2, 4]


def test_cases_compare_at_the_level_itself_and_not_at_their_nearest_points(client):
    study, limits = example("day-ahead"), "grid.import_max_kw,grid.export_max_kw"
    found = sweep(client, study, {limits: [40, 80, 120]}, at={"emissions_kg": 300}, jobs=1)
    assert found.cases["case"][0] == "grid.import_max_kw and grid.export_max_kw = 40"
    assert found.cases["emissions_kg"].tolist() == pytest.approx([300] * 3)
    assert found.cases["cost"].is_monotonic_decreasing
    assert "With emissions_kg at most 300 kg, the best cost goes" in report_html(found)


def test_a_mistake_names_its_case_before_anything_runs(client):
    with pytest.raises(InputError, match=r"with lest_x = 1: parameters\.lest_x .*did you mean"):
        sweep(client, toys.study(), {"lest_x": [1, 2]})
    with pytest.raises(InputError, match="batery is not in the study; did you mean 'battery'"):
        sweep(client, example("island"), {"batery": [None, ...]})
    assert "expected a form such as" in gridfront("sweep", "a.toml", "--vary", "least_x").stderr
