"""The sum of a live query's updates is what a fresh run gives."""

import os
from collections import Counter
from random import Random

import grpc
import pytest
from nexus.v1 import feed_service_pb2 as feed

from tests.cypher.answers import Answer, difference, plain, request_of
from tests.cypher.generator.graphs import INDEXES, make_graph
from tests.cypher.generator.queries import QueryMaker
from tests.cypher.generator.writes import make_writes
from tests.harness import PATIENCE_SECONDS
from tests.server.client import METHODS, Client, fails, node_rows, wait_until

COMPACT = next(method for method in METHODS if method.name == "Compact")
GRAPHS = int(os.environ.get("LIVE_QUERY_GRAPHS", "12"))


@pytest.fixture
def client(server):
    client = Client(server)
    with client.channel:
        yield client


class Live:
    def __init__(self, client, text, parameters=None, every_commit=True):
        self.client, self.query = client, request_of(text, parameters)
        request = feed.SubscribeRequest(query=self.query, every_commit=every_commit)
        self.call = client.feed.Subscribe(request, timeout=10 * PATIENCE_SECONDS)
        self.weights, self.rows, self.updates, self.epoch = Counter(), {}, [], None
        first = self.receive()
        self.is_incremental = first.mode == feed.LIVE_MODE_INCREMENTAL
        self.reason = first.rerun_reason

    def receive(self):
        response = next(self.call)
        for update in response.updates:
            self.updates.append(update)
            self.epoch = self.epoch if update.more else update.epoch
            for change in update.changes:
                key = change.row.SerializeToString(deterministic=True)
                self.rows[key] = [plain(value) for value in change.row.values]
                self.weights[key] += change.weight
                assert change.weight != 0 and self.weights[key] >= 0, self.query.text
        return response

    def at(self, epoch):
        while self.epoch is None or self.epoch < epoch:
            self.receive()
        return [self.rows[key] for key in self.weights.elements()]

    def now(self):
        return self.at(self.client.status().epoch)

    def fresh(self):
        rows = self.client.graph.Query(self.query).rows
        return [[plain(value) for value in row.values] for row in rows]


class FixedPatterns(QueryMaker):
    """Mostly what can be kept up incrementally."""

    def length(self):
        return self.relationship()

    quantified = length

    def subquery_test(self):
        return self.make("bool")

    def reading(self):
        clauses = [f"UNWIND [0, 1, 1] AS {self.declare('int')}"] if self.chance(0.1) else []
        clauses += [self.match() for _ in range(self.pick(1, 1, 1, 2))]
        for _ in range(self.pick(0, 0, 1, 2)):
            clauses.append(self.projection("WITH").split(" ORDER BY")[0] + self.where(0.3))
            if self.chance(0.2):
                clauses.append(f"UNWIND {self.make('list', 1)} AS {self.declare('int')}")
        return " ".join(clauses)


def subscribe_at_random(client, random):
    while True:
        maker = random.choice([QueryMaker, FixedPatterns, FixedPatterns, FixedPatterns])(random)
        text = f"{maker.reading()} {maker.projection('RETURN')}"
        try:
            live = Live(client, text, maker.parameters, every_commit=True)
        except grpc.RpcError as error:
            assert error.code() == grpc.StatusCode.INVALID_ARGUMENT, text
            continue
        if len(live.now()) < 300:
            return live
        live.call.cancel()


def test_under_random_writes_the_updates_of_random_queries_add_up_to_a_fresh_run(client):
    outcomes = Counter()
    for number in range(GRAPHS):
        random = Random(number)
        for text, parameters in make_graph(random):
            client.graph.Query(request_of(text, parameters))
        queries = [subscribe_at_random(client, random) for _ in range(16)]
        writes = make_writes(random)
        for step in range(16):
            if step == 8 and number < len(INDEXES):
                client.query(INDEXES[number])
            write = request_of(*next(writes))
            epoch = client.graph.Query(write).summary.epoch
            for live in queries:
                found = difference(Answer(live.at(epoch)), Answer(live.fresh()), sorts_lists=True)
                assert not found, f"graph {number}\n{live.query}\nafter {write}\n{found}"
        for live in queries:
            live.call.cancel()
            assert not (live.is_incremental and any(each.is_rerun for each in live.updates[1:]))
            outcomes[live.is_incremental] += sum(bool(each.changes) for each in live.updates[1:])
    print(f"Updates with rows: {outcomes[True]} incremental, {outcomes[False]} by running again")
    assert outcomes[True] > 10 * GRAPHS and outcomes[False] > 3 * GRAPHS


@pytest.mark.parametrize(
    "text",
    [
        "MATCH (n:A) RETURN n",
        "MATCH (n:A:B) RETURN n.i",
        "MATCH (:A)-[r:R]->() RETURN endNode(r).s, startNode(r):B",
        "MATCH p = (:A)-->()<--(:B) RETURN p",
        "MATCH (a:A)-[:S]-(b) WITH a, count(b) AS c RETURN a.s, c",
        "MATCH (a:C) WITH a.i AS i, sum(a.f) AS f RETURN count(DISTINCT f), max(i), avg(f)",
        "MATCH (a:A) UNWIND a AS x RETURN x.i, keys(x)",
        "MATCH (a:A) WHERE EXISTS { (a)-[:R]->(:B) } RETURN a.id",
        "MATCH (:A)-[:T*1..2]->(b:B) RETURN b.id",
        "CALL db.labels() YIELD label RETURN label",
    ],
)
def test_a_query_hears_of_every_commit_that_changes_it(client, text):
    random = Random(text)
    for statement in make_graph(random):
        client.graph.Query(request_of(*statement))
    live, writes = Live(client, text, every_commit=False), make_writes(random)
    for _ in range(80):
        client.graph.Query(request_of(*next(writes)))
        fresh = Answer(live.fresh())
        while difference(Answer(live.at(0)), fresh):
            live.receive()
    assert all(update.changes for update in live.updates[1:])


