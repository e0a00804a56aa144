"""Random ordinary queries on a graph with hubs and indexes, to find the slow plans that nobody
thought of. A query's name is its seed, so `--queries 417` runs one again."""

import csv
import inspect
from pathlib import Path

from tests.bench.public.cases import Case, Group, Targets
from tests.bench.public.graphs import Graph, kept
from tests.cypher.generator import hub_graphs
from tests.cypher.generator.hub_graphs import INDEXES, SHARES, TYPES, HubGraph
from tests.cypher.generator.ordinary_queries import make_ordinary_query

NODES = 40_000
SEED = 1
MAX_ROWS = 500_000
COLUMNS = {"id": "ID", "code": "LONG", "name": "STRING", "group": "LONG", "score": "DOUBLE"}


def write_files(folder: Path) -> None:
    graph = HubGraph(NODES, SEED)
    arguments = ["--id-type=integer"]

    def write(flag: str, name: str, header: list[str], rows: list[list]) -> None:
        with (folder / f"{name}.csv").open("w", newline="") as file:
            csv.writer(file, lineterminator="\n").writerows([header, *rows])
        arguments.append(f"--{flag}={name}={name}.csv")

    header = [f"{key}:{kind}" for key, kind in COLUMNS.items()] + [":LABEL"]
    for label in SHARES:
        nodes = graph.labelled_nodes(label)
        write("nodes", label, header, [[*map(x.get, COLUMNS), ";".join(y)] for y, x in nodes])
    for name in TYPES:
        write(
            "relationships",
            name,
            [":START_ID", ":END_ID", "weight:LONG"],
            graph.relationships(name),
        )
    (folder / "import.args").write_text("\n".join(arguments) + "\n")


def graph_with_hubs(root: Path, persons: int) -> Graph:
    recipe = f"{NODES} {SEED} {inspect.getsource(hub_graphs)}"
    graph = Graph(f"{NODES:,} nodes with hubs", root / "hubs", recipe, INDEXES)
    kept(graph.csv, recipe, write_files)
    return graph


def cases(graph: Graph, options) -> list[Case]:
    model = HubGraph(NODES, SEED)
    seeds = [x for x in range(*options.seeds) if options.queries.fullmatch(str(x))]
    queries = {seed: make_ordinary_query(seed, model, MAX_ROWS) for seed in seeds}
    return [
        Case(str(seed), x.text, [x.parameters], ordered=x.ordered, sorts_lists=x.sorts_lists)
        for seed, x in queries.items()
    ]


GROUP = Group(
    "generated",
    graph_with_hubs,
    cases,
    {"Neo4j": Targets(1, 1)},
    time_share=0.05,
    worst_shown=20,
)
