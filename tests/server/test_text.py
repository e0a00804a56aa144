"""Text and hybrid search over gRPC."""

import random

import pytest
from nexus.v1 import search_pb2 as search

from tests.bm25 import Bm25
from tests.server.client import create_node, fails, statement, value

CHANCE = random.Random(1)
TEXTS = [[f"w{int(CHANCE.paretovariate(0.6))}" for _ in range(n % 17)] for n in range(3000)]


@pytest.fixture
def pages(client):
    """Node `n` has text `n`."""
    client.query("CREATE FULLTEXT INDEX words FOR (p:Page) ON EACH [p.text]")
    client.query("CREATE VECTOR INDEX places FOR (p:Page) ON p.v")
    client.mutate(
        *(create_node("Page", n=n, text=" ".join(t), v=[100, n]) for n, t in enumerate(TEXTS))
    )
    return client


def request(text, **fields):
    return search.SearchTextRequest(**{"index": "words", "text": text, "k": 10} | fields)


def found(client, text, **fields):
    return [(hit.id, hit.score) for hit in client.graph.SearchText(request(text, **fields)).hits]


def test_scores_are_those_of_a_plain_implementation(pages):
    reference = Bm25(TEXTS)
    for words in TEXTS[:60]:
        assert reference.agrees(words, 10, found(pages, " ".join(words))), words
    many = [word for words in TEXTS[:500] for word in words]
    assert reference.agrees(many, 3000, found(pages, " ".join(many), k=3000))


def test_plain_text_is_never_refused(client):
    client.query("CREATE FULLTEXT INDEX words FOR (p:Page) ON EACH [p.text]")
    texts = ["a/b", "C++", "ann@example.org", 'say "hi', "x AND (", "f:~^\\"]
    client.mutate(*(create_node("Page", text=text) for text in texts))
    for node, text in enumerate(texts):
        assert [hit for hit, _ in found(client, text)] == [node]
    assert found(client, "") == found(client, "*:* \0") == []
    assert found(client, "a c", syntax="TEXT_SYNTAX_ALL_WORDS") == []
    with fails("INVALID_ARGUMENT", "character 2"):
        found(client, "a/b", syntax="TEXT_SYNTAX_LUCENE")


def test_a_filter_costs_no_hits(pages):
    everything = found(pages, "w1 w2", k=3000)
    wanted = [hit for hit in everything if hit[0] >= 2900][:10]
    condition = {"key": "n", "comparison": "COMPARISON_GREATER", "value": value(2899)}
    for given in (
        {"conditions": [condition]},
        {"among": {"ids": range(2900, 4000)}},
        {"query": statement("MATCH (p) WHERE p.n >= 2900 RETURN p")},
    ):
        assert found(pages, "w1 w2", filter=given) == wanted


def test_a_hybrid_search_fuses_the_ranks_of_the_two(pages):
    among = {"among": {"ids": range(0, 3000, 7)}}
    by_text = [node for node, _ in found(pages, "w3 w4", k=30, filter=among)]
    by_vector = list(range(0, 210, 7))
    due = {
        node: sum(
            weight / (61 + ranking.index(node))
            for weight, ranking in ((1, by_vector), (2, by_text))
            if node in ranking
        )
        for node in by_text + by_vector
    }
    asked = search.SearchHybridRequest(
        vector_index="places",
        vector=[100, -50],
        text_index="words",
        text="w3 w4",
        k=8,
        candidates=30,
        text_weight=2,
        filter=among,
        include_entities=True,
    )
    hits = pages.graph.SearchHybrid(asked).hits
    assert [(each.hit.node.id, each.hit.score) for each in hits] == sorted(
        due.items(), key=lambda item: (-item[1], item[0])
    )[:8]
    for each in hits:
        assert by_text[each.by_text.rank - 1] == each.hit.id
        assert each.HasField("by_vector") == (each.hit.id in by_vector)
    asked.text_weight = float("nan")
    with fails("INVALID_ARGUMENT", "weight"):
        pages.graph.SearchHybrid(asked)


def test_wrong_requests_are_refused_by_name(pages):
    with fails("NOT_FOUND", '"none"'):
        found(pages, "x", index="none")
    with fails("INVALID_ARGUMENT", "not a fulltext index"):
        found(pages, "x", index="places")
    with fails("INVALID_ARGUMENT", "at least 1"):
        found(pages, "x", k=0)
    with fails("INVALID_ARGUMENT", "syntax 9"):
        found(pages, "x", syntax=9)
    with fails("LIMIT_EXCEEDED", "distinct words"):
        found(pages, " ".join(map(str, range(70000))))
