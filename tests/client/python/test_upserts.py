"""A load with `upsert` leaves what MERGE and SET += would."""

import random

import nexus
import pytest

NODES = "MATCH (n) RETURN labels(n), properties(n) ORDER BY n.id"
LINKS = "MATCH (a)-[r]->(b) RETURN a.id, b.id, properties(r) ORDER BY a.id, b.id"


def test_loads_agree_with_merge(either):
    r, model = random.Random(7), either.create_database("model")
    for _ in range(5):
        nodes = [{"id": r.randrange(40), r.choice("abc"): r.randrange(9)} for _ in range(30)]
        ids = [row["id"] for row in nodes]
        links = [{"s": r.choice(ids[:5]), "e": r.choice(ids), "w": r.random()} for _ in range(60)]
        before = either.status()
        loaded = either.load(
            nexus.Nodes(nodes, "N", key="id"),
            nexus.Relationships(links, "R", start=("s", "N"), end=("e", "N")),
            upsert=True,
        )
        model.query("UNWIND $rows AS row MERGE (n:N {id: row.id}) SET n += row", rows=nodes)
        model.query(
            "UNWIND $rows AS row MATCH (a:N {id: row.s}), (b:N {id: row.e}) "
            "MERGE (a)-[r:R]->(b) SET r.w = row.w",
            rows=links,
        )
        for text in (NODES, LINKS):
            assert either.query(text).rows == model.query(text).rows
        after = either.status()
        assert loaded.nodes == after.nodes - before.nodes == 30 - loaded.updated_nodes
        assert loaded.relationships == 60 - loaded.updated_relationships
        assert loaded.epoch == after.epoch == before.epoch + 1


def test_it_updates_nodes_made_by_cypher_and_their_indexes(db):
    db.query("CREATE CONSTRAINT FOR (n:N) REQUIRE n.mail IS UNIQUE")
    db.query("CREATE (:N {id: 1, mail: 'a', kept: true}), (:N {id: 2, mail: 'b'}), (:M {id: 1})")
    with pytest.raises(nexus.ConstraintError):
        db.load(nexus.Nodes([{"id": 3}, {"id": 1, "mail": "b"}], "N", key="id"), upsert=True)
    with db.watch() as feed:
        db.load(nexus.Nodes([{"id": "1", "mail": "c", "kept": None}], "N", key="id"), upsert=True)
        assert [type(change) for change in next(feed).changes] == [nexus.PropertyChanged]
    found = db.query("MATCH (n:N {mail: 'c'}) RETURN properties(n)").value()
    assert (found, db.status().nodes) == ({"id": 1, "mail": "c", "kept": True}, 3)


def test_a_row_that_names_no_one_node_is_refused_or_skipped(db):
    db.query("CREATE (:N {id: 1}), (:N {id: 1})")
    rows = nexus.Nodes([{"id": 2, "n": 0}, {"id": 1, "n": 0}, {"id": None, "n": 0}], "N", key="id")
    with pytest.raises(nexus.DuplicateKeyError, match="several stored nodes"):
        db.load(rows, upsert=True)
    with pytest.raises(nexus.InvalidArgumentError, match="An upsert finds nodes by"):
        db.load(nexus.Nodes([{"id": 2}], "N"), upsert=True)
    loaded = db.load(rows, upsert=True, skip_bad_rows=True)
    assert ([each.row for each in loaded.skipped], loaded.nodes, db.status().nodes) == (
        [1, 2],
        1,
        3,
    )
