"""Bolt's table of states and messages."""

from contextlib import suppress

import pytest

from tests.harness import ADMIN_PASSWORD
from tests.server.client import wait_until
from tests.server.raw_bolt import (
    BEGIN,
    COMMIT,
    DISCARD,
    GOODBYE,
    HELLO,
    IGNORED,
    LOGOFF,
    LOGON,
    PULL,
    RESET,
    ROLLBACK,
    ROUTE,
    RUN,
    SUCCESS,
    TELEMETRY,
    RawBolt,
)

MESSAGES = {
    "HELLO": (HELLO, {}),
    "LOGON": (LOGON, {"scheme": "none"}),
    "LOGOFF": (LOGOFF,),
    "TELEMETRY": (TELEMETRY, 1),
    "ROUTE": (ROUTE, {}, [], {}),
    "RUN": (RUN, "RETURN 1 LIMIT 0", {}, {}),
    "PULL": (PULL, {"n": -1}),
    "DISCARD": (DISCARD, {"n": -1}),
    "BEGIN": (BEGIN, {}),
    "COMMIT": (COMMIT,),
    "ROLLBACK": (ROLLBACK,),
    "RESET": (RESET,),
    "unknown": (0x7A,),
}
# The way to each state, the messages that succeed there, and those that it ignores. Any other is a
# violation. As Neo4j does, TX_STREAMING also lets the transaction end.
STATES = {
    "NEGOTIATION": ("", "HELLO", ""),
    "AUTHENTICATION": ("HELLO", "LOGON", ""),
    "READY": ("HELLO LOGON", "LOGOFF TELEMETRY ROUTE RUN BEGIN RESET", ""),
    "STREAMING": ("HELLO LOGON RUN", "PULL DISCARD RESET", ""),
    "TX_READY": ("HELLO LOGON BEGIN", "RUN COMMIT ROLLBACK RESET", ""),
    "TX_STREAMING": ("HELLO LOGON BEGIN RUN", "RUN PULL DISCARD COMMIT ROLLBACK RESET", ""),
    "FAILED": ("HELLO LOGON", "RESET", "TELEMETRY ROUTE RUN PULL DISCARD BEGIN COMMIT ROLLBACK"),
}


def reach(server, state: str) -> RawBolt:
    bolt = RawBolt(server)
    for name in STATES[state][0].split():
        bolt.ask(MESSAGES[name])
    if state == "FAILED":
        bolt.send((RUN, "RETURN (", {}, {}))
        bolt.failure()
    return bolt


@pytest.mark.parametrize("state", STATES)
def test_each_message_gets_the_answer_of_its_state(server, state: str) -> None:
    _, succeeding, ignored = STATES[state]
    for name, message in MESSAGES.items():
        bolt = reach(server, state)
        bolt.send(message)
        if name in succeeding.split():
            assert bolt.receive()[0] == SUCCESS, name
        elif name in ignored.split():
            assert bolt.receive() == (IGNORED,), name
        else:
            assert "Request.Invalid" in bolt.failure(), name
            assert bolt.receive() is None
        bolt.close()
    bolt = reach(server, state)
    bolt.send((GOODBYE,))
    assert bolt.receive() is None


@pytest.mark.parametrize("ending", ["CREATE ()", "RETURN m"])
def test_goodbye_stops_running_work_though_the_socket_stays_open(client, ending: str) -> None:
    bolt = RawBolt(client.server, hello={})
    text = f"UNWIND range(1, 1000000000000) AS i WITH max(i) AS m {ending}"
    bolt.send((RUN, text, {}, {}), MESSAGES["PULL"], (RUN, "CREATE ()", {}, {}))
    wait_until(lambda: any("UNWIND" in request.query for request in client.requests()))
    bolt.send((GOODBYE,))
    wait_until(lambda: not client.requests())
    with suppress(ConnectionError):
        assert {tag for tag, _ in iter(bolt.receive, None)} <= {SUCCESS}
    assert client.counts() == (0, 0)


def test_a_reset_does_not_skip_a_change_of_user(admin) -> None:
    admin.create_user("ada", "ROLE_READER")
    bolt = reach(admin.server, "AUTHENTICATION")
    bolt.ask((LOGON, {"scheme": "basic", "principal": "admin", "credentials": ADMIN_PASSWORD}))
    ada = {"scheme": "basic", "principal": "ada", "credentials": "password of ada"}
    bolt.send((LOGOFF,), (LOGON, ada), (RESET,))
    assert [bolt.receive() for _ in range(3)] == [(SUCCESS, {})] * 3
    bolt.send((RUN, "CREATE ()", {}, {}))
    assert "Forbidden" in bolt.failure()


def test_telemetry_of_an_unknown_api_fails_until_reset(server) -> None:
    bolt = reach(server, "READY")
    bolt.send((TELEMETRY, 9))
    assert "TELEMETRY" in bolt.failure()
    bolt.ask((RESET,))
