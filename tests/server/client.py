"""A thin client on the generated stubs, and short ways to write its messages."""

import copy
import queue
import time
from contextlib import contextmanager
from importlib import import_module
from itertools import islice

import grpc
import pytest
from nexus.v1 import access_service_pb2 as access
from nexus.v1 import (
    access_service_pb2_grpc,
    admin_service_pb2_grpc,
    code_service_pb2_grpc,
    feed_service_pb2_grpc,
    graph_service_pb2_grpc,
    maintenance_service_pb2_grpc,
    record_service_pb2_grpc,
)
from nexus.v1 import admin_service_pb2 as admin
from nexus.v1 import graph_service_pb2 as api
from nexus.v1 import import_pb2 as imports
from nexus.v1.mutation_pb2 import Mutation
from nexus.v1.query_pb2 import QueryRequest
from nexus.v1.value_pb2 import Value

from tests.harness import PATIENCE_SECONDS, ROOT, Server
from tests.server.channel_with_header import ChannelWithHeader

MIB = 1 << 20

SERVICES = [
    service
    for proto in sorted((ROOT / "proto/nexus/v1").glob("*.proto"))
    for service in import_module(f"nexus.v1.{proto.stem}_pb2").DESCRIPTOR.services_by_name.values()
]
METHODS = [method for service in SERVICES for method in service.methods]


def value(given):
    kinds = {bool: "bool", int: "int", float: "float", str: "string", bytes: "bytes"}
    if isinstance(given, Value):
        return given
    if given is None:
        return Value(null_value=0)
    if isinstance(given, list):
        return Value(list_value={"values": [value(item) for item in given]})
    if isinstance(given, dict):
        return Value(map_value={"entries": values(given)})
    return Value(**{f"{kinds[type(given)]}_value": given})


def values(mapping):
    return {key: value(item) for key, item in mapping.items()}


def properties(entity):
    return {key: getattr(item, item.WhichOneof("kind")) for key, item in entity.properties.items()}


def plain(item):
    """The reverse of `value`, for a Value or a ResultValue. Other kinds stay messages."""
    kind = item.WhichOneof("kind")
    content = getattr(item, kind)
    if kind in ("list", "list_value"):
        return [plain(element) for element in content.values]
    if kind in ("map", "map_value"):
        return {key: plain(element) for key, element in content.entries.items()}
    if kind == "value":
        return plain(content)
    return None if kind == "null_value" else content


def rows_of(*parts):
    return [[plain(cell) for cell in row.values] for part in parts for row in part.rows]


def statement(text, **parameters):
    return QueryRequest(text=text, parameters=values(parameters))


def earlier(index):
    return {"mutation_index": index}


def reference(node):
    return node if isinstance(node, dict) else {"id": node}


def create_node(*labels, **given):
    return Mutation(create_node={"labels": labels, "properties": values(given)})


def update_node(node, changes=None, **fields):
    changes = values(changes or {})
    return Mutation(update_node={"node": reference(node), "set_properties": changes, **fields})


def delete_node(node, **fields):
    return Mutation(delete_node={"node": reference(node), **fields})


def link(start, kind, end, **given):
    ends = {"start_node": reference(start), "end_node": reference(end)}
    return Mutation(create_relationship={"type": kind, "properties": values(given), **ends})


def write(*mutations, tag=0):
    return api.Operation(tag=tag, mutate={"mutations": mutations})


def column(name, cells):
    """A None is a row without a value."""
    present = [cell for cell in cells if cell is not None]
    rows = [row for row, cell in enumerate(cells) if cell is not None]
    kinds = {type(cell) for cell in present}
    lists = {int: "ints", float: "floats", str: "strings"}
    if len(kinds) == 1 and kinds <= lists.keys():
        filled = {lists[kinds.pop()]: present}
    else:
        filled = {"values": [value(cell) for cell in present]}
    return imports.Column(name=name, rows=rows if len(rows) < len(cells) else [], **filled)


def node_rows(keys, columns=None, **fields):
    rows = {
        "row_count": len(keys),
        "source": {"name": "nodes.csv", "first_line": 2},
        "keys": column("id", keys),
        "properties": [column(name, cells) for name, cells in (columns or {}).items()],
    }
    return imports.ImportRequest(nodes=rows | fields)


def relationship_rows(pairs, columns=None, **fields):
    rows = {
        "row_count": len(pairs),
        "source": {"name": "links.csv", "first_line": 2},
        "types": ["LINK"],
        "start_keys": column("from", [start for start, _ in pairs]),
        "end_keys": column("to", [end for _, end in pairs]),
        "properties": [column(name, cells) for name, cells in (columns or {}).items()],
    }
    return imports.ImportRequest(relationships=rows | fields)


