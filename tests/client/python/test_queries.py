"""Values, results, transactions, records, searches and errors."""

import datetime as dt
import pickle
import socket
from concurrent.futures import ThreadPoolExecutor
from zoneinfo import ZoneInfo

import nexus
import numpy as np
import pandas as pd
import pytest
from nexus.v1 import error_pb2

from tests.harness import ADMIN_PASSWORD, PATIENCE_SECONDS, Server

ENDLESS = "UNWIND range(1, 100000) AS a UNWIND range(1, 100000) AS b RETURN max(a + b)"
PARIS = ZoneInfo("Europe/Paris")
# Each as Cypher and as Python would write it.
VALUES = {
    "null": None,
    "true": True,
    "-9223372036854775808": -(2**63),
    "1.0": 1.0,
    "'é😀'": "é😀",
    "[]": [],
    "{}": {},
    "[1, {a: [null]}]": [1, {"a": [None]}],
    "date('1815-12-10')": dt.date(1815, 12, 10),
    "localtime('00:00')": dt.time(),
    "time('21:40:01.5-03:30')": dt.time(21, 40, 1, 500000, dt.timezone(-dt.timedelta(hours=3.5))),
    "localdatetime('1969-12-31T23:59:59.25')": dt.datetime(1969, 12, 31, 23, 59, 59, 250000),
    "datetime('1970-01-01T00:00Z')": dt.datetime(1970, 1, 1, tzinfo=dt.UTC),
    "datetime('2024-10-27T02:30+01:00[Europe/Paris]')": dt.datetime(
        2024, 10, 27, 2, 30, tzinfo=PARIS, fold=1
    ),
    "duration('P1M2DT-0.5S')": nexus.Duration(1, 2, -1, 500_000_000),
    "point({x: 0, y: 0, z: 0})": nexus.Point(9157, 0.0, 0.0, 0.0),
    "point({latitude: 1, longitude: 2})": nexus.Point(4326, 2.0, 1.0),
}


def test_values_mean_what_their_cypher_does(db):
    for literal, value in VALUES.items():
        text = f"WITH {literal} AS v RETURN v, toString(valueType(v)) = valueType($v), v = $v"
        found, has_type, is_equal = db.query(text, v=value).single()
        assert repr(found) == repr(value) and has_type, literal
        assert is_equal or "null" in literal, literal


def test_numpy_and_pandas_values_are_taken(db):
    for given, expected in [
        (np.int8(3), 3),
        (np.float32(0.5), 0.5),
        (np.bool_(True), True),
        (np.arange(4).reshape(2, 2), [[0, 1], [2, 3]]),
        (np.datetime64("2020-01-02T03:04:05", "ns"), dt.datetime(2020, 1, 2, 3, 4, 5)),
        (pd.Timestamp("2020-01-02", tz="Europe/Paris"), dt.datetime(2020, 1, 2, tzinfo=PARIS)),
        (pd.NaT, None),
        (pd.NA, None),
        (pd.Series([1, 2]), [1, 2]),
        (dt.timedelta(days=1, seconds=2), nexus.Duration(0, 1, 2)),
        (bytearray(b"\xff"), b"\xff"),
    ]:
        assert db.query("RETURN $v", v=given).value() == expected
    for size in (0, 1, 31, 32, 5000):
        vector = np.arange(2 * size, dtype=">f4")[::2]
        back, total = db.query("RETURN $v, reduce(s = 0, x IN $v | s + x)", v=vector).single()
        assert back.dtype == np.float32 and (back == vector).all() and total == vector.sum()


