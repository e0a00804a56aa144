import contextlib
import json
import os
import pty
import re
import resource
import stat
import subprocess
from datetime import UTC, datetime

import grpc
import pytest
from nexus.v1.maintenance_service_pb2 import BackupRequest
from nexus.v1.maintenance_service_pb2_grpc import MaintenanceServiceStub

from tests.harness import Server, clean_environment, run_nexusd
from tests.server.client import wait_until


def add(nexus, **properties):
    nexus.write("props.json", json.dumps(properties))
    return nexus.json("node", "create", "--label=New", "--props=@props.json")["id"]


def export_of(nexus, directory, *flags):
    with Server(*flags, data_dir=nexus.directory / directory) as server:
        return type(nexus)(server, nexus.directory).text("export")


def flip_bit(path, offset):
    with path.open("r+b") as file:
        byte = os.pread(file.fileno(), 1, offset)
        os.pwrite(file.fileno(), bytes([byte[0] ^ 1]), offset)


def test_ldbc_comes_back_from_a_backup_and_a_compaction(nexus, ldbc_dir):
    nexus.run("import", f"@{ldbc_dir}/import.args")
    for node in range(0, 200, 10):
        nexus.run("node", "delete", node, "--detach")
    before = nexus.text("export")
    nexus.run("backup", "full")
    assert nexus.json("status")["dead_bytes"] > 0
    sizes = nexus.json("compact")
    assert sizes["bytes_after"] < sizes["bytes_before"]
    assert nexus.text("export") == before
    assert "No damage." in nexus.text("verify")
    nexus.run("restore", "full", "--data-dir=copy")
    assert export_of(nexus, "copy") == before


def test_increments_restore_to_an_epoch_or_a_time(sample):
    assert sample.json("backup", "full")["epoch"] == 1
    assert stat.S_IMODE((sample.directory / "full").stat().st_mode) == 0o600
    add(sample, n=1)
    then, time = sample.text("export"), datetime.now(UTC).astimezone()
    sample.run("backup", "first", "--since=full")
    add(sample, n=2)
    assert "1 commit, up to epoch 3" in sample.text("backup", "second", "--since=first")
    files = ["second", "full", "first"]

    assert sample.json("restore", *files, "--check") == {"epoch": 3}
    assert sample.json("restore", *files, "--data-dir=a")["nodes"] == 74
    assert export_of(sample, "a") == sample.text("export")
    assert "--overwrite" in sample.fails("restore", "full", "--data-dir=a", code=4)
    for until in ("--until-epoch=2", f"--until-time={time.isoformat()}"):
        sample.run("restore", *files, "--data-dir=a", "--overwrite", until)
        assert export_of(sample, "a") == then
    local = "--until-time=2024-01-31T21:40"
    assert "offset" in sample.fails("restore", *files, "--data-dir=b", local)
    in_use = f"--data-dir={sample.server.data_dir}"
    assert "in use" in sample.fails("restore", "full", in_use, "--overwrite", code=9)


def test_a_backup_that_fails_leaves_the_older_file(sample):
    sample.run("backup", "full")
    sample.write("next", "older")
    sample.write("more.csv", "id\n1\n")
    sample.server.stop()
    sample.server.flags.append("--wal-retention=0")
    sample.server.start()
    sample.run("import", "--nodes=more.csv")
    assert "wal_retention" in sample.fails("backup", "next", "--since=full", code=4)
    assert "another file" in sample.fails("backup", "full", "--since=./full")
    assert "not a Nexus backup" in sample.fails("backup", "other", "--since=next")
    assert (sample.directory / "next").read_text() == "older"
    assert sorted(path.name for path in sample.directory.iterdir()) == ["full", "more.csv", "next"]


def test_a_commit_larger_than_a_message_is_backed_up(nexus):
    nexus.run("backup", "full")
    add(nexus, text=os.urandom(3 << 20).hex())
    before = nexus.text("export")
    nexus.server.stop()
    nexus.server.flags.append("--max-message-bytes=1MiB")
    nexus.server.start()
    nexus.run("backup", "more", "--since=full")
    nexus.run("restore", "full", "more", "--data-dir=copy")
    assert export_of(nexus, "copy") == before


def test_a_generated_client_takes_a_backup(sample):
    with grpc.insecure_channel(sample.server.address) as channel:
        backup = MaintenanceServiceStub(channel).Backup
        parts = list(backup(BackupRequest()))
        add(sample)
        more = list(backup(BackupRequest(since=parts[0].end)))
        with pytest.raises(grpc.RpcError, match="32 hexadecimal digits"):
            list(backup(BackupRequest(since={"database_id": "x" * 32})))
    sample.write("full", b"".join(part.data for part in parts))
    sample.write("more", b"".join(part.data for part in more))
    assert sample.json("restore", "full", "more", "--data-dir=copy")["nodes"] == 73


def test_verify_places_damage_and_reindex_mends_an_index(sample):
    data = sample.server.data_dir
    flip_bit(data / "indexes/label_0.bitmap", 10)
    done = sample.run("verify", code=8)
    assert "label_0.bitmap" in done.stdout and "nexus reindex" in done.stdout
    sample.run("reindex")
    assert sample.json("verify")["nodes"] == 72

    assert "in use" in sample.fails("verify", f"--data-dir={data}", code=9)
    sample.server.stop()
    flip_bit(data / "indexes/adjacency.blocks", 8192 + 50)
    assert "adjacency.blocks, page 1" in sample.run("verify", f"--data-dir={data}", code=8).stdout
    assert sample.text("reindex", f"--data-dir={data}") == "Rebuilt the indexes and the counts.\n"
    sample.run("verify", f"--data-dir={data}")

    flip_bit(data / "props.store", 50)
    [finding] = sample.json("verify", f"--data-dir={data}", code=8)["findings"]
    assert "props.store, page 0" in finding["problem"]
    assert finding["advice"] == "Restore the database from a backup."
    for command in ("verify", "reindex"):
        assert "no Nexus database" in sample.fails(command, "--data-dir=absent", code=3)


