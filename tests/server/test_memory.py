"""max_memory_bytes: the process keeps to it, and work past it waits or can be retried."""

import json
import random
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import grpc
import pytest
from nexus.v1 import graph_service_pb2 as api
from nexus.v1.feed_service_pb2 import SubscribeRequest
from nexus.v1.query_pb2 import QueryRequest
from nexus.v1.value_pb2 import Value

from tests.harness import IS_SANITIZED
from tests.server.client import MIB, fails, node_rows, statement, wait_until
from tests.server.pages import fetch
from tests.server.raw_bolt import RESET, RUN, RawBolt
from tests.server.test_flow import SMALL_WINDOW

pytestmark = pytest.mark.skipif(IS_SANITIZED, reason="a sanitizer's own memory fills the bound")

LIMIT = 192 * MIB
ONE_ITEM = Value(list_value={"values": [Value(int_value=1)]}).list_value.SerializeToString()
# About 50 MiB.
SORT = (
    "UNWIND range(1, 600000) AS i WITH toString(i * 7919 % 600011) AS text ORDER BY text "
    "RETURN count(text), min(text)"
)


@pytest.fixture
def start_bounded(start):
    """As `start`. Afterwards the server must have kept to the bound, and still serve."""
    clients = []

    def start_one(*flags):
        clients.append(start(f"--max-memory-bytes={LIMIT}", *flags))
        return clients[-1]

    yield start_one
    for client in clients:
        assert client.server.memory_bytes("VmHWM") <= 1.2 * LIMIT
        assert client.rows("CREATE (n {x: 1}) RETURN n.x") == [[1]]


@pytest.fixture
def client(start_bounded):
    return start_bounded()


def is_refused(future):
    """False if it succeeded. It must not fail in any other way."""
    error = future.exception()
    if error is not None:
        # The refusal of gRPC's own quota has the same status, but no code of ours.
        assert error.code() == grpc.StatusCode.RESOURCE_EXHAUSTED, error
        assert dict(error.trailing_metadata()).get("nexus-error-code") in ("OVERLOADED", None)
    return error is not None


def test_reads_that_do_not_fit_together_wait_for_each_other(client):
    sorts = [client.query_later(SORT) for _ in range(12)]
    assert client.rows("RETURN 'short work goes on'") == [["short work goes on"]]
    for sort in sorts:
        count, least = sort.result().rows[0].values
        assert (count.value.int_value, least.value.string_value) == (600000, "1")
    metrics = fetch(client.server, "/metrics").text
    assert f"\nnexus_max_memory_bytes {LIMIT}\n" in metrics
    assert "\nnexus_memory_waits_total 0\n" not in metrics
    assert client.status().max_memory_bytes == LIMIT


@pytest.mark.parametrize(
    "text",
    [
        "WITH range(1, 50000000) AS all RETURN all[-1]",
        "UNWIND range(1, 9000000) AS i WITH collect({i: i}) AS all RETURN size(all)",
        "UNWIND range(1, 90000000) AS i RETURN count(DISTINCT i)",
        "RETURN size(reduce(text = 'x', i IN range(1, 29) | text + text))",
        "UNWIND range(1, 9000000) AS i CREATE (:A {name: 'number ' + i, i: i})",
        "UNWIND range(1, 9000000) AS i RETURN i",
        "RETURN range(1, 6000000)",
    ],
    ids=["list", "collect", "distinct", "string", "transaction", "result", "row"],
)
def test_a_query_that_cannot_fit_gets_a_retriable_error(client, text):
    with fails("OVERLOADED", "max_memory_bytes"):
        client.query(text)
    assert client.counts() == (0, 0)


