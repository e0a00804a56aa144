"""The change feed."""

import os
import threading
from random import Random

import grpc
import pytest
from nexus.v1 import feed_service_pb2 as api

from tests.cypher.answers import request_of
from tests.cypher.generator.graphs import make_graph
from tests.cypher.generator.writes import make_writes
from tests.harness import PATIENCE_SECONDS
from tests.server.client import MIB, fails, node_rows, plain


def watch(client, **fields):
    return client.feed.Watch(api.WatchRequest(**fields), timeout=PATIENCE_SECONDS)


def commits_until(call, epoch):
    commits = []
    for response in call:
        commits += response.commits
        if response.HasField("epoch") and response.epoch >= epoch:
            return commits


def kinds(commit):
    return [change.WhichOneof("kind") for change in commit.changes]


def content(entity):
    """Its kind and id, and what it holds."""
    properties = {key: plain(item) for key, item in entity.properties.items()}
    if hasattr(entity, "labels"):
        return ("node", entity.id), (set(entity.labels), properties)
    ends = (entity.start_node_id, entity.type, entity.end_node_id)
    return ("relationship", entity.id), (ends, properties)


class Mirror:
    """Rebuilds the graph from the feed, and checks each change against what it has."""

    def __init__(self):
        self.graph, self.epoch, self.database_id = {}, None, ""

    def follow(self, client, until=None):
        start = {"snapshot": True} if self.epoch is None else {"after_epoch": self.epoch}
        staged, changes = {}, []
        for response in watch(client, database_id=self.database_id, **start):
            self.database_id = response.database_id or self.database_id
            staged |= map(content, [*response.snapshot.nodes, *response.snapshot.relationships])
            if self.epoch is None and response.HasField("epoch"):
                self.graph, self.epoch = staged, response.epoch
            for commit in response.commits:
                assert commit.epoch == self.epoch + 1
                changes += commit.changes
                if not commit.more:
                    for change in changes:
                        self.apply(change)
                    self.epoch, changes = commit.epoch, []
            if until is not None and self.epoch == until:
                return

    def apply(self, change):
        kind = change.WhichOneof("kind")
        detail = getattr(change, kind)
        if kind.endswith("_created"):
            key, held = content(detail)
            assert self.graph.setdefault(key, held) is held
        elif kind.endswith("_deleted"):
            key, held = content(detail)
            assert self.graph.pop(key) == held
        elif kind.startswith("label_"):
            labels = self.graph["node", detail.node.id][0]
            (labels.add if kind == "label_added" else labels.remove)(detail.label)
            assert labels == set(detail.node.labels)
        elif kind == "property_changed":
            owner = detail.WhichOneof("owner")
            properties = self.graph[owner, getattr(detail, owner).id][1]
            before = plain(detail.before) if detail.HasField("before") else None
            assert properties.pop(detail.key, None) == before
            if detail.HasField("after"):
                properties[detail.key] = plain(detail.after)


def test_a_consumer_rebuilds_the_graph_through_kills(start):
    client, random, mirror = start(), Random(1), Mirror()
    for statement in make_graph(random):
        client.graph.Query(request_of(*statement))
    writes, acknowledged = make_writes(random), threading.Semaphore(0)

    def write_until_killed():
        with pytest.raises(grpc.RpcError):
            for statement in writes:
                client.graph.Query(request_of(*statement))
                acknowledged.release()

    def kill_after(count):
        for step in range(count):
            assert acknowledged.acquire(timeout=PATIENCE_SECONDS)
            if step == 40:
                client.checkpoint()
        client.server.kill()

    for _ in range(10):
        threads = [
            threading.Thread(target=write_until_killed),
            threading.Thread(target=kill_after, args=[random.randint(5, 80)]),
        ]
        for thread in threads:
            thread.start()
        with pytest.raises(grpc.RpcError) as ended:
            mirror.follow(client)
        for thread in threads:
            thread.join()
        assert ended.value.code() == grpc.StatusCode.UNAVAILABLE
        client.start_again()
    mirror.follow(client, until=client.status().epoch)
    assert mirror.epoch > 200
    assert mirror.graph == dict(map(content, [*client.nodes(), *client.relationships()]))


