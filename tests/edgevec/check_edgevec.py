"""Passes snapshots both ways between `nexus` and the Rust crate `edgevec`."""

import json
import subprocess

import numpy as np
import pytest

from tests.client.cli.conftest import Nexus
from tests.harness import PATIENCE_SECONDS, ROOT

PEER = ROOT / "build/edgevec/debug/edgevec-peer"
PLACE = ("--label", "Item", "--property", "v")
VECTORS = np.random.default_rng(1).normal(size=(200, 5)).astype("f4").tolist()
DELETED = [1, 8, 9, 200]
METADATA = {
    2: {"title": 'Zoë "Z"\n', "least": -(2**63), "share": 0.1, "seen": True, "tags": ["a", ""]},
    8: {"title": "deleted"},
    150: {"title": "x" * 300, "whole": 3.0, "seen": False, "tags": []},
}
TYPE_NAMES = {str: "string", int: "integer", float: "float", bool: "boolean", list: "string_array"}


def tagged(entries):
    return {key: {"type": TYPE_NAMES[type(v)], "value": v} for key, v in entries.items()}


def peer(verb, path, **request):
    return subprocess.run(
        [PEER, verb, path],
        input=json.dumps(request),
        capture_output=True,
        text=True,
        timeout=PATIENCE_SECONDS,
    )


def write(path, writer):
    metadata = {id: tagged(entries) for id, entries in METADATA.items()}
    done = peer("write", path, writer=writer, vectors=VECTORS, metadata=metadata, deleted=DELETED)
    assert done.returncode == 0, done.stderr


def read(path, queries=(), inserts=()):
    done = peer("read", path, queries=queries, inserts=inserts, k=10)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def refusal(path):
    done = peer("read", path, queries=[], inserts=[], k=10)
    assert done.returncode == 1
    return done.stderr


def stored(nexus):
    """As the crate's rows."""
    rows = []
    for [node] in nexus.json("query", "MATCH (n) RETURN properties(n) ORDER BY n.id")["rows"]:
        row = {"id": node.pop("id"), "vector": np.float32(node.pop("v")).tolist()}
        rows.append(row | {"metadata": tagged(node)})
    return rows


def live_rows(metadata):
    return [
        {"id": id, "vector": vector, "metadata": tagged(metadata.get(id, {}))}
        for id, vector in enumerate(VECTORS, 1)
        if id not in DELETED
    ]


@pytest.fixture
def nexus(server, tmp_path):
    return Nexus(server, tmp_path)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "file.evec"


@pytest.mark.parametrize("writer", ["snapshot", "chunked", "json_metadata", "old_release"])
def test_what_the_crate_writes_is_imported(nexus, path, writer):
    write(path, writer)
    assert path.read_bytes()[5] == (3 if writer == "old_release" else 4)
    assert nexus.run("vector", "import", path, *PLACE).stderr == ""
    assert stored(nexus) == live_rows({} if writer == "old_release" else METADATA)


def test_the_crate_reads_an_export_of_its_own_file(nexus, path):
    write(path, "snapshot")
    nexus.run("vector", "import", path, *PLACE)
    nexus.run("vector", "export", "out.evec", *PLACE)
    assert read(nexus.directory / "out.evec")["rows"] == live_rows(METADATA)


def test_the_crate_keeps_keys_that_it_would_not_write(nexus, path):
    entries = {"first name": "Ada", "größe": 1} | {f"key{n}": n for n in range(70)}
    nexus.run("node", "create", "--label=Item", "--props", json.dumps(entries | {"v": [1]}))
    nexus.run("vector", "export", path, *PLACE)
    assert read(path)["rows"] == [{"id": 1, "vector": [1], "metadata": tagged(entries)}]


def test_the_crate_searches_and_extends_an_export(nexus, path):
    random = np.random.default_rng(2)
    centres = random.normal(size=(20, 24)) * 5
    points = (centres[random.integers(20, size=3200)] + random.normal(size=(3200, 24))).astype("f4")
    base, inserts, queries = np.split(points, [3000, 3100])
    np.save(nexus.directory / "base.npy", base)
    nexus.run("vector", "import", "base.npy", *PLACE)
    nexus.run("query", "MATCH (n) SET n.id = n.id + 1 WITH n WHERE n.id % 7 = 0 DELETE n")
    nexus.run("vector", "export", path, *PLACE)

    hits = read(path, queries.tolist(), inserts.tolist())["hits"]
    distances = ((queries[:, None] - points[:3100]) ** 2).sum(axis=2)
    distances[:, 6:3000:7] = np.inf
    nearest = np.argsort(distances)[:, :10] + 1
    found = [len(set(ids) & set(best)) for ids, best in zip(hits, nearest, strict=True)]
    assert np.mean(found) / 10 >= 0.97


def test_the_crate_reads_an_empty_export(nexus, path):
    nexus.run("vector", "create", "items", *PLACE, "--dimensions=2")
    nexus.run("vector", "export", path, "--index=items")
    assert read(path, queries=[[1, 2]]) == {"rows": [], "hits": [[]]}


def test_the_crate_cannot_read_its_own_chunked_export(path):
    write(path, "chunked")
    assert "ChecksumMismatch { expected: 0," in refusal(path)


def test_neither_can_read_a_snapshot_of_quantised_storage(nexus, path):
    write(path, "quantized")
    assert "Vector data length mismatch" in refusal(path)
    assert "quantised" in nexus.fails("vector", "import", path, *PLACE)


def test_only_nexus_reads_past_damaged_metadata(nexus, path):
    write(path, "snapshot")
    path.write_bytes(path.read_bytes().replace(b"xxxx", b"xyxx", 1))
    assert "ChecksumMismatch" in refusal(path)
    assert "metadata section is damaged" in nexus.run("vector", "import", path, *PLACE).stderr
    assert stored(nexus) == live_rows({})
