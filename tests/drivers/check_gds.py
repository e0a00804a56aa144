"""GDS's Python client and cognee's queries work, and the procedures answer as OpenGDS does."""

import math
import os
import random
from pathlib import Path

import neo4j
import pandas as pd
import pytest
from graphdatascience import GraphDataScience

from tests.harness import ROOT, Server
from tests.neo4j.peer import Neo4j

JARS = Path(os.environ.get("NEXUS_GDS_JARS", ROOT / "build/drivers/gds"))
SIZE = 60
WEIGHTED = {"relationshipWeightProperty": "w"}
ROUTE = {"sourceNode": 0, "targetNode": 7} | WEIGHTED
# The algorithm, the graph and the settings, for which there is one right answer.
COMPARED = [
    ("pageRank", "directed", {}),
    ("pageRank", "undirected", {"maxIterations": 200, "tolerance": 1e-3} | WEIGHTED),
    ("pageRank", "directed", {"sourceNodes": [0, 5], "dampingFactor": 0.6, "nodeLabels": ["N"]}),
    *(
        ("pageRank", "directed", {"scaler": name, "nodeLabels": ["Even"]})
        for name in ("MinMax", "Max", "Mean", "Log", "StdScore", "Center")
    ),
    ("degree", "undirected", {}),
    ("degree", "directed", {"orientation": "REVERSE"} | WEIGHTED),
    ("degree", "directed", {"orientation": "UNDIRECTED"}),
    ("betweenness", "directed", {}),
    ("betweenness", "undirected", {}),
    ("betweenness", "directed", WEIGHTED),
    ("closeness", "directed", {}),
    ("closeness", "undirected", {"useWassermanFaust": True}),
    ("kcore", "undirected", {}),
    ("triangleCount", "undirected", {}),
    ("triangleCount", "undirected", {"maxDegree": 8}),
    ("localClusteringCoefficient", "undirected", {}),
    ("wcc", "directed", {"threshold": 7.0, "consecutiveIds": True} | WEIGHTED),
    ("scc", "directed", {"consecutiveIds": True}),
    ("nodeSimilarity", "directed", {"topK": SIZE}),
    (
        "nodeSimilarity",
        "directed",
        {"topK": SIZE, "similarityMetric": "OVERLAP", "degreeCutoff": 3},
    ),
    ("nodeSimilarity", "directed", {"topK": SIZE, "similarityMetric": "COSINE"} | WEIGHTED),
    *(
        ("knn", "directed", {"nodeProperties": compared, "topK": SIZE})
        for compared in ("v", {"v": "EUCLIDEAN"}, {"v": "PEARSON"}, ["x", "tags"])
    ),
    ("allShortestPaths", "directed", WEIGHTED),
    ("allShortestPaths.dijkstra", "directed", {"sourceNode": 0} | WEIGHTED),
    ("allShortestPaths.delta", "undirected", {"sourceNode": 0} | WEIGHTED),
    ("shortestPath.dijkstra", "undirected", {"sourceNode": 0, "targetNodes": [7, 9]} | WEIGHTED),
    ("shortestPath.yens", "undirected", {"k": 5} | ROUTE),
    (
        "shortestPath.astar",
        "undirected",
        {"latitudeProperty": "x", "longitudeProperty": "x"} | ROUTE,
    ),
]


def fill(driver):
    """A node's id is its number. No two nodes have more than one relationship."""
    chance = random.Random(1)
    nodes = [
        {
            "v": [chance.gauss(0, 1) for _ in range(4)],
            "x": chance.random() / 1000,
            "tags": chance.sample(range(9), 3),
        }
        for _ in range(SIZE)
    ]
    pairs = {frozenset(pair): pair for pair in (chance.sample(range(SIZE), 2) for _ in range(180))}
    run = driver.execute_query
    made = run("UNWIND $all AS p CREATE (n:N) SET n = p RETURN id(n)", all=nodes).records
    assert [row[0] for row in made] == list(range(SIZE))
    run("MATCH (n) WHERE id(n) % 2 = 0 SET n:Even")
    run(
        "UNWIND $all AS e MATCH (a), (b) WHERE id(a) = e[0] AND id(b) = e[1] "
        "CREATE (a)-[:R {w: e[2]}]->(b)",
        all=[[*pair, chance.uniform(1, 9)] for pair in pairs.values()],
    )
    for name, orientation in (("directed", "NATURAL"), ("undirected", "UNDIRECTED")):
        run(
            "CALL gds.graph.project($name, ['N', 'Even'], {R: {orientation: $orientation}}, "
            "{nodeProperties: ['v', 'x', 'tags'], relationshipProperties: 'w'})",
            name=name,
            orientation=orientation,
        )
    return driver