def test_parameters_count_as_they_are_decoded(client):
    count = 6_000_000
    body = json.dumps({"text": "RETURN size($all)", "parameters": {"all": [1] * count}})
    headers = {"Content-Type": "application/json"}
    response = fetch(client.server, "/v1/query", "POST", body=body, headers=headers)
    assert (response.status, json.loads(response.text)["error"]["reason"]) == (503, "OutOfMemory")

    body = json.dumps({"text": "RETURN size($all)", "parameters": {"all": [{"a": 1}] * 600_000}})
    assert fetch(client.server, "/v1/query", "POST", body=body, headers=headers).status == 503

    message = QueryRequest(text="RETURN size($all)")
    message.parameters["all"].list_value.MergeFromString(ONE_ITEM * count)
    with fails("OVERLOADED", "max_memory_bytes"):
        client.graph.Query(message)

    with closing(RawBolt(client.server, hello={})) as bolt:
        head = b"\xb3\x10\x8bRETURN $all\xa1\x83all\xd6" + (4 * count).to_bytes(4)
        bolt.send(head + b"\x01" * (4 * count) + b"\xa0")
        assert bolt.failure().startswith("Neo.TransientError.General.MemoryPoolOutOfMemoryError")
        bolt.ask((RESET,))
        assert bolt.rows("RETURN 1") == [[1]]


@pytest.mark.parametrize("protocol", ["grpc", "bolt", "http"])
def test_many_large_messages_at_once_are_not_all_buffered(client, protocol):
    text, given = "RETURN size($given)", "x" * (16 * MIB)

    def send(_):
        """Whether it was answered."""
        if protocol == "grpc":
            with client.another() as own:
                return not is_refused(own.query_later(text, given=given))
        if protocol == "http":
            body = json.dumps({"text": text, "parameters": {"given": given}})
            headers = {"Content-Type": "application/json"}
            status = fetch(client.server, "/v1/query", "POST", body=body, headers=headers).status
            assert status in (200, 503)
            return status == 200
        with closing(RawBolt(client.server, hello={})) as bolt:
            bolt.send((RUN, text, {"given": given}, {}))
            details = bolt.receive()[1]
            assert "code" not in details or ".TransientError." in details["code"]
            return "code" not in details

    with ThreadPoolExecutor(24) as pool:
        list(pool.map(send, range(24)))
    assert send(0)


def test_a_json_answer_that_is_larger_than_the_bound_goes_out_in_parts(client):
    text = "UNWIND range(1, 30000) AS i RETURN $escaped AS text"
    body = json.dumps({"text": text, "parameters": {"escaped": "\x01" * 1000}})
    headers = {"Content-Type": "application/json"}
    response = fetch(client.server, "/v1/query", "POST", body=body, headers=headers)
    assert json.loads(response.text)["rows"] == [["\x01" * 1000]] * 30000


def test_an_import_skips_no_row_for_want_of_memory(client):
    # As a message it fits, but not twice.
    long = Value()
    long.list_value.MergeFromString(ONE_ITEM * 2_500_000)
    with fails("OVERLOADED", "max_memory_bytes"):
        client.load(node_rows([1, 2], {"v": [[1], long]}), skip_bad_rows=True)
    assert client.counts() == (0, 0)


def test_results_that_nobody_reads_do_not_pile_up(client):
    text = "UNWIND range(1, 600000) AS i RETURN toString(i) AS text ORDER BY text"
    with client.another(SMALL_WINDOW) as slow:
        streams = []
        with pytest.raises(grpc.RpcError) as refusal:
            while len(streams) < 30:
                streams.append(slow.stream(text))
                next(streams[-1])
        assert "max_memory_bytes" in refusal.value.details()
        assert client.rows("RETURN 'short work goes on'") == [["short work goes on"]]
        for stream in streams:
            stream.cancel()
    wait_until(lambda: not client.requests())
    assert client.rows(SORT) == [[600000, "1"]]


def until_done(action):
    for _ in range(20):
        try:
            return action()
        except grpc.RpcError as error:
            assert "max_memory_bytes" in error.details()
    raise AssertionError("it was refused every time")


