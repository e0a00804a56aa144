"""Runs Cypher over gRPC, and compares answers."""

import math
from dataclasses import dataclass, field

import grpc

from tests.harness import generate_stubs

generate_stubs()
from nexus.v1 import graph_service_pb2_grpc, query_pb2  # noqa: E402

COUNTS = ("nodes_created", "nodes_deleted", "relationships_created", "relationships_deleted")


@dataclass
class Answer:
    rows: list = field(default_factory=list)
    counts: dict = field(default_factory=dict)
    error: str | None = None

    def checked(self) -> "Answer":
        assert self.error is None, self.error
        return self


def fill(message, value):
    if value is None:
        message.null_value = 0
    elif isinstance(value, list):
        message.list_value.SetInParent()
        for item in value:
            fill(message.list_value.values.add(), item)
    elif isinstance(value, dict):
        message.map_value.SetInParent()
        for key, item in value.items():
            fill(message.map_value.entries[key], item)
    else:
        kind = {bool: "bool", int: "int", float: "float", str: "string"}[type(value)]
        setattr(message, f"{kind}_value", value)


def request_of(text, parameters):
    request = query_pb2.QueryRequest(text=text)
    for name, value in (parameters or {}).items():
        fill(request.parameters[name], value)
    return request


def entries(mapping):
    return {key: plain(item) for key, item in mapping.items()}


def plain_node(node):
    return ("node", sorted(node.labels), entries(node.properties))


def plain_relationship(relationship):
    return ("relationship", relationship.type, entries(relationship.properties))


def plain(message):
    kind = message.WhichOneof("kind")
    value = getattr(message, kind)
    match kind:
        case "value":
            return plain(value)
        case "null_value":
            return None
        case "list" | "list_value":
            return [plain(item) for item in value.values]
        case "vector_value":
            return list(value.values)
        case "map" | "map_value":
            return entries(value.entries)
        case "node":
            return plain_node(value)
        case "relationship":
            return plain_relationship(value)
        case "path":
            nodes = [plain_node(node) for node in value.nodes]
            return ("path", nodes, [plain_relationship(each) for each in value.relationships])
    return value


class NexusEngine:
    def __init__(self, address, metadata=()):
        self._metadata = metadata
        self._channel = grpc.insecure_channel(address, [("grpc.enable_http_proxy", 0)])
        self.stub = graph_service_pb2_grpc.GraphServiceStub(self._channel)

    def run(self, text, parameters=None) -> Answer:
        try:
            request = request_of(text, parameters)
            parts = list(self.stub.StreamQuery(request, timeout=120, metadata=self._metadata))
        except grpc.RpcError as error:
            assert error.code() not in (grpc.StatusCode.UNAVAILABLE, grpc.StatusCode.INTERNAL), text
            return Answer(error=error.details())
        rows = [[plain(value) for value in row.values] for part in parts for row in part.rows]
        return Answer(rows, {name: getattr(parts[-1].summary.counts, name) for name in COUNTS})


def canonical(value, sorts_lists):
    """Floats keep ten digits, as sums depend on their order and functions on their library."""
    if isinstance(value, float):
        return "NaN" if math.isnan(value) else f"{value + 0.0:.9e}"
    if isinstance(value, dict):
        return {key: canonical(value[key], sorts_lists) for key in sorted(value)}
    if isinstance(value, tuple):
        return tuple(canonical(item, False) for item in value)
    if isinstance(value, list):
        items = [canonical(item, sorts_lists) for item in value]
        return sorted(items, key=repr) if sorts_lists else items
    return repr(value)


def difference(one: Answer, other: Answer, ordered=False, sorts_lists=False) -> str | None:
    """Two errors agree, whatever they say."""
    if one.error or other.error:
        if one.error and other.error:
            return None
        return f"  {one.error or one.rows[:3]}\n  {other.error or other.rows[:3]}"
    if one.counts != other.counts:
        return f"  {one.counts}\n  {other.counts}"
    left, right = (
        [repr([canonical(value, sorts_lists) for value in row]) for row in answer.rows]
        for answer in (one, other)
    )
    if left == right or (not ordered and sorted(left) == sorted(right)):
        return None
    return "\n".join(
        f"  {len(rows)} rows: {([row for row in rows if row not in others] or rows)[:3]}"[:600]
        for rows, others in ((left, right), (right, left))
    )
