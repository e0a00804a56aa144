import gzip
import json

import pytest
import zstandard

from tests.harness import Server

EVERY_TYPE = {
    "bool": False,
    "ints": [0, -(2**63), 2**63 - 1],
    "uints": [{"$uint": 1}, {"$uint": 2**64 - 1}],
    "floats": [1.0, -0.0, 5e-324, 1.7976931348623157e308, 0.1],
    "odd floats": [{"$float": "NaN"}, {"$float": "-Infinity"}],
    "strings": ["", "007", "2024-01-31", '\0\x1b"\\\r\n\u2028😀', "long " * 5000],
    "bytes": [{"$bytes": ""}, {"$bytes": "AP8="}],
    "lists": [[], [None, [1]]],
    "maps": [{}, {"a": {"b": None}, "": 1}, {"$map": {"$date": "no date"}}],
    "vector": {"$vector": [0.1, -2.0, 3.4028235e38]},
    "dates": [{"$date": "2024-02-29"}, {"$date": "-999999999-01-01"}],
    "localtime": {"$localtime": "23:59:59.999999999"},
    "time": {"$time": "00:00:00-00:00:01"},
    "localdatetime": {"$localdatetime": "1969-12-31T23:59:59.5"},
    "datetime": {"$datetime": "2024-10-27T02:30:00+01:00[Europe/Paris]"},
    "duration": {"$duration": "P-1Y2DT-0.000000001S"},
    "points": [
        {"$point": {"srid": 4326, "x": 12.9, "y": 55.6}},
        {"$point": {"srid": 9157, "x": 1.0, "y": 2.0, "z": 0.0}},
    ],
    "$date": "a key that looks like a tag",
    "id": "not the node's id",
}


def exactly(value):
    """Python's == takes 1 for 1.0 and 0.0 for -0.0."""
    return json.dumps(value, sort_keys=True)


@pytest.mark.parametrize("name", ["graph.jsonl", "graph.jsonl.gz", "graph.jsonl.zst"])
def test_an_export_imports_to_an_equal_graph(nexus, name):
    labels = sorted(f"L;{i}:" for i in range(70))
    nexus.write("props.json", json.dumps(EVERY_TYPE))
    nexus.run("node", "create")
    nexus.run("node", "create", "--props=@props.json", *[f"--label={each}" for each in labels])
    nexus.run("node", "create")
    nexus.run("node", "delete", 0)
    nexus.run("rel", "create", 2, 1, "--type=relationship", "--props=@props.json")
    nexus.run("rel", "create", 1, 1, "--type=a b")
    expected = (
        [(labels, EVERY_TYPE), ([], {})],
        [(1, "relationship", 0, EVERY_TYPE), (0, "a b", 0, {})],
    )
    assert exactly(nexus.graph()) == exactly(expected)
    assert nexus.json("export", name) == {"nodes": 2, "relationships": 2, "epoch": 6}

    stored = (nexus.directory / name).read_bytes()
    if name.endswith(".gz"):
        stored = gzip.decompress(stored)
    if name.endswith(".zst"):
        stored = zstandard.decompress(stored, max_output_size=1 << 20)
    assert stored.decode() == nexus.text("export")

    with Server() as nexus.server:
        nexus.run("import", name)
        assert exactly(nexus.graph()) == exactly(expected)


def test_an_export_piped_into_a_used_database_joins_only_its_own_nodes(sample):
    nodes, relationships = sample.graph()
    sample.run("import", "-", stdin=sample.text("export").encode())
    copies = [(a + len(nodes), kind, b + len(nodes), p) for a, kind, b, p in relationships]
    assert sample.graph() == (nodes * 2, relationships + copies)


def test_an_export_that_was_cut_short_is_refused(sample):
    before = sample.graph()
    lines = sample.text("export").splitlines(keepends=True)
    sample.write("cut.jsonl", "".join(lines[:-2]))
    assert "cut short" in sample.fails("import", "cut.jsonl")
    assert sample.graph() == before


def test_a_failed_export_leaves_the_older_file(nexus):
    nexus.write("graph.jsonl", "older")
    nexus.server.stop()
    nexus.fails("export", "graph.jsonl", code=5)
    assert [path.read_text() for path in nexus.directory.iterdir()] == ["older"]


@pytest.mark.parametrize(
    ("name", "advice"), [("out.parquet", "to_parquet"), ("OUT.CSV.gz", "--format csv")]
)
def test_a_name_that_promises_another_format_is_refused(nexus, name, advice):
    assert advice in nexus.fails("export", name)
    assert not (nexus.directory / name).exists()
