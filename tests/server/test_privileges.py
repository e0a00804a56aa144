"""The commands for users, roles and privileges, and what each privilege allows."""

import re

import pytest
from nexus.v1 import maintenance_service_pb2 as maintenance
from nexus.v1.maintenance_service_pb2_grpc import MaintenanceServiceStub

from tests.harness import ADMIN_PASSWORD, ROOT
from tests.server.client import create_node, fails, wait_until

READ = ("GRANT ACCESS ON DATABASE shop", "GRANT MATCH {*} ON GRAPH shop")
WRITE = "GRANT WRITE ON GRAPH shop"


@pytest.fixture
def shop(admin):
    return admin.new_database("shop")


ACTIONS = {
    "read": lambda user: user.query("MATCH (n) RETURN n"),
    "write": lambda user: user.mutate(create_node()),
    "index": lambda user: user.query("CREATE INDEX IF NOT EXISTS FOR (n:A) ON (n.k)"),
    "constraint": lambda user: user.query(
        "CREATE CONSTRAINT IF NOT EXISTS FOR (n:B) REQUIRE n.k IS UNIQUE"
    ),
    "verify": lambda user: MaintenanceServiceStub(user.calls).Verify(maintenance.VerifyRequest()),
    "start": lambda user: user.query("START DATABASE shop"),
    "create": lambda user: user.query("CREATE DATABASE more IF NOT EXISTS"),
    "manage": lambda user: user.query("CREATE ROLE more IF NOT EXISTS"),
}


@pytest.mark.parametrize(
    ("privileges", "allowed"),
    [
        ((), ""),
        (READ, "read"),
        ((*READ, WRITE), "read write"),
        ((WRITE,), ""),
        ((*READ, WRITE, "DENY WRITE ON GRAPH *"), "read"),
        ((*READ, "DENY ACCESS ON DATABASE *"), ""),
        ((*READ, "GRANT INDEX MANAGEMENT ON DATABASE shop"), "read index"),
        ((*READ, "GRANT SCHEMA ON DATABASE shop"), "read index constraint"),
        ((*READ, "GRANT ADMIN ON DATABASE shop"), "read verify start"),
        ((*READ, "GRANT ADMIN ON DATABASE neo4j", "GRANT WRITE ON GRAPH neo4j"), "read"),
        ((*READ, "GRANT DATABASE MANAGEMENT ON DBMS"), "read start create"),
        ((*READ, "GRANT ALL ON DBMS"), "read start create manage"),
    ],
)
def test_a_privilege_allows_just_its_own_actions(shop, privileges, allowed):
    user = shop.new_user("ann", *privileges)
    for name, action in ACTIONS.items():
        if name in allowed.split():
            action(user)
            continue
        with fails("PERMISSION_DENIED"):
            action(user)


def test_the_built_in_roles_hold_in_every_database(shop):
    for role in ("reader", "writer"):
        shop.create_user(role, f"ROLE_{role.upper()}")
    shop.logged_in("writer").query("CREATE ()")
    assert shop.logged_in("reader").counts() == (1, 0)
    with fails("PERMISSION_DENIED"):
        shop.logged_in("reader").query("CREATE ()")
    with fails("INVALID_STATE", "built in"):
        shop.query("DENY WRITE ON GRAPH shop TO writer")


def test_privileges_are_listed_as_commands_that_make_them_again_and_survive_a_kill(shop):
    shop.new_user(
        "ann",
        *READ,
        "DENY READ {pay, `odd``key`} ON GRAPH shop NODES Person",
        "GRANT TRAVERSE ON GRAPH * RELATIONSHIPS KNOWS",
        "GRANT MATCH {*} ON HOME GRAPH FOR (n:Doc|Note) WHERE n.team IN ['x', 'it\\'s']",
        "DENY TRAVERSE ON GRAPH shop FOR ()-[r]-() WHERE NOT r.since >= date('2020-01-01')",
        "DENY TRAVERSE ON GRAPH shop FOR (n {level: 2.5})",
        "GRANT LOAD ON ALL DATA",
    )
    listing = "SHOW ROLE ann PRIVILEGES AS COMMANDS"
    commands = shop.column(listing)
    assert "GRANT ACCESS ON DATABASE `shop` TO `ann`" in commands
    shop.server.kill()
    shop.start_again()
    shop = shop.logged_in("admin", ADMIN_PASSWORD)
    assert shop.column(listing) == commands
    shop.run(*shop.column("SHOW ROLE ann PRIVILEGES AS REVOKE COMMANDS"))
    assert shop.column(listing) == []
    shop.run(*commands)
    assert shop.column(listing) == commands


def test_a_new_database_inherits_nothing_from_a_dropped_one_of_its_name(shop):
    user = shop.new_user("ann", *READ)
    shop.using("system").run("DROP DATABASE shop", "CREATE DATABASE shop")
    with fails("PERMISSION_DENIED"):
        user.status()


