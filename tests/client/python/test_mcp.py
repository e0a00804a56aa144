"""nexus-mcp, through the SDK's client."""

import asyncio
import json
import re
import subprocess
import sys
import urllib.error
import urllib.request
from contextlib import contextmanager

import httpx2
import pytest
from mcp import Client, StdioServerParameters
from mcp.client.streamable_http import streamable_http_client
from nexus import AsyncClient
from nexus.mcp.answers import Bounds
from nexus.mcp.tools import Tools, make_server

from tests.harness import BIN_DIR, ROOT, clean_environment

COMMAND = [sys.executable, "-m", "nexus.mcp"]
ENVIRONMENT = clean_environment() | {"PYTHONPATH": str(ROOT / "client/python/src")}
READERS = ["get_schema", "hybrid_search", "read_cypher", "search_code"]


def text_of(server, tool, *, bounds=None, embed=None, timeout=None, fails=False, **arguments):
    async def call():
        async with AsyncClient(server.address, timeout=timeout) as db:
            tools = Tools(db, bounds or Bounds(), embed)
            async with Client(make_server(tools, allows_writes=True)) as client:
                return await client.call_tool(tool, arguments)

    result = asyncio.run(call())
    [content] = result.content
    assert result.is_error == fails, content.text
    return content.text


def ask(server, tool, **arguments):
    return json.loads(text_of(server, tool, **arguments))


async def tools_and_answer(target, **options):
    async with Client(target, **options) as client:
        names = sorted(tool.name for tool in (await client.list_tools()).tools)
        answer = await client.call_tool("read_cypher", {"query": "RETURN 42 AS n"})
        write = await client.call_tool("write_cypher", {"query": "CREATE ()"})
    assert json.loads(answer.content[0].text) == {"columns": ["n"], "rows": [[42]]}
    return names, not write.is_error


@pytest.mark.parametrize(("flags", "mode"), [([], "auto"), (["--allow-writes"], "legacy")])
def test_over_stdio_it_writes_only_if_told_to(server, db, flags, mode):
    variables = ENVIRONMENT | {"NEXUS_SERVER": server.address}
    command = StdioServerParameters(command=COMMAND[0], args=COMMAND[1:] + flags, env=variables)
    names, wrote = asyncio.run(tools_and_answer(command, mode=mode))
    assert names == READERS + ["write_cypher"] * len(flags)
    assert wrote == db.status().nodes == len(flags)


@contextmanager
def over_http(server, *flags):
    command = [*COMMAND, "--server", server.address, "--http=0", *flags]
    with subprocess.Popen(command, env=ENVIRONMENT, stderr=subprocess.PIPE, text=True) as process:
        try:
            yield re.fullmatch(r"Serving MCP on (.*)\n", process.stderr.readline())[1]
        finally:
            process.kill()


def status_of(url, **headers):
    request = urllib.request.Request(url, b"{}", {"Content-Type": "application/json"} | headers)
    with pytest.raises(urllib.error.HTTPError) as caught:
        urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request)
    return caught.value.code


async def with_headers(url, headers):
    async with httpx2.AsyncClient(headers=headers, trust_env=False) as http:
        return await tools_and_answer(streamable_http_client(url, http_client=http))


def test_over_http_it_refuses_web_pages(server):
    with over_http(server) as url:
        assert asyncio.run(with_headers(url, {})) == (READERS, False)
        assert status_of(url, Origin="http://example.com") == 403
        assert status_of(url, Host="example.com:80") == 421


def test_over_http_a_secret_is_required_if_there_is_one(server, tmp_path):
    (tmp_path / "secret").write_text("open sesame\n")
    with over_http(server, f"--http-secret-file={tmp_path / 'secret'}") as url:
        assert status_of(url) == status_of(url, Authorization="Bearer wrong\xe9") == 401
        assert asyncio.run(with_headers(url, {"Authorization": "Bearer open sesame"}))[0] == READERS


@pytest.mark.parametrize(
    ("flag", "message"),
    [
        ("--http=0.0.0.0:0", "--http-secret-file"),
        ("--http=port", "cannot listen"),
        ("--token-file=missing", "cannot read"),
        ("--max-rows=0", "at least 1"),
        ("--embed=nowhere:embed", "cannot import"),
        ("--server=nowhere", "HOST:PORT"),
    ],
)
def test_a_bad_option_is_named(flag, message):
    done = subprocess.run([*COMMAND, flag], env=ENVIRONMENT, capture_output=True, text=True)
    assert (done.returncode, done.stdout) == (2, "")
    assert message in done.stderr.splitlines()[-1]


def test_the_database_refuses_every_kind_of_write_in_a_read(server, db):
    db.query("CREATE (:A {n: 1})")
    db.create_database("other")
    for query in [
        "MATCH (a:A) SET a.n = 2",
        "/* MATCH */ cReAtE ()",
        "CALL { CREATE () } IN TRANSACTIONS",
        "CALL apoc.create.node(['A'], {})",
        "CALL apoc.cypher.doIt('CREATE ()', {})",
        "CALL apoc.cypher.run('CREATE ()', {})",
        "CALL apoc.periodic.iterate('RETURN 1', 'CREATE ()', {})",
        "CREATE INDEX FOR (a:A) ON (a.n)",
        "USE other CREATE ()",
        "DROP DATABASE other",
        "TERMINATE TRANSACTIONS 'neo4j-transaction-1'",
        "CREATE USER u SET PASSWORD 'long enough password'",
    ]:
        text_of(server, "read_cypher", query=query, fails=True)
    assert (db.status().epoch, db.with_database("other").status().nodes) == (1, 0)


