"""What each released format version stored opens, whole."""

import json
import subprocess

import pytest

from tests.compatibility.freeze import FORMATS, ask_indexes, list_schema, nexus
from tests.harness import Server

ARCHIVES = sorted(FORMATS.glob("v*.tar.gz"))
LOGIN = ["--user=admin", "--password-file=../password"]


@pytest.fixture(
    params=[(archive, kind) for archive in ARCHIVES for kind in ("plain", "encrypted")],
    ids=lambda each: f"{each[0].name}-{each[1]}",
)
def frozen(request, tmp_path):
    """The directory, and the flags that name its key."""
    archive, kind = request.param
    subprocess.run(["tar", "-xzf", archive, "-C", tmp_path], check=True)
    return tmp_path / kind, [f"--encryption-key-file={tmp_path}/key"] if kind == "encrypted" else []


def expect_whole(directory, data, flags):
    with Server(*flags, data_dir=directory / data) as server:
        client = [f"--server={server.address}", *LOGIN]
        assert nexus(directory, *client, "export") == (directory / "graph.jsonl").read_text()
        schema = list_schema(lambda *words: nexus(directory, *client, *words))
        assert schema == (directory / "schema.json").read_text()
        reader = [f"--server={server.address}", "--token-file=token"]
        answers = ask_indexes(lambda *words: nexus(directory, *reader, *words))
        assert answers == (directory / "answers.json").read_text()
        nexus(directory, *client, "node", "create")
        nexus(directory, *client, "verify")
        return server.log


def test_every_earlier_format_version_is_frozen(server, tmp_path):
    """The current one is frozen when it is released."""
    status = json.loads(nexus(tmp_path, f"--server={server.address}", "status", "--format=json"))
    earlier = {f"v{version}.tar.gz" for version in range(1, status["format_version"])}
    assert earlier and {path.name for path in ARCHIVES} >= earlier


def test_a_database_opens_with_its_wal(frozen):
    directory, flags = frozen
    nexus(directory, "verify", "--data-dir=data", *flags)
    assert "Replayed commits" in expect_whole(directory, "data", flags)
    nexus(directory, "verify", "--data-dir=data", *flags)
    assert (directory / "data" / "durable.epoch").exists()
    assert not (directory / "data/indexes/label_64.bitmap").exists()


def test_backups_restore(frozen):
    directory, flags = frozen
    nexus(directory, "restore", "full.backup", "incremental.backup", "--data-dir=copy", *flags)
    expect_whole(directory, "copy", flags)
