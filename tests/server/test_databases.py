"""The commands for databases, and the ways to choose one."""

import json
import shutil
from pathlib import Path

import pytest
from nexus.v1 import feed_service_pb2 as feed

from tests.harness import ADMIN_PASSWORD, run_nexusd
from tests.server.client import create_node, fails, wait_until
from tests.server.pages import fetch
from tests.server.raw_bolt import BEGIN, COMMIT, RESET, ROLLBACK, ROUTE, RUN, RawBolt

NAMES = "SHOW DATABASES YIELD name"
COUNT = "MATCH (n) RETURN count(n)"


def folder_of(client, name):
    return Path(client.column("SHOW DATABASE $name YIELD directory", name=name)[0])


def folders(server):
    return {path.name for path in (server.data_dir / "databases").iterdir()}


def is_open(client, name):
    return client.column("SHOW DATABASE $name YIELD open", name=name)[0]


def test_each_database_has_its_own_graph_schema_epochs_and_feed(client):
    one, two = client.new_database("one"), client.new_database("two")
    watch = two.feed.Watch(feed.WatchRequest())
    first = next(watch)
    one.run("CREATE CONSTRAINT FOR (n:A) REQUIRE n.k IS UNIQUE", "CREATE (:A {k: 1})")
    two.run("CREATE (:A {k: 1}), (:A {k: 1})")
    commit = next(part.commits[0] for part in watch if part.commits)
    watch.cancel()
    assert (commit.epoch, len(commit.changes)) == (first.epoch + 1, 2)
    for _ in range(2):
        one, two = client.using("one"), client.using("TWO")
        assert [each.counts()[0] for each in (client, one, two)] == [0, 1, 2]
        assert [len(each.rows("SHOW CONSTRAINTS")) for each in (client, one, two)] == [0, 1, 0]
        assert [each.status().database for each in (client, one, two)] == ["neo4j", "one", "two"]
        client.server.kill()
        client.start_again()
    with fails("HISTORY_UNAVAILABLE"):
        request = feed.WatchRequest(after_epoch=0, database_id=first.database_id)
        next(client.using("one").feed.Watch(request))


def test_create_replace_and_drop(client):
    before = folders(client.server)
    assert client.query("CREATE DATABASE Sales").summary.counts.system_updates == 1
    client.using("sales").mutate(create_node())
    with fails("DUPLICATE_KEY", "already exists"):
        client.query("CREATE DATABASE sales")
    assert client.query("CREATE DATABASE sales IF NOT EXISTS").summary.counts.system_updates == 0
    assert client.using("sales").counts() == (1, 0)
    assert client.rows("CREATE OR REPLACE DATABASE sales WAIT 5 SECONDS")[0][3] is True
    assert client.using("sales").counts() == (0, 0)
    assert client.column(NAMES) == ["neo4j", "sales", "system"]
    client.run("DROP DATABASE sales", "DROP DATABASE sales IF EXISTS")
    assert folders(client.server) == before
    for call in (client.using("sales").status, lambda: client.query("DROP DATABASE sales")):
        with fails("NOT_FOUND", '"sales" does not exist'):
            call()
    for command in ("DROP DATABASE neo4j", "DROP DATABASE system", "STOP DATABASE system"):
        with fails("INVALID_STATE", "every server has it"):
            client.query(command)


@pytest.mark.parametrize("name", ["", "..", "../up", "a/b", "a b", "é", "a\0", "-a", "a" * 64, 7])
def test_a_bad_name_is_refused(client, name):
    with fails("INVALID_ARGUMENT"):
        client.query("CREATE DATABASE $name", name=name)
    assert client.column(NAMES) == ["neo4j", "system"]


def test_a_name_is_no_part_of_a_path(client):
    client.run("CREATE DATABASE `wal.log`", "CREATE DATABASE `tenant-1`")
    assert not list((client.server.data_dir / "databases").rglob("*tenant*"))
    assert (
        folder_of(client, "wal.log").name
        == client.column("SHOW DATABASE `wal.log` YIELD databaseID")[0]
    )


def test_a_stopped_database_ends_its_calls_and_stays_stopped(client):
    shop = client.new_database("shop")
    shop.mutate(create_node())
    transaction = shop.begin_write()
    transaction.mutate(create_node())
    client.query("STOP DATABASE shop")
    with fails("UNAVAILABLE"):
        transaction.commit()
    assert not is_open(client, "shop")
    client.server.stop()
    client.start_again()
    assert client.column("SHOW DATABASE shop YIELD currentStatus") == ["offline"]
    with fails("UNAVAILABLE", "START DATABASE"):
        client.using("shop").status()
    client.query("START DATABASE shop")
    assert client.using("shop").counts() == (1, 0)


