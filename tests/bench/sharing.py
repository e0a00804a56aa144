"""Short requests beside long work, against the same requests on a quiet server."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, closing, contextmanager, suppress
from itertools import count

from tests.bench.results import Result, cost
from tests.harness import Server, generate_stubs

generate_stubs()

from nexus.v1.feed_service_pb2 import SubscribeRequest  # noqa: E402

from tests.server.client import Client, statement, wait_until  # noqa: E402

USERS = 200_000
SAMPLES = 400
SECONDS_AT_MOST = 10
# Short work is to stay within this many times its quiet p99, or within the floor.
FACTOR = 10
FLOOR_MILLISECONDS = 20

NUMBERS = count()
SHORT: dict[str, Callable[[Client], object]] = {
    "an uncached point read": lambda client: client.query(
        f"MATCH (u:User {{id: {next(NUMBERS)}}}) RETURN u.name"
    ),
    "a read of 5,000 nodes": lambda client: client.query(
        "MATCH (u:User) WHERE 0 <= u.id < 5000 RETURN count(DISTINCT u.name)"
    ),
    "a write of one node": lambda client: client.query("CREATE (:Event)"),
}

ENDLESS = "UNWIND range(1, 100000) AS a UNWIND range(1, 100000) AS b "


@contextmanager
def running(client: Client, text: str, copies: int) -> Iterator[None]:
    futures = [client.query_later(text, timeout=600) for _ in range(copies)]
    try:
        wait_until(lambda: len(client.requests()) == copies)
        time.sleep(3)
        yield
        assert not any(future.done() for future in futures)
    finally:
        for future in futures:
            future.cancel()


@contextmanager
def rerunning(client: Client, copies: int) -> Iterator[None]:
    """Live queries that scan the users again after each commit, and a writer that commits."""
    text = "MATCH (u:User) RETURN u.name, u.score ORDER BY u.score DESC, u.name LIMIT 3"
    calls = [client.feed.Subscribe(SubscribeRequest(query=statement(text))) for _ in range(copies)]
    stop = threading.Event()

    def write() -> None:
        while not stop.wait(0.05):
            client.query("MATCH (u:User {id: 7}) SET u.score = rand()")

    writer = threading.Thread(target=write)
    try:
        for call in calls:
            assert next(call).rerun_reason
        writer.start()
        time.sleep(3)
        yield
    finally:
        stop.set()
        with suppress(RuntimeError):
            writer.join()
        for call in calls:
            call.cancel()


LONG: dict[str, Callable[[Client], AbstractContextManager[None]]] = {
    "16 batch jobs": lambda client: running(
        client, ENDLESS + "CALL (b) { CREATE (n:Batch {b: b}) DELETE n } IN TRANSACTIONS", 16
    ),
    "64 long reads": lambda client: running(client, ENDLESS + "RETURN max(a * b)", 64),
    "500 live queries that rerun": lambda client: rerunning(client, 500),
}


def p99_milliseconds(client: Client, request: Callable[[Client], object]) -> float:
    times = []
    end = time.monotonic() + SECONDS_AT_MOST
    while len(times) < SAMPLES and time.monotonic() < end:
        time.sleep(0.002)
        start = time.perf_counter()
        request(client)
        times.append(1000 * (time.perf_counter() - start))
    return sorted(times)[len(times) * 99 // 100]


def bench_sharing() -> list[Result]:
    results = []
    with Server("--slow-request-time=0", "--compaction-dead-percent=0") as server:
        client, others = Client(server), Client(server)
        with closing(client.channel), closing(others.channel):
            client.query("CREATE CONSTRAINT FOR (u:User) REQUIRE u.id IS UNIQUE")
            client.query(
                "UNWIND range(0, $users - 1) AS i "
                "CREATE (:User {id: i, name: 'user' + i, score: 0})",
                users=USERS,
            )
            quiet = {name: p99_milliseconds(client, request) for name, request in SHORT.items()}
            for load, start in LONG.items():
                with start(others):
                    for name, request in SHORT.items():
                        allowed = max(FACTOR * quiet[name], FLOOR_MILLISECONDS)
                        busy = p99_milliseconds(client, request)
                        floor = f"{FACTOR} x the quiet {quiet[name]:.2f}, or {FLOOR_MILLISECONDS}"
                        results.append(
                            cost(f"p99 of {name} beside {load}", floor, busy, allowed, "ms", 1)
                        )
                wait_until(lambda: not client.requests())
    return results