def test_float64_arrays_keep_every_bit_and_serve_as_vectors(db):
    for size in (0, 1, 5000):
        exact = np.random.default_rng(size).normal(size=2 * size).astype(">f8")[::2]
        assert db.query("RETURN $v", v=exact).value() == exact.tolist()
    edges = np.array([0.0, -0.0, 1e300, 5e-324, np.inf, np.nan])
    assert np.array(db.query("RETURN $v", v=edges).value()).tobytes() == edges.tobytes()

    vectors = np.random.default_rng(1).normal(size=(20, 8))
    db.query("CREATE VECTOR INDEX v FOR (d:D) ON d.v")
    db.query("UNWIND range(0, 9) AS i CREATE (:D {i: i, v: $v[i]})", v=vectors)
    db.load(nexus.Nodes(pd.DataFrame({"i": range(10, 20), "v": list(vectors[10:])}), "D"))
    assert db.query("MATCH (d:D) RETURN d.v ORDER BY d.i").column() == vectors.tolist()
    nearest = "CALL db.index.vector.queryNodes('v', 1, $v) YIELD node RETURN node.i"
    for i in (3, 15):
        assert db.search_vectors("v", vectors[i], 1)[0]["i"] == i
        assert db.query(nearest, v=vectors[i]).value() == i
    cosine = db.query("RETURN vector.similarity.cosine($a, $b)", a=vectors[0], b=-vectors[0])
    assert cosine.value() == pytest.approx(0, abs=1e-6)


def test_a_date_that_python_cannot_hold_can_be_sent_back(db):
    raw = db.query("RETURN date('+12000-01-01')").value()
    assert isinstance(raw, nexus.RawValue) and db.query("RETURN $d.year", d=raw).value() == 12000


def test_what_cannot_be_sent_is_named(db):
    loop = []
    loop.append(loop)
    for value, cause in [
        (object(), "type object"),
        (2**64, "64 bits"),
        ({1: 2}, "key 1"),
        ("\ud800", "Unicode"),
        (loop, "nests"),
        (np.datetime64("12000-01-01"), "12000-01-01"),
        (np.timedelta64(3, "M"), "3 months"),
    ]:
        with pytest.raises(nexus.InvalidArgumentError, match=f"'v': .*{cause}"):
            db.query("RETURN $v", v=value)


def test_rows_have_places_and_names_and_a_summary(db):
    result = db.query("CREATE p = (a:A {text: $text})<-[r:R]-() RETURN a, r, p, [a] AS l", text="x")
    row = result.single()
    node, link, path, _ = row
    assert (node.labels, node["text"], link.type, link.end) == ({"A"}, "x", "R", node.id)
    assert path.nodes[0] == row["l"][0] == node and path.relationships == (link,)
    assert list(dict(row)) == result.columns == ["a", "r", "p", "l"]
    assert pickle.loads(pickle.dumps(row))["a"] == node
    assert result.summary.counts["nodes_created"] == 2 and result.summary.epoch == db.status().epoch
    assert "Nope" in db.query("MATCH (n:Nope) RETURN n").summary.warnings[0]
    with pytest.raises(ValueError, match="0 rows"):
        db.query("MATCH (n:Nope) RETURN n").value()


def test_a_long_result_comes_whole_and_a_stream_can_be_left(db):
    assert db.query("UNWIND range(1, 100000) AS i RETURN i").column("i") == list(range(1, 100001))
    rows = db.stream("UNWIND range(1, 100000) AS a UNWIND range(1, 100000) AS b RETURN b")
    assert next(rows)["b"] == 1
    rows.close()


def test_pandas_keeps_large_integers_beside_nulls(db):
    frame = db.query(
        "UNWIND [$n, null] AS n RETURN n, n > 0 AS b, 0.5 AS f", n=2**60 + 1
    ).to_pandas()
    assert frame["n"][0] == 2**60 + 1 and list(map(str, frame.dtypes)) == [
        "Int64",
        "boolean",
        "float64",
    ]
    assert list(db.query("MATCH (n) RETURN n").to_pandas().columns) == ["n"]


def test_networkx_gets_each_entity_once(db):
    db.query("CREATE (a:A {key: 1})-[:R {key: 2}]->(b), (a)-[:S]->(b)")
    graph = db.query("MATCH p = (a)-[r]->() RETURN p, {deep: [a, r]}").to_networkx()
    assert graph.nodes[0] == {"key": 1, ":labels": {"A"}}
    assert list(graph.edges(data=True)) == [
        (0, 1, {"key": 2, ":type": "R"}),
        (0, 1, {":type": "S"}),
    ]