def test_the_default_database_can_be_stopped_and_started_without_naming_another(client):
    client.mutate(create_node())
    client.query("STOP DATABASE neo4j")
    with fails("UNAVAILABLE", "stopped"):
        client.query(COUNT)
    client.query("START DATABASE neo4j")
    assert client.column(COUNT) == [1]


def test_a_dropped_database_ends_its_streams(client):
    watch = client.new_database("shop").feed.Watch(feed.WatchRequest())
    next(watch)
    folder = folder_of(client, "shop")
    client.query("DROP DATABASE shop")
    with fails("UNAVAILABLE"):
        list(watch)
    assert not folder.exists()


def test_read_only_access_refuses_writes_and_ends_open_ones(client):
    shop = client.new_database("shop")
    reading, writing = shop.begin_read(), shop.begin_write()
    writing.mutate(create_node())
    client.query("ALTER DATABASE shop SET ACCESS READ ONLY")
    for write in (writing.commit, shop.begin_write, lambda: shop.query("CREATE ()")):
        with fails("READ_ONLY"):
            write()
    assert reading.rows(COUNT) == [[0]]
    client.query("ALTER DATABASE shop SET ACCESS READ WRITE")
    shop.mutate(create_node())


def test_an_alias_can_be_moved_to_another_database(client):
    client.new_database("blue").mutate(create_node())
    client.new_database("green")
    client.query("CREATE ALIAS live FOR DATABASE blue")
    assert client.using("live").status().database == "blue"
    client.query("ALTER ALIAS live SET DATABASE TARGET green")
    assert client.rows("SHOW ALIASES FOR DATABASE YIELD name, database") == [["live", "green"]]
    assert client.column(f"USE live {COUNT}") == [0]
    with fails("DUPLICATE_KEY"):
        client.query("CREATE DATABASE live")
    with fails("INVALID_STATE", "CASCADE"):
        client.query("DROP DATABASE green")
    client.query("DROP DATABASE green CASCADE ALIASES")
    assert client.rows("SHOW ALIASES FOR DATABASE") == []


def test_use_chooses_the_database_of_one_statement(client):
    shop = client.new_database("shop")
    client.query("USE shop CREATE (:A), (:A)")
    assert (client.counts(), shop.counts()) == ((0, 0), (2, 0))
    assert client.column(f"USE shop {COUNT}") == [2]
    assert shop.column(f"USE neo4j {COUNT}") == [0]
    assert client.column("WITH 1 AS use RETURN use") == [1]
    with fails("NOT_FOUND"):
        client.query(f"USE none {COUNT}")
    with fails("PERMISSION_DENIED", "administration commands"):
        client.query("USE system CREATE ()")


def test_a_clone_has_the_graph_and_its_indexes_and_goes_its_own_way(client):
    client.run(
        "CREATE CONSTRAINT FOR (n:Doc) REQUIRE n.k IS UNIQUE",
        "CREATE VECTOR INDEX near FOR (n:Doc) ON n.v",
        "CREATE FULLTEXT INDEX words FOR (n:Doc) ON EACH [n.text]",
        "UNWIND range(1, 300) AS k CREATE (:Doc {k: k, v: [k, 9], text: 'w' + k})-[:R]->()",
    )
    trial = client.new_database("trial", cloneOf="neo4j")
    client.query("MATCH (n:Doc {k: 7}) DETACH DELETE n")
    assert trial.counts() == (600, 300)
    hits = "YIELD node RETURN node.k"
    assert trial.column(f"CALL db.index.vector.queryNodes('near', 1, [7, 9]) {hits}") == [7]
    assert trial.column(f"CALL db.index.fulltext.queryNodes('words', 'w7') {hits}") == [7]
    with fails("CONSTRAINT_VIOLATION"):
        trial.query("CREATE (:Doc {k: 7})")
    with fails("NOT_FOUND"):
        client.new_database("other", cloneOf="none")
    assert client.column(NAMES) == ["neo4j", "system", "trial"]


def test_a_clone_taken_beside_a_writer_has_whole_commits(client):
    batches = "UNWIND range(1, 400) AS k CALL (k) { CREATE ()-[:R]->() } IN TRANSACTIONS OF 1 ROW"
    writing = client.query_later(batches)
    for number in range(5):
        nodes, relationships = client.new_database(f"c{number}", cloneOf="neo4j").counts()
        assert nodes == 2 * relationships
    writing.result()


