"""Writers that pause, writers that mostly read, and commits beside upkeep."""

import random
import threading
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from statistics import median

import neo4j

from tests.bench.graph_files import GraphFiles
from tests.bench.loading import import_into_nexus
from tests.bench.results import Result, cost
from tests.harness import Server, generate_stubs
from tests.neo4j.peer import Neo4j
from tests.server.raw_bolt import RawBolt

generate_stubs()

from nexus.v1 import maintenance_service_pb2 as maintenance  # noqa: E402

from tests.server.client import Client  # noqa: E402

CLIENTS = 32
HOT_KEYS = 10
KEYS_PER_CLIENT = 100
PAUSE_SECONDS = (0.005, 0.05)
WARM_UP_SECONDS = 10
SECONDS = 20
READ = "MATCH (a:Account {id: $id}) RETURN a.balance"
READ_OWNER = "MATCH (a:Account {id: $id}) RETURN a.owner"
ADD = "MATCH (a:Account {id: $id}) SET a.balance = a.balance + 1"
# A relationship to the account would make Neo4j deadlock on the hot ones.
LOG = "CREATE (:Event {account: $id, at: timestamp()})"
MOSTLY_READS = (
    "MATCH (u:User {id: $id})-[:FOLLOWS*3]->(other) WITH u, count(DISTINCT other.name) AS reach "
    "SET u.reach = reach + $round"
)


@dataclass(frozen=True)
class Timing:
    rate: float
    p99_ms: float
    allowed_rate: float  # If nothing but the pauses took time.


def work(transaction: neo4j.ManagedTransaction, first: str, key: int, pauses: list[float]) -> None:
    for text, pause in zip((first, ADD, LOG), pauses, strict=True):
        list(transaction.run(text, id=key))
        time.sleep(pause)


def run_pausing_client(
    connect: Callable[[], neo4j.Driver], first: str, hot_share: float, begin: float, number: int
) -> list[tuple[float, float]]:
    """Returns each transaction's time, and how much of that was meant to be pauses."""
    chance, times = random.Random(number), []
    with connect() as driver, driver.session(database="neo4j") as session:
        while (start := time.monotonic()) < begin + SECONDS:
            own = HOT_KEYS + number * KEYS_PER_CLIENT + chance.randrange(KEYS_PER_CLIENT)
            key = chance.randrange(HOT_KEYS) if chance.random() < hot_share else own
            pauses = [chance.uniform(*PAUSE_SECONDS) for _ in range(3)]
            session.execute_write(work, first, key, pauses)
            if start >= begin:
                times.append((time.monotonic() - start, sum(pauses)))
    return times


