"""What each role may do, and what becomes of a call whose caller loses it."""

import re

import grpc
import pytest
from nexus.v1 import graph_service_pb2 as api
from nexus.v1 import import_pb2 as imports
from nexus.v1.access_service_pb2 import DeleteUserRequest
from nexus.v1.error_pb2 import ERROR_CODE_PERMISSION_DENIED

from tests.server.client import METHODS, Stream, create_node, fails, node_rows, write

ROLES = ["nobody", "reader", "writer", "admin"]

# A new RPC needs an entry here.
MAY_CALL = {
    "nobody": "Login",
    "reader": """
        Logout GetCaller ChangePassword Ping GetStatus GetNode BatchGetNodes GetRelationship
        BatchGetRelationships ScanNodes ScanRelationships ListNeighbors Traverse FindShortestPath
        SearchVectors BatchSearchVectors SearchText SearchHybrid Query StreamQuery Transact Pipeline
        ListCodeFiles SearchCode GetCodeStats GetRecords HasRecords CountRecords ScanRecords
        ListTables Watch Subscribe""",
    "writer": "Mutate Import UpdateCode DropCode WriteRecords LoadRecords",
    "admin": """
        CreateUser UpdateUser DeleteUser ListUsers CreateToken RevokeToken ListTokens Checkpoint
        Inspect ListRequests CancelRequest Backup Restore Verify Compact RebuildIndexes
        RotateKey""",
}
LEAST_ROLE = {name: role for role, names in MAY_CALL.items() for name in names.split()}


@pytest.fixture
def clients(admin):
    """One for each role."""
    for role in ("reader", "writer"):
        admin.create_user(role, f"ROLE_{role.upper()}")
    others = {role: admin.logged_in(role) for role in ("reader", "writer")}
    return {"nobody": admin.with_token(None), "admin": admin, **others}


def outcome(client, method):
    """Bytes that are no message get past the gate, if anything does, and then do nothing."""
    with pytest.raises(grpc.RpcError) as failure:
        client.call_with_bytes(method, b"\xff")
    return dict(failure.value.trailing_metadata())["nexus-error-code"]


def test_every_rpc_admits_just_the_roles_that_it_should(clients):
    assert sorted(LEAST_ROLE) == sorted(method.name for method in METHODS)
    admin = clients["admin"]
    callers = [*clients.items(), ("nobody", admin.with_token("nxt_wrong"))]
    for role in ROLES[1:]:
        token = admin.create_token(role=f"ROLE_{role.upper()}")
        callers.append((role, admin.with_token(token.secret)))
    for role, client in callers:
        for method in METHODS:
            if ROLES.index(role) >= ROLES.index(LEAST_ROLE[method.name]):
                expected = "INVALID_ARGUMENT"
            else:
                expected = "UNAUTHENTICATED" if role == "nobody" else "PERMISSION_DENIED"
            assert outcome(client, method) == expected, (role, method.name)


def test_every_admin_rpc_is_logged_with_its_caller(clients):
    for method in METHODS:
        if LEAST_ROLE[method.name] == "admin":
            for role in ("admin", "writer"):
                outcome(clients[role], method)
                line = rf'Audit: {method.name} by "{role}" from 127\.0\.0\.1:\d+ failed'
                assert re.search(line, clients[role].server.log)


def test_no_request_has_a_field_that_names_a_path():
    """But for the paths of code, which are stored as text and never opened."""
    messages = [method.input_type for method in METHODS]
    texts = []
    for message in messages:
        for field in message.fields:
            if field.message_type and field.message_type not in messages:
                messages.append(field.message_type)
            if field.type in (field.TYPE_STRING, field.TYPE_BYTES):
                texts.append(field)
    assert "nexus.v1.KeyBinding.property" in [field.full_name for field in texts]
    suspect = re.compile(r"path|file|(^|_)dirs?($|_)|director|folder|location|ur[il]|destination")
    assert [field.full_name for field in texts if suspect.search(field.name)] == [
        "nexus.v1.SearchCodeRequest.paths",
        "nexus.v1.UpdateCodeRequest.File.path",
    ]


