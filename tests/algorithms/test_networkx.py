"""The procedures algo.* give what NetworkX gives, on seeded random graphs."""

import itertools
import math
import random
from collections import defaultdict

import networkx as nx
import pytest

from tests.algorithms.random_graphs import DIRECTIONS, SELECTIONS, WEIGHTS, configurations, in_turn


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


def cheapest(multigraph):
    """With only the lightest of parallel edges."""
    graph = nx.DiGraph() if multigraph.is_directed() else nx.Graph()
    graph.add_nodes_from(multigraph)
    edges = sorted(multigraph.edges(data="weight"), key=lambda edge: -edge[2])
    graph.add_weighted_edges_from(edges)
    return graph


def subdivided(multigraph):
    """With a node in the middle of each edge, so that parallel edges make different paths."""
    graph = nx.DiGraph() if multigraph.is_directed() else nx.Graph()
    graph.add_nodes_from(multigraph)
    for start, end, number, weight in multigraph.edges(keys=True, data="weight"):
        if start != end:
            nx.add_path(graph, [start, f"edge {number}", end], weight=weight / 2)
    return graph


def test_personalized_page_rank(loaded):
    for config in configurations(WEIGHTS, DIRECTIONS):
        graph = loaded.chosen(config)
        odds = dict(zip(graph, [1, 3], strict=False))
        rows = loaded.query(
            "CALL algo.personalizedPageRank($sources, $config) YIELD node, score "
            "RETURN node.n, score",
            sources=[[loaded.ids[node], weight] for node, weight in odds.items()],
            config=config | {"tolerance": 1e-10, "maxIterations": 1000.0},
        )
        expected = nx.pagerank(graph, personalization=odds, tol=1e-13, max_iter=1000)
        assert dict(rows) == pytest.approx(expected, abs=1e-8), config


def test_degree(loaded):
    for config in configurations(WEIGHTS, DIRECTIONS):
        graph = loaded.chosen(config)
        degree = graph.out_degree if graph.is_directed() else graph.degree
        assert loaded.call("degree", "score", config) == pytest.approx(
            dict(degree(weight="weight"))
        )
    expected = dict(loaded.graph.degree)
    assert loaded.call("degree", "score", {"direction": "BOTH"}) == expected


def test_closeness(loaded):
    scalings = [{"useWassermanFaust": False}, {"useWassermanFaust": True}]
    for config in in_turn(scalings, DIRECTIONS):
        graph = cheapest(loaded.chosen(config))
        expected = nx.closeness_centrality(graph, wf_improved=config["useWassermanFaust"])
        assert loaded.call("closeness", "score", config) == pytest.approx(expected), config


def test_betweenness(loaded):
    # NetworkX miscounts with weights of 0, and its subdivided graphs are slow.
    for config in configurations([{}, WEIGHTS[2]], DIRECTIONS):
        multigraph = loaded.chosen(config)
        if multigraph.size() > 160:
            continue
        nodes = list(multigraph)
        weight = "weight" if "weightProperty" in config else None
        graph = subdivided(multigraph)
        found = nx.betweenness_centrality_subset(graph, nodes, nodes, weight=weight)
        expected = {node: found[node] for node in nodes}
        assert loaded.call("betweenness", "score", config) == pytest.approx(expected), config