def test_a_user_lists_only_what_is_its_own(shop):
    shop.new_database("other")
    shop.query("CREATE ALIAS secret FOR DATABASE other")
    user = shop.new_user("ann", *READ)
    assert user.column("SHOW DATABASES") == ["shop", "system"]
    assert user.column("SHOW DATABASES YIELD directory") == [None, None]
    assert user.rows("SHOW ALIASES FOR DATABASE") == user.rows("SHOW SETTINGS") == []
    assert user.rows("SHOW CURRENT USER YIELD user, roles") == [["ann", ["ann", "PUBLIC"]]]
    assert set(user.column("SHOW USER PRIVILEGES YIELD role")) == {"ann"}
    for listing in ("USERS", "ROLES", "PRIVILEGES", "USER admin PRIVILEGES"):
        with fails("PERMISSION_DENIED"):
            user.query(f"SHOW {listing}")
    assert shop.column("SHOW SETTING 'max_databases' YIELD value") == ["10000"]


def test_transactions_are_listed_and_terminated_by_their_owner_or_a_manager(shop):
    ann, bob = (shop.new_user(name, *READ) for name in ("ann", "bob"))
    boss = shop.new_user("boss", *READ, "GRANT TRANSACTION MANAGEMENT ON DATABASE shop")
    elsewhere = shop.using("neo4j").begin_read()
    held = ann.begin_read()
    held.rows("RETURN 'mine'")
    listing = (
        "SHOW TRANSACTIONS YIELD transactionId, currentQuery AS q WHERE q = 'RETURN \\'mine\\''"
    )
    (found,) = ann.column(listing)
    assert (boss.column(listing), bob.column(listing)) == ([found], [])
    assert set(boss.column("SHOW TRANSACTIONS YIELD database")) == {"shop"}
    terminate = "TERMINATE TRANSACTIONS $id YIELD message"
    assert bob.column(terminate, id=found) == ["Transaction not found."]
    assert boss.column(terminate, id=found) == ["Transaction terminated."]
    with fails("CANCELLED"):
        held.receive()
    elsewhere.commit()


@pytest.mark.parametrize(
    ("change", "ends"),
    [
        ("DENY TRAVERSE ON GRAPH shop NODES Secret TO ann", True),
        ("REVOKE ROLE ann FROM ann", True),
        ("REVOKE MATCH {*} ON GRAPH shop FROM ann", True),
        ("DROP ROLE ann", True),
        ("GRANT WRITE ON GRAPH shop TO ann", False),
        ("DENY TRAVERSE ON GRAPH neo4j TO ann", False),
    ],
)
def test_an_open_transaction_ends_when_it_could_see_too_much(shop, change, ends):
    held = shop.new_user("ann", *READ).begin_read()
    shop.query(change)
    if ends:
        with fails("PERMISSION_DENIED"):
            held.receive()
    else:
        assert held.rows("RETURN 1") == [[1]]


def test_a_suspended_user_is_out_and_a_password_change_can_be_required(shop):
    user = shop.new_user("ann", *READ)
    shop.query("ALTER USER ann SET STATUS SUSPENDED")
    for call in (user.status, lambda: shop.logged_in("ann")):
        with fails("UNAUTHENTICATED"):
            call()
    shop.query("ALTER USER ann SET PASSWORD CHANGE REQUIRED SET STATUS ACTIVE")
    user = shop.logged_in("ann")
    with fails("PERMISSION_DENIED", "password must be changed"):
        user.query("RETURN 1")
    change = "ALTER CURRENT USER SET PASSWORD FROM 'password of ann' TO 'hush hush hush'"
    user.using("system").query(change)
    assert shop.logged_in("ann", "hush hush hush").column("RETURN 1") == [1]
    wait_until(lambda: "ALTER CURRENT USER" in shop.server.log)
    assert "hush" not in shop.server.log
    assert "password of ann" not in shop.server.log


def test_the_last_admin_stays_one(admin):
    for command in (
        "DROP USER admin",
        "REVOKE ROLE admin FROM admin",
        "ALTER USER admin SET STATUS SUSPENDED",
    ):
        with fails("INVALID_STATE", "admin"):
            admin.query(command)


def test_a_token_has_its_user_s_rules_and_its_own_ceiling(shop):
    shop.query("CREATE (:Open), (:Secret)")
    shop.new_user("ann", *READ, WRITE, "DENY TRAVERSE ON GRAPH shop NODES Secret")
    reader = shop.with_token(shop.create_token("ann", role="ROLE_READER").secret)
    assert reader.counts() == (1, 0)
    with fails("PERMISSION_DENIED"):
        reader.query("CREATE ()")
    shop.with_token(shop.create_token("ann").secret).query("CREATE ()")


def test_cloning_needs_sight_of_the_whole_source(shop):
    hides = "DENY READ {pay} ON GRAPH shop"
    user = shop.new_user("ann", *READ, hides, "GRANT DATABASE MANAGEMENT ON DBMS")
    for source in ("shop", "neo4j"):
        with fails("PERMISSION_DENIED"):
            user.new_database("copy", cloneOf=source)


def test_the_manual_s_examples_run(admin):
    page = (ROOT / "docs/privileges.md").read_text()
    admin.run(*"".join(re.findall(r"```cypher\n(.*?)```", page, re.DOTALL)).split(";\n")[:-1])
    admin.query("USE acme CREATE (:Doc {team: 'support', salary: 1}), (:Doc {team: 'sales'})")
    user = admin.logged_in("helpdesk", "change this password")
    assert user.column("MATCH (n) RETURN properties(n)") == [{"team": "support"}]
