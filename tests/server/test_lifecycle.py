"""Starting, stopping and dying."""

import itertools
import random
import re
import resource
import signal
import threading
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

import grpc
import pytest
from grpc_health.v1 import health_pb2, health_pb2_grpc
from nexus.v1 import graph_service_pb2 as api
from nexus.v1 import import_pb2 as imports

from tests.harness import Server, run_nexusd
from tests.server.client import (
    MIB,
    Client,
    Stream,
    create_node,
    earlier,
    fails,
    link,
    properties,
    wait_until,
    write,
)


@pytest.mark.parametrize("stop_signal", [signal.SIGTERM, signal.SIGINT])
def test_a_signal_stops_it_cleanly_with_every_kind_of_stream_open(start, stop_signal):
    client = start("--shutdown-grace-period=200ms")
    client.mutate(*[create_node("Kept", pad="x" * 20_000)] * 1000)
    pipeline = Stream(client.graph.Pipeline)
    pipeline.ask(api.PipelineRequest(operations=[{"get_node": {}}]))
    reader, writer = client.begin_read(), client.begin_write()
    writer.mutate(create_node("Lost"))
    waiting_import = Stream(client.graph.Import)
    waiting_import.send(imports.ImportRequest(begin={}))
    unread_scan = client.graph.ScanNodes(api.ScanNodesRequest())
    next(unread_scan)

    client.server.stop(stop_signal)
    for stream in (pipeline, reader, writer):
        with fails("UNAVAILABLE", "shutting down"):
            stream.receive()
    client.start_again()
    status = client.status()
    assert (dict(status.labels), status.checkpoint_epoch, status.wal_bytes) == (
        {"Kept": 1000},
        1,
        0,
    )


def test_a_running_transaction_may_commit_within_the_grace_period(start):
    client = start("--shutdown-grace-period=1m")
    watch = health_pb2_grpc.HealthStub(client.channel).Watch(health_pb2.HealthCheckRequest())
    assert next(watch).status == health_pb2.HealthCheckResponse.SERVING
    writer = client.begin_write()
    idle = Stream(client.graph.Pipeline)
    idle.ask(api.PipelineRequest(operations=[{"get_node": {}}]))
    with ThreadPoolExecutor(1) as pool:
        stopped = pool.submit(client.server.stop)
        assert next(watch).status == health_pb2.HealthCheckResponse.NOT_SERVING
        with fails("UNAVAILABLE"):
            idle.receive()
        with fails("UNAVAILABLE", "shutting down"):
            client.status()
        writer.mutate(create_node())
        assert writer.commit() == 1
        stopped.result()
    client.start_again()
    assert client.counts() == (1, 0)


@pytest.mark.parametrize("end", [Server.kill, Server.stop])
def test_acknowledged_writes_survive_an_end_under_load_and_none_is_partial(start, end):
    client = start("--checkpoint-wal-bytes=32KiB", "--shutdown-grace-period=100ms")
    numbers = itertools.count()
    acknowledged = []

    def pair(n):
        return [create_node(n=n), create_node(n=n), link(earlier(0), "PAIR", earlier(1))]

    def write_singly():
        for n in numbers:
            client.mutate(*pair(n))
            acknowledged.append(n)

    def write_in_a_pipeline():
        room = threading.Semaphore(50)

        def requests():
            while room.acquire(timeout=5):
                n = next(numbers)
                yield api.PipelineRequest(operations=[write(*pair(n), tag=n)])

        for part in client.graph.Pipeline(requests()):
            acknowledged.extend(result.tag for result in part.results if result.HasField("mutate"))
            room.release(len(part.results))

    for _ in range(3):
        enough = len(acknowledged) + 500
        with ThreadPoolExecutor(3) as pool:
            writers = [
                pool.submit(job) for job in (write_singly, write_singly, write_in_a_pipeline)
            ]
            try:
                wait_until(lambda enough=enough: len(acknowledged) >= enough)
            finally:
                end(client.server)
        assert all(isinstance(writer.exception(), grpc.RpcError) for writer in writers)
        client.start_again()
        stored = Counter(properties(node)["n"] for node in client.nodes())
        assert set(stored) >= set(acknowledged)
        assert set(stored.values()) == {2}
        assert len(client.relationships()) == len(stored)


