import gzip

import pytest

GOOD_NODES = 'id:ID,born:date,note\n1,1990-01-31,"two\nlines"\n\n2,,\n'


@pytest.mark.parametrize(
    ("row", "code", "message"),
    [
        ("3,31/02/1990,x", 2, 'n.csv, line 6, column "born": "31/02/1990" is not a date.'),
        ("3,1990-01-31", 2, 'n.csv, line 6, column "note": the row has 2 fields'),
        ("3,,x,y", 2, "n.csv, line 6: the row has 4 fields"),
        ('3,,"x"y', 2, 'n.csv, line 6, column "note": text follows the closing quote.'),
        (",,x", 2, 'n.csv, line 6, column "id": the key is missing.'),
        ("1,,x", 4, 'n.csv, line 6, column "id": an earlier row has the key "1".'),
    ],
)
def test_a_bad_row_is_placed_and_stops_everything_unless_skipped(nexus, row, code, message):
    nexus.write("n.csv", f"{GOOD_NODES}{row}\n4,,last\n")
    refusal = nexus.fails("import", "--nodes=n.csv", code=code)
    assert message in refusal
    assert refusal.count("Nothing was imported.") == 1
    assert "--skip-bad-rows" in refusal
    assert nexus.graph() == ([], [])

    done = nexus.run("import", "--nodes=n.csv", "--skip-bad-rows")
    assert message in done.stderr
    assert done.stdout == "Imported 3 nodes and 0 relationships. Skipped 1 bad row.\n"
    assert nexus.properties()[1:] == [{"id": "2"}, {"id": "4", "note": "last"}]


def test_a_dangling_endpoint_is_placed_and_stops_everything_unless_skipped(nexus):
    nexus.write("n.csv", GOOD_NODES)
    nexus.write("r.csv", "from,to\n1,2\n\n2,9\n2,1\n")
    words = ["import", "--nodes=n.csv", "--relationships=T=r.csv"]
    refusal = nexus.fails(*words, code=3)
    assert 'r.csv, line 4, column "to": ' in refusal
    assert '"9"' in refusal
    assert nexus.graph() == ([], [])
    summary = nexus.json(*words, "--skip-bad-rows")
    assert summary == {"nodes": 2, "relationships": 2, "skipped_rows": 1, "epoch": 1}
    assert nexus.graph()[1] == [(0, "T", 1, {}), (1, "T", 0, {})]


def test_a_fault_after_many_batches_leaves_a_used_database_as_it_was(sample):
    before = sample.graph()
    rows = "".join(f"{i},{i},{'x' * 100}\n" for i in range(50_000))
    sample.write("n.csv", f":ID,n:int,text\n{rows}last,many,\n")
    assert 'line 50002, column "n"' in sample.fails("import", "--nodes=New=n.csv")
    assert sample.graph() == before
    assert sample.json("node", "create")["id"] == len(before[0])


def test_many_skipped_rows_are_all_counted_but_not_all_shown(nexus):
    nexus.write("n.csv", ":ID,n:int\n" + "1,1\n2,x\n" * 500)
    done = nexus.run("import", "--nodes=n.csv", "--skip-bad-rows")
    assert "Skipped 999 bad rows." in done.stdout
    assert done.stderr.count("Skipped n.csv") == 100


def test_a_bad_json_line_is_placed(nexus):
    nexus.write(
        "n.jsonl", '{"id": 1}\n{"id": 2,\n{"id": 3, "a": 1, "d": {"$date": "x"}}\n{"id": 4}\n'
    )
    assert "n.jsonl, line 2: " in nexus.fails("import", "--nodes=n.jsonl")
    skipping = nexus.run("import", "--nodes=n.jsonl", "--skip-bad-rows")
    assert 'n.jsonl, line 3, column "d": ' in skipping.stderr
    assert nexus.properties() == [{"id": 1}, {"id": 4}]


UNUSABLE_FILES = {
    "empty": ("--nodes=f", "", "is empty"),
    "unclosed-quote": ("--nodes=f", 'id,a\n1,"x\n2,y\n', "line 2: the quote that opens field 2"),
    "two-delimiters": ("--nodes=f", "a,b;c\n1,2;3\n", "--delimiter"),
    "code-page": ("--nodes=f", "id,a\n1,Москва\n".encode("cp1251"), "--encoding"),
    "cut-gzip": ("--nodes=f", gzip.compress(b"id\n1\n2\n")[:-5], "cut short"),
    "workbook": ("--nodes=f", b"\xd0\xcf\x11\xe0" + bytes(50), "Excel"),
    "archive": ("--nodes=f", b"PK\x03\x04" + bytes(50), "ZIP"),
    "same-name": ("--nodes=f", "id,a,a\n1,2,3\n", 'two columns are named "a"'),
    "unknown-type": ("--nodes=f", ":ID,a:intt\n1,2\n", "unknown type"),
    "wrong-kind": ("--nodes=f", ":START_ID,:END_ID\n1,2\n", "--relationships"),
    "no-such-column": ("--nodes=f,id-column=key", "a,b\n1,2\n", 'no column "key"'),
    "no-such-typed-column": ("--nodes=f,column-type=zpi:string", "id,zip\n1,2\n", '"zpi"'),
    "no-endpoints": ("--relationships=T=f", "a,b\n1,2\n", "--start-column"),
    "no-type": ("--relationships=f", "from,to\n1,2\n", "no type"),
    "open-array": ("--nodes=f.json", '[\n{"id": 1}\n', "never closed"),
    "csv-as-graph": ("f", "id\n1\n", "--nodes"),
    "missing": ("--nodes=absent.csv", "", "absent.csv"),
}


@pytest.mark.parametrize("case", UNUSABLE_FILES)
def test_an_unusable_file_is_refused_even_when_skipping(nexus, case):
    argument, content, cause = UNUSABLE_FILES[case]
    nexus.write("f", content)
    nexus.write("f.json", content)
    nexus.write("good.csv", "id\n100\n")
    refusal = nexus.fails("import", "--skip-bad-rows", "--nodes=good.csv", argument)
    assert cause in refusal
    assert "Nothing was imported." in refusal
    assert nexus.graph() == ([], [])