@pytest.fixture(scope="module")
def running():
    with Server() as server:
        uri = f"bolt://{server.bolt_address}"
        with neo4j.GraphDatabase.driver(uri, telemetry_disabled=True) as driver:
            yield uri, fill(driver)


@pytest.fixture
def ours(running):
    return running[1]


@pytest.fixture(scope="module")
def theirs():
    jars = list(JARS.glob("*.jar"))
    assert jars, "tests/drivers/fetch gets them"
    with Neo4j(plugins=jars) as peer:
        yield fill(peer.driver)


@pytest.fixture
def gds(running):
    client = GraphDataScience(running[0])
    yield client
    client.graph.drop("g", fail_if_missing=False)
    client.close()


def flat(value):
    return [leaf for part in value for leaf in flat(part)] if isinstance(value, list) else [value]


@pytest.mark.parametrize(("name", "graph", "config"), COMPARED)
def test_streams_are_those_of_gds(ours, theirs, name, graph, config):
    def answer(driver):
        text = f"CALL gds.{name}.stream($graph, $config)"
        result = driver.execute_query(text, graph=graph, config=config)
        keys = [key for key in result.keys if key not in ("path", "index")]
        return result.keys, flat(sorted(record.values(*keys) for record in result.records))

    (our_keys, our_values), (their_keys, their_values) = answer(ours), answer(theirs)
    assert our_keys == their_keys and their_values
    assert our_values == pytest.approx(their_values, rel=1e-6, abs=1e-7)


def test_summaries_are_those_of_gds(ours, theirs):
    for name, graph, config in COMPARED:
        if "Path" in name or name == "knn" or "scaler" in config:
            continue
        text = f"CALL gds.{name}.stats($graph, $config)"
        [mine], [expected] = (
            each.execute_query(text, graph=graph, config=config).records for each in (ours, theirs)
        )
        for key, value in expected.items():
            if key.endswith("Distribution"):
                found = {part: mine[key][part] for part in value}
                assert found == pytest.approx(value, rel=1e-3, abs=1e-5), (name, config)
            elif not key.endswith("Millis") and key != "configuration":
                assert mine[key] == pytest.approx(value), (name, config, key)


def test_communities_are_as_good_as_those_of_gds(ours, theirs):
    for name in ("louvain", "leiden"):
        text = f"CALL gds.{name}.stats('undirected', $config) YIELD modularity"
        mine, expected = (
            each.execute_query(text, config=WEIGHTED).records[0][0] for each in (ours, theirs)
        )
        assert mine > expected - 0.02, name


def test_each_procedure_has_the_arguments_and_the_columns_that_gds_has(ours, theirs):
    def signatures(driver):
        listed = driver.execute_query(
            "SHOW PROCEDURES YIELD name, argumentDescription AS inputs, "
            "returnDescription AS outputs "
            "WHERE name STARTS WITH 'gds.' AND name <> 'gds.listProgress' "
            "RETURN name, [x IN inputs | x.name], [x IN outputs | x.name]"
        )
        return {name: (inputs, set(outputs)) for name, inputs, outputs in listed.records}

    expected = signatures(theirs)
    assert len(signatures(ours)) > 80
    for name, (inputs, outputs) in signatures(ours).items():
        assert inputs == expected[name][0] and outputs >= expected[name][1], name


def test_the_client_runs_each_algorithm_in_each_mode(gds):
    graph, made = gds.graph.project.native(
        "g", "N", {"R": {"orientation": "UNDIRECTED", "properties": "w"}}, ["v", "x"]
    )
    assert (made.node_count, graph.node_labels()) == (SIZE, ["N"])
    assert graph.relationship_properties() == {"R": ["w"]}
    names = ["page_rank", "betweenness_centrality", "closeness_centrality", "degree_centrality"]
    names += ["wcc", "scc", "louvain", "leiden", "label_propagation", "k_core_decomposition"]
    names += ["triangle_count", "local_clustering_coefficient"]
    of_nodes = {name: {} for name in names}
    for name, given in (of_nodes | {"fast_rp": {"embedding_dimension": 8}}).items():
        algorithm = getattr(gds, name)
        assert len(algorithm.stream(graph, **given)) == SIZE
        assert algorithm.stats(graph, **given).compute_millis >= 0
        mutated = algorithm.mutate(graph, mutate_property=name, **given)
        written = algorithm.write(graph, write_property=name, **given)
        assert mutated.node_properties_written == written.node_properties_written == SIZE

    paths = gds.shortest_path
    route = {"source_node": 0, "target_node": 7}
    scored = {"mutate": {"mutate_property": "s"}, "write": {"write_property": "s"}}
    of_links = [
        (gds.node_similarity, {}, scored),
        (gds.knn, {"node_properties": ["v"]}, scored),
        (paths.dijkstra, {"source_node": 0, "target_nodes": [7]}, {}),
        (paths.yens, route | {"k": 3}, {"write": {"write_node_ids": True, "write_costs": True}}),
        (paths.a_star, route | {"latitude_property": "x", "longitude_property": "x"}, {}),
        (gds.all_shortest_paths.dijkstra, {"source_node": 0}, {}),
        (gds.all_shortest_paths.delta, {"source_node": 0}, {}),
    ]
    for number, (algorithm, given, by_mode) in enumerate(of_links):
        common = given | {"relationship_types": ["R"]}
        count = len(algorithm.stream(graph, **common))
        for mode in ("mutate", "write"):
            named = {f"{mode}_relationship_type": f"T{number}"} | by_mode.get(mode, {})
            done = getattr(algorithm, mode)(graph, **common, **named)
            assert done.relationships_written == count > 0
    assert gds.knn.stats(graph, ["v"]).similarity_pairs == 10 * SIZE
    assert len(gds.random_walk.stream(graph, source_nodes=[0], relationship_types=["R"])) == 10
    assert gds.random_walk.mutate(graph, "visits").node_properties_written == SIZE
    assert len(gds.all_shortest_paths.stream(graph)) == SIZE**2


