"""The query types that tests/server expects of Nexus are those of Neo4j."""

from tests.neo4j.peer import Neo4j
from tests.server.query_types import QUERY_TYPES


def test_neo4j_reports_the_listed_query_types() -> None:
    with Neo4j() as peer, peer.driver.session() as session:
        for text, expected in QUERY_TYPES:
            # This peer has no APOC.
            for prefix in () if "apoc." in text else ("EXPLAIN ", "PROFILE ", ""):
                assert session.run(prefix + text).consume().query_type == expected, prefix + text
