"""Nexus's time includes making its arrays from the stored graph; igraph's graph is built before."""

import time
from statistics import median

import igraph
import numpy as np

from tests.bench.peers.engines import Engine
from tests.bench.peers.measure import is_same
from tests.bench.peers.workloads import Query
from tests.bench.results import Result, cost

ROUNDS = 3
CONFIG = "{relationshipTypes: ['FOLLOWS']}"
# igraph's solver stops at the same tolerance.
PAGE_RANK = (
    "CALL algo.pageRank({relationshipTypes: ['FOLLOWS'], tolerance: 1e-10, maxIterations: 1000}) "
    "YIELD node, score WITH node, score ORDER BY score DESC LIMIT 10 RETURN node.id, score"
)
COMPONENTS = (
    f"CALL algo.weakComponents({CONFIG}) YIELD componentId "
    "WITH componentId, count(*) AS members RETURN count(*), max(members)"
)


def same_ranks(rows, scores) -> bool:
    best = np.sort(scores)[::-1][: len(rows)]
    return np.allclose([[score, scores[id]] for id, score in rows], best[:, None], rtol=1e-6)


def same_components(rows, components) -> bool:
    return is_same(rows, [[len(components), max(components.sizes())]])


def bench_algorithms(nexus: Engine) -> list[Result]:
    data = nexus.data
    graph = igraph.Graph(data.size, data.links[data.words["FOLLOWS"]][:, :2], directed=True)
    results = []
    for name, text, compute, agree in [
        ("PageRank", PAGE_RANK, igraph.Graph.pagerank, same_ranks),
        ("components", COMPONENTS, lambda g: g.connected_components("weak"), same_components),
    ]:
        ours, theirs = [], []
        for _ in range(ROUNDS):
            outcome = nexus.run([(Query(name, text, dict), {})], 3600, keeps_answers=True)
            ours.append(outcome.nanos[0] / 1e6)
            start = time.perf_counter()
            expected = compute(graph)
            theirs.append(1000 * (time.perf_counter() - start))
            assert agree(outcome.answers[0], expected), (name, outcome.answers)
        peer = f"igraph {igraph.__version__}"
        results.append(cost(name, peer, median(ours), median(theirs), "ms", 1).on(data.name))
    return results
