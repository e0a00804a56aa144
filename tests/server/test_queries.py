"""Cypher through the API: what goes in, what comes out, and in which transaction."""

from concurrent.futures import ThreadPoolExecutor

import pytest
from google.rpc.error_details_pb2 import ErrorInfo
from grpc_status import rpc_status
from nexus.v1 import graph_service_pb2 as api
from nexus.v1.error_pb2 import ERROR_CODE_SYNTAX_ERROR
from nexus.v1.value_pb2 import Value

from tests.server.client import (
    create_node,
    fails,
    node_rows,
    properties,
    rows_of,
    statement,
    update_node,
    value,
    write,
)

UNIQUE = "CREATE CONSTRAINT one_email FOR (p:Person) REQUIRE p.email IS UNIQUE"
BATCHED = "UNWIND $numbers AS n CALL (n) { CREATE ({x: 1 / n}) } IN TRANSACTIONS OF 2 ROWS"


def test_every_kind_of_parameter_comes_back_as_it_was_sent(client):
    instant = {"seconds": 1_700_000_000, "nanos": 5}
    for sent in (
        *map(
            value, (None, True, -(2**63), 0.5, "", "日本\0" * 9, b"\xff", [], {}, [[1], {"": None}])
        ),
        Value(vector_value={"values": [0.25, 1]}),
        Value(date_value={"days": -1}),
        Value(local_time_value={"nanos": 7}),
        Value(time_value={"nanos": 7, "offset_seconds": -3600}),
        Value(local_date_time_value=instant),
        Value(date_time_value={**instant, "offset_seconds": 3600, "zone": "Europe/Paris"}),
        Value(duration_value={"months": -1, "days": 2, **instant}),
        Value(point_value={"srid": 4979, "x": 1, "y": 2, "z": 3}),
    ):
        response = client.query("RETURN $x AS x, {inner: [$x]} AS nested", x=sent)
        assert response.columns == ["x", "nested"]
        assert [cell.value for cell in response.rows[0].values] == [sent, value({"inner": [sent]})]


def test_a_bad_parameter_is_named(start):
    client = start("--max-nesting-depth=8")
    for code, sent, cause in (
        ("INVALID_ARGUMENT", Value(uint_value=2**63), "largest integer"),
        ("INVALID_ARGUMENT", [Value(local_time_value={"nanos": -1})], "nanoseconds"),
        ("INVALID_ARGUMENT", Value(point_value={"srid": 1}), "SRID"),
        ("LIMIT_EXCEEDED", [[[[[[[[[1]]]]]]]]], "max_nesting_depth"),
    ):
        with fails(code, 'Parameter "given"', cause):
            client.query("RETURN $given", given=sent)
    with fails("PARAMETER_MISSING", "given"):
        client.query("RETURN $given")


def test_nodes_relationships_and_paths_are_those_of_the_typed_api(client):
    text = "CREATE p = (a:A {x: 1})<-[r:T {y: 2}]-(b) RETURN a, r, p, [1, {b: b}]"
    ((a, r, path, mixed),) = client.rows(text)
    b = client.node(r.start_node_id)
    assert (a, r) == (client.node(a.id), client.relationship(r.id))
    assert (properties(a), properties(r), r.end_node_id) == ({"x": 1}, {"y": 2}, a.id)
    assert (list(path.nodes), list(path.relationships), mixed) == ([a, b], [r], [1, {"b": b}])

    ((gone, cut),) = client.rows("MATCH (a:A)-[r]-() DETACH DELETE a RETURN a, r")
    assert (gone.id, gone.labels, gone.properties, gone.version) == (a.id, [], {}, 0)
    assert (cut.type, cut.end_node_id, cut.properties) == ("T", a.id, {})


def test_the_summary_has_the_epoch_the_counts_the_warnings_and_the_plan(client):
    summary = client.query("CREATE (:Person {a: 1, b: 2})-[:T]->()").summary
    counts = {field.name: count for field, count in summary.counts.ListFields()}
    expected = {"nodes_created": 2, "relationships_created": 1, "properties_set": 2}
    assert (summary.epoch, counts) == (1, expected | {"labels_added": 1})

    summary = client.query("WITH 'é' AS e\nMATCH (n:Persn) RETURN n").summary
    (warning,) = summary.warnings
    assert (warning.code, warning.position.line) == ("UnknownLabel", 2)
    assert "Person" in warning.message
    assert not summary.HasField("counts") and not summary.HasField("plan")

    explained = client.query("EXPLAIN CREATE ()").summary
    assert explained.epoch == 1 and client.counts() == (2, 1)
    assert all(
        s.name in explained.plan.text and not s.HasField("rows") for s in explained.plan.steps
    )
    profiled = client.query("PROFILE MATCH (n) RETURN n")
    assert len(profiled.rows) == 2 and 2 in [step.rows for step in profiled.summary.plan.steps]


