"""Graph algorithms, each against the faster of igraph and NetworKit.

Nexus's time is that of a whole query over Bolt, so it includes making arrays from the stored graph.
The peers' graphs are built beforehand, and NetworKit has all cores. kNN and FastRP are left out, as
neither peer has them.
"""

import argparse
import math
import multiprocessing
import random
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from statistics import geometric_mean, median
from typing import Any

import igraph
import neo4j
import networkit as nk
import numpy as np

from tests.bench.results import Result, cost, format_table
from tests.harness import BIN_DIR, Server

TARGET = 1.5
ROUNDS = 3
# A peer that takes this many times as long as the best is not run again.
HOPELESS = 3
MODULARITY_SLACK = 0.005
BOTH = "direction: 'BOTH'"
WEIGHTS = "weightProperty: 'w'"


@dataclass(frozen=True)
class Case:
    """`call` is timed with an aggregate of its rows, and `read` gives the rows that are checked."""

    name: str
    call: str
    read: str
    peers: dict[str, Callable[[], Any]]
    agrees: Callable[[list[Any], Any], bool]  # Given our values and the faster peer's result.
    aggregate: str = "count(*)"


class Data:
    """One graph without parallel edges or self-loops, as the peers hold it."""

    def __init__(self, name: str, size: int, ends: np.ndarray, weights: np.ndarray) -> None:
        self.name, self.size, self.ends, self.weights = name, size, ends, weights
        self.places = np.zeros((size, 2))
        self.directed = igraph.Graph(size, ends, directed=True)
        self.undirected = igraph.Graph(size, ends)
        self.undirected.es["w"] = weights.tolist()
        columns = tuple(np.ascontiguousarray(column) for column in ends.T)
        self.nk_directed = nk.GraphFromCoo(columns, size, directed=True)
        self.nk_undirected = nk.GraphFromCoo(columns, size)
        self.nk_weighted = nk.GraphFromCoo((weights, columns), size, weighted=True)


