import signal
import subprocess

import numpy as np
import pytest

from gridfront.client import Client, RunError, ServiceError
from tests import toys
from tests.processes import COMMAND, gridfront


@pytest.fixture(scope="module")
def apart(servers):
    evaluator = servers.start("evaluator", "--threads", 3)
    return evaluator, servers.start("optimizer", "--evaluator", evaluator.address)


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
    assert len((here / "a/front.csv").read_text().splitlines()) > 20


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


def test_losing_the_evaluator_fails_the_run_and_keeps_its_front(servers):
    evaluator = servers.start("evaluator")
    optimizer = servers.start("optimizer", "--evaluator", evaluator.address)
    with Client(optimizer.address) as client, pytest.raises(RunError) as caught:
        client.run(
            toys.endless(), progress=lambda now: now.evaluations and evaluator.process.kill()
        )
    assert f"the evaluator at {evaluator.address} is unavailable" in caught.value.reason
    assert len(caught.value.result.front) > 0

    optimizer.process.send_signal(signal.SIGTERM)
    assert optimizer.process.wait(30) == 0
    gone = gridfront("plugins", "--server", optimizer.address)
    assert (gone.returncode, gone.stderr.split(": ")[0]) == (
        1,
        f"the server at {optimizer.address} is unavailable",
    )


def test_a_port_in_use_is_not_shared(server):
    done = subprocess.run([*COMMAND, "serve", "--listen", server], capture_output=True, timeout=60)
    assert done.returncode == 1
    assert b"the port is in use" in done.stderr


@pytest.mark.parametrize("arguments", [["optimizer"], ["--evaluator", "127.0.0.1:1"]])
def test_an_optimizer_alone_needs_an_evaluator(arguments):
    done = gridfront("serve", *arguments)
    assert (done.returncode, done.stderr.split()[0]) == (2, "--evaluator")


def test_an_open_address_must_be_asked_for(monkeypatch):
    monkeypatch.setattr("gridfront.wire.transport.Server", None)  # so that nothing can listen
    done = gridfront("serve", "--listen", "0.0.0.0:0")
    assert done.returncode == 2
    assert "needs --insecure" in done.stderr
