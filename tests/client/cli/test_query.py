"""`nexus query` and `nexus run`."""

import json

import pytest

PATH = "CREATE p = (:A:`b c` {x: 1})<-[:T {on: date('2024-02-29')}]-() RETURN p"


def results(nexus, script, *options):
    nexus.write("script.cypher", script)
    lines = nexus.text("run", "script.cypher", "--format=json", *options).splitlines()
    return [json.loads(line)["rows"] for line in lines]


def test_json_has_columns_and_rows_of_plain_values(nexus):
    nexus.write("params.json", '{"a": [1, 2.0], "b": "overridden"}')
    options = ("--params=@params.json", '--params={"b": {"$date": "2024-02-29"}}')
    assert nexus.json("query", "RETURN $a, $b + duration('P1D') AS b, null AS c", *options) == {
        "columns": ["$a", "b", "c"],
        "rows": [[[1, 2.0], "2024-03-01", None]],
    }
    assert "--params" in nexus.fails("query", "RETURN 1", "--params=[1]")


def test_entities_are_printed_as_the_other_commands_print_them(nexus):
    ((path,),) = nexus.json("query", PATH)["rows"]
    node = nexus.json("node", "get", path["nodes"][0]["id"])
    del node["version"]
    assert path["nodes"][0] == node and path["relationships"] == [nexus.json("rel", "get", 0)]
    assert nexus.json("query", "MATCH (a:A) RETURN [{a: a}, 1]")["rows"] == [[[{"a": node}, 1]]]


def test_a_table_shows_patterns_and_the_counts_go_to_standard_error(nexus):
    done = nexus.run("query", PATH)
    assert done.stdout.splitlines()[2] == '(:A:`b c` {x: 1})<-[:T {on: date("2024-02-29")}]-()'
    assert (
        done.stderr
        == "Created 2 nodes, created 1 relationship, set 2 properties, added 2 labels.\n"
    )
    assert nexus.text("query", "CREATE ()") == ""
    assert nexus.json("query", "CREATE ()")["counts"]["nodes_created"] == 1


def test_text_stays_text_in_a_terminal_and_a_spreadsheet(nexus):
    text = "CREATE (n:`\x1b[2J`) RETURN '=1+1\\u001b' AS `@\x07`, null AS b, n"
    assert not {"\x1b", "\x07"} & set(nexus.text("query", text))
    header, row = nexus.text("query", text, "--format=csv").splitlines()
    assert header.lstrip('"').startswith("'@") and row.lstrip('"').startswith("'=1+1")
    assert ',,"{""id"":1,' in row


def test_a_warning_and_an_error_name_their_place(sample):
    done = sample.run("query", "MATCH (l:Langauge) RETURN l", "--format=csv")
    assert done.stdout == "l\n" and "line 1" in done.stderr and "Language" in done.stderr
    assert sample.fails("query", "RETURN nope").endswith("\n  RETURN nope\n         ^\n")
    sample.run("query", "CREATE CONSTRAINT one FOR (l:Language) REQUIRE l.name IS UNIQUE")
    sample.write("more.csv", "name\nFortran\n")
    for words in (
        ("node", "create", "--label=Language", '--props={"name": "Fortran"}'),
        ("import", "--nodes=Language=more.csv"),
    ):
        assert '"name" = "Fortran"' in sample.fails(*words, code=4)


def test_explain_and_profile_print_the_plan(sample):
    text = "MATCH (l:Language) RETURN l.name ORDER BY l.year LIMIT 1"
    steps = sample.json("query", "PROFILE " + text)["plan"]
    assert all("rows" in step and "estimated_rows" in step for step in steps)
    explained, profiled = (sample.text("query", f"{how} {text}") for how in ("EXPLAIN", "PROFILE"))
    assert all(step["name"] in explained and step["name"] in profiled for step in steps)
    assert "Fortran" in profiled and "Fortran" not in explained


def test_a_semicolon_ends_a_statement_only_outside_strings_names_and_comments(nexus):
    script = r"""
        // it's a comment; with a quote
        RETURN 'a;\';', "b\\";; /* ; " */ RETURN 1 AS `c;``\` // ;
        ; WITH 'http://x' AS url RETURN url // The last needs no semicolon.
    """
    assert results(nexus, script) == [[["a;';", "b\\"]], [[1]], [["http://x"]]]
    assert results(nexus, "// Nothing.\n") == []


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_failure_names_the_line_in_the_file_and_what_stays(nexus, line_end, encoding):
    lines = [
        "CREATE (:Kept);",
        "// é",
        "CREATE (:Kept); CREATE (n)",
        "  RETURN 'é', m;",
        "CREATE ();",
    ]
    nexus.write("script.cypher", line_end.join(lines).encode(encoding))
    message = nexus.fails("run", "script.cypher")
    assert message.startswith("script.cypher, line 4, column 15: ") and "Line " not in message
    assert "2 writes were committed" in message and nexus.json("status")["nodes"] == 2


@pytest.mark.parametrize(("opener", "what"), [("'", "string"), ("`", "name"), ("/*", "comment")])
def test_nothing_runs_if_something_is_never_closed(nexus, opener, what):
    message = nexus.fails("run", "-", stdin=f"CREATE ();\nRETURN {opener};\n".encode())
    assert f"standard input, line 2, column 8: this {what} never ends" in message
    assert nexus.json("status")["nodes"] == 0


def test_a_script_can_set_parameters(nexus):
    script = """
        :param b => $a + 1
        :param {c: [$b,
                    ';'], `d e`: date('2024-02-29')};
        RETURN $a, $b, $c, $`d e`.day;
    """
    assert results(nexus, script, '--params={"a": 1}') == [[[1, 2, [2, ";"], 29]]]
    assert "line 2" in nexus.fails(
        "run", "-", '--params={"a": 1}', stdin=b":param clear\nRETURN $a"
    )
    assert "no command" in nexus.fails("run", "-", stdin=b":other\n")


def test_a_scripts_transaction_is_all_or_nothing(nexus):
    def run(*lines, code=0):
        return nexus.run("shell", stdin="\n".join(lines).encode(), code=code).stderr

    kept = (":begin", "CREATE ();", "CREATE ();", ":commit")
    assert run(*kept, ":begin", "CREATE ();", ":rollback") == "Created 2 nodes.\n"
    assert "Nothing was committed" in run(
        ":begin", "CREATE ();", "RETURN 1 / 0;", ":commit", code=2
    )
    assert "line 2, column 1: this transaction has no :commit" in run("", *kept[:3], code=4)
    assert nexus.json("status")["nodes"] == 2


def test_a_script_can_source_others(nexus):
    nexus.write("a b.cypher", ":param n => 2\nCREATE ({n: $n});")
    nexus.write("all.cypher", ":begin\n:source 'a b.cypher'\nCREATE ({n: $n + 1});\n:commit\n")
    nexus.run("run", "all.cypher")
    assert nexus.properties() == [{"n": 2}, {"n": 3}]
    nexus.write("loop.cypher", ":source loop.cypher")
    assert "more than 16 deep" in nexus.fails("run", "loop.cypher")
    assert "line 1" in nexus.fails("run", "-", stdin=b":source missing.cypher")
