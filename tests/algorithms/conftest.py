import pytest

from tests.algorithms.random_graphs import SHAPES, Loaded, random_graph
from tests.harness import Server
from tests.server.conftest import admin, client, start, start_secured  # noqa: F401


@pytest.fixture(scope="module", params=enumerate(SHAPES), ids=lambda param: str(param[1]))
def loaded(request):
    seed, shape = request.param
    with Server() as server:
        yield Loaded(server, random_graph(seed, *shape))
