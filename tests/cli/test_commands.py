import json
import os
import re
import signal
import subprocess
import sys

import pandas as pd
import pytest

from gridfront.client import load_result
from tests.processes import COMMAND, gridfront

STUDY = """
model = "sizing"
objectives = ["annual_cost", "dpsp"]
[time]
step_minutes = 60
[parameters]
load = [50, 150, 250, 350]
project_years = 20
discount_rate = 0.05
[parameters.diesel]
name = "[red]=gen"
unit_kw = 100
count = { max = 5 }
capital_per_kw = 500
life_years = 20
fuel_price_per_l = 1
"""


@pytest.fixture
def study(here):
    (here / "s.toml").write_text(STUDY, "utf-8")
    return here / "s.toml"


def row(text, name):
    return next(line.split()[1:] for line in text.splitlines() if line.split()[:1] == [name])


def test_run_shows_three_designs_and_writes_the_folder(study, here):
    done = gridfront("run", study)
    assert done.returncode == 0
    assert row(done.stdout, "cheapest") == ["most", "reliable", "chosen"]
    assert row(done.stdout, "[red]=gen")[:2] == ["0", "4"]
    assert row(done.stdout, "dpsp")[:2] == ["100%", "0%"]
    assert "100%" in done.stderr
    files = {"front.csv", "operation.csv", "energy.csv", "costs.csv", "result.json", "report.html"}
    assert {path.name for path in (here / "s-result").iterdir()} == {*files, "search.scored.csv"}
    front = pd.read_csv(here / "s-result/front.csv")
    assert list(front.columns[:3]) == ["[red]=gen", "annual_cost", "dpsp"]
    assert front["dpsp"].tolist() == [1, 450 / 800, 200 / 800, 50 / 800, 0]
    assert "Saved in s-result-2" in gridfront("run", study).stdout


def test_flags_replace_the_studys_search(study):
    flags = ["--algorithm", "imogwo", "--seed", 7, "--evaluations", 300, "--json"]
    result = json.loads(gridfront("run", study, *flags).stdout)
    assert (result["algorithm"], result["seed"], result["evaluations"]) == ("imogwo", 7, 300)
    assert result["chosen"] in result["front"]
    assert result["study"]["parameters"]["load"] == [50, 150, 250, 350]
    assert result["study"]["parameters"]["strategy"] == "load_following"


def test_nothing_feasible_is_status_3(study, here):
    study.write_text("limits.dpsp.max = 0.01\n" + STUDY.replace("max = 5", "max = 3"), "utf-8")
    done = gridfront("run", study)
    assert done.returncode == 3
    assert "dpsp is 0.0625, which is 0.0525 above its limit (max = 0.01)" in done.stderr
    assert "At the top of their range: [red]=gen" in done.stderr
    assert not (here / "s-result").exists()


def test_a_folder_that_cannot_be_used_is_refused_before_the_run(study, here):
    (here / "front.csv").write_text("mine", "utf-8")
    for out, words in ((study / "below", "cannot be written"), (here, "holds front.csv")):
        done = gridfront("run", study, "--out", out)
        assert (done.returncode, words in done.stderr, "%" in done.stderr) == (2, True, False)
    assert (here / "front.csv").read_text("utf-8") == "mine"


def test_ctrl_c_keeps_the_front_so_far(study, here):
    command = [*COMMAND, "run", study, "--algorithm", "imogwo", "--seconds", "8"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        while re.match(rb" *0% ", line := process.stderr.readline()):
            pass
        assert b"designs" in line
        process.send_signal(signal.SIGINT)
        assert b"stopped early" in process.communicate(timeout=60)[0]
    assert process.returncode == 0
    assert load_result(here / "s-result").stopped_by == "cancel"


def test_evaluate_scores_and_explains(study, here):
    done = gridfront("evaluate", study, "--set", "[red]=gen=3", "--out", "one")
    assert row(done.stdout, "dpsp") == ["6.25%"]
    assert row(done.stdout, "capital") == ["150,000"]
    assert pd.read_csv(here / "one/operation.csv")["unserved_kw"].tolist() == [0, 0, 0, 50]
    as_json = json.loads(gridfront("evaluate", study, "--set", "[red]=gen=4", "--json").stdout)
    assert (as_json["scores"]["dpsp"], as_json["feasible"]) == (0, True)


def test_evaluate_names_every_wrong_variable(here):
    gridfront("example", "island")
    done = gridfront("evaluate", "island.toml", "--set", "pv=2.5", "wnd=1", "--set", "tidal=many")
    assert done.returncode == 2
    assert sorted(done.stderr.splitlines()) == [
        "battery is missing; expected a whole number from 0 to 80",
        "diesel is missing; expected a whole number from 0 to 14",
        "pv is 2.5; expected a whole number from 0 to 1000",
        "tidal is 'many'; expected a whole number from 0 to 30",
        "wnd is not a variable; did you mean 'wind'?",
    ]


def test_example_lists_writes_and_keeps_edits(here):
    assert "island" in gridfront("example").stdout
    assert "did you mean 'island'?" in gridfront("example", "iland").stderr
    (here / "island.toml").write_text("mine", "utf-8")
    assert gridfront("example", "island").returncode == 2
    assert (here / "island.toml").read_text("utf-8") == "mine"


def test_plugins_describes_keys_here_and_on_a_server(server):
    assert row(gridfront("plugins", "imogwo").stdout, "population")[0] == "200"
    assert "A series in kW" in gridfront("plugins", "sizing").stdout
    listed = json.loads(gridfront("plugins", "--server", server, "--json").stdout)["installed"]
    assert {plugin["name"]: plugin["package"] for plugin in listed}["toy"] == "toys"


def test_help_imports_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-m", "gridfront.cli", "--help"]
    lines = subprocess.run(
        command, capture_output=True, encoding="utf-8", check=True
    ).stderr.splitlines()
    imported = {line.split("|")[-1].strip() for line in lines}
    assert "typer" in imported
    assert imported.isdisjoint({"numba", "pandas", "numpy", "grpc"})


@pytest.mark.slow
def test_only_the_first_run_says_that_it_compiles(here):
    gridfront("example", "island")
    command = [*COMMAND, "run", "island.toml", "--evaluations", "200"]
    cache = os.environ | {"NUMBA_CACHE_DIR": str(here / "cache")}
    said = [
        subprocess.run(command, env=cache, capture_output=True, encoding="utf-8", check=True).stderr
        for _ in range(2)
    ]
    assert [text.count("Compiling") for text in said] == [1, 0]