def test_after_a_failed_write_it_serves_reads_and_says_why_it_refuses_writes(client):
    client.mutate(create_node(n=1))
    resource.prlimit(client.server.pid, resource.RLIMIT_FSIZE, (2 * MIB, 2 * MIB))
    with pytest.raises(grpc.RpcError) as failure:
        client.mutate(create_node(large=random.Random(1).randbytes(3 * MIB)))
    assert dict(failure.value.trailing_metadata())["nexus-error-code"] in ("IO_ERROR", "DISK_FULL")
    for attempt in (lambda: client.mutate(create_node()), client.begin_write, client.load):
        with fails("READ_ONLY", "wal.log"):
            attempt()
    assert "wal.log" in client.status().read_only_reason
    assert [properties(node) for node in client.nodes()] == [{"n": 1}]
    client.server.stop()
    client.start_again()
    assert client.mutate(create_node()) == [1]


def test_a_second_server_on_the_directory_is_refused(client, tmp_path):
    directory = client.server.data_dir
    second = run_nexusd(tmp_path, f"--data-dir={directory}", "--grpc-listen=127.0.0.1:0")
    assert second.returncode == 9
    assert str(directory) in second.stderr
    assert client.mutate(create_node()) == [0]


def test_a_port_in_use_is_named(client, tmp_path):
    second = run_nexusd(tmp_path, f"--grpc-listen={client.server.address}")
    assert second.returncode == 5
    assert f"Cannot listen on {client.server.address}: Address already in use" in second.stderr


def test_it_can_start_again_on_the_same_port_at_once(client):
    client.mutate(create_node())
    address = client.server.address
    client.server.flags.append(f"--grpc-listen={address}")
    client.server.kill()
    client.start_again()
    assert (client.server.address, client.counts()) == (address, (1, 0))


def test_a_data_directory_that_is_a_file_is_named(tmp_path):
    (tmp_path / "taken").write_text("mine")
    result = run_nexusd(tmp_path, "--data-dir=taken", "--grpc-listen=127.0.0.1:0")
    assert result.returncode > 0
    assert "taken" in result.stderr.splitlines()[-1]
    assert (tmp_path / "taken").read_text() == "mine"


def test_the_default_address_is_loopback(tmp_path):
    assert re.search(r"--grpc-listen.*127\.0\.0\.1:7690", run_nexusd(tmp_path, "--help").stdout)


def test_a_flag_overrides_a_variable_which_overrides_the_file(tmp_path):
    (tmp_path / "nexus.toml").write_text('cache_size_bytes = "1MiB"\n')
    file = f"--config={tmp_path / 'nexus.toml'}"
    variables = {"NEXUS_CACHE_SIZE_BYTES": "2MiB"}
    for size, server in enumerate(
        [
            Server(file),
            Server(file, variables=variables),
            Server(file, "--cache-size-bytes=3MiB", variables=variables),
        ],
        start=1,
    ):
        with server:
            client = Client(server)
            with client.channel:
                assert client.status().cache.capacity_bytes == size * MIB


def test_a_wrong_setting_stops_it_before_it_makes_anything(tmp_path):
    (tmp_path / "nexus.toml").write_text('\ndata_dri = "x"\n')
    for flags, variables, words in (
        (
            ["--config=nexus.toml"],
            {},
            'line 2: there is no setting "data_dri". Did you mean data_dir?',
        ),
        (["--cache-size=1GiB"], {}, "Did you mean --cache-size-bytes?"),
        ([], {"NEXUS_IDLE_WRITE_TIMEOUT": "soon"}, "NEXUS_IDLE_WRITE_TIMEOUT"),
    ):
        result = run_nexusd(tmp_path, "--grpc-listen=127.0.0.1:0", *flags, **variables)
        assert result.returncode == 2
        assert words in result.stderr
    assert [path.name for path in tmp_path.iterdir()] == ["nexus.toml"]
