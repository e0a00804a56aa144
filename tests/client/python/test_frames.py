"""Polars, Arrow, Parquet and dicts, in and out; and results in a notebook."""

import asyncio
import copy
import datetime as dt
import pickle
import re
import uuid
from decimal import Decimal
from xml.etree import ElementTree

import nexus
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from nexus import Nodes, Relationships

ID = uuid.UUID(int=1)
SUMMER = 1_593_604_800_000_000_123  # 2020-07-01T12:00Z, and 123 ns.
# Each column has a value and a gap. Beside it is the value in Cypher.
COLUMNS = {
    "small": (pa.array([-128, None], pa.int8()), "-128"),
    "least": (pa.array([-(2**63), None]), "-9223372036854775808"),
    "unsigned": (pa.array([2**63 - 1, None], pa.uint64()), "9223372036854775807"),
    "float": (pa.array([0.5, float("nan")], pa.float32()), "0.5"),
    "bool": (pa.array([False, None]), "false"),
    "text": (pa.array(["é\0" * 9, None]), "apoc.text.repeat('é\\u0000', 9)"),
    "category": (pa.array(["x", None]).dictionary_encode(), "'x'"),
    "decimal": (pa.array([Decimal("19.99"), None]), "19.99"),
    "date": (pa.array([dt.date(1969, 12, 31), None]), "date('1969-12-31')"),
    "local": (
        pa.array([-1, None], pa.timestamp("ns")),
        "localdatetime('1969-12-31T23:59:59.999999999')",
    ),
    "coarse": (
        pa.array([-1500, None], pa.timestamp("ms")),
        "localdatetime('1969-12-31T23:59:58.5')",
    ),
    "zoned": (
        pa.array([SUMMER, None], pa.timestamp("ns", "Europe/Oslo")),
        "datetime('2020-07-01T14:00:00.000000123[Europe/Oslo]')",
    ),
    "utc": (pa.array([0, None], pa.timestamp("us", "UTC")), "datetime('1970-01-01T00:00Z')"),
    "span": (pa.array([1_000_000_001, None], pa.duration("ns")), "duration('PT1.000000001S')"),
    "list": (pa.array([["a", "b"], None]), "['a', 'b']"),
    "struct": (pa.array([{"a": 1}, None]), "{a: 1}"),
}
TABLE = pa.table({"id": [1, 2]} | {name: array for name, (array, _) in COLUMNS.items()})


def in_parquet(table, folder):
    pq.write_table(table, folder / "table.parquet")
    return folder / "table.parquet"


FORMS = {
    "arrow": lambda table, _: table,
    "batches": lambda table, _: table.to_reader(max_chunksize=1),
    "polars": lambda table, _: pl.from_arrow(table),
    "pandas": lambda table, _: table.to_pandas(integer_object_nulls=True),
    "pandas on arrow": lambda table, _: table.to_pandas(types_mapper=pd.ArrowDtype),
    "parquet": in_parquet,
    "dicts": lambda table, _: table.to_pylist(),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_of_a_table_gives_the_same_nodes(db, tmp_path, form):
    assert db.load(Nodes(FORMS[form](TABLE, tmp_path), "A", key="id")).nodes == 2
    assert db.query("MATCH (n {id: 2}) RETURN keys(n)").value() == ["id"]
    for name, (_, literal) in COLUMNS.items():
        # Python's objects know UTC as a named zone.
        if name != "utc" or form not in ("dicts", "pandas"):
            text = f"MATCH (n {{id: 1}}) RETURN n.`{name}` = {literal}, n.`{name}`"
            assert db.query(text)[0][0], (name, db.query(text)[0][1])


@pytest.mark.parametrize("form", ["arrow", "polars", "pandas", "parquet"])
def test_lists_of_small_floats_are_vectors(db, tmp_path, form):
    rows = [None, *np.arange(3000, dtype=np.float32).reshape(-1, 3)]
    table = pa.table({"id": range(1001), "v": pa.array(rows, pa.list_(pa.float32()))})
    db.load(Nodes(FORMS[form](table, tmp_path), "A"))
    first, *found = db.query("MATCH (n) RETURN n.v ORDER BY n.id").column()
    assert first is None and found[0].dtype == np.float32
    assert np.array_equal(found, rows[1:])


def test_dicts_may_differ_in_their_keys_and_come_from_a_generator(db):
    rows = ({"id": i} | ({"late": ID} if i == 69_999 else {}) for i in range(70_000))
    links = [{"a": 69_999, "b": 0.0}]
    db.load(Nodes(rows, "A", key="id"), Relationships(links, "R", start=("a", "A"), end=("b", "A")))
    assert db.query("MATCH (a)-->(b) RETURN a.late, b.id").rows == [(str(ID), 0)]


def test_a_folder_of_parquet_files_is_one_table_and_an_index_is_no_column(db, tmp_path):
    pd.DataFrame({"n": [1, 2], "part": ["a", "b"]}, index=[7, 5]).to_parquet(
        tmp_path, partition_cols=["part"]
    )
    db.load(Nodes(tmp_path, "A"))
    found = db.query("MATCH (n) RETURN properties(n) ORDER BY n.n").column()
    assert found == [{"n": 1, "part": "a"}, {"n": 2, "part": "b"}]


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ("missing.parquet", "no file"),
        (__file__, "as Parquet"),
        ({"a": [1]}, "A dict cannot"),
        ([(1, 2)], "must be a dict"),
        ([{1: 2}], "strings"),
        ([{"a": "\ud800"}], "Column 'a'.*Unicode"),
        ([{"a": 2**70}], "Column 'a'.*64 bits"),
        ([{"a": Decimal("0.12345678901234567890")}], "Column 'a'.*digits"),
        (pa.table([[1], [2]], ["a", "a"]), "different"),
    ],
    ids=range(9),
)
def test_a_bad_table_is_named_and_nothing_is_loaded(db, table, cause):
    with pytest.raises(nexus.InvalidArgumentError, match=cause):
        db.load(Nodes([{"a": 1}], "A"), Nodes(table, "B"))
    assert db.query("CREATE () WITH 1 AS x MATCH (n) RETURN count(n)").value() == 1


