import re

import pytest
from nexus.v1 import admin_service_pb2 as admin

from tests.server.client import create_node, delete_node, fails, link, properties


def inspect(client, store, **target):
    return client.admin.Inspect(admin.InspectRequest(store=store, **target)).items


def test_ping_answers(client):
    assert client.admin.Ping(admin.PingRequest()) == admin.PingResponse()


def test_status_counts_what_exists_now(client):
    client.mutate(create_node("A", "B"), create_node("A"), create_node("Gone"))
    client.mutate(link(0, "T", 1), link(1, "T", 0), link(2, "GONE", 0))
    client.mutate(delete_node(2, detach=True))
    status = client.status()
    assert (status.nodes, status.relationships, status.epoch) == (2, 2, 3)
    assert (dict(status.labels), dict(status.types)) == ({"A": 2, "B": 1}, {"T": 2})
    assert re.fullmatch("[0-9a-f]{32}", status.database_id)
    assert status.read_only_reason == ""
    client.server.kill()
    client.start_again()
    assert client.status().database_id == status.database_id


def test_a_checkpoint_empties_the_wal(client):
    client.mutate(create_node(n=1))
    assert client.status().wal_bytes > 0
    result = client.checkpoint()
    assert result.epoch == 1
    assert result.pages_written > 0
    status = client.status()
    assert (status.checkpoint_epoch, status.wal_bytes, status.cache.dirty_bytes) == (1, 0, 0)
    assert client.checkpoint() == admin.CheckpointResponse(epoch=1)


def test_inspect_shows_the_bytes_that_are_in_the_files(client):
    client.mutate(create_node("A", name="Ada"), create_node(), link(0, "T", 1, n=1))
    client.checkpoint()
    items = [
        *inspect(client, admin.STORE_NODES, record=0),
        *inspect(client, admin.STORE_RELATIONSHIPS, record=0),
    ]
    files = {item.file for item in items}
    assert files == {"nodes.store", "rels.store", "props.store", "strings.store"}
    for item in items:
        stored = (client.server.data_dir / item.file).read_bytes()
        assert item.data == stored[item.file_offset :][: len(item.data)] != b""
    assert len(inspect(client, admin.STORE_NODES, page=0)[0].data) == 8192


@pytest.mark.parametrize("target", ["record", "page"])
def test_inspect_refuses_what_is_not_there(client, target):
    with fails("NOT_FOUND"):
        inspect(client, admin.STORE_NODES, **{target: 2**64 - 1})
    with fails("INVALID_ARGUMENT", "stores"):
        inspect(client, admin.STORE_UNSPECIFIED, **{target: 0})


def test_a_damaged_page_fails_the_reads_that_need_it_and_no_others(client):
    client.mutate(*(create_node(n=n) for n in range(600)))
    client.server.stop()
    with (client.server.data_dir / "nodes.store").open("r+b") as store:
        store.seek(8192 + 100)
        store.write(b"damage")
    client.start_again()
    with fails("DATA_DAMAGED", "nodes.store", "age 1"):
        client.node(300)
    assert properties(client.node(0)) == {"n": 0}
    assert "GetNode failed" in client.server.log
