"""Seeded random graphs, both in a server and in NetworkX."""

import itertools
import json
import random
import subprocess
from collections import defaultdict

import networkx as nx

from tests.harness import BIN_DIR, PATIENCE_SECONDS, clean_environment

# Nodes, relationships, and how many clusters most of those stay within.
SHAPES = [(1, 2, 1), (12, 9, 1), (25, 150, 1), (150, 200, 3), (240, 1500, 8)]

SELECTIONS = [{}, {"labels": "A"}, {"labels": ["A", "B"], "relationshipTypes": ["S"]}]
WEIGHTS = [{}, {"weightProperty": "w"}, {"weightProperty": "partial", "defaultWeight": 2.5}]
DIRECTIONS = [{}, {"direction": "INCOMING"}, {"direction": "BOTH"}]


def random_graph(seed, size, links, clusters):
    """With self-loops, parallel relationships and weights of zero."""
    chance = random.Random(seed)
    graph = nx.MultiDiGraph()
    for node in range(size):
        graph.add_node(node, label="ABAC"[node // clusters % 4])
    for number in range(links):
        start = chance.randrange(size)
        near = range(start % clusters, size, clusters)
        end = chance.choice(near if chance.random() < 0.9 else range(size))
        weight = chance.choice([0, chance.randrange(1, 9), chance.uniform(0.1, 9), 1])
        partial = chance.choice([None, chance.uniform(0.1, 5)])
        graph.add_edge(start, end, number, type="SST"[number % 3], w=weight, partial=partial)
    return graph


class Loaded:
    """One graph, both in a server and in NetworkX."""

    def __init__(self, server, graph):
        self.server = server
        self.graph = graph
        # What is deleted leaves gaps in the ids. What is merely created makes every name known.
        self.query("CREATE (a:A:B:C)-[:S {w: 1, partial: 1}]->(a)-[:T]->(:A)")
        self.query("MATCH (n) DETACH DELETE n")
        for label in "ABC":
            numbers = [node for node, held in graph.nodes(data="label") if held == label]
            self.query(f"UNWIND $numbers AS n CREATE (:{label} {{n: n}})", numbers=numbers)
        self.ids = dict(self.query("MATCH (node) RETURN node.n, id(node)"))
        for kind in "ST":
            rows = [
                {"start": self.ids[start], "end": self.ids[end], "n": number, **data}
                for start, end, number, data in graph.edges(keys=True, data=True)
                if data["type"] == kind
            ]
            self.query(
                "UNWIND $rows AS row MATCH (a) WHERE id(a) = row.start "
                "MATCH (b) WHERE id(b) = row.end "
                f"CREATE (a)-[:{kind} {{n: row.n, w: row.w, partial: row.partial}}]->(b)",
                rows=rows,
            )

    def query(self, text, **parameters):
        options = ["--server", self.server.address, "--format=json"]
        done = subprocess.run(
            [BIN_DIR / "nexus", *options, "query", text, "--params", json.dumps(parameters)],
            capture_output=True,
            text=True,
            env=clean_environment(),
            timeout=PATIENCE_SECONDS,
        )
        assert done.returncode == 0, done.stderr
        return json.loads(done.stdout)["rows"]

    def call(self, name, output, config):
        """The output, by node."""
        text = f"CALL algo.{name}($config) YIELD node, {output} RETURN node.n, {output}"
        rows = self.query(text, config=config)
        assert len(rows) == len(dict(rows))
        return dict(rows)

    def groups(self, name, output, config):
        by_id = defaultdict(set)
        for node, group in self.call(name, output, config).items():
            by_id[group].add(node)
        assert all(group == min(map(self.ids.get, nodes)) for group, nodes in by_id.items())
        return {frozenset(nodes) for nodes in by_id.values()}

    def chosen(self, config):
        """The part of the graph that the configuration describes, with a `weight` on each edge."""
        direction = config.get("direction")
        chosen = nx.MultiGraph() if direction == "BOTH" else nx.MultiDiGraph()
        labels = config.get("labels", "ABC")
        chosen.add_nodes_from(n for n, label in self.graph.nodes(data="label") if label in labels)
        for *ends, number, data in self.graph.edges(keys=True, data=True):
            if data["type"] in config.get("relationshipTypes", "ST") and set(ends) <= set(chosen):
                weight = data.get(config.get("weightProperty"))
                weight = config.get("defaultWeight", 1) if weight is None else weight
                start, end = reversed(ends) if direction == "INCOMING" else ends
                chosen.add_edge(start, end, number, weight=weight)
        return chosen


def configurations(first, second):
    """Every pair of two options, with the selections in turn, so that all pairs of three meet."""
    for (i, one), (j, other) in itertools.product(enumerate(first), enumerate(second)):
        yield one | other | SELECTIONS[(i + j) % 3]


def in_turn(first, second):
    """Fewer than `configurations`, for a slow peer: each option at least once."""
    for i, selection in enumerate(SELECTIONS):
        yield first[i % len(first)] | second[i % len(second)] | selection
