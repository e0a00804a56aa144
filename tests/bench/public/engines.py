"""Every engine, by name: a context manager that is given a graph and a timeout in seconds."""

from tests.bench.public.embedded import serve_duckdb, serve_ladybug
from tests.bench.public.servers import serve_neo4j, serve_nexus

OURS = {
    "Nexus": serve_nexus,
    "Nexus on 1 thread": lambda *given: serve_nexus(*given, "--threads-per-query=1"),
    "Nexus on 2 threads": lambda *given: serve_nexus(*given, "--threads-per-query=2"),
}
PEERS = {"Neo4j": serve_neo4j, "DuckDB": serve_duckdb, "LadybugDB": serve_ladybug}
ENGINES = OURS | PEERS
