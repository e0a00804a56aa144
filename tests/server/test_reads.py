"""Every read, against a plain model of one random graph."""

import random

import pytest
from nexus.v1 import graph_service_pb2 as api
from nexus.v1.graph_pb2 import DIRECTION_BOTH, DIRECTION_INCOMING, DIRECTION_OUTGOING
from nexus.v1.mutation_pb2 import Mutation

from tests.harness import Server
from tests.server.client import Client, create_node, delete_node, fails, link, properties

NODES = 1500
HUB = 1
ALONE = NODES - 1
DIRECTIONS = [DIRECTION_OUTGOING, DIRECTION_INCOMING, DIRECTION_BOTH, 0]
TYPE_LISTS = [[], ["T"], ["U", "V", "U"], ["T", "Unknown"], ["Unknown"]]


class Model:
    def __init__(self):
        rng = random.Random(7)
        self.labels = {node: set(rng.sample("ABC", rng.randrange(4))) for node in range(NODES)}
        ends = [(rng.randrange(ALONE), rng.randrange(ALONE)) for _ in range(3000)]
        ends += [(HUB, rng.randrange(ALONE))[:: rng.choice((1, -1))] for _ in range(700)]
        ends += [(HUB, HUB)] * 2
        self.links = {i: (start, rng.choice("TUV"), end) for i, (start, end) in enumerate(ends)}

    def write_to(self, client):
        client.mutate(*(create_node(*self.labels[n], n=n, pad="x" * 300) for n in self.labels))
        client.mutate(*(link(*parts, n=i) for i, parts in self.links.items()))
        for item in range(0, 3000, 50):
            del self.links[item]
            client.mutate(Mutation(delete_relationship={"id": item}))
        for node in range(100, NODES, 100):
            del self.labels[node]
            client.mutate(delete_node(node, detach=True))
            self.links = {i: parts for i, parts in self.links.items() if node not in parts}

    def steps(self, direction, types):
        """Node -> the (relationship, other end) pairs that may be followed from it."""
        steps = {node: set() for node in self.labels}
        for item, (start, kind, end) in self.links.items():
            if types and kind not in types:
                continue
            if direction != DIRECTION_INCOMING:
                steps[start].add((item, end))
            if direction != DIRECTION_OUTGOING:
                steps[end].add((item, start))
        return steps


def depths(steps, *starts):
    found = dict.fromkeys(starts, 0)
    queue = list(found)
    for node in queue:
        for _, other in steps[node]:
            if other not in found:
                found[other] = found[node] + 1
                queue.append(other)
    return found


def parts_of(relationship):
    return relationship.start_node_id, relationship.type, relationship.end_node_id


@pytest.fixture(scope="module")
def model():
    return Model()


@pytest.fixture(scope="module")
def client(model):
    with Server() as server:
        client = Client(server)
        with client.channel:
            model.write_to(client)
            yield client


def test_a_get_returns_the_properties_asked_for(client, model):
    assert set(client.node(5).labels) == model.labels[5]
    assert properties(client.node(5)) == {"n": 5, "pad": "x" * 300}
    assert properties(client.node(5, projection={"keys": ["n", "unknown"]})) == {"n": 5}
    assert properties(client.node(5, projection={})) == {}
    assert parts_of(client.relationship(7)) == model.links[7]
    assert properties(client.relationship(7)) == {"n": 7}
    assert properties(client.relationship(7, projection={})) == {}


@pytest.mark.parametrize("missing", [100, 10**6, 2**32, 2**63, 2**64 - 1])
def test_an_id_that_names_nothing_is_not_found(client, missing):
    for read in (
        client.node,
        client.relationship,
        client.neighbors,
        lambda node: client.traverse(0, node, max_depth=1),
        lambda node: client.path(0, node),
        lambda node: client.path(node, node),
    ):
        with fails("NOT_FOUND", str(missing)):
            read(missing)


def test_a_batch_get_keeps_the_order_and_lists_what_is_missing(client, model):
    ids = [*random.Random(1).choices(range(4000), k=2000), 2**64 - 1]
    nodes = client.graph.BatchGetNodes(api.BatchGetNodesRequest(ids=ids))
    assert [properties(node)["n"] for node in nodes.nodes] == [i for i in ids if i in model.labels]
    assert nodes.missing_ids == [i for i in ids if i not in model.labels]
    links = client.graph.BatchGetRelationships(api.BatchGetRelationshipsRequest(ids=ids))
    assert [item.id for item in links.relationships] == [i for i in ids if i in model.links]
    assert links.missing_ids == [i for i in ids if i not in model.links]
    assert nodes.epoch == links.epoch == client.status().epoch