def social_graph(size: int) -> Data:
    """Ten edges a node, with skewed degrees, and three quarters of them within communities."""
    chance = np.random.default_rng(1)
    starts = chance.integers(size, size=10 * size)
    skewed = chance.random(len(starts)) ** 2
    is_near = chance.random(len(starts)) < 0.75
    ends = np.where(is_near, starts // 200 * 200 + 200 * skewed, size * skewed).astype(np.int64)
    pairs = np.column_stack([starts, ends % size])
    pairs = pairs[pairs[:, 0] != pairs[:, 1]]
    pairs = pairs[np.unique(pairs.min(axis=1) * size + pairs.max(axis=1), return_index=True)[1]]
    # Or the ids would give the communities away.
    pairs = chance.permutation(size)[pairs]
    pairs = pairs[np.argsort(pairs[:, 0], kind="stable")]
    return Data(f"{size:,} nodes", size, pairs, chance.uniform(1, 10, len(pairs)))


def road_graph(size: int) -> Data:
    """A grid near the equator, whose roads are up to half as long again as a straight line."""
    side = math.isqrt(size)
    grid = np.arange(side * side).reshape(side, side)
    steps = [(grid[:, :-1], grid[:, 1:]), (grid[:-1], grid[1:])]
    pairs = np.vstack([np.column_stack([one.ravel(), other.ravel()]) for one, other in steps])
    weights = np.random.default_rng(2).uniform(1, 1.5, len(pairs))
    data = Data(f"{side * side:,} crossings", side * side, pairs, weights)
    data.places = np.column_stack(np.divmod(grid.ravel(), side)) / 111.2
    return data


def ran(algorithm: Any) -> Any:
    algorithm.run()
    return algorithm


@dataclass(frozen=True)
class TimedApart:
    """What a peer found in a process of its own, and the seconds that this took there."""

    membership: list[int]
    wall: float = math.inf
    processor: float = math.inf


def nk_leiden(size: int, ends: np.ndarray) -> TimedApart:
    graph = nk.GraphFromCoo(tuple(np.ascontiguousarray(column) for column in ends.T), size)
    wall, processor = time.perf_counter(), time.process_time()
    algorithm = ran(nk.community.ParallelLeiden(graph, iterations=1))
    wall, processor = time.perf_counter() - wall, time.process_time() - processor
    return TimedApart(values_of(algorithm), wall, processor)


def nk_leiden_apart(data: Data) -> TimedApart:
    """A run of it may never end, and is then not counted."""
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        try:
            return pool.apply_async(nk_leiden, (data.size, data.ends)).get(15 + data.size / 10_000)
        except multiprocessing.TimeoutError:
            print("  NetworKit's Leiden did not end")
            return TimedApart([])


def values_of(result: Any) -> list[Any]:
    """By node. The peers' results are turned into lists outside their time."""
    for name in ("scores", "getDistances"):
        if hasattr(result, name):
            return list(getattr(result, name)())
    if hasattr(result, "getPartition"):
        return list(result.getPartition().getVector())
    return list(getattr(result, "membership", result))


def is_close(ours: list[Any], theirs: Any) -> bool:
    return np.allclose(np.ravel(ours), np.ravel(values_of(theirs)), rtol=1e-6, atol=1e-9)


def is_proportional(ours: list[Any], theirs: Any) -> bool:
    values = np.array(values_of(theirs))
    return is_close(ours, values * sum(ours) / values.sum())


def is_same_partition(ours: list[Any], theirs: Any) -> bool:
    others = values_of(theirs)
    return len(set(ours)) == len(set(others)) == len(set(zip(ours, others, strict=True)))


def whole_graph_cases(data: Data) -> list[Case]:
    directed, undirected = data.directed, data.undirected

    def is_as_modular(ours: list[Any], theirs: Any) -> bool:
        mine, others = (
            undirected.modularity(np.unique(marks, return_inverse=True)[1])
            for marks in (ours, values_of(theirs))
        )
        print(f"  modularity {mine:.4f} against {others:.4f}")
        return bool(mine >= others - MODULARITY_SLACK)

    def nk_page_rank() -> Any:
        sinks = nk.centrality.SinkHandling.DistributeSinks
        algorithm = nk.centrality.PageRank(data.nk_directed, tol=1e-10, distributeSinks=sinks)
        algorithm.norm = nk.centrality.Norm.L1_NORM
        return ran(algorithm)

    def by_node(name: str, call: str, output: str, agrees: Any, first: Any, second: Any) -> Case:
        peers = {"igraph": first} | ({"NetworKit": second} if second else {})
        return Case(name, f"CALL {call} YIELD {output}", output, peers, agrees, f"sum({output})")

    # igraph's solver stops at this tolerance.
    exact = "{tolerance: 1e-10, maxIterations: 1000}"
    walkers = range(0, data.size, 20)
    return [
        by_node("PageRank", f"algo.pageRank({exact})", "score", is_close,
                directed.pagerank, nk_page_rank),
        by_node("personalised PageRank", f"algo.personalizedPageRank([0, 1], {exact})", "score",
                is_close, lambda: directed.personalized_pagerank(reset_vertices=[0, 1]), None),
        by_node("degree", "algo.degree()", "score", is_close, directed.outdegree,
                lambda: ran(nk.centrality.DegreeCentrality(data.nk_directed, False, True, False))),
        by_node("weak components", "algo.weakComponents()", "componentId", is_same_partition,
                undirected.connected_components,
                lambda: ran(nk.components.ParallelConnectedComponents(data.nk_undirected))),
        by_node("strong components", "algo.strongComponents()", "componentId", is_same_partition,
                directed.connected_components,
                lambda: ran(nk.components.StronglyConnectedComponents(data.nk_directed))),
        by_node("k-core", "algo.kCore()", "core", is_close, undirected.coreness,
                lambda: ran(nk.centrality.CoreDecomposition(data.nk_undirected))),
        by_node("clustering coefficient", "algo.triangleCount()", "coefficient", is_close,
                lambda: undirected.transitivity_local_undirected(mode="zero"),
                lambda: ran(nk.centrality.LocalClusteringCoefficient(data.nk_undirected, True))),
        by_node("Louvain", "algo.louvain()", "communityId", is_as_modular,
                undirected.community_multilevel, lambda: ran(nk.community.PLM(data.nk_undirected))),
        by_node("Leiden", "algo.leiden()", "communityId", is_as_modular,
                lambda: undirected.community_leiden("modularity", n_iterations=1),
                lambda: nk_leiden_apart(data)),
        by_node("label propagation", "algo.labelPropagation()", "communityId", is_as_modular,
                undirected.community_label_propagation,
                lambda: ran(nk.community.PLP(data.nk_undirected))),
        Case("costs from one node",
             f"MATCH (a) WHERE id(a) = 0 CALL algo.shortestPathsFrom(a, {{{BOTH}, {WEIGHTS}}}) "
             "YIELD node, cost", "cost ORDER BY id(node)",
             {"igraph": lambda: undirected.distances(0, weights="w"),
              "NetworKit": lambda: ran(nk.distance.Dijkstra(data.nk_weighted, 0, False))},
             is_close, "sum(cost)"),
        Case("random walks",
             f"CALL algo.randomWalks({{{BOTH}, walkLength: 200, walksPerNode: 1, "
             f"sourceNodes: range(0, {data.size - 1}, {walkers.step})}}) YIELD nodes",
             "size(nodes)",
             {"igraph": lambda: [undirected.random_walk(start, 199) for start in walkers]},
             lambda ours, theirs: ours == list(map(len, theirs)), "sum(size(nodes))"),
    ]  # fmt: skip


def all_pairs_cases(data: Data) -> list[Case]:
    undirected, nk_graph = data.undirected, data.nk_undirected

    def has_same_best(ours: list[Any], matrix: Any) -> bool:
        best = -np.sort(-np.array(matrix), axis=1)[:, 1:11]
        return is_close(ours, best[best > 0])

    standard = nk.centrality.ClosenessVariant.STANDARD
    return [
        Case("betweenness", f"CALL algo.betweenness({{{BOTH}}}) YIELD score", "score",
             {"igraph": undirected.betweenness,
              "NetworKit": lambda: ran(nk.centrality.Betweenness(nk_graph))},
             is_proportional, "sum(score)"),
        Case("closeness", f"CALL algo.closeness({{{BOTH}}}) YIELD score", "score",
             {"igraph": undirected.closeness,
              "NetworKit": lambda: ran(nk.centrality.Closeness(nk_graph, True, standard))},
             is_close, "sum(score)"),
        Case("costs between all nodes",
             f"CALL algo.allShortestPaths({{{BOTH}}}) YIELD source, cost",
             "sum(cost), id(source) AS id ORDER BY id",
             {"igraph": undirected.distances, "NetworKit": lambda: ran(nk.distance.APSP(nk_graph))},
             lambda ours, theirs: is_close(ours, np.sum(values_of(theirs), axis=1)), "sum(cost)"),
        Case("node similarity", "CALL algo.nodeSimilarity() YIELD similarity", "similarity",
             {"igraph": lambda: data.directed.similarity_jaccard(mode="out", loops=False)},
             has_same_best, "sum(similarity)"),
    ]  # fmt: skip


def road_cases(data: Data) -> list[Case]:
    graph = data.undirected
    side = math.isqrt(data.size)
    start, end = side // 4 * (side + 1), side // 4 * (side + 1) + side // 4 * side + side // 8
    ends = f"MATCH (a) WHERE id(a) = {start} MATCH (b) WHERE id(b) = {end}"
    estimates = (111.19 * np.linalg.norm(data.places - data.places[end], axis=1)).tolist()

    def cost_of(path: Any) -> float:
        return float(
            path.getDistance() if hasattr(path, "getDistance") else data.weights[path].sum()
        )

    return [
        Case("A*", f"{ends} CALL algo.aStar(a, b, {{{BOTH}, {WEIGHTS}}}) YIELD cost", "cost",
             # igraph's A* calls back into Python, which is slower than this.
             {"igraph": lambda: graph.get_shortest_path(start, end, "w", output="epath"),
              "NetworKit": lambda: ran(nk.distance.AStar(data.nk_weighted, estimates, start, end))},
             lambda ours, theirs: is_close(ours, [cost_of(theirs)])),
        Case("Yen's, k = 3",
             f"{ends} CALL algo.kShortestPaths(a, b, 3, {{{BOTH}, {WEIGHTS}}}) YIELD cost", "cost",
             {"igraph": lambda: graph.get_k_shortest_paths(start, end, 3, weights="w",
                                                           output="epath")},
             lambda ours, theirs: is_close(ours, list(map(cost_of, theirs)))),
    ]  # fmt: skip


@contextmanager
def served(data: Data, scratch: Path) -> Iterator[tuple[Server, neo4j.Session]]:
    nodes = np.column_stack([np.arange(data.size), data.places])
    links = np.column_stack([data.ends, data.weights])
    for name, table, header in [
        ("nodes.csv", nodes, ":ID,latitude:double,longitude:double"),
        ("links.csv", links, ":START_ID,:END_ID,w:double"),
    ]:
        np.savetxt(scratch / name, table, "%.17g", ",", header=header, comments="")
    with Server() as server:
        command = [str(BIN_DIR / "nexus"), "import", f"--server={server.address}"]
        command += ["--id-type=integer", "--nodes=N=nodes.csv", "--relationships=R=links.csv"]
        subprocess.run(command, cwd=scratch, capture_output=True, check=True)
        uri = f"bolt://{server.bolt_address}"
        with (
            neo4j.GraphDatabase.driver(uri, telemetry_disabled=True) as driver,
            driver.session() as session,
        ):
            yield server, session


def processor_seconds(pid: int) -> float:
    threads = Path(f"/proc/{pid}/task").glob("*/schedstat")
    return sum(int(path.read_text().split()[0]) for path in threads) / 1e9


def measure(case: Case, server: Server, session: neo4j.Session, by_processor: bool) -> Result:
    def timed(action: Callable[[], Any], clock: Callable[[], float]) -> tuple[float, Any]:
        clock = clock if by_processor else time.perf_counter
        start = clock()
        result = action()
        if isinstance(result, TimedApart):
            return 1000 * (result.processor if by_processor else result.wall), result
        return 1000 * (clock() - start), result

    def query() -> None:
        session.run(f"{case.call} RETURN {case.aggregate}").consume()

    values = session.run(f"{case.call} RETURN {case.read}").value()
    ours: list[float] = []
    theirs: dict[str, list[float]] = {peer: [] for peer in case.peers}
    results = {}
    for _ in range(ROUNDS):
        ours.append(timed(query, lambda: processor_seconds(server.pid))[0])
        best = min(min(times, default=math.inf) for times in theirs.values())
        for peer, compute in case.peers.items():
            if min(theirs[peer], default=0) <= HOPELESS * best:
                milliseconds, result = timed(compute, time.process_time)
                if milliseconds < math.inf:
                    theirs[peer].append(milliseconds)
                    results[peer] = result
    peer = min(results, key=lambda name: median(theirs[name]))
    print(f"{case.name}: {median(ours):.1f} ms against {median(theirs[peer]):.1f} of {peer}")
    assert case.agrees(values, results[peer]), f"{case.name} differs from {peer}'s"
    version = {"igraph": igraph, "NetworKit": nk}[peer].__version__
    # Only the mean has a target.
    return cost(case.name, f"{peer} {version}", median(ours), median(theirs[peer]), "ms", 0)


def bench_algorithms(nodes: int, scratch: Path, by_processor: bool = False) -> list[Result]:
    random.seed(1)  # igraph draws from it.
    nk.setSeed(1, True)
    scratch.mkdir(parents=True, exist_ok=True)
    results = []
    for data, cases in [
        (social_graph(nodes), whole_graph_cases),
        (social_graph(max(200, nodes // 40)), all_pairs_cases),
        (road_graph(nodes), road_cases),
    ]:
        with served(data, scratch) as (server, session):
            results += [
                measure(case, server, session, by_processor).on(data.name) for case in cases(data)
            ]
    ours, theirs = (
        geometric_mean(getattr(each, side) for each in results) for side in ("ours", "theirs")
    )
    return [*results, cost("algorithms, geometric mean", "the faster", ours, theirs, "ms", TARGET)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--nodes", type=int, default=100_000)
    parser.add_argument("--cpu-time", action="store_true", help="for a machine that is busy")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        print(format_table(bench_algorithms(arguments.nodes, Path(scratch), arguments.cpu_time)))


if __name__ == "__main__":
    main()
