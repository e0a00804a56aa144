"""A reader written from docs/storage-format.md alone finds in the files what was sent to nexusd."""

import random
import struct

import grpc
import pytest
from nexus.v1 import graph_service_pb2 as api
from nexus.v1.graph_service_pb2_grpc import GraphServiceStub
from nexus.v1.query_pb2 import QueryRequest
from pyroaring import BitMap

from tests.storage import format_reader as reader

LONG_TEXT = "so long that it is compressed " * 100
NOISE = random.Random(1).randbytes(20_000)

# Each as it is sent, and as the reader should find it.
VALUES = [
    ({"null_value": 0}, (0x00, None)),
    ({"bool_value": True}, (0x01, True)),
    ({"int_value": -(2**63)}, (0x02, -(2**63))),
    ({"float_value": -1.25}, (0x03, -1.25)),
    ({"string_value": "Zürich"}, (0x04, "Zürich")),
    ({"string_value": ""}, (0x04, "")),
    ({"string_value": LONG_TEXT}, (0x04, LONG_TEXT)),
    ({"bytes_value": NOISE}, (0x05, NOISE)),
    ({"uint_value": 2**64 - 1}, (0x06, 2**64 - 1)),
    ({"vector_value": {"values": [0.5, -2]}}, (0x09, (0.5, -2))),
    ({"date_value": {"days": -3}}, (0x0A, -3)),
    ({"local_time_value": {"nanos": 10**13}}, (0x0B, 10**13)),
    ({"time_value": {"nanos": 5, "offset_seconds": -60}}, (0x0C, (5, -60))),
    ({"local_date_time_value": {"seconds": -7, "nanos": 8}}, (0x0D, (-7, 8))),
    (
        {"date_time_value": {"seconds": 1, "nanos": 2, "offset_seconds": 3600, "zone": "CET"}},
        (0x0E, (1, 2, 3600, "CET")),
    ),
    ({"duration_value": {"months": 1, "days": -2, "seconds": 3, "nanos": 4}}, (15, (1, -2, 3, 4))),
    ({"point_value": {"srid": 7203, "x": 1, "y": 2}}, (0x10, (7203, 1, 2))),
    ({"point_value": {"srid": 4979, "x": 1, "y": 2, "z": 3}}, (0x10, (4979, 1, 2, 3))),
]
SENT = {f"p{i}": sent for i, (sent, _) in enumerate(VALUES)}
FOUND = {f"p{i}": found for i, (_, found) in enumerate(VALUES)}
SENT |= {
    "list": {"list_value": {"values": list(SENT.values())}},
    "map": {"map_value": {"entries": dict(SENT)}},
}
FOUND |= {"list": (0x07, list(FOUND.values())), "map": (0x08, dict(FOUND))}


@pytest.fixture
def expected(server):
    """Makes changes of every kind, over several pages of each store, and returns their result."""
    graph = reader.Graph()
    with grpc.insecure_channel(server.address) as channel:

        def commit(*mutations):
            response = GraphServiceStub(channel).Mutate(api.MutateRequest(mutations=mutations))
            graph.epoch = response.epoch

        many = [f"L{i}" for i in range(100)]
        commit({"create_node": {"labels": many, "properties": SENT}})
        graph.nodes[0] = (set(many), dict(FOUND))

        shared = {"city": {"string_value": "Oslo"}}
        commit(*[{"create_node": {"labels": ["L1"], "properties": shared}}] * 600)
        graph.nodes |= {node: ({"L1"}, {"city": (4, "Oslo")}) for node in range(1, 601)}

        links = [(f"T{i % 3}", i % 7, i * i % 11) for i in range(400)]
        commit(
            *(
                {"create_relationship": {"type": t, "start_node": {"id": a}, "end_node": {"id": b}}}
                for t, a, b in links
            )
        )
        graph.relationships = {rel: (*link, {}) for rel, link in enumerate(links)}

        update = {
            "node": {"id": 0},
            "add_labels": ["Late"],
            "remove_labels": ["L2", "L70"],
            "set_properties": {"p0": {"int_value": 1}, "p2": {"int_value": 2}},
            "remove_properties": ["p3"],
        }
        commit(
            {"update_node": update},
            {"update_relationship": {"id": 200, "set_properties": SENT}},
            {"delete_relationship": {"id": 7}},
            {"delete_node": {"node": {"id": 300}}},
        )
        graph.nodes[0][0].symmetric_difference_update({"Late", "L2", "L70"})
        graph.nodes[0][1].update(p0=(2, 1), p2=(2, 2))
        graph.relationships[200][3].update(FOUND)
        del graph.relationships[200][3]["p0"]  # An update takes a null for a removal.
        del graph.nodes[0][1]["p3"], graph.relationships[7], graph.nodes[300]

        for text in (
            "CREATE INDEX brief FOR (n:L3) ON (n.city)",
            "CREATE CONSTRAINT passing FOR (n:L4) REQUIRE n.p1 IS UNIQUE",
            "DROP CONSTRAINT passing",
            "DROP INDEX brief",
            "CREATE INDEX pair FOR ()-[r:T2]-() ON (r.p2, r.p1)",
            "CREATE CONSTRAINT one FOR (n:L3) REQUIRE n.p1 IS KEY",
            "CREATE CONSTRAINT typed FOR (n:L1) REQUIRE n.city IS :: STRING | LIST<INT NOT NULL>",
        ):
            graph.epoch = GraphServiceStub(channel).Query(QueryRequest(text=text)).summary.epoch
        graph.indexes = {
            "pair": (1, 0, 1, "T2", ["p2", "p1"], 0),
            "one": (3, 0, 0, "L3", ["p1"], 1),
        }
        graph.constraints = {
            "one": (2, 2, 0, "L3", ["p1"], (0, 0)),
            "typed": (4, 3, 0, "L1", ["city"], (1 << 0x04 | 1 << 0x07, 1 << 0x02)),
        }
    return graph


