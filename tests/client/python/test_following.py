"""The feed and live queries, through restarts."""

from concurrent.futures import ThreadPoolExecutor

import nexus
import pandas as pd
import pytest

from tests.server.client import wait_until


def crash(server, *statements):
    """The statements commit where no follower can hear of them."""
    server.keep_ports()
    server.kill()
    with type(server)(data_dir=server.data_dir) as elsewhere, nexus.Client(elsewhere.address) as db:
        for text in statements:
            db.query(text)
    server.start()


def test_the_feed_tells_of_each_kind_of_change(db):
    with db.watch() as feed:
        db.query("CREATE (a:A {n: 1})-[:R]->(a)")
        db.query("MATCH (a)-[r]->() SET a.n = 2, a:B DELETE r")
        db.query("CREATE INDEX i FOR (a:A) ON (a.n)")
        created, changed, indexed = (next(feed).changes for _ in range(3))
    assert [type(each.entity) for each in created] == [nexus.Node, nexus.Relationship]
    node = created[0].entity
    assert changed[:2] == [
        nexus.PropertyChanged(node, "n", 1, 2),
        nexus.LabelChanged(node, "B", True),
    ]
    assert changed[2] == nexus.Deleted(created[1].entity) and indexed[0].name == "i"
    assert list(feed) == []


def test_the_feed_has_no_gap_or_repeat_across_a_crash_amid_a_large_commit(db, server):
    feed = db.watch()
    db.query("CREATE ()")
    db.query("UNWIND range(1, 30000) AS i CREATE ({pad: $pad})", pad="x" * 1000)
    first = next(feed)
    crash(server, "CREATE (), ()")
    rest = [next(feed), next(feed)]
    assert [(c.position.epoch, len(c.changes)) for c in [first, *rest]] == [
        (1, 1),
        (2, 30000),
        (3, 2),
    ]
    assert next(db.watch(after=rest[0].position)) == rest[1]


def test_a_feed_that_has_told_nothing_yet_resumes_from_where_it_began(db, server):
    db.query("CREATE (:A)")
    feed = db.watch(labels="A")
    crash(server, "CREATE (:B)", "CREATE (:A)")
    assert next(feed).position.epoch == 3


def test_a_snapshot_that_is_cut_off_begins_again(db, server):
    empty = next(db.watch(snapshot=True))
    assert (empty.nodes, empty.is_first, empty.position.epoch) == ([], True, 0)
    db.query("UNWIND range(1, 60000) AS i CREATE ({pad: $pad})", pad="x" * 1000)
    feed = db.watch(snapshot=True)
    crash(server, "CREATE ()")
    starts = 0
    for part in feed:
        if part.is_first:
            starts, nodes = starts + 1, 0
        nodes += len(part.nodes)
        if part.position:
            break
    assert (starts, nodes) == (2, 60001)
    db.query("CREATE ()")
    assert next(feed).position.epoch == 3


def test_a_gap_is_an_error_and_so_is_a_server_that_stays_away(db, server):
    server.keep_ports()
    server.stop()
    server.flags.append("--wal-retention=0")
    server.start()
    feed = db.watch()
    db.load(nexus.Nodes(pd.DataFrame({"n": [1]}), "A"))
    with pytest.raises(nexus.HistoryUnavailableError) as caught:
        next(feed)
    assert caught.value.reason == "BulkLoad"
    feed = db.watch(retry_for=0.1)
    server.stop()
    with pytest.raises(nexus.UnavailableError):
        next(feed)


def test_a_live_query_gets_what_it_missed_as_one_update(db, server):
    db.query("UNWIND [1, 1, 2] AS n CREATE (:A {n: n, a: 0, b: 0, c: 0.0 / 0.0})")
    with db.subscribe("MATCH (a:A) WHERE a.n > $n RETURN a.n, properties(a)", {"n": 0}) as live:
        numbers = lambda rows: sorted(row["a.n"] for row in rows)  # noqa: E731
        assert numbers(next(live).added) == [1, 1, 2]
        crash(server, "MATCH (a {n: 2}) SET a.n = 3", "CREATE (:A {n: 4})")
        update = next(live)
        assert (update.epoch, numbers(update.added), numbers(update.removed)) == (3, [3, 4], [2])
        db.query("MATCH (a {n: 1}) WITH a LIMIT 1 DELETE a")
        assert numbers(next(live).removed) == [1] and numbers(live.result()) == [1, 3, 4]
    with pytest.raises(nexus.InvalidArgumentError):
        db.subscribe("CREATE ()")


@pytest.mark.parametrize("closed", ["feed", "client"])
def test_closing_from_another_thread_ends_the_loop(db, closed):
    feed, seen = db.watch(), []
    with ThreadPoolExecutor(1) as pool:
        loop = pool.submit(lambda: [seen.append(commit) for commit in feed])
        db.query("CREATE ()")
        wait_until(lambda: seen)
        (feed if closed == "feed" else db).close()
        assert len(loop.result()) == 1
