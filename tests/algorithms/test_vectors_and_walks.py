"""kNN, FastRP, random walks and A*, against NumPy, NetworkX and their definitions."""

import math
import random
from collections import Counter

import networkx as nx
import numpy as np
import pytest


def load(client, graph):
    """The nodes must be 0, 1, 2 and so on, which become their ids."""
    client.query("UNWIND $all AS p CREATE (n:N) SET n = p", all=[graph.nodes[n] for n in graph])
    client.query(
        "UNWIND $all AS e MATCH (a) WHERE id(a) = e[0] MATCH (b) WHERE id(b) = e[1] "
        "CREATE (a)-[:R {w: e[2]}]->(b)",
        all=[list(edge) for edge in graph.edges(data="w", default=1)],
    )


def neighbors(client, **config):
    rows = client.rows(
        "CALL algo.knn($config) YIELD node1, node2, similarity "
        "WITH id(node1) AS id, collect(similarity) AS scores ORDER BY id RETURN scores",
        config=config,
    )
    return np.array([row[0] for row in rows])


def best(similarities, count):
    np.fill_diagonal(similarities, -1)
    return -np.sort(-similarities, axis=1)[:, :count]


def cosines(vectors):
    units = vectors / np.linalg.norm(vectors, axis=1, keepdims=True)
    return units @ units.T


def test_knn_is_exact_on_a_small_graph_by_each_metric(client):
    chance = np.random.default_rng(1)
    vectors, ages = chance.normal(size=(80, 7)), chance.integers(99, size=80)
    sets = [set(chance.integers(20, size=6).tolist()) for _ in ages]
    rows = [
        {"v": vector, "age": age, "tags": sorted(tags, reverse=True)}
        for vector, age, tags in zip(vectors.tolist(), ages.tolist(), sets, strict=True)
    ]
    client.query("UNWIND $rows AS row CREATE (n) SET n = row", rows=rows)
    by_cosine = (1 + cosines(vectors)) / 2
    by_age = 1 / (1 + abs(ages[:, None] - ages))
    for properties, expected in [
        ("v", by_cosine),
        ("age", by_age),
        (["age", {"v": "cosine"}], (by_cosine + by_age) / 2),
        ({"v": "PEARSON"}, (1 + np.corrcoef(vectors)) / 2),
        ({"v": "EUCLIDEAN"}, 1 / (1 + np.linalg.norm(vectors[:, None] - vectors, axis=2))),
        ("tags", [[len(a & b) / len(a | b) for a in sets] for b in sets]),
        ({"tags": "OVERLAP"}, [[len(a & b) / min(len(a), len(b)) for a in sets] for b in sets]),
    ]:
        found = neighbors(client, nodeProperties=properties, topK=4)
        assert found == pytest.approx(best(np.array(expected), 4)), properties


def test_knn_finds_nearly_all_neighbours_without_comparing_all_pairs(client):
    vectors = np.random.default_rng(2).normal(size=(4000, 8))
    client.query("UNWIND $all AS v CREATE (:N {v: v})", all=vectors.tolist())
    found = neighbors(client, nodeProperties="v")
    assert (found >= best((1 + cosines(vectors)) / 2, 10)[:, -1:] - 1e-12).mean() > 0.98
    client.query("CALL gds.graph.project('g', {N: {properties: 'v'}}, '*')")
    [pairs] = client.column(
        "CALL gds.knn.stats('g', {nodeProperties: 'v'}) YIELD nodePairsConsidered"
    )
    assert pairs < len(vectors) ** 2 / 2


def test_fast_rp_averages_its_random_vectors_over_the_neighbours(client):
    graph = nx.gnm_random_graph(50, 200, seed=3, directed=True)
    for number, edge in enumerate(graph.edges):
        graph.edges[edge]["w"] = 1 + number % 5
    load(client, graph)

    def embed(**config):
        config |= {"embeddingDimension": 66, "weightProperty": "w"}
        text = "CALL algo.fastRP($config) YIELD embedding RETURN [x IN embedding | x]"
        return np.array(client.column(text, config=config))

    def unit(vectors):
        return vectors / np.maximum(1e-30, np.linalg.norm(vectors, axis=1, keepdims=True))

    signs = np.sign(embed(iterationWeights=[], nodeSelfInfluence=1))
    assert np.bincount((signs + 1).astype(int).ravel()) / signs.size == pytest.approx(
        [1 / 6, 2 / 3, 1 / 6], abs=0.03
    )
    weights = nx.to_numpy_array(graph, weight="w")
    degrees = np.maximum(1, (weights > 0).sum(axis=1, keepdims=True))
    first = unit(weights @ (signs * degrees**-0.5))
    expected = 0.3 * unit(signs) + 0.5 * first + 2 * unit(weights @ first)
    found = embed(iterationWeights=[0.5, 2], nodeSelfInfluence=0.3, normalizationStrength=-0.5)
    assert found == pytest.approx(expected, abs=1e-5)
    assert not np.allclose(embed(), embed(randomSeed=1))


