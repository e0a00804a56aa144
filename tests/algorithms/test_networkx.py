"""The procedures algo.* give what NetworkX gives, on seeded random graphs."""

import itertools
import json
import random
import subprocess
from collections import defaultdict

import networkx as nx
import pytest

from tests.harness import BIN_DIR, PATIENCE_SECONDS, Server, clean_environment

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


@pytest.fixture(scope="module", params=enumerate(SHAPES), ids=lambda param: str(param[1]))
def loaded(request):
    seed, shape = request.param
    with Server() as server:
        yield Loaded(server, random_graph(seed, *shape))


def configurations(first, second):
    """Every pair of two options, with the selections in turn, so that all pairs of three meet."""
    for (i, one), (j, other) in itertools.product(enumerate(first), enumerate(second)):
        yield one | other | SELECTIONS[(i + j) % 3]


def test_page_rank(loaded):
    for config in [*configurations(WEIGHTS, DIRECTIONS), {"dampingFactor": 0.3}]:
        damping = config.get("dampingFactor", 0.85)
        expected = nx.pagerank(loaded.chosen(config), damping, tol=1e-13, max_iter=1000)
        assert loaded.call("pageRank", "score", config) == pytest.approx(expected, abs=1e-6), config


def test_page_rank_becomes_as_exact_as_it_is_asked_to(loaded):
    expected = nx.pagerank(loaded.chosen({}), tol=1e-15, max_iter=1000)
    scores = loaded.call("pageRank", "score", {"tolerance": 1e-14, "maxIterations": 1000})
    assert scores == pytest.approx(expected, abs=1e-11)


def test_page_rank_adds_up_to_one_however_early_it_stops(loaded):
    for config in ({"maxIterations": 1}, {"dampingFactor": 1}, {"dampingFactor": 0}):
        scores = loaded.call("pageRank", "score", config).values()
        assert sum(scores) == pytest.approx(1) and min(scores) >= 0, config


@pytest.mark.parametrize(
    ("name", "peer"),
    [
        ("weakComponents", nx.weakly_connected_components),
        ("strongComponents", nx.strongly_connected_components),
    ],
)
def test_components(loaded, name, peer):
    for config in SELECTIONS:
        expected = set(map(frozenset, peer(loaded.chosen(config))))
        assert loaded.groups(name, "componentId", config) == expected, config


def test_triangles(loaded):
    for config in SELECTIONS:
        simple = nx.Graph(loaded.chosen(config))
        assert loaded.call("triangleCount", "triangles", config) == nx.triangles(simple)
        coefficients = loaded.call("triangleCount", "coefficient", config)
        assert coefficients == pytest.approx(nx.clustering(simple))


def test_louvain_reports_its_modularity_and_does_as_well_as_networkx(loaded):
    for config in configurations(WEIGHTS, [{}, {"resolution": 2}]):
        graph = loaded.chosen(config | {"direction": "BOTH"})
        communities = loaded.groups("louvain", "communityId", config)
        [reported] = set(loaded.call("louvain", "modularity", config).values())
        if graph.size("weight") == 0:
            assert (len(communities), reported) == (len(graph), 0)
            continue
        options = {"resolution": config.get("resolution", 1)}
        assert reported == pytest.approx(nx.community.modularity(graph, communities, **options))
        # Both depend on the order in which they visit the nodes.
        theirs = [nx.community.louvain_communities(graph, seed=s, **options) for s in range(3)]
        worst = min(nx.community.modularity(graph, found, **options) for found in theirs)
        assert reported >= worst - 0.02, config


def test_shortest_paths_are_real_and_cost_the_least(loaded):
    chance = random.Random(1)
    nodes = list(loaded.graph)
    for config in configurations(WEIGHTS, DIRECTIONS):
        graph = loaded.chosen(config)
        pairs = [[chance.choice(nodes), chance.choice(nodes)] for _ in range(40)]
        rows = loaded.query(
            "UNWIND $pairs AS pair MATCH (a {n: pair[0]}) MATCH (b {n: pair[1]}) "
            "CALL algo.shortestPath(a, b, $config) YIELD path, cost "
            "RETURN [x IN nodes(path) | x.n], [x IN relationships(path) | x.n], cost",
            pairs=pairs,
            config=config,
        )
        expected = {
            (start, end): nx.shortest_path_length(graph, start, end, "weight")
            for start, end in pairs
            if start in graph and end in graph and nx.has_path(graph, start, end)
        }
        assert {(path[0], path[-1]): cost for path, _, cost in rows} == pytest.approx(expected)
        for path, numbers, cost in rows:
            steps = zip(path[:-1], path[1:], numbers, strict=True)
            assert sum(graph.edges[step]["weight"] for step in steps) == pytest.approx(cost)
