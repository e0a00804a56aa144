"""Builds and compactions beside writers, and how the feed hears of upkeep and imports."""

import pytest
from nexus.v1 import feed_service_pb2 as feed
from nexus.v1 import maintenance_service_pb2 as maintenance

from tests.server.client import fails, node_rows, wait_until
from tests.server.pages import fetch

BUILD = "CREATE FULLTEXT INDEX words FOR (d:Doc) ON EACH [d.text]"
STATE = "SHOW INDEXES YIELD name, state, populationPercent"
FIND = "CALL db.index.fulltext.queryNodes('words', 'meanwhile') YIELD node RETURN count(node)"


@pytest.fixture
def building(client):
    """A client, and a build that is under way. Equal texts are quick to store and slow to index."""
    client.run(
        "WITH reduce(s = '', i IN range(1, 300) | s + ' w' + i) AS text "
        "UNWIND range(1, 40000) AS i CREATE (:Doc {text: text})"
    )
    build = client.query_later(BUILD)
    wait_until(lambda: client.rows(STATE))
    return client, build


def test_writers_go_on_during_a_build_which_shows_its_progress_and_misses_nothing(building):
    client, build = building
    shares = []
    assert client.status().upkeep[0].kind == "index build"
    assert 'kind="index build",name="words"' in fetch(client.server, "/metrics").text
    while not build.done():
        client.run("CREATE (:Doc {text: 'meanwhile'})")
        shares += [share for _, state, share in client.rows(STATE) if state == "POPULATING"]
    build.result()
    assert len(set(shares)) > 1
    assert shares == sorted(shares)
    assert client.rows(STATE) == [["words", "ONLINE", 100]]
    assert client.column(FIND) == [client.counts()[0] - 40000]
    assert not client.status().upkeep


def test_another_session_can_wait_for_a_build(building):
    client, build = building
    client.run("CALL db.awaitIndex('words')")
    assert all(state == "ONLINE" for _, state, _ in client.rows(STATE))
    build.result()


@pytest.mark.parametrize("how", ["drop", "cancel", "kill"])
def test_a_build_that_is_stopped_leaves_nothing(building, how):
    client, build = building
    client.run("CREATE (:Doc {text: 'meanwhile'})")
    if how == "kill":
        client.server.kill()
        client.start_again()
    else:
        if how == "drop":
            assert client.query("DROP INDEX words").summary.counts.indexes_removed == 1
        else:
            client.cancel(next(each.id for each in client.requests() if each.query == BUILD))
        with fails("CANCELLED"):
            build.result()
    assert client.rows(STATE) == []
    assert client.counts()[0] == 40001
    assert client.maintenance.Verify(maintenance.VerifyRequest()).finding_count == 0


def test_the_feed_has_every_epoch_of_imports_compactions_and_reindexing(client):
    def commits_of(watch):
        changes = {}
        for part in watch:
            for commit in part.commits:
                changes[commit.epoch] = changes.get(commit.epoch, 0) + len(commit.changes)
            if part.epoch == 4:
                watch.cancel()
                return changes
        return None

    live = client.feed.Watch(feed.WatchRequest())
    next(live)
    keys = list(range(30000))
    client.load(node_rows(keys, {"text": ["x" * 100] * len(keys)}))
    client.maintenance.Compact(maintenance.CompactRequest())
    client.maintenance.RebuildIndexes(maintenance.RebuildIndexesRequest())
    client.run("CREATE ()")
    assert commits_of(live) == {1: 30000, 2: 0, 3: 0, 4: 1}
    client.server.kill()
    client.start_again()
    again = client.feed.Watch(feed.WatchRequest(after_epoch=0))
    assert commits_of(again) == {1: 30000, 2: 0, 3: 0, 4: 1}