@pytest.mark.parametrize("labels", [[], ["A"], ["C", "A", "C"], ["A", "Unknown"]])
def test_a_node_scan_finds_the_nodes_with_all_its_labels(client, model, labels):
    expected = [(node, has) for node, has in model.labels.items() if has >= set(labels)]
    assert [(node.id, set(node.labels)) for node in client.nodes(labels=labels)] == expected
    page = client.nodes(labels=labels, min_id=700, limit=300)
    assert [node.id for node in page] == [node for node, _ in expected if node >= 700][:300]
    assert client.nodes(labels=labels, min_id=2**32) == []
    assert client.nodes(labels=labels, min_id=2**64 - 1) == []


@pytest.mark.parametrize("types", TYPE_LISTS)
def test_a_relationship_scan_finds_those_of_its_types(client, model, types):
    expected = [(i, parts) for i, parts in model.links.items() if not types or parts[1] in types]
    assert [(item.id, parts_of(item)) for item in client.relationships(types=types)] == expected
    page = client.relationships(types=types, min_id=700, limit=300)
    assert [item.id for item in page] == [i for i, _ in expected if i >= 700][:300]
    assert client.relationships(types=types, min_id=2**64 - 1) == []


def test_a_long_result_comes_in_parts_and_an_empty_one_still_has_its_epoch(client):
    epoch = client.status().epoch
    parts = list(client.graph.ScanNodes(api.ScanNodesRequest()))
    assert len(parts) > 1
    assert {part.epoch for part in parts} == {epoch}
    empty = list(client.graph.ScanNodes(api.ScanNodesRequest(labels=["Unknown"])))
    assert empty == [api.ScanNodesResponse(epoch=epoch)]


@pytest.mark.parametrize("types", TYPE_LISTS)
@pytest.mark.parametrize("direction", DIRECTIONS)
def test_neighbors_traversals_and_paths_agree_with_the_model(client, model, direction, types):
    steps = model.steps(direction, types)
    rules = {"direction": direction, "types": types}
    for node in (HUB, 2, 3, ALONE):
        found = client.neighbors(node, **rules)
        assert sorted((n.relationship.id, n.node_id) for n in found) == sorted(steps[node])
        assert all(parts_of(n.relationship) == model.links[n.relationship.id] for n in found)

    reached = client.traverse(HUB, 2, 2, max_depth=3, **rules)
    assert [item.depth for item in reached] == sorted(item.depth for item in reached)
    expected = [(node, hops) for node, hops in depths(steps, HUB, 2).items() if 1 <= hops <= 3]
    assert sorted((item.node_id, item.depth) for item in reached) == sorted(expected)

    distances = depths(steps, 2)
    for end in (2, HUB, ALONE, *range(10, 30)):
        path = client.path(2, end, **rules)
        assert (path and len(path.relationships)) == distances.get(end)
        if path:
            nodes = [node.id for node in path.nodes]
            assert (nodes[0], nodes[-1]) == (2, end)
            for node, item, other in zip(nodes[:-1], path.relationships, nodes[1:], strict=True):
                assert (item.id, other) in steps[node]


def test_neighbors_bring_their_nodes_and_properties_only_on_request(client):
    (bare,) = client.neighbors(HUB, limit=1)
    assert not bare.HasField("node")
    assert not bare.relationship.properties
    wanted = {"include_nodes": True, "include_relationship_properties": True}
    (full,) = client.neighbors(HUB, limit=1, projection={"keys": ["n"]}, **wanted)
    assert properties(full.node) == {"n": full.node_id}
    assert properties(full.relationship) == {"n": full.relationship.id}


def test_depths_bound_a_traversal_and_a_path(client, model):
    distances = depths(model.steps(DIRECTION_BOTH, []), 2)
    third = {node for node, hops in distances.items() if hops == 3}
    assert {item.node_id for item in client.traverse(2, min_depth=3, max_depth=3)} == third
    (first,) = client.traverse(2, min_depth=0, max_depth=9, limit=1, include_nodes=True)
    assert (first.depth, first.node) == (0, client.node(2))
    assert client.path(2, min(third), max_depth=2) is None
    assert len(client.path(2, min(third), max_depth=3).nodes) == 4
    assert client.traverse(max_depth=1) == []


def test_senseless_arguments_are_refused(client):
    with fails("INVALID_ARGUMENT", "max_depth"):
        client.traverse(0)
    with fails("INVALID_ARGUMENT", "min_depth"):
        client.traverse(0, min_depth=3, max_depth=2)
    with fails("INVALID_ARGUMENT", "direction"):
        client.neighbors(0, direction=9)
