"""An id that a statement or a transaction holds never comes to mean another entity."""

from contextlib import closing

import pytest
from nexus.v1 import maintenance_service_pb2 as maintenance
from nexus.v1.maintenance_service_pb2_grpc import MaintenanceServiceStub

from tests.server.client import wait_until
from tests.server.raw_bolt import BEGIN, COMMIT, RawBolt

KINDS = {
    "nodes": ("CREATE (:{})", "MATCH (e:{})", "DETACH DELETE e"),
    "relationships": ("MATCH (h:Hub) CREATE (h)-[:{}]->(h)", "MATCH ()-[e:{}]->()", "DELETE e"),
}


def compact(client):
    MaintenanceServiceStub(client.calls).Compact(maintenance.CompactRequest())


@pytest.mark.parametrize("kind", KINDS)
def test_a_statement_in_batches_deletes_nothing_that_was_made_after_a_compaction(client, kind):
    create, match, delete = KINDS[kind]

    def make(name):
        client.query(f"UNWIND range(1, 50) AS i {create.format(name)}")

    def count(name):
        return client.rows(f"{match.format(name)} RETURN count(e)")[0][0]

    client.query("CREATE (:Hub)")
    make("Old")
    # It deletes them all, idles until it is told to go on, and deletes them again.
    batches = client.query_later(
        f"{match.format('Old')} WITH collect(e) AS all UNWIND range(0, 10000000) AS round "
        "CALL (all, round) { MATCH (h:Hub) SET h.round = round "
        "WITH h, all, round UNWIND CASE WHEN round = 0 OR h.again THEN all END AS e "
        f"{delete} SET h.done = h.again }} IN TRANSACTIONS OF 1 ROW"
    )
    wait_until(lambda: count("Old") == 0)
    compact(client)
    make("New")
    client.query("MATCH (h:Hub) SET h.again = true")
    wait_until(lambda: client.rows("MATCH (h:Hub) RETURN h.done") == [[True]])
    batches.cancel()
    assert count("New") == 50


def test_an_id_stays_dead_for_the_rest_of_a_transaction_and_is_reused_after(client):
    [[old]] = client.rows("CREATE (n:Old) RETURN id(n)")
    with closing(RawBolt(client.server, hello={})) as bolt:
        bolt.ask((BEGIN, {}))
        [[element_id]] = bolt.rows("MATCH (n:Old) RETURN elementId(n)")
        client.query("MATCH (n:Old) DELETE n")
        compact(client)
        client.query("CREATE (:New)")
        bolt.rows("MATCH (n) WHERE elementId(n) = $id DELETE n", id=element_id)
        bolt.ask((COMMIT,))
    assert client.counts() == (1, 0)
    wait_until(lambda: not client.requests())
    assert client.rows("CREATE (n) RETURN id(n)") == [[old]]
