import nexus
import pytest

from tests.harness import IS_SANITIZED, PATIENCE_SECONDS


@pytest.fixture
def db(server):
    with nexus.Client(server.address, timeout=PATIENCE_SECONDS) as client:
        yield client


@pytest.fixture
def folder(tmp_path):
    """For nexus.open."""
    if IS_SANITIZED:
        pytest.skip("Python cannot load a sanitized library; tests/client/embedded covers it")
    return tmp_path / "graph"


@pytest.fixture(params=["served", "embedded"])
def either(request):
    """A client of a server, and then one of the embedded engine."""
    if request.param == "served":
        yield request.getfixturevalue("db")
    else:
        with nexus.open(request.getfixturevalue("folder"), timeout=PATIENCE_SECONDS) as client:
            yield client
