"""Deadlines, cancellation and back-pressure.

The work that these tests stop would otherwise go on for far longer than they wait.
"""

import random
import time

import grpc
import pytest
from nexus.v1 import graph_service_pb2 as api

from tests.server.client import (
    MIB,
    Stream,
    create_node,
    fails,
    link,
    node_rows,
    relationship_rows,
    update_node,
    wait_until,
    write,
)

# Without this, the client's own library would take in much of a result that nobody reads.
SMALL_WINDOW = ("grpc.http2.bdp_probe", 0)


def settled(measure):
    """Returns the measure once it has stopped changing."""
    readings = [None]

    def is_steady():
        time.sleep(0.3)
        readings.append(measure())
        return readings[-1] == readings[-2]

    wait_until(is_steady)
    return readings[-1]


def pages_read(client):
    return client.status().cache.pages_read


@pytest.mark.parametrize("by_deadline", [False, True])
def test_a_stopped_call_reads_no_more(start, by_deadline):
    client = start("--cache-size-bytes=256KiB", "--max-open-streams=1")
    client.load(node_rows([0]), relationship_rows([(0, 0)] * 100_000))
    client.mutate(link(0, "RARE", 0))
    search = api.Operation(scan_relationships={"types": ["RARE"]})
    stream = Stream(client.graph.Pipeline, **({"timeout": 2} if by_deadline else {}))
    stream.send(api.PipelineRequest(operations=[search] * 100_000))
    if by_deadline:
        with pytest.raises(grpc.RpcError, match="DEADLINE_EXCEEDED"):
            list(stream.call)
    else:
        stream.receive()
        stream.call.cancel()
    settled(lambda: pages_read(client))
    assert len(client.relationships(types=["RARE"])) == 1


def test_a_batch_past_its_deadline_is_abandoned_and_rolled_back(client):
    client.mutate(create_node("Kept", text="x" * MIB))
    client.query("CREATE INDEX FOR (n:Lost) ON (n.text)")
    toggles = [update_node(0, remove_labels=["Lost"]), update_node(0, add_labels=["Lost"])]
    endless = api.MutateRequest.FromString(
        api.MutateRequest(mutations=toggles).SerializeToString() * 150_000
    )
    with pytest.raises(grpc.RpcError, match="DEADLINE_EXCEEDED"):
        client.graph.Mutate(endless, timeout=2)
    client.mutate(create_node("Kept"))
    assert dict(client.status().labels) == {"Kept": 2}


def test_a_write_that_is_stopped_while_it_waits_is_never_applied(start):
    client = start("--idle-write-timeout=1h")
    writer = client.begin_write()
    cancelled = [client.mutate_later(create_node("Lost")) for _ in range(5)]
    with pytest.raises(grpc.RpcError, match="DEADLINE_EXCEEDED"):
        client.mutate(create_node("Lost"), timeout=0.3)
    for call in cancelled:
        call.cancel()
    time.sleep(0.5)  # Nothing tells a client when the server has heard of a cancellation.
    kept = client.mutate_later(create_node("Kept"))
    writer.commit()
    kept.result()
    assert dict(client.status().labels) == {"Kept": 1}


def load_heavy_graph(client):
    """32 MiB of properties that do not compress, in 2,000 nodes."""
    rng = random.Random(3)
    keys = list(range(2000))
    client.load(node_rows(keys, {"pad": [rng.randbytes(16_384) for _ in keys]}))


def test_a_scan_goes_no_faster_than_its_reader_and_keeps_its_snapshot(start):
    client = start("--cache-size-bytes=1MiB")
    load_heavy_graph(client)
    before = pages_read(client)
    with client.another(SMALL_WINDOW) as slow:
        scan = slow.graph.ScanNodes(api.ScanNodesRequest())
        seen = len(next(scan).nodes)
        assert (settled(lambda: pages_read(client)) - before) * 8192 < 4 * MIB
        client.mutate(create_node())
        client.checkpoint()
        assert seen + sum(len(part.nodes) for part in scan) == 2000


def test_a_pipeline_that_is_not_read_holds_little_memory_and_stops_working(start):
    client = start("--cache-size-bytes=1MiB")
    client.mutate(create_node(pad="x" * 100_000))
    gigabyte = [api.Operation(get_node={"id": 0})] * 10_000
    before = client.server.memory_bytes()
    with client.another(SMALL_WINDOW) as slow:
        stream = Stream(slow.graph.Pipeline)
        stream.ask(api.PipelineRequest(operations=[*gigabyte, write(create_node())]))
        assert settled(lambda: client.server.memory_bytes() // MIB) < before // MIB + 64
        assert client.counts() == (1, 0)


def test_a_reader_that_stops_reading_is_cut_off(start):
    client = start("--idle-read-timeout=300ms", "--cache-size-bytes=1MiB")
    load_heavy_graph(client)
    with client.another(SMALL_WINDOW) as slow:
        scan = slow.graph.ScanNodes(api.ScanNodesRequest())
        next(scan)
        time.sleep(2)
        with fails("TRANSACTION_TIMED_OUT", "idle_read_timeout"):
            list(scan)
