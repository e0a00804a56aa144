"""Cypher against Kuzu and Neo4j. The two sides take turns, and their answers are compared."""

import itertools
import subprocess
import time
from random import Random
from statistics import mean, median

import kuzu

from tests.bench.graph_files import TYPES, GraphFiles
from tests.bench.results import Result, cost
from tests.cypher.answers import Answer, NexusEngine, difference, plain, query_pb2, request_of
from tests.harness import BIN_DIR, Server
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


def ask_compiled(client: subprocess.Popen, requests) -> list[tuple[float, object]]:
    print(*(each.SerializeToString().hex() for each in requests), file=client.stdin, flush=True)
    answers = (word.split(":") for word in client.stdout.readline().split())
    return [
        (int(x) / 1e9, query_pb2.QueryResponse.FromString(bytes.fromhex(y))) for x, y in answers
    ]


def bench_two_hops(graph: GraphFiles, address: str) -> list[Result]:
    """Kuzu runs in this process. Nexus is asked by a compiled client, and by this process."""
    random = Random(1)
    stub = NexusEngine(address).stub
    times = {"a compiled client": [], "Python": [], "Kuzu": []}
    command = [BIN_DIR / "nexus_query_client", address]
    with (
        kuzu.Database(graph.kuzu_database) as database,
        kuzu.Connection(database) as connection,
        subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
        ) as client,
    ):
        prepared = kuzu.PreparedStatement(connection, TWO_HOPS)
        for _ in range(TWO_HOP_ROUNDS):
            starts = [{"id": random.randrange(graph.nodes)} for _ in range(STARTS_PER_ROUND)]
            requests = [request_of(TWO_HOPS, start) for start in starts]
            runs = {
                "a compiled client": ask_compiled(client, requests),
                "Python": [timed(stub.Query, request) for request in requests],
                "Kuzu": [
                    timed(lambda x: list(connection.execute(prepared, x))[0], x) for x in starts
                ],
            }
            theirs = Answer([row for _, row in runs["Kuzu"]])
            for name, run in runs.items():
                times[name].append(1000 * mean(seconds for seconds, _ in run))
                if name != "Kuzu":
                    ours = Answer([list(map(plain, each.rows[0].values)) for _, each in run])
                    assert not difference(ours, theirs, ordered=True), difference(ours, theirs)
    peer, theirs = f"Kuzu {kuzu.__version__}, in process", median(times.pop("Kuzu"))
    return [
        cost(f"two-hop aggregate over gRPC, from {name}", peer, median(ours), theirs, "ms", 20)
        for name, ours in times.items()
    ]


def bench_merge(graph: GraphFiles, address: str) -> list[Result]:
    """Each side's time runs, in Python, from rows that are ready to send until the commit."""
    arguments = ["--id-type=integer", "--nodes=User=users.csv"]
    arguments += [f"--relationships={name}={name}.csv" for name in TYPES]
    random = Random(1)
    stub = NexusEngine(address).stub
    new_keys = itertools.count(graph.nodes)
    results = []
    with Neo4j(arguments, graph.directory) as peer, peer.driver.session() as session:
        session.run(KEY).consume()
        for name, new in (("half", ROWS_PER_MERGE // 2), ("all", ROWS_PER_MERGE)):
            ours, theirs = [], []
            for batch in range(WARM_UP_MERGES + TIMED_MERGES):
                keys = random.sample(range(graph.nodes), ROWS_PER_MERGE - new)
                keys += itertools.islice(new_keys, new)
                random.shuffle(keys)
                rows = [{"id": key, "name": f"user{key}-{batch}", "age": batch} for key in keys]
                seconds, response = timed(stub.Query, request_of(MERGE, {"rows": rows}))
                ours.append(seconds)
                seconds, summary = timed(lambda rows: session.run(MERGE, rows=rows).consume(), rows)
                theirs.append(seconds)
                assert (
                    response.summary.counts.nodes_created == summary.counters.nodes_created == new
                )
            rates = [ROWS_PER_MERGE / mean(times[WARM_UP_MERGES:]) for times in (ours, theirs)]
            work = f"UNWIND and MERGE, {ROWS_PER_MERGE:,} rows a commit, {name} new"
            results.append(Result(work, "Neo4j 5.26", *rates, "rows/s", rates[0] / rates[1], 5))
    return results


def add_key(graph: GraphFiles) -> None:
    with Server(data_dir=graph.database) as server:
        NexusEngine(server.address).run(KEY).checked()


def bench_queries(graph: GraphFiles) -> list[Result]:
    """The graph must have its key. It is left with more users."""
    with Server(data_dir=graph.database) as server:
        NexusEngine(server.address).run("MATCH (u:User)-->() RETURN count(u.age)").checked()
        results = bench_two_hops(graph, server.address) + bench_merge(graph, server.address)
    return [result.on(graph.name) for result in results]
