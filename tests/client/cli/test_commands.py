import csv
import io
import json
import os
import pty
import re
import shlex
import struct
import subprocess

import pytest

from tests.harness import BIN_DIR, PATIENCE_SECONDS, ROOT, clean_environment

SAMPLE = ROOT / "examples/sample-graph"


def sample_rows(name):
    return list(csv.reader((SAMPLE / name).read_text().splitlines()))[1:]


LANGUAGES = [name for name, *_ in sample_rows("languages.csv")]
INFLUENCES = sample_rows("influenced.csv")


def distances_from(start):
    distances = {start: 0}
    queue = [start]
    for name in queue:
        for earlier, later in INFLUENCES:
            if earlier == name and later not in distances:
                distances[later] = distances[name] + 1
                queue.append(later)
    return distances


def table(text):
    return list(csv.DictReader(io.StringIO(text)))


def test_status_counts_the_sample_in_every_format(sample):
    status = sample.json("status")
    people, designed = len(sample_rows("people.csv")), len(sample_rows("designed.csv"))
    assert status["labels"] == {"Language": len(LANGUAGES), "Person": people}
    assert status["types"] == {"DESIGNED": designed, "INFLUENCED": len(INFLUENCES)}
    assert status["nodes"] == len(LANGUAGES) + people
    assert status["relationships"] == designed + len(INFLUENCES)
    assert status["epoch"] == 1
    (row,) = table(sample.text("--format", "csv", "status"))
    assert json.loads(row["labels"]) == status["labels"]
    assert re.search(rf"^Language +{len(LANGUAGES)}$", sample.text("status"), re.M)


def test_a_node_is_created_changed_and_deleted(nexus):
    made = nexus.json("node", "create", "--label", "A", "--props", '{"a": 1, "b": [2.5], "c": 3}')
    assert made == {
        "id": 0,
        "labels": ["A"],
        "properties": {"a": 1, "b": [2.5], "c": 3},
        "version": 1,
    }
    assert nexus.json("node", "get", 0) == made
    assert nexus.json("node", "get", 0, "--property", "a")["properties"] == {"a": 1}
    changed = nexus.json(
        *shlex.split("node update 0 --add-label B --remove-label A --remove-property c"),
        '--props={"a": null, "d": "x"}',
    )
    assert changed == {"id": 0, "labels": ["B"], "properties": {"b": [2.5], "d": "x"}, "version": 2}
    nexus.write("new.json", '{"z": true}'.encode("utf-16"))
    replaced = nexus.json("node", "update", 0, "--replace", "--props", "@new.json")
    assert replaced["properties"] == {"z": True}
    nexus.fails("node", "delete", 0, "--if-version", 1, code=4)
    assert nexus.text("node", "delete", 0, "--if-version", 3) == "Deleted node 0.\n"
    nexus.fails("node", "get", 0, code=3)


def test_a_relationship_is_created_changed_and_deleted(nexus):
    nexus.run("node", "create")
    nexus.run("node", "create")
    made = nexus.json("rel", "create", 1, 0, "--type", "T", "--props", '{"w": 1}')
    assert made == {"id": 0, "type": "T", "start": 1, "end": 0, "properties": {"w": 1}}
    assert nexus.text("rel", "get", 0, "--format=csv", "--property=w") == (
        "id,type,start,end,w\n0,T,1,0,1\n"
    )
    assert nexus.json("rel", "update", 0, "--props", '{"v": 2}')["properties"] == {"v": 2, "w": 1}
    assert "detach" in nexus.fails("node", "delete", 0, code=4)
    assert nexus.json("rel", "delete", 0)["id"] == 0
    nexus.fails("rel", "get", 0, code=3)
    nexus.run("rel", "create", 1, 0, "--type", "T")
    nexus.run("node", "delete", 0, "--detach")
    assert nexus.json("scan", "--relationships") == []


