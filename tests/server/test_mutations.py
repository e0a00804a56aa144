import math
import random
import struct
from concurrent.futures import ThreadPoolExecutor

import grpc
import pytest
from nexus.v1 import graph_service_pb2 as api
from nexus.v1.mutation_pb2 import Mutation
from nexus.v1.value_pb2 import Value

from tests.server.client import (
    create_node,
    delete_node,
    earlier,
    fails,
    link,
    node_rows,
    properties,
    update_node,
    value,
    values,
)

SAMPLES = values(
    {
        "false": False,
        "true": True,
        "least": -(2**63),
        "most": 2**63 - 1,
        "unsigned": Value(uint_value=2**64 - 1),
        "float": 0.1,
        "infinite": -math.inf,
        "empty": "",
        "text": "naïve \0 \n 日本語 🎉",
        "long": "all work and no play " * 5000,
        "bytes": bytes(range(256)),
        "noise": random.Random(1).randbytes(50_000),
        "no items": [],
        "list": [1, "two", [3.0, None], {"four": b"4"}],
        "no entries": {},
        "map": {"z": 1, "a": {"": None}, "é": [True]},
        "vector": Value(vector_value={"values": [0.5, -1.25, 3e38]}),
        "date": Value(date_value={"days": -719_162}),
        "local time": Value(local_time_value={"nanos": 86_399_999_999_999}),
        "time": Value(time_value={"nanos": 1, "offset_seconds": -64_800}),
        "local date time": Value(local_date_time_value={"seconds": -1, "nanos": 999_999_999}),
        "date time": Value(
            date_time_value={"seconds": 1, "offset_seconds": 3600, "zone": "Europe/Paris"}
        ),
        "duration": Value(duration_value={"months": -1, "days": 2, "seconds": -3, "nanos": 4}),
        "point": Value(point_value={"srid": 4326, "x": 2.35, "y": 48.85}),
        "point in space": Value(point_value={"srid": 9157, "x": 1, "y": 2, "z": 0}),
    }
)


def test_every_kind_of_value_comes_back_from_memory_the_wal_and_the_stores(client):
    kinds = {sample.WhichOneof("kind") for sample in SAMPLES.values()} | {"null_value"}
    assert kinds == set(Value.DESCRIPTOR.fields_by_name)
    client.load(node_rows([1], {key: [sample] for key, sample in SAMPLES.items()}))
    client.mutate(create_node(**SAMPLES), create_node(), link(0, "T", 1, **SAMPLES))
    client.mutate(update_node(2, SAMPLES))

    for end in (client.server.kill, client.server.stop, None):
        assert [dict(node.properties) for node in client.nodes()] == [SAMPLES] * 3
        assert dict(client.relationship(0).properties) == SAMPLES
        if end:
            end()
            client.start_again()


def test_a_float_keeps_its_bits(client):
    (node,) = client.mutate(create_node(zero=0.0, nan=math.nan))
    client.mutate(update_node(node, {"zero": -0.0}))
    stored = properties(client.node(node))
    assert struct.pack("d", stored["zero"]) == struct.pack("d", -0.0)
    assert math.isnan(stored["nan"])


@pytest.mark.parametrize(
    "bad",
    [
        Value(date_value={"days": 2**62}),
        Value(local_time_value={"nanos": -1}),
        Value(time_value={"offset_seconds": 64_801}),
        Value(local_date_time_value={"nanos": 10**9}),
        Value(date_time_value={"nanos": -1}),
        Value(duration_value={"nanos": 10**9}),
        Value(point_value={"srid": 1}),
        Value(point_value={"srid": 4979}),
        Value.FromString(b"\xf8\x07\x01"),  # Field 127, as from a later version.
    ],
)
def test_a_value_out_of_range_is_refused_with_its_place(client, bad):
    with fails("INVALID_ARGUMENT", "Mutation 1", '"when"'):
        client.mutate(create_node(), create_node(when=value([bad])))
    assert client.counts() == (0, 0)


def test_a_batch_refers_to_its_earlier_nodes_and_is_one_commit(client):
    (stored,) = client.mutate(create_node())
    ada, bob, _, knows, likes = client.mutate(
        create_node("Person", name="Ada", nothing=None),
        create_node("Person"),
        update_node(earlier(1), {"name": "Bob"}),
        link(earlier(0), "KNOWS", earlier(1), since=1843),
        link(earlier(1), "LIKES", stored),
    )
    assert client.status().epoch == 2
    assert [properties(client.node(node)) for node in (ada, bob)] == [
        {"name": "Ada"},
        {"name": "Bob"},
    ]
    assert [(r.id, r.start_node_id, r.type, r.end_node_id) for r in client.relationships()] == [
        (knows, ada, "KNOWS", bob),
        (likes, bob, "LIKES", stored),
    ]


