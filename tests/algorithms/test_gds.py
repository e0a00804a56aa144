"""Named graphs and GDS's modes. tests/drivers/check_gds.py compares them with GDS itself."""

import itertools
import math
import re

import grpc
import networkx as nx
import pytest
from nexus.v1 import maintenance_service_pb2 as maintenance
from nexus.v1.maintenance_service_pb2_grpc import MaintenanceServiceStub

from tests.server.client import fails

NODES = (
    "UNWIND range(0, 6) AS i CREATE (n:N {i: i, v: [1.0 * i, 1.0], "
    "seed: CASE WHEN i < 2 THEN 42 END, name: 'n' + i})"
)
EDGES = [(0, 1, 1), (1, 2, 2), (2, 0, 3), (2, 3, 1), (3, 4, 2), (0, 1, 5), (4, 4, 1), (5, 1, 1)]
# What each algorithm cannot do without.
REQUIRED = {
    "knn": {"nodeProperties": "v"},
    "fastRP": {"embeddingDimension": 4.0},
    "allShortestPaths.d": {"sourceNode": 0},
    "shortestPath": {"sourceNode": 0, "targetNode": 4.0},
    "astar": {"latitudeProperty": "i", "longitudeProperty": "i"},
    "yens": {"k": 2},
}
HINTS = ("concurrency", "readConcurrency", "writeConcurrency", "jobId", "logProgress", "sudo")
KINDS = {"INTEGER": int, "FLOAT": float, "BOOLEAN": bool, "MAP": dict, "LIST": list}


@pytest.fixture
def small(client):
    """With the named graph g."""
    client.query(NODES)
    client.query("MATCH (n) WHERE n.i < 3 SET n:Low")
    client.query(
        "UNWIND $all AS e MATCH (a {i: e[0]}), (b {i: e[1]}) CREATE (a)-[:R {w: e[2]}]->(b)",
        all=[list(edge) for edge in EDGES],
    )
    client.query(
        "CALL gds.graph.project('g', ['N', 'Low'], {R: {properties: 'w'}}, "
        "{nodeProperties: ['i', 'v', 'seed']})"
    )
    return client


def edges_of(client, name, key="w"):
    text = (
        "CALL gds.graph.relationshipProperty.stream($name, $key) "
        "YIELD sourceNodeId, targetNodeId, propertyValue"
    )
    return sorted(map(tuple, client.rows(text, name=name, key=key)))


def algorithms(client):
    """Each one's name, a configuration that it accepts, and its outputs."""
    for name, outputs in client.rows("SHOW PROCEDURES YIELD name, returnDescription"):
        if re.fullmatch(r"gds\.(?!graph\.).*\.(stream|stats|mutate|write)", name):
            config = {
                k: v for part, some in REQUIRED.items() if part in name for k, v in some.items()
            }
            mode = name.rpartition(".")[2]
            if mode in ("mutate", "write"):
                if re.search("knn|Similarity|Path", name):
                    config[f"{mode}RelationshipType"] = name
                if "Path" not in name:
                    config[f"{mode}Property"] = name
            yield name, config, outputs


@pytest.mark.parametrize(
    ("projection", "expected"),
    [
        ("{R: {properties: 'w'}}", EDGES),
        (
            "{X: {type: '*', orientation: 'reverse', properties: ['w']}}",
            [(b, a, w) for a, b, w in EDGES],
        ),
        (
            "[{R: {orientation: 'UNDIRECTED', properties: 'w'}}]",
            EDGES + [(b, a, w) for a, b, w in EDGES],
        ),
        (
            "{R: {properties: {w: {property: 'no', defaultValue: 7}}}}",
            [(a, b, 7) for a, b, _ in EDGES],
        ),
        *(
            (
                f"{{R: {{aggregation: '{name}', properties: 'w'}}}}",
                [(0, 1, merged)] + [edge for edge in EDGES if edge[0] != 0],
            )
            for name, merged in [("SUM", 6), ("MIN", 1), ("MAX", 5)]
        ),
        (
            "{R: {properties: {w: {property: '*', aggregation: 'COUNT'}}}}",
            [(0, 1, 2)] + [(a, b, 1) for a, b, _ in EDGES if a != 0],
        ),
    ],
)
def test_a_projection_turns_and_merges_relationships(small, projection, expected):
    text = f"CALL gds.graph.project('p', '*', {projection}) YIELD nodeCount, relationshipCount"
    assert small.rows(text) == [[7, len(expected)]]
    assert edges_of(small, "p") == sorted(expected)