def test_a_transaction_commits_at_its_end_and_rolls_back_on_an_exception(db):
    with db.transaction(read_only=True) as before:
        with db.transaction() as tx:
            tx.query("CREATE ()")
            assert (tx.query("MATCH (n) RETURN count(n)").value(), db.status().nodes) == (1, 0)
        assert before.query("MATCH (n) RETURN count(n)").value() == 0
    assert tx.epoch == db.status().epoch == 1
    with pytest.raises(KeyError), db.transaction() as tx:
        tx.query("CREATE ()")
        raise KeyError
    with db.transaction() as tx:
        tx.query("CREATE ()")
        tx.rollback()
    with pytest.raises(nexus.InvalidStateError, match="rolled back"):
        tx.query("RETURN 1")
    assert db.query("CREATE () WITH 1 AS x MATCH (n) RETURN count(n)").value() == 2


def test_a_swallowed_failure_does_not_let_half_a_transaction_commit(db):
    with pytest.raises(nexus.InvalidStateError, match="earlier failure"), db.transaction() as tx:
        tx.query("CREATE ()")
        with pytest.raises(nexus.QueryError):
            tx.query("RETURN 1 / 0")
    assert db.status().nodes == 0


def test_rows_left_unread_in_a_transaction_reach_no_later_query(db):
    with db.transaction() as tx:
        rows = tx.stream("UNWIND range(1, 200000) AS i RETURN i")
        next(rows)
        assert tx.query("CREATE () RETURN 'mine'").value() == "mine"
        with pytest.raises(nexus.InvalidStateError, match="dropped the rest"):
            list(rows)
    assert db.status().nodes == 1


def test_records_are_versioned_and_batches_are_atomic(db):
    tasks = db.table("Task")
    assert tasks.get("a") is None and tasks.create("a", {"x": 1, "y": None}) == 1
    assert tasks.patch("a", {"z": 2}, remove="x", if_version=1) == 2
    assert tasks.get("a").fields == {"y": None, "z": 2}
    with pytest.raises(nexus.VersionConflictError):
        tasks.put("a", {}, if_version=0)
    with pytest.raises(nexus.DuplicateKeyError):
        db.write_records([nexus.Write("put", "Task", 7), nexus.Write("create", "Task", "a")])
    with pytest.raises(nexus.NotFoundError):
        tasks.update(7, {})
    db.write_records(nexus.Write("put", "Task", i, {"n": i, "m": 0}) for i in range(20000))
    tasks.delete("a")
    assert tasks.count() == 20000
    assert [record.id for record in tasks.scan()] == list(range(20000))
    assert [r.fields for r in tasks.scan(after=0, limit=1, fields="n")] == [{"n": 1}]


def test_searches_agree_with_numpy_and_take_filters(db):
    vectors = np.random.default_rng(1).normal(size=(60, 8)).astype(np.float32)
    db.query("UNWIND range(0, 59) AS i CREATE (:D {i: i, v: $v[i], t: 'word' + i % 3})", v=vectors)
    db.query("CREATE VECTOR INDEX v FOR (d:D) ON d.v")
    db.query("CREATE FULLTEXT INDEX t FOR (d:D) ON EACH [d.t]")
    units = vectors / np.linalg.norm(vectors, axis=1, keepdims=True)
    order = np.argsort(-units @ units.T, axis=1)
    found = db.batch_search_vectors("v", vectors, 5, properties="i", exact=True)
    assert [[hit["i"] for hit in hits] for hits in found] == order[:, :5].tolist()
    assert "v" not in found[0][0].entity and found[0][0].score == pytest.approx(1)
    for chosen in (
        nexus.Filter(labels="D", where=[("i", ">=", 50)]),
        nexus.Filter(among=np.arange(50, 60)),
        nexus.Filter(query="MATCH (d) WHERE d.i > $i RETURN d", parameters={"i": 49}),
    ):
        hits = db.search_vectors("v", vectors[0], 3, filter=chosen)
        assert [hit.id for hit in hits] == [i for i in order[0] if i >= 50][:3]
    assert db.search_vectors("v", vectors[0], filter=nexus.Filter(among=[])) == []
    with db.transaction() as tx:
        tx.query("MATCH (d {i: 7}) SET d.t = 'own'")
        assert [hit.id for hit in tx.search_text("t", "ow*", syntax="lucene")] == [7]
        assert tx.search_hybrid("v", vectors[7], "t", "own", 1)[0].id == 7
    with pytest.raises(nexus.InvalidArgumentError, match="shape"):
        db.search_vectors("v", vectors)