@pytest.mark.parametrize(
    ("last", "code"),
    [
        (link(0, "T", 99), "NOT_FOUND"),
        (link(0, "T", 2**64 - 1), "NOT_FOUND"),
        (link(0, "T", earlier(1)), "INVALID_ARGUMENT"),
        (link(0, "T", earlier(3)), "INVALID_ARGUMENT"),
        (link(0, "T", {}), "INVALID_ARGUMENT"),
        (link(0, "", 0), "INVALID_ARGUMENT"),
        (create_node(""), "INVALID_ARGUMENT"),
        (create_node(**{"": 1}), "INVALID_ARGUMENT"),
        (delete_node(0), "NODE_HAS_RELATIONSHIPS"),
        (delete_node(0, detach=True, expected_version=7), "VERSION_CONFLICT"),
        (Mutation(update_relationship={}), "INVALID_ARGUMENT"),
        (Mutation(delete_relationship={"id": 5}), "NOT_FOUND"),
        (Mutation(), "INVALID_ARGUMENT"),
    ],
)
def test_a_batch_that_fails_changes_nothing(client, last, code):
    client.mutate(create_node("Old", n=1))
    before = client.nodes()
    with fails(code, "Mutation 3"):
        client.mutate(create_node("New"), update_node(0, {"n": 2}), link(0, "T", earlier(0)), last)
    status = client.status()
    assert (status.epoch, dict(status.labels), dict(status.types)) == (1, {"Old": 1}, {})
    assert client.nodes() == before
    assert client.neighbors(0) == []


def test_an_update_removes_before_it_adds(client):
    (node,) = client.mutate(create_node("A", "B", a=1, b=2, c=3, d=4))
    client.mutate(
        update_node(
            node,
            {"a": "one", "b": None, "unknown": None},
            remove_properties=["a", "c", "unknown"],
            add_labels=["A", "C"],
            remove_labels=["A", "B", "Unknown"],
        )
    )
    assert sorted(client.node(node).labels) == ["A", "C"]
    assert properties(client.node(node)) == {"a": "one", "d": 4}
    client.mutate(update_node(node, {"d": 4, "e": 5}, replace_properties=True))
    assert properties(client.node(node)) == {"d": 4, "e": 5}


def test_a_relationship_is_updated_and_deleted(client):
    *_, item = client.mutate(create_node(), link(0, "T", 0, a=1, b=2))
    change = {"id": item, "set_properties": values({"c": 3}), "remove_properties": ["a"]}
    client.mutate(Mutation(update_relationship=change))
    assert properties(client.relationship(item)) == {"b": 2, "c": 3}
    client.mutate(Mutation(delete_relationship={"id": item}))
    with fails("NOT_FOUND"):
        client.relationship(item)
    assert client.neighbors(0) == []


def test_detach_deletes_relationships_of_both_directions_and_loops(client):
    client.mutate(create_node(), create_node())
    *_, kept = client.mutate(link(0, "T", 1), link(1, "U", 0), link(0, "T", 0), link(1, "T", 1))
    client.mutate(delete_node(0, detach=True))
    assert [item.id for item in client.relationships()] == [kept]
    assert [node.id for node in client.nodes()] == [1]


def test_a_node_may_have_more_than_64_labels(client):
    labels = [f"L{number:03}" for number in range(200)]
    (node,) = client.mutate(create_node(*labels))
    assert sorted(client.node(node).labels) == labels
    assert properties(client.node(node)) == {}
    assert [found.id for found in client.nodes(labels=["L000", "L199"])] == [node]


def test_the_version_rises_once_for_each_commit_that_changes_the_node(client):
    (node, _) = client.mutate(create_node(n=0), update_node(earlier(0), {"n": 1}))
    assert client.node(node).version == 1
    client.mutate(update_node(node, {"n": 2}), update_node(node, add_labels=["A"]))
    client.mutate(link(node, "T", node))
    unchanged = client.graph.Mutate(api.MutateRequest(mutations=[update_node(node, {"n": 2})]))
    assert (unchanged.results[0].version, unchanged.epoch) == (2, 3)


def test_compare_and_set_from_many_clients_loses_no_update(client):
    (counter,) = client.mutate(create_node(n=0))

    def add_one(_):
        while True:
            seen = client.node(counter)
            change = {"n": properties(seen)["n"] + 1}
            try:
                return client.mutate(update_node(counter, change, expected_version=seen.version))
            except grpc.RpcError as error:
                assert error.code() == grpc.StatusCode.ABORTED

    with ThreadPoolExecutor(8) as pool:
        list(pool.map(add_one, range(200)))
    assert properties(client.node(counter)) == {"n": 200}
