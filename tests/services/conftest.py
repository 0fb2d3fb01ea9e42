import pytest

from tests import toys
from tests.processes import Servers


@pytest.fixture
def own(tmp_path):
    """Servers that end with the test."""
    with Servers(tmp_path) as servers:
        yield servers


@pytest.fixture(scope="session")
def undisturbed(client):
    """The front of `toys.slow`, whatever its pace."""
    return client.run(toys.slow(row_seconds=0)).front
