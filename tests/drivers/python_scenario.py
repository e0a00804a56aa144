"""What Neo4j's Python driver sees of a server, as facts that Nexus and Neo4j must share."""

import datetime
import math
import warnings

import neo4j
import pytz
from neo4j.spatial import CartesianPoint, WGS84Point
from neo4j.time import Date, DateTime, Duration, Time

PARIS = pytz.timezone("Europe/Paris")

VALUES = [
    *(True, 0, -16, -17, 127, 128, -129, 2**15, 2**31, -(2**63), 2**63 - 1, -0.0, math.inf),
    *("", "é𝄞", "x" * 15, "x" * 16, "x" * 256, "x" * 70_000, b"", b"\x00" * 300),
    *([1.5, 2.5], list(range(70_000)), Date(1815, 12, 10), Time(23, 59, 59, 999_999_999)),
    Time(12, 0, 0, tzinfo=pytz.FixedOffset(-90)),
    DateTime(1969, 12, 31, 23, 59, 59, 1),
    DateTime(2024, 2, 29, 1, 2, 3, 4, tzinfo=pytz.FixedOffset(345)),
    *(PARIS.localize(DateTime(2024, 10, 27, 2, 30), is_dst=dst) for dst in (True, False)),
    *(Duration(months=-14, days=3, seconds=4, nanoseconds=5), Duration(nanoseconds=-1)),
    *(CartesianPoint((1.0, 2.0)), WGS84Point((12.5, 55.5, 3.0))),
]

# In order. Each is a statement and its code.
FAILURES = [
    ("RETURN (", "ClientError.Statement.SyntaxError"),
    ("RETURN $missing", "ClientError.Statement.ParameterMissing"),
    ("UNWIND [1, 0] AS x RETURN 1 / x", "ClientError.Statement.ArithmeticError"),
    ("UNWIND [1, true] AS x RETURN x * 2", "ClientError.Statement.TypeError"),
    ("CALL no.such()", "ClientError.Procedure.ProcedureNotFound"),
    ("CREATE (:Key {id: 1}), (:Key {id: 1})", "ClientError.Schema.ConstraintValidationFailed"),
    ("CREATE (a)-[:R]->() DELETE a", "ClientError.Schema.ConstraintValidationFailed"),
    ("MERGE (:Key {id: null})", "ClientError.Statement.SemanticError"),
    ("CREATE (n {a: 1}) DELETE n RETURN n.a", "ClientError.Statement.EntityNotFound"),
    (
        "CREATE CONSTRAINT ids FOR (k:Key) REQUIRE k.id IS UNIQUE",
        "ClientError.Schema.EquivalentSchemaRuleAlreadyExists",
    ),
    (
        "CREATE CONSTRAINT FOR (t:Twin) REQUIRE t.id IS UNIQUE",
        "DatabaseError.Schema.ConstraintCreationFailed",
    ),
    ("DROP INDEX absent", "DatabaseError.Schema.IndexDropFailed"),
    ("DROP CONSTRAINT absent", "DatabaseError.Schema.ConstraintDropFailed"),
    ("CREATE COMPOSITE DATABASE other", "ClientError.Statement.UnsupportedAdministrationCommand"),
]


def code_of(action):
    try:
        action()
    except neo4j.exceptions.Neo4jError as error:
        assert not error.is_retryable()
        return error.code.removeprefix("Neo.")


def check_values(driver):
    with driver.session() as session:
        for value in VALUES:
            stored = session.run("CREATE (n:Value {v: $v}) RETURN n.v", v=value).single()[0]
            assert stored == value and type(stored) is type(value), value
        nested = {"a": [None, {"b": [[]]}], **{f"k{i}": i for i in range(300)}}
        assert session.run("RETURN $v", v=nested).single()[0] == nested
        native = datetime.datetime(2024, 7, 1, tzinfo=datetime.UTC)
        assert session.run("RETURN $v.epochSeconds", v=native).single()[0] == native.timestamp()


def check_graph_values(driver):
    path, link, element_id = driver.execute_query(
        "CREATE p = (a:A:B {n: 1})-[:R {n: 1}]->(b {n: 2})<-[r:S]-(a)-[:R]->(a) "
        "RETURN p, r, elementId(b)"
    ).records[0]
    assert [node["n"] for node in path.nodes] == [1, 2, 1, 1]
    assert [(x.start_node["n"], x.type, x.end_node["n"]) for x in path] == [
        (1, "R", 2),
        (1, "S", 2),
        (1, "R", 1),
    ]
    assert (path.start_node.labels, link.end_node.element_id) == ({"A", "B"}, element_id)
    found = driver.execute_query("MATCH (n) WHERE elementId(n) = $id RETURN n.n", id=element_id)
    assert found.records[0][0] == 2


