"""Transactions that write side by side: who does, what conflicts, and what the server hides."""

import contextlib
import json
import time
from concurrent.futures import ThreadPoolExecutor

import grpc
import neo4j
import pytest
from nexus.v1 import admin_service_pb2 as admin_api
from nexus.v1 import graph_service_pb2 as api

from tests.server.client import create_node, fails, link, update_node, wait_until
from tests.server.pages import fetch, metric
from tests.server.raw_bolt import BEGIN, COMMIT, RESET, ROLLBACK, TELEMETRY, RawBolt

INCREMENT = "MATCH (c:Counter) SET c.n = c.n + 1"
READ = "MATCH (c:Counter) RETURN c.n"
SLOW = "CALL apoc.util.sleep(300) "


def outcomes(client):
    names = ("alone", "rebased", "rerun", "conflict")
    series = 'nexus_concurrent_transactions_total{{outcome="{}"}}'
    counts = {name: metric(client.server, series.format(name)) for name in names}
    return {name: count for name, count in counts.items() if count and name != "alone"}


def holds_writer(client):
    return any(request.writer == admin_api.WRITER_USE_HOLDING for request in client.requests())


@pytest.fixture
def counter(client):
    client.run("CREATE (:Counter {n: 0, m: 0})")
    return client


@pytest.mark.parametrize(
    ("setting", "concurrent"),
    [("auto", {"asked", "tenant", "retried"}), ("on", None), ("off", set())],
)
def test_the_setting_says_which_transactions_are_concurrent(start, setting, concurrent):
    client = start(f"--concurrent-writes={setting}")
    tenant = client.new_database("tenant")
    found = set()
    for name, begin in {
        "plain": client.begin_write,
        "asked": client.begin_concurrent,
        "tenant": tenant.begin_write,
        "exclusive": lambda: tenant.begin_write(concurrency=api.CONCURRENCY_EXCLUSIVE),
    }.items():
        transaction = begin()
        transaction.rows("CREATE ()")
        found |= set() if holds_writer(client) else {name}
        transaction.commit()
    bolt = RawBolt(client.server, hello={})
    assert bolt.greeting["hints"] == ({"telemetry.enabled": True} if setting == "auto" else {})
    for name, told, options in [
        ("retried", 3, {}),
        ("retried", 0, {}),
        ("asked", 1, {"tx_metadata": {"nexus.concurrent": True}}),
        ("plain", 1, {}),
        ("exclusive", 0, {"tx_metadata": {"nexus.concurrent": False}}),
    ]:
        bolt.ask((TELEMETRY, told))
        bolt.ask((BEGIN, options))
        bolt.rows("CREATE ()")
        assert holds_writer(client) != (name in found or (name == "retried" and setting != "off"))
        found |= set() if holds_writer(client) else {name}
        bolt.ask((COMMIT,))
    bolt.close()
    assert found == ({"plain", "asked", "tenant", "retried"} if concurrent is None else concurrent)


@pytest.mark.parametrize(
    ("first", "second"),
    [
        (INCREMENT + " RETURN c.n", "MATCH (c:Counter) SET c.m = 1 RETURN c.m"),
        ("MATCH (k:Key {id: 1}) SET k.v = 1 RETURN k", "MATCH (k:Key {id: 2}) SET k.v = 2"),
        ("MERGE (k:Key {id: -1}) RETURN k", "MERGE (k:Key {id: -2}) RETURN k"),
        ("MATCH (k:Key) WHERE k.id < 3 SET k.v = 1", "CREATE (:Key {id: 9000})"),
        ("MATCH (c:Counter) CREATE (c)-[:R]->(:Key)", "MATCH (c:Counter) CREATE (c)-[:R]->()"),
        (
            "UNWIND range(1, 50) AS i MATCH (c:Counter), (k:Key {id: i}) MERGE (c)-[:R]->(k)",
            "UNWIND range(51, 99) AS i MATCH (c:Counter), (k:Key {id: i}) MERGE (c)-[:R]->(k)",
        ),
        (
            "UNWIND range(0, 4000, 2) AS i MATCH (k:Key {id: i}) SET k.v = k.v + 1",
            "UNWIND range(1, 4000, 2) AS i MATCH (k:Key {id: i}) SET k.v = k.v + 1",
        ),
        ("MATCH (k:Key) WITH count(k) AS n CREATE (:Counter {n: n})", "CREATE ()"),
    ],
)
def test_transactions_on_different_data_do_not_meet(counter, first, second):
    counter.run(
        "CREATE CONSTRAINT FOR (k:Key) REQUIRE k.id IS UNIQUE",
        "UNWIND range(0, 4999) AS i CREATE (:Key {id: i, v: 0})",
        "CREATE ()-[:R]->()",
        "MATCH (k:Key) RETURN sum(k.v)",
    )
    one, two = counter.begin_concurrent(), counter.begin_concurrent()
    one.rows(first)
    two.rows(second)
    two.commit()
    one.commit()
    assert outcomes(counter) == {"rebased": 1}