def test_the_oldest_snapshots_end_when_they_keep_too_much(start_bounded):
    client = start_bounded("--cache-size-bytes=32MiB")
    # Setting v in every hundredth node replaces nearly all the pages, some 15 MiB.
    client.query("UNWIND range(0, 199999) AS i CREATE (:A {i: i, v: 0})")
    readers = []
    for version in range(1, 31):
        readers.append(client.begin_read())
        update = f"MATCH (a:A) WHERE a.i % 100 = 0 SET a.v = {version}"
        until_done(lambda update=update: client.query(update))
    newest = "MATCH (a:A {i: 0}) RETURN a.v"
    with fails("OVERLOADED", "snapshot", "max_memory_bytes"):
        readers[0].rows(newest)
    assert readers[-1].rows(newest) == [[29]]
    assert "keeps too much of max_memory_bytes" in client.server.log


def test_a_live_query_that_is_not_read_keeps_few_snapshots(start_bounded):
    client = start_bounded("--cache-size-bytes=32MiB")
    client.query("UNWIND range(0, 199999) AS i CREATE (:A {i: i, v: 0})")
    text = "MATCH (a:A) WHERE a.i % 100 = 0 RETURN a.i, a.v, $filler"
    with client.another(SMALL_WINDOW) as slow:
        live = slow.feed.Subscribe(SubscribeRequest(query=statement(text, filler="x" * 1000)))
        next(live)
        for version in range(1, 31):
            update = f"MATCH (a:A) WHERE a.i % 100 = 0 SET a.v = {version}"
            until_done(lambda update=update: client.query(update))
        live.cancel()


@pytest.mark.parametrize(
    "kind",
    [
        "FULLTEXT INDEX words FOR (d:Doc) ON EACH [d.text]",
        "TEXT INDEX words FOR (d:Doc) ON (d.text)",
    ],
)
def test_a_text_index_is_built_in_batches(start_bounded, kind):
    client = start_bounded("--cache-size-bytes=16MiB", "--max-transaction-bytes=32MiB")
    chance = random.Random(1)
    words = [f"{chance.getrandbits(24):x}" for _ in range(300_000)]
    for _ in range(12):
        texts = [" ".join(chance.choices(words, k=150)) for _ in range(2000)]
        client.query("UNWIND $texts AS text CREATE (:Doc {text: text})", texts=texts)
    client.query(f"CREATE {kind}")
    found = client.rows("MATCH (d:Doc) WHERE d.text CONTAINS $all RETURN count(d)", all=texts[0])
    assert found == [[1]]


def test_a_vector_index_that_would_not_fit_is_refused(start_bounded):
    client = start_bounded("--cache-size-bytes=16MiB")
    client.query(
        "UNWIND range(1, 100000) AS i CALL (i) { CREATE (:V {v: [i, 1.0]}) } IN TRANSACTIONS"
    )
    options = "{indexConfig: {`vector.dimensions`: 2, `vector.hnsw.m`: 512}}"
    with fails("OVERLOADED", "max_memory_bytes"):
        client.query(f"CREATE VECTOR INDEX v FOR (n:V) ON (n.v) OPTIONS {options}")
    assert client.rows("SHOW VECTOR INDEXES YIELD name") == []


def test_the_caches_give_way_to_a_query(client):
    for _ in range(10):
        client.query("UNWIND range(1, 100000) AS i CREATE (:A {a: i, b: i, c: i, d: i})")
    client.checkpoint()
    client.query("MATCH (a:A) RETURN sum(size(keys(a)))")
    assert client.status().cache.capacity_bytes == LIMIT // 2
    assert client.status().cache.resident_bytes > LIMIT // 3
    text = "UNWIND range(1, 1100000) AS i WITH collect(toString(i)) AS all RETURN size(all)"
    assert client.rows(text) == [[1100000]]
    assert len(list(client.graph.ScanNodes(api.ScanNodesRequest(limit=1)))) == 1