def test_an_error_has_its_reason_and_place_in_the_details_and_on_a_pipeline(client):
    text = "WITH 'é' AS a\nRETURN 'é', b"
    with fails("SYNTAX_ERROR", "Line 2, column 13", "^") as caught:
        client.query(text)
    info = ErrorInfo()
    rpc_status.from_call(caught.value).details[0].Unpack(info)
    place = {"line": "2", "column": "13", "offset": "28"}
    assert dict(info.metadata) == {"reason": "UndefinedVariable", **place}

    (result,) = client.pipeline([api.Operation(query=statement(text))])
    assert (result.error.code, result.error.reason) == (
        ERROR_CODE_SYNTAX_ERROR,
        "UndefinedVariable",
    )
    assert (result.error.position.line, result.error.position.offset) == (2, 28)


@pytest.mark.parametrize("clause", ["", "CREATE ()"])
def test_a_stream_has_the_columns_first_and_the_summary_last(client, clause):
    text = f"UNWIND range(1, 20000) AS i {clause} RETURN i, $filler AS filler"
    for _ in ("planned", "cached"):
        parts = list(client.stream(text, filler="x" * 50))
        assert len(parts) > 3
        assert [list(part.columns) for part in parts if part.columns] == [parts[0].columns]
        assert [part for part in parts if part.HasField("summary")] == [parts[-1]]
        assert rows_of(*parts) == [[i, "x" * 50] for i in range(1, 20001)]


def test_a_cached_read_that_turns_out_long_still_gives_each_row_once(client):
    text = "UNWIND range(1, $n) AS i WITH i WHERE i % 100000 = 1 RETURN i"
    for n in (1, 1, 300_000):
        assert client.rows(text, n=n) == [[i] for i in range(1, n + 1, 100_000)]


def test_a_streamed_write_sends_nothing_before_it_is_durable(client):
    text = "UNWIND range($first, 0, -1) AS i CREATE () RETURN 1 / (i + $shift), $filler"
    with fails("ARITHMETIC_ERROR"):
        next(client.stream(text, first=20_000, shift=0, filler="x" * 100))
    assert client.counts() == (0, 0)

    unread = client.stream(text, first=20_000, shift=1, filler="x" * 1000)
    next(unread)
    client.mutate(create_node())
    client.server.kill()
    client.start_again()
    assert client.counts() == (20_002, 0)


def test_a_result_that_is_too_large_rolls_back(start):
    client = start("--max-message-bytes=1MiB", "--max-query-bytes=8MiB")
    text = "UNWIND range(1, $n) AS i CREATE () RETURN $filler"
    with fails("LIMIT_EXCEEDED", "max_message_bytes", "StreamQuery"):
        client.query(text, n=3, filler="x" * 500_000)
    with fails("LIMIT_EXCEEDED", "max_query_bytes", "commit"):
        list(client.stream(text, n=20, filler="x" * 500_000))
    with fails("LIMIT_EXCEEDED", "A row", "max_message_bytes"):
        list(client.stream("CREATE (n {x: $x}) RETURN [i IN range(1, 1000) | n]", x="x" * 500_000))
    assert client.counts() == (0, 0)
    sizes = [100_000, 1_000_000]
    parts = client.stream("UNWIND $sizes AS n RETURN left($x, n)", sizes=sizes, x="x" * sizes[1])
    assert [len(text) for (text,) in rows_of(*parts)] == sizes


def test_a_transaction_sees_its_own_writes_and_others_see_them_at_its_commit(client):
    before = client.begin_read()
    writer = client.begin_write()
    writer.mutate(create_node("Item", n=0))
    writer.rows("UNWIND range(1, 49999) AS n CREATE (:Item {n: n})")
    text = "MATCH (i:Item) RETURN i.n ORDER BY i.n"
    assert client.rows(text) == []
    assert writer.rows(text) == [[n] for n in range(50_000)]
    assert client.rows(text) == []
    writer.commit()
    assert len(client.rows(text)) == 50_000 and before.rows(text) == []


def test_a_failure_rolls_its_transaction_back_with_its_names_and_plans(client):
    writer = client.begin_write()
    writer.rows("CREATE (:Lost {lost: 1})")
    text = "MATCH (n:Lost) RETURN n.lost"
    assert writer.rows(text) == [[1]]
    with fails("ARITHMETIC_ERROR"):
        writer.rows("RETURN 1 / $zero", zero=0)
    client.query("CREATE (:Kept {kept: 2})")
    assert client.rows(text) == [] and client.counts() == (1, 0)
    with fails("INVALID_STATE", "read transaction"):
        client.begin_read().rows("MATCH (n:Nothing) DELETE n")


def test_a_statement_reads_one_transaction_time(client):
    transaction = client.begin_read()
    first, second = (transaction.rows("RETURN datetime.transaction(), datetime()") for _ in "12")
    assert first[0][0] == second[0][0] and first[0][1] != second[0][1]