def test_a_cypher_projection_has_the_nodes_and_relationships_of_its_rows(small):
    [made] = small.column(
        "MATCH (a) OPTIONAL MATCH (a)-[r]->(b) WITH * ORDER BY a.i DESC "
        "RETURN gds.graph.project('c', a, b, {relationshipType: type(r), "
        "relationshipProperties: r {.w}, sourceNodeLabels: labels(a), targetNodeLabels: labels(b), "
        "sourceNodeProperties: a {.i}, targetNodeProperties: b {.i}}, "
        "{undirectedRelationshipTypes: ['R']})"
    )
    assert (made["nodeCount"], made["relationshipCount"]) == (7, 2 * len(EDGES))
    assert edges_of(small, "c") == sorted(EDGES + [(b, a, w) for a, b, w in EDGES])
    text = "CALL gds.graph.nodeProperty.stream('c', 'i', 'Low') YIELD nodeId, propertyValue"
    assert small.rows(text) == [[0, 0], [1, 1], [2, 2]]
    assert small.column("MATCH (a:N {i: 99}) RETURN gds.graph.project('none', a)") == [None]


def test_every_algorithm_runs_in_every_mode_and_gives_the_declared_types(small):
    count = 0
    for name, config, outputs in algorithms(small):
        known = [each for each in outputs if each["type"] != "PATH"]
        columns = ", ".join(each["name"] for each in known)
        config |= {"relationshipTypes": ["R"], "concurrency": 4, "jobId": "j", "sudo": False}
        rows = small.rows(f"CALL {name}('g', $config) YIELD {columns}", config=config)
        assert rows, name
        for each, cell in zip(known, rows[0], strict=True):
            kind = KINDS[each["type"].partition("<")[0]]
            assert cell is None or isinstance(cell, kind) or each["name"] == "embedding", each
        with fails("INVALID_ARGUMENT", name, '"misspelt"'):
            fresh = {key: "new" for key in config if key.startswith("mutate")}
            small.query(f"CALL {name}('g', $config)", config=config | fresh | {"misspelt": 1})
        count += 1
    assert count > 70


def test_every_algorithm_takes_a_graph_without_nodes(small):
    small.run("MATCH (n) DETACH DELETE n", "CALL gds.graph.drop('g')")
    small.query("CALL gds.graph.project('g', 'N', 'R', {nodeProperties: ['i', 'v']})")
    for name, config, _ in algorithms(small):
        if "sourceNode" in config:
            with fails("INVALID_ARGUMENT", "node 0"):
                small.query(f"CALL {name}('g', $config)", config=config)
        else:
            rows = small.rows(f"CALL {name}('g', $config)", config=config)
            assert len(rows) == (0 if name.endswith("stream") else 1), name


def test_mutate_and_write_store_what_stream_gives(small):
    chosen = {"nodeLabels": "Low", "relationshipWeightProperty": "w"}
    streamed = small.rows("CALL gds.pageRank.stream('g', $c)", c=chosen)
    assert [node for node, _ in streamed] == [0, 1, 2]
    small.query("CALL gds.pageRank.mutate('g', $c)", c=chosen | {"mutateProperty": "rank"})
    small.query("CALL gds.pageRank.write('g', $c)", c=chosen | {"writeProperty": "direct"})
    small.query("CALL gds.graph.nodeProperties.write('g', {rank: 'copied'})")
    for key in ("direct", "copied"):
        assert small.rows(f"MATCH (n) WHERE n.{key} > 0 RETURN id(n), n.{key}") == streamed
    with fails("INVALID_ARGUMENT", '"rank" already exists'):
        small.query("CALL gds.wcc.mutate('g', {mutateProperty: 'rank'})")

    pairs = sorted(map(tuple, small.rows("CALL gds.nodeSimilarity.stream('g')")))
    assert pairs == [(0, 5, 1), (5, 0, 1)]
    small.run(
        "CALL gds.nodeSimilarity.write('g', {writeRelationshipType: 'A', writeProperty: 's'})",
        "CALL gds.nodeSimilarity.mutate('g', {mutateRelationshipType: 'B', mutateProperty: 's'})",
        "CALL gds.graph.relationship.write('g', 'B', 's')",
    )
    for kind in "AB":
        stored = small.rows(f"MATCH (a)-[r:{kind}]->(b) RETURN id(a), id(b), r.s")
        assert sorted(map(tuple, stored)) == pairs


