import os
from collections import Counter

from tests.cypher.answers import NexusEngine
from tests.cypher.generator.comparison import QUERIES_PER_GRAPH, compare
from tests.cypher.generator.graphs import INDEXES
from tests.harness import Server
from tests.neo4j.known_differences import explain
from tests.neo4j.neo4j_engine import Neo4jEngine
from tests.neo4j.peer import Neo4j

QUERIES = int(os.environ.get("QUERIES", "20000"))


def test_random_queries_give_what_neo4j_gives_with_and_without_indexes(server):
    # The driver gives up on a silent connection after two such periods.
    settings = ["server.bolt.connection_keep_alive=10s"]
    with Server() as other, Neo4j(settings=settings) as peer, peer.driver.session() as session:
        engines = {
            "plain": NexusEngine(server.address),
            "indexed": NexusEngine(other.address),
            # Left to itself, Neo4j now and then lets a write disturb the match before it.
            "Neo4j": Neo4jEngine(session, "CYPHER updateStrategy=eager "),
        }
        for text in INDEXES:
            engines["indexed"].run(text).checked()
        tally = Counter()
        graphs = range(QUERIES // QUERIES_PER_GRAPH)
        for query, name, ours, theirs, report in compare(engines, graphs, tally):
            known = name == "Neo4j" and explain(query, ours, theirs)
            tally[known or "unexplained"] += 1
            if not known:
                print(report, end="\n\n", flush=True)
    print(dict(tally))
    assert tally["unexplained"] == 0
    assert tally["no answer from Neo4j"] <= 1 + QUERIES // 1000