def test_skipped_rows_are_listed_however_many_they_are(server):
    first, second = Nodes([{"id": 1}], "A", key="id"), Nodes([{"id": 2}, {"id": 1}], "A", key="id")
    frame = pa.table({"a": np.ones(150_000, int), "b": np.arange(150_000)})
    links = Relationships(frame, "R", start=("a", "A"), end=("b", "A"))

    async def load():
        async with nexus.AsyncClient(server.address) as db:
            return await db.load(links, first, second, skip_bad_rows=True)

    loaded = asyncio.run(load())
    assert (loaded.nodes, loaded.relationships) == (2, 2)
    duplicate, *unknown = loaded.skipped
    assert duplicate.table is second and duplicate.row == 1
    assert [row.row for row in unknown] == [0, *range(3, 150_000)]
    assert unknown[0].column == "b" and unknown[0].table is links


@pytest.mark.parametrize(
    "literal",
    [
        "datetime('2020-10-25T02:30:00.000000123+01:00[Europe/Oslo]')",
        "localdatetime('1900-01-01T00:00:00.999999999')",
        "time('12:00:00.000000001+02:00')",
        "localtime('23:59:59.123456789')",
    ],
)
def test_nanoseconds_come_back_and_can_be_sent_again(db, literal):
    value = db.query(f"RETURN {literal}").value()
    assert re.search(r"\.\d{9}", literal)[0] in value.isoformat()
    for sent in (value, copy.deepcopy(value), pickle.loads(pickle.dumps(value))):
        assert db.query(f"RETURN $sent = {literal}", sent=sent).value()


def test_numpy_s_nanoseconds_and_decimals_are_sent_exactly(db):
    sent = [np.datetime64(-1, "ns"), np.timedelta64(1001, "ns"), Decimal(2**60 + 1), Decimal("0.1")]
    assert db.query("RETURN [x IN $sent | toString(x)]", sent=sent).value() == [
        *("1969-12-31T23:59:59.999999999", "PT0.000001001S", str(2**60 + 1), "0.1")
    ]


def test_a_result_gives_back_the_table_that_was_loaded(db, tmp_path):
    db.load(Nodes(TABLE, "A"))
    names = [name for name in COLUMNS if name not in ("float", "decimal", "category")]
    result = db.query(f"MATCH (n) RETURN {', '.join(f'n.`{x}` AS `{x}`' for x in names)}")
    expected = TABLE.select(names)
    result.to_parquet(tmp_path / "out.parquet")
    assert [path.name for path in tmp_path.iterdir()] == ["out.parquet"]
    for table in (result.to_arrow(), pa.table(result), pq.read_table(tmp_path / "out.parquet")):
        assert table.cast(expected.schema) == expected
    assert result.to_arrow().schema.field("zoned") == TABLE.schema.field("zoned")
    assert result.to_polars()["zoned"].cast(pl.Int64).to_list() == [SUMMER, None]
    assert result.to_pandas()["zoned"][0].value == SUMMER
    assert result.to_dicts()[1] == dict.fromkeys(names)


def test_entities_are_structs_and_mixed_values_are_refused(db, tmp_path):
    result = db.query("CREATE p = (a:A {n: 1})-[r:R]->(b) RETURN a, p, duration('P1M') AS d")
    result.to_parquet(tmp_path / "out.parquet")
    [row] = pl.read_parquet(tmp_path / "out.parquet").to_dicts()
    assert row["a"] == {"id": 0, "labels": ["A"], "properties": {"n": 1}}
    assert (row["p"]["relationships"][0]["end"], row["d"]["months"]) == (1, 1)
    assert db.query("MATCH (n:None) RETURN n.a AS a").to_arrow().column_names == ["a"]
    for mixed in (
        "1, 'a'",
        "1, true",
        "2^0.5, 9007199254740993",
        "date(), datetime()",
        "[1], ['a']",
    ):
        with pytest.raises(nexus.InvalidArgumentError, match="Column 'x'"):
            db.query(f"UNWIND [{mixed}] AS x RETURN x").to_arrow()


def test_a_notebook_gets_a_picture_in_which_stored_text_is_text(db):
    odd = "<b a='&'>"
    text = """CREATE (a:$($odd) {name: $odd})-[r:$($odd)]->(b {title: 'B'}), (a)-[loop:L]->(a)
        RETURN a, r, b, loop, $odd AS `<i>`"""
    page = ElementTree.fromstring(f"<div>{db.query(text, odd=odd)._repr_html_()}</div>")
    assert page.find(".//b") is page.find(".//i") is None
    assert [each.text for each in page.iter("text")] == [odd, "L", odd, "B"]
    assert len({(each.get("cx"), each.get("cy")) for each in page.iter("circle")}) == 2
    path = db.query("CREATE p = ({name: 'a'})<-[:R]-({name: 'b'}) RETURN p")._repr_html_()
    assert "<td>(a)&lt;-[:R]-(b)</td>" in path
    many = db.query("UNWIND range(1, 400) AS i CREATE (n) RETURN n")._repr_html_()
    assert "300 of 400 nodes" in many and "20 of 400 rows" in many