def test_page_rank_is_networkx_s_before_it_is_normalized(small):
    graph = nx.MultiDiGraph()
    graph.add_nodes_from(range(7))
    graph.add_weighted_edges_from(EDGES)
    config = {"maxIterations": 500, "tolerance": 1e-12, "scaler": "L1Norm"}
    for sources in ([], [0, 5]):
        rows = small.rows(
            "CALL gds.pageRank.stream('g', $config)",
            config=config | {"relationshipWeightProperty": "w", "sourceNodes": sources},
        )
        odds = dict.fromkeys(sources, 1) or None
        expected = nx.pagerank(graph, personalization=odds, tol=1e-13, max_iter=1000)
        assert dict(rows) == pytest.approx(expected, abs=1e-9)


def test_communities_keep_their_seeds_and_can_be_numbered_or_left_out(small):
    def ids(name, **config):
        return [row[1] for row in small.rows(f"CALL gds.{name}.stream('g', $c)", c=config)]

    assert ids("wcc") == [0] * 6 + [6]
    assert ids("wcc", consecutiveIds=True) == [0] * 6 + [1]
    assert ids("wcc", seedProperty="seed") == [42] * 6 + [43]
    assert ids("wcc", minComponentSize=2) == [0] * 6
    assert ids("wcc", threshold=1, relationshipWeightProperty="w") == [0, 0, 0, 3, 3, 5, 6]
    for name in ("louvain", "leiden"):
        assert ids(name, seedProperty="seed")[:2] == [42, 42]


def test_a_path_holds_the_stored_relationships_that_it_runs_along(small):
    text = (
        "CALL gds.shortestPath.yens.stream('g', {sourceNode: 0, targetNode: 2, k: 3, "
        "relationshipWeightProperty: 'w'}) YIELD costs, path "
        "RETURN costs, [r IN relationships(path) | r.w]"
    )
    assert small.rows(text) == [[[0, 1, 3], [1, 2]], [[0, 5, 7], [5, 2]]]
    small.query("MATCH ({i: 1})-[r]->() DELETE r")
    assert small.rows(text) == [[[0, 1, 3], None], [[0, 5, 7], None]]


def test_the_catalog_lists_and_drops_graphs(small):
    text = "CALL gds.graph.list() YIELD graphName, database, nodeCount, relationshipCount"
    [home] = small.column("SHOW HOME DATABASE YIELD name")
    assert small.rows(text) == [["g", home, 7, len(EDGES)]]
    assert small.new_database("other").rows(text) == []
    with fails("INVALID_ARGUMENT", "'g' already exists"):
        small.query("CALL gds.graph.project('g', '*', '*')")
    with fails("NOT_FOUND", "`h`"):
        small.query("CALL gds.graph.drop(['g', 'h'])")
    assert small.column("RETURN gds.graph.exists('g')") == [True]
    assert small.column("CALL gds.graph.drop(['g', 'h'], false) YIELD graphName") == ["g"]
    assert small.rows("CALL gds.graph.exists('g')") == [["g", False]]


def test_write_passes_over_deleted_nodes_and_those_that_came_later(small):
    small.query("MATCH (n) WHERE n.i > 3 DETACH DELETE n")
    MaintenanceServiceStub(small.calls).Compact(maintenance.CompactRequest())
    small.query("UNWIND range(1, 10) AS k CREATE (:Later)")
    text = "CALL gds.degree.write('g', {writeProperty: 'degree'}) YIELD nodePropertiesWritten"
    assert small.column(text) == [4]
    small.query("CALL gds.graph.relationship.write('g', 'R')")
    touched = "MATCH (n:Later) WHERE n.degree IS NOT NULL OR EXISTS { (n)--() } RETURN n"
    assert small.rows(touched) == []


