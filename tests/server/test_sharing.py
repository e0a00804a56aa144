"""No client keeps the threads, the writer or the cores from the others."""

import os
import random
import threading
from contextlib import closing, contextmanager, suppress
from pathlib import Path

import grpc
import pytest
from nexus.v1 import code_service_pb2 as code
from nexus.v1 import import_pb2 as imports
from nexus.v1.access_service_pb2 import DeleteUserRequest
from nexus.v1.feed_service_pb2 import SubscribeRequest

from tests.harness import Server
from tests.server.client import Stream, create_node, fails, node_rows, statement, wait_until
from tests.server.raw_bolt import BEGIN, RUN, RawBolt
from tests.server.test_query_flow import ENDLESS, ENDLESS_READ

ENDLESS_BATCHES = ENDLESS + "CALL (a) { CREATE (n) DELETE n } IN TRANSACTIONS OF 10 ROWS"


@pytest.mark.parametrize("text", [ENDLESS_READ, ENDLESS_BATCHES], ids=["reads", "batches"])
def test_short_work_goes_on_while_long_work_fills_the_threads(start, text):
    client = start("--max-query-threads=2", "--shutdown-grace-period=0")
    running = [client.query_later(text) for _ in range(8)]
    wait_until(lambda: len(client.requests()) == 8)
    for number in range(5):
        assert client.rows(f"RETURN {number}") == [[number]]
        assert client.rows(f"CREATE (n {{x: {number}}}) RETURN n.x") == [[number]]
        assert client.rows(f"RETURN {number} // {'a long text ' * 1000}") == [[number]]
    assert not any(future.done() for future in running)


def test_short_work_goes_on_beside_live_queries_that_never_finish(start):
    client = start("--max-query-threads=2", "--shutdown-grace-period=0")
    request = SubscribeRequest(query=statement("MATCH (n:Go) WITH n LIMIT 1 " + ENDLESS_READ))
    live = [client.feed.Subscribe(request) for _ in range(8)]
    for stream in live:
        next(stream)
    client.mutate(create_node("Go"))
    for number in range(5):
        assert client.rows(f"RETURN {number} // {'a long text ' * 1000}") == [[number]]


def test_short_work_goes_on_beside_streams_that_turn_long_after_their_first_rows(start):
    client = start("--max-query-threads=1", "--shutdown-grace-period=0")
    text = ENDLESS + "WITH * WHERE a + b = 2 AND c < 3000 RETURN $filler"
    streams = [client.stream(text, filler="x" * 50) for _ in range(6)]
    for stream in streams:
        next(stream)
    assert client.rows(f"RETURN 1 // {'a long text ' * 1000}") == [[1]]


def test_a_live_query_that_gave_up_its_thread_still_gets_its_update(start):
    client = start("--max-query-threads=1")
    text = "MATCH (n:Go) UNWIND range(1, 1500) AS a UNWIND range(1, 1500) AS b RETURN sum(a + b)"
    live = [client.feed.Subscribe(SubscribeRequest(query=statement(text))) for _ in range(3)]
    for stream in live:
        while not next(stream).updates:
            pass
    client.mutate(create_node("Go"))
    for stream in live:
        changes = next(stream).updates[0].changes
        found = {change.row.values[0].value.int_value: change.weight for change in changes}
        assert found == {0: -1, 1500 * 1500 * 1501: 1}
        stream.cancel()


def test_a_read_that_gave_up_its_thread_still_gets_its_answer(start):
    client = start("--max-query-threads=1")
    text = "UNWIND range(1, 2000) AS a UNWIND range(1, 2000) AS b RETURN sum(a + b)"
    futures = [client.query_later(text) for _ in range(5)]
    assert {future.result().rows[0].values[0].value.int_value for future in futures} == {
        2000 * 2000 * 2001
    }


@contextmanager
def pinging(transaction):
    """Keeps the transaction from ever being idle. Gives a list that gets the error that ends it."""
    failures = []
    stop = threading.Event()

    def ping():
        try:
            while not stop.wait(0.01):
                transaction.rows("RETURN 1")
        except grpc.RpcError as error:
            failures.append(error)

    thread = threading.Thread(target=ping)
    thread.start()
    try:
        yield failures
    finally:
        stop.set()
        thread.join()


@pytest.mark.parametrize("how", ["delete", "demote", "password", "token", "cancel"])
def test_an_admin_ends_a_client_that_holds_the_writer_and_its_calls_that_wait(admin, how):
    admin.create_user("hog", "ROLE_WRITER")
    token = admin.create_token("hog")
    hog = admin.with_token(token.secret) if how == "token" else admin.logged_in("hog")
    holder = hog.begin_write()
    holder.mutate(create_node())
    waiting = Stream(hog.graph.Import)
    if how != "cancel":
        waiting.send(imports.ImportRequest(begin={}))
        wait_until(lambda: sum(request.writer != 0 for request in admin.requests()) == 2)
    with pinging(holder) as failures:
        {
            "delete": lambda: admin.delete_user("hog"),
            "demote": lambda: admin.update_user("hog", role="ROLE_READER"),
            "password": lambda: admin.update_user("hog", password="another password"),
            "token": lambda: admin.revoke_token(token.token.id),
            "cancel": lambda: admin.cancel(admin.requests()[0].id),
        }[how]()
        wait_until(lambda: failures)
    admin.mutate(create_node())
    assert admin.counts() == (1, 0)


