"""The statements that Neo4j's libraries send for vectors give Neo4j's rows and scores."""

import numpy as np
import pytest

from tests.cypher.answers import NexusEngine
from tests.neo4j.neo4j_engine import Neo4jEngine
from tests.neo4j.peer import Neo4j

RANDOM = np.random.default_rng(1)
VECTORS = RANDOM.normal(size=(60, 8)).tolist()
QUERIES = RANDOM.normal(size=(10, 8)).tolist()

SETUP = [
    """CREATE VECTOR INDEX items IF NOT EXISTS FOR (n:Item) ON n.v
    OPTIONS {indexConfig: {`vector.dimensions`: 8, `vector.similarity_function`: 'cosine'}}""",
    """CREATE VECTOR INDEX links FOR ()-[r:LINK]-() ON (r.v) OPTIONS {indexConfig:
    {`vector.similarity_function`: 'euclidean', `vector.quantization.enabled`: false}}""",
    """CREATE VECTOR INDEX exact FOR (n:Item) ON n.w
    OPTIONS {indexConfig: {`vector.quantization.enabled`: false}}""",
    """UNWIND range(0, size($vectors) - 1) AS i
    CREATE (n:Item {i: i, w: $vectors[i]})-[r:LINK {i: i}]->()
    WITH * CALL db.create.setNodeVectorProperty(n, 'v', $vectors[i])
    CALL db.create.setRelationshipVectorProperty(r, 'v', $vectors[i]) RETURN count(*)""",
    "CALL db.awaitIndexes()",
]
EQUAL = [
    """SHOW VECTOR INDEXES YIELD name, state, populationPercent, type, entityType, labelsOrTypes,
    properties, indexProvider, options RETURN name, state, populationPercent, type, entityType,
    labelsOrTypes, properties, indexProvider, options.indexConfig['vector.similarity_function'],
    options.indexConfig['vector.hnsw.m'], options.indexConfig['vector.hnsw.ef_construction']""",
    "SHOW INDEXES YIELD name, options WHERE name = 'items' RETURN options",
    "MATCH (n:Item {i: 3}) RETURN n.v",
]
# With k above the count, neither can miss a vector.
CLOSE = [
    "CALL db.index.vector.queryNodes('exact', 100, $q) YIELD node, score RETURN node.i, score",
    """CALL db.index.vector.queryNodes('exact', 100, $q) YIELD node, score WHERE node.i % 2 = 0
    RETURN node.i, score, vector.similarity.cosine(node.v, $q)""",
    """CALL db.index.vector.queryRelationships('links', 100, $q) YIELD relationship AS r, score
    RETURN r.i, score, vector.similarity.euclidean(r.v, $q)""",
]
REFUSED = [
    "CALL db.index.vector.queryNodes('items', 0, $q)",
    "CALL db.index.vector.queryNodes('items', 1, [1, 2])",
    "CALL db.index.vector.queryNodes('items', 1, null)",
    "CALL db.index.vector.queryNodes('items', 1, [x IN $q | 0])",
    "CALL db.index.vector.queryNodes('links', 1, $q)",
    "CALL db.index.vector.queryNodes('unknown', 1, $q)",
    "CREATE VECTOR INDEX again FOR (n:Item) ON n.v",
]


def test_vector_statements_answer_as_in_neo4j(server):
    with Neo4j() as peer, peer.driver.session() as session:
        engines = NexusEngine(server.address), Neo4jEngine(session)

        def ask(text, query=QUERIES[0]):
            return [engine.run(text, {"vectors": VECTORS, "q": query}) for engine in engines]

        for text in SETUP + EQUAL:
            ours, theirs = ask(text)
            assert not ours.error and not theirs.error, text
            assert ours.rows == theirs.rows, text
        for text in CLOSE:
            for query in QUERIES:
                ours, theirs = ask(text, query)
                assert len(ours.rows) >= 30
                assert np.array(ours.rows) == pytest.approx(np.array(theirs.rows), abs=1e-6), text
        for text in REFUSED:
            assert all(answer.error for answer in ask(text)), text