def test_errors_have_their_class_code_and_place(db):
    with pytest.raises(nexus.QueryError) as caught:
        db.query("RETURN\n  nope")
    error = pickle.loads(pickle.dumps(caught.value))
    assert (error.code, error.reason, error.line, error.column) == (
        "SYNTAX_ERROR",
        "UndefinedVariable",
        2,
        3,
    )
    with pytest.raises(nexus.TimedOutError):
        db.with_timeout(0.05).query(ENDLESS)
    db.close()
    with pytest.raises(nexus.InvalidStateError, match="closed"):
        db.status()


def test_only_the_codes_that_no_call_can_meet_lack_a_class():
    codes = [name.removeprefix("ERROR_CODE_") for name in error_pb2.ErrorCode.keys()[1:]]
    plain = {code for code in codes if type(nexus.errors.make_error(code, "")) is nexus.NexusError}
    assert plain == {"INTERNAL", "UNSUPPORTED_FORMAT", "WRONG_KEY"}


def test_a_stopped_server_and_a_wrong_address_are_explained(db, server):
    server.stop()
    with pytest.raises(nexus.UnavailableError, match=f"Cannot reach {server.address}"):
        db.query("RETURN 1")
    with pytest.raises(nexus.InvalidArgumentError, match="HOST:PORT"):
        nexus.Client("bolt://localhost:7687")


def test_it_logs_in_over_mutual_tls_and_again_after_a_restart(certificates, password_file):
    tls = nexus.Tls(
        authorities=certificates.authority.cert.read_bytes(),
        certificate_chain=certificates.client.cert.read_bytes(),
        private_key=certificates.client.key.read_bytes(),
    )
    with Server(f"--admin-password-file={password_file}", *certificates.mutual_flags) as server:
        for wrong in ({}, {"token": "nxt_x"}, {"user": "admin", "password": "not this"}):
            with (
                nexus.Client(server.address, tls=tls, **wrong) as db,
                pytest.raises(nexus.AuthenticationError),
            ):
                db.status()
        with nexus.Client(server.address, tls=tls, user="admin", password=ADMIN_PASSWORD) as db:
            server.keep_ports()
            for call in (db.status, lambda: db.query("CREATE ()")):
                db.status()
                server.stop()
                server.start()
                call()
            assert db.status().nodes == 1


def test_threads_share_one_login_at_first_and_after_a_restart(password_file):
    with (
        Server(f"--admin-password-file={password_file}") as server,
        nexus.Client(server.address, user="admin", password=ADMIN_PASSWORD) as db,
        ThreadPoolExecutor(16) as threads,
    ):
        server.keep_ports()
        for _ in range(2):
            assert list(threads.map(lambda _: db.status().nodes, range(16))) == [0] * 16
            server.stop()
            assert server.log.count("Audit: Login") == 1
            server.start()


def test_a_call_keeps_its_timeout_while_another_is_logging_in():
    with socket.create_server(("127.0.0.1", 0)) as silent, ThreadPoolExecutor(1) as threads:
        silent.settimeout(PATIENCE_SECONDS)
        with nexus.Client(f"127.0.0.1:{silent.getsockname()[1]}", user="a", password="b") as db:
            first = threads.submit(db.status)
            with silent.accept()[0], pytest.raises(nexus.TimedOutError, match="login"):
                db.with_timeout(0.05).status()
        assert isinstance(first.exception(), nexus.NexusError)
