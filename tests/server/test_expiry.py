"""What has expired is deleted in the background."""

from pathlib import Path

import pytest
from nexus.v1 import feed_service_pb2 as feed

from tests.server.client import fails, wait_until

EXPIRE = "CREATE INDEX ends FOR (n:Session) ON (n.until) OPTIONS {expires: true}"
KEYS = "MATCH (n:Session) RETURN n.k ORDER BY n.k"


@pytest.mark.parametrize(
    "form",
    [
        "{}",
        "localdatetime({})",
        "date({})",
        "({}).epochMillis",
        "({}).epochSeconds",
        "({}).epochSeconds + 0.5",
    ],
)
def test_each_form_of_a_time_expires_once_it_has_passed(client, form):
    past, future = (form.format(f"datetime() {sign} duration('P2D')") for sign in "-+")
    client.query(
        f"CREATE (:Session {{k: 1, until: {past}}}), (:Session {{k: 2, until: {future}}}), "
        f"(:Session {{k: 3, until: '2001-01-01'}}), (:Session {{k: 4}}), (:Other {{until: {past}}})"
    )
    client.query(EXPIRE)
    wait_until(lambda: client.column(KEYS) == [2, 3, 4])
    assert client.counts() == (4, 0)


def test_the_deletions_are_small_commits_that_the_feed_tells_of(client):
    client.query(
        "CREATE (s:Session {until: 1}) FOREACH (_ IN range(1, 1200) | CREATE (s)-[:R]->())"
    )
    client.query(EXPIRE)
    epoch = client.status().epoch
    watch = client.feed.Watch(feed.WatchRequest(after_epoch=0))
    wait_until(lambda: client.counts() == (1200, 0))
    assert client.status().epoch >= 5 >= epoch
    for part in watch:
        if any(x.HasField("node_deleted") for commit in part.commits for x in commit.changes):
            break
    watch.cancel()


def test_a_relationship_expires_and_leaves_its_nodes(client):
    client.run(
        "CREATE INDEX FOR ()-[r:LEASE]-() ON (r.until) OPTIONS {expires: true}",
        "CREATE ()-[:LEASE {until: timestamp() + 300}]->()",
    )
    wait_until(lambda: client.counts() == (2, 0))


def test_a_closed_database_is_opened_to_expire_even_after_a_kill(start):
    client = start("--idle-database-timeout=10ms")
    shop = client.new_database("shop")
    shop.query(EXPIRE)
    (until,) = shop.column("CREATE (n:Session {until: timestamp() + 2000}) RETURN n.until")
    (folder,) = client.column("SHOW DATABASE shop YIELD directory")
    wait_until(lambda: client.column("SHOW DATABASE shop YIELD open") == [False])
    client.server.kill()
    client.start_again()
    wait_until(lambda: 1000 * Path(folder, "catalog.mdb").stat().st_mtime > until - 20)
    wait_until(lambda: client.column("SHOW DATABASE shop YIELD open") == [False])
    client.query("ALTER DATABASE shop SET ACCESS READ ONLY")
    assert client.using("shop").counts() == (0, 0)


def test_expiry_is_shown_and_ends_with_its_index(client):
    client.query(EXPIRE)
    assert (
        "expires"
        in client.column(
            "SHOW INDEXES YIELD name, createStatement AS s WHERE name = 'ends' RETURN s"
        )[0]
    )
    client.run("DROP INDEX ends", "CREATE (:Session {k: 1, until: 1})")
    client.run(
        "CREATE INDEX FOR (n:Clock) ON (n.at) OPTIONS {expires: true}", "CREATE (:Clock {at: 1})"
    )
    wait_until(lambda: client.counts() == (1, 0))
    assert client.column(KEYS) == [1]


def test_only_one_who_could_delete_them_all_may_make_entities_expire(admin):
    everything = ("GRANT ALL ON DATABASE neo4j", "GRANT MATCH {*} ON GRAPH neo4j")
    partly = ("GRANT WRITE ON GRAPH neo4j", "DENY TRAVERSE ON GRAPH neo4j NODES Secret")
    for user in (admin.new_user("ann", *everything), admin.new_user("bob", *everything, *partly)):
        with fails("PERMISSION_DENIED", "Expiry"):
            user.query(EXPIRE)
