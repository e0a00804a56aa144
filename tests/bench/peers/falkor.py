"""Runs FalkorDB on loopback, and fills it through GRAPH.BULK."""

import shutil
import socket
import struct
import subprocess
import time
from contextlib import contextmanager, suppress

import falkordb_bin
import numpy as np
import redis

from tests.bench.peers.datasets import Dataset
from tests.harness import PATIENCE_SECONDS

GRAPH = "graph"  # As in the load client.
STRING, INTEGER = 3, 4


def header(name: str, *keys: str) -> bytes:
    return f"{name}\0".encode() + struct.pack("<I", len(keys)) + "\0".join([*keys, ""]).encode()


def load(client: redis.Redis, data: Dataset) -> None:
    words = data.words
    nodes = [header(words["User"], "id", "name", words["age"], words["city"])]
    for id, (name, number, group) in enumerate(
        zip(data.names, data.numbers.tolist(), data.groups, strict=True)
    ):
        nodes.append(struct.pack("<BqB", INTEGER, id, STRING) + f"{name}\0".encode())
        nodes.append(struct.pack("<BqB", INTEGER, number, STRING) + f"{group}\0".encode())
    client.execute_command("GRAPH.BULK", GRAPH, "BEGIN", data.size, 0, 1, 0, b"".join(nodes))
    for name, links in data.links.items():
        columns = [*links.T[:2], np.full(len(links), INTEGER), links.T[2]]
        rows = np.rec.fromarrays(columns, formats="<u8,<u8,u1,<i8").tobytes()
        blob = header(name, words["since"]) + rows
        client.execute_command("GRAPH.BULK", GRAPH, 0, len(links), 0, 1, blob)
    client.execute_command("GRAPH.QUERY", GRAPH, f"CREATE INDEX FOR (n:{words['User']}) ON (n.id)")
    client.execute_command(
        "GRAPH.CONSTRAINT", "CREATE", GRAPH, "UNIQUE", "NODE", words["User"], "PROPERTIES", 1, "id"
    )
    status = "CALL db.constraints() YIELD status RETURN status"
    wait_until(lambda: "OPERATIONAL" in str(client.execute_command("GRAPH.QUERY", GRAPH, status)))


def wait_until(condition) -> None:
    deadline = time.monotonic() + PATIENCE_SECONDS
    while True:
        with suppress(redis.ConnectionError):
            if condition():
                return
        assert time.monotonic() < deadline, "FalkorDB did not get ready"
        time.sleep(0.2)


@contextmanager
def serve(data: Dataset):
    """Gives its port, its process's id and its version."""
    home = data.directory / "falkor"
    shutil.rmtree(home, ignore_errors=True)
    home.mkdir()
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    command = [falkordb_bin.get_redis_server(), "--bind", "127.0.0.1", "--port", str(port)]
    command += ["--save", "", "--appendonly", "yes", "--appendfsync", "always"]
    command += ["--auto-aof-rewrite-percentage", "0", "--logfile", "redis.log"]
    command += ["--loadmodule", falkordb_bin.get_falkordb_module()]
    with subprocess.Popen(command, cwd=home) as process:
        try:
            with redis.Redis("127.0.0.1", port, socket_timeout=None, protocol=2) as client:
                wait_until(client.ping)
                load(client, data)
                number = next(m[b"ver"] for m in client.module_list() if m[b"name"] == b"graph")
            yield port, process.pid, f"{number // 10000}.{number // 100 % 100}.{number % 100}"
        finally:
            process.kill()