def test_scan_filters_and_pages(sample):
    assert [n["properties"]["name"] for n in sample.json("scan", "--label=Language")] == LANGUAGES
    assert sample.text(
        *shlex.split("scan --min-id 1 --limit 2 --property name --property year")
    ) == (
        "id  labels    name      year\n"
        "--  --------  --------  ----\n"
        " 1  Language  Lisp      1958\n"
        " 2  Language  ALGOL 60  1960\n"
    )
    rows = table(sample.text("scan", "--type=INFLUENCED", "--format=csv"))
    assert [[LANGUAGES[int(r["start"])], LANGUAGES[int(r["end"])]] for r in rows] == INFLUENCES
    assert sample.json("scan", "--label=Nothing") == []


def test_neighbors_follow_type_and_direction(sample):
    c = LANGUAGES.index("C")
    found = sample.json("neighbors", c, "--direction=out", "--type=INFLUENCED")
    assert sorted(n["properties"]["name"] for n in found) == sorted(
        later for earlier, later in INFLUENCES if earlier == "C"
    )
    assert all(n["relationship"]["end"] == n["id"] and n["direction"] == "out" for n in found)
    rows = table(sample.text("neighbors", c, "--direction=in", "--property=name", "--format=csv"))
    assert sorted((r["direction"], r["type"], r["name"]) for r in rows) == [
        ("in", "DESIGNED", "Dennis Ritchie"),
        ("in", "INFLUENCED", "B"),
    ]
    assert "Dennis Ritchie" in sample.text("neighbors", c)
    sample.fails("neighbors", 9999, code=3)


def test_neighbors_with_a_depth_lists_each_node_at_its_distance(sample):
    found = sample.json("neighbors", 0, "--depth=3", "--direction=out")
    assert sorted((n["properties"]["name"], n["depth"]) for n in found) == sorted(
        (name, depth) for name, depth in distances_from("Fortran").items() if 0 < depth <= 3
    )


def test_path_is_a_shortest_one(sample):
    rust = LANGUAGES.index("Rust")
    path = sample.json("path", 0, rust, "--direction=out")
    names = [node["properties"]["name"] for node in path["nodes"]]
    assert path["length"] == len(path["relationships"]) == distances_from("Fortran")["Rust"]
    assert (names[0], names[-1]) == ("Fortran", "Rust")
    assert all([a, b] in INFLUENCES for a, b in zip(names, names[1:], strict=False))
    rows = table(sample.text("path", 0, rust, "--direction=out", "--property=name", "--format=csv"))
    assert [row["name"] for row in rows] == names
    assert "Rust" in sample.text("path", 0, rust)
    assert "no path" in sample.fails("path", rust, 0, "--direction=out", code=3)
    sample.fails("path", 0, rust, "--max-depth=1", code=3)


def test_checkpoint_reaches_the_last_commit(nexus):
    nexus.run("node", "create")
    assert nexus.json("checkpoint")["epoch"] == nexus.json("status")["checkpoint_epoch"] == 1


def test_inspect_shows_the_bytes_of_the_files_running_or_stopped(sample):
    targets = [("node", 1), ("rel", 0), ("page", "nodes", 0), ("page", "strings", "0x0")]
    running = [sample.json("inspect", *target) for target in targets]
    assert "Lisp" in sample.text("inspect", "node", 1)
    sample.fails("inspect", "node", 9999, code=3)
    directory = sample.server.data_dir
    sample.fails("inspect", "node", 1, "--data-dir", directory, code=9)
    sample.server.stop()
    for target, items in zip(targets, running, strict=True):
        assert sample.json("inspect", *target, "--data-dir", directory) == items
        for item in items:
            data = bytes.fromhex(item["hex"])
            assert (directory / item["file"]).read_bytes()[item["file_offset"] :].startswith(data)
    start, end = struct.unpack_from("<QQ", bytes.fromhex(running[1][0]["hex"]))
    assert (start, end) == (len(LANGUAGES), 0)
    for kind, file in [("property", "props.store"), ("string", "strings.store")]:
        item = next(item for item in running[0] if item["file"] == file)
        offset = item["file_offset"] - 16
        assert sample.json("inspect", kind, offset, "--data-dir", directory)[0] == item


def test_inspect_shows_a_damaged_page_with_a_warning(sample):
    sample.server.stop()
    with (sample.server.data_dir / "nodes.store").open("r+b") as file:
        file.seek(8000)
        file.write(b"\xff")
    done = sample.run("inspect", "node", 0, "--data-dir", sample.server.data_dir)
    assert "checksum" in done.stderr
    assert done.stdout.startswith("node 0")


