import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from gridfront.client import export_network, load_result, save_result
from tests.models.feeder import feeders

PANDAPOWER = Path(sys.prefix) / "pandapower"
FIGURES = ["losses_kwh", "voltage_min_pu", "voltage_max_pu", "loading"]
COUNT = int(os.environ.get("GRIDFRONT_TEST_GRIDS", "16"))
needs_pandapower = pytest.mark.skipif(not PANDAPOWER.is_dir(), reason="`make test` installs it")


def pandapower(*arguments):
    ran = subprocess.run(
        [sys.executable, Path(__file__).with_name("by_pandapower.py"), *map(str, arguments)],
        env=os.environ | {"PYTHONPATH": str(PANDAPOWER)},
        capture_output=True,
        encoding="utf-8",
    )
    assert ran.returncode == 0, ran.stderr
    return np.array(json.loads(ran.stdout))


@pytest.fixture(scope="module")
def generated(tmp_path_factory):
    folder = tmp_path_factory.mktemp("grids")
    expected = pandapower("make", folder, COUNT)
    return [{"file": str(folder / f"{seed}.json")} for seed in range(COUNT)], expected


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("case33bw", [202.677126, 0.91309048, 1, 2.1036646e-6]),
        ("cigre_lv", [28.329220, 0.91226896, 1, 0.85254640]),
        ("cigre_mv_pv_wind", [164.351639, 0.94691553, 1.03, 0.93808038]),
        ("mv_oberrhein", [1017.697002, 0.97561717, 1.02880400, 0.85502393]),
    ],
)
def test_published_grids_as_they_stand(either, shared, name, expected):
    study = feeders.study({"file": str(shared / f"data/feeders/{name}.json")})
    for score in (either.evaluate, either.verify):
        found = score(study, pd.DataFrame(index=[0])).iloc[0]
        assert found[FIGURES].tolist() == approx(expected, rel=1e-7)
        assert (found["feasible"], found["cost"]) == (True, 0)
    assert either.run(study).chosen[FIGURES].tolist() == approx(expected, rel=1e-7)


@pytest.mark.slow
@needs_pandapower
def test_generated_grids_flow_as_in_pandapower(client, generated):
    for network, expected in zip(*generated, strict=True):
        for score in (client.evaluate, client.verify):
            found = score(feeders.study(network), pd.DataFrame(index=[0])).iloc[0]
            assert found[FIGURES].tolist() == approx(expected, rel=1e-7), network


@pytest.mark.slow
@needs_pandapower
def test_a_design_with_every_decision_gives_its_figures_in_pandapower(client, generated, tmp_path):
    paths, ours = [], []
    for number, network in enumerate(generated[0]):
        study = feeders.study(
            network,
            search={"evaluations": 30, "algorithm": "random", "starting_designs": False},
            reconfigure=True,
            cables=feeders.CABLES,
            loads=[{"scaling": [1, 0.4]}, {"group": "first three", "power": [100, 300]}],
            static_generators=[{"shape": [5, 10]}],
            generators=[
                {"name": "pv", "count": 2, "max_kw": 900, "output": [0.2, 1], "kvar_per_kw": -0.3}
            ],
        )
        save_result(client.run(study), tmp_path / str(number))
        result = load_result(tmp_path / str(number))
        ours.append(result.chosen[FIGURES].to_numpy(float))
        for step in (0, 1):
            paths.append(tmp_path / f"{number}-{step}.json")
            export_network(result, paths[-1], step=step)
    steps = pandapower("flow", *paths).reshape(-1, 2, 4).T
    theirs = [steps[0].sum(axis=0), steps[1].min(axis=0), *steps[2:].max(axis=1)]
    assert np.transpose(ours) == approx(np.array(theirs), rel=1e-7)
