"""Turns figures into results with their targets, a table and a plot."""

from pathlib import Path
from statistics import geometric_mean

from matplotlib.figure import Figure as Plot

from tests.bench.peers.measure import Figure
from tests.bench.results import Result, align, cost, format_number

# The least geometric mean that we want, and the least ratio of any one query.
TARGETS = {
    ("interactive", "Neo4j"): (10, 1),
    ("interactive", "FalkorDB"): (3, 1),
    ("interactive", "Kuzu"): (10, 1),
    ("interactive", "LadybugDB"): (10, 1),
    ("analytics", "Neo4j"): (20, 1),
    ("analytics", "FalkorDB"): (1, 1),
    ("analytics", "Kuzu"): (1.5, 0.5),
    ("analytics", "LadybugDB"): (1.5, 0.5),
}
MIXED_TARGETS = {"Neo4j": 5, "FalkorDB": 1}


def results_of(figures: list[Figure]) -> list[Result]:
    """For those of one graph."""
    results = []
    for (kind, peer), (mean_target, target) in TARGETS.items():
        each = [
            cost(x.work, peer, 1000 / x.per_second / x.ratio, 1000 / x.per_second, "ms", target)
            for x in figures
            if (x.kind, x.engine) == (kind, peer)
        ]
        if each:
            times = zip(*((x.ours, x.theirs) for x in each), strict=True)
            name = f"{kind}, geometric mean of {len(each)}"
            results += [*each, cost(name, peer, *map(geometric_mean, times), "ms", mean_target)]
    ours, *peers = (x for x in figures if x.kind == "mixed")
    for x in peers:
        target = MIXED_TARGETS[x.engine]
        results.append(
            Result(x.work, x.engine, ours.per_second, x.per_second, "/s", x.ratio, target)
        )
        results.append(cost(f"{x.work}, p99", x.engine, ours.p99_ms, x.p99_ms, "ms", 1))
    return results


def format_figures(figures: list[Figure]) -> str:
    rows = [
        ["graph", "work", "engine", "requests", "a second", "p50 ms", "p99 ms", "CPU ms", "ratio"]
    ]
    for x in figures:
        numbers = (x.requests, x.per_second, x.p50_ms, x.p99_ms, x.cpu_ms, x.ratio)
        rows.append([x.graph, x.work, x.engine, *map(format_number, numbers)])
    return align(rows)


def draw(figures: list[Figure], path: Path) -> None:
    graphs, works, engines = (
        list(dict.fromkeys(getattr(x, name) for x in figures))
        for name in ("graph", "work", "engine")
    )
    plot = Plot(figsize=(11, 5.2), layout="constrained")
    all_axes = plot.subplots(1, len(graphs), sharex=True, sharey=True, squeeze=False)[0]
    for axes, graph in zip(all_axes, graphs, strict=True):
        for engine, marker in zip(engines[1:], "os^v", strict=False):
            own = [x for x in figures if (x.graph, x.engine) == (graph, engine)]
            places = [works.index(x.work) for x in own]
            axes.plot([x.ratio for x in own], places, marker, label=engine, alpha=0.8)
        axes.axvline(1, color="black", linewidth=1)
        axes.set(title=graph, xscale="log", xlabel="the peer's time over Nexus's")
        axes.grid(alpha=0.3)
    all_axes[0].set_yticks(range(len(works)), works)
    all_axes[0].invert_yaxis()
    plot.legend(*all_axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=4)
    plot.savefig(path, metadata={"Date": None, "Creator": None})
