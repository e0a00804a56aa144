"""gRPC's conventions, and requests that do not keep to them."""

import random
import socket

import grpc
import pytest
from google.protobuf.descriptor import FieldDescriptor
from google.protobuf.descriptor_pool import DescriptorPool
from google.protobuf.message_factory import GetMessageClass
from google.rpc.error_details_pb2 import ErrorInfo
from grpc_health.v1 import health_pb2, health_pb2_grpc
from grpc_reflection.v1alpha.proto_reflection_descriptor_database import (
    ProtoReflectionDescriptorDatabase,
)
from grpc_status import rpc_status
from nexus.v1 import graph_service_pb2 as api
from nexus.v1 import import_pb2 as imports

from tests.harness import PATIENCE_SECONDS
from tests.server.client import (
    METHODS,
    SERVICES,
    create_node,
    delete_node,
    fails,
    link,
    node_rows,
    update_node,
)


def test_health_knows_the_server_and_each_service(client):
    health = health_pb2_grpc.HealthStub(client.channel)
    for name in ("", *(service.full_name for service in SERVICES)):
        answer = health.Check(health_pb2.HealthCheckRequest(service=name))
        assert answer.status == health_pb2.HealthCheckResponse.SERVING
    with pytest.raises(grpc.RpcError, match="NOT_FOUND"):
        health.Check(health_pb2.HealthCheckRequest(service="other"))


def test_reflection_describes_every_method(client):
    database = ProtoReflectionDescriptorDatabase(client.channel)
    assert set(database.get_services()) >= {service.full_name for service in SERVICES}
    pool = DescriptorPool(database)
    for service in SERVICES:
        described = pool.FindServiceByName(service.full_name)
        assert list(described.methods_by_name) == list(service.methods_by_name)


def test_a_failure_has_its_code_in_the_status_the_trailer_and_the_details(client):
    client.mutate(create_node(), link(0, "T", 0))
    for code, status, cause in (
        ("NOT_FOUND", "NOT_FOUND", lambda: client.node(1)),
        ("INVALID_ARGUMENT", "INVALID_ARGUMENT", lambda: client.traverse(0)),
        ("DUPLICATE_KEY", "ALREADY_EXISTS", lambda: client.load(node_rows([1, 1]))),
        ("NODE_HAS_RELATIONSHIPS", "FAILED_PRECONDITION", lambda: client.mutate(delete_node(0))),
        ("VERSION_CONFLICT", "ABORTED", lambda: client.mutate(update_node(0, expected_version=0))),
        ("LIMIT_EXCEEDED", "RESOURCE_EXHAUSTED", lambda: client.mutate(create_node("x" * 501))),
        ("INVALID_STATE", "FAILED_PRECONDITION", lambda: client.begin_read().mutate()),
    ):
        with fails(code) as failure:
            cause()
        assert failure.value.code().name == status
        info = ErrorInfo()
        assert rpc_status.from_call(failure.value).details[0].Unpack(info)
        assert (info.reason, info.domain) == (code, "nexus")


def test_a_message_with_odd_and_long_text_in_it_still_arrives(client):
    text = "%0a{}\r\n\0日本" * 10_000
    with fails("LIMIT_EXCEEDED", "max_name_bytes") as failure:
        client.mutate(create_node(**{text: 1}))
    assert "\n" not in failure.value.details()
    with fails("DUPLICATE_KEY"):
        client.load(node_rows([text, text], source={"name": "日" * 340}))


def test_every_method_refuses_bytes_that_are_no_message(client):
    for method in METHODS:
        for garbage in (b"\xff", b"\x0a\x7f", b"\x0b" * 100_000):
            with pytest.raises(grpc.RpcError) as failure:
                client.call_with_bytes(method, garbage)
            assert failure.value.code() == grpc.StatusCode.INVALID_ARGUMENT, method.name


def test_text_that_is_not_utf_8_is_refused_with_its_field(client):
    request = api.MutateRequest(mutations=[create_node("??")]).SerializeToString()
    with fails("INVALID_ARGUMENT", "CreateNode.labels", "UTF-8"):
        client.channel.unary_unary("/nexus.v1.GraphService/Mutate")(
            request.replace(b"??", b"\xc3\x28")
        )


def test_a_call_without_its_message_fails_and_the_method_goes_on_serving(client):
    for method in METHODS:
        for _ in range(0 if method.client_streaming else 20):
            with pytest.raises(grpc.RpcError) as failure:
                client.call_with_bytes(method)
            assert failure.value.code() != grpc.StatusCode.DEADLINE_EXCEEDED
    assert client.mutate(create_node()) == [node.id for node in client.nodes()]