def test_the_server_compacts_by_itself(nexus):
    nexus.server.stop()
    nexus.server.flags += ["--compaction-min-dead-bytes=64KiB", "--checkpoint-interval=20ms"]
    nexus.server.start()
    nexus.run("node", "delete", add(nexus, text=os.urandom(100_000).hex()))
    wait_until(lambda: "Compacted" in nexus.server.log)
    assert nexus.json("status")["store_bytes"] == 3 * 8192  # Each paged index has a stamp.


def test_keys_rotate_and_follow_a_backup(nexus):
    assert "not encrypted" in nexus.fails("rotate-key", code=4)
    old, new = (os.urandom(32).hex() + "\n" for _ in range(2))
    nexus.write("keys", old)
    by_file = f"--encryption-key-file={nexus.directory / 'keys'}"
    by_command = f"--encryption-key-command=cat '{nexus.directory / 'keys'}'"
    with Server(by_command) as nexus.server:
        add(nexus, n=1)
        assert nexus.json("status")["encrypted"] is True
        nexus.run("backup", "full")
        nexus.write("keys", new + old)
        assert nexus.json("rotate-key") == {"changed": True}
        add(nexus, n=2)
        nexus.run("backup", "more", "--since=full")
        before = nexus.text("export")
        nexus.server.stop()
        assert old.strip() not in nexus.server.log and new.strip() not in nexus.server.log

        data = f"--data-dir={nexus.server.data_dir}"
        assert "no key was given" in nexus.fails("verify", data, code=11)
        nexus.write("keys", old)
        with pytest.raises(AssertionError, match="not with the key that was given"):
            nexus.server.start()
        nexus.write("keys", new)
        nexus.run("verify", data, by_file)
        assert "node 1" in nexus.text("inspect", "node", 1, data, by_file)

    assert "full is encrypted" in nexus.fails("restore", "full", "--check", by_file, code=11)
    nexus.write("keys", new + old)
    nexus.run("restore", "full", "more", "--data-dir=a", by_file)
    assert export_of(nexus, "a", by_file) == before
    nexus.run("restore", "full", "more", "--data-dir=b", by_command, "--decrypt")
    assert export_of(nexus, "b") == before


def test_lost_commits_are_named_until_their_loss_is_accepted(nexus):
    directory = nexus.server.data_dir
    add(nexus, n=1)
    kept, size = nexus.text("export"), 64 + nexus.json("status")["wal_bytes"]
    add(nexus, n=2)
    nexus.run("backup", "before")
    wait_until(lambda: (directory / "durable.epoch").read_bytes()[32] == 2)
    os.truncate(directory / "wal.log", size + 20)
    assert "wal.log is damaged" in nexus.text("verify", code=8)
    nexus.server.kill()

    stopped = f"--data-dir={directory}"
    refused = run_nexusd(nexus.directory, stopped, "--grpc-listen=127.0.0.1:0")
    assert refused.returncode == 8
    for text in (refused.stderr, nexus.text("verify", stopped, code=8)):
        assert "Commits 2 to 2 were acknowledged" in text and "--accept-data-loss" in text
    assert "--accept-data-loss" in nexus.fails("recover", stopped)
    done = nexus.json("recover", stopped, "--accept-data-loss")
    assert (done["last_kept_epoch"], done["epoch"], len(done["kept_files"])) == (1, 3, 1)
    assert nexus.json("recover", stopped, "--accept-data-loss") == {"lost": False}
    with Server(data_dir=directory) as nexus.server:
        assert nexus.text("export") == kept
        add(nexus, n=3)
        assert "full backup" in nexus.fails("backup", "after", "--since=before", code=4)


def test_writes_resume_once_a_limit_on_the_size_of_files_is_lifted(nexus):
    add(nexus, n=1)
    unlimited = resource.RLIM_INFINITY
    resource.prlimit(nexus.server.pid, resource.RLIMIT_FSIZE, (1 << 20, unlimited))
    large = "UNWIND range(1, 100000) AS i CREATE (:Failed {i: i, text: 'number ' + i})"
    assert "wal.log" in nexus.fails("query", large, code=7)
    assert "disk is full" in nexus.json("status")["read_only_reason"]
    resource.prlimit(nexus.server.pid, resource.RLIMIT_FSIZE, (unlimited, unlimited))
    wait_until(lambda: nexus.json("status")["read_only_reason"] == "")
    add(nexus, n=2)
    nexus.run("verify")
    nexus.server.kill()
    with Server(data_dir=nexus.server.data_dir) as nexus.server:
        assert nexus.properties() == [{"n": 1}, {"n": 2}]


def test_a_terminal_shows_a_build_s_progress(nexus):
    nexus.run(
        "query",
        "WITH reduce(s = '', i IN range(1, 300) | s + ' w' + i) AS text "
        "UNWIND range(1, 40000) AS i CREATE (:Doc {text: text})",
    )
    ours, theirs = pty.openpty()
    command = nexus.command("query", "CREATE FULLTEXT INDEX words FOR (d:Doc) ON EACH [d.text]")
    environment = clean_environment() | {"TERM": "xterm"}
    with subprocess.Popen(command, stderr=theirs, env=environment) as process:
        os.close(theirs)
        shown = b""
        with contextlib.suppress(OSError):
            while part := os.read(ours, 4096):
                shown += part
    os.close(ours)
    assert process.returncode == 0
    assert re.search(rb"Building.* \d+%", shown)
