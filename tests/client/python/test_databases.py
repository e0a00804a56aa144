import nexus
import pytest

from tests.harness import ADMIN_PASSWORD, Server


def test_databases_are_created_chosen_cloned_and_dropped(db, server, monkeypatch):
    shop = db.create_database("shop", max_disk_bytes="1GiB")
    shop.table("Item").put(1, {"name": "pen"})
    assert (db.status().nodes, shop.status().nodes, shop.status().database) == (0, 1, "shop")
    assert db.create_database("shop", if_not_exists=True).status().nodes == 1
    assert db.create_database("trial", clone_of="shop").table("Item").get(1).fields["name"] == "pen"
    assert db.databases() == ["neo4j", "shop", "system", "trial"]
    db.drop_database("trial")
    db.drop_database("trial", if_exists=True)
    with pytest.raises(nexus.NotFoundError, match="trial"):
        db.with_database("trial").status()
    with pytest.raises(nexus.InvalidArgumentError, match="cannot name a database"):
        db.with_database("é")
    monkeypatch.setenv("NEXUS_DATABASE", "shop")
    with nexus.Client(server.address) as other:
        assert other.status().database == "shop"


def test_a_client_of_a_database_logs_in_again_when_its_session_has_ended(password_file):
    with (
        Server(f"--admin-password-file={password_file}") as server,
        nexus.Client(server.address, user="admin", password=ADMIN_PASSWORD) as db,
    ):
        shop = db.create_database("shop")
        shop.query("CREATE ()")
        with nexus.Client(server.address, token=db._session.credentials.token) as same:
            same.logout()
        assert shop.status().nodes == 1