@contextmanager
def fails(code, *fragments):
    """Expects a call to fail with this stable code, and with these words in its message."""
    with pytest.raises(grpc.RpcError) as caught:
        yield caught
    error = caught.value
    assert dict(error.trailing_metadata()).get("nexus-error-code") == code, error
    for fragment in fragments:
        assert fragment in error.details()


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not condition():
        assert time.monotonic() < deadline, "the condition never came true"
        time.sleep(0.01)


class Stream:
    """A call that streams both ways, driven one message at a time."""

    def __init__(self, method, timeout=PATIENCE_SECONDS):
        self._outgoing = queue.SimpleQueue()
        self.call = method(iter(self._outgoing.get, None), timeout=timeout)
        self.call.add_done_callback(lambda _: self.close())

    def send(self, message):
        self._outgoing.put(message)

    def receive(self):
        return next(self.call)

    def ask(self, message):
        self.send(message)
        return self.receive()

    def close(self):
        self._outgoing.put(None)


class Transaction(Stream):
    def __init__(self, method, mode, concurrency=None, **options):
        super().__init__(method, **options)
        begin = {"mode": mode, "concurrency": concurrency}
        self.epoch = self.ask(api.TransactRequest(begin=begin)).begun.epoch

    def run(self, operation=None, **kind):
        return self.ask(api.TransactRequest(operation=operation or kind)).result

    def mutate(self, *mutations):
        return [result.id for result in self.run(write(*mutations)).mutate.results]

    def rows(self, text, **parameters):
        results = [self.run(query=statement(text, **parameters))]
        while results[-1].more:
            results.append(self.receive().result)
        return rows_of(*(result.query for result in results))

    def commit(self):
        return self.ask(api.TransactRequest(commit={})).committed.epoch