def on_a_terminal(command):
    controller, terminal = pty.openpty()
    try:
        subprocess.run(command, stdout=terminal, stderr=terminal, timeout=PATIENCE_SECONDS)
        return os.read(controller, 65536).decode()
    finally:
        os.close(controller)
        os.close(terminal)


@pytest.mark.parametrize("format", ["table", "json", "csv"])
def test_stored_text_cannot_command_a_terminal(nexus, format):
    text = "x\x1b[2J\x9b\u202ey"
    nexus.run("node", "create", "--label", text, "--props", json.dumps({text: text}))
    for words in [["status"], ["scan"], ["scan", "--property", text], ["node", "get", text]]:
        shown = on_a_terminal(nexus.command(*words, "--format", format))
        assert "[2J" in shown
        assert not set(shown) & set("\x1b\x9b\u202e")


def test_stored_text_is_no_formula_in_csv(nexus):
    nexus.run("node", "create", "--label==A", '--props={"=k": "=1+1", "n": -1, "m": "a\\nb"}')
    words = ["--property==k", "--property=n", "--property=m"]
    assert table(nexus.text("scan", "--format=csv", *words)) == [
        {"id": "0", "labels": "'=A", "'=k": "'=1+1", "n": "-1", "m": "a\nb"}
    ]


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("", "A command is needed"),
        ("staus", "status"),
        ("node gte 1", "get"),
        ("scan --lable A", "--label"),
        ("node get", "ID"),
        ("node get abc", '"abc"'),
        ("node get 1 2", '"2"'),
        ("status --format xml", "table, json, csv"),
        ("status --timeout soon", "--timeout"),
        ("status --server localhost", "HOST:PORT"),
        ("scan --limit 0", "--limit"),
        ("scan --label A --type T", "--label"),
        ("node create --props {a:1}", "not valid JSON"),
        ("node create --props [1]", "not a JSON object"),
        ("node create --props @absent.json", "absent.json"),
        ("rel create 0 1", "--type"),
    ],
)
def test_wrong_usage_exits_with_2_and_names_the_cause(nexus, words, cause):
    assert cause in nexus.fails(*words.split())


def test_a_stopped_server_exits_with_5(nexus):
    nexus.server.stop()
    assert nexus.server.address in nexus.fails("status", code=5)


def test_the_environment_names_the_server(server):
    environment = clean_environment() | {"NEXUS_SERVER": server.address}
    command = [BIN_DIR / "nexus", "status", "--format=json"]
    output = subprocess.check_output(command, env=environment, timeout=PATIENCE_SECONDS)
    assert json.loads(output)["nodes"] == 0


def test_output_that_cannot_be_written_is_a_failure(sample):
    with open("/dev/full", "w") as full:
        done = subprocess.run(
            sample.command("scan"), stdout=full, stderr=subprocess.PIPE, timeout=PATIENCE_SECONDS
        )
    assert done.returncode == 7
    assert b"No space left" in done.stderr


def test_every_command_has_help_with_examples(nexus):
    pending = [[]]
    for path in pending:
        text = nexus.text(*path, "--help")
        assert "Examples:\n" in text, path
        assert max(map(len, text.splitlines())) <= 100, path
        listed = re.search(r"^Commands:\n(.*?)\n\n", text, re.M | re.S)
        pending += [[*path, line.split()[0]] for line in (listed[1].split("\n") if listed else [])]
    assert ["node", "create"] in pending


@pytest.mark.parametrize(
    ("typed", "offered"),
    [
        ("nexus n", "node neighbors"),
        ("nexus --format json node u", "update"),
        ("nexus path --direction o", "out"),
        ("nexus import --skip-d", "--skip-duplicate-nodes"),
    ],
)
def test_bash_completes_commands_options_and_choices(nexus, typed, offered):
    script = nexus.text("completion", "bash") + (
        f'COMP_WORDS=({typed}); COMP_CWORD={typed.count(" ")}; _nexus; echo "${{COMPREPLY[*]}}"'
    )
    output = subprocess.check_output(["bash", "-c", script], text=True, timeout=PATIENCE_SECONDS)
    assert output.strip() == offered
