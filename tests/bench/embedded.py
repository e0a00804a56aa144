"""The embedded engine against LadybugDB, both from Python.

Usage: embedded.py NODES FOLDER_OF_AN_IMPORTED_GRAPH. It is a program of its own, as one process
cannot load both LadybugDB and Kuzu.
"""

import json
import random
import sys
import time
import warnings
from collections.abc import Callable
from pathlib import Path
from statistics import median
from typing import Any

import ladybug

from tests.bench.graph_files import TYPES, GraphFiles
from tests.bench.results import Result, cost
from tests.harness import generate_stubs

generate_stubs()
import nexus  # noqa: E402

ROUNDS = 5
PEER = f"LadybugDB {ladybug.__version__}"
READS = {
    "point read": ("MATCH (u:User {id: $id}) RETURN u.name, u.age", 5000),
    "two hops": (
        "MATCH (:User {id: $id})-[:FOLLOWS]->(:User)-[:LIKES]->(v:User) "
        "RETURN count(v), max(v.age)",
        200,
    ),
}
SCAN = "MATCH (u:User) RETURN u.id, u.name, u.age"


def compare(works: list[Callable[[], Any]], plain: Callable[[Any], Any]) -> list[float]:
    """The median seconds of each, in rounds that alternate. Their answers must agree."""
    answers = [plain(work()) for work in works]
    assert all(answer == answers[0] for answer in answers)
    rounds = [[seconds_of(work) for work in works] for _ in range(ROUNDS)]
    return [median(times) for times in zip(*rounds, strict=True)]


def seconds_of(work: Callable[[], Any]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def bench_read(db: nexus.Client, peer: ladybug.Connection, name: str, nodes: int) -> list[Result]:
    text, count = READS[name]
    ids = random.Random(1).choices(range(nodes), k=count)
    with warnings.catch_warnings(action="ignore"):  # It would rather be given the text.
        prepared = peer.prepare(text)
    times = compare(
        [
            lambda: [db.query(text, {"id": id}).rows for id in ids],
            lambda: [peer.execute(text, {"id": id}).get_all() for id in ids],
            lambda: [peer.execute(prepared, {"id": id}).get_all() for id in ids],
        ],
        lambda answers: [list(row) for rows in answers for row in rows],
    )
    ours, *theirs = (1e6 * seconds / count for seconds in times)
    return [
        cost(f"embedded: {name}", PEER + how, ours, its, "µs", 10)
        for how, its in zip(["", ", prepared"], theirs, strict=True)
    ]


def bench_embedded(graph: GraphFiles) -> list[Result]:
    with (
        nexus.open(graph.database) as db,
        ladybug.Database(graph.directory / "ladybug") as database,
        ladybug.Connection(database) as peer,
    ):
        db.query("CREATE CONSTRAINT FOR (u:User) REQUIRE u.id IS UNIQUE")
        peer.execute("CREATE NODE TABLE User(id INT64 PRIMARY KEY, name STRING, age INT64)")
        for name in TYPES:
            peer.execute(f"CREATE REL TABLE {name}(FROM User TO User, since INT64)")
        for table, file in [("User", "users"), *zip(TYPES, TYPES, strict=True)]:
            peer.execute(
                f"COPY {table} FROM {str(graph.directory / f'{file}.csv')!r} (HEADER=true)"
            )
        results = [each for name in READS for each in bench_read(db, peer, name, graph.nodes)]
        times = compare(
            [lambda: db.query(SCAN).to_arrow(), lambda: peer.execute(SCAN).get_as_arrow()],
            lambda table: table.sort_by("u.id").to_pydict(),
        )
    ours, theirs = (1000 * seconds for seconds in times)
    return [
        *results,
        cost(f"embedded: {graph.nodes:,} rows into Arrow", PEER, ours, theirs, "ms", 1),
    ]


if __name__ == "__main__":
    files = GraphFiles(int(sys.argv[1]), Path(sys.argv[2]))
    for result in bench_embedded(files):
        print(json.dumps(vars(result)))