class Client:
    def __init__(self, server: Server, *options):
        self.server = server
        self.database = None
        self._options = [
            ("grpc.max_receive_message_length", -1),
            ("grpc.enable_http_proxy", 0),
            ("grpc.use_local_subchannel_pool", 1),
            *options,
        ]
        self._connect()

    def _connect(self):
        self.channel = grpc.insecure_channel(self.server.address, self._options)
        self._make_stubs(None)

    def _make_stubs(self, token, scheme="Bearer "):
        self.token = token
        self.calls = ChannelWithHeader(self.channel, token and scheme + token, self.database)
        self.graph = graph_service_pb2_grpc.GraphServiceStub(self.calls)
        self.code = code_service_pb2_grpc.CodeServiceStub(self.calls)
        self.feed = feed_service_pb2_grpc.FeedServiceStub(self.calls)
        self.records = record_service_pb2_grpc.RecordServiceStub(self.calls)
        self.admin = admin_service_pb2_grpc.AdminServiceStub(self.calls)
        self.maintenance = maintenance_service_pb2_grpc.MaintenanceServiceStub(self.calls)
        self.access = access_service_pb2_grpc.AccessServiceStub(self.calls)

    def with_token(self, token, **options):
        """A client on the same connection, whose calls carry this token or, for None, none."""
        other = copy.copy(self)
        other._make_stubs(token, **options)
        return other

    def using(self, database):
        """A client with the same connection and token, whose calls go to that database."""
        other = copy.copy(self)
        other.database = database
        other._make_stubs(self.token)
        return other

    def run(self, *statements):
        for text in statements:
            self.query(text)

    def new_database(self, name, **options):
        self.query("CREATE DATABASE $name OPTIONS $options", name=name, options=options)
        return self.using(name)

    def new_user(self, name, *privileges):
        """Logs in as a user with a role of the same name, which gets these GRANTs and DENYs."""
        self.run(
            f"CREATE USER {name} SET PASSWORD 'password of {name}'",
            f"CREATE ROLE {name}",
            f"GRANT ROLE {name} TO {name}",
            *(f"{privilege} TO {name}" for privilege in privileges),
        )
        return self.logged_in(name)

    def column(self, text, **parameters):
        return [row[0] for row in self.rows(text, **parameters)]

    def logged_in(self, user, password=None):
        request = access.LoginRequest(user=user, password=password or f"password of {user}")
        return self.with_token(self.access.Login(request, timeout=PATIENCE_SECONDS).session_token)

    def create_user(self, name, role, password=None):
        password = f"password of {name}" if password is None else password
        self.access.CreateUser(access.CreateUserRequest(name=name, role=role, password=password))

    def update_user(self, name, **fields):
        self.access.UpdateUser(access.UpdateUserRequest(name=name, **fields))

    def delete_user(self, name):
        self.access.DeleteUser(access.DeleteUserRequest(name=name))

    def create_token(self, user="", **fields):
        return self.access.CreateToken(access.CreateTokenRequest(user=user, **fields))

    def revoke_token(self, token_id):
        self.access.RevokeToken(access.RevokeTokenRequest(id=token_id))

    def caller(self):
        return self.access.GetCaller(access.GetCallerRequest())

    def requests(self):
        return self.admin.ListRequests(admin.ListRequestsRequest()).requests

    def cancel(self, request_id):
        self.admin.CancelRequest(admin.CancelRequestRequest(id=request_id))

    def start_again(self):
        """Afterwards its calls carry no token."""
        self.channel.close()
        self.server.start()
        self._connect()

    @contextmanager
    def another(self, *options):
        """A client of the same server, on a connection of its own."""
        other = Client(self.server, *options)
        with other.channel:
            yield other

    def call_with_bytes(self, method, *messages, max_responses=None):
        path = f"/{method.containing_service.full_name}/{method.name}"
        call = self.calls.stream_stream(path)(iter(messages), timeout=PATIENCE_SECONDS)
        responses = list(islice(call, max_responses))
        call.cancel()
        return responses

    def checkpoint(self):
        return self.admin.Checkpoint(admin.CheckpointRequest())

    def status(self):
        return self.admin.GetStatus(admin.GetStatusRequest())

    def counts(self):
        status = self.status()
        return status.nodes, status.relationships

    def mutate(self, *mutations, timeout=PATIENCE_SECONDS):
        """Returns the id of what each mutation touched."""
        response = self.graph.Mutate(api.MutateRequest(mutations=mutations), timeout=timeout)
        return [result.id for result in response.results]

    def query(self, text, **parameters):
        return self.graph.Query(statement(text, **parameters), timeout=PATIENCE_SECONDS)

    def query_later(self, text, timeout=PATIENCE_SECONDS, **parameters):
        return self.graph.Query.future(statement(text, **parameters), timeout=timeout)

    def stream(self, text, **parameters):
        return self.graph.StreamQuery(statement(text, **parameters), timeout=PATIENCE_SECONDS)

    def rows(self, text, **parameters):
        return rows_of(self.query(text, **parameters))

    def mutate_later(self, *mutations):
        request = api.MutateRequest(mutations=mutations)
        return self.graph.Mutate.future(request, timeout=PATIENCE_SECONDS)

    def node(self, node_id, **fields):
        return self.graph.GetNode(api.GetNodeRequest(id=node_id, **fields)).node

    def relationship(self, relationship_id, **fields):
        request = api.GetRelationshipRequest(id=relationship_id, **fields)
        return self.graph.GetRelationship(request).relationship

    def nodes(self, **fields):
        parts = self.graph.ScanNodes(api.ScanNodesRequest(**fields))
        return [node for part in parts for node in part.nodes]

    def relationships(self, **fields):
        parts = self.graph.ScanRelationships(api.ScanRelationshipsRequest(**fields))
        return [item for part in parts for item in part.relationships]

    def neighbors(self, node_id, **fields):
        parts = self.graph.ListNeighbors(api.ListNeighborsRequest(node_id=node_id, **fields))
        return [item for part in parts for item in part.neighbors]

    def traverse(self, *starts, **fields):
        parts = self.graph.Traverse(api.TraverseRequest(start_node_ids=starts, **fields))
        return [item for part in parts for item in part.nodes]

    def path(self, start, end, **fields):
        request = api.FindShortestPathRequest(start_node_id=start, end_node_id=end, **fields)
        response = self.graph.FindShortestPath(request)
        return response.path if response.HasField("path") else None

    def begin_read(self, **options):
        return Transaction(self.graph.Transact, api.ACCESS_MODE_READ, **options)

    def begin_write(self, **options):
        return Transaction(self.graph.Transact, api.ACCESS_MODE_WRITE, **options)

    def begin_concurrent(self):
        return self.begin_write(concurrency=api.CONCURRENCY_CONCURRENT)

    def pipeline(self, operations, per_message=50):
        messages = (
            api.PipelineRequest(operations=operations[start : start + per_message])
            for start in range(0, len(operations), per_message)
        )
        parts = self.graph.Pipeline(messages, timeout=PATIENCE_SECONDS)
        return [result for part in parts for result in part.results]

    def load(self, *batches, **begin):
        """Imports, and returns the summary and the skipped rows."""
        messages = [imports.ImportRequest(begin=begin), *batches, imports.ImportRequest(commit={})]
        responses = list(self.graph.Import(iter(messages), timeout=PATIENCE_SECONDS))
        return responses[-1].summary, [row for part in responses for row in part.skipped.rows]
