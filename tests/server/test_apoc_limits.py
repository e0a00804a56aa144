"""APOC and backtracking regular expressions stop at the query's limits."""

import pytest

from tests.server.client import fails

CLIQUE = (
    "UNWIND range(1, 12) AS i CREATE (n:K) WITH collect(n) AS all "
    "UNWIND all AS a UNWIND all AS b CREATE (a)-[:T]->(b)"
)


@pytest.mark.parametrize(
    "text",
    [
        r"RETURN apoc.text.repeat('a', 99) =~ '(?=a)(a+)+(a|aa)+\\1b'",
        "RETURN apoc.text.replace(apoc.text.repeat('a', 99), '((a+)+)+b', '')",
        "RETURN apoc.text.replace(apoc.text.repeat('a', 3000000), 'a*+b', '')",
        "WITH apoc.text.repeat('a', 1000000) AS a RETURN apoc.text.distance(a, a)",
        "CALL apoc.util.sleep(600000)",
        "MATCH (n) CALL apoc.path.expandConfig(n, {bfs: 0, minLevel: 999}) YIELD path RETURN path",
    ],
)
def test_work_that_would_take_minutes_heeds_the_timeout(start, text):
    client = start("--query-timeout=1s")
    client.query(CLIQUE)
    assert "query_timeout" in client.query_later(text, timeout=60).exception().details()


def test_what_would_not_fit_is_refused(start):
    client = start("--max-query-bytes=16MiB")
    client.query(CLIQUE)
    for text in (
        "RETURN apoc.coll.combinations(range(1, 60), 30)",
        "RETURN apoc.coll.fill('a', 1000000000)",
        "RETURN apoc.coll.randomItems([1], 1000000000, true)",
        "RETURN apoc.text.repeat('ab', 1000000000)",
        "RETURN apoc.text.lpad('a', 1000000000)",
        "RETURN apoc.text.format('%999999999s', ['a'])",
        "WITH apoc.text.repeat('a', 50000) AS a RETURN apoc.text.replace(a, 'a', a)",
        "RETURN apoc.text.repeat('ab', 1000000) =~ '(?=a)(a|b)*'",
        "MATCH (n:K) CALL apoc.path.expandConfig(n, {minLevel: 999}) YIELD path RETURN path",
    ):
        with fails("LIMIT_EXCEEDED", "max_query_bytes"):
            client.query(text)


def test_nesting_is_bounded(client):
    for text in (
        "RETURN apoc.convert.fromJsonList(apoc.text.repeat('[', 1000000))",
        "RETURN apoc.map.unflatten(apoc.map.fromValues([apoc.text.repeat('a.', 100000), 1]))",
    ):
        with fails("LIMIT_EXCEEDED", "max_nesting_depth"):
            client.query(text)
    for opener in "([":
        with fails("INVALID_ARGUMENT", "nested too deeply"):
            client.query("RETURN 'a' =~ $pattern", pattern=opener * 100000)
