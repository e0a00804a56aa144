"""Nexus and its peers behind one interface. Each loops over the queries in compiled code."""

import shutil
import subprocess
import time
from pathlib import Path
from typing import Protocol

import faiss
import hnswlib
import numpy as np

from tests.bench.vector_data import DataSet
from tests.harness import BIN_DIR

K = 10
M = 16
EF_CONSTRUCTION = 200


class Engine(Protocol):
    name: str
    build_seconds: float

    def memory_bytes(self) -> float: ...

    def search(self, queries: np.ndarray, ef: int, threads: int) -> tuple[np.ndarray, float]:
        """The rows of the nearest K to each query, and the seconds that it took."""


class Nexus:
    name = "Nexus"

    def __init__(self, base: np.ndarray, metric: str, scratch: Path) -> None:
        self.folder = scratch
        scratch.mkdir(parents=True)
        command = [BIN_DIR / "nexus_vector_bench", "data", metric, str(base.shape[1])]
        self.process = subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True, cwd=scratch
        )
        self.ask("load", base)
        self.build_seconds = self.ask("build", M, EF_CONSTRUCTION)

    def close(self) -> None:
        self.process.kill()
        self.process.wait()
        shutil.rmtree(self.folder)

    def ask(self, *words: object) -> float:
        """An array among the words is passed in a file."""
        assert self.process.stdin and self.process.stdout
        for word in words:
            if isinstance(word, np.ndarray):
                word.tofile(self.folder / "input")
        line = " ".join("input" if isinstance(word, np.ndarray) else str(word) for word in words)
        print(line, file=self.process.stdin, flush=True)
        return float(self.process.stdout.readline())

    def memory_bytes(self) -> float:
        return self.ask("memory")

    def search(self, queries: np.ndarray, ef: int, threads: int) -> tuple[np.ndarray, float]:
        seconds = self.ask("search", queries, ef, threads, "found")
        return np.fromfile(self.folder / "found", np.int32).reshape(-1, K), seconds


class Hnswlib:
    """pip compiles it with -march=native."""

    name = "hnswlib"

    def __init__(self, data: DataSet, threads: int) -> None:
        # The vectors have length 1, so the product is the cosine, with no work to scale them.
        self.index = hnswlib.Index("ip" if data.metric == "cosine" else "l2", data.base.shape[1])
        start = time.perf_counter()
        self.index.init_index(len(data.base), M, EF_CONSTRUCTION)
        self.index.add_items(data.base, num_threads=threads)
        self.build_seconds = time.perf_counter() - start

    def memory_bytes(self) -> float:
        """Without its locks and its table of labels."""
        return self.index.index_file_size()

    def search(self, queries: np.ndarray, ef: int, threads: int) -> tuple[np.ndarray, float]:
        self.index.set_ef(ef)
        start = time.perf_counter()
        rows, _ = self.index.knn_query(queries, K, num_threads=threads)
        return rows, time.perf_counter() - start


class Faiss:
    """Its wheel picks the code for this processor as it loads."""

    def __init__(self, data: DataSet, threads: int, name: str, storage: str) -> None:
        self.name = name
        metric = faiss.METRIC_INNER_PRODUCT if data.metric == "cosine" else faiss.METRIC_L2
        self.index = faiss.index_factory(data.base.shape[1], f"HNSW{M},{storage}", metric)
        self.index.hnsw.efConstruction = EF_CONSTRUCTION
        faiss.omp_set_num_threads(threads)
        start = time.perf_counter()
        self.index.train(data.base)
        self.index.add(data.base)
        self.build_seconds = time.perf_counter() - start

    def memory_bytes(self) -> float:
        return len(faiss.serialize_index(self.index))

    def search(self, queries: np.ndarray, ef: int, threads: int) -> tuple[np.ndarray, float]:
        self.index.hnsw.efSearch = ef
        faiss.omp_set_num_threads(threads)
        start = time.perf_counter()
        _, rows = self.index.search(queries, K)
        return rows, time.perf_counter() - start
