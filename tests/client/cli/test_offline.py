"""The commands on a stopped database run nexusd, and never leave it behind."""

import os
import shutil
import signal
import subprocess
import time
from pathlib import Path

import pytest

from tests.harness import BIN_DIR, PATIENCE_SECONDS, clean_environment


@pytest.fixture
def lone_cli(tmp_path):
    """A copy of the CLI with no nexusd beside it."""
    return Path(shutil.copy(BIN_DIR / "nexus", tmp_path))


def verify(cli, path):
    return subprocess.run(
        [cli, "verify", "--data-dir", cli.parent / "nothing"],
        capture_output=True,
        text=True,
        env=clean_environment() | {"PATH": str(path)},
        timeout=PATIENCE_SECONDS,
    )


def test_a_missing_nexusd_is_named(lone_cli, tmp_path):
    done = verify(lone_cli, tmp_path / "empty")
    assert done.returncode == 5
    assert "needs nexusd" in done.stderr
    assert "on the PATH" in done.stderr


def test_nexusd_is_found_on_the_path(lone_cli):
    assert verify(lone_cli, BIN_DIR.resolve()).returncode == 3


@pytest.mark.parametrize(
    ("script", "words"),
    [
        # A Reply of five bytes, whose field 1 is "0.9".
        (r"printf '\005\012\0030.9' >&${1#--offline=}", "is version 0.9"),
        ("exit 2", "is another version"),
    ],
)
def test_a_nexusd_of_another_version_is_refused(lone_cli, tmp_path, script, words):
    other = tmp_path / "nexusd"
    other.write_text(f"#!/bin/sh\n{script}\n")
    other.chmod(0o755)
    done = verify(lone_cli, BIN_DIR.resolve())
    assert done.returncode == 5
    assert words in done.stderr


def test_a_backup_needs_no_nexusd(nexus, lone_cli, tmp_path):
    nexus.run("backup", tmp_path / "full")
    nexus.run("query", "CREATE ()")
    words = nexus.command("backup", tmp_path / "next", "--since", tmp_path / "full")[1:]
    environment = clean_environment() | {"PATH": str(tmp_path / "empty")}
    done = subprocess.run([lone_cli, *words], capture_output=True, text=True, env=environment)
    assert "Backed up 1 commit" in done.stdout, done.stderr


def is_running(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(") ")[2][0] != "Z"
    except (FileNotFoundError, ProcessLookupError):
        return False


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGKILL])
def test_nexusd_ends_with_the_cli(tmp_path, number):
    # The key command tells who ran it, and then keeps that nexusd waiting until the pipe closes.
    reader, writer = os.pipe()
    command = f"echo $PPID >&2; cat /dev/fd/{reader}"
    words = ["restore", "backup", "--data-dir", "data", "--encryption-key-command", command]
    with subprocess.Popen(
        [BIN_DIR.resolve() / "nexus", *words],
        cwd=tmp_path,
        stderr=subprocess.PIPE,
        text=True,
        pass_fds=[reader],
        env=clean_environment(),
    ) as cli:
        try:
            nexusd = int(cli.stderr.readline())
            assert is_running(nexusd)
            cli.send_signal(number)
            assert cli.wait(PATIENCE_SECONDS) == -number
            deadline = time.monotonic() + (10 if number == signal.SIGKILL else 0)
            while is_running(nexusd):
                assert time.monotonic() < deadline
                time.sleep(0.01)
        finally:
            os.close(reader)
            os.close(writer)
        assert ("The restore is not complete" in cli.stderr.read()) == (number == signal.SIGTERM)
