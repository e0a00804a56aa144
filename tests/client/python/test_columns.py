"""A result that travels by column equals the one that travels by row."""

import datetime as dt
import pickle
import random
from dataclasses import replace

import nexus
import pandas as pd
import pyarrow as pa
import pytest
from nexus.results import decode_rows
from nexus.v1 import query_pb2

from tests.harness import Server

MAKERS = [
    lambda r: r.choice([0, -1, 2**63 - 1, -(2**63), r.randrange(999)]),
    lambda r: r.choice([0.5, -0.0, float("inf"), r.random()]),
    lambda r: r.random() < 0.5,
    lambda r: r.choice(["", "a\0b", "é😀" * r.randrange(20), "x" * r.randrange(99)]),
    lambda r: dt.date(r.randrange(1, 9999), 2, 28),
    lambda r: [r.randrange(9)] * r.randrange(3),
]


def column_of(r, rows, makers):
    """In runs, so that some batches have no null and some nothing else."""
    values = []
    while len(values) < rows:
        make, nulls = r.choice(makers), r.choice([0, 0, 0.5, 1])
        values += [None if r.random() < nulls else make(r) for _ in range(r.choice([1, 9, 2500]))]
    return values[:rows]


@pytest.mark.parametrize("rows", [1, 3, 200, 9000])
def test_every_form_of_a_result_has_the_values_that_went_in(either, rows):
    r = random.Random(rows)
    plain = [column_of(r, rows, [maker]) for maker in MAKERS]
    table = list(zip(*plain, column_of(r, rows, MAKERS), strict=True))
    text = "UNWIND $table AS row RETURN " + ", ".join(
        f"row[{i}] AS c{i}" for i in range(len(plain))
    )
    assert repr(either.query(text + ", row[-1]", table=table).rows) == repr(table)
    assert list(either.stream(text + ", row[-1]", table=table)) == table
    arrow = either.query(text, table=table).to_arrow()
    arrow.validate(full=True)
    assert arrow.columns == [pa.chunked_array([pa.array(values)]) for values in plain]
    result = either.query(text, table=table)
    frame = result.to_pandas()
    pd.testing.assert_frame_equal(
        frame, nexus.Result(result.columns, result.rows, None).to_pandas()
    )


def test_plain_parameters_and_results_are_exact(either):
    r = random.Random(3)
    for value in [None, 1e300, *(make(r) for make in MAKERS for _ in range(20))]:
        either.query(text := "UNWIND [1, 2] AS i RETURN CASE i WHEN 1 THEN $é END AS v, i", é=0)
        result = either.query(text, {"é": value})
        assert repr(result.to_dicts()) == repr([{"v": value, "i": 1}, {"v": None, "i": 2}])
        assert (result[1]["i"], result.summary.epoch, result.to_pandas().shape) == (2, 0, (2, 2))
    for parameters in ({"a": 2**63}, {"a": 2**64}, {"a": "\ud800"}, {1: 1}, {"a": object()}):
        with pytest.raises(nexus.InvalidArgumentError):
            either.query("RETURN 1", parameters)


def test_constants_entities_and_far_dates_are_as_by_row(either):
    either.query("UNWIND range(1, 3000) AS i CREATE (:A {n: i})-[:R]->()")
    text = (
        "MATCH p = (a)-[r]->() RETURN a, r, p, a.n, 'k', 1.5, null, a.n > 9, "
        "date({year: 20000}), datetime('2020-01-01T00:00Z') ORDER BY a.n"
    )
    request = query_pb2.QueryRequest(text=text)
    by_row = either.call("GraphService/Query", request, query_pb2.QueryResponse)
    assert either.query(text).rows == decode_rows(by_row.columns, by_row.rows)


def test_a_result_is_still_a_plain_value(db):
    result = db.query("RETURN 1 AS a")
    assert pickle.loads(pickle.dumps(result)) == result == replace(result)
    result.rows.clear()
    assert result.to_arrow().num_rows == 0


@pytest.mark.parametrize("value", ["$text", "[$text]"])
def test_parts_keep_to_the_limit_on_messages(value):
    with Server("--max-message-bytes=1MiB") as server, nexus.Client(server.address) as db:
        text = f"UNWIND range(1, 20) AS i CREATE () RETURN i, CASE i % 7 WHEN 0 THEN {value} END"
        result = db.query(text, text="x" * 900_000)
        assert [n for n, large in result if large] == [7, 14] and len(result) == 20
        with pytest.raises(nexus.LimitExceededError, match="A row of the result"):
            db.query(f"CREATE () RETURN {value} AS a, {value} AS b", text="x" * 900_000)
        assert db.status().nodes == 20
