"""Loads a data set into each engine, with a unique key on the nodes' ids and no other index, and
sends it requests. Every server syncs a write before it answers."""

import importlib.metadata
import json
import re
import shutil
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from tests.bench.peers import falkor
from tests.bench.peers.datasets import Dataset
from tests.bench.peers.workloads import Query
from tests.harness import BIN_DIR, Server
from tests.neo4j.peer import Neo4j

LOAD_CLIENT = BIN_DIR / "nexus_load_client"
Requests = list[tuple[Query, dict]]


class QueryFailedError(Exception):
    pass


@dataclass
class Outcome:
    seconds: float
    nanos: list[int]  # Of the first requests: those that were begun in time.
    answers: list[list[list]]
    cpu_seconds: float


@dataclass
class Engine:
    name: str
    version: str
    dialect: str
    data: Dataset
    client: subprocess.Popen
    pid: int  # Of the process that does the work.

    def run(self, requests: Requests, seconds: float, clients=1, keeps_answers=False) -> Outcome:
        queries = list(dict.fromkeys(query for query, _ in requests))
        job = {
            "texts": [query.text_for(self.name, self.dialect, self.data) for query in queries],
            "writes": [query.writes for query in queries],
            "requests": [(queries.index(query), parameters) for query, parameters in requests],
            "seconds": seconds,
            "clients": clients,
            "keeps_answers": keeps_answers,
        }
        line = json.dumps(job)
        before = self.cpu_seconds()
        print(line, file=self.client.stdin, flush=True)
        outcome = json.loads(self.client.stdout.readline())
        if "error" in outcome:
            raise QueryFailedError(outcome["error"])
        return Outcome(**outcome, cpu_seconds=self.cpu_seconds() - before)

    def cpu_seconds(self) -> float:
        return time.clock_gettime(~self.pid << 3 | 2)  # As clock_getcpuclockid(3) numbers it.

    def forget_peak(self) -> None:
        Path(f"/proc/{self.pid}/clear_refs").write_text("5")

    def peak_mib(self) -> float:
        status = Path(f"/proc/{self.pid}/status").read_text()
        return int(re.search(r"VmHWM:\s+(\d+)", status)[1]) / 1024


def start_client(*command) -> subprocess.Popen:
    return subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)


def key_of(data: Dataset) -> str:
    return f"CREATE CONSTRAINT FOR (n:{data.words['User']}) REQUIRE n.id IS UNIQUE"


def run_cli(server: Server, data: Dataset, *arguments: str) -> str:
    command = [BIN_DIR / "nexus", f"--server={server.address}", *arguments]
    done = subprocess.run(command, cwd=data.directory, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


def load_nexus(data: Dataset) -> None:
    shutil.rmtree(data.directory / "nexus", ignore_errors=True)
    with Server(data_dir=data.directory / "nexus") as server:
        run_cli(server, data, "import", *data.import_arguments)
        run_cli(server, data, "query", key_of(data))


@contextmanager
def serve_nexus(data: Dataset) -> Iterator[Engine]:
    """After load_nexus. Its page cache is as large as Neo4j's."""
    with (
        Server("--cache-size-bytes=2GiB", data_dir=data.directory / "nexus") as server,
        start_client(LOAD_CLIENT, f"bolt://{server.bolt_address}") as client,
    ):
        yield Engine("Nexus", "", "cypher", data, client, server.pid)


@contextmanager
def serve_neo4j(data: Dataset) -> Iterator[Engine]:
    with Neo4j(data.import_arguments, data.directory) as peer:
        peer.driver.execute_query(key_of(data))
        peer.driver.execute_query("CALL db.awaitIndexes(600)")
        version = peer.driver.get_server_info().agent.removeprefix("Neo4j/")
        with start_client(LOAD_CLIENT, peer.uri) as client:
            yield Engine("Neo4j", version, "cypher", data, client, peer.pid)


@contextmanager
def serve_falkor(data: Dataset) -> Iterator[Engine]:
    with (
        falkor.serve(data) as (port, pid, version),
        start_client(LOAD_CLIENT, f"falkor://127.0.0.1:{port}") as client,
    ):
        yield Engine("FalkorDB", version, "falkor", data, client, pid)


@contextmanager
def serve_embedded(name: str, module: str, data: Dataset) -> Iterator[Engine]:
    label = data.words["User"]
    statements = [
        "CREATE NODE TABLE User(id INT64 PRIMARY KEY, name STRING, age INT64, city STRING)",
        *(f"CREATE REL TABLE {each}(FROM User TO User, since INT64)" for each in data.links),
    ]
    statements = [Query("", text, dict).text_for("", "", data) for text in statements]
    for table, file in [(label, "nodes"), *((each, each) for each in data.links)]:
        path = json.dumps(str(data.directory / f"{file}.csv"), ensure_ascii=False)
        statements.append(f"COPY {table} FROM {path} (HEADER=true)")
    shutil.rmtree(data.directory / module, ignore_errors=True)
    (data.directory / module).mkdir()
    command = [sys.executable, "-m", "tests.bench.peers.embedded", module]
    command.append(data.directory / module / "graph")
    subprocess.run([*command, *statements], stdin=subprocess.DEVNULL, check=True)
    with start_client(*command) as client:
        yield Engine(name, importlib.metadata.version(module), "kuzu", data, client, client.pid)


PEERS = {
    "Neo4j": serve_neo4j,
    "FalkorDB": serve_falkor,
    "Kuzu": lambda data: serve_embedded("Kuzu", "kuzu", data),
    "LadybugDB": lambda data: serve_embedded("LadybugDB", "ladybug", data),
}
