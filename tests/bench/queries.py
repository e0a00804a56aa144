"""Cypher against Kuzu and Neo4j. Both sides of each are driven from Python, and take turns."""

import time
from random import Random
from statistics import mean, median

import kuzu

from tests.bench.graph_files import TYPES, GraphFiles
from tests.bench.results import Result, cost
from tests.cypher.answers import Answer, NexusEngine, difference, plain, request_of
from tests.harness import Server
from tests.neo4j.peer import Neo4j

KEY = "CREATE CONSTRAINT user_id FOR (u:User) REQUIRE u.id IS UNIQUE"

# Kuzu lets a pattern use one relationship twice, which two types rule out.
TWO_HOPS = "MATCH (:User {id: $id})-[:FOLLOWS]->()-[:LIKES]->(u:User) RETURN count(*), avg(u.age)"
TWO_HOP_ROUNDS = 21
STARTS_PER_ROUND = 50

MERGE = "UNWIND $rows AS row MERGE (u:User {id: row.id}) SET u.name = row.name, u.age = row.age"
ROWS_PER_MERGE = 1000
WARM_UP_MERGES = 300
TIMED_MERGES = 200


def timed(work, *arguments):
    start = time.perf_counter()
    result = work(*arguments)
    return time.perf_counter() - start, result


def bench_two_hops(graph: GraphFiles, nexus: NexusEngine) -> Result:
    random = Random(1)
    ours, theirs = [], []
    with kuzu.Database(graph.kuzu_database) as database, kuzu.Connection(database) as connection:
        prepared = kuzu.PreparedStatement(connection, TWO_HOPS)

        def ask_nexus(start):
            rows = nexus.stub.Query(request_of(TWO_HOPS, start)).rows
            return [[plain(value) for value in row.values] for row in rows]

        def ask_kuzu(start):
            return list(connection.execute(prepared, start))

        for _ in range(TWO_HOP_ROUNDS):
            starts = [{"id": random.randrange(graph.nodes)} for _ in range(STARTS_PER_ROUND)]
            answers = []
            for ask, times in ((ask_nexus, ours), (ask_kuzu, theirs)):
                seconds, rows = zip(*(timed(ask, start) for start in starts), strict=True)
                times.append(1000 * mean(seconds))
                answers.append(Answer(rows))
            assert not difference(*answers, ordered=True), difference(*answers)
    peer = f"Kuzu {kuzu.__version__}, in process"
    return cost("two-hop aggregate over gRPC", peer, median(ours), median(theirs), "ms", 20)


def bench_merge(graph: GraphFiles, nexus: NexusEngine) -> Result:
    """Half of the keys are there already. Each side's time runs from ready rows to a commit."""
    arguments = ["--id-type=integer", "--nodes=User=users.csv"]
    arguments += [f"--relationships={name}={name}.csv" for name in TYPES]
    random = Random(1)
    ours, theirs = [], []
    with Neo4j(arguments, graph.directory) as peer, peer.driver.session() as session:
        session.run(KEY).consume()
        for batch in range(WARM_UP_MERGES + TIMED_MERGES):
            half = ROWS_PER_MERGE // 2
            keys = random.sample(range(graph.nodes), half)
            keys += range(graph.nodes + batch * half, graph.nodes + (batch + 1) * half)
            random.shuffle(keys)
            rows = [{"id": key, "name": f"user{key}-{batch}", "age": batch} for key in keys]
            seconds, response = timed(nexus.stub.Query, request_of(MERGE, {"rows": rows}))
            ours.append(seconds)
            seconds, summary = timed(lambda rows: session.run(MERGE, rows=rows).consume(), rows)
            theirs.append(seconds)
            assert response.summary.counts.nodes_created == summary.counters.nodes_created == half
    rates = [ROWS_PER_MERGE / mean(times[WARM_UP_MERGES:]) for times in (ours, theirs)]
    name = f"UNWIND and MERGE, {ROWS_PER_MERGE:,} rows a commit"
    return Result(name, "Neo4j 5.26", *rates, "rows/s", rates[0] / rates[1], 5)


def add_key(graph: GraphFiles) -> None:
    with Server(data_dir=graph.database) as server:
        NexusEngine(server.address).run(KEY).checked()


def bench_queries(graph: GraphFiles) -> list[Result]:
    """The graph must have its key. It is left with more users."""
    with Server(data_dir=graph.database) as server:
        nexus = NexusEngine(server.address)
        nexus.run("MATCH (u:User)-->() RETURN count(u.age)").checked()
        return [each(graph, nexus).on(graph.name) for each in (bench_two_hops, bench_merge)]
