"""Vector search beside hnswlib and FAISS. It also draws build/bench/recall.svg."""

import math
import os
import statistics
import sys
from contextlib import closing
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from tests.bench.results import Result, cost
from tests.bench.vector_data import DataSet, fashion_mnist, wordnet_glosses
from tests.bench.vector_engines import Engine, Faiss, Hnswlib, K, Nexus

THREADS = os.cpu_count() or 1
EFS = (10, 12, 14, 17, 20, 24, 28, 34, 40, 48, 58, 70, 85, 100, 130, 170, 220, 300, 400)
RECALLS = (0.95, 0.99)
ROUNDS = 3
FILTER_QUERIES = 1_000

Curve = list[tuple[float, float]]  # Recall, and queries a second.


class Truth:
    """Judges by distance, so that of equal vectors any will do."""

    def __init__(self, base: np.ndarray, queries: np.ndarray) -> None:
        self.base, self.queries = base, queries
        precise = base.astype(np.float64)
        squares = (precise**2).sum(axis=1)
        nearest = [
            np.argpartition(squares - 2 * part @ precise.T, K)[:, :K]
            for part in np.array_split(queries.astype(np.float64), len(queries) // 250)
        ]
        self.limits = self.distances(np.vstack(nearest)).max(axis=1, keepdims=True)

    def distances(self, rows: np.ndarray) -> np.ndarray:
        return ((self.base[rows] - self.queries[:, None]) ** 2).sum(axis=2, dtype=np.float64)

    def recall(self, rows: np.ndarray) -> float:
        return float(((rows >= 0) & (self.distances(rows) <= self.limits * (1 + 1e-6))).mean())


def measure_curves(engines: list[Engine], truth: Truth) -> dict[str, Curve]:
    """The engines take turns, so that a noisy machine treats them alike."""
    curves: dict[str, Curve] = {engine.name: [] for engine in engines}
    for ef in EFS:
        seconds: dict[str, list[float]] = {engine.name: [] for engine in engines}
        rows = {}
        for _ in range(ROUNDS):
            for engine in engines:
                rows[engine.name], took = engine.search(truth.queries, ef, THREADS)
                seconds[engine.name].append(took)
        for name, found in rows.items():
            rate = len(found) / statistics.median(seconds[name])
            curves[name].append((truth.recall(found), rate))
        if all(curves[name][-1][0] > 0.997 for name in ("Nexus", "hnswlib")):
            break
    return curves


def rate_at(curve: Curve, recall: float) -> float | None:
    """Between the two nearest points; that of the first if even it is good enough."""
    for (low, fast), (high, slow) in zip([curve[0], *curve], curve, strict=False):
        if high >= recall:
            return (
                slow if low >= recall else fast * (slow / fast) ** ((recall - low) / (high - low))
            )
    return None


def compare_rates(curves: dict[str, Curve]) -> list[Result]:
    results = []
    for recall in RECALLS:
        ours = rate_at(curves["Nexus"], recall) or 0.0
        for peer in list(curves)[1:]:
            name = f"searches at recall {recall}"
            theirs = rate_at(curves[peer], recall)
            if theirs is None:
                best, theirs = max(curves[peer])
                peer += f", which reaches only {best:.3f}"
            target = 2 if peer.startswith("hnswlib") else 1
            results.append(Result(name, peer, ours, theirs, "/s", ours / theirs, target))
    return results


def bench_filters(nexus: Nexus, data: DataSet) -> list[Result]:
    """The least recall of four ways: random rows or one side of the data, as a set or as a test."""
    queries = data.queries[:FILTER_QUERIES]
    random = np.random.default_rng(2)
    sideways = np.argsort(data.base @ random.normal(size=data.base.shape[1]).astype(np.float32))
    results = []
    for share in (0.5, 0.05, 0.001):
        count = math.ceil(share * len(data.base))
        recalls = []
        for order in (random.permutation(len(data.base)), sideways):
            allowed = order[:count].astype(np.uint32)
            truth = Truth(data.base[allowed], queries)
            places = np.full(len(data.base) + 1, -1)
            places[allowed] = np.arange(count)
            for way in ("among", "test"):
                nexus.ask("allow", allowed, way)
                rows, seconds = nexus.search(queries, 0, THREADS)
                recalls.append(truth.recall(places[rows]))
                kind = "one side" if order is sideways else "random"
                figures = f"recall {recalls[-1]:.4f}, {len(queries) / seconds:,.0f}/s"
                print(f"{data.name}, {share:.1%}, {kind}, {way}: {figures}", file=sys.stderr)
        least = min(recalls)
        results.append(Result(f"recall, {share:.1%} pass", "exact", least, 1, "", least, 0.95))
    return results


def bench_replacement(data: DataSet, scratch: Path) -> list[Result]:
    """One half of the data takes the other's place five times. A low ef shows any loss best."""
    half = len(data.base) // 2
    halves = data.base[:half], data.base[half : 2 * half]
    truth = Truth(halves[1], data.queries)
    results = []
    with (
        closing(Nexus(halves[1], data.metric, scratch / "fresh")) as fresh,
        closing(Nexus(halves[0], data.metric, scratch / "worn")) as worn,
    ):
        memory = 0.0
        for turn in range(1, 6):
            worn.ask("replace", halves[turn % 2])
            memory = max(memory, worn.memory_bytes())
        for ef in (20, 100):
            ours, theirs = (
                truth.recall(each.search(data.queries, ef, 1)[0]) for each in (worn, fresh)
            )
            name = f"recall at ef {ef} after five replacements"
            target = (theirs - 0.01) / theirs
            results.append(Result(name, "a fresh index", ours, theirs, "", ours / theirs, target))
        sizes = memory / 2**20, fresh.memory_bytes() / 2**20
        results.append(
            cost("memory after five replacements", "a fresh index", *sizes, "MiB", 1 / 1.5)
        )
    return results


def draw(curves_by_data: dict[str, dict[str, Curve]], path: Path) -> None:
    figure = Figure(figsize=(10, 3.8), layout="constrained")
    for axes, (title, curves) in zip(figure.subplots(1, 2), curves_by_data.items(), strict=True):
        for name, curve in curves.items():
            axes.plot(*zip(*curve, strict=True), marker=".", label=name)
        axes.set(title=title, xlabel="recall@10", ylabel="queries a second", ylim=(0, None))
        axes.grid(alpha=0.3)
        axes.legend()
    figure.savefig(path, metadata={"Date": None, "Creator": None})


def bench_vectors(scratch: Path, output: Path) -> list[Result]:
    results = []
    curves = {}
    for data in (fashion_mnist(), wordnet_glosses()):
        with closing(Nexus(data.base, data.metric, scratch / "vectors")) as nexus:
            hnswlib = Hnswlib(data, THREADS)
            peers: list[Engine] = [
                hnswlib,
                Faiss(data, THREADS, "FAISS HNSW flat", "Flat"),
                Faiss(data, THREADS, "FAISS HNSW SQ8", "SQ8"),
            ]
            curves[data.name] = measure_curves([nexus, *peers], Truth(data.base, data.queries))
            found = compare_rates(curves[data.name])
            for peer in peers:
                target = 1 if peer is hnswlib else 0
                times = nexus.build_seconds, peer.build_seconds
                sizes = nexus.memory_bytes() / 2**20, peer.memory_bytes() / 2**20
                found.append(cost("build", peer.name, *times, "s", target))
                found.append(cost("index memory", peer.name, *sizes, "MiB", target))
            found += bench_filters(nexus, data)
            times = nexus.ask("reopen"), nexus.build_seconds
            found.append(cost("load at a restart", "building", *times, "s", 1))
        found += bench_replacement(data, scratch)
        results += [result.on(data.name) for result in found]
    draw(curves, output / "recall.svg")
    return results
