import gzip
import json

import pytest
import zstandard

CITIES = "id,name,size\n1,Zürich,87.9\n2,Malmö,\n"
CITY_NODES = [
    (["City"], {"id": 1, "name": "Zürich", "size": 87.9}),
    (["City"], {"id": 2, "name": "Malmö"}),
]


def test_ldbc_has_its_counts_before_and_after_a_kill(nexus, ldbc_dir):
    expected = json.loads((ldbc_dir / "counts.json").read_text())
    summary = nexus.json("import", f"@{ldbc_dir}/import.args")
    assert summary["nodes"] == expected["nodes"]
    assert summary["relationships"] == expected["relationships"]
    assert expected.items() <= nexus.json("status").items()
    before = nexus.text("export")
    nexus.server.kill()
    nexus.server.start()
    assert expected.items() <= nexus.json("status").items()
    assert nexus.text("export") == before


def test_neo4j_admin_headers_give_spaces_labels_and_types(nexus):
    nexus.write("a.csv", "key:ID(A),:LABEL,note:IGNORE,n\n1,X;Y,skip,5\n2,,skip,\n")
    nexus.write("b.csv", ":ID(B)\n1\n")
    nexus.write("r.csv", ":START_ID(A),:END_ID(B),:TYPE,w:int\n2,1,OWN,7\n1,1,,\n")
    nexus.run("import", "--relationships=DEFAULT=r.csv", "--nodes=A=a.csv", "--nodes=B:C=b.csv")
    assert nexus.graph() == (
        [(["A", "X", "Y"], {"key": "1", "n": "5"}), (["A"], {"key": "2"}), (["B", "C"], {})],
        [(1, "OWN", 2, {"w": 7}), (0, "DEFAULT", 2, {})],
    )


def test_every_column_type_is_read(nexus):
    columns = {
        "a:long": ("-9223372036854775808", -(2**63)),
        "b:double": ("1e3", 1000.0),
        "c:boolean": ("TRUE", True),
        "d:string": ('""', ""),
        "e:int[]": ("1;2", [1, 2]),
        "f:string[]": ("x;y z", ["x", "y z"]),
        "g:date": ("2024-02-29", {"$date": "2024-02-29"}),
        "h:localtime": ("21:40", {"$localtime": "21:40:00"}),
        "i:time": ("21:40+01", {"$time": "21:40:00+01:00"}),
        "j:localdatetime": ("2024-01-31 21:40", {"$localdatetime": "2024-01-31T21:40:00"}),
        "k:datetime{timezone:Asia/Tokyo}": (
            "2024-01-31T21:40",
            {"$datetime": "2024-01-31T21:40:00+09:00[Asia/Tokyo]"},
        ),
        "l:duration": ("P1DT2H", {"$duration": "P1DT2H"}),
        "m:point{crs:WGS-84}": ('"{x:1,y:2}"', {"$point": {"srid": 4326, "x": 1.0, "y": 2.0}}),
        "n:vector": ("0.5;1", {"$vector": [0.5, 1.0]}),
        "o:byte[]": ("1;-1", {"$bytes": "Af8="}),
    }
    cells = ",".join(cell for cell, _ in columns.values())
    nexus.write("n.csv", f":ID,{','.join(columns)}\n1,{cells}\n")
    nexus.run("import", "--nodes=n.csv")
    expected = {heading[0]: value for heading, (_, value) in columns.items()}
    assert json.dumps(nexus.properties()) == json.dumps([expected])


def test_plain_columns_are_named_by_flags_for_all_files_or_for_one(nexus):
    nexus.write("airports.tsv", "code\tkind\nCDG\tHub\nNCE\t\n")
    nexus.write("routes.csv", "origin,dest,by\nCDG,NCE,FLIGHT\n")
    nexus.run(
        "import",
        "--nodes=Airport=airports.tsv,id-column=code,label-column=kind",
        "--relationships=routes.csv",
        *["--start-column=origin", "--end-column=dest", "--type-column=by"],
    )
    assert nexus.graph() == (
        [(["Airport", "Hub"], {"code": "CDG"}), (["Airport"], {"code": "NCE"})],
        [(0, "FLIGHT", 1, {})],
    )


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        (["1", "-2"], [1, -2]),
        (["1", "2.5"], [1.0, 2.5]),
        (["true", "FALSE"], [True, False]),
        (["2024-01-31"], [{"$date": "2024-01-31"}]),
        (["10115", "01067"], ["10115", "01067"]),
        (["+4930123", "1"], ["+4930123", "1"]),
        (["12E34"], ["12E34"]),
        (["0.5", "9007199254740993"], ["0.5", "9007199254740993"]),
        (["123456789012345678901234"], ["123456789012345678901234"]),
        (["01/02/2024"], ["01/02/2024"]),
        (["1"] * 500 + ["x"], ["1"] * 500 + ["x"]),
    ],
)
def test_a_type_is_inferred_only_if_it_loses_nothing(nexus, cells, values):
    nexus.write("n.csv", "id,v\n" + "".join(f"{i},{cell}\n" for i, cell in enumerate(cells)))
    nexus.run("import", "--nodes=n.csv")
    assert json.dumps([each["v"] for each in nexus.properties()]) == json.dumps(values)