@pytest.mark.parametrize(
    ("read", "write"),
    [
        ("MATCH (k:Key) RETURN sum(k.v)", "MATCH (k:Key {id: 4500}) SET k.v = 1"),
        ("MATCH (k:Key) WHERE k.v > 0 RETURN k.id", "MATCH (k:Key {id: 9}) SET k.v = 1"),
        ("MATCH (k:Key {id: 1}) RETURN k", "MATCH (k:Key {id: 1}) SET k.other = 1"),
        ("MATCH (k:Key {id: 1}) RETURN k", "MATCH (k:Key {id: 1}) SET k:Counter"),
        ("MATCH (k:Key {id: -1}) RETURN k", "CREATE (:Key {id: -1})"),
        ("MATCH (k:Key) RETURN max(k.id)", "CREATE (:Key {id: 9000})"),
        ("MATCH (k:Key) RETURN count(k)", "MATCH (k:Key {id: 1}) REMOVE k:Key"),
        ("MATCH (n) RETURN count(n)", "CREATE ()"),
        ("MATCH (n:Unheard) RETURN n", "CREATE (:Unheard)"),
        ("MATCH (k:Key {id: 1}) RETURN k.unheard", "MATCH (k:Key {id: 1}) SET k.unheard = 1"),
        ("MATCH ()-[r:R]->() RETURN count(r)", "CREATE ()-[:R]->()"),
        ("MATCH (:Key)-[:R]->() RETURN count(*)", "MATCH (k:Key {id: 7}) CREATE (k)-[:R]->()"),
        ("MATCH (:Key)-[:R]->(:Key) RETURN count(*)", "MATCH (k:Key {id: 7}) REMOVE k:Key"),
        ("MATCH (:Key)-[r:R]->() RETURN sum(r.w)", "MATCH (:Key {id: 7})-[r]->() SET r.w = 5"),
        (
            "MATCH (a:Key {id: 1}), (b:Key {id: 9}) RETURN length(shortestPath((a)-[*]->(b)))",
            "MATCH (a:Key {id: 2}), (b:Key {id: 8}) CREATE (a)-[:R]->(b)",
        ),
        (
            "MATCH (a:Key {id: 1}), (b:Key {id: 9}) RETURN EXISTS { (a)--(b) }",
            "MATCH (a:Key {id: 1}), (b:Key {id: 9}) CREATE (b)-[:R]->(a)",
        ),
        (
            "CALL db.index.vector.queryNodes('near', 1, [1.0, 0]) YIELD node RETURN node.id",
            "CREATE (:Key {id: -1, at: [1.0, 0]})",
        ),
        (
            "MATCH (k:Key) WHERE k.text CONTAINS 'needle' RETURN k.id",
            "CREATE (:Key {text: 'needle'})",
        ),
        (
            "MATCH (k:Key) WHERE point.distance(k.place, point({x: 0, y: 0})) < 1 RETURN k.id",
            "MATCH (k:Key {id: 3}) SET k.place = point({x: 0, y: 0})",
        ),
        ("CALL db.labels() YIELD label RETURN label", "CREATE (:Unheard)"),
        ("SHOW INDEXES YIELD name", "CREATE INDEX FOR (k:Key) ON k.v"),
    ],
)
@pytest.mark.parametrize("reads_first", [True, False])
def test_a_commit_that_changes_an_answer_is_a_conflict(keys, read, write, reads_first):
    transaction = keys.begin_concurrent()
    statements = [read, "MATCH (c:Counter) SET c.n = 1"]
    for statement in statements if reads_first else reversed(statements):
        transaction.rows(statement)
    keys.run(write)
    with fails("TRANSACTION_CONFLICT", "Run it again"):
        transaction.commit()
    assert keys.column("MATCH (c:Counter) RETURN sum(c.n)") == [0]


