import signal
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from gridfront.client import Client
from tests import toys
from tests.processes import Servers

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=60,
    suppress_health_check=[HealthCheck.too_slow, HealthCheck.function_scoped_fixture],
)
settings.load_profile("seeded")

# A shell makes its background jobs ignore Ctrl-C, which the tests' processes would inherit.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(scope="session")
def shared():
    folder = Path(__file__).resolve().parents[2] / "shared"
    if not (folder / "data").is_dir():
        pytest.skip("the reference data, which may not be redistributed, are not in ../shared")
    return folder


@pytest.fixture(scope="session")
def client():
    with Client(plugins=[toys]) as client:
        yield client


@pytest.fixture(scope="session")
def servers(tmp_path_factory):
    with Servers(tmp_path_factory.mktemp("servers")) as servers:
        yield servers


@pytest.fixture(scope="session")
def server(servers):
    """The address of both services, with the toy plugins, in a process of their own."""
    return servers.start(lazy=False).address


@pytest.fixture(params=["embedded", "server"])
def either(request, client):
    if request.param == "embedded":
        yield client
    else:
        with Client(request.getfixturevalue("server")) as remote:
            yield remote


@pytest.fixture
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path