def test_a_sum_of_floats_forgets_what_has_left(client):
    live = Live(client, "MATCH (n) RETURN sum(n.x), avg(n.x), min(n.x), sum(DISTINCT n.x)")
    assert live.now() == [[0, None, None, 0]]
    client.query("UNWIND [1e300, 1.0 / 0.0, 0.0 / 0.0, 0.25, 2, 2.0] AS x CREATE ({x: x})")
    client.query("MATCH (n) WHERE NOT n.x IN [0.25, 2] OR n.x IS :: INTEGER DELETE n")
    assert repr(live.now()) == "[[2.25, 1.125, 0.25, 2.25]]"
    client.query("MATCH (n) SET n.x = duration({days: 2})")
    assert live.now()[0][0].days == 4
    assert not any(update.is_rerun for update in live.updates[1:])


def test_a_group_is_spelt_as_one_of_its_members(client):
    live = Live(client, "MATCH (n) RETURN [n.x], count(*)")
    client.query("CREATE ({x: 1})")
    client.query("CREATE ({x: 1.0})")
    assert repr(live.now()) == "[[[1], 2]]"
    client.query("MATCH (n) WHERE n.x IS :: INTEGER DELETE n")
    assert repr(live.now()) == "[[[1.0], 1]]"


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("MATCH (n {i: $i}) RETURN date(n.day) ORDER BY n.i", ""),
        ("MATCH (n) RETURN n LIMIT 1", "LIMIT"),
        ("MATCH (n) RETURN collect(n)", "collect()"),
        ("MATCH (n) OPTIONAL MATCH (n)-->(m) RETURN m", "OPTIONAL"),
        ("MATCH (n)-[*]->(m) RETURN m", "variable length"),
    ],
)
def test_the_first_message_says_how_it_is_kept_up(client, text, reason):
    live = Live(client, text, {"i": 1})
    assert live.is_incremental == (not reason) and reason in live.reason


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("CREATE (n) RETURN n", "writes"),
        ("CREATE INDEX FOR (n:A) ON (n.i)", "writes"),
        ("MATCH (n) WHERE EXISTS { (n)-->() WHERE rand() < 0.5 } RETURN n", "rand()"),
        ("RETURN randomUUID()", "randomUUID()"),
        ("RETURN timestamp()", "clock"),
        ("RETURN date()", "clock"),
        ("RETURN datetime({timezone: 'UTC'})", "clock"),
        ("RETURN date.truncate('day')", "clock"),
        ("LOAD CSV FROM 'file:///a.csv' AS row RETURN row", "file"),
        ("SHOW INDEXES", "more than the graph"),
        ("EXPLAIN RETURN 1", "EXPLAIN"),
    ],
)
def test_what_writes_or_is_not_deterministic_is_refused(client, text, words):
    with fails("INVALID_ARGUMENT", "cannot be a live query", words):
        Live(client, text)
    assert client.status().epoch == 0


def test_it_follows_a_bulk_load_a_compaction_and_a_dropped_index(client):
    client.query("CREATE INDEX by_i FOR (n:A) ON (n.i)")
    live = Live(client, "MATCH (a:A), (b:A {i: a.i + 1}) RETURN a.i, b.i")
    client.load(node_rows(list(range(300)), {"i": list(range(300))}, labels=["A"]))
    assert len(live.now()) == 299 and live.updates[-1].is_rerun
    client.query("MATCH (n:A) WHERE n.i > 99 DELETE n")
    client.call_with_bytes(COMPACT, b"")
    with_drop = client.begin_write()
    with_drop.rows("DROP INDEX by_i")
    with_drop.rows("CREATE (:A {i: 100})")
    with_drop.commit()
    assert sorted(live.now()) == [[i, i + 1] for i in range(100)]
    assert not live.updates[-1].is_rerun


def test_a_large_update_comes_in_parts_and_a_late_reader_still_adds_up(client):
    live = Live(client, "MATCH (n:A) RETURN n")
    client.query("UNWIND range(1, 300) AS i CREATE (:A {i: i})")
    for letter in "abcdefghijklmnop":
        client.query("MATCH (n:A) SET n.text = $filler + n.i", filler=letter * 8000)
    assert not difference(Answer(live.now()), Answer(live.fresh()))
    assert any(update.more for update in live.updates)


def test_a_commit_that_breaks_the_query_ends_it_with_the_cause(client):
    live = Live(client, "MATCH (n) RETURN 1 / n.i")
    client.query("CREATE ({i: 1})")
    client.query("CREATE ({i: 0})")
    assert live.at(1) == [[1]]
    with fails("ARITHMETIC_ERROR", "zero"):
        live.now()
    wait_until(lambda: not client.requests())
