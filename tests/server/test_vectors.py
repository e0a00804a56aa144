"""Vector search over gRPC, judged by NumPy."""

import struct
from pathlib import Path

import numpy as np
import pytest
from crc32c import crc32c
from nexus.v1 import graph_service_pb2 as api
from nexus.v1 import search_pb2 as search
from nexus.v1.value_pb2 import Value

from tests.server.client import create_node, fails, statement, value, wait_until

VECTORS = np.random.default_rng(1).normal(size=(2000, 6)).astype(np.float32)
QUERIES = np.random.default_rng(2).normal(size=(40, 6)).astype(np.float32)
ROWS = np.arange(len(VECTORS))


def packed(vector):
    return Value(vector_value={"values": vector})


@pytest.fixture
def items(client):
    """Node `n` has row `n`."""
    client.query(
        "CREATE VECTOR INDEX items FOR (n:Item) ON n.v OPTIONS {indexConfig: $config}",
        config={"vector.similarity_function": "euclidean", "vector.hnsw.m": 8},
    )
    client.mutate(
        *(
            create_node("Item", *["Rare"] * (n % 500 == 0), n=n, v=packed(vector))
            for n, vector in enumerate(VECTORS)
        )
    )
    client.query("CALL db.awaitIndexes()")
    return client


def request(vector=QUERIES[0], **fields):
    """Exact by default: each build makes another graph, and a walk of it may miss a vector."""
    usual = {"index": "items", "vector": vector, "k": 5, "effort": {"exact": True}}
    return search.SearchVectorsRequest(**usual | fields)


def ids(hits):
    return [hit.id for hit in hits]


def nearest(query, allowed=ROWS):
    return list(allowed[np.argsort(((VECTORS[allowed] - query) ** 2).sum(axis=1))[:5]])


def condition(comparison, given):
    return {"key": "n", "comparison": f"COMPARISON_{comparison}", "value": value(given)}


def test_hits_have_exact_scores_and_the_properties_asked_for(items):
    asked = request(include_entities=True, projection={"keys": ["n"]})
    hits = items.graph.SearchVectors(asked).hits
    assert ids(hits) == nearest(QUERIES[0])
    distances = ((VECTORS[ids(hits)] - QUERIES[0]) ** 2).sum(axis=1)
    assert [hit.score for hit in hits] == pytest.approx(1 / (1 + distances), rel=1e-5)
    assert [dict(hit.node.properties) for hit in hits] == [{"n": value(n)} for n in ids(hits)]


def recall(found, expected):
    pairs = zip(found, expected, strict=True)
    return sum(len({*ours} & {*true}) for ours, true in pairs) / sum(map(len, expected))


@pytest.mark.parametrize(("effort", "least_recall"), [({}, 0.97), ({"exact": True}, 1)])
def test_a_batch_answers_each_vector_in_order(items, effort, least_recall):
    vectors = [{"values": query} for query in QUERIES]
    asked = search.BatchSearchVectorsRequest(index="items", vectors=vectors, k=5, effort=effort)
    found = [ids(result.hits) for result in items.graph.BatchSearchVectors(asked).results]
    singly = [items.graph.SearchVectors(request(query, effort=effort)) for query in QUERIES]
    assert found == [ids(result.hits) for result in singly]
    assert recall(found, [nearest(query) for query in QUERIES]) >= least_recall


