"""nexus.open runs the engine in this process, on the files that nexusd serves."""

import asyncio
import gc
import subprocess
import sys
import textwrap
import threading
from concurrent.futures import ThreadPoolExecutor

import nexus
import pytest

from tests.harness import (
    ADMIN_PASSWORD,
    LIBRARY_DIR,
    PATIENCE_SECONDS,
    ROOT,
    Server,
    clean_environment,
    run_nexusd,
)
from tests.server.client import wait_until

COUNT = "MATCH (n) RETURN count(n)"
ENDLESS = "UNWIND range(1, 1000000000) AS a UNWIND range(1, a) AS b RETURN max(a + b)"


def run_program(folder, text, code=0):
    """It finds the folder in `folder`. Returns the lines that it prints."""
    head = "import nexus, os, signal, sys, threading, time\n"
    head += f"folder, ENDLESS = sys.argv[1], {ENDLESS!r}\n"
    variables = {
        "PYTHONPATH": str(ROOT / "client/python/src"),
        "NEXUS_LIBRARY_DIR": str(LIBRARY_DIR),
    }
    done = subprocess.run(
        [sys.executable, "-u", "-Wignore", "-c", head + textwrap.dedent(text), folder],
        env=clean_environment() | variables,
        capture_output=True,
        text=True,
        timeout=PATIENCE_SECONDS,
    )
    assert (done.returncode, done.stderr) == (code, "")
    return done.stdout.splitlines()


def is_running(db):
    return ENDLESS in db.query("SHOW TRANSACTIONS YIELD currentQuery").column()


def test_a_server_and_a_program_take_turns_with_a_folder(folder):
    with nexus.open(folder) as db:
        db.query("CREATE (:A {n: 1})")
        with pytest.raises(nexus.DatabaseInUseError, match="in use"):
            nexus.open(folder)
        assert "in use" in run_nexusd(folder.parent, f"--data-dir={folder}").stderr
    with pytest.raises(nexus.InvalidStateError, match="closed"):
        db.query(COUNT)
    with Server(data_dir=folder) as server, nexus.Client(server.address) as served:
        served.query("MATCH (a:A) CREATE (:A {n: a.n + 1})")
        with pytest.raises(nexus.DatabaseInUseError):
            nexus.open(folder)
    assert nexus.open(folder).query("MATCH (a:A) RETURN a.n ORDER BY a.n").column() == [1, 2]
    gc.collect()
    nexus.open(folder).close()


def test_it_has_the_whole_api_of_a_client(folder):
    with nexus.open(folder) as db, db.watch() as feed, db.subscribe(COUNT) as live:
        assert next(live).added == [(0,)]
        rows = [{"id": n, "text": f"word{n}"} for n in range(50_000)]
        assert db.load(nexus.Nodes(rows, "Doc", key="id")).nodes == 50_000
        assert next(live).added == [(50_000,)]
        assert next(feed).changes[0].entity["text"] == "word0"
        db.query("CREATE FULLTEXT INDEX words FOR (d:Doc) ON EACH [d.text]")
        assert [hit["id"] for hit in db.search_text("words", "word77")] == [77]
        assert sum(n for (n,) in db.stream("MATCH (d:Doc) RETURN d.id")) == sum(range(50_000))
        with pytest.raises(ZeroDivisionError), db.transaction() as tx:
            tx.query("MATCH (d:Doc) DELETE d")
            raise ZeroDivisionError
        db.create_database("other").table("Task").put("t", {"done": False})
        assert (db.status().nodes, db.with_database("other").status().nodes) == (50_000, 1)
        with pytest.raises(nexus.QueryError) as failure:
            db.query("RETURN\n  nope")
        assert (failure.value.line, failure.value.column) == (2, 3)
        assert failure.value.reason == "UndefinedVariable"


def test_settings_and_accounts_apply(folder, password_file):
    for settings, cause in [({"no_such": 1}, "no-such"), ({"max_query_bytes": "x"}, "query.bytes")]:
        with pytest.raises(nexus.InvalidArgumentError, match=cause):
            nexus.open(folder, **settings)
    with (
        nexus.open(folder, admin_password_file=password_file) as db,
        pytest.raises(nexus.AuthenticationError),
    ):
        db.query(COUNT)
    with nexus.open(folder, user="admin", password=ADMIN_PASSWORD, max_query_bytes="1MiB") as db:
        with pytest.raises(nexus.LimitExceededError, match="max_query_bytes"):
            db.query("UNWIND range(1, 999999) AS i RETURN collect(i)")
        with pytest.raises(nexus.TimedOutError):
            db.with_timeout(0.05).query(ENDLESS)


def test_other_threads_go_on_during_a_query_and_closing_ends_it(folder):
    with ThreadPoolExecutor(8) as threads, nexus.open(folder) as db:
        endless = threads.submit(db.query, ENDLESS)
        wait_until(lambda: is_running(db))
        db.query("CREATE ({n: 0})")

        def add_one(tx):
            tx.query("MATCH (c) SET c.n = $n + 1", n=tx.query("MATCH (c) RETURN c.n").value())

        list(threads.map(lambda _: db.run_transaction(add_one), range(100)))
        assert db.query("MATCH (c) RETURN c.n").value() == 100
        unfinished = db.transaction().__enter__()
        unfinished.query("CREATE ()")
    assert isinstance(endless.exception(), nexus.UnavailableError)
    with pytest.raises(nexus.UnavailableError):
        unfinished.query(COUNT)
    assert nexus.open(folder).query(COUNT).value() == 1


