from concurrent.futures import ThreadPoolExecutor

import nexus
import pytest


@pytest.mark.parametrize("concurrent", [False, True])
def test_records_and_statements_commit_or_roll_back_together(either, concurrent):
    for commits in (False, True):
        with either.transaction(concurrent=concurrent) as tx:
            tasks = tx.table("Task")
            tx.write_records(nexus.Write("put", "Task", n, {"t": "x" * 99}) for n in range(5000))
            tx.query("MATCH (t:Task {id: 1}) SET t.done = true")
            tasks.delete(0)
            assert (tasks.get(1)["done"], tasks.get(0), tasks.count()) == (True, None, 4999)
            assert [record.id for record in tasks.scan()] == list(range(1, 5000))
            assert either.table("Task").count() == 0
            if not commits:
                tx.rollback()
        assert either.table("Task").count() == 4999 * commits


def test_a_failed_or_forbidden_write_ends_the_transaction(db):
    with pytest.raises(nexus.DuplicateKeyError), db.transaction() as tx:
        for _ in range(2):
            tx.table("Task").create(1, {})
    with pytest.raises(nexus.InvalidStateError), db.transaction(read_only=True) as tx:
        tx.table("Task").create(1, {})
    assert db.status().nodes == 0


@pytest.mark.parametrize("has_table", [False, True])
@pytest.mark.parametrize(
    "read", [lambda it: it.get(1), lambda it: it.count(), lambda it: list(it.scan())]
)
def test_a_read_of_records_conflicts_with_a_later_write(db, read, has_table):
    if has_table:
        db.table("Task").put(0, {})
    with pytest.raises(nexus.TransactionConflictError), db.transaction(concurrent=True) as tx:
        tx.query("CREATE (:Other)")
        read(tx.table("Task"))
        db.table("Task").put(1, {})


def test_concurrent_increments_lose_none(db):
    def add_one(tx):
        counters = tx.table("Counter")
        before = counters.get("c")
        counters.put("c", {"n": before["n"] + 1 if before else 1})

    with ThreadPoolExecutor(6) as threads:
        list(threads.map(lambda _: db.run_transaction(add_one), range(60)))
    assert [record["n"] for record in db.table("Counter").scan()] == [60]
