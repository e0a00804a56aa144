"""Runs every benchmark, prints a table, and writes build/bench/results.json."""

import argparse
import json
import shutil
import subprocess
import sys
from pathlib import Path

import neo4j

from tests.bench.algorithms import bench_algorithms
from tests.bench.code_search import bench_code
from tests.bench.copying import bench_copying, make_twins
from tests.bench.frames import bench_frames
from tests.bench.graph_files import GraphFiles
from tests.bench.loading import bench_import, bench_small_cache, bench_start, import_into_nexus
from tests.bench.peers.compare import bench_peers
from tests.bench.public.options import add_options
from tests.bench.public.suite import bench_public
from tests.bench.queries import add_key, bench_queries
from tests.bench.results import Result, format_table
from tests.bench.sharing import bench_sharing
from tests.bench.tenants import bench_tenants
from tests.bench.text_search import bench_text
from tests.bench.vector_search import bench_vectors
from tests.bench.writers import bench_writers
from tests.harness import BIN_DIR, ROOT, Server
from tests.neo4j.peer import Neo4j

OUTPUT = ROOT / "build/bench"
PARTS = [
    "graphs",
    "vectors",
    "text",
    "code",
    "records",
    "bolt",
    "sharing",
    "writers",
    "tenants",
    "algorithms",
    "python",
    "peers",
    "public",
]


def run_compiled(name: str, *arguments: object) -> list[Result]:
    return run_program(BIN_DIR / name, *arguments)


def run_program(*words: object) -> list[Result]:
    """Runs a benchmark program, which prints a line of JSON for each result."""
    command = list(map(str, words))
    lines = subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True).stdout
    return [Result(**json.loads(line)) for line in lines.splitlines()]


def run_rpc_bench(graph: GraphFiles, scratch: Path, *flags: str) -> list[Result]:
    results = run_compiled(
        "nexus_rpc_bench",
        f"--server={BIN_DIR / 'nexusd'}",
        f"--scratch-dir={scratch}",
        f"--data-dir={graph.database}",
        *flags,
    )
    return [result.on(graph.name) for result in results]


def bench_operations(graph: GraphFiles, scratch: Path) -> list[Result]:
    """The second program adds nodes, which the first must not see."""
    results = run_compiled("nexus_storage_bench", graph.database, scratch)
    return [result.on(graph.name) for result in results] + run_rpc_bench(graph, scratch)


def bench_graphs(nodes: int, scratch: Path) -> list[Result]:
    small, large = (GraphFiles.generate(size, scratch) for size in (nodes // 10, nodes))
    results = bench_import(small, large)
    results += bench_start(small, large)
    results += bench_small_cache(large)
    results += bench_copying(large, scratch)
    for graph in (small, large):
        results += bench_operations(graph, scratch)
    import_into_nexus(large)  # Its ages have been changed.
    add_key(large)
    results += run_rpc_bench(large, scratch, "--queries")
    results += bench_queries(large)
    encrypted, plain, key = make_twins(scratch / "backup", scratch)
    results += run_compiled("nexus_storage_bench", encrypted, plain, key)
    return results + run_compiled("nexus_upkeep_bench", BIN_DIR, plain, scratch)


def bench_records(nodes: int, scratch: Path) -> list[Result]:
    graphs = [GraphFiles.generate(size, scratch / "live") for size in (nodes // 10, nodes)]
    for graph in graphs:
        import_into_nexus(graph)
    parts: list[list[object]] = [
        ["packed"],
        ["writes", scratch],
        ["live", *(graph.database for graph in graphs)],
        ["bystanders", BIN_DIR, scratch],
    ]
    return [result for part in parts for result in run_compiled("nexus_records_bench", *part)]


def bench_python(nodes: int, scratch: Path) -> list[Result]:
    graph = GraphFiles.generate(nodes, scratch / "python")
    results = bench_frames(graph, scratch)
    return results + run_program(
        sys.executable, "-m", "tests.bench.embedded", nodes, graph.directory
    )


def bench_bolt(users: int) -> list[Result]:
    with Server() as ours, Neo4j() as peer:
        for uri in (f"bolt://{ours.bolt_address}", peer.uri):
            with neo4j.GraphDatabase.driver(uri, telemetry_disabled=True) as driver:
                driver.execute_query("CREATE CONSTRAINT FOR (u:User) REQUIRE u.id IS UNIQUE")
                driver.execute_query(
                    "UNWIND range(0, $users - 1) AS i "
                    "CREATE (:User {id: i, name: 'user' + i, age: 18 + i % 62})",
                    users=users,
                )
        return run_compiled("nexus_bolt_bench", f"bolt://{ours.bolt_address}", peer.uri, users)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--nodes", type=int, default=1_000_000, help="of the large graph")
    parser.add_argument("--only", choices=PARTS, help="run just this part")
    add_options(parser.add_argument_group("the part `public`"))
    arguments = parser.parse_args()
    if arguments.nexus_only and arguments.only != "public":
        parser.error("--nexus-only needs --only public")

    scratch = OUTPUT / "scratch"
    shutil.rmtree(scratch, ignore_errors=True)
    results, failures = [], []
    try:
        if arguments.only in (None, "graphs"):
            results += bench_graphs(arguments.nodes, scratch)
        if arguments.only in (None, "vectors"):
            results += bench_vectors(scratch, OUTPUT)
        if arguments.only in (None, "text"):
            results += bench_text(scratch)
        if arguments.only in (None, "code"):
            results += bench_code(scratch)
        if arguments.only in (None, "records"):
            results += bench_records(arguments.nodes, scratch)
        if arguments.only in (None, "bolt"):
            results += bench_bolt(arguments.nodes // 10)
        if arguments.only in (None, "sharing"):
            results += bench_sharing()
        if arguments.only in (None, "writers"):
            results += bench_writers(arguments.nodes, scratch)
        if arguments.only in (None, "tenants"):
            results += bench_tenants(arguments.nodes // 500, scratch)
        if arguments.only in (None, "algorithms"):
            results += bench_algorithms(arguments.nodes // 10, scratch)
        if arguments.only in (None, "python"):
            results += bench_python(arguments.nodes, scratch)
        if arguments.only in (None, "peers"):
            results += bench_peers(arguments.nodes, scratch, OUTPUT)
        if arguments.only in (None, "public"):
            results += bench_public(arguments, scratch, failures)
    finally:
        shutil.rmtree(scratch, ignore_errors=True)
    if not arguments.nexus_only and not failures:
        OUTPUT.mkdir(parents=True, exist_ok=True)
        (OUTPUT / "results.json").write_text(json.dumps([vars(each) for each in results], indent=1))
    print(format_table(results))
    if failures:
        sys.exit("\n\n".join(failures))


if __name__ == "__main__":
    main()