def check_summaries(driver):
    def summary(text, **config):
        with driver.session(**config) as session:
            return session.run(text).to_eager_result().summary

    def notifications(text, **config):
        with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
            return summary(text, **config).notifications

    made = summary("CREATE (a:C {x: 1, y: 2})-[:R]->(:C) RETURN a")
    counters = made.counters
    assert (made.query_type, made.database, counters.contains_updates) == ("rw", "neo4j", True)
    assert (counters.nodes_created, counters.labels_added, counters.properties_set) == (2, 2, 2)
    gone = summary("MATCH (c:C) DETACH DELETE c")
    assert (gone.query_type, gone.counters.relationships_deleted) == ("w", 1)
    index = "CREATE INDEX by_x IF NOT EXISTS FOR (c:C) ON (c.x)"
    added = summary(index)
    assert (added.query_type, added.counters.indexes_added) == ("s", 1)
    (notice,) = notifications(index)
    assert notice["code"] == "Neo.ClientNotification.Schema.IndexOrConstraintAlreadyExists"
    assert not notifications(index, notifications_min_severity="WARNING")
    unknown = "RETURN 'é' AS e UNION\nMATCH (n:Unknown) RETURN n AS e"
    (warning,) = notifications(unknown)
    assert warning["code"] == "Neo.ClientNotification.Statement.UnknownLabelWarning"
    assert warning["position"] == {"offset": 31, "line": 2, "column": 10}
    assert not notifications(unknown, notifications_min_severity="OFF")

    def leaves(step):
        return sum(map(leaves, step["children"])) if step.get("children") else 1

    assert leaves(summary("EXPLAIN MATCH (a:A) RETURN a UNION MATCH (a:B) RETURN a").plan) == 2
    assert summary("PROFILE UNWIND range(1, 5000) AS i RETURN i").profile["rows"] == 5000


def check_transactions(driver):
    count = "MATCH (t:T) RETURN count(t)"
    with driver.session(fetch_size=7) as session, driver.session() as other:
        with session.begin_transaction() as transaction:
            transaction.run("CREATE (:T)")
            assert (transaction.run(count).single()[0], other.run(count).single()[0]) == (1, 0)
            transaction.rollback()
        with session.begin_transaction() as transaction:
            assert transaction.run(count).single()[0] == 0
            other.run("CREATE (:T)").consume()
            assert transaction.run(count).single()[0] == 1
            for record in transaction.run("UNWIND range(1, 30) AS i RETURN i"):
                transaction.run("CREATE (:T {i: $i})", i=record["i"])
        with driver.session(bookmarks=session.last_bookmarks()) as later:
            assert later.execute_read(lambda tx: tx.run(count).single()[0]) == 31
        batches = "UNWIND range(1, 9) AS i CALL (i) { CREATE (:T) } IN TRANSACTIONS OF 2 ROWS"
        assert session.run(batches).consume().counters.nodes_created == 9
        code = code_of(lambda: session.execute_write(lambda tx: tx.run(batches).consume()))
        assert code == "DatabaseError.Transaction.TransactionStartFailed"
        code = code_of(lambda: session.execute_read(lambda tx: tx.run("CREATE ()").consume()))
        assert code == "ClientError.Statement.AccessMode"
        endless = "UNWIND range(1, 99999) AS i UNWIND range(1, 99999) AS j RETURN max(i + j)"
        code = code_of(lambda: session.run(neo4j.Query(endless, timeout=0.05)).consume())
        assert code == "ClientError.Transaction.TransactionTimedOutClientConfiguration"


def check_failures(driver):
    driver.execute_query("CREATE CONSTRAINT ids FOR (k:Key) REQUIRE k.id IS UNIQUE")
    driver.execute_query("CREATE (:Twin {id: 1}), (:Twin {id: 1})")
    with driver.session() as session:
        assert [(x, code_of(lambda x=x: session.run(x).values())) for x, _ in FAILURES] == FAILURES
    code = code_of(lambda: driver.execute_query("RETURN 1", database_="other"))
    assert code == "ClientError.Database.DatabaseNotFound"
    with driver.session(bookmarks=neo4j.Bookmarks.from_raw_values(["wrong"])) as session:
        assert code_of(lambda: session.run("RETURN 1")) == "ClientError.Transaction.InvalidBookmark"


CHECKS = [check_values, check_graph_values, check_summaries, check_transactions, check_failures]
