"""`nexus vector create`, `list`, `drop` and `search`."""

import json

import numpy as np
import pytest


@pytest.fixture
def line(nexus):
    """Node n lies at (n, 0), and is in the index `line`."""
    nexus.run(
        "query",
        "UNWIND range(0, 9) AS n CREATE (p:Point {n: n, at: [n, 0], kind: ['even', 'odd'][n % 2]})"
        " WITH p WHERE p.n > 6 SET p:Far",
    )
    nexus.run("vector", "create", "line", "--label=Point", "--property=at", "--metric=l2")
    return nexus


def test_a_hit_has_its_score_and_its_other_properties(line):
    search = ("vector", "search", "line", "--vector", "[0, 1]", "-k", "2")
    assert [(hit["id"], hit["score"], hit["properties"]) for hit in line.json(*search)] == [
        (0, 0.5, {"n": 0, "kind": "even"}),
        (1, pytest.approx(1 / 3), {"n": 1, "kind": "odd"}),
    ]
    assert line.text(*search, "--format=csv", "--property=kind").split()[:2] == [
        "id,score,labels,kind",
        "0,0.5,Point,even",
    ]
    assert "0.333333" in line.text(*search)


def test_filters_apply_before_the_nearest_are_taken(line):
    among = ["--among-query", "MATCH (p) WHERE p.n % $step = 0 RETURN p", '--params={"step": 3}']
    for options, ids in [
        (["--label=Far"], [7, 8]),
        (["--where=kind=odd"], [1, 3]),
        (["--where", "kind != 'odd'", "--where", "n >= 4"], [4, 6]),
        (["--where=n>4", "--where=n<6"], [5]),
        (["--where=n<=0"], [0]),
        (["--where", "n in [9, 2, 5]"], [2, 5]),
        (['--where=n="1"'], []),
        ([*among, "--where=kind=odd"], [3, 9]),
    ]:
        hits = line.json("vector", "search", "line", "--vector=[0,0]", "-k2", *options)
        assert [hit["id"] for hit in hits] == ids, options


def test_like_finds_others(line):
    hits = line.json("vector", "search", "line", "--like", "9", "-k", "2", "--ef", "50")
    assert [hit["id"] for hit in hits] == [8, 7]
    hits = line.json("vector", "search", "line", "--like", "0", "-k", "1", "--label=Far")
    assert [hit["id"] for hit in hits] == [7]


def test_a_file_of_queries_finds_what_numpy_does(nexus):
    base, queries = np.random.default_rng(2).normal(size=(2, 120, 8)).astype("f4")
    np.save(nexus.directory / "base.npy", base)
    np.save(nexus.directory / "queries.npy", queries)
    nexus.run("vector", "import", "base.npy", "--label=A", "--property=v", "--metric=dot")
    hits = nexus.json("vector", "search", "A_v", "--file=queries.npy", "-k40", "--exact")
    nearest = np.argsort(-(queries @ base.T))[:, :40]
    assert [(hit["query"], hit["properties"]["id"]) for hit in hits] == [
        (query, row) for query, rows in enumerate(nearest) for row in rows
    ]


def test_a_bad_search_names_its_fault(line):
    line.run("query", "CREATE ()")
    np.save(line.directory / "queries.npy", [[1, 2], [np.nan, 2]])
    for options, cause in [
        ([], "one of --vector, --file and --like"),
        (["--like=1", "--vector=[1,2]"], "one of --vector"),
        (["--vector=[1]"], "has 1 dimension, and the index has 2"),
        (['--vector=[1,"2"]'], "array of numbers"),
        (["--file=queries.npy"], "queries.npy, row 1: component 0 is NaN"),
        (["--like=10"], 'node 10: it has no vector as "at"'),
        (["--like=1", "-k0"], "-k must be"),
        (["--like=1", "--where=kind"], '--where "kind": it needs one of'),
        (["--like=1", "--where=n in 3"], "JSON array"),
        (["--like=1", "--where=n=[1"], '--where "n=[1"'),
        (["--like=1", "--params={}"], "for --among-query"),
    ]:
        assert cause in line.fails("vector", "search", "line", *options)
    assert 'Did you mean "line"?' in line.fails("vector", "search", "lien", "--like=1", code=3)


def test_an_index_of_relationships_is_made_listed_searched_and_dropped(nexus):
    create = ("vector", "create", "links", "--type=R", "--property=v")
    assert nexus.json(*create)["created"] is True
    assert nexus.json(*create, "--if-not-exists")["created"] is False
    assert "links" in nexus.fails(*create, code=4)
    [index] = nexus.json("vector", "list")
    expected = {"entity": "relationship", "label_or_type": "R", "metric": "cosine"}
    assert index.items() >= (expected | {"dimensions": None, "state": "online"}).items()

    nexus.run("query", "CREATE (a)-[:R {v: [1, 0]}]->(b), (b)-[:R {v: [0, 2]}]->(a)")
    [hit] = nexus.json("vector", "search", "links", "--like", "0")
    assert (hit["id"], hit["type"], hit["score"], hit["properties"]) == (1, "R", 0.5, {})

    nexus.run("vector", "drop", "links")
    assert nexus.json("vector", "list") == []


def test_drop_spares_an_index_of_another_kind(nexus):
    nexus.run("query", "CREATE INDEX names FOR (n:Person) ON (n.name)")
    assert "no vector index" in nexus.fails("vector", "drop", "names", code=3)
    assert "names" in nexus.text("query", "SHOW INDEXES")


@pytest.mark.parametrize("name", ["a`) ON (e.x) // ü", r"a\u0060b", "null"])
def test_names_stay_text(nexus, name):
    nexus.run("node", "create", "--label", name, "--props", json.dumps({name: [1, 2]}))
    nexus.run("vector", "create", name, "--label", name, "--property", name, "--dimensions=2")
    [index] = nexus.json("vector", "list")
    assert [index[key] for key in ("name", "label_or_type", "property")] == [name] * 3
    assert index["vectors"] == 1
    nexus.run("vector", "drop", name)
