"""langchain-neo4j and neo4j-graphrag give the same answers from Nexus as from Neo4j."""

import functools
from itertools import islice

import neo4j
import pytest
from langchain_core.documents import Document
from langchain_core.embeddings import Embeddings
from langchain_neo4j import Neo4jGraph, Neo4jVector
from langchain_neo4j.graphs.graph_document import GraphDocument, Node, Relationship
from neo4j_graphrag import indexes, retrievers

from examples.wordnet.wordnet import embed, read_synsets

LOGIN = {"username": "neo4j", "password": "any"}
QUESTIONS = ["a machine that flies", "moving quickly on foot", "winning a game"]


class MiniLM(Embeddings):
    def embed_documents(self, texts):
        return embed_all(tuple(texts))

    def embed_query(self, text):
        return embed_all((text,))[0]


@functools.cache
def embed_all(texts):
    return embed(list(texts)).tolist()


@pytest.fixture(scope="module")
def glosses():
    return sorted({synset.gloss for synset in islice(read_synsets(), 0, 20000, 100)})


def unordered(value):
    if isinstance(value, dict):
        return {key: unordered(value[key]) for key in sorted(value)}
    return sorted(map(unordered, value), key=repr) if isinstance(value, list) else value


def assert_alike(ours, theirs):
    """Each is a list of lists of (what was found, its score). Neo4j's scores are quantised."""
    assert all(ours)
    for mine, other in zip(ours, theirs, strict=True):
        near = functools.partial(pytest.approx, abs=0.005)
        assert [score for _, score in mine] == near([score for _, score in other])
        # What only one of them has must tie for the last place.
        for found, score in mine:
            assert score == near(dict(other).get(found, other[-1][1]))


@pytest.mark.parametrize("has_base_label", [False, True])
@pytest.mark.parametrize("is_enhanced", [False, True])
def test_a_graph_takes_documents_and_tells_its_schema(uris, has_base_label, is_enhanced):
    c = Node(id="C", type="Language", properties={"year": 1972, "typed": True})
    lab = Node(id="Bell Labs", type="Lab", properties={"places": ["New Jersey"]})
    link = Relationship(source=c, target=lab, type="made at", properties={"share": 0.5})
    text = Document(page_content="C was made at Bell Labs.", metadata={"id": "one"})
    document = GraphDocument(nodes=[c, lab], relationships=[link], source=text)

    def observe(uri):
        graph = Neo4jGraph(uri, **LOGIN, enhanced_schema=is_enhanced)
        for _ in range(2):
            graph.add_graph_documents(
                [document], include_source=True, baseEntityLabel=has_base_label
            )
        graph.query("UNWIND [1, 2] AS i CALL (i) { CREATE (:Batch {i: i}) } IN TRANSACTIONS")
        graph.refresh_schema()
        schema = {k: v for k, v in graph.get_structured_schema.items() if k != "metadata"}
        rows = graph.query("MATCH (a)-[r]->(b) RETURN labels(a), a, type(r), properties(r), b")
        graph.close()
        assert "(:Language)-[:MADE_AT]->(:Lab)" in graph.get_schema
        return unordered({"schema": schema, "rows": rows})

    assert observe(uris[0]) == observe(uris[1])


@pytest.mark.parametrize("search_type", ["vector", "hybrid"])
def test_a_vector_store_is_filled_searched_and_opened_again(uris, glosses, search_type):
    def observe(uri):
        options = {"url": uri, "search_type": search_type, **LOGIN}
        metadata = [{"group": i % 3} for i in range(len(glosses))]
        store = Neo4jVector.from_texts(glosses, MiniLM(), metadata, **options)
        store.query("CALL db.awaitIndexes()")
        store = Neo4jVector.from_existing_index(
            MiniLM(), index_name="vector", keyword_index_name="keyword", **options
        )
        search = functools.partial(
            store.similarity_search_with_score, k=3, effective_search_ratio=20
        )
        hits = [search(question) for question in QUESTIONS]
        if search_type == "vector":
            hits.append(search(QUESTIONS[0], filter={"group": {"$in": [1]}}))
        store._driver.close()
        return [[(found.page_content, score) for found, score in each] for each in hits]

    assert_alike(*map(observe, uris))


def test_graphrags_retrievers(uris, glosses):
    def observe(uri):
        with neo4j.GraphDatabase.driver(uri, telemetry_disabled=True) as driver:
            indexes.create_vector_index(driver, "near", "Chunk", "embedding", 384, "cosine")
            indexes.create_fulltext_index(driver, "words", "Chunk", ["text"])
            made = driver.execute_query(
                "UNWIND $all AS text CREATE (c:Chunk {text: text, size: size(text)})"
                "-[:IN]->(:Book {title: left(text, 9)}) RETURN elementId(c)",
                all=glosses,
            )
            ids = [record[0] for record in made.records]
            indexes.upsert_vectors(driver, ids, "embedding", MiniLM().embed_documents(glosses))
            driver.execute_query("CALL db.awaitIndexes()")
            onward = "MATCH (node)-[:IN]->(b) RETURN {text: b.title + node.text} AS node, score"
            all_kinds = [
                retrievers.VectorRetriever(driver, "near", MiniLM()),
                retrievers.VectorCypherRetriever(driver, "near", onward, MiniLM()),
                retrievers.HybridRetriever(driver, "near", "words", MiniLM()),
                retrievers.HybridCypherRetriever(driver, "near", "words", onward, MiniLM()),
            ]
            options = {"top_k": 3, "effective_search_ratio": 20}
            results = [
                x.get_search_results(query_text=q, **options) for x in all_kinds for q in QUESTIONS
            ]
            results.append(
                all_kinds[0].get_search_results(
                    query_text=QUESTIONS[0], filters={"size": {"$lt": 60}}
                )
            )
            return [[(x["node"]["text"], x["score"]) for x in each.records] for each in results]

    assert_alike(*map(observe, uris))
