"""Each limit lets through what is at it, and refuses by name what is past it."""

from contextlib import suppress

import grpc
import pytest
from nexus.v1 import graph_service_pb2 as api
from nexus.v1.value_pb2 import Value

from tests.server.client import (
    MIB,
    create_node,
    fails,
    link,
    node_rows,
    properties,
    relationship_rows,
    wait_until,
    write,
)


def field(number, payload):
    size, length = len(payload), b""
    while size >= 0x80:
        size, length = size >> 7, length + bytes([size & 0x7F | 0x80])
    return bytes([number << 3 | 2]) + length + bytes([size]) + payload


def nested_node_request(kind, depth):
    """A MutateRequest and the Value in it, as bytes: Python's Protobuf cannot nest so deep."""
    value = Value(int_value=1).SerializeToString()
    for _ in range(depth):
        if kind == "list":
            value = field(8, field(1, value))
        else:
            value = field(9, field(1, field(1, b"k") + field(2, value)))
    return field(1, field(1, field(2, field(1, b"deep") + field(2, value)))), value


def vector(dimensions):
    return Value(vector_value={"values": [1.0] * dimensions})


def test_a_value_may_take_32_mib_and_a_message_64(client):
    (node,) = client.mutate(create_node(large=b"x" * (32 * MIB)))
    assert properties(client.node(node)) == {"large": b"x" * (32 * MIB)}
    with fails("LIMIT_EXCEEDED", "max_value_bytes", '"large"'):
        client.mutate(create_node(large=b"x" * (32 * MIB + 1)))
    with fails("LIMIT_EXCEEDED", "max_message_bytes"):
        client.mutate(*[create_node(large=b"x" * (32 * MIB))] * 2)
    assert client.counts() == (1, 0)


def test_a_message_past_the_limit_is_refused_on_a_stream_too(start):
    client = start("--max-message-bytes=1MiB")
    with fails("LIMIT_EXCEEDED", "max_message_bytes"):
        client.pipeline([write(create_node(large="x" * MIB))])
    with fails("LIMIT_EXCEEDED", "max_message_bytes"):
        client.load(node_rows(["x" * MIB]))


def test_a_response_past_the_limit_is_refused_and_a_stream_splits_it(start):
    client = start("--max-message-bytes=1MiB")
    ids = [client.mutate(create_node(large="x" * 600_000))[0] for _ in range(3)]
    with fails("LIMIT_EXCEEDED", "max_message_bytes", "projection"):
        client.graph.BatchGetNodes(api.BatchGetNodesRequest(ids=ids * 10_000))
    assert [node.id for node in client.nodes()] == ids
    with fails("LIMIT_EXCEEDED", "max_message_bytes"):
        client.mutate(*[create_node()] * 200_000)
    assert client.counts() == (3, 0)


def test_a_vector_may_have_8192_dimensions(client):
    client.mutate(create_node(v=vector(8192)))
    with fails("LIMIT_EXCEEDED", "max_vector_dimensions"):
        client.mutate(create_node(v=[vector(8193)]))


def test_a_name_may_take_500_bytes(client):
    name = "é" * 250
    client.mutate(create_node(name, **{name: 1}), link(0, name, 0))
    for mutation in (
        create_node(name + "x"),
        create_node(**{name + "x": 1}),
        link(0, name + "x", 0),
    ):
        with fails("LIMIT_EXCEEDED", "max_name_bytes"):
            client.mutate(mutation)
    client.server.stop()
    client.start_again()
    assert dict(client.status().labels) == dict(client.status().types) == {name: 1}


@pytest.mark.parametrize("kind", ["list", "map"])
@pytest.mark.parametrize(("flags", "limit"), [([], 256), (["--max-nesting-depth=1024"], 1024)])
def test_values_may_nest_up_to_the_limit(start, kind, flags, limit):
    client = start(*flags)
    mutate = client.channel.unary_unary("/nexus.v1.GraphService/Mutate")
    request, value = nested_node_request(kind, limit)
    mutate(request)
    assert value in client.channel.unary_unary("/nexus.v1.GraphService/GetNode")(b"")
    for depth in (limit + 1, 10_000):
        with fails("LIMIT_EXCEEDED", "max_nesting_depth"):
            mutate(nested_node_request(kind, depth)[0])


def test_the_memory_of_a_transaction_and_of_an_import_is_bounded(start):
    client = start("--max-transaction-bytes=1MiB")
    writer = client.begin_write()
    with fails("LIMIT_EXCEEDED", "max_transaction_bytes"):
        for _ in range(100):
            writer.mutate(*[create_node(n=1)] * 1000)
    with fails("LIMIT_EXCEEDED", "max_transaction_bytes"):
        client.load(node_rows([f"{key:0100}" for key in range(20_000)]))
    assert client.mutate(create_node()) == [0]


def test_the_memory_of_a_search_is_bounded(start):
    client = start("--max-query-bytes=64KiB")
    keys = list(range(40_000))
    client.load(node_rows(keys), relationship_rows([(key % 2, key) for key in keys]))
    with fails("LIMIT_EXCEEDED", "max_query_bytes"):
        client.traverse(0, max_depth=2)
    with fails("LIMIT_EXCEEDED", "max_query_bytes"):
        client.path(0, 1)


def test_too_many_streams_are_refused_while_gets_go_on(start):
    client = start("--max-open-streams=2")
    client.mutate(create_node(n=1))
    readers = [client.begin_read(), client.begin_read()]
    with fails("OVERLOADED", "max_open_streams"):
        client.nodes()
    assert properties(client.node(0)) == {"n": 1}
    readers[0].call.cancel()

    def a_scan_is_served():
        with suppress(grpc.RpcError):
            return client.nodes()

    wait_until(a_scan_is_served)


def test_too_many_waiting_requests_are_refused_and_the_others_are_served(start):
    client = start("--max-queued-requests=3")
    writer = client.begin_write()
    calls = [client.mutate_later(create_node()) for _ in range(10)]
    wait_until(lambda: sum(call.done() for call in calls) == 7)
    with fails("OVERLOADED", "max_queued_requests") as refusal:
        client.mutate(create_node())
    assert refusal.value.code() == grpc.StatusCode.RESOURCE_EXHAUSTED
    assert client.counts() == (0, 0)
    writer.commit()
    assert sum(call.exception() is None for call in calls) == client.status().nodes == 3
