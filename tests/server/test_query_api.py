"""Neo4j's Query API."""

import base64
import json

from tests.harness import ADMIN_PASSWORD
from tests.server.client import wait_until
from tests.server.pages import fetch

TYPED = "application/vnd.neo4j.query"


def post(client, path="", statement=None, method="POST", headers=None, database="neo4j", **members):
    """The answer, with its HTTP status as `status`."""
    body = json.dumps(members | {"statement": statement}) if statement else None
    headers = {"Content-Type": "application/json"} | (headers or {})
    address = f"/db/{database}/query/v2{path}"
    response = fetch(client.server, address, method, body=body, headers=headers)
    return {"status": response.status} | json.loads(response.text or "{}")


def basic(user, password):
    return {"Authorization": "Basic " + base64.b64encode(f"{user}:{password}".encode()).decode()}


def code_of(answer):
    return answer["status"], answer["errors"][0]["code"].split(".")[-1]


def test_a_statement_is_committed_and_answered(client):
    answer = post(
        client,
        statement="CREATE (n:A $given) RETURN n, date('2024-01-31') AS day",
        parameters={"given": {"k": 1}},
        includeCounters=True,
    )
    assert answer["status"] == 202 and answer["bookmarks"]
    assert answer["counters"]["nodesCreated"] == 1
    assert answer["data"]["fields"] == ["n", "day"]
    [[node, day]] = answer["data"]["values"]
    assert (node["labels"], node["properties"], day) == (["A"], {"k": 1}, "2024-01-31")
    assert client.column("MATCH (n) RETURN elementId(n)") == [node["elementId"]]
    plan = post(client, statement="EXPLAIN MATCH (n:Typo) RETURN n UNION MATCH (n) RETURN n")
    assert plan["queryPlan"]["children"] and "UnknownLabel" in plan["notifications"][0]["code"]


def test_typed_values_come_back_as_they_went(client):
    given = {
        "Null": None,
        "Boolean": True,
        "Integer": "9007199254740993",
        "Float": "NaN",
        "Base64": "AQI=",
        "Date": "2024-01-31",
        "ZonedDateTime": "2024-01-31T10:00:01+01:00[Europe/Oslo]",
        "Duration": "P1DT2H",
        "Point": "SRID=4326;POINT (1.5 2.0)",
        "Map": {"k": {"$type": "String", "_value": "v"}},
    }
    items = {"$type": "List", "_value": [{"$type": k, "_value": v} for k, v in given.items()]}
    headers = {"Content-Type": TYPED, "Accept": TYPED}
    answer = post(client, statement="RETURN $x", parameters={"x": items}, headers=headers)
    assert answer["data"]["values"] == [[items]]


def test_a_transaction_commits_rolls_back_or_ends_at_a_failure(client):
    def begin():
        return "/tx/" + post(client, "/tx", "CREATE ()")["transaction"]["id"]

    path = begin()
    assert post(client, path, "MATCH (n) RETURN count(*)")["data"]["values"] == [[1]]
    assert client.column("MATCH (n) RETURN count(*)") == [0]
    assert post(client, path + "/commit", "CREATE ()")["bookmarks"]
    assert post(client, path, "RETURN 1")["status"] == 404
    assert post(client, begin(), method="DELETE") == {"status": 200}
    path = begin()
    assert code_of(post(client, path, "RETURN 1 / 0")) == (400, "ArithmeticError")
    assert post(client, path + "/commit")["status"] == 404
    assert client.column("MATCH (n) RETURN count(*)") == [2]
    begin()
    client.server.stop()


def test_an_idle_transaction_gives_the_write_lock_back(start):
    client = start("--idle-write-timeout=1s")
    path = "/tx/" + post(client, "/tx", "CREATE (:Lost)")["transaction"]["id"]
    client.query("CREATE (:Kept)")
    wait_until(lambda: post(client, path + "/commit")["status"] == 404)
    assert client.column("MATCH (n) RETURN labels(n)") == [["Kept"]]


def test_callers_have_their_own_rights_and_transactions(admin):
    admin.create_user("ann", "ROLE_READER", "a long password")
    own, ann = basic("admin", ADMIN_PASSWORD), basic("ann", "a long password")
    for headers in ({}, basic("ann", "wrong"), {"Authorization": "Basic !"}):
        assert code_of(post(admin, statement="RETURN 1", headers=headers)) == (401, "Unauthorized")
    assert code_of(post(admin, statement="CREATE ()", headers=ann)) == (403, "Forbidden")
    path = "/tx/" + post(admin, "/tx", "CREATE ()", headers=own)["transaction"]["id"]
    assert post(admin, path + "/commit", headers=ann)["status"] == 404
    assert post(admin, path + "/commit", headers=own)["status"] == 202
    bearer = {"Authorization": f"Bearer {admin.token}"}
    assert post(admin, statement="RETURN 1", headers=bearer)["status"] == 202


def test_bad_requests_are_named(client):
    assert code_of(post(client, statement="RETURN")) == (400, "SyntaxError")
    assert code_of(post(client, statement="RETURN 1", database="none")) == (404, "DatabaseNotFound")
    assert code_of(post(client, statement="CREATE ()", accessMode="READ")) == (400, "AccessMode")
    assert "statement" in post(client)["errors"][0]["message"]
    foreign = {"Origin": "http://elsewhere.example"}
    assert post(client, statement="CREATE ()", headers=foreign)["status"] == 403
