"""/healthz, /readyz and /metrics."""

import os
import re
import socket
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing

from tests.harness import ADMIN_PASSWORD, PATIENCE_SECONDS, ROOT, Server, run_nexusd
from tests.server.client import create_node, fails, wait_until
from tests.server.pages import fetch


def metrics(client):
    response = fetch(client.server, "/metrics", token=client.token)
    assert response.getheader("Content-Type").startswith("text/plain; version=0.0.4")
    lines = [line.rsplit(" ", 1) for line in response.text.splitlines() if line[0] != "#"]
    assert len(dict(lines)) == len(lines)
    return {name: float(value) for name, value in lines}


def connect(server):
    host, port = server.http_address.split(":")
    return socket.create_connection((host, int(port)), timeout=PATIENCE_SECONDS)


def test_it_is_healthy_but_not_ready_while_it_starts(tmp_path):
    # The start waits for this pipe, as it would for a long recovery.
    os.mkfifo(tmp_path / "password")
    with closing(Server(f"--admin-password-file={tmp_path / 'password'}")) as server:
        server.launch()
        server.http_address = server.await_listener("HTTP")
        try:
            pages = [fetch(server, path) for path in ("/healthz", "/readyz", "/metrics")]
        finally:
            (tmp_path / "password").write_text(ADMIN_PASSWORD)
        assert [page.status for page in pages] == [200, 503, 503]
        server.await_listener("gRPC")
        assert fetch(server, "/readyz").status == 200


def test_it_is_healthy_but_not_ready_while_it_drains(start):
    client = start("--shutdown-grace-period=1m")
    writer = client.begin_write()
    with ThreadPoolExecutor(1) as pool:
        stopped = pool.submit(client.server.stop)
        wait_until(lambda: fetch(client.server, "/readyz").status == 503)
        assert fetch(client.server, "/healthz").status == 200
        writer.commit()
        stopped.result()


def test_metrics_count_what_happened(client):
    for _ in range(3):
        client.mutate(create_node("Confidential"))
    with fails("NOT_FOUND"):
        client.node(9)
    before = metrics(client)
    client.checkpoint()
    reader = client.begin_read()
    after = metrics(client)
    reader.commit()

    mutate = 'method="Mutate",code="OK"'
    seconds = "nexus_request_duration_seconds"
    buckets = [count for name, count in after.items() if f"_bucket{{{mutate}" in name]
    assert buckets == sorted(buckets)
    assert buckets[-1] == after[f'{seconds}_bucket{{{mutate},le="+Inf"}}'] == 3
    assert after[f"{seconds}_count{{{mutate}}}"] == 3 and after[f"{seconds}_sum{{{mutate}}}"] > 0
    assert after[f'{seconds}_count{{method="GetNode",code="NOT_FOUND"}}'] == 1
    assert after['nexus_open_requests{kind="stream"}'] == 1
    assert after['nexus_open_requests_limit{kind="stream"}'] == 1024
    assert after["nexus_nodes"] == after["nexus_checkpoint_epoch"] == 3
    assert before["nexus_wal_syncs_total"] == 3
    assert before["nexus_wal_bytes"] > after["nexus_wal_bytes"] == 0
    assert after["nexus_checkpoints_total"] == before["nexus_checkpoints_total"] + 1
    assert after["nexus_cache_capacity_bytes"] == client.status().cache.capacity_bytes
    assert 0.5 < after["process_resident_memory_bytes"] / client.server.memory_bytes() < 2
    assert "Confidential" not in "".join(after)


def test_the_manual_lists_every_metric(client):
    client.status()
    served = re.findall(r"^# TYPE (\w+)", fetch(client.server, "/metrics").text, re.M)
    listed = re.findall(r"`((?:nexus|process)_\w+)`", (ROOT / "docs/monitoring.md").read_text())
    assert {*served, "nexus_upkeep_progress_ratio"} == set(listed)  # No upkeep is under way.


def test_metrics_need_a_token_once_there_is_a_user(admin):
    for token in (None, "nxt_wrong"):
        refused = fetch(admin.server, "/metrics", token=token)
        assert (refused.status, refused.getheader("WWW-Authenticate")) == (401, "Bearer")
        assert "nexus_" not in refused.text
    reader = admin.with_token(admin.create_token(role="ROLE_READER").secret)
    assert metrics(reader)["nexus_read_only"] == 0
    assert [fetch(admin.server, path).status for path in ("/healthz", "/readyz")] == [200, 200]


def test_odd_requests_are_refused_and_nothing_of_them_comes_back(server):
    missing = fetch(server, "/<script>")
    assert missing.status == 404 and "script" not in missing.text
    assert fetch(server, "/healthz?probe=1").text == "ok\n"
    assert fetch(server, "/metrics", "DELETE").status == 405
    assert fetch(server, "/healthz", body=b"x" * 100_000).status == 400
    assert fetch(server, "/healthz", headers={"Long": "x" * 9000}).status == 431
    for request, start, end in (
        (b"\x00\xff nonsense\r\n\r\n", b"HTTP/1.1 400", b".\n"),
        (b"HEAD /healthz HTTP/1.0\r\n\r\n", b"HTTP/1.1 200", b"\r\n\r\n"),
    ):
        with connect(server) as connection, connection.makefile("rb") as answer:
            connection.sendall(request)
            text = answer.read()
        assert text.startswith(start) and text.endswith(end)


def test_idle_connections_are_bounded_and_do_not_keep_a_probe_out(start):
    server = start("--max-http-connections=100").server
    with ExitStack() as stack:
        idle = [stack.enter_context(connect(server)) for _ in range(200)]
        assert fetch(server, "/healthz").status == 200
        assert len(os.listdir(f"/proc/{server.pid}/fd")) < 200
        assert idle[0].recv(1) == idle[-1].recv(1) == b""


def test_a_taken_http_port_is_named(server, tmp_path):
    second = run_nexusd(tmp_path, "--grpc-listen=off", f"--http-listen={server.http_address}")
    assert second.returncode == 5
    assert f"{server.http_address}: Address already in use" in second.stderr
    assert "http_listen" in second.stderr