@pytest.fixture
def keys(counter):
    """With enough of each column read for it to be cached."""
    counter.run(
        "CREATE CONSTRAINT FOR (k:Key) REQUIRE k.id IS UNIQUE",
        "CREATE VECTOR INDEX near FOR (k:Key) ON k.at",
        "CREATE TEXT INDEX FOR (k:Key) ON k.text",
        "CREATE POINT INDEX FOR (k:Key) ON k.place",
        "UNWIND range(0, 4999) AS i CREATE (:Key {id: i, v: 0})",
        "MATCH (a:Key), (b:Key {id: a.id + 1}) CREATE (a)-[:R {w: 1}]->(b)",
        "MATCH (k:Key {id: 0}) SET k.at = [0.0, 1], k.other = 0, k.text = 'hay'",
        *["MATCH (k:Key)-[r:R]->(:Key) RETURN sum(k.v), sum(r.w)"] * 3,
    )
    return counter


def test_the_server_repeats_what_gives_the_same_answers_with_the_same_ids_clock_and_chance(counter):
    transaction = counter.begin_concurrent()
    made = transaction.rows(
        "CREATE (m:Made {id: randomUUID(), at: toString(datetime.statement()), luck: rand()}) "
        "RETURN id(m), m.id, m.at, m.luck"
    )
    transaction.rows(INCREMENT)
    (node,) = transaction.mutate(create_node("Made"))
    transaction.mutate(link(node, "R", 0), update_node(node, {"m": 1}))
    assert transaction.run(get_node={"id": node}).get_node.node.labels == ["Made"]
    counter.run(INCREMENT, "CREATE (:Other)")
    transaction.commit()
    assert (
        counter.rows("MATCH (m:Made) WHERE m.id IS NOT NULL RETURN id(m), m.id, m.at, m.luck")
        == made
    )
    assert counter.rows("MATCH (m)-[:R]->(c) RETURN id(m), c.n, m.m") == [[node, 2, 1]]
    assert outcomes(counter) == {"rerun": 1}


def test_a_read_of_the_node_api_is_checked_too(counter):
    transaction = counter.begin_concurrent()
    transaction.run(get_node={"id": 0})
    transaction.mutate(create_node())
    counter.run(INCREMENT)
    with fails("TRANSACTION_CONFLICT", 'the property "n" of node 0'):
        transaction.commit()


def test_racing_creations_of_one_key_break_its_constraint(client):
    client.run("CREATE CONSTRAINT FOR (k:Key) REQUIRE k.id IS UNIQUE")
    one, two = client.begin_concurrent(), client.begin_concurrent()
    for transaction in (one, two):
        transaction.rows("CREATE (:Key {id: 1})")
    one.commit()
    with fails("CONSTRAINT_VIOLATION"):
        two.commit()


def test_what_decides_visibility_counts_as_read(admin):
    admin.run("CREATE (:Doc {open: true, text: 'a'}), (:Note)")
    user = admin.new_user(
        "clerk",
        "GRANT ACCESS ON DATABASE neo4j",
        "GRANT MATCH {text} ON GRAPH neo4j FOR (n:Doc) WHERE n.open = true",
        "GRANT WRITE ON GRAPH neo4j",
    )
    transaction = user.begin_concurrent()
    assert transaction.rows("MATCH (d:Doc) CREATE (:Note) RETURN d.text") == [["a"]]
    admin.run("MATCH (d:Doc) SET d.open = false")
    with fails("TRANSACTION_CONFLICT", "a part of the graph"):
        transaction.commit()


