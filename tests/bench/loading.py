"""Benchmarks of whole processes: import, start, and serving from a small cache."""

import json
import os
import shutil
import subprocess
import time
from statistics import median

import grpc
import kuzu

from tests.bench.graph_files import TYPES, GraphFiles
from tests.bench.results import Result, cost
from tests.harness import BIN_DIR, Server, generate_stubs

MIB = 1 << 20
IMPORT_ROUNDS = 3
START_ROUNDS = 15


def import_into_nexus(graph: GraphFiles) -> tuple[float, int]:
    """Returns the seconds until it is durable, and the peak memory of server plus client."""
    shutil.rmtree(graph.database, ignore_errors=True)
    os.sync()
    with Server(data_dir=graph.database) as server:
        command = [str(BIN_DIR / "nexus"), "import", f"--server={server.address}", "--format=json"]
        command += ["--id-type=integer", "--nodes=User=users.csv"]
        command += [f"--relationships={name}={name}.csv" for name in TYPES]
        start = time.perf_counter()
        # A child's own peak would count this process's, which it inherits until it is replaced.
        done = subprocess.run(
            ["/usr/bin/time", "--format=%M", *command],
            cwd=graph.directory,
            capture_output=True,
            check=True,
        )
        seconds = time.perf_counter() - start
        peak_bytes = server.memory_bytes("VmHWM") + 1024 * int(done.stderr.split()[-1])
    summary = json.loads(done.stdout)
    assert (summary["nodes"], summary["relationships"]) == (graph.nodes, graph.relationships)
    return seconds, peak_bytes


def import_into_kuzu(graph: GraphFiles) -> float:
    shutil.rmtree(graph.kuzu_database.parent, ignore_errors=True)
    graph.kuzu_database.parent.mkdir()
    os.sync()
    with kuzu.Database(graph.kuzu_database) as database, kuzu.Connection(database) as connection:
        connection.execute("CREATE NODE TABLE User(id INT64 PRIMARY KEY, name STRING, age INT64)")
        for name in TYPES:
            connection.execute(f"CREATE REL TABLE {name}(FROM User TO User, since INT64)")
        start = time.perf_counter()
        for table, file in [("User", "users"), *zip(TYPES, TYPES, strict=True)]:
            path = json.dumps(str(graph.directory / f"{file}.csv"), ensure_ascii=False)
            connection.execute(f"COPY {table} FROM {path} (HEADER=true)")
        seconds = time.perf_counter() - start
        counted = connection.execute("MATCH ()-[r]->() RETURN count(*)")
        assert list(counted) == [[graph.relationships]]
    return seconds


def bench_import(small: GraphFiles, large: GraphFiles) -> list[Result]:
    results, seconds, peaks = [], {}, []
    for graph in (small, large):
        rounds = [
            (*import_into_nexus(graph), import_into_kuzu(graph)) for _ in range(IMPORT_ROUNDS)
        ]
        ours, peak_bytes, theirs = zip(*rounds, strict=True)
        seconds[graph] = median(ours)
        peaks += peak_bytes
        peer = f"Kuzu {kuzu.__version__} COPY"
        results.append(cost("import", peer, median(ours), median(theirs), "s", 2).on(graph.name))
    scaled = seconds[small] * large.nodes / small.nodes
    return results + [
        cost("import of the large graph", "10 x the small one", seconds[large], scaled, "s", 2 / 3),
        cost("import: peak of server and client", "1 GiB", max(peaks) / MIB, 1024, "MiB", 1),
    ]


def seconds_to_start(graph: GraphFiles) -> float:
    server = Server(data_dir=graph.database)
    start = time.perf_counter()
    with server:
        return time.perf_counter() - start


def bench_start(small: GraphFiles, large: GraphFiles) -> list[Result]:
    rounds = [(seconds_to_start(large), seconds_to_start(small)) for _ in range(START_ROUNDS)]
    ours, theirs = (1000 * median(times) for times in zip(*rounds, strict=True))
    return [cost("start on the large graph", "the small one", ours, theirs, "ms", 0.5)]


def check_answers(channel: grpc.Channel, graph: GraphFiles) -> None:
    """Reads every store and index: two hops from some users, then all relationships."""
    from nexus.v1 import graph_service_pb2 as api
    from nexus.v1.graph_service_pb2_grpc import GraphServiceStub

    stub = GraphServiceStub(channel)
    for fact in graph.facts():
        user = stub.GetNode(api.GetNodeRequest(id=fact["id"])).node.properties
        assert (user["name"].string_value, user["age"].int_value) == (fact["name"], fact["age"])
        request = api.TraverseRequest(
            start_node_ids=[fact["id"]],
            direction="DIRECTION_OUTGOING",
            types=[TYPES[0]],
            max_depth=2,
        )
        reached = [each for part in stub.Traverse(request) for each in part.nodes if each.depth]
        assert sorted(each.node_id for each in reached) == fact["within_two_follows"]
    for name in TYPES:
        parts = stub.ScanRelationships(api.ScanRelationshipsRequest(types=[name]))
        stored = (each for part in parts for each in part.relationships)
        with (graph.directory / f"{name}.csv").open() as rows:
            next(rows)
            for row, link in zip(rows, stored, strict=True):
                since = link.properties["since"].int_value
                assert row == f"{link.start_node_id},{link.end_node_id},{since}\n"


def bench_small_cache(graph: GraphFiles) -> list[Result]:
    generate_stubs()
    with (
        Server("--cache-size-bytes=64MiB", data_dir=graph.database) as server,
        grpc.insecure_channel(server.address) as channel,
    ):
        check_answers(channel, graph)
        peak = server.memory_bytes("VmHWM") / MIB
    return [cost("peak with a 64 MiB cache", "256 MiB", peak, 256, "MiB", 1).on(graph.name)]
