"""nexus import --from, with another Nexus as the source."""

import json
import socket
from concurrent.futures import ThreadPoolExecutor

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


def copy_as_if(nexus, source, old, new, **options):
    """Copies through a proxy that rewrites what the source says, to what only Neo4j would."""

    def pass_on(reader, writer, edit):
        while data := reader.recv(1 << 20):
            writer.sendall(edit(data))
        writer.shutdown(socket.SHUT_WR)

    def serve(listener):
        host, port = source.server.bolt_address.split(":")
        with listener.accept()[0] as near, socket.create_connection((host, int(port))) as far:
            answers = pool.submit(pass_on, far, near, lambda b: b.replace(old, new.ljust(len(old))))
            pass_on(near, far, bytes)
            answers.exception()

    with socket.create_server(("127.0.0.1", 0)) as listener, ThreadPoolExecutor(2) as pool:
        listener.settimeout(60)
        pool.submit(serve, listener)
        uri = f"bolt://127.0.0.1:{listener.getsockname()[1]}"
        return nexus.run("import", "--from", uri, "--format=json", **options)


@pytest.mark.parametrize("invalid", ["[0.0, 0.0]", "[1.0]", "'soon'", "[1.0, 0.0 / 0.0]"])
def test_a_vector_index_is_kept_though_it_skips_some_values(nexus, source, invalid):
    source.run("query", f"UNWIND [{invalid}, [1.0, 0.0], [1.0, 1.0]] AS v CREATE (:A {{v: v}})")
    config = "{`vector.dimensions`: 2}"
    source.run("query", f"CREATE VECTOR INDEX v FOR (a:A) ON a.v OPTIONS {{indexConfig: {config}}}")
    nexus.run("import", "--from", f"bolt://{source.server.bolt_address}")
    assert nexus.graph() == source.graph()

    found = "CALL db.index.vector.queryNodes('v', 9, [1, 0]) YIELD node RETURN id(node)"
    assert nexus.rows(found) == [[1], [2]]
    nexus.run("query", f"MATCH (a:A) SET a.v = [[1.0, 2.0], {invalid}, a.v][id(a)]")
    for _ in range(2):
        assert nexus.rows(found) == [[2], [0]]
        nexus.run("query", "CALL db.awaitIndexes()")
        nexus.run("checkpoint")
        nexus.run("verify")
    nexus.server.stop()
    with Server(data_dir=nexus.server.data_dir) as nexus.server:
        nexus.run("query", f"CREATE (:A {{v: {invalid}}})")
        assert nexus.rows(found) == [[2], [0]]


def test_an_index_that_is_left_out_fails_the_command(nexus, source):
    source.run("query", "CREATE INDEX place FOR (a:A) ON (a.p)")
    done = copy_as_if(nexus, source, b"CREATE RANGE INDEX", b"CREATE BLOOM INDEX", code=4)
    assert "not exact" in done.stderr and "BLOOM INDEX `place`" in done.stderr
    assert json.loads(done.stdout)["skipped_indexes"] == 1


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
    assert "does not exist" in nexus.fails("import", right, "--from-database=other", code=3)
    assert "not speak Bolt" in nexus.fails(
        "import", f"--from=bolt://{source.server.address}", code=5
    )
