import nexus
import pytest

from tests.harness import PATIENCE_SECONDS


@pytest.fixture
def db(server):
    with nexus.Client(server.address, timeout=PATIENCE_SECONDS) as client:
        yield client
