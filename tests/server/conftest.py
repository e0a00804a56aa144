from contextlib import ExitStack

import pytest

from tests.harness import ADMIN_PASSWORD, Server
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


@pytest.fixture
def start_secured(start, password_file):
    """As `start`, but the server has the user admin, and the client is logged in as that."""

    def start_one(*flags):
        client = start(f"--admin-password-file={password_file}", *flags)
        return client.logged_in("admin", ADMIN_PASSWORD)

    return start_one


@pytest.fixture
def admin(start_secured):
    return start_secured()
