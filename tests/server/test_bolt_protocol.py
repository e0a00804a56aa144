"""Bolt's messages, good and bad."""

import os
import resource
from contextlib import suppress
from random import Random

import pytest

from tests.server.client import MIB, wait_until
from tests.server.raw_bolt import (
    BEGIN,
    COMMIT,
    DISCARD,
    GOODBYE,
    HELLO,
    IGNORED,
    LOGOFF,
    PULL,
    RECORD,
    RESET,
    ROUTE,
    RUN,
    SUCCESS,
    RawBolt,
    chunked,
)

ENDLESS = "UNWIND range(1, 1000000000000) AS i"


@pytest.fixture
def bolt(client):
    return RawBolt(client.server, hello={})


@pytest.mark.parametrize(
    ("offers", "version"),
    [
        ("000001ff 00080805 00020404 00000003", (5, 4)),
        ("00000205", (5, 2)),
        ("00020805 00020404", (4, 4)),
        ("00000005", (5, 0)),
        ("00000304 00000003 00000006", (0, 0)),
    ],
)
def test_the_best_offer_is_taken(server, offers, version):
    bolt = RawBolt(server, offers, hello={} if any(version) else None)
    assert bolt.version == version
    assert bolt.rows("RETURN 1") == [[1]] if any(version) else bolt.receive() is None


def test_version_4_has_no_element_ids_and_counts_local_seconds_unless_patched(server):
    old = RawBolt(server, "00000404", hello={})
    node, link = old.rows("CREATE (a:A {k: 1})-[r:R]->(a) RETURN a, r")[0]
    assert (node, link) == ((0x4E, 0, ["A"], {"k": 1}), (0x52, 0, 0, 0, "R", {}))
    times = [(0x46, 7200, 5, 3600), (0x66, 7200, 5, "Europe/Paris")]
    echo = "UNWIND $times AS t RETURN t, t.epochSeconds"
    assert old.rows(echo, times=times) == [[time, 3600] for time in times]
    patched = RawBolt(server, "00000404", hello={"patch_bolt": ["utc"]})
    assert patched.greeting["patch_bolt"] == ["utc"]
    assert patched.rows(echo, times=times[1:]) == [[(0x69, 3600, 5, "Europe/Paris"), 3600]]


def test_messages_may_be_cut_anywhere_and_have_empty_chunks_between(bolt):
    text = "é" * 100_000
    data = b"\0\0" + chunked((RUN, "RETURN $t", {"t": text}, {}), 7) + b"\0\0\0\0"
    for start in range(0, len(data), 1001):
        bolt.socket.sendall(data[start : start + 1001])
    assert bolt.receive()[0] == SUCCESS
    assert bolt.pull()[0] == [[text]]


def test_results_are_pulled_in_turns_and_do_not_see_later_writes(bolt):
    bolt.rows("UNWIND range(1, 3000) AS i CREATE ({i: i})")
    bolt.ask((BEGIN, {}))
    first = bolt.ask((RUN, "MATCH (n) RETURN n.i", {}, {}))["qid"]
    assert bolt.pull(n=2) == ([[1], [2]], {"has_more": True})
    bolt.ask((RUN, "MATCH (n) SET n.i = 0 RETURN n.i", {}, {}))
    assert bolt.pull(DISCARD, n=2997, qid=first) == ([], {"has_more": True})
    assert bolt.pull(n=1, qid=first)[0] == [[3000]]
    assert bolt.pull(DISCARD)[1]["stats"]["properties-set"] == 3000
    assert bolt.ask((COMMIT,))["bookmark"].endswith(":2")
    bolt.ask((RUN, f"{ENDLESS} RETURN i", {}, {}))
    assert bolt.pull(DISCARD)[1]["type"] == "r"


def test_after_a_failure_all_is_ignored_until_reset(bolt, client):
    bolt.ask((BEGIN, {}))
    bolt.rows("CREATE ()")
    bolt.send((RUN, "RETURN (", {}, {}), (PULL, {"n": -1}), (COMMIT,))
    assert "SyntaxError" in bolt.failure()
    assert [bolt.receive(), bolt.receive()] == [(IGNORED,)] * 2
    bolt.ask((RESET,))
    assert bolt.rows("MATCH (n) RETURN count(n)") == [[0]]


@pytest.mark.parametrize("ending", ["CREATE (:A) RETURN 1", "RETURN 1"])
@pytest.mark.parametrize("how", ["reset", "drop"])
def test_a_reset_or_a_dropped_connection_stops_the_query_and_rolls_back(bolt, client, ending, how):
    bolt.ask((BEGIN, {}))
    bolt.rows("CREATE (:A)")
    bolt.send((RUN, f"{ENDLESS} WITH max(i) AS m {ending}", {}, {}), (PULL, {"n": -1}))
    wait_until(lambda: any("UNWIND" in request.query for request in client.requests()))
    if how == "drop":
        bolt.close()
    else:
        bolt.send((RESET,))
        answers = list(iter(bolt.receive, (SUCCESS, {})))
        assert len(answers) == 2 and "Terminated" in str(answers)
        assert bolt.rows("RETURN 1") == [[1]]
    wait_until(lambda: not client.requests())
    assert client.rows("CREATE (:B) WITH 1 AS x MATCH (n) RETURN labels(n)") == [[["B"]]]


def test_a_client_that_does_not_read_is_cut_off_without_its_rows_piling_up(start):
    client = start("--idle-read-timeout=1s")
    bolt = RawBolt(client.server, hello={})
    bolt.send((RUN, f"{ENDLESS} RETURN $t", {"t": "x" * 1000}, {}), (PULL, {"n": -1}))
    assert bolt.receive()[0] == SUCCESS
    wait_until(lambda: not client.requests())
    count = 0
    while (message := bolt.receive())[0] == RECORD:
        count += 1
    assert "idle_read_timeout" in message[1]["message"] and count < 50_000