@pytest.mark.parametrize(("back", "away"), [(1, 1), (0.25, 4), (1e6, 1e-3), (1e-9, 1)])
def test_walks_take_each_step_with_node2vec_s_odds(client, back, away):
    graph = nx.DiGraph()
    graph.add_nodes_from(range(5))
    graph.add_weighted_edges_from([(0, 1, 1), (0, 2, 0), (1, 2, 2), (1, 3, 3), (1, 4, 0)], "w")
    graph.add_edge(1, 0, w=1 if back > 1e-9 else 0)
    load(client, graph)
    config = {"sourceNodes": [0, 4], "walkLength": 3, "walksPerNode": 6000, "weightProperty": "w"}
    walks = client.column(
        "CALL algo.randomWalks($config) YIELD nodes RETURN [n IN nodes | id(n)]",
        config=config | {"returnFactor": back, "inOutFactor": away},
    )
    assert len(walks) == 6000 and all(walk[:2] == [0, 1] for walk in walks)
    odds = np.array([graph.edges[1, 0]["w"] / back, 0, 2, 3 / away, 0])
    counts = Counter(walk[2] for walk in walks)
    assert [counts[n] / 6000 for n in range(5)] == pytest.approx(odds / odds.sum(), abs=0.025)


def test_a_walk_ends_where_it_cannot_go_on(client):
    load(client, nx.path_graph(3, nx.DiGraph))
    text = "CALL algo.randomWalks({walksPerNode: 1}) YIELD nodes RETURN [n IN nodes | id(n)]"
    assert client.column(text) == [[0, 1, 2], [1, 2]]


def test_a_star_finds_the_cheapest_paths(client):
    chance = random.Random(4)
    graph = nx.random_geometric_graph(300, 0.09, seed=4)
    places = {node: graph.nodes[node].pop("pos") for node in graph}
    for node, (north, east) in places.items():
        graph.nodes[node].update({"latitude": north, "longitude": east} if node % 50 else {})
    for start, end in graph.edges:
        kilometers = 111.2 * math.dist(places[start], places[end])
        graph.edges[start, end]["w"] = kilometers * chance.uniform(1, 1.5)
    load(client, graph)
    pairs = [chance.sample(range(300), 2) for _ in range(40)]
    rows = client.rows(
        "UNWIND $pairs AS pair MATCH (a), (b) WHERE id(a) = pair[0] AND id(b) = pair[1] "
        "CALL algo.aStar(a, b, {weightProperty: 'w', direction: 'BOTH'}) YIELD path, cost "
        "RETURN [n IN nodes(path) | id(n)], cost",
        pairs=pairs,
    )
    expected = [nx.dijkstra_path_length(graph, *p, "w") for p in pairs if nx.has_path(graph, *p)]
    assert len(expected) > 20 and [cost for _, cost in rows] == pytest.approx(expected)
    assert [nx.path_weight(graph, path, "w") for path, _ in rows] == pytest.approx(expected)
    client.query(
        "CALL gds.graph.project('g', {N: {properties: ['latitude', 'longitude']}}, "
        "{R: {orientation: 'UNDIRECTED', properties: 'w'}})"
    )
    costs = client.column(
        "UNWIND $pairs AS pair CALL gds.shortestPath.astar.stream('g', {sourceNode: pair[0], "
        "targetNode: pair[1], latitudeProperty: 'latitude', longitudeProperty: 'longitude', "
        "relationshipWeightProperty: 'w'}) YIELD totalCost RETURN totalCost",
        pairs=pairs,
    )
    assert costs == pytest.approx(expected)
