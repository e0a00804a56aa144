"""Threads, time, memory and access rules, for the algorithms and for named graphs."""

import pytest

from tests.harness import IS_SANITIZED
from tests.server.client import fails, wait_until

# Clusters of 50, with a few relationships between them.
FILL = (
    "UNWIND range(0, $size - 1) AS i CREATE (:N {v: [sin(i), cos(3 * i), sin(7 * i)]})",
    "MATCH (a) UNWIND range(1, 6) AS k WITH a, k, id(a) * 7919 + k * k * 104729 AS mixed "
    "WITH a, k, CASE k WHEN 6 THEN mixed % $size ELSE id(a) / 50 * 50 + mixed % 47 END AS other "
    "MATCH (b) WHERE id(b) = other CREATE (a)-[:R {w: 1.0 / k}]->(b)",
)
PROJECT = (
    "CALL gds.graph.project($name, {N: {properties: 'v'}}, "
    "{R: {orientation: 'UNDIRECTED', properties: 'w'}})"
)
GRAPHS = "CALL gds.graph.list() YIELD graphName"
WEIGHTED = "relationshipWeightProperty: 'w'"
# Each call, and its outputs.
PARALLEL = [
    ("algo.personalizedPageRank([0, 9], {weightProperty: 'w'})", "score"),
    ("algo.degree({direction: 'BOTH'})", "score"),
    ("algo.leiden({randomSeed: 3})", "communityId"),
    (f"gds.pageRank.stream('g', {{{WEIGHTED}}})", "score"),
    (f"gds.louvain.stream('g', {{{WEIGHTED}}})", "communityId"),
    ("gds.labelPropagation.stream('g')", "communityId"),
    ("gds.betweenness.stream('g', {samplingSize: 8, samplingSeed: 2})", "score"),
    (f"gds.betweenness.stream('g', {{samplingSize: 4, {WEIGHTED}}})", "score"),
    ("gds.closeness.stream('small')", "score"),
    ("gds.allShortestPaths.stream('small')", "distance"),
    ("gds.kcore.stream('g')", "coreValue"),
    ("gds.triangleCount.stream('g')", "triangleCount"),
    ("gds.nodeSimilarity.stream('g', {topK: 2})", "node2"),
    ("gds.knn.stream('g', {nodeProperties: 'v', maxIterations: 1, topK: 2})", "node2"),
    ("gds.fastRP.stream('g', {embeddingDimension: 5, randomSeed: 1})", "embedding"),
    ("gds.randomWalk.stream('g', {walkLength: 4, walksPerNode: 1, inOutFactor: 2})", "nodeIds"),
]


def fill(client, size):
    for text in FILL:
        client.query(text, size=size)
    return client


def test_results_do_not_depend_on_the_number_of_threads(start):
    clients = [fill(start(f"--threads-per-query={count}"), 40_000) for count in (1, 5)]
    for client in clients:
        client.query(PROJECT, name="g")
        client.query("MATCH (a)-->(b) WHERE id(a) < 400 RETURN gds.graph.project('small', a, b)")
    for call, output in PARALLEL:
        text = f"CALL {call} YIELD {output} RETURN collect({output})"
        one, many = (client.query(text).rows for client in clients)
        assert one == many and one[0].ByteSize() > 4000, call


@pytest.mark.parametrize("threads", [1, 3])
def test_long_algorithms_can_be_cancelled_and_then_change_nothing(start, threads):
    client = fill(start(f"--threads-per-query={threads}"), 30_000)
    client.query(PROJECT, name="g")
    running = (
        "SHOW TRANSACTIONS YIELD transactionId, currentQuery, elapsedTime "
        "WHERE currentQuery = $sent AND elapsedTime.milliseconds > 100 RETURN transactionId"
    )
    for text in (
        "CALL gds.betweenness.mutate('g', {mutateProperty: 'x'})",
        "CALL gds.randomWalk.mutate('g', {walksPerNode: 1e9, mutateProperty: 'x'})",
        "CALL gds.pageRank.stats('g', {maxIterations: 1e15, dampingFactor: 1-1e-9, tolerance: 0})",
        "CALL gds.allShortestPaths.stream('g') YIELD distance RETURN count(*)",
    ):
        call = client.query_later(text)
        wait_until(lambda text=text: client.rows(running, sent=text))
        client.query("TERMINATE TRANSACTIONS $ids", ids=client.column(running, sent=text))
        with fails("CANCELLED"):
            call.result()
    [schema] = client.column("CALL gds.graph.list('g') YIELD schema")
    assert list(schema["nodes"]["N"]) == ["v"]


def test_working_memory_counts_against_the_query(start):
    client = fill(start("--max-query-bytes=8MiB"), 5000)
    client.query(PROJECT, name="g")
    for call in (
        "gds.fastRP.stats('g', {embeddingDimension: 1024})",
        "gds.knn.stats('g', {nodeProperties: 'v', topK: 1000})",
        "algo.randomWalks({walkLength: 1e9})",
    ):
        with fails("LIMIT_EXCEEDED", "max_query_bytes"):
            client.query(f"CALL {call}")


