from contextlib import ExitStack

import pytest

from tests.harness import Server
from tests.server.client import Client


@pytest.fixture
def start():
    """Starts a nexusd with the given flags, and returns a client of it."""
    with ExitStack() as stack:

        def start_one(*flags):
            client = Client(stack.enter_context(Server(*flags)))
            stack.callback(lambda: client.channel.close())
            return client

        yield start_one


@pytest.fixture
def client(start):
    return start()
