"""The example package, installed with pip and used through two servers."""

import shutil
import subprocess
import sys

import numpy as np
import pytest

from gridfront.client import Client, load_study
from tests.processes import ROOT, Servers

EXAMPLE = ROOT / "examples/plugin"


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("plugin")
    source = shutil.copytree(EXAMPLE, tmp_path_factory.mktemp("source") / "plugin")
    offline = ["--no-deps", "--no-index", "--no-build-isolation", "--disable-pip-version-check"]
    pip = [sys.executable, "-m", "pip", "install", "--quiet", *offline, "--target", folder, source]
    subprocess.run(pip, check=True)
    with Servers(folder) as servers:
        yield servers


def test_its_model_algorithms_and_substrate_run_on_servers(installed):
    evaluator = installed.start("evaluator")
    optimizer = installed.start("optimizer", "--evaluator", evaluator.address)
    study = load_study(EXAMPLE / "heat.toml")
    with Client(optimizer.address) as client:
        result = client.run(study)
        assert result.operators["blend"]["succeeded"] > 0
        assert result.versions["my-plugin"] == "1.0"
        demand = result.tables["heat"][["pump_kw", "boiler_kw"]].sum(axis=1)
        for name in ("climber", "pymoo-smsemoa"):
            found = client.run(study.replace({"search": {"algorithm": name, "evaluations": 300}}))
            oil = [np.maximum(demand - kw, 0).sum() for kw in found.front["pump_kw"]]
            assert found.algorithm == name
            assert len(oil) > 20
            assert found.front["oil"].tolist() == pytest.approx(oil)


def test_its_own_tests_pass(installed, tmp_path):
    shutil.copy(EXAMPLE / "test_my_plugin.py", tmp_path)
    command = [sys.executable, "-m", "pytest", "-q"]
    done = subprocess.run(command, cwd=tmp_path, env=installed.environment, capture_output=True)
    assert done.returncode == 0, done.stdout.decode()