def project_until_refused(client, words):
    with fails("LIMIT_EXCEEDED", words, "gds.graph.drop"):
        for number in range(1000):
            client.query(PROJECT, name=f"g{number}")
    sizes = client.column("CALL gds.graph.list() YIELD sizeInBytes")
    with fails("LIMIT_EXCEEDED", words):
        client.query(PROJECT, name="more")
    client.query("CALL gds.graph.drop('g0')")
    client.query(PROJECT, name="more")
    return sum(sizes)


def test_named_graphs_count_against_the_database_s_quota(client):
    small = fill(client.new_database("small"), 5000)
    client.query("ALTER DATABASE small SET OPTION maxMemoryBytes '16MiB'")
    assert 12 << 20 < project_until_refused(small, "maxMemoryBytes") <= 16 << 20


@pytest.mark.skipif(IS_SANITIZED, reason="a sanitizer's memory counts too")
def test_named_graphs_take_at_most_half_of_the_server_s_memory(start):
    client = fill(start("--max-memory-bytes=512MiB"), 40_000)
    assert 220 << 20 < project_until_refused(client, "max_memory_bytes") <= 256 << 20


def test_a_statement_that_goes_on_long_projects_only_once(start):
    """The server starts a long read again if its threads are all taken."""
    client = fill(start("--max-query-threads=1"), 3000)
    text = (
        "CALL gds.graph.project($name, '*', '*') YIELD graphName "
        "CALL gds.betweenness.stream(graphName) YIELD score RETURN count(*)"
    )
    calls = [client.query_later(text, name=f"g{number}") for number in range(4)]
    assert [call.exception() for call in calls] == [None] * 4
    assert len(client.rows(GRAPHS)) == 4


@pytest.fixture
def ann(admin):
    """She sees the nodes 0 to 2 of a chain of 6, without their pay, and may not write."""
    shop = admin.new_database("shop")
    shop.query(
        "CREATE (:Open {pay: 1})-[:R]->(:Open {pay: 2})-[:R]->(:Open {pay: 3})"
        "-[:R]->(:Hush)-[:R]->(:Hush)-[:HUSH]->(:Hush)"
    )
    return admin.new_user(
        "ann",
        "GRANT ACCESS ON DATABASE shop",
        "GRANT MATCH {*} ON GRAPH shop NODES Open",
        "GRANT MATCH {*} ON GRAPH shop RELATIONSHIPS *",
        "DENY READ {pay} ON GRAPH shop",
    ).using("shop")


def test_a_projection_holds_only_what_its_owner_sees(ann):
    counts = "YIELD nodeCount, relationshipCount"
    text = f"CALL gds.graph.project('g', '*', '*', {{nodeProperties: 'pay'}}) {counts}"
    assert ann.rows(text) == [[3, 2]]
    assert ann.column("RETURN gds.util.nodeProperty('g', 0, 'pay')") == [None]
    assert ann.rows("RETURN gds.util.asNode(4), gds.util.asNodes([3, 4])") == [[None, []]]
    assert ann.column("CALL algo.degree() YIELD score") == [1, 1, 0]
    for label in ("Hush", "Void"):
        assert ann.rows(f"CALL gds.graph.project('{label}', '{label}', 'HUSH') {counts}") == [
            [0, 0]
        ]
    with fails("PERMISSION_DENIED"):
        ann.query("CALL gds.degree.write('g', {writeProperty: 'degree'})")


def test_a_graph_belongs_to_its_user(admin, ann):
    shop = admin.using("shop")
    shop.query("CALL gds.graph.project('g', '*', '*')")
    assert ann.rows(GRAPHS) == []
    with fails("NOT_FOUND"):
        ann.query("CALL gds.wcc.stream('g')")
    with fails("INVALID_ARGUMENT", "only your own"):
        ann.query("CALL gds.graph.drop('g', true, '', 'admin')")
    ann.query("CALL gds.graph.project('g', '*', '*')")
    assert [len(each.rows("CALL gds.wcc.stream('g')")) for each in (shop, ann)] == [6, 3]


def test_a_graph_is_freed_when_its_owner_s_rules_change_or_its_owner_goes(admin, ann):
    ann.query("CALL gds.graph.project('g', '*', '*')")
    admin.query("CREATE ROLE unrelated")
    assert ann.column(GRAPHS) == ["g"]
    admin.run("DENY TRAVERSE ON GRAPH shop TO ann", "REVOKE DENY TRAVERSE ON GRAPH shop FROM ann")
    assert ann.rows(GRAPHS) == []
    ann.query("CALL gds.graph.project('g', '*', '*')")
    admin.run(
        "DROP USER ann", "CREATE USER ann SET PASSWORD 'password of ann'", "GRANT ROLE ann TO ann"
    )
    assert admin.logged_in("ann").using("shop").rows(GRAPHS) == []
