"""gRPC does not buffer a message for a stranger, nor one past the limit for anyone."""

from contextlib import ExitStack

import grpc
import pytest
from nexus.v1.access_service_pb2 import LoginRequest
from nexus.v1.access_service_pb2_grpc import AccessServiceStub

from tests.harness import IS_SANITIZED, PATIENCE_SECONDS
from tests.server.client import MIB, create_node, fails
from tests.server.test_connections import new_channel

OPEN_METHODS = [
    "/nexus.v1.AccessService/Login",
    "/grpc.health.v1.Health/Check",
    "/grpc.health.v1.Health/Watch",
    "/grpc.reflection.v1alpha.ServerReflection/ServerReflectionInfo",
]
CLOSED_METHODS = [f"/nexus.v1.GraphService/{name}" for name in ("Mutate", "GetNode", "Pipeline")]


def send(channel: grpc.Channel, method: str, size: int, token: str = "") -> grpc.Future:
    metadata = [("authorization", f"Bearer {token}")] if token else []
    call = channel.unary_unary(method)
    return call.future(bytes(size), timeout=PATIENCE_SECONDS, metadata=metadata)


def growth_from_now(server):
    """Returns a function that tells how far the memory has since been above its present size."""
    with open(f"/proc/{server.pid}/clear_refs", "w") as peak:
        peak.write("5")
    before = server.memory_bytes()
    return lambda: server.memory_bytes("VmHWM") - before


@pytest.mark.parametrize("method", [*OPEN_METHODS, *CLOSED_METHODS, "/no.Such/Method"])
def test_a_strangers_large_message_is_refused_before_it_has_arrived(admin, method: str) -> None:
    growth = growth_from_now(admin.server)
    with new_channel(admin.server) as channel:
        call = send(channel, method, 300 * MIB)
        if method in OPEN_METHODS:
            assert "before login" in call.details()
        else:
            assert call.code().name in ("UNAUTHENTICATED", "UNIMPLEMENTED")
    assert growth() < 64 * MIB
    assert admin.counts() == (0, 0)


def test_a_client_whose_upload_was_refused_logs_in_on_the_same_connection(admin) -> None:
    admin.create_user("ada", "ROLE_WRITER")
    login = LoginRequest(user="ada", password="password of ada")
    with new_channel(admin.server) as channel:
        assert (
            send(channel, CLOSED_METHODS[0], 30 * MIB, "nxs_old").code().name == "UNAUTHENTICATED"
        )
        assert AccessServiceStub(channel).Login(login).session_token


@pytest.mark.skipif(IS_SANITIZED, reason="a sanitizer holds on to what is freed")
def test_many_strangers_at_once_take_little_memory(admin) -> None:
    growth = growth_from_now(admin.server)
    with ExitStack() as stack:
        channels = [stack.enter_context(new_channel(admin.server)) for _ in range(8)]
        methods = [*OPEN_METHODS, *CLOSED_METHODS]
        calls = [send(link, method, 16 * MIB) for link in channels for method in methods]
        assert grpc.StatusCode.OK not in {call.code() for call in calls}
    assert growth() < 128 * MIB


@pytest.mark.parametrize("method", CLOSED_METHODS)
def test_a_message_past_the_limit_is_refused_before_it_has_arrived(start_secured, method) -> None:
    admin = start_secured("--max-message-bytes=4MiB")
    bystander = admin.begin_write()
    growth = growth_from_now(admin.server)
    with fails("LIMIT_EXCEEDED", "max_message_bytes"), new_channel(admin.server) as channel:
        send(channel, method, 300 * MIB, admin.token).result()
    assert growth() < 100 * MIB
    bystander.commit()


def test_messages_within_the_limit_pass_together_beside_an_idle_stream(start) -> None:
    client = start("--max-message-bytes=1MiB")
    reader = client.begin_read()
    calls = [client.query_later("RETURN size($s)", s="x" * 1_000_000) for _ in range(150)]
    assert [call.code() for call in calls] == [grpc.StatusCode.OK] * 150
    with fails("LIMIT_EXCEEDED", "max_message_bytes"):
        client.mutate(create_node(large=bytes(100 * MIB)))
    assert reader.rows("RETURN 1") == [[1]]


def test_a_compressed_message_is_not_inflated(admin) -> None:
    growth = growth_from_now(admin.server)
    with new_channel(admin.server) as channel, pytest.raises(grpc.RpcError, match="UNIMPLEMENTED"):
        channel.unary_unary(OPEN_METHODS[0])(bytes(200 * MIB), compression=grpc.Compression.Gzip)
    assert growth() < 64 * MIB
