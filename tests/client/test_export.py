import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import shapely
from pytest import approx

from gridfront.client import InputError, export_network
from tests import toys
from tests.models.network import grids
from tests.processes import gridfront

PANDAPOWER = Path(sys.prefix) / "pandapower"
FLOWS = """
import json, sys, pandapower
found = []
for path in sys.argv[1:]:
    net = pandapower.from_json(path)
    pandapower.runpp(net, numba=False)
    lines = net.res_line
    found.append([list(net.res_bus.vm_pu), list(lines.loading_percent), list(lines.pl_mw)])
print(json.dumps(found))
"""
MAPPED = """
model = "network"
objectives = ["cost", "losses_kwh"]
[parameters]
install_cost_per_m = 30
material_cost_per_m_mm2 = 0.4
nodes = [
  { name = "grid", latitude = 48.45, longitude = -5.1 },
  { name = "farm", latitude = 48.451, longitude = -5.1, load = [10, 20] },
]
"""


@pytest.mark.slow
@pytest.mark.skipif(not PANDAPOWER.is_dir(), reason="`make test` installs pandapower apart")
def test_pandapower_finds_our_ac_results_in_the_exported_network(client, tmp_path):
    rng = np.random.default_rng(1)
    study = grids.study(minutes=30, power_factor=0.9, **grids.scattered(rng, 9, 4, 60))
    design = client.explain(study, grids.mesh(rng, 9, extra=0.15))
    paths = [tmp_path / f"{step}.json" for step in range(4)]
    for step, path in enumerate(paths):
        export_network(design, path, step=step)
    environment = os.environ | {"PYTHONPATH": str(PANDAPOWER)}
    ran = subprocess.run(
        [sys.executable, "-c", FLOWS, *paths],
        env=environment,
        capture_output=True,
        encoding="utf-8",
    )
    assert ran.returncode == 0, ran.stderr
    voltage, loading, loss = map(np.array, zip(*json.loads(ran.stdout), strict=True))
    nodes, lines = design.tables["nodes"], design.tables["lines"]
    assert nodes["lowest_v"].to_numpy() == approx(400 * voltage.min(axis=0), rel=1e-7)
    assert lines["loading"].to_numpy() == approx(loading.max(axis=0) / 100, rel=1e-5)
    assert lines["losses_kwh"].to_numpy() == approx(500 * loss.sum(axis=0), rel=1e-5)
    verified = client.verify(study, design.design).iloc[0]
    step, node = np.unravel_index(np.abs(voltage - 1).argmax(), voltage.shape)
    assert (verified["voltage_node"], verified["voltage_step"]) == (f"n{node}", step)
    assert verified["losses_kwh"] == approx(500 * loss.sum(), rel=1e-5)


def test_any_design_of_a_result_as_geojson(here):
    (here / "a.toml").write_text(MAPPED, "utf-8")
    assert gridfront("run", "a.toml", "--export", "maps/chosen.geojson").returncode == 0
    assert (here / "maps/chosen.geojson").is_file()
    arguments = ["evaluate", "a.toml", "--from", "a-result", "--row", 0, "--export", "0.geojson"]
    assert gridfront(*arguments).returncode == 0
    text = (here / "0.geojson").read_text("utf-8")
    assert shapely.from_geojson(text).bounds == (-5.1, 48.45, -5.1, 48.451)
    assert json.loads(text)["features"][-1]["properties"]["section_mm2"] == 6
    assert "exists already" in gridfront(*arguments).stderr


def test_what_cannot_be_exported(client, tmp_path):
    flat = client.explain(grids.feeder([1], 10), {"line_grid_farm": 6})
    with pytest.raises(InputError, match="needs a latitude and a longitude"):
        export_network(flat, tmp_path / "a.geojson")
    with pytest.raises(InputError, match="is not of a network"):
        export_network(client.run(toys.study()), tmp_path / "a.json")
    assert not list(tmp_path.iterdir())