def time_pausing_clients(
    connect: Callable[[], neo4j.Driver], first: str, hot_share: float
) -> Timing:
    """Each transaction has three statements, and pauses after each. Each client is a process."""
    run = partial(run_pausing_client, connect, first, hot_share, time.monotonic() + WARM_UP_SECONDS)
    with ProcessPoolExecutor(CLIENTS) as pool:
        times = [each for part in pool.map(run, range(CLIENTS)) for each in part]
    taken = sorted(seconds for seconds, _ in times)
    return Timing(
        rate=CLIENTS * len(times) / sum(taken),
        p99_ms=1000 * taken[len(taken) * 99 // 100],
        allowed_rate=CLIENTS * len(times) / sum(paused for _, paused in times),
    )


def time_workloads(uri: str, *, is_peer: bool) -> list[Timing]:
    # Nexus learns from the driver's TELEMETRY message that a transaction will be retried.
    connect = partial(neo4j.GraphDatabase.driver, uri, telemetry_disabled=is_peer)
    with connect() as driver:
        driver.execute_query("CREATE CONSTRAINT FOR (a:Account) REQUIRE a.id IS UNIQUE")
        driver.execute_query(
            "UNWIND range(0, $last) AS id CREATE (:Account {id: id, owner: 'o' + id, balance: 0})",
            last=HOT_KEYS + CLIENTS * KEYS_PER_CLIENT,
        )
    workloads = [(READ, 0.0), (READ_OWNER, 0.1), (READ, 0.1)]
    return [time_pausing_clients(connect, *workload) for workload in workloads]


def bench_pausing_clients() -> list[Result]:
    with Server() as server:
        ours = time_workloads(f"bolt://{server.bolt_address}", is_peer=False)
    with Neo4j() as peer:
        theirs = time_workloads(peer.uri, is_peer=True)
    names = ["on their own keys", "10% adding to hot keys", "10% reading and adding to hot keys"]
    rate, allowed = ours[0].rate, ours[0].allowed_rate
    name = f"{CLIENTS} clients that pause"
    results = [
        Result(f"{name}, {names[0]}", "their pauses", rate, allowed, "/s", rate / allowed, 0.9)
    ]
    for how, our, their in zip(names, ours, theirs, strict=True):
        work, ratio = f"{name}, {how}", our.rate / their.rate
        results.append(Result(work, "Neo4j", our.rate, their.rate, "/s", ratio, 1))
        if "hot" in how:
            results.append(cost(f"{work}: p99", "Neo4j", our.p99_ms, their.p99_ms, "ms", 1))
    return results


def rate_of_reading_writers(server: Server, clients: int, users: int, round_number: int) -> float:
    end = time.perf_counter() + 3

    def run_client(number: int) -> float:
        bolt, chance = RawBolt(server, hello={}), random.Random(number)
        start, count = time.perf_counter(), 0
        while time.perf_counter() < end:
            bolt.rows(MOSTLY_READS, id=chance.randrange(users), round=round_number)
            count += 1
        bolt.close()
        return count / (time.perf_counter() - start)

    with ThreadPoolExecutor(clients) as pool:
        return sum(pool.map(run_client, range(clients)))


def bench_reading_writers(server: Server, users: int) -> Result:
    rates = [rate_of_reading_writers(server, 1 + turn % 2 * 3, users, turn) for turn in range(10)]
    one, four = median(rates[2::2]), median(rates[3::2])
    return Result("4 writers that mostly read", "one", four, one, "/s", four / one, 1.6)


def longest_commit_during(
    server: Server, users: int, job: Callable[[], object]
) -> tuple[float, float]:
    """In milliseconds, with the job's own time."""
    done, times = threading.Event(), []

    def commit_all_along() -> None:
        bolt, chance = RawBolt(server, hello={}), random.Random(1)
        while not done.is_set():
            start = time.perf_counter()
            bolt.rows("MATCH (u:User {id: $id}) SET u.age = u.age + 1", id=chance.randrange(users))
            times.append((start, time.perf_counter()))
        bolt.close()

    with ThreadPoolExecutor(1) as pool:
        writer = pool.submit(commit_all_along)
        time.sleep(0.3)
        began = time.perf_counter()
        try:
            job()
        finally:
            ended = time.perf_counter()
            done.set()
        writer.result()
    longest = max(end - start for start, end in times if end >= began and start <= ended)
    return 1000 * longest, 1000 * (ended - began)


def bench_upkeep(server: Server, users: int) -> list[Result]:
    """Each figure is the median of three rounds."""
    client = Client(server)
    jobs: dict[str, Callable[[], object]] = {
        "a range index's build": lambda: client.run(
            "CREATE INDEX it FOR (u:User) ON (u.age, u.name)"
        ),
        "a full-text index's build": lambda: client.run(
            "CREATE FULLTEXT INDEX it FOR (u:User) ON EACH [u.name]"
        ),
        "a compaction": lambda: client.maintenance.Compact(maintenance.CompactRequest()),
        "reindexing": lambda: client.maintenance.RebuildIndexes(
            maintenance.RebuildIndexesRequest()
        ),
        "a second with no upkeep": lambda: time.sleep(1),
    }
    results = []
    for name, job in jobs.items():
        rounds = []
        for _ in range(3):
            rounds.append(longest_commit_during(server, users, job))
            client.run("DROP INDEX it IF EXISTS")
            client.checkpoint()
        longest, whole = (median(figures) for figures in zip(*rounds, strict=True))
        results.append(
            cost(f"longest commit during {name}", "1% of its time", longest, whole / 100, "ms", 1)
        )
    return results


def bench_writers(nodes: int, scratch: Path) -> list[Result]:
    results = bench_pausing_clients()
    graph = GraphFiles.generate(nodes, scratch / "writers")
    import_into_nexus(graph)
    with Server(data_dir=graph.database) as server:
        client = Client(server)
        client.run("CREATE CONSTRAINT FOR (u:User) REQUIRE u.id IS UNIQUE")
        users = client.status().labels["User"]
        return [*results, bench_reading_writers(server, users), *bench_upkeep(server, users)]
