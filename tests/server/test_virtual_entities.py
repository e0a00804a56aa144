"""Every front end sends virtual nodes and relationships as it does stored ones."""

import io
import json

import neo4j
import networkx

from tests.server.pages import fetch

MADE_UP = """
MATCH (stored:S) WITH stored, apoc.create.vNode(['V'], {k: [1]}) AS made
RETURN made, apoc.create.vRelationship(made, 'T', {w: 0.5}, stored) AS link, stored
"""


def post(client, path, body):
    headers = {"Content-Type": "application/json"}
    return json.loads(
        fetch(client.server, path, "POST", body=json.dumps(body), headers=headers).text
    )


def test_over_bolt(client):
    client.query("CREATE (:S)")
    with neo4j.GraphDatabase.driver(f"bolt://{client.server.bolt_address}") as driver:
        [(made, link, stored)] = driver.execute_query(MADE_UP).records
    assert (made.labels, dict(made), link.type, dict(link)) == ({"V"}, {"k": [1]}, "T", {"w": 0.5})
    assert link.nodes == (made, stored) and made.element_id.startswith("-")


def test_over_grpc(client):
    client.query("CREATE (:S)")
    made, link, stored = client.query(MADE_UP).rows[0].values
    assert (made.node.labels, link.relationship.type) == (["V"], "T")
    assert link.relationship.properties["w"].float_value == 0.5
    ends = link.relationship.start_node_id, link.relationship.end_node_id
    assert ends == (made.node.id, stored.node.id)


def test_over_http(client):
    client.query("CREATE (:S)")
    [[made, link, stored]] = post(client, "/v1/query", {"text": MADE_UP})["rows"]
    assert made == {"id": link["start"], "labels": ["V"], "properties": {"k": [1]}}
    assert (link["type"], link["end"]) == ("T", stored["id"])
    [[made, link, _]] = post(client, "/db/neo4j/query/v2", {"statement": MADE_UP})["data"]["values"]
    assert (made["labels"], link["startNodeElementId"]) == (["V"], made["elementId"])


def test_they_come_back_from_a_sort_that_spills(start):
    client = start("--max-query-bytes=4MiB")
    sorted_links = """
    UNWIND range(1, 30000) AS i WITH i, apoc.create.vNode(['V'], {i: i}) AS n
    WITH i, apoc.create.vRelationship(n, 'T', {}, n) AS r ORDER BY -i
    RETURN sum(endNode(r).i), min(type(r)), min(labels(startNode(r)))
    """
    assert client.rows(sorted_links) == [[30000 * 30001 // 2, "T", ["V"]]]


def test_a_graphml_export_keeps_text_as_text(client):
    text = 'a"<b>&\n'
    client.query('CREATE (:`<A>` {`k"`: $odd, n: 1})-[:T {w: 0.5}]->()', odd=text)
    export = "CALL apoc.export.graphml.all(null, {stream: true, useTypes: true}) YIELD data"
    [data] = client.column(export)
    graph = networkx.read_graphml(io.StringIO(data))
    assert graph.nodes["n0"] == {"labels": ":<A>", 'k"': text, "n": 1}
    assert graph.edges["n0", "n1"]["w"] == 0.5