def test_keys_keep_their_leading_zeros(nexus):
    nexus.write("n.csv", "id\n7\n007\n")
    nexus.write("r.csv", "from,to\n7,007\n007,7\n")
    nexus.run("import", "--nodes=n.csv", "--relationships=T=r.csv")
    assert nexus.graph() == (
        [([], {"id": "7"}), ([], {"id": "007"})],
        [(0, "T", 1, {}), (1, "T", 0, {})],
    )


def test_local_numbers_and_dates_are_read_when_described(nexus):
    nexus.write("n.csv", "id;price;day;zip\n1;12,5;01/02/2024;10115\n")
    options = ["--decimal-comma", "--date-format=%d/%m/%Y", "--column-type=zip:string"]
    nexus.run("import", "--nodes=n.csv", *options)
    assert nexus.properties() == [
        {"id": 1, "price": 12.5, "day": {"$date": "2024-02-01"}, "zip": "10115"}
    ]


SAVED_FORMS = {
    "clean": CITIES,
    "bom": CITIES.encode("utf-8-sig"),
    "utf16": CITIES.encode("utf-16"),
    "utf16-unmarked": CITIES.encode("utf-16-be"),
    "windows-1252": CITIES.encode("cp1252"),
    "crlf": CITIES.replace("\n", "\r\n"),
    "cr": CITIES.replace("\n", "\r"),
    "no-last-break": CITIES.rstrip(),
    "semicolons": CITIES.replace(",", ";"),
    "tabs": CITIES.replace(",", "\t"),
    "sep-line": "sep=;\n" + CITIES.replace(",", ";"),
    "spaced": CITIES.replace(",", ", "),
    "all-quoted": '"id","name","size"\n"1","Zürich","87.9"\n"2","Malmö",""\n',
    "blank-rows": "\n" + CITIES.replace("\n", "\n\n,,\n"),
    "empty-columns": CITIES.replace("\n", ",,\n"),
    "title": "Cities of Europe\n" + CITIES,
    "padded-title": "Cities, by size,\n,,\n" + CITIES,
    "gzip": gzip.compress(CITIES.encode("utf-16")),
    "zstd": zstandard.compress(CITIES.encode()),
}


@pytest.mark.parametrize("form", SAVED_FORMS)
def test_a_file_gives_the_same_graph_however_it_was_saved(nexus, form):
    nexus.write("cities.csv", SAVED_FORMS[form])
    nexus.run("import", "--nodes=City=cities.csv")
    assert nexus.graph() == (CITY_NODES, [])


def test_quoted_text_is_kept_exactly(nexus):
    nexus.write("n.csv", 'id,text\r\n1," a,\r\n\r\n""b"" "\r\n')
    nexus.run("import", "--nodes=n.csv")
    assert nexus.properties() == [{"id": 1, "text": ' a,\r\n\r\n"b" '}]


def test_a_table_may_span_files_and_standard_input(nexus):
    header, first, second = CITIES.splitlines(keepends=True)
    nexus.write("header.csv", header)
    nexus.write("part.csv.gz", gzip.compress((header + first).encode()))
    nexus.run("import", "--nodes=City=header.csv,part.csv.gz,-", stdin=second.encode())
    assert nexus.graph() == (CITY_NODES, [])


def test_an_arguments_file_names_paths_beside_itself(nexus):
    nexus.write("my data/big cities.csv", CITIES.replace(",", "~"))
    arguments = "# Cities\r\n--delimiter ~\r\n\r\n--nodes=City=big cities.csv\r\n"
    nexus.write("my data/import.args", arguments.encode("utf-8-sig"))
    nexus.run("import", "@my data/import.args")
    assert nexus.graph() == (CITY_NODES, [])


