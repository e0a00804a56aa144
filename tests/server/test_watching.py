"""The log, running work, overload and a full disk."""

import json
import os
import random
import re
import resource

import grpc
import pytest
from grpc_health.v1 import health_pb2, health_pb2_grpc
from nexus.v1 import admin_service_pb2 as admin_api
from nexus.v1 import graph_service_pb2 as api
from nexus.v1.access_service_pb2 import LoginRequest
from nexus.v1.maintenance_service_pb2 import CompactRequest
from nexus.v1.maintenance_service_pb2_grpc import MaintenanceServiceStub

from tests.harness import ADMIN_PASSWORD, run_nexusd
from tests.server.client import MIB, create_node, fails, properties, wait_until
from tests.server.pages import fetch


def test_every_line_of_a_json_log_is_an_object_whatever_users_send(start):
    client = start("--log-format=json", "--log-level=debug")
    with fails("INVALID_ARGUMENT"):
        client.create_user('a"}\n{\\%v日本', "ROLE_ADMIN")
    client.server.stop()
    lines = [json.loads(line) for line in client.server.log.splitlines()]
    assert {tuple(line) for line in lines} == {("time", "level", "message")}
    (audit,) = [line for line in lines if line["message"].startswith("Audit")]
    assert audit["level"] == "warning"
    assert r'"a\"}\u000a{\\%v日本"' in audit["message"]


def test_a_failure_to_start_is_json_too(tmp_path):
    taken = os.fsdecode(b"not\xff\tutf-8")
    (tmp_path / taken).write_text("a file")
    result = run_nexusd(tmp_path, "--log-format=json", f"--data-dir={taken}", "--grpc-listen=off")
    last = [json.loads(line) for line in result.stderr.splitlines()][-1]
    assert result.returncode > 0
    assert last["level"] == "critical" and "utf-8" in last["message"]


@pytest.mark.parametrize(("setting", "is_logged"), [("20ms", True), ("1h", False), ("0", False)])
def test_a_slow_request_is_logged_without_its_data(start_secured, setting, is_logged):
    admin = start_secured(f"--slow-request-time={setting}")
    writer = admin.begin_write()
    waiting = admin.mutate_later(create_node("Confidential"))
    wait_until(lambda: any(r.elapsed_milliseconds > 20 for r in admin.requests()[1:]))
    writer.commit()
    waiting.result()
    line = r'Slow request: Mutate by "admin" from 127\.0\.0\.1:\d+ succeeded after \d+ ms'
    assert bool(re.search(line, admin.server.log)) == is_logged
    assert "Confidential" not in admin.server.log


def test_an_admin_finds_who_holds_the_writer_and_cancels_it(admin):
    admin.create_user("ada", "ROLE_WRITER")
    created = admin.create_token("ada")
    ada = admin.with_token(created.secret)
    writer = ada.begin_write()
    writer.mutate(create_node("Lost"))
    waiting = []
    for label in ("Cancelled", "Kept"):
        waiting.append(ada.mutate_later(create_node(label)))
        wait_until(
            lambda: (
                sum(r.writer == admin_api.WRITER_USE_WAITING for r in admin.requests())
                == len(waiting)
            )
        )
    holder, first, _ = [request for request in admin.requests() if request.user == "ada"]
    assert (holder.method, holder.token_id) == ("Transact", created.token.id)
    assert (holder.writer, first.method) == (admin_api.WRITER_USE_HOLDING, "Mutate")
    assert re.fullmatch(r"127\.0\.0\.1:\d+", holder.peer)

    for request, outcome in ((first, waiting[0].result), (holder, writer.receive)):
        admin.cancel(request.id)
        with fails("CANCELLED", "An admin cancelled"):
            outcome()
    waiting[1].result()
    assert dict(admin.status().labels) == {"Kept": 1}
    wait_until(lambda: not admin.requests())
    with fails("NOT_FOUND"):
        admin.cancel(holder.id)
    assert f'CancelRequest (request {holder.id}, Transact of "ada"' in admin.server.log


def test_a_cancelled_scan_gives_up_its_place_though_its_client_does_not_read(client):
    client.mutate(*[create_node(pad="x" * 20_000)] * 2000)
    unread = client.graph.ScanNodes(api.ScanNodesRequest())
    next(unread)
    (scan,) = [request for request in client.requests() if request.method == "ScanNodes"]
    client.cancel(scan.id)
    wait_until(lambda: not client.requests())
    with pytest.raises(grpc.RpcError, match="CANCELLED"):
        list(unread)


def test_under_overload_health_logins_and_admin_calls_still_answer(start_secured):
    admin = start_secured("--max-queued-requests=1000", "--max-open-streams=1")
    writer = admin.begin_write()
    calls = [admin.mutate_later(create_node()) for _ in range(1010)]
    wait_until(lambda: sum(call.done() for call in calls) == 10)
    for refused in (lambda: admin.mutate(create_node()), admin.nodes):
        with fails("OVERLOADED") as refusal:
            refused()
        assert refusal.value.code() == grpc.StatusCode.RESOURCE_EXHAUSTED

    health = health_pb2_grpc.HealthStub(admin.channel).Check(health_pb2.HealthCheckRequest())
    assert health.status == health_pb2.HealthCheckResponse.SERVING
    assert fetch(admin.server, "/readyz").status == 200
    page = fetch(admin.server, "/metrics", token=admin.token).text
    assert 'nexus_open_requests{kind="queued"} 1000' in page
    rescuer = admin.logged_in("admin", ADMIN_PASSWORD)
    assert rescuer.checkpoint().epoch == rescuer.status().epoch
    (holder,) = [request for request in rescuer.requests() if request.method == "Transact"]
    rescuer.cancel(holder.id)
    with fails("CANCELLED"):
        writer.receive()
    assert sum(call.exception() is None for call in calls) == admin.status().nodes == 1000


def test_admin_calls_and_logins_have_bounds_of_their_own(start_secured):
    admin = start_secured("--max-admin-requests=1", "--max-pending-logins=4")
    wait_until(lambda: not admin.requests())
    writer = admin.begin_write()
    waiting = MaintenanceServiceStub(admin.calls).Compact.future(CompactRequest())
    wait_until(lambda: len(admin.requests()) == 2)
    with fails("OVERLOADED", "max_admin_requests"):
        admin.checkpoint()
    writer.commit()
    waiting.result()

    guesses = [admin.access.Login.future(LoginRequest(user="admin")) for _ in range(30)]
    refusals = [guess.details() for guess in guesses if guess.code().name == "RESOURCE_EXHAUSTED"]
    assert refusals and all("max_pending_logins" in refusal for refusal in refusals)


def test_on_a_full_disk_writes_fail_clearly_while_reads_and_logins_go_on(admin):
    admin.mutate(create_node(n=1))
    resource.prlimit(admin.server.pid, resource.RLIMIT_FSIZE, (2 * MIB, 2 * MIB))
    with pytest.raises(grpc.RpcError, match="wal.log"):
        admin.mutate(create_node(large=random.Random(1).randbytes(3 * MIB)))
    with fails("READ_ONLY", "wal.log"):
        admin.mutate(create_node())
    admin.create_token()  # Accounts are in the system database, whose files still have room.
    later = admin.logged_in("admin", ADMIN_PASSWORD)
    assert [properties(node) for node in later.nodes()] == [{"n": 1}]
    assert fetch(admin.server, "/readyz").status == 200
    assert "\nnexus_read_only 1" in fetch(admin.server, "/metrics", token=later.token).text
    assert "error Mutate failed" in admin.server.log
