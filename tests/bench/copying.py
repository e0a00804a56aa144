"""Benchmarks of work that reads a whole database: backup and verify."""

import os
import subprocess
import time
from pathlib import Path
from statistics import median

from tests.bench.graph_files import GraphFiles
from tests.bench.results import Result, cost
from tests.harness import BIN_DIR, Server

ROUNDS = 5


def seconds_of(*command: object) -> float:
    os.sync()
    start = time.perf_counter()
    subprocess.run(list(map(str, command)), stdout=subprocess.DEVNULL, check=True)
    return time.perf_counter() - start


def bench_copying(graph: GraphFiles, scratch: Path) -> list[Result]:
    """`--sparse` spares tar the stores' unused ends. Unlike a backup, its output is not synced."""
    tar = 'tar --sparse -C "$1" -cf - . | zstd -q -f -o "$2"'
    nexus, backup = BIN_DIR / "nexus", scratch / "backup"
    times: dict[str, list[float]] = {}

    def measure(name: str, *command: object) -> None:
        times.setdefault(name, []).append(seconds_of(*command))

    for _ in range(ROUNDS):
        measure("tar", "bash", "-o", "pipefail", "-c", tar, "-", graph.database, scratch / "tar")
        measure("verify, stopped", nexus, "verify", "--data-dir", graph.database)
        with Server(data_dir=graph.database) as server:
            measure("backup", nexus, "--server", server.address, "backup", backup)
            measure("verify, online", nexus, "--server", server.address, "verify")
    theirs = median(times.pop("tar"))
    return [
        cost(name, "tar | zstd", median(ours), theirs, "s", 0.5).on(graph.name)
        for name, ours in times.items()
    ]


def make_twins(backup: Path, scratch: Path) -> list[Path]:
    """Restores it twice. Returns the encrypted directory, the plain one, and the key file."""
    encrypted, plain, key = scratch / "encrypted", scratch / "plain", scratch / "key"
    key.write_text(os.urandom(32).hex())
    seconds_of(BIN_DIR / "nexus", "restore", backup, "--data-dir", plain)
    seconds_of(
        BIN_DIR / "nexus", "restore", backup, "--data-dir", encrypted, "--encryption-key-file", key
    )
    return [encrypted, plain, key]