def test_the_schema_has_every_pattern_and_keeps_odd_names_as_names(server, db):
    odd = "`) DETACH DELETE entity //\\u0060"
    db.query("UNWIND range(1, 3000) AS i CREATE (:Post {n: i})-[:BY {at: date()}]->(:Person)")
    db.query("CREATE (:$($odd) {n: 'x'})-[:BY]->(:Person {n: 1}), (:Person {n: 0.5})", odd=odd)
    db.query("CREATE CONSTRAINT number FOR (p:Post) REQUIRE p.n IS UNIQUE")
    schema = ask(server, "get_schema")
    assert schema["nodes"][1:] == [
        {"label": "Post", "count": 3000, "properties": {"n": "INTEGER"}},
        {"label": odd, "count": 1, "properties": {"n": "STRING"}},
    ]
    [by] = schema["relationships"]
    assert by["properties"] == {"at": "DATE"}
    assert by["patterns"][0] == "(:Post)-[:BY]->(:Person)"
    assert db.query(f"MATCH {by['patterns'][1]} RETURN count(*)").value() == 1
    assert [each["name"] for each in schema["constraints"]] == ["number"]


def test_every_value_has_a_json_form(server):
    query = """CREATE p = (a:A {v: [i IN range(1, 100) | i / 2.0]})-[:R]->(a)
        RETURN p, 0.0 / 0, date('2020-01-02'), date('+12345-01-01'), duration('P1M'),
            point({x: 1, y: 2}), $text"""
    answer = ask(server, "write_cypher", query=query, parameters={"text": "é'\n"})
    [[path, nan, date, far, duration, point, text]] = answer["rows"]
    assert path["nodes"][0]["properties"] == {"v": "(a list of 100 floats)"}
    assert (nan, date, text) == ("NaN", "2020-01-02", "é'\n")
    assert ("days" in far, duration["months"], point["x"]) == (True, 1, 1)
    assert answer["changes"]["nodes_created"] == 1


@pytest.mark.parametrize(
    ("query", "mark"),
    [
        ("UNWIND range(1, 100000) AS a UNWIND range(1, 100000) AS b RETURN a", '"truncated"'),
        ("UNWIND range(1, 50) AS a RETURN apoc.text.repeat('語', 300)", '"truncated"'),
        ("RETURN apoc.text.repeat('語', 1000000)", "more characters"),
        ("RETURN range(1, 100000)", "more items"),
        ("RETURN [a IN range(1, 40) | [b IN range(1, 40) | range(1, 40)]]", "more items"),
        (f"RETURN 1 AS {'x' * 10000}", "more characters"),
    ],
    ids=range(6),
)
def test_an_answer_is_bounded_and_says_so(server, query, mark):
    text = text_of(server, "read_cypher", query=query, bounds=Bounds(rows=100, bytes=8000))
    assert len(text.encode()) <= 8000
    assert 1 <= len(json.loads(text)["rows"]) <= 100
    assert mark in text


def test_a_result_that_just_fits_is_not_called_truncated(server):
    answer = ask(server, "read_cypher", query="UNWIND range(1, 100) AS i RETURN i")
    assert answer == {"columns": ["i"], "rows": [[i] for i in range(1, 101)]}


def test_a_write_with_many_rows_is_committed_whole(server, db):
    query = "UNWIND range(1, 30000) AS i CREATE (n {i: i}) RETURN n"
    answer = ask(server, "write_cypher", query=query, bounds=Bounds(bytes=2048))
    assert answer["changes"]["nodes_created"] == db.status().nodes == 30000
    assert "truncated" in answer


def test_a_failure_tells_the_model_what_to_do(server):
    assert "SYNTAX_ERROR" in text_of(server, "read_cypher", query="RETURN (", fails=True)
    assert "Nope" in ask(server, "read_cypher", query="MATCH (n:Nope) RETURN n")["warnings"][0]
    slow = {"query": "CALL apoc.util.sleep(60000) CREATE ()", "timeout": 0.2, "fails": True}
    assert "may have been committed" in text_of(server, "write_cypher", **slow)
    assert "no FULLTEXT index" in text_of(server, "hybrid_search", text="x", fails=True)


def test_a_hybrid_search_takes_its_vector_from_the_caller_a_node_or_a_function(demo, db):
    rust = db.query("MATCH (l:Language {name: 'Rust'}) RETURN l").value()
    expected = [
        hit.id for hit in db.search_hybrid("traits", rust["traits"], "summaries", "concurrency", 3)
    ]
    for source in [
        {"vector": list(map(float, rust["traits"]))},
        {"like_node": rust.id},
        {"embed": lambda text: rust["traits"]},
    ]:
        answer = ask(demo, "hybrid_search", text="concurrency", k=3, **source)
        assert [hit["entity"]["id"] for hit in answer["hits"]] == expected
    assert ask(demo, "hybrid_search", text="concurrency (")["searched"] == ["summaries"]
    assert "summaries" in text_of(demo, "hybrid_search", text="a", text_index="b", fails=True)


def test_code_is_found_by_line_and_by_symbol(server, db, tmp_path):
    (tmp_path / "a.py").write_text("# café: greet\ndef greet():\n    pass\n")
    command = [BIN_DIR / "nexus", f"--server={server.address}", "code", "index", tmp_path]
    subprocess.run(command, env=clean_environment(), check=True)
    assert [line.text[line.start : line.end] for line in db.search_code("greet")] == ["greet"] * 2
    assert db.search_code("greet", limit=1).is_truncated
    [line] = ask(server, "search_code", pattern="gre+t", regex=True, symbols=True)["lines"]
    assert (line["path"], line["line"], line["kind"]) == ("a.py", 2, "function")
    assert "truncated" in ask(server, "search_code", pattern="greet", bounds=Bounds(rows=1))
