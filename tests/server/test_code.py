"""CodeService, as a client of its own would use it."""

import pytest
import xxhash
from nexus.v1 import code_service_pb2 as code

from tests.server.client import fails


def update(client, files, **fields):
    listed = [{"path": path, "content": content} for path, content in files.items()]
    request = code.UpdateCodeRequest(**{"repository": "r", "files": listed} | fields)
    return client.code.UpdateCode(request)


def stored(client):
    parts = client.code.ListCodeFiles(code.ListCodeFilesRequest(repository="r"))
    return {file.path: (file.hash, file.size) for part in parts for file in part.files}


def search(client, pattern, **fields):
    parts = client.code.SearchCode(code.SearchCodeRequest(pattern=pattern, **fields))
    return [(file.path, line) for part in parts for file in part.files for line in file.lines]


def test_a_file_is_listed_with_the_hash_of_its_bytes(client):
    assert stored(client) == {}
    assert update(client, {"a/é.c": b"caf\xe9", "empty": b""}).added == 2
    assert stored(client) == {
        "a/é.c": (xxhash.xxh3_64_intdigest(b"caf\xe9"), 4),
        "empty": (xxhash.xxh3_64_intdigest(b""), 0),
    }
    [(_, line)] = search(client, "FÉ", ignore_case=True)
    assert (line.text, line.match_start, line.match_end) == ("café", 2, 5)


@pytest.mark.parametrize(
    ("files", "fields", "words"),
    [
        *(({path: b"x"}, {}, "no path") for path in ("", "/a", "a//b", "../a", "a/./b", "a/")),
        ({"a": b"\1\0\2\0"}, {}, "zero byte"),
        ({"a": b"x"}, {"removed": ["a"]}, "twice"),
        ({}, {"repository": ""}, "name"),
    ],
)
def test_a_wrong_update_changes_nothing(client, files, fields, words):
    with fails("INVALID_ARGUMENT", words):
        update(client, {"good": b"x"} | files, **fields)
    assert client.counts() == (0, 0)


def test_an_update_that_fails_halfway_changes_nothing(start):
    client = start("--max-value-bytes=1KiB")
    update(client, {"old": b"x"})
    with fails("LIMIT_EXCEEDED", '"large"', "max_value_bytes"):
        update(client, {"good": b"x", "large": b"x" * 2000}, removed=["old"])
    with fails("NOT_FOUND", '"new"'):
        update(client, {"good": b"x", "new": None}, removed=["old"])
    assert list(stored(client)) == ["old"]


def test_many_lines_come_in_parts_and_in_order(start):
    client = start("--max-message-bytes=1MiB")
    for name in "cab":
        update(client, {name: b"some line\n" * 30_000})
    lines = [(path, line.number) for path, line in search(client, "line")]
    assert lines == [(path, number) for path in "abc" for number in range(1, 30_001)]


def test_a_large_repository_is_dropped_in_several_commits(start):
    client = start("--max-transaction-bytes=16MiB")
    for batch in range(4):
        last = update(client, {f"{batch}/{n}": b"x" * 200_000 for n in range(4)}).epoch
    dropped = client.code.DropCode(code.DropCodeRequest(repository="r"))
    assert (dropped.files, client.counts()) == (16, (0, 0))
    assert dropped.epoch > last + 1


def test_nodes_that_users_made_or_changed_do_no_harm(client):
    client.query("CREATE (:Repository {name: 'r'}), (:File {path: 'mine', content: 'needle'})")
    with fails("NOT_FOUND"):
        client.code.DropCode(code.DropCodeRequest(repository="r"))
    update(client, {"a.py": b"import b\nneedle = 1", "b.py": b"needle = 2"}, graph=True)
    client.query("MATCH (f {path: 'b.py'}) SET f.content = 1, f.imports = [2], f.language = []")
    client.query("MATCH (f {path: 'a.py'}), (g {path: 'mine'}) CREATE (f)-[:IMPORTS]->(g)")
    client.query("DROP INDEX code_file_content")
    assert [path for path, _ in search(client, "needle", symbols=True)] == ["a.py"]
    update(client, {})
    assert client.rows("MATCH ()-[:IMPORTS]->(f) RETURN f.path ORDER BY f.path") == [
        ["b.py"],
        ["mine"],
    ]
    client.code.DropCode(code.DropCodeRequest(repository="r"))
    assert client.counts() == (2, 0)


def test_no_source_crashes_a_parser(client):
    deep = 20_000
    sources = [
        b"(" * deep + b"x" + b")" * deep,
        b"class x {" * 2000,
        b"int " + b"*" * deep + b"x;",
        b"use " + b"x::{" * 2000 + b"}" * 2000 + b";",
        b"".join(b" " * n + b"if x:\n" for n in range(1100)),
        b'x = R"' + b"a" * 3000 + b'(" f"{`${r#"',
        "#include <\nimport é; from . import (x,\nimpl <é x".encode(),
    ]
    endings = ["c", "cc", "py", "js", "ts", "tsx", "rs", "go", "java"]
    files = {f"{n}.{ending}": text for n, text in enumerate(sources) for ending in endings}
    assert update(client, files, graph=True).added == len(files)


def test_a_file_past_the_cap_is_named_and_still_found_by_its_lines(client):
    large = b"int needle;\n" + b"// padding\n" * 200_000
    assert update(client, {"large.c": large}, graph=True).unparsed == ["large.c"]
    parts = client.code.SearchCode(code.SearchCodeRequest(pattern="needle", symbols=True))
    assert [path for part in parts for path in part.unparsed] == ["large.c"]
    assert len(search(client, "needle")) == 1
