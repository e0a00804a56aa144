"""nexus record and nexus watch."""

import csv
import gzip
import json
import subprocess

import pytest

from tests.harness import clean_environment


def test_a_record_is_written_read_and_deleted(nexus):
    created = nexus.json("record", "create", "Task", "7", "--fields", '{"a": 1, "b": null}')
    assert created == {"id": "7", "outcome": "created", "version": 1, "epoch": 1}
    assert nexus.json("record", "put", "Task", "7", "--integer-id")["id"] == 7
    patch = ["record", "patch", "Task", "7", "--fields", '{"c": [2]}', "--remove", "a"]
    assert nexus.json(*patch, "--if-version=1")["outcome"] == "updated"
    assert nexus.json(*patch)["outcome"] == "unchanged"
    record = {"id": "7", "version": 2, "fields": {"b": None, "c": [2]}}
    assert nexus.json("record", "get", "Task", "7") == record
    assert nexus.json("record", "get", "Task", "7", "7") == [record, record]
    assert nexus.json("record", "scan", "Task", "--field=c", "--limit=1")[0]["fields"] == {"c": [2]}
    assert nexus.json("record", "tables") == [{"table": "Task", "records": 2}]
    assert nexus.json("record", "delete", "Task", "7")["outcome"] == "deleted"
    assert nexus.text("record", "exists", "Task", "7") == "false\n"
    assert nexus.text("record", "count", "Task") == "1\n"
    assert "--integer-id" in nexus.fails("record", "get", "Task", "7", code=3)


def test_a_load_takes_compressed_lines_from_a_pipe(nexus):
    lines = (
        b'\xef\xbb\xbf{"id": 2, "tags": ["a"]}\r\n\r\n{"id": "x", "day": {"$date": "2024-01-31"}}'
    )
    assert nexus.json("record", "load", "T", "-", stdin=gzip.compress(lines))["loaded"] == 2
    assert nexus.rows("MATCH (t:T) RETURN t.tags, t.day.month") == [[["a"], None], [None, 1]]


@pytest.mark.parametrize("line", ['{"name": "no id"}', '{"id": 1.5}', "[1]", '{"id": 2'])
def test_a_bad_line_is_named_and_nothing_is_loaded(nexus, line):
    nexus.write("tasks.jsonl", '{"id": 1}\n' + line)
    assert "tasks.jsonl, line 2" in nexus.fails("record", "load", "Task", "tasks.jsonl")
    assert nexus.json("status")["nodes"] == 0


def test_a_live_query_prints_a_line_for_its_result_and_one_for_each_commit(nexus):
    nexus.run("query", "CREATE (:A {k: 'x'}), (:A {k: 'x'})")
    query = ["--query", "MATCH (a:A {k: $k}) RETURN a.k, count(*)", "--params", '{"k": "x"}']
    command = nexus.command("watch", *query, "--format=json", "--count=2")
    with subprocess.Popen(command, stdout=subprocess.PIPE, env=clean_environment()) as process:
        try:
            first = json.loads(process.stdout.readline())
            nexus.run("query", "CREATE (:A {k: 'y'})")
            nexus.run("query", "CREATE (:A {k: 'x'})")
            second = json.loads(process.stdout.read())
            assert process.wait() == 0
        finally:
            process.kill()
    assert (first["epoch"], first["changes"]) == (1, [{"weight": 1, "row": ["x", 2]}])
    assert second["epoch"] == 3
    assert sorted((x["weight"], x["row"]) for x in second["changes"]) == [
        (-1, ["x", 2]),
        (1, ["x", 3]),
    ]


def test_the_feed_prints_in_each_format_and_text_stays_text(nexus):
    nexus.run("query", "CREATE (:A {k: '=1+1\\u001b'})-[:R]->()")
    nexus.run("query", "MATCH (a:A) SET a.n = 1, a:B")
    words = ["watch", "--after=1", "--count=1"]
    assert nexus.json(*words)["changes"][0] == {
        "kind": "property_changed",
        "node": {"id": 0, "labels": ["A"], "properties": {}},
        "key": "n",
        "after": 1,
    }
    assert nexus.text(*words).splitlines()[0] == "     2  property_changed  0 (:A)  n: (none) -> 1"
    rows = list(csv.reader(nexus.text(*words, "--format=csv").splitlines()))
    assert [row[1] for row in rows] == ["kind", "property_changed", "label_added"]
    snapshot = nexus.json("watch", "--snapshot", "--count=1")
    assert (snapshot["epoch"], len(snapshot["changes"])) == (2, 3)
    live = ["watch", "--query", "MATCH (a:A) RETURN a.k", "--count=1"]
    assert "\x1b" not in nexus.text(*live) + nexus.text("watch", "--snapshot", "--count=1")
    assert nexus.text(*live, "--format=csv").startswith("epoch,weight,a.k\n2,1,'=1+1")


def test_options_of_the_feed_and_of_a_query_do_not_mix(nexus):
    assert "--after cannot go" in nexus.fails("watch", "--query", "RETURN 1", "--after=1")
    assert "needs --query" in nexus.fails("watch", "--params", "{}")
    assert "it writes" in nexus.fails("watch", "--query", "CREATE (n) RETURN n")
