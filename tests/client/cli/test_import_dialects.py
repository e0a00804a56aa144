"""Files as neo4j-admin takes them, and as people save them."""

import io
import json
import zipfile

import pytest

CLEAN = [{"id": 1, "name": "a", "n": 2}, {"id": 2, "name": "b"}]


def zipped(files):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in files.items():
            archive.writestr(name, text)
    return buffer.getvalue()


@pytest.mark.parametrize(
    ("name", "content", "flags"),
    [
        ("t.csv", "id,name,n\n1,a,2\n2,b,\nTotal,,2\n,,\n", []),
        ("t.csv", "id,name,n\n1,a,2\n2,b,\n,Grand total:,2", []),
        ("t.csv", "id,name,n\n1,a,2\n2,b,\nTotal,2,2\n", ["--total-row=skip"]),
        ("t.csv", 'id¦name¦n\n1¦"a"¦2\n2¦b¦\n', ["--delimiter=¦"]),
        ("t.csv", "id→name→n\n1→a→2\n2→b→\n", ["--delimiter=U+2192"]),
        ("t.csv", "sep=§\nid§name§n\n1§a§2\n2§b§\n", []),
        ("t.zip", zipped({"d/": "", "d/t.csv": "id,name,n\n1,a,2\n2,b,", "d/.DS_Store": "x"}), []),
        ("t.csv", "```csv\nid,name,n\n1,a,2\n2,b,\n```\n", []),
        ("t.csv", "id,name,n\n,,kg\n1,a,2\n2,b,\n", ["--skip-bad-rows"]),
        ("t.json", json.dumps(CLEAN), []),
        ("t.json", f"```json\n{json.dumps(CLEAN, indent=1)}\n```", []),
        ("t.jsonl", '// Two.\n{"id": 1.0, "name": "a", "n": 2,}\n{"id": 2, "name": "b"},\n', []),
        ("t.txt", json.dumps(CLEAN, indent=2), []),
        ("t.jsonl", "\n".join(json.dumps(row, indent=1) for row in CLEAN), []),
        ("t.jsonl", "\n".join(json.dumps({"n": float("nan")} | row) for row in CLEAN), []),
    ],
    ids=lambda value: value if str(value).startswith("t.") else "",
)
def test_each_gives_the_clean_result(nexus, name, content, flags):
    nexus.write(name, content)
    nexus.run("import", f"--nodes={name}", *flags)
    assert nexus.properties() == CLEAN


@pytest.mark.parametrize(
    ("name", "content", "flags", "cause"),
    [
        ("t.csv", "id,n\nShell,1\nTotal,1\n", [], "line 3: the last row may be data"),
        ("t.csv", 'id,s\n1,"a\nb"\n', ["--multiline-fields=false"], "runs to line 3"),
        ("t.csv", 'id,s\n1,"a\\"b"\n', [], "--legacy-style-quoting"),
        ("t.zip", zipped({"a.csv": "id\n1", "b.csv": "id\n2"}), [], 'both "a.csv" and "b.csv"'),
        ("t.zip", zipped({"a.csv": "id\n" + "12\n" * 99})[:42], [], "cut short"),
        ("t.xlsx", zipped({"[Content_Types].xml": "<x/>"}), [], "workbook"),
        ("t.json", '[{"id": 1},\n{"id": 2}', [], "never closed"),
        ("t.json", '[{"id": 1}]\n{"id": 2}', [], "line 2: text follows"),
        ("t.csv", "id,n\n,kg\n1,2\n", [], "may hold units"),
        ("t.csv", "id,n\n1,2\n", ["--thousands=."], "cannot be the decimal mark"),
        ("t.jsonl", '{"id": 1.5}', [], "is not a key"),
        ("t.jsonl", '{"id": 1, "s": [,]}', [], "not valid JSON"),
        ("t.json", '[{"id": 1},\n3]', [], "line 2"),
    ],
    ids=lambda value: value if str(value).startswith("t.") else "",
)
def test_a_fault_or_a_doubt_is_named(nexus, name, content, flags, cause):
    nexus.write(name, content)
    assert cause in nexus.fails("import", f"--nodes={name}", *flags)
    assert nexus.properties() == []


def test_text_that_only_looks_special_is_kept(nexus):
    nexus.write("a.csv", "id,s\nTotal,\nSum,a word\n")
    nexus.write("b.json", '[{"id": "NaN", "s": "}],\\"", "x": NaN, "y": -Infinity}]')
    nexus.run("import", "--nodes=a.csv", "--nodes=b.json")
    assert nexus.properties() == [
        {"id": "Total"},
        {"id": "Sum", "s": "a word"},
        {"id": "NaN", "s": '}],"', "y": {"$float": "-Infinity"}},
    ]


def test_it_can_read_just_as_neo4j_admin_does(nexus):
    nexus.write(
        "n.csv", 'id:ID{label:P},b:boolean,s:string[]\n1,true,"a\\"£\\\\"\n 1,TRUE,\n1,no,\n'
    )
    nexus.write("r.csv", ":START_ID,:END_ID,:TYPE\n1, 1,R\n1,9,S\n1,,T\n")
    words = ["import", "--nodes=n.csv", "--relationships=r.csv", "--array-delimiter=£"]
    words += ["--like-neo4j-admin", "--legacy-style-quoting=true"]
    assert "an earlier row" in nexus.fails(*words, "--skip-bad-relationships", code=None)
    assert "r.csv" in nexus.fails(*words, "--skip-duplicate-nodes", code=None)
    summary = nexus.json(*words, "--skip-duplicate-nodes", "--skip-bad-relationships")
    assert summary["skipped_rows"] == 3
    assert nexus.graph() == (
        [([], {"id": "1", "b": True, "s": ['a"', "\\"]}), ([], {"id": " 1", "b": False})],
        [(0, "R", 1, {})],
    )


@pytest.mark.parametrize("pattern", ["part*.csv", r"part\d{1,2}\.csv"])
def test_files_that_match_a_pattern_are_read_in_natural_order(nexus, pattern):
    for number, header in [(10, ""), (2, "id,n\n"), (1, "id,n\n")]:
        nexus.write(f"in/part{number}.csv", f"{header}{number},0\n")
    strict = "--auto-skip-subsequent-headers=false"
    assert "repeats the header" in nexus.fails("import", f"--nodes=in/{pattern}", strict)
    nexus.run("import", f"--nodes=N=in/{pattern}", "--auto-skip-subsequent-headers")
    assert [node["id"] for node in nexus.properties()] == [1, 2, 10]


@pytest.mark.parametrize(
    ("cells", "flags"),
    [
        ('"1,234,567.5";-1,000', ["--thousands=,"]),
        ("1.234.567,5;-1.000", ["--thousands=.", "--decimal-comma"]),
        ("1\u202f234 567,5;-1\u00a0000", ["--thousands=SPACE", "--decimal-comma"]),
    ],
)
def test_thousands_are_read_once_their_mark_is_named(nexus, cells, flags):
    nexus.write("t.csv", f"id;x;n\n1;{cells}\n")
    nexus.run("import", "--nodes=t.csv", *flags)
    assert nexus.properties() == [{"id": 1, "x": 1234567.5, "n": -1000}]


def test_a_spreadsheets_day_numbers_become_dates_when_asked(nexus):
    nexus.write("t.csv", "id,born\n1,45322\n")
    nexus.run("import", "--nodes=t.csv", "--column-type=born:date", "--date-format=spreadsheet")
    assert nexus.properties() == [{"id": 1, "born": {"$date": "2024-01-31"}}]
