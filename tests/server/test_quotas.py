"""A database that reaches a quota is refused, and the others go on."""

import pytest

from tests.server.client import fails, wait_until

FILL = "UNWIND range(1, 2000) AS k CREATE ({k: k, text: $pad + k})"


def test_a_full_database_takes_deletions_only(client):
    greedy, other = client.new_database("greedy", maxDiskBytes="2MiB"), client.new_database("other")
    with fails("LIMIT_EXCEEDED", "maxDiskBytes"):
        for _ in range(20):
            count = greedy.counts()
            greedy.query(FILL, pad="x" * 200)
    assert greedy.counts() == count != (0, 0)
    for _ in range(10):
        other.query(FILL, pad="x" * 200)
    greedy.query("MATCH (n) WITH n LIMIT 100 DELETE n")
    client.query("ALTER DATABASE greedy SET OPTION maxDiskBytes '1GiB'")
    greedy.query(FILL, pad="x" * 200)
    assert client.column("SHOW DATABASE greedy YIELD options") == [{"maxDiskBytes": 1 << 30}]


def test_a_query_past_the_memory_quota_fails_and_frees_its_share(client):
    greedy = client.new_database("greedy", maxMemoryBytes="4MiB")
    hungry = "UNWIND range(1, $n) AS k WITH collect('a long enough text ' + k) AS all RETURN all[3]"
    with fails("LIMIT_EXCEEDED", "maxMemoryBytes"):
        greedy.query(hungry, n=300_000)
    assert client.rows(hungry, n=300_000) == greedy.rows(hungry, n=1000)


def test_queries_past_the_quota_are_refused_at_once(client):
    greedy = client.new_database("greedy", maxQueries=2)
    held = [greedy.begin_read(), greedy.begin_read()]
    with fails("OVERLOADED", "maxQueries"):
        greedy.query("RETURN 1")
    assert client.column("RETURN 1") == [1]
    held.pop().commit()
    wait_until(lambda: greedy.query_later("RETURN 1").exception() is None)


def test_the_settings_give_a_quota_to_new_databases_but_not_the_default_one(start):
    client = start("--database-max-queries=1")
    limited, free = client.new_database("limited"), client.new_database("free", maxQueries=0)
    held = [each.begin_read() for each in (client, limited, free)]
    assert client.rows("RETURN 1") == free.rows("RETURN 1")
    with fails("OVERLOADED"):
        limited.query("RETURN 1")
    for transaction in held:
        transaction.commit()


def test_one_database_s_writer_does_not_hold_up_another_s(client):
    writing = client.new_database("slow").begin_write()
    client.run("CREATE ()", "CREATE DATABASE other", "CREATE ROLE late")
    writing.commit()


@pytest.mark.parametrize(
    "options", [{"maxQueries": -1}, {"maxDiskBytes": "lots"}, {"maxMemoryBytes": [1]}, {"size": 1}]
)
def test_a_bad_option_is_named(client, options):
    with fails("INVALID_ARGUMENT", *options):
        client.new_database("bad", **options)
