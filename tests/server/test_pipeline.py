import random
from concurrent.futures import ThreadPoolExecutor

import pytest
from nexus.v1 import error_pb2 as errors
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


@pytest.mark.parametrize("per_message", [1, 2000])
def test_results_keep_their_order_and_reads_see_earlier_writes(client, per_message):
    client.mutate(create_node(n=-1))
    rng = random.Random(per_message)
    operations, expected, last = [], [], -1
    for tag in range(2000):
        choice = rng.randrange(5)
        if choice < 2:
            operations.append(write(update_node(0, {"n": tag}), tag=tag))
            expected.append((tag, "mutate"))
            last = tag
        elif choice == 2:
            operations.append(write(update_node(0, {"n": "lost"}), delete_node(9), tag=tag))
            expected.append((tag, "error"))
        else:
            operations.append(api.Operation(tag=tag, get_node={"id": 0}))
            expected.append((tag, last))

    def outcome(result):
        kind = result.WhichOneof("kind")
        return result.tag, properties(result.get_node.node)["n"] if kind == "get_node" else kind

    results = client.pipeline(operations, per_message)
    assert [outcome(result) for result in results] == expected
    epochs = [result.mutate.epoch for result in results if result.HasField("mutate")]
    assert epochs == list(range(2, len(epochs) + 2))


def test_each_read_gives_what_its_own_call_does(client):
    client.mutate(create_node("A", n=1, v=[1, 2], s="x"), create_node(), link(0, "T", 1, n=2))
    client.query("CREATE VECTOR INDEX v FOR (a:A) ON a.v")
    client.query("CREATE FULLTEXT INDEX f FOR (a:A) ON EACH [a.s]")
    client.query("CREATE CONSTRAINT FOR (r:Row) REQUIRE r.id IS UNIQUE")
    client.query("CREATE (:Row {id: 1, n: 2})")
    some = {"table": "Row", "ids": [{"int_value": 1}, {"int_value": 5}]}
    calls = {
        "get_records": (client.records.GetRecords, some),
        "has_records": (client.records.HasRecords, some),
        "count_records": (client.records.CountRecords, {"table": "Row"}),
        "scan_records": (client.records.ScanRecords, {"table": "Row"}),
        "list_tables": (client.records.ListTables, {}),
        "get_node": (client.graph.GetNode, {"id": 0}),
        "batch_get_nodes": (client.graph.BatchGetNodes, {"ids": [1, 5]}),
        "get_relationship": (client.graph.GetRelationship, {"id": 0}),
        "batch_get_relationships": (client.graph.BatchGetRelationships, {"ids": [0, 5]}),
        "scan_nodes": (client.graph.ScanNodes, {}),
        "scan_relationships": (client.graph.ScanRelationships, {}),
        "list_neighbors": (client.graph.ListNeighbors, {"node_id": 1}),
        "traverse": (client.graph.Traverse, {"start_node_ids": [0], "max_depth": 2}),
        "find_shortest_path": (client.graph.FindShortestPath, {"end_node_id": 1}),
        "search_vectors": (client.graph.SearchVectors, {"index": "v", "vector": [1, 1], "k": 1}),
        "batch_search_vectors": (
            client.graph.BatchSearchVectors,
            {"index": "v", "vectors": [{"values": [1, 1]}], "k": 1},
        ),
        "search_text": (client.graph.SearchText, {"index": "f", "text": "x", "k": 1}),
        "search_hybrid": (
            client.graph.SearchHybrid,
            {"vector_index": "v", "vector": [1, 1], "text_index": "f", "text": "x", "k": 1},
        ),
    }
    others = {"tag", "mutate", "query", "write_records"}
    assert {*calls, *others} == set(api.Operation.DESCRIPTOR.fields_by_name)
    reader = client.begin_read()
    for kind, (method, fields) in calls.items():
        operation = api.Operation(**{kind: fields})
        response = method(getattr(operation, kind))
        expected = api.OperationResult(
            **{kind: response if hasattr(response, "epoch") else next(response)}
        )
        assert client.pipeline([operation]) == [expected]
        assert reader.run(operation) == expected


def test_a_failed_operation_has_its_code_and_the_stream_goes_on(client):
    results = client.pipeline(
        [
            api.Operation(get_node={"id": 0}),
            api.Operation(),
            api.Operation(traverse={}),
            write(create_node(), update_node(0, expected_version=5)),
            write(create_node()),
        ]
    )
    assert [result.error.code for result in results] == [
        errors.ERROR_CODE_NOT_FOUND,
        errors.ERROR_CODE_INVALID_ARGUMENT,
        errors.ERROR_CODE_INVALID_ARGUMENT,
        errors.ERROR_CODE_VERSION_CONFLICT,
        errors.ERROR_CODE_UNSPECIFIED,
    ]
    assert client.counts() == (1, 0)


def test_the_parts_of_a_long_result_come_before_the_next_result(client):
    client.mutate(*[create_node(pad="x" * 1000)] * 1000)
    *parts, last = client.pipeline([api.Operation(tag=1, scan_nodes={}), write(tag=2)])
    assert len(parts) > 1
    assert [(part.tag, part.more) for part in parts] == [(1, True)] * len(parts[1:]) + [(1, False)]
    assert [node.id for part in parts for node in part.scan_nodes.nodes] == list(range(1000))
    assert last.tag == 2


def test_a_result_does_not_wait_for_further_requests(client):
    stream = Stream(client.graph.Pipeline)
    stream.send(api.PipelineRequest())
    for node in range(20):
        (made,) = stream.ask(api.PipelineRequest(operations=[write(create_node())])).results
        (read,) = stream.ask(api.PipelineRequest(operations=[{"get_node": {"id": node}}])).results
        assert made.mutate.results[0].id == read.get_node.node.id == node


def test_writes_before_a_malformed_message_are_answered(client):
    method = client.channel.stream_stream(
        "/nexus.v1.GraphService/Pipeline", response_deserializer=api.PipelineResponse.FromString
    )
    good = api.PipelineRequest(operations=[write(create_node())] * 100).SerializeToString()
    results = []
    with fails("INVALID_ARGUMENT"):
        for part in method(iter([good, b"\xff", good])):
            results += part.results
    assert len(results) == client.status().nodes == 100


def test_concurrent_pipelines_give_each_commit_its_own_epoch(client):
    with ThreadPoolExecutor(4) as pool:
        streams = list(pool.map(client.pipeline, [[write(create_node())] * 3000] * 4))
    epochs = [result.mutate.epoch for results in streams for result in results]
    assert sorted(epochs) == list(range(1, 12_001))