def test_a_sample_counts_a_part_of_the_betweenness(loaded):
    size = len(loaded.graph)
    whole = loaded.call("betweenness", "score", {})
    assert loaded.call("betweenness", "score", {"samplingSize": size}) == whole
    part = loaded.call("betweenness", "score", {"samplingSize": size // 2, "samplingSeed": 1})
    assert all(part[node] <= whole[node] + 1e-9 for node in whole)
    assert size < 20 or 0 < sum(part.values()) < sum(whole.values())


def test_k_core_follows_its_definition(loaded):
    """NetworkX refuses parallel edges and self-loops."""
    for config in SELECTIONS:
        graph = loaded.chosen(config | {"direction": "BOTH"})
        expected = {}
        for core in itertools.takewhile(lambda _, left=graph: len(left), itertools.count()):
            while weak := [node for node, degree in graph.degree if degree <= core]:
                expected |= dict.fromkeys(weak, core)
                graph.remove_nodes_from(weak)
        assert loaded.call("kCore", "core", config) == expected, config


def test_leiden_finds_connected_communities_as_good_as_networkx_s_louvain(loaded):
    for config in in_turn(WEIGHTS, [{}, {"resolution": 2, "randomSeed": 5}]):
        graph = loaded.chosen(config | {"direction": "BOTH"})
        communities = loaded.groups("leiden", "communityId", config)
        [reported] = set(loaded.call("leiden", "modularity", config).values())
        assert all(nx.is_connected(graph.subgraph(nodes)) for nodes in communities)
        if graph.size("weight") == 0:
            assert (len(communities), reported) == (len(graph), 0)
            continue
        options = {"resolution": config.get("resolution", 1)}
        assert reported == pytest.approx(nx.community.modularity(graph, communities, **options))
        theirs = [nx.community.louvain_communities(graph, seed=s, **options) for s in range(3)]
        worst = min(nx.community.modularity(graph, found, **options) for found in theirs)
        assert reported >= worst - 0.02, config


def test_label_propagation_ends_with_each_node_in_its_heaviest_community(loaded):
    for config in in_turn(WEIGHTS, [{}, {"randomSeed": 9}]):
        graph = loaded.chosen(config | {"direction": "BOTH"})
        labels = loaded.call("labelPropagation", "communityId", config)
        for node in graph:
            votes = dict.fromkeys([labels[node], *map(labels.get, graph[node])], 0)
            for _, other, weight in graph.edges(node, data="weight"):
                votes[labels[other]] += weight
            assert votes[labels[node]] == pytest.approx(max(votes.values())), config


def test_costs_from_one_node_and_between_all(loaded):
    for config in in_turn(WEIGHTS, DIRECTIONS):
        graph = cheapest(loaded.chosen(config))
        expected = dict(nx.all_pairs_dijkstra_path_length(graph))
        rows = loaded.query(
            "CALL algo.allShortestPaths($config) YIELD source, target, cost "
            "RETURN source.n, count(*), sum(cost * (target.n + 1))",
            config=config,
        )
        assert {row[0]: row[1] for row in rows} == {n: len(to) for n, to in expected.items()}
        assert {row[0]: row[2] for row in rows} == pytest.approx(
            {n: sum(cost * (end + 1) for end, cost in to.items()) for n, to in expected.items()}
        )
        rows = loaded.query(
            "MATCH (a {n: 0}) CALL algo.shortestPathsFrom(a, $config) YIELD node, cost, previous "
            "RETURN node.n, cost, previous.n",
            config=config,
        )
        assert {node: cost for node, cost, _ in rows} == pytest.approx(expected[0])
        for node, cost, previous in rows[1:]:
            step = graph.edges[previous, node]["weight"]
            assert expected[0][previous] + step == pytest.approx(cost)


def test_k_shortest_paths(loaded):
    chance = random.Random(2)
    for config in in_turn(WEIGHTS, DIRECTIONS):
        multigraph = loaded.chosen(config)
        graph = subdivided(multigraph)
        for start, end in [chance.choices(list(multigraph), k=2) for _ in range(2)]:
            rows = loaded.query(
                "MATCH (a {n: $start}), (b {n: $end}) CALL algo.kShortestPaths(a, b, 6, $config) "
                "YIELD path, cost "
                "RETURN [x IN nodes(path) | x.n], [x IN relationships(path) | x.n], cost",
                start=start,
                end=end,
                config=config,
            )
            expected = []
            if nx.has_path(graph, start, end):
                paths = itertools.islice(nx.shortest_simple_paths(graph, start, end, "weight"), 6)
                expected = [nx.path_weight(graph, path, "weight") for path in paths]
            assert [cost for _, _, cost in rows] == pytest.approx(expected), config
            assert len({tuple(numbers) for _, numbers, _ in rows}) == len(rows)
            for path, numbers, cost in rows:
                assert (path[0], path[-1], len(set(path))) == (start, end, len(path))
                steps = zip(path[:-1], path[1:], numbers, strict=True)
                assert sum(multigraph.edges[s]["weight"] for s in steps) == pytest.approx(cost)


def test_node_similarity_follows_its_definition(loaded):
    def similarity(metric, one, other):
        if metric == "COSINE":
            common = sum(weight * other.get(node, 0) for node, weight in one.items())
            return common and common / math.hypot(*one.values()) / math.hypot(*other.values())
        common = sum(min(weight, other.get(node, 0)) for node, weight in one.items())
        sizes = sum(one.values()), sum(other.values())
        return common and common / (min(sizes) if metric == "OVERLAP" else sum(sizes) - common)

    metrics = [{"similarityMetric": name, "topK": 3} for name in ("JACCARD", "OVERLAP", "COSINE")]
    for config in configurations(WEIGHTS[:2], metrics):
        targets = defaultdict(dict)
        for start, end, weight in loaded.chosen(config).edges(data="weight"):
            if start != end:
                before = targets[start].get(end, 0) if "weightProperty" in config else 0
                targets[start][end] = before + weight
        rows = loaded.query(
            "CALL algo.nodeSimilarity($config) YIELD node1, node2, similarity "
            "RETURN node1.n, collect(node2.n), collect(similarity)",
            config=config,
        )
        found = {node: (others, scores) for node, others, scores in rows}
        for node, own in targets.items():
            expected = {
                other: similarity(config["similarityMetric"], own, theirs)
                for other, theirs in targets.items()
                if other != node
            }
            others, scores = found.get(node, ([], []))
            assert scores == pytest.approx(sorted(filter(None, expected.values()))[::-1][:3])
            assert scores == pytest.approx([expected[other] for other in others])