def test_flat_json_lines_are_tables(nexus):
    nexus.write("n.jsonl", '{"id": "a", "tags": [1, {"k": true}]}\n\n{"id": 2, "gone": null}\n')
    nexus.write("r.jsonl.gz", gzip.compress(b'{"source": "a", "target": 2, "type": "T", "w": 0.5}'))
    nexus.run("import", "--nodes=N=n.jsonl", "--relationships=r.jsonl.gz")
    assert nexus.graph() == (
        [(["N"], {"id": "a", "tags": [1, {"k": True}]}), (["N"], {"id": 2})],
        [(0, "T", 1, {"w": 0.5})],
    )


def test_a_graph_in_json_lines_may_list_a_relationship_first(nexus):
    nexus.write(
        "apoc.json",
        '{"type":"relationship","id":"0","label":"T","start":{"id":"1"},"end":{"id":"0"}}\n'
        '{"type":"node","id":"0","labels":["A"],"properties":{"n":1}}\n'
        '{"type":"node","id":"1"}\n',
    )
    nexus.run("import", "apoc.json")
    assert nexus.graph() == ([(["A"], {"n": 1}), ([], {})], [(1, "T", 0, {})])


def test_a_later_import_finds_earlier_keys_after_a_restart(nexus):
    nexus.write("cities.csv", CITIES)
    nexus.run("import", "--nodes=City=cities.csv")
    nexus.server.stop()
    nexus.server.start()
    nexus.write("more.csv", "id\n3\n")
    nexus.write("roads.csv", "from,to\n2,3\n")
    nexus.run("import", "--nodes=City=more.csv", "--relationships=ROAD=roads.csv")
    assert nexus.graph()[1] == [(1, "ROAD", 2, {})]
    assert "cities.csv, line 2" in nexus.fails("import", "--nodes=City=cities.csv", code=4)


def test_match_finds_stored_nodes_by_any_property(nexus):
    for code in ["CDG", "NCE"]:
        nexus.run("node", "create", "--label=Airport", "--props", json.dumps({"code": code}))
    nexus.write("routes.csv", "from,to\nNCE,CDG\n")
    assert "--match" in nexus.fails("import", "--relationships=ROUTE=routes.csv", code=3)
    nexus.run("import", "--relationships=ROUTE=routes.csv", "--match", "Airport.code")
    assert nexus.graph()[1] == [(1, "ROUTE", 0, {})]


def test_rows_keep_their_values_across_batches(nexus):
    count = 30_000
    keys = [i if i % 10_000 < 9_999 else f"k{i}" for i in range(count)]
    texts = ["x" * (i % 200) for i in range(count)]
    nexus.write(
        "n.csv", ":ID,text\n" + "".join(f"{k},{t}\n" for k, t in zip(keys, texts, strict=True))
    )
    pairs = [(i % count, i * 7919 % count) for i in range(4 * count)]
    nexus.write(
        "r.csv", ":START_ID,:END_ID\n" + "".join(f"{keys[a]},{keys[b]}\n" for a, b in pairs)
    )
    nexus.run("import", "--nodes=n.csv", "--relationships=T=r.csv")
    assert nexus.graph() == (
        [([], {"text": text} if text else {}) for text in texts],
        [(a, "T", b, {}) for a, b in pairs],
    )


def test_an_upsert_updates_what_an_earlier_import_added(nexus):
    words = ["import", "--nodes=Town=towns.csv,id-column=name", "--relationships=ROAD=roads.csv"]
    nexus.write("towns.csv", "name,size\na,1\nb,2\n")
    nexus.write("roads.csv", ":START_ID,:END_ID,km:int\na,b,5\n")
    nexus.run(*words)
    nexus.write("towns.csv", "name,size\nb,20\nc,30\n")
    nexus.write("roads.csv", ":START_ID,:END_ID,km:int\na,b,6\nb,c,7\n")
    assert "Updated 1 node and 1 relationship." in nexus.text(*words, "--upsert")
    roads = nexus.rows("MATCH (a)-[r]->(b) RETURN a.size, r.km, b.size ORDER BY r.km")
    assert roads == [[1, 6, 20], [20, 7, 30]]


def test_an_upsert_does_not_merge_nodes_of_two_labels_that_share_a_key(nexus):
    nexus.write("nodes.csv", "id:ID\n1\n")
    message = nexus.run(
        "import", "--upsert", "--nodes=A=nodes.csv", "--nodes=B=nodes.csv", code=None
    ).stderr
    assert "an earlier row with other labels has the key" in message
    assert nexus.rows("MATCH (n) RETURN n") == []