def test_a_reader_cannot_write_inside_a_transaction_or_a_pipeline(clients):
    reader = clients["reader"]
    clients["writer"].mutate(create_node())
    with fails("PERMISSION_DENIED", "writer", '"reader"'):
        reader.begin_write()
    with fails("INVALID_STATE"):
        reader.begin_read().mutate(create_node())
    refused, read = reader.pipeline([write(create_node()), api.Operation(get_node={"id": 0})])
    assert refused.error.code == ERROR_CODE_PERMISSION_DENIED
    assert read.HasField("get_node")
    assert reader.counts() == (1, 0)


def open_streams(client):
    pipeline = Stream(client.graph.Pipeline)
    pipeline.ask(api.PipelineRequest(operations=[write(create_node())]))
    return [pipeline, client.begin_read()]


@pytest.mark.parametrize(
    ("change", "ends_session", "ends_token", "code"),
    [
        (lambda admin, token: admin.revoke_token(token), False, True, "UNAUTHENTICATED"),
        (lambda admin, _: admin.delete_user("writer"), True, True, "UNAUTHENTICATED"),
        (
            lambda admin, _: admin.update_user("writer", password="a new password"),
            True,
            False,
            "UNAUTHENTICATED",
        ),
        (
            lambda admin, _: admin.update_user("writer", role="ROLE_READER"),
            True,
            True,
            "PERMISSION_DENIED",
        ),
        (lambda admin, _: admin.update_user("writer", role="ROLE_ADMIN"), False, False, None),
    ],
    ids=["revoked", "deleted", "new password", "demoted", "promoted"],
)
def test_open_streams_end_with_their_callers_rights(
    clients, change, ends_session, ends_token, code
):
    admin = clients["admin"]
    created = admin.create_token("writer")
    callers = [(clients["writer"], ends_session), (admin.with_token(created.secret), ends_token)]
    streams = [open_streams(client) for client, _ in callers]
    change(admin, created.token.id)
    for (client, ends), (pipeline, transaction) in zip(callers, streams, strict=True):
        more = api.PipelineRequest(operations=[write(create_node("Late"))])
        if not ends:
            assert pipeline.ask(more).results[0].HasField("mutate")
            assert transaction.run(get_node={"id": 0}).HasField("get_node")
            continue
        with fails(code):
            pipeline.ask(more)
        with fails(code):
            transaction.receive()
        with fails(code):
            client.mutate(create_node("Late"))
    assert admin.status().labels.get("Late", 0) == (not ends_session) + (not ends_token)


def test_a_token_that_expires_ends_its_import(admin):
    client = admin.with_token(admin.create_token(lifetime_seconds=2).secret)
    load = Stream(client.graph.Import)
    load.send(imports.ImportRequest(begin={}))
    load.send(node_rows([1]))
    with fails("UNAUTHENTICATED", "expired"):
        list(load.call)
    with fails("UNAUTHENTICATED", "expired"):
        client.status()
    assert admin.counts() == (0, 0)


def test_the_first_user_ends_the_streams_that_had_no_credentials(client):
    streams = open_streams(client)
    client.create_user("ada", "ROLE_ADMIN")
    for stream in streams:
        with fails("UNAUTHENTICATED", "now has users"):
            stream.receive()


def test_of_two_admins_that_remove_each_other_one_stays(admin):
    names = [f"admin{number}" for number in range(6)]
    for name in names:
        admin.create_user(name, "ROLE_ADMIN")
    for pair in zip(names[::2], names[1::2], strict=True):
        deletes = [admin.logged_in(name).access.DeleteUser.future for name in pair]
        calls = [
            delete(DeleteUserRequest(name=other))
            for delete, other in zip(deletes, reversed(pair), strict=True)
        ]
        assert {call.code() for call in calls} == {
            grpc.StatusCode.OK,
            grpc.StatusCode.UNAUTHENTICATED,
        }
        assert len(set(pair) & set(admin.column("SHOW USERS"))) == 1