def test_an_idle_writer_is_rolled_back_and_hears_so_at_its_next_message(start):
    client = start("--idle-write-timeout=200ms")
    bolt = RawBolt(client.server, hello={})
    bolt.ask((BEGIN, {}))
    bolt.rows("CREATE (:A)")
    client.query("CREATE (:B)")
    bolt.send((COMMIT,))
    assert "TransactionTimedOut" in bolt.failure()
    assert client.counts() == (1, 0)


def test_routing_answers_with_the_address_that_the_client_used(bolt):
    table = bolt.ask((ROUTE, {"address": "mapped.test:1"}, [], {}))["rt"]
    assert {x["role"]: x["addresses"] for x in table["servers"]} == dict.fromkeys(
        ["READ", "WRITE", "ROUTE"], ["mapped.test:1"]
    )


def run_with(value):
    return (RUN, "RETURN $x", {"x": value}, {})


@pytest.mark.parametrize(
    ("message", "words"),
    [
        (b"\xb3\x10\x88RET", "ends within"),
        (run_with(b"\xd6\x7f\xff\xff\xff"), "ends within"),
        (run_with(b"\x91" * 100_000 + b"\x01"), "max_nesting_depth"),
        (run_with("x" * 2 * MIB), "max_message_bytes"),
        (run_with([b"\x90"] * 900_000), "max_query_bytes"),
        (run_with(b"\x81\xff"), "UTF-8"),
        (run_with(b"\xc7"), "0xc7"),
        (run_with((0x44, 1, 2)), "structure"),
        (run_with(b"\xa1\x01\x01"), "a string belongs"),
        ((RUN, 1, {}, {}), "STRING"),
        (b"\xb0\x11\x01", "Bytes follow"),
        (b"\x01", "structure"),
        ((PULL, {"n": -1}), "outside a transaction"),
        ((HELLO, {}), "cannot come"),
    ],
    ids=lambda given: given if isinstance(given, str) else "",
)
def test_a_bad_message_ends_that_connection_alone(start, message, words):
    server = start("--max-message-bytes=1MiB", "--max-query-bytes=16MiB").server
    bad, good = RawBolt(server, hello={}), RawBolt(server, hello={})
    bad.send(message)
    failure = bad.failure()
    assert "Request.Invalid" in failure and words in failure
    assert bad.receive() is None
    assert good.rows("RETURN 1") == [[1]]


@pytest.mark.parametrize(
    "value",
    [(0x44, 2**62), (0x69, 0, 0, "../etc"), (0x45, 0, 0, 2**63 - 1, 10**9), (0x4E, 1, [], {})],
)
def test_a_value_that_is_not_allowed_only_fails_its_query(bolt, value):
    bolt.send(run_with(value))
    assert "ClientError.Statement" in bolt.failure()
    bolt.ask((RESET,))


@pytest.mark.parametrize("logs_off", [False, True])
def test_before_login_only_small_messages_and_no_queries_pass(server, logs_off):
    for message, words in [(run_with(1), "before login"), ((HELLO, {"a": "x" * MIB}), "16384")]:
        bolt = RawBolt(server, hello={} if logs_off else None)
        if logs_off:
            bolt.ask((LOGOFF,))
        bolt.send(message)
        assert words in bolt.failure()
        assert bolt.receive() is None


def test_random_conversations_leave_the_server_whole(client):
    random = Random(1)
    messages = [(BEGIN, {}), (COMMIT,), (RESET,), (GOODBYE,), (LOGOFF,), (DISCARD, {"n": 1})]
    messages += [(BEGIN, {"tx_timeout": 1}), (PULL, {"n": 2}), (PULL, {"n": -1}), (PULL, {"n": -1})]
    for text in ["UNWIND range(1, 5000) AS i RETURN i", "CREATE (n) RETURN n", "RETURN 1 / 0"] * 2:
        messages.append((RUN, text, {}, {}))
    for _ in range(300):
        bolt = RawBolt(client.server, hello={})
        with suppress(ConnectionError):
            for _ in range(3):
                bolt.send(*random.choices(messages, k=random.randint(1, 4)))
                if random.random() < 0.7:
                    bolt.receive()
        bolt.close()
    wait_until(lambda: not client.requests())
    assert client.rows("CREATE () RETURN 1") == [[1]]
    assert " error " not in client.server.log


def test_a_thousand_idle_connections_cost_no_threads_and_do_not_hold_up_shutdown(server):
    resource.setrlimit(resource.RLIMIT_NOFILE, (resource.getrlimit(resource.RLIMIT_NOFILE)[1],) * 2)
    threads = len(os.listdir(f"/proc/{server.pid}/task"))
    idle = [RawBolt(server, hello={}) for _ in range(1000)]
    assert idle[0].rows("RETURN 1") == idle[-1].rows("RETURN 1") == [[1]]
    assert len(os.listdir(f"/proc/{server.pid}/task")) <= threads + 2  # gRPC's own come and go.
    server.stop()
    assert idle[0].receive() is None


def test_at_the_limit_a_connection_that_has_not_logged_in_makes_room(start):
    server = start("--max-bolt-connections=2").server
    first, silent = RawBolt(server, hello={}), RawBolt(server)
    second = RawBolt(server, hello={})
    assert silent.receive() is None
    with suppress(ConnectionError):
        assert RawBolt(server).version == ()
    assert first.rows("RETURN 1") == second.rows("RETURN 1") == [[1]]
    assert "max_bolt_connections" in server.log