def over_grpc(client, text):
    return client.rows(text)


def over_bolt(client, text):
    bolt = RawBolt(client.server, hello={})
    try:
        return bolt.rows(text)
    finally:
        bolt.close()


def post(client, path, body):
    headers = {"Content-Type": "application/json"}
    return json.loads(
        fetch(client.server, path, "POST", body=json.dumps(body), headers=headers).text
    )


def over_http(client, text):
    return post(client, "/v1/query", {"text": text})["rows"]


def over_query_api(client, text):
    return post(client, "/db/neo4j/query/v2", {"statement": text})["data"]["values"]


@pytest.mark.parametrize("run", [over_grpc, over_bolt, over_http, over_query_api])
def test_a_long_statement_stops_nobody_and_its_client_sees_only_its_last_run(counter, run):
    text = f"MATCH (c:Counter) WITH c, c.n AS n {SLOW} SET c.n = n + 10 "
    text += "WITH c UNWIND range(1, 3000) AS i RETURN c.n"
    with ThreadPoolExecutor() as pool:
        long = pool.submit(run, counter, text)
        increments = 0
        while not long.done():
            counter.run(INCREMENT)
            increments += 1
    rows = long.result()
    assert len(rows) == 3000
    assert len({n for (n,) in rows}) == 1
    assert counter.column(READ) == [increments + 10]
    assert outcomes(counter) == {"rerun": 1}


def test_a_statement_with_a_side_effect_has_it_once(counter):
    counter.run("CALL gds.graph.project('g', '*', '*') YIELD nodeCount " + INCREMENT)
    assert counter.column(READ) == [1]
    transaction = counter.begin_concurrent()
    transaction.rows("CALL gds.graph.project('h', '*', '*')")
    transaction.rows(INCREMENT)
    counter.run(INCREMENT)
    with fails("TRANSACTION_CONFLICT"):
        transaction.commit()


def test_after_a_conflict_a_bolt_session_is_exclusive_once(counter):
    bolt = RawBolt(counter.server, hello={})

    def begin():
        bolt.ask((TELEMETRY, 0))
        bolt.ask((BEGIN, {}))
        return bolt.rows(READ)[0][0]

    seen = begin()
    counter.run(INCREMENT)
    assert bolt.rows(READ) == [[seen]]
    bolt.rows("MATCH (c:Counter) SET c.n = $n", n=seen + 1)
    bolt.send((COMMIT,))
    assert bolt.failure().startswith("Neo.TransientError.Transaction.Outdated")
    bolt.ask((RESET,))
    for is_exclusive in (True, False):
        begin()
        assert holds_writer(counter) == is_exclusive
        bolt.ask((ROLLBACK,))
    bolt.close()


def test_a_retry_on_any_connection_stops_conflicting(counter):
    for _ in range(3):
        transaction = counter.begin_concurrent()
        transaction.rows(INCREMENT + " RETURN c.n")
        counter.run(INCREMENT)
        with fails("TRANSACTION_CONFLICT"):
            transaction.commit()
    transaction = counter.begin_concurrent()
    transaction.rows(INCREMENT + " RETURN c.n")
    assert holds_writer(counter)
    transaction.commit()


def make_hot(client, text, **parameters):
    transaction = client.begin_concurrent()
    transaction.rows(text, **parameters)
    transaction.rows(INCREMENT)
    client.run(INCREMENT)
    with fails("TRANSACTION_CONFLICT"):
        transaction.commit()


def test_transactions_that_begin_with_a_hot_statement_take_turns(counter):
    make_hot(counter, READ)

    def add_one(_):
        transaction = counter.begin_concurrent()
        [[value]] = transaction.rows(READ)
        time.sleep(0.01)
        transaction.rows("MATCH (c:Counter) SET c.n = $n", n=value + 1)
        with contextlib.suppress(grpc.RpcError):
            transaction.commit()

    with ThreadPoolExecutor(3) as pool:
        list(pool.map(add_one, range(30)))
    # With no turns, two in three would conflict. A stalled machine can still make one give up.
    conflicts = outcomes(counter)["conflict"] - 1
    assert conflicts < 8
    assert counter.column(READ) == [1 + 30 - conflicts]


