"""`nexus vector import` and `export`, with NumPy as the peer."""

import csv
import gzip
import io
import json
import struct
import zlib

import numpy as np
import pytest

PLACE = ("--label", "Item", "--property", "v")
MATRIX = np.array([[1, 2, 3], [4, 5, 6], [7, 8, 100], [0, 11, 12]])


def npy(array, version=None):
    file = io.BytesIO()
    np.lib.format.write_array(file, np.asanyarray(array), version)
    return file.getvalue()


def fvecs(rows):
    return b"".join(struct.pack(f"<i{len(row)}f", len(row), *row) for row in rows)


def evec(rows, metadata=None, minor=4):
    """With no graph. `metadata` has texts by key and id."""
    data = np.array(rows, "<f4").tobytes()
    nodes_offset = 64 + len(data)
    data += b"".join(struct.pack("<Q8x", row + 1) for row in range(len(rows)))
    offsets = (len(rows), nodes_offset, 64 + len(data), 0)
    data += bytes((len(rows) + 7) // 8)
    if metadata:
        tagged = {
            id: {key: {"type": "string", "value": text} for key, text in entries.items()}
            for id, entries in metadata.items()
        }
        body = json.dumps({"data": tagged}).encode()
        data += b"META" + struct.pack("<HBxII", 1, 2, len(body), zlib.crc32(body)) + body

    def header(checksum):
        fields = (len(rows[0]), checksum, 12, 24, zlib.crc32(data), 0)
        return b"EVEC" + struct.pack("<BBH4Q6I", 0, minor, 4 if metadata else 0, *offsets, *fields)

    return header(zlib.crc32(header(0))) + data


def stored(nexus, label="Item"):
    query = f"MATCH (n:{label}) RETURN properties(n) ORDER BY n.id"
    return [row[0] for row in nexus.json("query", query)["rows"]]


def numbered(rows, first=0):
    return [{"id": id, "v": list(row)} for id, row in enumerate(rows, first)]


def load(nexus, content, *options, label="Item"):
    place = ("--label", label, "--property", "v")
    return nexus.json("vector", "import", "-", *place, *options, stdin=content)


def test_every_real_dtype_order_and_version_of_npy_is_read(nexus):
    types = [
        "<f2",
        ">f2",
        "<f4",
        ">f4",
        ">f8",
        "i1",
        "<i2",
        ">i4",
        "<i8",
        "u1",
        ">u2",
        "<u4",
        ">u8",
    ]
    for number, dtype in enumerate(types):
        array = (MATRIX * {"f": -0.25, "i": -1, "u": 2}[dtype[-2]]).astype(dtype, "CF"[number % 2])
        assert load(nexus, npy(array, (1 + number % 3, 0)), label=f"L{number}")["imported"] == 4
        assert stored(nexus, f"L{number}") == numbered(array.tolist()), dtype


def test_a_file_is_known_by_its_content(nexus):
    files = [(fvecs(MATRIX), numbered(MATRIX)), (evec(MATRIX, minor=3), numbered(MATRIX, 1))]
    files += [(gzip.compress(content), nodes) for content, nodes in files]
    files.append((npy(MATRIX[0]), numbered(MATRIX[:1])))
    for number, (content, nodes) in enumerate(files):
        nexus.write("misnamed.npy", content)
        nexus.run("vector", "import", "misnamed.npy", "--label", f"L{number}", "--property", "v")
        assert stored(nexus, f"L{number}") == nodes


def test_edgevecs_own_sample_comes_without_its_deleted_vectors(nexus, edgevec_dir):
    sample = json.loads((edgevec_dir / "sample.json").read_text())
    result = nexus.json("vector", "import", edgevec_dir / "sample.evec", *PLACE, "--metric", "l2")
    assert (result["imported"], result["deleted"], result["metric"]) == (46, 4, "euclidean")
    assert [(node["id"], np.float32(node["v"]).tolist()) for node in stored(nexus)] == [
        (row["id"], row["vector"]) for row in sample["rows"] if row["id"] not in sample["deleted"]
    ]


def test_many_batches_go_in_and_come_out_equal(nexus):
    array = np.random.default_rng(1).normal(size=(700, 1000)).astype("f4")
    load(nexus, npy(array), "--m", "4", "--ef-construction", "8", "--index", "big")
    [index] = nexus.json("vector", "list")
    assert (index["state"], index["pending"], index["vectors"]) == ("online", 0, 700)
    assert (index["name"], index["m"], index["ef_construction"]) == ("big", 4, 8)
    assert nexus.json("vector", "export", "out.npy", "--index", "big")["exported"] == 700
    assert (nexus.directory / "out.npy").read_bytes() == npy(array)


def test_a_bad_file_leaves_no_node_and_no_index(nexus):
    late = np.ones((600, 1000), "f4")
    late[599, 7] = np.nan
    archive = io.BytesIO()
    np.savez(archive, MATRIX)
    for content, metric, cause in [
        (npy(late), "l2", "in.bin, row 599: component 7 is NaN."),
        (fvecs([[1, 2], [0, 0]]), "cosine", "in.bin, row 1: the vector is zero"),
        (evec([[1, 2], [np.inf, 0]]), "dot", "in.bin, row 1 (id 2): component 0 is Infinity."),
        (npy([[1, 2e15]]), "dot", "in.bin, row 0: component 1 is 2e+15"),
        (fvecs([[1, 2], [1, 2, 3]]), "l2", "in.bin: row 1 has 3 dimensions"),
        (npy(MATRIX)[:-1], "l2", "cut short"),
        (evec(MATRIX, minor=5), "l2", "0.5, which is too new"),
        (npy(np.ones((2, 2, 2))), "l2", "shape (2, 2, 2)"),
        (npy(np.array([[1], [2, 3]], object)), "l2", "pickled"),
        (npy(np.ones(2, [("v", "f4", 3)])), "l2", "named fields"),
        (npy([["1", "2"]]), "l2", 'dtype "<U1"'),
        (npy(np.ones(9000)), "l2", "9000"),
        (archive.getvalue(), "l2", ".npz"),
        ("1.0,2.0\n", "l2", "not an EdgeVec snapshot"),
        (b"", "l2", "empty"),
    ]:
        nexus.write("in.bin", content)
        message = nexus.fails("vector", "import", "in.bin", *PLACE, "--metric", metric)
        assert cause in message and "Nothing was imported." in message
    assert stored(nexus) == nexus.json("vector", "list") == []


def test_nothing_is_imported_if_the_index_cannot_be_made(nexus):
    nexus.write("in.npy", npy(MATRIX))
    nexus.run("vector", "create", "taken", "--label", "Other", "--property", "v")
    assert "taken" in nexus.fails("vector", "import", "in.npy", *PLACE, "--index=taken", code=4)
    assert stored(nexus) == []
    assert [index["name"] for index in nexus.json("vector", "list")] == ["taken"]


def test_an_existing_index_decides_the_metric_and_the_dimension(nexus):
    load(nexus, npy(MATRIX), "--metric", "euclidean")
    again = load(nexus, npy([0, 0, 0]), "--no-wait")
    assert (again["index"], again["metric"]) == ("Item_v", "euclidean")
    for content, options, cause in [
        (npy(MATRIX), ["--metric=cosine"], "has --metric euclidean, not cosine"),
        (npy(MATRIX), ["--m=5"], "has --m 16, not 5"),
        (npy(MATRIX), ["--index=other"], 'the index "Item_v" already'),
        (npy(MATRIX), ["--metric=manhattan"], "--metric must be"),
        (npy(MATRIX), ["--property=id"], "--property cannot be"),
        (npy(MATRIX.T), [], "row 0: the vector has 4 dimensions, and the index has 3"),
    ]:
        assert cause in nexus.fails("vector", "import", "-", *PLACE, *options, stdin=content)
    assert len(stored(nexus)) == 5


def test_metadata_that_clashes_is_renamed(nexus):
    content = evec([[1], [2]], {1: {"id": "a", "v": "b"}, 2: {"metadata_id": "c"}})
    warnings = nexus.run("vector", "import", "-", *PLACE, stdin=content).stderr
    assert '"metadata_metadata_id"' in warnings and '"metadata_v"' in warnings
    assert stored(nexus) == [
        {"id": 1, "v": [1], "metadata_metadata_id": "a", "metadata_v": "b"},
        {"id": 2, "v": [2], "metadata_id": "c"},
    ]


def test_damaged_metadata_gives_a_warning_and_the_vectors(nexus):
    nexus.write("in.evec", evec(MATRIX, {1: {"name": "Ada"}}).replace(b"Ada", b"Adb"))
    done = nexus.run("vector", "import", "in.evec", *PLACE)
    assert "Warning: in.evec: the metadata section is damaged" in done.stderr
    assert stored(nexus) == numbered(MATRIX, 1)


@pytest.mark.parametrize(
    ("ids", "in_file"),
    [
        ([2, 5, 9], [2, 5, 9]),
        ([0, 1, 2], [1, 2, 3]),
        ([4, 4, 6], [1, 2, 3]),
        ([1, 2, 10**9], [1, 2, 3]),
        (["a", "b", "c"], [1, 2, 3]),
    ],
)
def test_an_edgevec_export_imports_as_the_same_nodes(nexus, ids, in_file):
    rows = [
        {"v": [1, 2], "text": 'a "b"\n', "größe": -7, "tags": ["x", "y"]},
        {"v": {"$vector": [0.5, 0.25]}, "share": 2.0, "seen": False, "tags": []},
        {"v": [0.5, 8]},
    ]
    params = json.dumps({"rows": [row | {"id": id} for row, id in zip(rows, ids, strict=True)]})
    nexus.run("query", "UNWIND $rows AS row CREATE (n:Item) SET n = row", "--params", params)
    nexus.run("vector", "export", "out.evec.zst", *PLACE, "--ids", "ids.csv")
    lines = [f"{id},{node}" for node, id in enumerate(in_file)]
    assert (nexus.directory / "ids.csv").read_text().split() == ["id,node", *lines]
    nexus.run("vector", "import", "out.evec.zst", "--label", "Copy", "--property", "v")
    assert json.dumps([node | {"v": 0} for node in stored(nexus, "Copy")]) == json.dumps(
        [node | {"v": 0} for node in stored(nexus)]
    )
    assert stored(nexus, "Copy") == stored(nexus)


def test_an_export_says_what_it_leaves_out(nexus):
    nexus.run(
        "query",
        "CREATE (:Item {v: [1], day: date('2024-02-29'), sizes: [1], name: 'a'}),"
        " (:Item {v: 'none'}), (:Item)",
    )
    warnings = nexus.run("vector", "export", "out.evec", *PLACE).stderr
    for part in ['property "day" of 1 node', 'property "sizes"', '1 node whose "v" is not']:
        assert part in warnings
    nexus.run("vector", "import", "out.evec", "--label", "Copy", "--property", "v")
    assert stored(nexus, "Copy") == [{"id": 1, "v": [1], "name": "a"}]


def test_the_ids_file_tells_whose_each_row_is(nexus):
    nexus.run("query", "CREATE (a)-[:R {v: [1, 2]}]->(a), (a)-[:S]->(a), (a)-[:R {v: [3, 4]}]->(a)")
    nexus.run("vector", "export", "out", "--as=npy", "--type=R", "--property=v", "--ids=ids.csv")
    array = np.load(nexus.directory / "out")
    owners = csv.DictReader((nexus.directory / "ids.csv").read_text().splitlines())
    assert [[int(row["relationship"]), array[int(row["row"])].tolist()] for row in owners] == (
        nexus.json("query", "MATCH ()-[r:R]->() RETURN id(r), r.v ORDER BY id(r)")["rows"]
    )


def test_an_empty_index_exports_an_empty_matrix(nexus):
    assert load(nexus, npy(np.ones((0, 3))))["imported"] == 0
    nexus.run("vector", "export", "out.npy", "--index", "Item_v")
    assert np.load(nexus.directory / "out.npy").shape == (0, 3)


def test_a_failed_export_leaves_the_older_file_and_no_other(nexus):
    nexus.run("query", "CREATE (:Item {v: [1, 2], w: [0.0 / 0.0]}), (:Item {v: [1]})")
    nexus.write("out.npy", "older")
    for words, cause in [
        (["out.npy", *PLACE, "--ids=ids.csv"], "node 1 has 1 dimension"),
        (["out.evec", "--label=Item", "--property=w"], "node 0 holds NaN"),
        (["out.npy", "--label=Itme", "--property=v"], 'No node with the label "Itme"'),
        (["out.npy", *PLACE, "--ids=./out.npy"], "a file of its own"),
        (["out.npy", *PLACE, "--index=i"], "either --index"),
        (["out.npy", *PLACE, "--type=R"], "either --label"),
        (["out.txt", *PLACE], "--as"),
    ]:
        assert cause in nexus.fails("vector", "export", *words)
    assert [path.read_text() for path in nexus.directory.iterdir()] == ["older"]