def test_bolt_chooses_by_db_and_commits_commands_together(client):
    bolt = RawBolt(client.server, hello={})
    for end, expected in ((ROLLBACK, 2), (COMMIT, 4)):
        bolt.ask((BEGIN, {"db": "system"}))
        bolt.rows("CREATE DATABASE one")
        bolt.rows("CREATE DATABASE two")
        bolt.ask((end,))
        assert len(client.column(NAMES)) == expected
    bolt.ask((RUN, "CREATE ()", {}, {"db": "one"}))
    assert bolt.pull()[1]["db"] == "one"
    assert (client.counts(), client.using("one").counts()) == ((0, 0), (1, 0))
    assert bolt.ask((ROUTE, {}, [], {"db": "two"}))["rt"]["db"] == "two"
    for text, options, code in (
        ("RETURN 1", {"db": "none"}, "Neo.ClientError.Database.DatabaseNotFound"),
        ("CREATE DATABASE one", {}, "Neo.ClientError.Database.ExistingDatabaseFound"),
    ):
        bolt.send((RUN, text, {}, options))
        assert bolt.failure().startswith(code)
        bolt.ask((RESET,))
    bolt.close()


def test_http_chooses_by_the_body_the_address_or_a_header(client):
    client.new_database("shop").mutate(create_node())

    def post(path, headers=None, **body):
        headers = {"Content-Type": "application/json"} | (headers or {})
        body = json.dumps({"text": COUNT} | body)
        return fetch(client.server, path, "POST", body=body, headers=headers)

    for response in (
        post("/v1/query", database="shop"),
        post("/v1/query?database=shop"),
        post("/v1/query", {"Nexus-Database": "shop"}),
    ):
        assert json.loads(response.text)["rows"] == [[1]]
    assert post("/v1/query", database="none").status == 404
    assert json.loads(fetch(client.server, "/v1/status?database=shop").text)["nodes"] == 1
    assert 'nexus_database_nodes{database="shop"} 1' in fetch(client.server, "/metrics").text


def test_an_idle_database_costs_no_descriptor_and_opens_again(start):
    client = start("--idle-database-timeout=200ms")
    names = [f"d{number}" for number in range(12)]
    for name in names:
        client.new_database(name).query("CREATE ({name: $name})", name=name)
    held = client.using("d0").begin_read()
    wait_until(lambda: len(client.rows("SHOW DATABASES YIELD open WHERE open")) == 3)
    assert is_open(client, "d0")
    held.close()
    wait_until(lambda: not is_open(client, "d0"))
    uuids = [folder_of(client, name).name for name in names]

    def has_descriptors():
        links = " ".join(str(x.resolve()) for x in Path(f"/proc/{client.server.pid}/fd").iterdir())
        return any(uuid in links for uuid in uuids)

    wait_until(lambda: not has_descriptors())
    for name in names:
        assert client.using(name).column("MATCH (n) RETURN n.name") == [name]


def test_many_writers_of_more_databases_than_stay_open_lose_nothing(start):
    client = start("--max-idle-databases=1", "--idle-database-timeout=10ms")
    tenants = [client.new_database(f"d{number}") for number in range(6)]
    for _ in range(10):
        for call in [tenant.mutate_later(create_node()) for tenant in tenants * 2]:
            call.result()
    client.server.kill()
    client.start_again()
    assert [client.using(f"d{number}").counts() for number in range(6)] == [(20, 0)] * 6


def test_the_number_of_databases_is_limited(start):
    client = start("--max-databases=1")
    client.new_database("one")
    with fails("LIMIT_EXCEEDED", "max_databases"):
        client.new_database("two")


def test_a_database_whose_files_are_lost_is_not_made_anew(client):
    client.new_database("shop").mutate(create_node())
    folder = folder_of(client, "shop")
    client.server.stop()
    shutil.rmtree(folder)
    client.start_again()
    with fails("DATA_DAMAGED", "missing"):
        client.using("shop").status()
    client.query("DROP DATABASE shop")


def test_a_server_that_has_lost_its_system_database_does_not_start(admin, tmp_path):
    admin.new_database("shop")
    folder = folder_of(admin, "system")
    admin.server.stop()
    shutil.rmtree(folder)
    ended = run_nexusd(tmp_path, f"--data-dir={admin.server.data_dir}")
    assert ended.returncode != 0
    assert "database system" in ended.stderr


def test_a_home_database_is_used_when_none_is_named(admin):
    admin.new_database("shop").mutate(create_node())
    user = admin.new_user("ann", "GRANT ACCESS ON HOME DATABASE", "GRANT MATCH {*} ON HOME GRAPH")
    admin.query("ALTER USER ann SET HOME DATABASE shop")
    assert user.column(COUNT) == [1]
    assert user.column("SHOW HOME DATABASE") == ["shop"]
    with fails("PERMISSION_DENIED"):
        user.using("neo4j").query(COUNT)
    assert admin.logged_in("admin", ADMIN_PASSWORD).column("SHOW DEFAULT DATABASE") == ["neo4j"]
