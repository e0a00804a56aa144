"""Loading DataFrames from Python, against `nexus import` of the same tables."""

import shutil
import time
from pathlib import Path
from statistics import median
from typing import Any

import pyarrow.csv

from tests.bench.graph_files import TYPES, GraphFiles
from tests.bench.loading import import_into_nexus
from tests.bench.results import Result, cost
from tests.harness import Server, generate_stubs

generate_stubs()
import nexus  # noqa: E402


def load_frames(graph: GraphFiles, frames: list[Any], directory: Path) -> float:
    users, *links = frames
    tables = [
        nexus.Relationships(frame, name, start=("start", "User"), end=("end", "User"))
        for name, frame in zip(TYPES, links, strict=True)
    ]
    shutil.rmtree(directory, ignore_errors=True)
    with Server(data_dir=directory) as server, nexus.Client(server.address) as db:
        start = time.perf_counter()
        db.load(nexus.Nodes(users, "User", key="id"), *tables)
        seconds = time.perf_counter() - start
        assert db.status().relationships == graph.relationships
    return seconds


def bench_frames(graph: GraphFiles, scratch: Path) -> list[Result]:
    def read(file: str, *names: str) -> pyarrow.Table:
        return pyarrow.csv.read_csv(graph.directory / f"{file}.csv").rename_columns(names)

    arrow = [read("users", "id", "name", "age"), *(read(x, "start", "end", "since") for x in TYPES)]
    kinds = {"Arrow": arrow, "pandas": [table.to_pandas() for table in arrow]}
    rounds = [
        [import_into_nexus(graph)[0]]
        + [load_frames(graph, frames, scratch / "loaded") for frames in kinds.values()]
        for _ in range(3)
    ]
    theirs, *ours = (median(times) for times in zip(*rounds, strict=True))
    return [
        cost(f"load from {kind}", "nexus import", seconds, theirs, "s", 1 / 1.5).on(graph.name)
        for kind, seconds in zip(kinds, ours, strict=True)
    ]
