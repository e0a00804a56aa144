from concurrent.futures import ThreadPoolExecutor

import grpc
import pytest
from nexus.v1 import graph_service_pb2 as api

from tests.server.client import (
    Stream,
    create_node,
    delete_node,
    fails,
    link,
    properties,
    update_node,
    write,
)


def number(transaction, node):
    return properties(transaction.run(get_node={"id": node}).get_node.node)["n"]


def test_a_read_transaction_keeps_its_snapshot_through_commits_and_a_checkpoint(client):
    client.mutate(create_node(n=1), create_node(n=1), link(0, "T", 1))
    reader = client.begin_read()
    client.mutate(update_node(0, {"n": 2}), delete_node(1, detach=True))
    client.checkpoint()
    assert (reader.epoch, number(reader, 0), number(reader, 1)) == (1, 1, 1)
    assert len(reader.run(list_neighbors={"node_id": 0}).list_neighbors.neighbors) == 1
    assert reader.commit() == 1
    assert list(reader.call) == []


def test_a_writer_sees_its_own_writes_and_others_see_none_until_it_commits(client):
    writer = client.begin_write()
    first, second = writer.mutate(create_node("A", n=1), create_node("A", n=2))
    writer.mutate(link(first, "T", second))
    assert number(writer, second) == 2
    assert len(writer.run(scan_nodes={"labels": ["A"]}).scan_nodes.nodes) == 2
    found = writer.run(tag=9, find_shortest_path={"start_node_id": first, "end_node_id": second})
    assert (found.tag, len(found.find_shortest_path.path.nodes)) == (9, 2)
    assert client.nodes() == []
    assert client.begin_read().run(scan_nodes={}).scan_nodes.nodes == []
    assert writer.commit() == 1
    assert client.counts() == (2, 1)


def roll_back(writer):
    assert writer.ask(api.TransactRequest(rollback={})).HasField("rolled_back")


def close_the_stream(writer):
    writer.close()
    with fails("INVALID_STATE", "rolled back"):
        writer.receive()


def cancel(writer):
    writer.call.cancel()


def fail_an_operation(writer):
    writer.send(api.TransactRequest(operation=write(create_node(), delete_node(99))))
    with fails("NOT_FOUND"):
        writer.commit()


def begin_again(writer):
    with fails("INVALID_STATE"):
        writer.ask(api.TransactRequest(begin={}))


def send_an_empty_message(writer):
    with fails("INVALID_ARGUMENT"):
        writer.ask(api.TransactRequest())


@pytest.mark.parametrize(
    "end",
    [roll_back, close_the_stream, cancel, fail_an_operation, begin_again, send_an_empty_message],
)
def test_any_end_but_commit_discards_the_writes_and_frees_the_writer(start, end):
    client = start("--idle-write-timeout=1h")
    writer = client.begin_write()
    writer.mutate(create_node("Lost"))
    end(writer)
    client.mutate(create_node("Kept"))
    assert dict(client.status().labels) == {"Kept": 1}


def test_a_dropped_connection_frees_the_writer(start):
    client = start("--idle-write-timeout=1h")
    with client.another() as other:
        writer = other.begin_write()
        writer.mutate(create_node("Lost"))
    client.mutate(create_node("Kept"))
    assert dict(client.status().labels) == {"Kept": 1}


def test_an_idle_writer_is_rolled_back(start):
    client = start("--idle-write-timeout=500ms")
    writer = Stream(client.graph.Transact)
    writer.send(api.TransactRequest(begin={"mode": api.ACCESS_MODE_WRITE}))
    writer.send(api.TransactRequest(operation=write(create_node("Lost"))))
    with fails("TRANSACTION_TIMED_OUT", "idle_write_timeout (500ms)"):
        list(writer.call)
    client.mutate(create_node("Kept"))
    assert dict(client.status().labels) == {"Kept": 1}


def test_an_idle_reader_is_ended(start):
    reader = start("--idle-read-timeout=500ms").begin_read()
    with fails("TRANSACTION_TIMED_OUT", "idle_read_timeout"):
        reader.receive()


def test_a_transaction_ends_at_its_deadline(start):
    client = start("--idle-write-timeout=1h")
    writer = client.begin_write(timeout=1)
    writer.mutate(create_node("Lost"))
    client.mutate(create_node("Kept"))
    assert writer.call.code() == grpc.StatusCode.DEADLINE_EXCEEDED
    assert dict(client.status().labels) == {"Kept": 1}


def test_messages_out_of_place_are_refused(client):
    with fails("INVALID_STATE", "read transaction"):
        client.begin_read().mutate(create_node())
    with fails("INVALID_STATE", "begin"):
        Stream(client.graph.Transact).ask(api.TransactRequest(commit={}))
    with fails("INVALID_ARGUMENT", "access mode"):
        Stream(client.graph.Transact).ask(api.TransactRequest(begin={"mode": 7}))
    with fails("INVALID_ARGUMENT", "no kind"):
        client.begin_read().run(tag=1)


def test_requests_sent_ahead_are_answered_in_order_and_long_results_in_parts(client):
    requests = [
        api.TransactRequest(begin={"mode": api.ACCESS_MODE_WRITE}),
        api.TransactRequest(operation=write(*[create_node(pad="x" * 1000)] * 500, tag=1)),
        api.TransactRequest(operation={"tag": 2, "scan_nodes": {}}),
        api.TransactRequest(commit={}),
    ]
    begun, written, *parts, committed = client.graph.Transact(iter(requests))
    assert (begun.begun.epoch, written.result.tag, committed.committed.epoch) == (0, 1, 1)
    assert len(parts) > 1
    assert [part.result.more for part in parts] == [True] * (len(parts) - 1) + [False]
    assert [node.id for part in parts for node in part.result.scan_nodes.nodes] == list(range(500))


def test_concurrent_transfers_are_serializable_and_readers_see_a_constant_sum(client):
    client.mutate(create_node(n=0), create_node(n=0))

    def transfer_then_sum(_):
        writer = client.begin_write()
        writer.mutate(update_node(0, {"n": number(writer, 0) - 1}))
        writer.mutate(update_node(1, {"n": number(writer, 1) + 1}))
        writer.commit()
        reader = client.begin_read()
        total = number(reader, 0) + number(reader, 1)
        reader.commit()
        return total

    with ThreadPoolExecutor(12) as pool:
        assert set(pool.map(transfer_then_sum, range(120))) == {0}
    assert properties(client.node(1)) == {"n": 120}
