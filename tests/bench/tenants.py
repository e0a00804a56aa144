"""What a small database costs, among 2,000."""

import os
import shutil
import time
from collections.abc import Callable
from pathlib import Path
from statistics import mean, median

from tests.bench.results import Result, cost
from tests.harness import Server, generate_stubs

generate_stubs()

from tests.server.client import Client, create_node, wait_until  # noqa: E402

FILL = "UNWIND range(1, 20) AS k CREATE (:Item {id: k, name: 'item ' + k})-[:IN]->(:Shelf)"
STARTS = 9


def milliseconds_of(action: Callable[[], object]) -> float:
    start = time.perf_counter()
    action()
    return 1000 * (time.perf_counter() - start)


def sync(path: Path) -> None:
    descriptor = os.open(path, os.O_RDONLY)
    os.fsync(descriptor)
    os.close(descriptor)


def write_and_sync(folder: Path, sizes: dict[Path, int]) -> None:
    """Files of these sizes, and the directories that hold them."""
    for name, size in sizes.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(bytes(size))
        sync(folder / name)
    for directory in {folder.parent, *((folder / name).parent for name in sizes)}:
        sync(directory)


def real_bytes(path: Path) -> int:
    return 512 * path.stat().st_blocks


def start_time(server: Server) -> float:
    """The median, until it serves."""
    times = []
    for _ in range(STARTS):
        server.stop()
        times.append(milliseconds_of(server.start))
    return median(times)


def await_closing(client: Client) -> None:
    wait_until(lambda: len(client.rows("SHOW DATABASES YIELD open WHERE open")) == 2)


def bench_tenants(count: int, scratch: Path) -> list[Result]:
    scratch.mkdir(parents=True, exist_ok=True)
    with Server(data_dir=scratch / "one") as server:
        lone_start = start_time(server)
    with Server(data_dir=scratch / "many") as server:
        client = Client(server)
        client.new_database("empty")
        empty = Path(client.column("SHOW DATABASE empty YIELD directory")[0])
        sizes = {x.relative_to(empty): real_bytes(x) for x in empty.rglob("*") if x.is_file()}
        client.query("DROP DATABASE empty")
        memory_before = server.memory_bytes()

        creations, commits, syncs = [], [], []
        for number in range(count):
            name = f"tenant{number}"
            creations.append(milliseconds_of(lambda name=name: client.new_database(name)))
            client.using(name).query(FILL)
            if number % 10 == 0:
                commits.append(milliseconds_of(lambda: client.mutate(create_node())))
                syncs.append(milliseconds_of(lambda: write_and_sync(scratch / "floor", sizes)))
                shutil.rmtree(scratch / "floor")
        await_closing(client)
        memory = (server.memory_bytes() - memory_before) / count
        disk = sum(map(real_bytes, (server.data_dir / "databases").rglob("*"))) / count
        client.channel.close()
        many_start = start_time(server)

    floor = 10 * mean(commits) + mean(syncs)
    floor_name = f"10 commits of {mean(commits):.2f} ms, and writing and syncing its files"
    among = f"of {count:,} databases"
    return [
        cost(f"create one {among}", floor_name, mean(creations), floor, "ms", 1),
        cost(f"memory for one {among}, idle", "the bound", memory / 1024, 100, "KiB", 1),
        cost(f"disk for one {among}, idle", "the bound", disk / 1024, 1024, "KiB", 1),
        cost(f"start with {count:,} databases", "with one", many_start, lone_start, "ms", 0.5),
    ]
