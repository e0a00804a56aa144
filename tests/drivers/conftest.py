import os

import pytest

from tests.harness import ROOT
from tests.neo4j.peer import Neo4j

os.environ["LANGSMITH_TRACING"] = "false"


@pytest.fixture(scope="session")
def running_neo4j():
    with Neo4j(plugins=list((ROOT / "build/drivers/apoc").glob("*.jar"))) as peer:
        yield peer


@pytest.fixture
def peer(running_neo4j):
    """An empty Neo4j, with APOC."""
    run = running_neo4j.driver.execute_query
    run("MATCH (n) DETACH DELETE n")
    for (name,) in run("SHOW CONSTRAINTS YIELD name").records:
        run(f"DROP CONSTRAINT `{name}`")
    for (name,) in run("SHOW INDEXES YIELD name, type WHERE type <> 'LOOKUP' RETURN name").records:
        run(f"DROP INDEX `{name}`")
    return running_neo4j


@pytest.fixture
def uris(server, peer):
    """Of Nexus, then of Neo4j."""
    return f"bolt://{server.bolt_address}", peer.uri