def test_a_filter_keeps_its_labels_and_types_and_moves_past_the_rest(client):
    client.query("CREATE (:A:B)-[:R]->(:B)-[:S]->(:C)")
    call = watch(client, snapshot=True, labels=["A", "B", "New"], types=["S"])
    first = next(call)
    assert [node.id for node in first.snapshot.nodes] == [0, 1]
    assert [each.type for each in first.snapshot.relationships] == ["S"]
    client.query("MATCH (n)-[r]->() SET r.x = 1")
    client.query("MATCH (n:C) SET n.x = 1")
    client.query("MATCH (n:C) SET n:New")
    client.query("MATCH (n:C) REMOVE n:New")
    client.query("CREATE INDEX one FOR (n:A) ON (n.x)")
    client.query("CREATE INDEX other FOR (n:C) ON (n.x)")
    commits = commits_until(call, 7)
    assert [(commit.epoch, *kinds(commit)) for commit in commits] == [
        (2, "property_changed"),
        (4, "label_added"),
        (5, "label_removed"),
        (6, "schema_changed"),
    ]


def test_schema_changes_can_be_run_on_another_server(start):
    client, other = start(), start()
    client.query("CREATE CONSTRAINT `a b` FOR (n:A) REQUIRE n.id IS UNIQUE")
    client.query("CREATE FULLTEXT INDEX words FOR (n:A|B) ON EACH [n.text]")
    client.query("CREATE INDEX gone FOR ()-[r:R]-() ON (r.x)")
    client.query("DROP INDEX gone")
    for commit in commits_until(watch(client, after_epoch=0), 4):
        for change in commit.changes:
            other.query(change.schema_changed.statement)
    listing = "SHOW INDEXES YIELD createStatement"
    assert other.rows(listing) == client.rows(listing) != []


def test_neither_a_rollback_nor_an_account_shows(admin):
    call = watch(admin)
    next(call)
    transaction = admin.begin_write()
    transaction.rows("CREATE (:Secret)")
    transaction.call.cancel()
    admin.create_user("reader", "ROLE_READER")
    admin.query("CREATE ()")
    commits = commits_until(call, admin.status().epoch)
    assert [len(commit.changes) for commit in commits] == [1]


def test_a_large_commit_comes_in_parts_and_its_epoch_only_after_the_last(client):
    client.query("UNWIND range(1, 20000) AS i CREATE (:A {i: i}), (:B)")
    responses = []
    for response in watch(client, after_epoch=0, labels=["A"]):
        responses.append(response)
        if response.epoch == 1:
            break
    parts = [commit for response in responses for commit in response.commits]
    assert len(parts) > 2 and [part.more for part in parts] == [True] * (len(parts) - 1) + [False]
    assert sum(len(part.changes) for part in parts) == 20000
    mirror = Mirror()
    mirror.follow(client, until=1)
    assert len(mirror.graph) == 40000


def test_a_bulk_load_too_large_to_keep_ends_the_feed_after_the_commits_before_it(start):
    client = start("--wal-retention-bytes=1MiB")
    client.query("CREATE ()")
    keys = range(3000)
    client.load(node_rows(keys, {"text": [os.urandom(500).hex() for _ in keys]}))
    client.query("CREATE ()")
    for _ in range(2):
        call = watch(client, after_epoch=0)
        assert len(commits_until(call, 1)) == 1
        with fails("HISTORY_UNAVAILABLE", "an import"):
            next(call)
        assert len(commits_until(watch(client, after_epoch=2), 3)) == 1
        client.server.stop()
        client.start_again()


def test_a_start_that_cannot_be_served_is_refused(start):
    client = start("--wal-retention=0")
    client.query("CREATE ()")
    client.server.stop()
    client.start_again()
    with fails("HISTORY_UNAVAILABLE", "wal_retention"):
        list(watch(client, after_epoch=0))
    with fails("INVALID_ARGUMENT", "latest is 1"):
        next(watch(client, after_epoch=2))
    with fails("HISTORY_UNAVAILABLE", client.status().database_id):
        next(watch(client, after_epoch=1, database_id="0" * 32))


def test_a_consumer_that_does_not_read_holds_up_no_writer_and_misses_nothing(client):
    with client.another(("grpc.http2.bdp_probe", 0)) as idle:
        call = watch(idle)
        next(call)
        for step in range(40):
            client.query("CREATE (n {text: $filler}) DELETE n", filler=str(step) * (MIB // 4))
            if step % 16 == 0:
                client.checkpoint()
        epochs = [commit.epoch for commit in commits_until(call, 40) if not commit.more]
    assert epochs == list(range(1, 41))


def test_shutdown_does_not_wait_for_the_streams(start):
    client = start("--shutdown-grace-period=1h", "--slow-request-time=1ms")
    request = api.SubscribeRequest(query={"text": "MATCH (n) RETURN n"})
    calls = [watch(client), client.feed.Subscribe(request)]
    for call in calls:
        next(call)
    client.server.stop()
    for call in calls:
        with fails("UNAVAILABLE", "shutting down"):
            next(call)
    assert "Slow request" not in client.server.log
