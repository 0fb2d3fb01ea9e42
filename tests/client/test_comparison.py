import json

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from gridfront.client import Client, InputError, compare, scoring
from gridfront.sdk import indicators
from tests import toys
from tests.processes import gridfront

UF1 = """
model = "cec2009"
objectives = ["f1", "f2"]
parameters = { problem = "UF1", variables = 10 }
"""


def test_the_command_ranks_with_options_and_the_true_front(here):
    (here / "uf.toml").write_text(UF1, "utf-8")
    reef = "mo-sl-cro:cells=40,substrates=[sbx,2px,{name=pm,rate=1e-1}]"
    flags = [
        "--algorithms",
        "random,nsga2",
        "--algorithm",
        reef,
        "--seeds",
        6,
        "--evaluations",
        3000,
    ]
    found = json.loads(gridfront("compare", "uf.toml", *flags, "--jobs", 2, "--json").stdout)
    last = found["summary"][-1]
    assert (last["algorithm"], len(found["runs"])) == ("random", 18)
    assert last["p_value"] == approx(2 * 2 / 924)  # all six are worse, and there are two tests
    assert last["hypervolume_q1"] < last["hypervolume"] < last["hypervolume_q3"]

    fronts, true = (pd.read_csv(f"uf-comparison/{name}.csv") for name in ("fronts", "true_front"))
    own = fronts.query("algorithm == 'random' and seed == 1")[["f1", "f2"]]
    assert found["runs"][0]["igd"] == approx(indicators.igd(own, true))


def test_processes_and_a_server_give_what_one_job_does(client, server):
    def runs(client, jobs):
        found = compare(
            client, toys.study(), ["random", "mogso"], seeds=2, evaluations=150, jobs=jobs
        )
        assert found.true_front["gain"].tolist() == list(range(11))
        return found.runs.drop(columns="seconds")

    with Client(server) as remote:
        assert runs(client, 1).equals(runs(client, 2))
        assert runs(client, 1).equals(runs(remote, 2))


def test_one_objective_is_ranked_by_its_distance_and_failures_come_last(client):
    study = toys.study(objectives=["cost"])
    found = compare(client, study, ["crash", "mvo"], seeds=3, evaluations=400, jobs=1)
    assert found.summary.index.tolist() == ["mvo", "crash"]
    assert found.summary.loc["mvo", ["best", "behind"]].tolist() == [1, 0]
    assert found.summary["failed_runs"].tolist() == [0, 3]
    assert "3 of crash's 3 runs count as worst" in found.notices[0]


def test_by_default_all_suitable_algorithms_take_part(here):
    (here / "uf.toml").write_text(UF1, "utf-8")
    shown = gridfront("compare", "uf.toml", "--seeds", 1, "--evaluations", 300, "--jobs", 1).stdout
    names = {line.split()[0] for line in shown.splitlines() if line.strip()}
    assert {"auto", "mopso", "weighted-sum"} <= names
    assert names.isdisjoint({"gso", "exhaustive"})


def test_every_wrong_entrant_is_named_before_any_run(client):
    with pytest.raises(InputError) as caught:
        compare(client, toys.study(), ["nsga3", {"name": "mopso", "c3": 1}, "gso"])
    assert [fault.place.split(":")[0] for fault in caught.value.faults] == ["nsga3", "mopso", "gso"]


def test_holms_correction_by_hand():
    assert scoring.holm([0.04, 0.01, 0.03, 0.9]) == approx(np.array([0.09, 0.04, 0.09, 0.9]))