def test_batches_commit_one_by_one_and_only_outside_a_transaction(client):
    with fails("INVALID_STATE", "in an implicit transaction"):
        client.begin_write().rows(BATCHED, numbers=[1])
    assert client.query(BATCHED, numbers=[1, 2, 3, 4, 5]).summary.epoch == 3
    with fails("ARITHMETIC_ERROR"):
        client.query(BATCHED, numbers=[1, 2, 3, 0, 5])
    assert client.counts() == (7, 0)


def test_batched_statements_finish_though_they_outnumber_the_threads(start):
    client = start("--max-query-threads=2")
    texts = [BATCHED, "UNWIND $numbers AS n CREATE ()"] * 6
    for future in [client.query_later(text, numbers=[1] * 20) for text in texts]:
        assert future.result().summary.counts.nodes_created == 20
    assert client.counts() == (240, 0)


def test_queries_on_a_pipeline_keep_their_order_with_other_operations(client):
    count = api.Operation(tag=7, query=statement("MATCH (n) RETURN count(n)"))
    create = api.Operation(query=statement("CREATE ()"))
    failing = api.Operation(query=statement("CREATE ({x: 1 / $zero})", zero=0))
    results = client.pipeline([write(create_node()), count, create, failing, count] * 3)
    assert [rows_of(r.query) for r in results if r.tag == 7] == [[[n]] for n in range(1, 7)]
    assert sum(result.HasField("error") for result in results) == 3


@pytest.mark.parametrize("constrained", [False, True])
def test_concurrent_merges_make_no_duplicate(client, constrained):
    if constrained:
        client.query(UNIQUE)

    def merge_all(_):
        # Each round's label and key are new to the plans that the other threads are making.
        for i in range(25):
            client.query("MERGE (p:Person {email: $i}) SET p.n = coalesce(p.n, 0) + 1", i=i)
            client.query(f"MERGE (:Label{i} {{key{i}: 1}})")

    with ThreadPoolExecutor(8) as pool:
        list(pool.map(merge_all, range(8)))
    assert client.rows("MATCH (p:Person) RETURN p.n, count(*)") == [[8, 25]]
    assert client.counts() == (50, 0)


def test_a_constraint_binds_every_way_of_writing(client):
    client.query(UNIQUE)
    _, other = client.mutate(create_node("Person", email="a@x"), create_node("Person", email="b@x"))

    def in_a_transaction():
        transaction = client.begin_write()
        transaction.mutate(create_node("Person", email="a@x"))
        transaction.commit()

    for attempt in (
        lambda: client.query("CREATE (:Person {email: 'a@x'})"),
        lambda: client.mutate(create_node(), update_node(other, {"email": "a@x"})),
        lambda: client.load(node_rows([1, 2], {"email": ["c@x", "a@x"]}, labels=["Person"])),
        in_a_transaction,
    ):
        with fails("CONSTRAINT_VIOLATION", '"one_email"', '"email" = "a@x"'):
            attempt()
    assert client.counts() == (2, 0)
    with fails("SCHEMA_CONFLICT", "one_email"):
        client.query(UNIQUE)


def test_a_reader_may_read_and_explain_but_not_write(admin):
    for role in ("reader", "writer"):
        admin.create_user(role, f"ROLE_{role.upper()}")
    reader, writer = admin.logged_in("reader"), admin.logged_in("writer")
    for text, parameters in (("CREATE ()", {}), (UNIQUE, {}), (BATCHED, {"numbers": [1]})):
        writer.query(text, **parameters)
        for run in (reader.query, reader.begin_read().rows):
            with fails("PERMISSION_DENIED", "writer", '"reader"'):
                run(text, **parameters)
    assert reader.query("EXPLAIN CREATE ()").summary.plan.steps
    assert reader.rows("MATCH (n) RETURN count(n)") == [[2]]


def test_the_settings_reach_the_engine(start, tmp_path):
    (tmp_path / "rows.csv").write_text("a,b\n")
    load = "LOAD CSV FROM 'file:///rows.csv' AS row RETURN row"
    client = start(
        "--nested-properties=false", "--max-query-text-bytes=1KiB", f"--load-csv-dir={tmp_path}"
    )
    assert client.rows(load) == [[["a", "b"]]]
    with fails("TYPE_ERROR", "nested_properties"):
        client.query("CREATE ({map: {}})")
    with fails("LIMIT_EXCEEDED", "max_query_text_bytes"):
        client.query("RETURN 1" + " " * 1024)
    assert start().rows("CREATE (n {map: {}}) RETURN n.map") == [[{}]]


def test_procedures_tell_of_the_database_and_the_transaction(client):
    assert client.new_database("shop").column("CALL db.info() YIELD name RETURN name") == ["shop"]
    assert client.column("CALL dbms.info() YIELD name RETURN name") == ["system"]
    assert client.column("CALL db.clearQueryCaches()")
    held = client.begin_read()
    held.rows("CALL tx.setMetaData({app: 'a'})")
    assert held.rows("CALL tx.getMetaData()") == [[{"app": "a"}]]
    assert {"app": "a"} in client.column("SHOW TRANSACTIONS YIELD metaData")