def test_the_client_builds_reads_and_changes_graphs(gds):
    nodes = pd.DataFrame({"nodeId": [500, 7, 90], "labels": ["A", "B", "A"], "age": [1, 2, 3]})
    links = pd.DataFrame(
        {"sourceNodeId": [500, 7], "targetNodeId": [7, 90], "relationshipType": "K", "w": [0.5, 2]}
    )
    graph = gds.graph.construct("g", nodes, links)
    assert graph.node_properties() == {"A": ["age"], "B": ["age"]}
    ages = gds.graph.node_properties.stream(graph, ["age"])
    assert dict(zip(ages.nodeId, ages.age, strict=True)) == {500: 1, 7: 2, 90: 3}
    assert sorted(gds.graph.relationships.stream(graph, ["K"], ["w"]).w) == [0.5, 2]
    assert gds.graph.relationships.to_undirected(graph, "K", "U").relationships_written == 4
    assert gds.graph.relationships.drop(graph, "K").deleted_relationships == 2
    assert gds.util.node_property(graph, 90, "age") == 3
    assert gds.graph.node_properties.drop(graph, ["age"]).properties_removed == 3
    assert graph.drop().graph_name == "g" and not gds.graph.exists("g")

    graph, made = gds.graph.project.cypher(
        "MATCH (a:Even)-[r:R]->(b:Even) RETURN gds.graph.project('g', a, b, "
        "{relationshipType: 'E', relationshipProperties: r {.w}})"
    )
    assert "g" in [each.graph_name for each in gds.graph.list()]
    gds.degree_centrality.mutate(graph, "degree")
    assert gds.graph.node_properties.write(graph, ["degree"]).properties_written == made.node_count
    written = gds.graph.relationships.write(graph, "E", ["w"])
    assert written.relationships_written == made.relationship_count > 0
    assert gds.util.as_node(2).labels == {"N", "Even"}


def test_the_client_waits_for_a_long_call_without_a_warning(gds, recwarn):
    graph = gds.graph.get("undirected")
    assert gds.random_walk.stats(graph, walks_per_node=50_000).compute_millis >= 0
    assert [str(each.message) for each in recwarn if each.category is RuntimeWarning] == []


def test_cognee_s_metrics_are_those_of_gds(ours, theirs):
    def metrics(driver):
        def column(text):
            return [record[0] for record in driver.execute_query(text).records]

        column(
            "CALL gds.graph.project('myGraph', ['N', 'Even'], {R: {orientation: 'UNDIRECTED'}}) "
            "YIELD graphName;"
        )
        [names] = column("CALL gds.graph.list() YIELD graphName RETURN collect(graphName) AS all;")
        found = [
            *column("CALL gds.wcc.stats('myGraph') YIELD componentCount RETURN componentCount;"),
            *column(
                "CALL gds.wcc.stream('myGraph') YIELD componentId "
                "WITH componentId, count(*) AS size RETURN size ORDER BY size DESC;"
            ),
            math.fsum(
                column(
                    "CALL gds.allShortestPaths.stream('myGraph') YIELD distance RETURN distance;"
                )
            ),
            *column(
                "CALL gds.localClusteringCoefficient.stats('myGraph') "
                "YIELD averageClusteringCoefficient RETURN averageClusteringCoefficient;"
            ),
        ]
        assert "myGraph" in names and column("CALL gds.graph.drop('myGraph');") == ["myGraph"]
        return found

    assert metrics(ours) == pytest.approx(metrics(theirs))
