"""nexus import --from, with another Nexus as the source."""

import pytest

from tests.harness import ADMIN_PASSWORD, Server

EVERY_KIND = """
CREATE (a:A:`b ``c\\d` {i: 1, f: -0.5, s: 'é', b: true, l: [1, 2], m: {k: [null]},
  d: date('2024-02-29'),
  t: time('10:00+01:00'), lt: localtime('10:00'), ldt: localdatetime('2024-01-01T00:00'),
  dt: datetime('2024-07-01T00:00[Europe/Paris]'), o: datetime('2024-07-01T00:00-02:00'),
  du: duration('P1M2DT-0.5S'), p: point({longitude: 1, latitude: 2, height: 3}), v: [1.0, 0.0]})
CREATE (a)-[:R {w: 1}]->(a), (a)-[:`S T`]->()
WITH 1 AS one UNWIND range(1, 3000) AS i CREATE (n:Wide) SET n['k' + i] = i"""

SCHEMA = [
    "CREATE CONSTRAINT FOR (a:A) REQUIRE a.i IS UNIQUE",
    "CREATE INDEX FOR ()-[r:R]-() ON (r.w)",
    "CREATE FULLTEXT INDEX words FOR (a:A) ON EACH [a.s]",
    "CREATE VECTOR INDEX near FOR (a:A) ON (a.v)",
]


@pytest.fixture
def source(nexus):
    with Server() as server:
        yield type(nexus)(server, nexus.directory)


def test_the_graph_and_its_schema_are_copied(nexus, source):
    for text in [EVERY_KIND, *SCHEMA]:
        source.run("query", text)
    copy = ["import", "--from", f"bolt://{source.server.bolt_address}"]
    counts = {"nodes": 3002, "relationships": 2, "indexes": 3, "constraints": 1}
    assert nexus.json(*copy).items() >= counts.items()
    assert nexus.graph()[0] == source.graph()[0]
    assert sorted(nexus.graph()[1]) == sorted(source.graph()[1])
    listing = "SHOW INDEXES YIELD createStatement"
    assert nexus.rows(listing) == source.rows(listing)
    assert "without nodes" in nexus.fails(*copy, code=4)


def test_it_logs_in_over_tls(nexus, certificates, password_file):
    with Server(*certificates.flags, f"--admin-password-file={password_file}") as secured:
        login = ["--from-user=admin", "--from-password-file=-"]
        copy = ["import", f"--from=neo4j+s://{secured.bolt_address}", *login]
        trusting = {"variables": {"SSL_CERT_FILE": str(certificates.authority.cert)}}
        password = ADMIN_PASSWORD.encode()
        assert "certificate verify failed" in nexus.fails(*copy, stdin=password, code=5)
        assert "password is wrong" in nexus.fails(*copy, stdin=b"wrong", code=10, **trusting)
        assert nexus.json(*copy, stdin=password, **trusting)["nodes"] == 0


def test_a_wrong_source_is_explained(nexus, source):
    assert "bolt://HOST" in nexus.fails("import", "--from=localhost")
    assert "secret" not in nexus.fails("import", "--from=bolt://user:secret@127.0.0.1")
    assert "cannot go with" in nexus.fails("import", "--from=bolt://127.0.0.1:1", "--nodes=a.csv")
    right = f"--from=bolt://{source.server.bolt_address}"
    assert "no database" in nexus.fails("import", right, "--from-database=other", code=3)
    assert "not speak Bolt" in nexus.fails(
        "import", f"--from=bolt://{source.server.address}", code=5
    )
