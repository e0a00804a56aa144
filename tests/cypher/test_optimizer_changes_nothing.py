from contextlib import ExitStack

from tests.cypher.answers import NexusEngine, difference
from tests.cypher.generator.comparison import load
from tests.cypher.generator.hub_graphs import INDEXES, HubGraph
from tests.cypher.generator.ordinary_queries import make_ordinary_query
from tests.harness import Server

SETTINGS = (
    "--disabled-optimizer-rules=all",
    "--disabled-optimizer-rules=factorize,optional_counts,intersect,vectorize",
    "--disabled-optimizer-rules=semi_joins,push_filters,batch_subqueries,degree_counts,reach",
    "--threads-per-query=1",
    "--threads-per-query=3",
)
# The nodes of each graph, and the seeds of its queries.
GRAPHS = {40: range(500), 150: range(500, 900), 2000: range(900, 1000)}
MAX_ROWS = 100_000


def test_random_queries_give_the_same_rows_without_the_optimizer_and_on_any_threads(server):
    reports, with_rows = [], 0
    with ExitStack() as stack:
        usual = NexusEngine(server.address)
        others = {flag: NexusEngine(stack.enter_context(Server(flag)).address) for flag in SETTINGS}
        engines = [usual, *others.values()]
        load(engines, [(text, {}) for text in INDEXES])
        for size, seeds in GRAPHS.items():
            graph = HubGraph(size, seed=size)
            load(engines, graph.statements())
            for seed in seeds:
                query = make_ordinary_query(seed, graph, MAX_ROWS, counts_on_seeks=False)
                title = f"{size} nodes, seed {seed}: {query.parameters}\n{query.text}"
                expected = usual.run(query.text, query.parameters)
                assert not expected.error, f"{title}\n{expected.error}"
                with_rows += any(any(row) for row in expected.rows)
                for flag, engine in others.items():
                    answer = engine.run(query.text, query.parameters)
                    if found := difference(expected, answer, query.ordered, query.sorts_lists):
                        reports.append(f"With {flag}, {title}\n{found}")
    assert not reports, "\n\n".join(reports[:5])
    assert with_rows > 0.6 * sum(map(len, GRAPHS.values()))
