"""Nothing of one database reaches a user of another, and nothing hidden a restricted user."""

import json
import re

import grpc
import pytest
from google.protobuf.message_factory import GetMessageClass
from nexus.v1 import feed_service_pb2 as feed
from nexus.v1 import graph_service_pb2 as api
from nexus.v1 import record_service_pb2 as records
from nexus.v1 import search_pb2 as search

from tests.server.client import METHODS, delete_node, fails, link, plain, statement, update_node
from tests.server.pages import fetch
from tests.server.raw_bolt import BEGIN, HELLO, LOGON, RESET, ROUTE, RUN, RawBolt

# In every name and value that the user must not learn.
SECRET = "hush"
# These use no database.
OF_THE_CALLER = {"Login", "Logout", "GetCaller", "ChangePassword", "Ping"}
GRAPH = (
    "CREATE CONSTRAINT FOR (n:Doc) REQUIRE n.id IS UNIQUE",
    "CREATE VECTOR INDEX near FOR (n:Doc) ON n.v",
    "CREATE FULLTEXT INDEX words FOR (n:Doc) ON EACH [n.text]",
    "CREATE INDEX hush_index FOR (n:HushLabel) ON (n.hushKey)",
    """UNWIND range(0, 199) AS k WITH k, k % 20 = 0 AS is_ours
       CREATE (d:Doc {id: k, team: CASE WHEN is_ours THEN 'ours' ELSE 'hush' END, v: [k + 1, 50],
                      text: 'common ' + CASE WHEN is_ours THEN 'open' ELSE 'hush' END,
                      hushPay: 'hush'})
       CREATE (d)-[:HUSH_TYPE]->(:HushLabel {hushKey: k})""",
    "MATCH (a:Doc), (b:Doc) WHERE b.id IN [a.id + 1, a.id + 20] CREATE (a)-[:NEXT]->(b)",
)
RULES = (
    "GRANT ALL ON DATABASE shop",
    "GRANT WRITE ON GRAPH shop",
    "GRANT MATCH {*} ON GRAPH shop FOR (n:Doc) WHERE n.team = 'ours'",
    "GRANT MATCH {*} ON GRAPH shop RELATIONSHIPS NEXT",
    "DENY READ {hushPay} ON GRAPH shop",
)


def assert_silent(answer):
    assert SECRET not in str(answer).lower()


@pytest.fixture
def shop(admin):
    database = admin.new_database("shop")
    database.run(*GRAPH)
    return database


@pytest.fixture
def stranger(shop):
    """It may do anything in a database of its own, but calls on the shop."""
    shop.query("CREATE DATABASE own")
    grants = ("ALL ON DATABASE own", "ADMIN ON DATABASE own", "ALL ON GRAPH own")
    return shop.new_user("eve", *(f"GRANT {grant}" for grant in grants))


@pytest.fixture
def ann(shop):
    return shop.new_user("ann", *RULES)


def calls_of_procedures(client):
    """One for each, with some value of each argument's type."""
    samples = {"STRING": "'Doc'", "INTEGER": "3", "FLOAT": "0.5", "BOOLEAN": "true", "MAP": "{}"}
    samples |= {"NODE": "n", "RELATIONSHIP": "r", "PATH": "p", "LIST": "[]", "ANY": "n"}
    listing = "SHOW PROCEDURES YIELD name, argumentDescription, returnDescription"
    for name, arguments, outputs in client.rows(listing):
        given = [
            samples[re.match("[A-Z]+", each["type"])[0]]
            for each in arguments
            if "default" not in each
        ]
        columns = ", ".join(f"{each['name']} AS c{k}" for k, each in enumerate(outputs))
        if name in ("apoc.cypher.runSchema", "db.index.vector.createNodeIndex"):
            yield f"CALL {name}({', '.join(given)})"  # A change to the schema stands alone.
            continue
        yield (
            "OPTIONAL MATCH p = (n)-[r]->() WITH p, n, r LIMIT 1 "
            f"CALL {name}({', '.join(given)}) {columns and 'YIELD'} {columns} RETURN *"
        )


def test_every_rpc_refuses_a_user_of_another_database(stranger):
    for method in METHODS:
        if method.name in OF_THE_CALLER:
            continue
        request = GetMessageClass(method.input_type)()
        if request.DESCRIPTOR.name == "QueryRequest":
            request.text = "MATCH (n) RETURN n"
        refusals = []
        for name in ("shop", "none"):
            with fails("PERMISSION_DENIED") as caught:
                stranger.using(name).call_with_bytes(method, request.SerializeToString())
            refusals.append(caught.value.details().replace(name, ""))
        assert refusals[0] == refusals[1], "It must not tell which databases exist."


