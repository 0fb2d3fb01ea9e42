import pytest

from gridfront.client import Client
from tests import toys
from tests.processes import until


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "objectives"), [("cma-es", ["g"]), ("relay", ["g"]), ("pymoo-nsga3", ["f", "g"])]
)
def test_a_killed_server_resumes_it_to_the_same_front(servers, tmp_path, client, name, objectives):
    study = toys.slow().replace({"search.algorithm": name, "objectives": objectives})
    flags = "--store", tmp_path / "runs.db", "--threads", 1
    served = servers.start(*flags)
    with Client(served.address) as remote:
        run_id = remote.start(study)
        until(lambda: remote.status(run_id).progress > 0.4)
        served.kill()
        servers.start(*flags, listen=served.address)
        resumed = remote.wait(run_id)
        assert remote.status(run_id).restarts == 1
    assert resumed.front.equals(client.run(study.replace({"parameters.row_seconds": 0})).front)
