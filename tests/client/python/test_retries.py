import asyncio

import nexus
import pytest

READ = "MATCH (c:Counter) RETURN c.n"
WRITE = "MATCH (c:Counter) SET c.n = $n"


def test_a_function_is_run_until_it_commits_and_the_third_attempt_is_exclusive(db):
    db.query("CREATE (:Counter {n: 0})")
    seen = []

    def work(transaction, step):
        seen.append(transaction.query(READ).value())
        if len(seen) < 3:
            db.query(WRITE, n=seen[-1] + 1)
        transaction.query(WRITE, n=seen[-1] + step)
        return "done"

    assert db.run_transaction(work, step=10) == "done"
    assert (seen, db.query(READ).value()) == ([0, 1, 2], 12)


def test_a_concurrent_block_ends_in_the_conflict(db):
    db.query("CREATE (:Counter {n: 0})")

    def lose():
        with db.transaction(concurrent=True) as transaction:
            transaction.query(WRITE, n=transaction.query(READ).value() + 1)
            db.query(WRITE, n=5)

    with pytest.raises(nexus.TransactionConflictError):
        lose()


def test_tasks_lose_no_update(server):
    async def work(transaction):
        await transaction.query(WRITE, n=(await transaction.query(READ)).value() + 1)

    async def main():
        async with nexus.AsyncClient(server.address) as db:
            await db.query("CREATE (:Counter {n: 0})")
            await asyncio.gather(*(db.run_transaction(work) for _ in range(20)))
            return (await db.query(READ)).value()

    assert asyncio.run(main()) == 20
