import subprocess

import numpy as np
import pytest

from gridfront.client import Client, ServiceError
from tests import toys
from tests.processes import COMMAND, gridfront


@pytest.fixture(scope="module")
def apart(servers):
    evaluator = servers.start("evaluator", "--threads", 3)
    return evaluator, servers.start("optimizer", "--evaluator", evaluator.address)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["ouessant", "island"])
def test_the_front_is_the_same_embedded_and_through_one_or_two_servers(
    request, here, server, apart, name
):
    if name == "island":
        gridfront("example", "island")
        study = ["island.toml", "--evaluations", 5000]
    else:
        study = [request.getfixturevalue("shared") / "studies/ouessant.toml"]
    ways = {"a": ["--threads", 1], "b": ["--server", server], "c": ["--server", apart[1].address]}
    for folder, way in ways.items():
        assert gridfront("run", *study, "--out", folder, *way).returncode == 0
    for file in ("front.csv", "operation.csv", "costs.csv"):
        assert len({(here / folder / file).read_bytes() for folder in ways}) == 1
    assert len((here / "a/front.csv").read_text("utf-8").splitlines()) > 20


def test_a_batch_beyond_grpcs_default_limit_goes_through_both_hops(apart):
    designs = np.tile([[3.0, 1, 16], [4, 0, 1]], (200_000, 1))
    with Client(apart[1].address) as client:
        assert client.evaluate(toys.study(), designs)["cost"].tolist() == [26, 17] * 200_000


def test_an_evaluator_that_forgot_a_problem_gets_it_again(apart):
    study, design = toys.study(), {"x": 1, "y": 1, "size": 1}
    with Client(apart[0].address) as client:
        first = client.evaluate(study, design)
        for other in range(70):
            client.evaluate(toys.study(parameters={"nan_above": other}), design)
        assert client.evaluate(study, design).equals(first)


def test_an_evaluator_alone_runs_nothing(apart):
    with (
        Client(apart[0].address) as client,
        pytest.raises(ServiceError, match="needs an optimizer"),
    ):
        client.run(toys.study())


def test_a_port_in_use_is_not_shared(server):
    done = subprocess.run(
        [*COMMAND, "serve", "--lazy", "--listen", server], capture_output=True, timeout=60
    )
    assert done.returncode == 1
    assert b"the port is in use" in done.stderr


@pytest.mark.parametrize("arguments", [["optimizer"], ["--evaluator", "127.0.0.1:1"]])
def test_an_optimizer_alone_needs_an_evaluator(arguments):
    done = gridfront("serve", *arguments)
    assert (done.returncode, done.stderr.split()[0]) == (2, "--evaluator")