def test_every_route_refuses_a_user_of_another_database(stranger):
    headers = {"Authorization": f"Bearer {stranger.token}", "Content-Type": "application/json"}
    body = json.dumps({"text": "MATCH (n) RETURN n"})
    for path in ("/v1/query", "/v1/subscribe"):
        response = fetch(
            stranger.server, f"{path}?database=shop", "POST", body=body, headers=headers
        )
        assert response.status == 403
    for path in ("/v1/status?database=shop", "/v1/status", "/metrics"):
        assert fetch(stranger.server, path, token=stranger.token).status == 403

    bolt = RawBolt(stranger.server)
    bolt.ask((HELLO, {}))
    bolt.ask((LOGON, {"scheme": "bearer", "credentials": stranger.token}))
    for message in (
        (RUN, "RETURN 1", {}, {"db": "shop"}),
        (RUN, "USE shop RETURN 1", {}, {"db": "own"}),
        (BEGIN, {"db": "shop"}),
        (ROUTE, {}, [], {"db": "shop"}),
    ):
        bolt.send(message)
        assert bolt.failure().startswith("Neo.ClientError.Security.Forbidden")
        bolt.ask((RESET,))
    bolt.close()


def test_no_procedure_or_listing_reaches_another_database(shop, stranger):
    own = stranger.using("own")
    own.query("CREATE (:Doc)-[:NEXT]->(:Doc)")
    held = shop.begin_read()
    held.rows("RETURN 'hush'")
    listings = ("DATABASES", "TRANSACTIONS", "INDEXES", "CONSTRAINTS", "SETTINGS")
    answered = 0
    for text in (*calls_of_procedures(own), *(f"SHOW {what} YIELD *" for what in listings)):
        call = own.query_later(text)
        assert_silent(call.exception() or call.result())
        answered += call.exception() is None
        if text.startswith("OPTIONAL"):
            with fails("PERMISSION_DENIED"):
                own.query(f"USE shop {text}")
    assert answered > 20
    for use in (own.begin_read().rows, own.begin_write().rows):
        with fails("PERMISSION_DENIED"):
            use("USE shop MATCH (n) RETURN n")
    with fails("INVALID_ARGUMENT", "cannot have USE"):
        next(own.feed.Subscribe(feed.SubscribeRequest(query=statement("USE shop RETURN 1"))))


def test_no_procedure_listing_or_plan_shows_what_is_hidden(ann):
    texts = [*calls_of_procedures(ann), "SHOW INDEXES YIELD *", "SHOW CONSTRAINTS YIELD *"]
    for text in (*texts, "PROFILE MATCH (a)-[r]->(b) RETURN a, r, b, properties(a), keys(b)"):
        call = ann.query_later(text)
        assert_silent(call.exception() or call.result())
    hidden, absent = (
        str(ann.query(f"PROFILE MATCH (n:{x}Label {{{x.lower()}Key: 1}})-[:{x}_TYPE]-() RETURN n"))
        for x in ("Hush", "Void")
    )
    steady = re.compile(r"(time_nanos|memory_bytes|text): .*|Hush|Void|hush|void")
    assert steady.sub("", hidden) == steady.sub("", absent)


def test_the_graph_api_shows_only_the_visible(shop, ann):
    ours, theirs = shop.column("MATCH (n:Doc) WHERE n.id < 2 RETURN id(n) ORDER BY n.id")
    status = ann.status()
    assert (status.nodes, dict(status.labels), dict(status.types)) == (10, {"Doc": 10}, {"NEXT": 9})
    answers = [status, ann.nodes(), ann.relationships(), ann.neighbors(ours), ann.node(ours)]
    assert [len(answer) for answer in answers[1:4]] == [10, 9, 1]
    assert len(ann.traverse(ours, max_depth=50)) == 9
    assert_silent(answers)
    for call in (
        lambda: ann.node(theirs),
        lambda: ann.neighbors(theirs),
        lambda: ann.path(ours, theirs),
        lambda: ann.mutate(update_node(theirs, {"x": 1})),
        lambda: ann.mutate(delete_node(theirs, detach=True)),
        lambda: ann.mutate(link(ours, "NEXT", theirs)),
    ):
        with fails("NOT_FOUND"):
            call()
    assert_silent(ann.pipeline([api.Operation(get_node={"id": k}) for k in range(400)]))