def test_the_stores_hold_the_graph_after_a_clean_stop(server, expected):
    server.stop()
    stores = reader.Stores(server.data_dir)
    assert stores.graph() == expected
    for node in range(12):
        touching = [rel for rel, link in expected.relationships.items() if node in link[1:3]]
        assert stores.chain(node) == sorted(touching, reverse=True)

    def records(node):
        (head,) = struct.unpack_from("<Q", stores.nodes, node * 32 + 16)
        return list(stores.property_records(head))

    assert records(1) == records(600), "equal short strings share a record"
    assert {key: flags for key, _, flags, _ in records(0)}[stores.names[2].index("p6")] == 1
    flags, version = struct.unpack_from("<II", stores.nodes, 24)
    assert (flags, version) == (4 << 8 | 4, 2), "the fourth commit last changed it"


def test_the_catalog_and_label_files_describe_the_graph(server, expected):
    server.stop()
    stores = reader.Stores(server.data_dir)
    for kind, names in zip(("label", "type", "key"), stores.names, strict=True):
        by_name = {name.encode(): struct.pack("<I", i) for i, name in enumerate(names)}
        assert stores.tables[f"{kind}_name_to_id"] == by_name
        assert list(stores.tables[f"{kind}_id_to_name"])[1] == b"\0\0\0\1"
    statistics = {
        key.decode(): int.from_bytes(value, "little")
        for key, value in stores.tables["statistics"].items()
    }
    for label, name in enumerate(stores.names[0]):
        members = [node for node, (labels, _) in expected.nodes.items() if name in labels]
        bitmap = reader.label_bitmap(server.data_dir, label)
        assert (list(BitMap.deserialize(bitmap)) if bitmap else []) == members
        assert statistics[f"node_count:{label}"] == len(members)
    assert [statistics[f"rel_count:{i}"] for i in range(3)] == [134, 132, 133]
    assert statistics[f"ndv:1:{stores.names[2].index('city')}"] == 1
    assert statistics["avg_degree:0:0"] == sum(
        link[0] == "T0" and 0 in link[1:3] for link in expected.relationships.values()
    )


def test_the_wal_holds_the_commits_after_a_kill(server, expected):
    server.kill()
    graph = reader.Stores(server.data_dir).graph()
    assert graph.nodes == {}
    reader.replay((server.data_dir / "wal.log").read_bytes(), graph)
    assert graph == expected


def test_a_checkpoint_keeps_its_pages_and_seals_the_wal(server, expected):
    server.stop()
    [sealed] = (server.data_dir / "wal").iterdir()
    graph = reader.Graph()
    reader.replay(reader.decompress(sealed.read_bytes()), graph)
    assert graph == expected

    path = server.data_dir / f"checkpoints/epoch_{expected.epoch}.ckpt"
    epoch, dump, pages = reader.read_checkpoint(path)
    assert (epoch, dump) == (
        expected.epoch,
        reader.dump_tables(reader.read_catalog(server.data_dir)),
    )
    for number, store in enumerate(reader.STORES):
        assert pages[number, 1] == (server.data_dir / store).read_bytes()[8192:16384]