def test_a_graph_that_saw_uncommitted_nodes_cannot_be_written(small):
    with fails("ARITHMETIC_ERROR"):
        small.query(
            "CREATE (:N) WITH 0 AS zero CALL gds.graph.project('early', 'N', 'R') YIELD nodeCount "
            "RETURN nodeCount / zero"
        )
    with fails("INVALID_ARGUMENT", "project it again"):
        small.query("CALL gds.degree.write('early', {writeProperty: 'degree'})")
    assert small.column(
        "CALL gds.graph.project('late', 'N', 'R') YIELD graphName "
        "CALL gds.degree.write(graphName, {writeProperty: 'degree'}) YIELD nodePropertiesWritten "
        "RETURN nodePropertiesWritten"
    ) == [7]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("gds.graph.project('', '*', '*')", "graphName"),
        ("gds.graph.project('p', 'Nn', '*')", 'Did you mean "N"'),
        ("gds.graph.project('p', [], '*')", "nodeProjection"),
        ("gds.graph.project('p', {N: {properties: 'name'}}, '*')", "is a STRING"),
        ("gds.graph.project('p', '*', {R: {orientation: 'UP'}})", "orientation"),
        ("gds.graph.project('p', '*', {R: {propertys: 'w'}})", '"propertys"'),
        ("gds.graph.project('p', 'Low', 'R', {validateRelationships: true})", "not projected"),
        ("gds.pageRank.stream('g', {maxIterations: 1.5})", "maxIterations"),
        ("gds.pageRank.stream('g', {relationshipWeightProperty: 'x'})", 'It has "w"'),
        ("gds.pageRank.stream('g', {sourceNodes: [99]})", "node 99"),
        ("gds.pageRank.write('g')", "writeProperty"),
        ("gds.wcc.stream('g', {nodeLabels: ['High']})", '"High"'),
        ("gds.wcc.stream('g', {seedProperty: 'v'})", "holds lists"),
        ("gds.knn.stream('g', {nodeProperties: 'seed'})", "node 2 is missing"),
        ("algo.knn({nodeProperties: {v: 'JACCARD'}})", "lists of integers"),
        ("algo.fastRP()", "embeddingDimension"),
    ],
)
def test_bad_input_is_refused_with_its_cause_and_makes_no_graph(small, text, words):
    with fails("INVALID_ARGUMENT", words):
        small.query(f"CALL {text}")
    assert small.column("CALL gds.graph.list() YIELD graphName") == ["g"]


def test_no_odd_setting_or_argument_brings_an_internal_error(small):
    odd = [None, -1, 0, 2**63 - 1, math.nan, 1e300, "", "i", [], [[0, "x"]], {"i": 1}, True]
    calls = []
    for name, config, outputs in algorithms(small):
        if name.endswith("stream"):
            with fails("INVALID_ARGUMENT") as caught:
                small.query(f"CALL {name}('g', $c)", c=config | {"misspelt": 1})
            keys = re.findall(r"\w+", caught.value.details().partition("It takes")[2])
            text = f"CALL {name}('g', $c) YIELD {outputs[0]['name']} RETURN 1 LIMIT 50"
            keys = [key for key in keys if key not in HINTS]
            calls += [(text, config | {key: each}) for key, each in itertools.product(keys, odd)]
    for name, inputs in small.rows("SHOW PROCEDURES YIELD name, argumentDescription"):
        if name.startswith("gds.graph.") and name != "gds.graph.drop":
            usual = ["'p'" if name.endswith("project") else "'g'", "'R'", "'w'", "null"]
            for position in range(len(inputs)):
                given = ", ".join("$c" if k == position else usual[k] for k in range(len(inputs)))
                calls += [(f"CALL {name}({given})", each) for each in odd]
    assert len(calls) > 2000
    for text, given in calls:
        error = small.query_later(text, c=given).exception()
        accepted = (grpc.StatusCode.INVALID_ARGUMENT, grpc.StatusCode.NOT_FOUND)
        assert error is None or error.code() in accepted, (text, given, error)


def test_weights_are_current_after_the_column_cache_has_copied_them(client):
    client.query("UNWIND range(1, 5000) AS k CREATE (:A)-[:R {w: k}]->(:B)")
    text = "CALL algo.degree({weightProperty: 'w'}) YIELD score RETURN sum(score)"
    total = 5000 * 5001 / 2
    assert [client.column(text) for _ in range(4)] == [[total]] * 4
    halve = "MATCH ()-[r]->() SET r.w = r.w / 2.0 WITH count(*) AS changed "
    assert client.column(halve + text) == [total / 2]
    assert [client.column(text) for _ in range(4)] == [[total / 2]] * 4
    client.query("CALL gds.graph.project('g', '*', {R: {properties: 'w'}})")
    assert sum(weight for _, _, weight in edges_of(client, "g")) == total / 2


def test_gds_list_has_what_show_has(client):
    shown = [
        [name, kind]
        for kind in ("procedure", "function")
        for name in client.column(f"SHOW {kind}S YIELD name WHERE name STARTS WITH 'gds.'")
    ]
    assert client.rows("CALL gds.list() YIELD name, type") == shown
    assert client.column("CALL gds.list('wcc.stre') YIELD name") == ["gds.wcc.stream"]
