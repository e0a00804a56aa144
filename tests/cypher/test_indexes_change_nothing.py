from collections import Counter

from tests.cypher.answers import NexusEngine
from tests.cypher.generator.comparison import compare
from tests.cypher.generator.graphs import INDEXES
from tests.harness import Server


def test_random_queries_give_the_same_rows_with_and_without_indexes(server):
    with Server() as other:
        engines = {"plain": NexusEngine(server.address), "indexed": NexusEngine(other.address)}
        for text in INDEXES:
            engines["indexed"].run(text).checked()
        outcomes = Counter()
        reports = [report for *_, report in compare(engines, range(40), outcomes)]
    assert not reports, "\n\n".join(reports[:5])
    assert outcomes["with rows"] > 3 * outcomes["errors"] + outcomes["without rows"]
