import pytest

from tests.gateway.calling import Caller


@pytest.fixture(scope="session")
def served(servers):
    return servers.start("--http", "127.0.0.1:0", "--max-message-mib", 5, "--log-format", "text")


@pytest.fixture(scope="session")
def caller(served):
    return Caller(served.url)