def test_a_change_that_will_be_refused_ends_nobody(admin):
    holder = admin.begin_write()
    deletion = admin.access.DeleteUser.future(DeleteUserRequest(name="admin"))
    assert deletion.exception() is not None
    holder.mutate(create_node())
    holder.commit()
    assert admin.counts() == (1, 0)


def test_a_transaction_may_keep_other_writers_waiting_only_so_long(start):
    client = start("--write-transaction-timeout=300ms")
    holder = client.begin_write()
    holder.mutate(create_node())
    with pinging(holder) as failures:
        client.mutate(create_node())
        wait_until(lambda: failures)
    assert "write_transaction_timeout (300ms)" in failures[0].details()

    with closing(RawBolt(client.server, hello={})) as bolt:
        bolt.ask((BEGIN, {}))
        bolt.rows("CREATE ()")
        client.mutate(create_node())
        bolt.send((RUN, "RETURN 1", {}, {}))
        assert "write_transaction_timeout" in bolt.failure()
    assert client.counts() == (2, 0)


def test_a_transaction_that_nobody_waits_for_may_go_on(start):
    client = start("--write-transaction-timeout=1ms")
    holder = client.begin_write()
    holder.mutate(create_node())
    with pinging(holder) as failures, suppress(grpc.RpcError):
        client.query_later(ENDLESS_READ, timeout=0.5).result()
    holder.commit()
    assert (failures, client.counts()) == ([], (1, 0))


def test_an_import_may_keep_other_writers_waiting_only_so_long(start):
    client = start("--import-transaction-timeout=200ms")
    load = Stream(client.graph.Import)
    load.ask(imports.ImportRequest(begin={}))
    load.send(node_rows([1, 2]))
    client.mutate(create_node())
    with fails("TRANSACTION_TIMED_OUT", "import_transaction_timeout", "Nothing was imported"):
        load.receive()
    assert client.counts() == (1, 0)


def random_text(size):
    return "".join(random.Random(1).choices("ab", k=size))


# With this many states, the automaton cannot be kept, and each character takes a thousand steps.
COSTLY_PATTERN = "(?:" + "|".join(f"[ab]*a[ab]{{{count}}}" for count in range(990, 1000)) + ")c"


@pytest.mark.parametrize(
    ("text", "parameters"),
    [
        ("RETURN $long =~ $pattern", {"long": random_text(4_000_000), "pattern": COSTLY_PATTERN}),
        ("UNWIND range(1, 9999) AS i RETURN 'a' =~ ($pattern + i)", {"pattern": r"\pL{100}" * 3}),
        ("MATCH (a)" + "-->()" * 700 + " RETURN a", {}),
        ("MATCH " + ", ".join(f"(a{i} {{x: {i}}})" for i in range(9000)) + " RETURN 1", {}),
        (ENDLESS + "RETURN sum(CASE c " + "WHEN 0 THEN 1 " * 20000 + "END)", {}),
    ],
    ids=["regex", "compiling", "hops", "parts", "case"],
)
def test_work_that_would_take_minutes_heeds_the_timeout(start, text, parameters):
    client = start("--query-timeout=100ms")
    # The server's own words show that it stopped, and not just the client.
    error = client.query_later(text, timeout=20, **parameters).exception()
    assert "query_timeout" in error.details()


def test_a_code_search_with_a_costly_pattern_can_be_stopped(client):
    file = {"path": "a.txt", "content": random_text(4_000_000).encode()}
    client.code.UpdateCode(code.UpdateCodeRequest(repository="r", files=[file]))
    request = code.SearchCodeRequest(pattern=COSTLY_PATTERN[:-1] + "[^ab]", regex=True)
    with pytest.raises(grpc.RpcError):
        list(client.code.SearchCode(request, timeout=0.3))
    wait_until(lambda: not client.requests())


def test_threads_follow_the_cores_that_the_server_may_use():
    allowed = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {min(allowed)})
    try:
        with Server() as server:
            tasks = Path(f"/proc/{server.pid}/task").glob("*/comm")
            names = [task.read_text().strip() for task in tasks]
    finally:
        os.sched_setaffinity(0, allowed)
    assert [names.count(f"nexus-{pool}") for pool in ("bolt", "grpc", "query")] == [1, 2, 1]
