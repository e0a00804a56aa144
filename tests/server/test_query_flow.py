"""Stopping queries, holding them back, and watching them."""

import re

import grpc
import pytest

from tests.harness import IS_SANITIZED
from tests.server.client import MIB, create_node, fails, wait_until
from tests.server.pages import fetch
from tests.server.test_flow import SMALL_WINDOW, settled

# It would go on for days, in little memory.
ENDLESS = "UNWIND range(1, 100000) AS a UNWIND range(a, 100000) AS b UNWIND range(b, 100000) AS c "
ENDLESS_READ = ENDLESS + "RETURN max(a + b + c)"
ENDLESS_WRITE = "CREATE () WITH 1 AS one " + ENDLESS_READ


@pytest.mark.parametrize("text", [ENDLESS_READ, ENDLESS_WRITE], ids=["read", "write"])
@pytest.mark.parametrize("how", ["cancel", "deadline", "admin"])
def test_a_stopped_query_ends_and_rolls_back(client, text, how):
    for _ in ("planned", "cached"):
        running = client.query_later(text, **({"timeout": 0.2} if how == "deadline" else {}))
        if how != "deadline":
            wait_until(lambda: [request.query for request in client.requests()] == [text])
            running.cancel() if how == "cancel" else client.cancel(client.requests()[0].id)
        with pytest.raises((grpc.RpcError, grpc.FutureCancelledError)):
            running.result()
        wait_until(lambda: not client.requests())
    client.mutate(create_node())
    assert client.counts() == (1, 0)


def test_query_timeout_stops_a_query(start):
    client = start("--query-timeout=50ms")
    with fails("DEADLINE_EXCEEDED", "query_timeout"):
        client.query(ENDLESS_WRITE)
    assert client.counts() == (0, 0)


def test_long_reads_hold_up_neither_short_ones_nor_the_writer_nor_shutdown(start):
    client = start("--max-query-threads=1", "--shutdown-grace-period=0")
    texts = ("CREATE () RETURN 1", "RETURN 1")
    for text in texts:
        client.query(text)
    running = [client.query_later(ENDLESS_READ) for _ in range(3)]
    wait_until(lambda: len(client.requests()) == 3)
    for text in texts:
        assert client.rows(text) == [[1]]
    assert client.begin_write().rows("RETURN 2") == [[2]]
    client.server.stop()
    assert {future.exception().code() for future in running} == {grpc.StatusCode.UNAVAILABLE}


def test_a_result_is_made_only_as_fast_as_it_is_read(start):
    client = start("--max-query-threads=1")
    before = client.server.memory_bytes()
    with client.another(SMALL_WINDOW) as slow:
        unread = slow.stream(ENDLESS + "RETURN c, $filler", filler="x" * 1000)
        next(unread)
        assert settled(lambda: client.server.memory_bytes() // MIB) < before // MIB + 64
        assert client.rows("RETURN 'the thread is free'") == [["the thread is free"]]
        unread.cancel()
    wait_until(lambda: not client.requests())


def test_queries_and_their_plans_are_counted(client):
    for text in ("CREATE INDEX FOR (n:A) ON (n.x)", "CREATE ()", *["RETURN 1"] * 3):
        client.query(text)
    with fails("SYNTAX_ERROR"):
        client.query("RETURN")
    metrics = dict(re.findall(r"^(\S+) (\d+)$", fetch(client.server, "/metrics").text, re.M))
    started = [metrics[f'nexus_queries_total{{access="{a}"}}'] for a in ("read", "write", "schema")]
    assert (started, metrics["nexus_query_failures_total"]) == (["3", "1", "1"], "1")
    assert int(metrics["nexus_plan_cache_hits_total"]) >= 2
    assert int(metrics["nexus_plan_cache_misses_total"]) >= 3


def test_a_slow_query_is_logged_on_one_line_without_its_parameters(start):
    client = start("--slow-request-time=1ms", "--query-timeout=20ms")
    with fails("DEADLINE_EXCEEDED"):
        client.query("WITH $secret AS s, '\x1b'\nAS escape " + ENDLESS_READ, secret="Confidential")
    assert r"Query: WITH $secret AS s, '\x1b'\nAS escape UNWIND" in client.server.log
    assert "Confidential" not in client.server.log


def test_each_batch_reads_its_own_transactions_clock(client):
    rows = client.rows(
        "UNWIND range(1, 20) AS i "
        "CALL (i) { CREATE () RETURN toString(datetime.transaction()) AS at } "
        "IN TRANSACTIONS OF 2 ROWS RETURN at, toString(datetime.statement())"
    )
    times = [at for at, _ in rows]
    assert times[::2] == times[1::2] and len(set(times)) == 10
    assert len({began for _, began in rows}) == 1


@pytest.mark.skipif(IS_SANITIZED, reason="a sanitizer holds on to what is freed")
def test_an_idle_server_gives_back_what_a_large_query_took(client):
    server = client.server
    before = server.memory_bytes()
    text = "UNWIND range(1, 2000000) AS i WITH collect({i: i}) AS maps RETURN maps[$at].i"
    assert client.rows(text, at=6) == [[7]]
    taken = server.memory_bytes("VmHWM") - before
    assert taken > 200 * MIB
    wait_until(lambda: server.memory_bytes() - before < taken / 4)
