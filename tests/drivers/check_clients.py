"""The official drivers against Nexus and Neo4j; other gRPC clients; and a copy of a Neo4j."""

import json
import subprocess

import neo4j
import pytest

from tests.drivers.apoc_scenario import check_apoc
from tests.drivers.python_scenario import CHECKS, VALUES
from tests.harness import BIN_DIR, PATIENCE_SECONDS, ROOT

BUILT = ROOT / "build/drivers"
SCENARIOS = {
    "go": [BUILT / "bin/bolt"],
    "java": ["java", "-cp", f"{BUILT}/java/*", ROOT / "tests/drivers/java/Scenario.java"],
    "javascript": ["node", BUILT / "node/scenario.js"],
}


def output_of(*command):
    done = subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE_SECONDS)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.mark.parametrize("check", [*CHECKS, check_apoc])
def test_what_the_python_scenarios_expect_is_what_neo4j_does(peer, check):
    with neo4j.GraphDatabase.driver(peer.uri, telemetry_disabled=True) as driver:
        check(driver)


@pytest.mark.parametrize("language", SCENARIOS)
def test_each_driver_sees_the_same_of_both(uris, language):
    expected = (ROOT / "tests/drivers/scenario.txt").read_text()
    for uri in [*uris, uris[0].replace("bolt:", "neo4j:")]:
        assert output_of(*SCENARIOS[language], uri) == expected, uri


def test_clients_made_from_the_protos_or_by_reflection_can_query(server):
    assert output_of(BUILT / "bin/grpc", server.address) == "42\n"
    assert output_of("node", BUILT / "node/grpc.js", server.address, ROOT / "proto") == "42\n"
    request = ["-d", '{"text": "RETURN 42"}', server.address, "nexus.v1.GraphService/Query"]
    answer = json.loads(output_of(BUILT / "bin/grpcurl", "-plaintext", *request))
    assert answer["rows"] == [{"values": [{"value": {"int_value": "42"}}]}]


def test_a_neo4j_database_is_copied_with_its_schema(server, peer):
    run = peer.driver.execute_query
    run("UNWIND range(0, size($all) - 1) AS i CREATE (:Value {id: i, v: $all[i]})", all=VALUES)
    run(
        "UNWIND range(1, 20000) AS i CREATE (:A:`b c` {id: -i, e: [1.0, i], s: 'word' + i})"
        "-[:R {w: i}]->({id: -100000 - i})"
    )
    for text in [
        "CONSTRAINT FOR (a:A) REQUIRE a.id IS UNIQUE",
        "INDEX FOR ()-[r:R]-() ON (r.w)",
        "TEXT INDEX FOR (a:A) ON (a.s)",
        "FULLTEXT INDEX FOR (a:A|Value) ON EACH [a.s]",
        "VECTOR INDEX FOR (a:A) ON (a.e) OPTIONS {indexConfig: {`vector.dimensions`: 2}}",
        "POINT INDEX FOR (a:A) ON (a.p)",
    ]:
        run(f"CREATE {text}")
    command = [BIN_DIR / "nexus", "--server", server.address, "--format=json", "import"]
    done = subprocess.run([*command, "--from", peer.uri], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    summary = json.loads(done.stdout)
    assert [summary[key] for key in ("constraints", "indexes", "skipped_indexes")] == [1, 5, 0]
    with neo4j.GraphDatabase.driver(f"bolt://{server.bolt_address}") as ours:
        for text in [
            "MATCH (n) RETURN size(labels(n)), n:`b c`, properties(n) ORDER BY n.id",
            "MATCH (a)-[r]->(b) RETURN a.id, type(r), properties(r), b.id ORDER BY a.id",
            "SHOW INDEXES YIELD name, type, properties WHERE type <> 'LOOKUP' "
            "RETURN name, type, properties ORDER BY name",
        ]:
            assert ours.execute_query(text).records == run(text).records, text
