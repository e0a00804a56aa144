"""Bulk loads from DataFrames."""

import datetime as dt

import nexus
import numpy as np
import pandas as pd
import pytest
from nexus import Nodes, Relationships

PEOPLE = pd.DataFrame({"id": [1, 2, 3]})
ENDS = {"start": ("a", "Person"), "end": ("b", "Person")}


def test_each_kind_of_column_keeps_its_values_and_its_gaps(db):
    frame = pd.DataFrame(
        {
            "id": ["007", "b"],
            "int": pd.array([2**60 + 1, None], "Int64"),
            "float": [0.5, np.nan],
            "bool": pd.array([True, None], "boolean"),
            "category": pd.Categorical(["x", None]),
            "when": pd.to_datetime(["2020-01-02", None], utc=True),
            "list": [[1, "a"], None],
            "vector": [np.ones(2, np.float32), None],
            "nothing": [None, None],
        },
        index=[5, 5],
    )
    assert db.load(Nodes(frame, ["A", "B"], key="id")).nodes == 2
    full, empty = db.query("MATCH (n:A:B) RETURN properties(n) ORDER BY n.id").column()
    assert empty == {"id": "b"} and full.pop("vector").tolist() == [1, 1]
    when = dt.datetime(2020, 1, 2, tzinfo=dt.UTC)
    assert full == dict(
        id="007", int=2**60 + 1, float=0.5, bool=True, category="x", when=when, list=[1, "a"]
    )


def test_many_rows_load_in_one_commit_in_whatever_order_the_frames_come(db):
    ids = np.arange(50_000)
    links = pd.DataFrame({"a": ids, "b": (ids * 7 % len(ids)).astype(float), "n": ids})
    people = Nodes(pd.DataFrame({"id": ids}), "Person", key="id")
    assert db.load(Relationships(links, "KNOWS", **ENDS), people) == nexus.Loaded(50_000, 50_000, 1)
    text = "MATCH (a)-[r]->(b) WHERE r.n = a.id AND b.id = a.id * 7 % 50000 RETURN count(r)"
    assert db.query(text).value() == 50_000


def test_rows_that_grow_wide_still_fit_their_messages(server):
    server.stop()
    server.flags.append("--max-message-bytes=5MiB")
    with nexus.Client(server.start().address) as db:
        frame = pd.DataFrame({"text": ["a"] * 400 + ["b" * 100_000] * 200})
        assert db.load(Nodes(frame, "Page")).nodes == 600


def test_relationships_find_stored_nodes(db):
    db.load(Nodes(PEOPLE, "Person", key="id"))
    db.query("CREATE (:City {name: 'Oslo'})")
    links = pd.DataFrame({"a": [2], "b": ["Oslo"]})
    db.load(
        Relationships(links, "IN", start=("a", "Person"), end=("b", "City")),
        stored_keys={"City": "name"},
    )
    assert db.query("MATCH (a)-->(b) RETURN a.id, b.name").rows == [(2, "Oslo")]


@pytest.mark.parametrize(
    ("columns", "error", "cause"),
    [
        ({"a": [1] * 99_999 + [9], "b": 1}, nexus.NotFoundError, "line 100000"),
        ({"a": [9] + [1] * 499_999, "b": 1}, nexus.NotFoundError, "line 1,"),
        ({"a": [1]}, nexus.InvalidArgumentError, "no column 'b'"),
        ({"a": [1], "b": 1, 0: 1}, nexus.InvalidArgumentError, "strings"),
        ({"a": [1], "b": 1, "c": [object()]}, nexus.InvalidArgumentError, "Column 'c'"),
    ],
)
def test_a_bad_frame_loads_nothing_and_frees_the_writer(db, columns, error, cause):
    with pytest.raises(error, match=cause):
        db.load(
            Nodes(PEOPLE, "Person", key="id"), Relationships(pd.DataFrame(columns), "R", **ENDS)
        )
    assert db.query("CREATE () WITH 1 AS x MATCH (n) RETURN count(n)").value() == 1


def test_a_damaged_page_of_an_exported_parquet_file_is_refused(db, tmp_path):
    path, value = tmp_path / "a.parquet", 0x0123456789ABCDEF
    db.query("RETURN $value AS n", value=value).to_parquet(path)
    path.write_bytes(path.read_bytes().replace(value.to_bytes(8, "little"), b"damaged!", 1))
    with pytest.raises(nexus.InvalidArgumentError, match="checksum"):
        db.load(nexus.Nodes(path, "A"))