def test_a_thread_with_a_small_stack_can_run_a_deep_query(folder):
    with nexus.open(folder) as db:
        usual = threading.stack_size(256 << 10)
        try:
            with ThreadPoolExecutor(1) as thread:
                deep = thread.submit(db.query, "RETURN " + "(1 + " * 120 + "0" + ")" * 120)
        finally:
            threading.stack_size(usual)
        assert deep.result().value() == 120


def test_ctrl_c_stops_a_write_and_rolls_it_back(folder):
    assert run_program(
        folder,
        """
        db = nexus.open(folder)
        def interrupt():
            while len(db.query("SHOW TRANSACTIONS")) < 2:
                time.sleep(0.01)
            os.kill(os.getpid(), signal.SIGINT)
        threading.Thread(target=interrupt).start()
        try:
            db.query("CREATE () WITH 1 AS x " + ENDLESS)
        except KeyboardInterrupt:
            while len(db.query("SHOW TRANSACTIONS")) > 1:
                time.sleep(0.01)
            print(db.query("CREATE () WITH 1 AS x MATCH (n) RETURN count(n)").value())
        """,
    ) == ["1"]


@pytest.mark.parametrize(("end", "code"), [("pass", 0), ("os.kill(os.getpid(), 9)", -9)])
def test_a_commit_outlives_a_program_that_does_not_close(folder, end, code):
    program = f"""
        db = nexus.open(folder)
        def work():
            try:
                db.query(ENDLESS)
            except nexus.NexusError:
                pass
        threading.Thread(target=work, daemon=True).start()
        db.query("CREATE ()")
        {end}
        """
    run_program(folder, program, code)
    assert nexus.open(folder).query(COUNT).value() == 1


def test_a_forked_child_cannot_touch_its_parents_database_but_can_open_its_own(folder):
    lines = run_program(
        folder,
        """
        db = nexus.open(folder)
        db.query("UNWIND range(1, 50000) AS i CREATE ({n: i})")
        db.query("MATCH (n) RETURN sum(n.n), randomUUID()")
        with db.transaction() as tx:
            tx.query("CREATE ()")
            for child in "ab":
                if os.fork() != 0:
                    assert os.wait()[1] == 0
                    continue
                for use in (db.status, lambda: tx.query("CREATE ()"), lambda: nexus.open(folder)):
                    try:
                        use()
                    except nexus.NexusError as error:
                        print(error.code)
                db.close()
                with nexus.open(folder + child) as own:
                    own.query("UNWIND range(1, 50000) AS i CREATE ({n: i})")
                    print(*own.query("MATCH (n) RETURN count(n.n)").single())
                    print(own.query("RETURN randomUUID()").value())
                sys.exit()
        print(db.query("RETURN randomUUID()").value())
        waiting, done = os.pipe()
        if os.fork() == 0:
            os.close(done)
            os.read(waiting, 1)
            sys.exit()
        db.close()
        print(nexus.open(folder).status().nodes)
        """,
    )
    of_child = ["INVALID_STATE", "INVALID_STATE", "DATABASE_IN_USE", "50000"]
    assert [line for line in lines if "-" not in line] == [*of_child, *of_child, "50001"]
    assert len({line for line in lines if "-" in line}) == 3


def test_it_works_with_asyncio(folder):
    async def main():
        async with nexus.open_async(folder) as db:
            endless = asyncio.create_task(db.query(ENDLESS))
            async with db.transaction() as tx:
                await tx.table("Task").put(1, {})
            await asyncio.gather(*(db.query("CREATE ()") for _ in range(20)))
            endless.cancel()
            return (await db.status()).nodes

    assert asyncio.run(main()) == 21


def test_the_wheel_carries_its_libraries(folder, tmp_path):
    subprocess.run(
        [sys.executable, ROOT / "tools/engine_wheel.py", LIBRARY_DIR.parent, tmp_path], check=True
    )
    [wheel] = tmp_path.glob("*-abi3-manylinux*.whl")
    pip = [sys.executable, "-m", "pip", "install", "--no-index", "--no-deps"]
    subprocess.run([*pip, f"--target={tmp_path / 'site'}", wheel], check=True)
    lines = run_program(
        folder,
        f"""
        del os.environ["NEXUS_LIBRARY_DIR"]
        sys.path.append({str(tmp_path / "site")!r})
        print(nexus.open(folder).query("RETURN toUpper('ß')").value())
        for line in open("/proc/self/maps"):
            if "libicu" in line:
                print(line.split()[-1])
        """,
    )
    assert lines[0] == "SS"
    assert lines[1:] and all(line.startswith(str(tmp_path / "site")) for line in lines[1:])
