"""The vector benchmarks' data sets, which are made once and kept under build/bench/vectors."""

import gzip
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from examples.wordnet import wordnet
from tests.harness import ROOT

FOLDER = ROOT / "build/bench/vectors"
FASHION_MNIST = Path("/usr/share/datasets/fashion-mnist")
QUERIES = 5_000


@dataclass(frozen=True)
class DataSet:
    name: str
    metric: str
    base: np.ndarray
    queries: np.ndarray  # None of them is in the base.


def kept(name: str, make: Callable[[], np.ndarray]) -> np.ndarray:
    path = FOLDER / f"{name}.npy"
    if not path.exists():
        FOLDER.mkdir(parents=True, exist_ok=True)
        partial = path.with_suffix(".partial.npy")
        np.save(partial, make())
        partial.rename(path)
    return np.load(path)


def fashion_mnist() -> DataSet:
    def read(part: str) -> np.ndarray:
        pixels = gzip.decompress((FASHION_MNIST / f"{part}-images-idx3-ubyte.gz").read_bytes())
        return np.frombuffer(pixels, np.uint8, offset=16).reshape(-1, 784).astype(np.float32)

    return DataSet("Fashion-MNIST", "euclidean", read("train"), read("t10k")[:QUERIES])


def wordnet_glosses() -> DataSet:
    vectors = kept(
        "wordnet", lambda: wordnet.embed([each.gloss for each in wordnet.read_synsets()])
    )
    vectors = np.random.default_rng(1).permutation(vectors)
    return DataSet("WordNet", "cosine", vectors[QUERIES:], vectors[:QUERIES])
