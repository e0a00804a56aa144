"""Nexus against other graph databases, on interactive work, on analytics and under writes."""

import json
import shutil
from contextlib import ExitStack
from pathlib import Path

from tests.bench.peers import report
from tests.bench.peers.algorithms import bench_algorithms
from tests.bench.peers.datasets import Dataset, debian, social
from tests.bench.peers.engines import PEERS, Engine, load_nexus, serve_nexus
from tests.bench.peers.measure import Effort, Figure, draw_mix, time_mix, time_query
from tests.bench.peers.workloads import ANALYTICS, EMPTY, INTERACTIVE, Draw
from tests.bench.results import Result, cost

INTERACTIVE_EFFORT = Effort(checked=200, rounds=3, requests=3000, seconds=0.6)
ANALYTICS_EFFORT = Effort(checked=3, rounds=3, requests=5, seconds=0.5)
MIXED_EFFORT = Effort(checked=0, rounds=3, requests=100_000, seconds=4)
# Neo4j's compiler needs long; the others only fill their caches.
WARM_UP_SECONDS = {"Neo4j": 40}
USUAL_WARM_UP_SECONDS = 5


def start_peers(data: Dataset, stack: ExitStack, notes: list[str]) -> list[Engine]:
    """Neo4j is the judge of answers, and must run."""
    peers = []
    for name, serve in PEERS.items():
        try:
            peers.append(stack.enter_context(serve(data)))
        except Exception as error:
            if not peers:
                raise
            notes.append(f"{name} cannot run here on {data.name}: {error!r}")
    return peers


def compare_on(data: Dataset, notes: list[str]) -> tuple[list[Figure], list[Result]]:
    load_nexus(data)
    draw = Draw(data)
    figures = []
    with ExitStack() as stack:
        engines = [stack.enter_context(serve_nexus(data)), *start_peers(data, stack, notes)]
        servers = [engine for engine in engines if engine.dialect != "kuzu"]
        warm_up = draw_mix(draw, 300_000, with_writes=False)
        for engine in engines:
            engine.forget_peak()
            engine.run(warm_up, WARM_UP_SECONDS.get(engine.name, USUAL_WARM_UP_SECONDS), clients=4)
        figures += time_query(engines, "floor", EMPTY, draw, INTERACTIVE_EFFORT, notes)
        for query in INTERACTIVE:
            figures += time_query(engines, "interactive", query, draw, INTERACTIVE_EFFORT, notes)
        results = [
            cost(
                "peak memory on the interactive work",
                f"{peer.name} {peer.version}",
                *(engines[0].peak_mib(), peer.peak_mib(), "MiB"),
                4 if peer.name == "Neo4j" else 1,
            )
            for peer in engines[1:]
        ]
        for query in ANALYTICS:
            figures += time_query(engines, "analytics", query, draw, ANALYTICS_EFFORT, notes)
        algorithms = bench_algorithms(engines[0])
        figures += time_mix(servers, draw, MIXED_EFFORT)
    results = report.results_of(figures) + results
    return figures, [result.on(data.name) for result in results] + algorithms


def bench_peers(nodes: int, scratch: Path, output: Path) -> list[Result]:
    """Also writes peers.json, with every figure, and peers.svg."""
    figures, results, notes = [], [], []
    for make in (lambda at: social(nodes, at), lambda at: social(nodes // 10, at), debian):
        more_figures, more_results = compare_on(make(scratch / "peers").write(), notes)
        figures += more_figures
        results += more_results
        shutil.rmtree(scratch / "peers")
    everything = {"figures": [vars(each) for each in figures], "left_out": notes}
    (output / "peers.json").write_text(json.dumps(everything, indent=1))
    report.draw(figures, output / "peers.svg")
    print(report.format_figures(figures), *(f"Left out: {note}" for note in notes), sep="\n")
    return results