def test_searches_still_give_k_hits(ann):
    vector, text = {"vector": [100, 50]}, {"text": "common hush"}
    options = {"k": 8, "include_entities": True}
    for response in (
        ann.graph.SearchVectors(search.SearchVectorsRequest(index="near", **vector, **options)),
        ann.graph.SearchText(search.SearchTextRequest(index="words", **text, **options)),
        ann.graph.SearchHybrid(
            search.SearchHybridRequest(
                vector_index="near", text_index="words", **vector, **text, **options
            )
        ),
    ):
        assert len(response.hits) == 8
        assert_silent(response)


def test_records_show_only_the_visible(ann):
    table = {"table": "Doc"}
    assert ann.records.CountRecords(records.CountRecordsRequest(**table)).count == 10
    parts = list(ann.records.ScanRecords(records.ScanRecordsRequest(**table)))
    assert [plain(each.id) for part in parts for each in part.records] == list(range(0, 200, 20))
    assert_silent(parts)
    ids = [{"int_value": 0}, {"int_value": 1}]
    assert ann.records.HasRecords(records.HasRecordsRequest(ids=ids, **table)).found == [
        True,
        False,
    ]
    assert [each.count for each in ann.records.ListTables(records.ListTablesRequest()).tables] == [
        10
    ]


def test_a_write_changes_nothing_hidden_and_its_errors_tell_nothing(shop, ann):
    assert ann.query("MATCH (n) SET n = {id: n.id, team: 'ours'}").summary.counts.properties_set
    assert shop.column("MATCH (n:Doc) RETURN [count(n.hushPay), count(n.text)]") == [[200, 190]]
    for text in ("CREATE (:Doc {id: 1})", "MATCH (n:Doc {id: 180}) DELETE n"):
        with pytest.raises(grpc.RpcError) as caught:
            ann.query(text)
        assert_silent(caught.value.details())
    assert shop.counts()[0] == 400


def test_the_feed_tells_of_what_comes_into_view_and_what_leaves_it(shop, ann):
    watch = ann.feed.Watch(feed.WatchRequest(snapshot=True))
    nodes, relationships = set(), set()
    follow = {
        "node_created": nodes.add,
        "node_deleted": nodes.remove,
        "relationship_created": relationships.add,
        "relationship_deleted": relationships.remove,
    }

    def catch_up(epoch):
        for part in watch:
            assert_silent(part)
            nodes.update(each.id for each in part.snapshot.nodes)
            relationships.update(each.id for each in part.snapshot.relationships)
            for change in (change for commit in part.commits for change in commit.changes):
                if (kind := change.WhichOneof("kind")) in follow:
                    follow[kind](getattr(change, kind).id)
            if part.HasField("epoch") and part.epoch >= epoch:
                break
        assert nodes == {each.id for each in ann.nodes()}
        assert relationships == {each.id for each in ann.relationships()}

    catch_up(0)
    for change in (
        "MATCH (n:Doc {id: 1}) SET n.team = 'ours', n.text = 'x', n.hushPay = 'hush too'",
        "MATCH (n:Doc {id: 40}) SET n.team = 'hush'",
        "MATCH (n:Doc {id: 60}) REMOVE n:Doc SET n:HushLabel",
        "MATCH (n:Doc) WHERE n.id IN [100, 101] DETACH DELETE n",
        "MATCH (a:Doc {id: 0}), (b:Doc) CREATE (a)-[:NEXT]->(b), (a)-[:HUSH_TYPE]->(b)",
    ):
        catch_up(shop.query(change).summary.epoch)
    watch.cancel()


def test_a_live_query_follows_only_the_visible(shop, ann):
    query = statement("MATCH (n:Doc) RETURN count(n)")
    live = ann.feed.Subscribe(feed.SubscribeRequest(query=query))
    counts = (
        plain(change.row.values[0])
        for part in live
        for update in part.updates
        for change in update.changes
        if change.weight > 0
    )
    assert next(counts) == 10
    shop.run("CREATE (:Doc {team: 'hush'})", "MATCH (n:Doc {id: 1}) SET n.team = 'ours'")
    assert next(counts) == 11
    live.cancel()


def test_what_reads_past_the_view_is_refused(shop, ann):
    shop.query("GRANT ADMIN ON DATABASE shop TO ann")
    past = {"Backup", "Inspect", "Verify", "Compact", "Checkpoint", "RebuildIndexes"}
    for method in (method for method in METHODS if method.name in past):
        with fails("PERMISSION_DENIED", "only a part"):
            ann.call_with_bytes(method, b"")
    with fails("PERMISSION_DENIED", "only a part"):
        ann.load()
