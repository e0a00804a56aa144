"""Limits on connections, and running out of file descriptors."""

import os
import resource
import socket
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path

import grpc
import pytest
from grpc_health.v1.health_pb2 import HealthCheckRequest, HealthCheckResponse
from grpc_health.v1.health_pb2_grpc import HealthStub
from nexus.v1.admin_service_pb2 import PingRequest
from nexus.v1.admin_service_pb2_grpc import AdminServiceStub

from tests.harness import IS_SANITIZED, PATIENCE_SECONDS, Server
from tests.server.client import create_node, wait_until
from tests.server.pages import fetch
from tests.server.raw_bolt import RawBolt
from tests.server.test_http import metrics
from tests.server.test_json_api import opened, refusal

SERVING, NOT_SERVING = HealthCheckResponse.SERVING, HealthCheckResponse.NOT_SERVING


def dial(address: str) -> socket.socket:
    host, port = address.split(":")
    return socket.create_connection((host, int(port)), PATIENCE_SECONDS)


def new_channel(server: Server) -> grpc.Channel:
    options = [("grpc.use_local_subchannel_pool", 1), ("grpc.enable_http_proxy", 0)]
    return grpc.insecure_channel(server.address, options)


def ping(channel: grpc.Channel) -> None:
    AdminServiceStub(channel).Ping(PingRequest(), timeout=PATIENCE_SECONDS)


def descriptors(server: Server) -> list[int]:
    return [int(name) for name in os.listdir(f"/proc/{server.pid}/fd")]


@contextmanager
def open_file_limit(server: Server, count: int) -> Iterator[None]:
    before = resource.prlimit(server.pid, resource.RLIMIT_NOFILE)
    resource.prlimit(server.pid, resource.RLIMIT_NOFILE, (count, before[1]))
    try:
        yield
    finally:
        resource.prlimit(server.pid, resource.RLIMIT_NOFILE, before)


@pytest.mark.skipif(IS_SANITIZED, reason="UBSan needs a pipe to check an object's type")
def test_every_listener_recovers_once_there_are_descriptors_again(client) -> None:
    server = client.server
    health = HealthStub(client.channel).Watch(HealthCheckRequest(), timeout=PATIENCE_SECONDS)
    assert next(health).status == SERVING
    used = descriptors(server)
    with ExitStack() as stack:
        with open_file_limit(server, min(set(range(len(used) + 1)) - set(used))):
            for address in (server.address, server.bolt_address):
                stack.enter_context(dial(address))
            wait_until(lambda: server.log.count("to have file descriptors again") >= 2)
            assert next(health).status == NOT_SERVING
            probe = fetch(server, "/readyz")
            assert (probe.status, "file descriptors" in probe.text) == (503, True)
        assert next(health).status == SERVING
        ping(stack.enter_context(new_channel(server)))
        assert RawBolt(server, hello={}).rows("RETURN 1") == [[1]]
        assert fetch(server, "/readyz").status == 200
    health.cancel()


def test_silent_connections_leave_descriptors_for_the_database_and_for_clients(client) -> None:
    server = client.server
    with open_file_limit(server, 200), ExitStack() as stack:
        for _ in range(200):
            for address in (server.address, server.bolt_address, server.http_address):
                link = stack.enter_context(dial(address))
                if address == server.http_address:
                    link.sendall(b"G")
        ping(stack.enter_context(new_channel(server)))
        assert RawBolt(server, hello={}).rows("CREATE () RETURN 1") == [[1]]
        assert fetch(server, "/readyz").status == 200
        # The last quarter is for the files of the databases.
        links = [str(link.resolve()) for link in Path(f"/proc/{server.pid}/fd").iterdir()]
        assert sum(not link.startswith(str(server.data_dir)) for link in links) <= 150
        client.checkpoint()
        counts = metrics(client)
    assert "file descriptors" not in server.log
    for protocol in ("grpc", "bolt", "http"):
        assert counts[f'nexus_connections_evicted_total{{protocol="{protocol}"}}'] > 0


def test_known_clients_cannot_take_the_descriptors_of_the_database_or_of_others(client) -> None:
    server = client.server
    with open_file_limit(server, 200), ExitStack() as stack:
        with pytest.raises((OSError, TypeError)):
            for _ in range(200):
                stack.enter_context(closing(RawBolt(server, hello={})))
        assert "open-file limit" in fetch(server, "/readyz").text
        ping(stack.enter_context(new_channel(server)))
        client.mutate(create_node())
        client.checkpoint()
    wait_until(lambda: fetch(server, "/readyz").status == 200)


def test_grpc_at_its_limit_refuses_and_is_not_ready_until_a_client_leaves(start) -> None:
    client = start("--max-grpc-connections=2")
    client.status()
    with dial(client.server.address) as silent, new_channel(client.server) as second:
        ping(second)
        with suppress(ConnectionError):
            while silent.recv(4096):
                pass
        with new_channel(client.server) as third, pytest.raises(grpc.RpcError, match="UNAVAILABLE"):
            ping(third)
        assert HealthStub(second).Check(HealthCheckRequest()).status == NOT_SERVING
        assert "max_grpc_connections" in fetch(client.server, "/readyz").text
        counts = metrics(client)
        assert counts['nexus_open_connections{protocol="grpc"}'] == 2
        assert counts['nexus_connections_refused_total{protocol="grpc"}'] >= 1
    wait_until(lambda: fetch(client.server, "/readyz").status == 200)
    with new_channel(client.server) as later:
        ping(later)


def test_http_at_its_limit_refuses_queries_by_name_and_still_answers_probes(start) -> None:
    server = start("--max-http-connections=1").server
    with opened(server, "/v1/subscribe", "RETURN 1") as live:
        assert live.getresponse().status == 200
        assert refusal(server, {"text": "RETURN 1"}) == (503, "OVERLOADED")
        assert [fetch(server, path).status for path in ("/healthz", "/readyz")] == [200, 503]
    wait_until(lambda: fetch(server, "/readyz").status == 200)