def test_every_kind_of_filter_gives_the_nearest_that_pass(items):
    by_query = statement("MATCH (n:Item) WHERE n.n % $m = 1 RETURN n", m=7)
    for given, allowed in [
        ({"labels": ["Rare"]}, ROWS % 500 == 0),
        ({"labels": ["Unknown"]}, ROWS < 0),
        ({"conditions": [condition("EQUAL", 3.0)]}, ROWS == 3),
        ({"conditions": [condition("NOT_EQUAL", "3")]}, ROWS >= 0),
        ({"conditions": [condition("LESS", 3)]}, ROWS < 3),
        ({"conditions": [condition("LESS", "3")]}, ROWS < 0),
        ({"conditions": [condition("LESS_OR_EQUAL", 3), condition("GREATER", 1)]}, ROWS // 2 == 1),
        ({"conditions": [condition("GREATER_OR_EQUAL", 1998)]}, ROWS >= 1998),
        ({"conditions": [condition("IN", [4, 5, "x"])]}, ROWS // 2 == 2),
        ({"conditions": [{"key": "unknown", "comparison": "COMPARISON_NOT_EQUAL"}]}, ROWS < 0),
        ({"among": {}}, ROWS < 0),
        ({"among": {"ids": [*range(0, 4000, 2), 2**64 - 1]}}, ROWS % 2 == 0),
        ({"query": by_query}, ROWS % 7 == 1),
        ({"query": by_query, "among": {"ids": range(10)}}, (ROWS == 1) | (ROWS == 8)),
    ]:
        expected = nearest(QUERIES[0], ROWS[allowed])
        assert ids(items.graph.SearchVectors(request(filter=given)).hits) == expected, given
        walked = ids(items.graph.SearchVectors(request(filter=given, effort={})).hits)
        assert len(walked) == len(expected) and allowed[walked].all(), given


def test_wrong_requests_are_refused_by_name(items):
    for fields, code, words in [
        ({"index": "other"}, "NOT_FOUND", '"other"'),
        ({"k": 0}, "INVALID_ARGUMENT", "at least 1"),
        ({"vector": [1, 2]}, "INVALID_ARGUMENT", "2 dimensions, not 6"),
        ({"vector": [np.nan] * 6}, "INVALID_ARGUMENT", "NaN"),
        ({"vector": [1e20] * 6}, "INVALID_ARGUMENT", "overflow"),
        ({"filter": {"conditions": [condition("IN", 3)]}}, "INVALID_ARGUMENT", "needs a list"),
        ({"filter": {"conditions": [{"comparison": 99}]}}, "INVALID_ARGUMENT", "99"),
        ({"filter": {"query": statement("CREATE (n) RETURN n")}}, "INVALID_ARGUMENT", "only read"),
        ({"filter": {"query": statement("RETURN 1")}}, "INVALID_ARGUMENT", "not INTEGER"),
        ({"filter": {"query": statement("RETURN 1, 2")}}, "INVALID_ARGUMENT", "one column"),
    ]:
        with fails(code, words):
            items.graph.SearchVectors(request(**fields))
    vectors = [{"values": QUERIES[0]}, {}]
    with fails("INVALID_ARGUMENT", "vectors[1]"):
        items.graph.BatchSearchVectors(
            search.BatchSearchVectorsRequest(index="items", vectors=vectors, k=1)
        )
    items.mutate(create_node("Item", v=packed([1])))  # It is stored, but never found.
    assert items.counts() == (len(VECTORS) + 1, 0)
    everything = request(k=2**32 - 1, effort={"ef": 2**32 - 1})
    assert len(items.graph.SearchVectors(everything).hits) == len(VECTORS)


def test_a_search_sees_its_snapshot_and_its_own_writes(items):
    def best(transaction):
        return transaction.run(search_vectors=request()).search_vectors.hits[0].id

    before = items.begin_read()
    writer = items.begin_write()
    [added] = writer.mutate(create_node("Item", v=packed(QUERIES[0])))
    assert best(writer) == added
    assert ids(items.graph.SearchVectors(request()).hits) == nearest(QUERIES[0])
    writer.commit()
    [result] = items.pipeline([api.Operation(search_vectors=request())])
    assert result.search_vectors.hits[0].id == added
    items.query("CALL db.awaitIndexes()")
    assert best(before) == nearest(QUERIES[0])[0]


def test_relationships_are_found_as_nodes_are(client):
    client.query("CREATE VECTOR INDEX items FOR ()-[r:R]-() ON r.v")
    client.query("UNWIND [0, 1, 2] AS n CREATE ()-[:R {n: n, v: [1, n]}]->()")
    asked = request([1, 2], include_entities=True, filter={"conditions": [condition("LESS", 2)]})
    hits = client.graph.SearchVectors(asked).hits
    assert [(hit.id, hit.relationship.type) for hit in hits] == [(1, "R"), (0, "R")]
    with fails("INVALID_ARGUMENT", "no labels"):
        client.graph.SearchVectors(request([1, 2], filter={"labels": ["R"]}))


def read_index_file(path: Path):
    """From docs/storage-format.md alone. Returns the live vectors by id."""
    data = path.read_bytes()
    magic, version, dimensions, m, ef, metric, count = struct.unpack_from("<8sIIIIBQ", data)
    assert (magic, version, m, ef, metric) == (b"NEXUSKNN", 1, 8, 100, 1)
    _, graph_bytes, _, checksum = struct.unpack_from("<QQQI", data, 36)
    assert checksum == crc32c(data[:60])
    ends = np.cumsum([64, graph_bytes, count * dimensions * 4, count * 16, (count + 7) // 8])
    sections = [data[start:end] for start, end in zip(ends, ends[1:], strict=False)]
    assert struct.unpack("<4I", data[ends[-1] :]) == tuple(map(crc32c, sections))
    graph, vectors, mapping, tombstones = sections

    at = 8 + 4 * dimensions + 4
    levels, at = graph[at : at + count], at + count
    for _ in range(count + sum(levels)):
        at += 4 + 4 * struct.unpack_from("<I", graph, at)[0]
    assert at == len(graph)
    pairs = list(struct.iter_unpack("<QQ", mapping))
    assert pairs == sorted(pairs)
    rows = np.frombuffer(vectors, "<f4").reshape(count, dimensions)
    dead = np.unpackbits(np.frombuffer(tombstones, np.uint8), bitorder="little")
    return {node: rows[place] for node, place in pairs if not dead[place]}, dead.sum()


def test_the_file_is_as_documented_and_a_kill_costs_only_its_tail(items):
    items.query("MATCH (n:Item) WHERE n.n < 50 DELETE n")
    items.server.stop()
    found, tombstones = read_index_file(items.server.data_dir / "indexes/hnsw_0.bin")
    assert (list(found), tombstones) == (list(ROWS[50:]), 50)
    assert np.array_equal(list(found.values()), VECTORS[50:])

    items.start_again()
    [added] = items.mutate(create_node("Item", v=packed(QUERIES[0])))
    items.server.kill()
    items.start_again()
    expected = [added, *nearest(QUERIES[0], ROWS[50:])[:4]]
    assert ids(items.graph.SearchVectors(request()).hits) == expected
    wait_until(lambda: "2000 entries, and 1 changes to link" in items.server.log)


def test_a_write_names_the_vectors_that_an_index_leaves_out(client):
    client.query(
        "CREATE VECTOR INDEX v FOR (n:V) ON n.e OPTIONS {indexConfig: {`vector.dimensions`: 2}}"
    )
    batch = [create_node("V", e=[1.0, 2.0]), create_node("V", e=[1.0])]
    [warning] = client.graph.Mutate(api.MutateRequest(mutations=batch)).warnings
    assert "node 1 is left out of the vector index" in warning