def test_an_unknown_method_and_a_compressed_request_are_unimplemented(client):
    with pytest.raises(grpc.RpcError, match="UNIMPLEMENTED"):
        client.channel.unary_unary("/nexus.v1.GraphService/Unknown")(b"")
    request = api.MutateRequest(mutations=[create_node(pad="x" * 10_000)])
    with pytest.raises(grpc.RpcError, match="UNIMPLEMENTED"):
        client.graph.Mutate(request, compression=grpc.Compression.Gzip)
    assert client.counts() == (0, 0)


def test_a_client_of_another_protocol_is_turned_away(client):
    host, port = client.server.address.split(":")
    with socket.create_connection((host, int(port)), timeout=PATIENCE_SECONDS) as connection:
        connection.sendall(b"GET / HTTP/1.1\r\nHost: localhost\r\n\r\n")
        while connection.recv(4096):
            pass
    assert client.counts() == (0, 0)


def random_scalar(rng, field):
    limits = {
        FieldDescriptor.CPPTYPE_INT32: [-(2**31), -1, 2**31 - 1],
        FieldDescriptor.CPPTYPE_ENUM: [-1, 4, 99],
        FieldDescriptor.CPPTYPE_INT64: [-(2**63), -1, 2**63 - 1],
        FieldDescriptor.CPPTYPE_UINT32: [255, 2**32 - 1],
        FieldDescriptor.CPPTYPE_UINT64: [8176, 2**32, 2**48, 2**64 - 1],
    }
    if field.type == FieldDescriptor.TYPE_BYTES:
        return rng.randbytes(rng.randrange(9))
    if field.type == FieldDescriptor.TYPE_STRING:
        return rng.choice(["A", "B", "T", "1", "A", "B", "T", "1", "", "\0", "é" * 300])
    if field.type == FieldDescriptor.TYPE_BOOL:
        return rng.random() < 0.5
    # So many rows would be a valid request, and a long one.
    if field.name != "row_count" and rng.random() < 0.15:
        return rng.choice(limits.get(field.cpp_type, [float("nan"), float("inf")]))
    return rng.randrange(4)


def fill_at_random(rng, message, depth=0):
    message.SetInParent()
    fields = list(message.DESCRIPTOR.fields)
    for field in rng.sample(fields, min(len(fields), max(0, rng.randint(4, 8) - depth))):
        part = getattr(message, field.name)
        if not field.is_repeated and not field.message_type:
            setattr(message, field.name, random_scalar(rng, field))
        elif not field.is_repeated:
            fill_at_random(rng, part, depth + 1)
        for _ in range(rng.randrange(3) if field.is_repeated else 0):
            if not field.message_type:
                part.append(random_scalar(rng, field))
            elif field.message_type.GetOptions().map_entry:
                fill_at_random(rng, part[rng.choice("ABC")], depth + 1)
            else:
                fill_at_random(rng, part.add(), depth + 1)
    return message


# Logout has no fields, and would end the test's session.
@pytest.mark.parametrize(
    "method", [x for x in METHODS if x.name != "Logout"], ids=lambda method: method.name
)
def test_random_requests_are_answered_or_refused_as_the_clients_fault(start_secured, method):
    client = start_secured()
    client.create_user("A", "ROLE_WRITER")
    client.load(node_rows([0, 1, 2, 3], {"A": ["a", 1, [2], {}]}, labels=["A"], key_property="B"))
    client.mutate(link(0, "T", 1, A=1), link(1, "T", 2), link(2, "B", 2))
    before, after = {
        "Transact": (api.TransactRequest(begin={"mode": 2}), api.TransactRequest(commit={})),
        "Import": (
            imports.ImportRequest(begin={"skip_bad_rows": True}),
            imports.ImportRequest(commit={}),
        ),
    }.get(method.name, (None, None))
    rng = random.Random(method.name)
    # A password takes long to hash, and longer still after wrong ones.
    is_quick = all("password" not in field.name for field in method.input_type.fields)
    for _ in range(300 if method.input_type.fields and is_quick else 5):
        data = bytearray(
            fill_at_random(rng, GetMessageClass(method.input_type)()).SerializeToString()
        )
        if data and method.name != "Import" and rng.random() < 0.2:
            data[rng.randrange(len(data))] = rng.randrange(256)
        messages = [bytes(data)]
        if before:
            messages = [before.SerializeToString(), *messages, after.SerializeToString()]
        try:
            # The feed's streams have no end.
            limit = 1 if method.containing_service.name == "FeedService" else None
            client.call_with_bytes(method, *messages, max_responses=limit)
        except grpc.RpcError as error:
            code = dict(error.trailing_metadata()).get("nexus-error-code")
            assert code not in (None, "INTERNAL", "DATA_DAMAGED", "IO_ERROR"), (error, data)
    assert client.counts() == (len(client.nodes()), len(client.relationships()))
