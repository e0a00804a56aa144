"""Nexus and Neo4j, both over Bolt on loopback, with page caches of the same size.

Reads are timed by nexus_load_client if it has been built. Otherwise, and for writes, which it
cannot roll back, the time includes Neo4j's Python driver: some 0.2 to 0.3 ms on both sides, which
draws the ratio of a short query towards 1. A write's time includes its BEGIN and ROLLBACK.
"""

import json
import math
import subprocess
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

import neo4j

from tests.bench.public.cases import Case
from tests.bench.public.engine import Engine, QueryFailedError, QueryTimeoutError
from tests.bench.public.graphs import Graph
from tests.harness import BIN_DIR, Server, clean_environment
from tests.neo4j.neo4j_engine import plain
from tests.neo4j.peer import Neo4j

LOAD_CLIENT = BIN_DIR / "nexus_load_client"
NEXUS_STORE = "nexus"


class BoltEngine(Engine):
    def __init__(self, name: str, uri: str, timeout: float, stack: ExitStack):
        self._name = name
        self._timeout = timeout
        self._session = stack.enter_context(
            stack.enter_context(connect(uri)).session(fetch_size=-1)
        )
        self._load_client = None
        self.client = "the Python driver"
        if LOAD_CLIENT.exists():
            self.client = LOAD_CLIENT.name
            pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
            self._load_client = stack.enter_context(subprocess.Popen([LOAD_CLIENT, uri], **pipes))
            stack.callback(self._load_client.kill)

    def rows(self, case: Case, parameters: dict) -> list[list]:
        text = case.text_for(self._name)
        start = time.perf_counter()
        try:
            if not case.writes:
                return plain(self._session.run(text, parameters).values())
            transaction = self._session.begin_transaction()
            try:
                return plain(transaction.run(text, parameters).values())
            finally:
                transaction.close()
        except neo4j.exceptions.Neo4jError as error:
            raise self._failure(f"{error.code}: {error.message}", start) from error
        except neo4j.exceptions.ServiceUnavailable as error:
            # Neo4j now and then stops answering on a connection, whatever its timeout.
            raise self._failure(str(error), start) from error

    def time(self, case: Case, parameter_sets: list[dict]) -> list[float]:
        if case.writes or not self._load_client:
            return super().time(case, parameter_sets)
        job = {
            "texts": [case.text_for(self._name)],
            "writes": [False],
            "requests": [(0, parameters) for parameters in parameter_sets],
            "seconds": self._timeout * len(parameter_sets),
            "clients": 1,
            "keeps_answers": False,
        }
        start = time.perf_counter()
        print(json.dumps(job), file=self._load_client.stdin, flush=True)
        outcome = json.loads(self._load_client.stdout.readline())
        if "error" in outcome:
            raise self._failure(outcome["error"], start)
        if len(outcome["nanos"]) < len(parameter_sets):
            raise QueryTimeoutError
        return [nanos / 1e9 for nanos in outcome["nanos"]]

    def _failure(self, message: str, start: float) -> Exception:
        is_late = time.perf_counter() - start >= self._timeout
        return QueryTimeoutError() if is_late else QueryFailedError(message)


def connect(uri: str) -> neo4j.Driver:
    return neo4j.GraphDatabase.driver(
        uri, telemetry_disabled=True, notifications_min_severity="OFF"
    )


def set_up(uri: str, *statements: str) -> None:
    with connect(uri) as driver, driver.session() as session:
        for text in statements:
            session.run(text).consume()
            session.run("CALL db.awaitIndexes(3600)").consume()


@contextmanager
def serve_nexus(graph: Graph, timeout: float, *flags: str) -> Iterator[Engine]:
    cache = f"--cache-size-bytes={graph.cache_gib}GiB"

    def load(store: Path) -> None:
        with Server(cache, data_dir=store) as server:
            command = [BIN_DIR / "nexus", f"--server={server.address}", "import", "@import.args"]
            done = subprocess.run(
                command, cwd=graph.csv, env=clean_environment(), capture_output=True, text=True
            )
            assert done.returncode == 0, done.stderr
            set_up(f"bolt://{server.bolt_address}", *graph.setup)

    limit = f"--query-timeout={math.ceil(timeout * 1000)}ms"
    store = graph.store(NEXUS_STORE, load)
    with Server(cache, limit, *flags, data_dir=store) as server, ExitStack() as stack:
        uri = f"bolt://{server.bolt_address}"
        with connect(uri) as driver:
            driver.execute_query("CALL db.awaitIndexes(3600)")
        yield BoltEngine("Nexus", uri, timeout, stack)


@contextmanager
def serve_neo4j(graph: Graph, timeout: float) -> Iterator[Engine]:
    def load(store: Path) -> None:
        arguments = (graph.csv / "import.args").read_text().split()
        with Neo4j(arguments, graph.csv, data_dir=store, cache_gib=graph.cache_gib) as peer:
            set_up(peer.uri, *graph.setup, "CALL db.prepareForReplanning(3600)")

    limit = f"db.transaction.timeout={math.ceil(timeout * 1000)}ms"
    store = graph.store("neo4j", load)
    with (
        Neo4j(data_dir=store, cache_gib=graph.cache_gib, settings=[limit]) as peer,
        ExitStack() as stack,
    ):
        engine = BoltEngine("Neo4j", peer.uri, timeout, stack)
        engine.warm_up_share = 3  # For the JIT compiler.
        yield engine
