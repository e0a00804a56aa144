"""The blocking client is generated from this one, so these cover what differs: the transport."""

import asyncio

import nexus
import pandas as pd
import pytest

from tests.client.python.test_following import crash
from tests.client.python.test_queries import ENDLESS
from tests.harness import ADMIN_PASSWORD, PATIENCE_SECONDS, Server


def run(server, work, **options):
    # Made outside the loop, as a module's global would be.
    db = nexus.AsyncClient(server.address, **options)

    async def main():
        async with asyncio.timeout(PATIENCE_SECONDS), db:
            await work(db)

    asyncio.run(main())


def test_tasks_share_a_client(server):
    async def add(db):
        async with db.transaction() as tx:
            n = (await tx.query("MATCH (c:Counter) RETURN c.n")).value()
            await tx.query("MATCH (c:Counter) SET c.n = $n", n=n + 1)

    async def work(db):
        await db.table("Counter").put(1, {"n": 0})
        await asyncio.gather(*(add(db) for _ in range(20)))
        assert [record["n"] async for record in db.table("Counter").scan()] == [20]
        assert (
            len([row async for row in db.stream("UNWIND range(1, 99999) AS i RETURN i")]) == 99999
        )

    run(server, work)


def test_loads_that_wait_for_the_writer_do_not_hold_up_the_one_that_has_it(server):
    async def work(db):
        # More than asyncio's own pool ever has threads.
        frames = [pd.DataFrame({"k": [k]}) for k in range(40)]
        await asyncio.gather(*(db.load(nexus.Nodes(frame, "A", key="k")) for frame in frames))
        assert (await db.status()).nodes == 40

    run(server, work)


def test_tasks_share_one_login(password_file):
    async def work(db):
        await asyncio.gather(*(db.status() for _ in range(100)))

    with Server(f"--admin-password-file={password_file}") as server:
        run(server, work, user="admin", password=ADMIN_PASSWORD)
        server.stop()
        assert server.log.count("Audit: Login") == 1


def test_failures_are_translated_in_every_shape_of_call(server):
    async def work(db):
        with pytest.raises(nexus.NotFoundError):
            await db.search_text("none", "x")
        with pytest.raises(nexus.QueryError) as caught:
            await db.query("RETURN nope")
        assert caught.value.column == 8
        with pytest.raises(nexus.QueryError):
            async with db.transaction() as tx:
                await tx.query("RETURN 1 / 0")
        with pytest.raises(nexus.DuplicateKeyError):
            await db.load(nexus.Nodes(pd.DataFrame({"k": [1] * 500_000}), "A", key="k"))
        assert (await db.load(nexus.Nodes(pd.DataFrame({"k": [1]}), "A", key="k"))).nodes == 1

    run(server, work)


def test_a_transaction_that_the_server_has_ended_fails_with_the_cause():
    async def work(db):
        with pytest.raises(nexus.TimedOutError, match="idle_write_timeout"):
            async with db.transaction() as tx:
                # It gets the writer after the timeout, and until then the loop hears nothing.
                with nexus.Client(server.address) as other:
                    other.query("CREATE ()")
                await tx.query("RETURN 1")

    with Server("--idle-write-timeout=200ms") as server:
        run(server, work)


def test_a_cancelled_task_rolls_back_and_frees_the_writer(server):
    async def work(db):
        with pytest.raises(TimeoutError):
            async with db.transaction() as tx:
                await tx.query("CREATE ()")
                await asyncio.wait_for(tx.query(ENDLESS), 0.05)
        assert (await db.query("CREATE () WITH 1 AS x MATCH (n) RETURN count(n)")).value() == 1

    run(server, work)


def test_followers_survive_a_timeout_and_a_crash_and_end_when_closed(server):
    async def work(db):
        feed, live = await db.watch(), await db.subscribe("MATCH (n) RETURN count(n)")
        assert (await anext(live)).added == [(0,)]
        with pytest.raises(TimeoutError):
            await asyncio.wait_for(anext(feed), 0.05)
        await asyncio.to_thread(crash, server, "CREATE ()")
        assert (await anext(feed)).position.epoch == 1 and (await anext(live)).added == [(1,)]
        ends = [asyncio.ensure_future(anext(each, "ended")) for each in (feed, live)]
        await asyncio.sleep(0.01)
        feed.close()
        assert await ends[0] == "ended"
        await db.close()
        assert await ends[1] == "ended"

    run(server, work)