def test_a_turn_is_not_needed_for_other_parameters_nor_awaited_for_ever(counter):
    text = "MATCH (c:Counter) RETURN c[$key]"
    make_hot(counter, text, key="n")
    first, other, second = (counter.begin_concurrent() for _ in range(3))
    assert first.rows(text, key="n") == [[1]]
    assert other.rows(text, key="m") == [[0]]
    assert second.rows(text, key="n") == [[1]]
    second.rows(INCREMENT)
    second.commit()
    first.rows(INCREMENT)
    with fails("TRANSACTION_CONFLICT"):
        first.commit()


def test_a_driver_that_reads_and_then_writes_loses_no_update(counter):
    def work(transaction):
        n = transaction.run(READ).single()[0]
        transaction.run("MATCH (c:Counter) SET c.n = $n", n=n + 1)

    def count_up(driver):
        for _ in range(15):
            with driver.session() as session:
                session.execute_write(work)

    address = f"bolt://{counter.server.bolt_address}"
    driver = neo4j.GraphDatabase.driver(address, initial_retry_delay=0.001)
    with driver, ThreadPoolExecutor(6) as pool:
        list(pool.map(count_up, [driver] * 6))
    assert counter.column(READ) == [90]


def test_the_log_names_the_transaction_that_writers_wait_for(counter):
    transaction = counter.begin_write()
    transaction.rows(INCREMENT)
    waiting = counter.query_later("CREATE ()")
    wait_until(lambda: "waiting for an exclusive transaction" in counter.server.log)
    transaction.commit()
    waiting.result()
    assert INCREMENT in counter.server.log
    assert "concurrent_writes" in counter.server.log
    assert metric(counter.server, "nexus_writer_waits_total") == 1


@pytest.mark.parametrize(
    "body",
    [
        "CREATE (n:Made {i: i}) RETURN n.i AS out",
        "MERGE (n:Made {i: i % 7}) SET n.sum = coalesce(n.sum, 0) + i RETURN n.sum AS out",
        "MATCH (c:Counter) SET c.n = c.n * 2 % 1009 + i RETURN c.n AS out",
        "CREATE (n:Made {i: 10 / (i - 42)}) RETURN n.i AS out",
    ],
)
@pytest.mark.parametrize("on_error", ["CONTINUE", "BREAK", "RETRY FOR 2 SECONDS THEN CONTINUE"])
def test_concurrent_batches_give_what_batches_in_turn_do(client, body, on_error):
    results = []
    for number, how in enumerate(["", "CONCURRENT", "3 CONCURRENT", "-1 CONCURRENT"]):
        own = client.new_database(f"db{number}")
        own.run("CREATE (:Counter {n: 0})")
        answer = own.query(
            f"UNWIND range(1, 103) AS i CALL (i) {{ {body} }} IN {how} TRANSACTIONS OF 10 ROWS "
            f"ON ERROR {on_error} REPORT STATUS AS status RETURN i, out, status.committed"
        )
        stored = own.column("MATCH (n) RETURN [n.i, n.n, n.sum] AS it ORDER BY it")
        results.append((answer.rows, answer.summary.counts, stored))
    assert results[1:] == [results[0]] * 3


def test_concurrent_batches_overlap(client):
    spans = client.rows(
        "UNWIND range(1, 4) AS i CALL (i) { WITH datetime.realtime().epochMillis AS began "
        f"{SLOW} CREATE () RETURN began, datetime.realtime().epochMillis AS ended }} "
        "IN 4 CONCURRENT TRANSACTIONS OF 1 ROW RETURN began, ended"
    )
    assert any(later[0] < earlier[1] for earlier, later in zip(spans, spans[1:], strict=False))
    assert client.counts() == (4, 0)
    with fails("INVALID_ARGUMENT", "other than 0"):
        client.run("UNWIND [1] AS i CALL (i) { CREATE () } IN 0 CONCURRENT TRANSACTIONS")
