"""Gives the same graphs and queries to several engines."""

from collections import Counter
from random import Random

from tests.cypher.answers import difference
from tests.cypher.generator.graphs import DUMP, make_graph
from tests.cypher.generator.queries import make_query

QUERIES_PER_GRAPH = 50


def load(engines, graph):
    for engine in engines:
        for text, parameters in graph:
            engine.run(text, parameters).checked()


def compare(engines: dict, graph_numbers, outcomes: Counter):
    """Yields (query, name, the first's answer, its own, a report) where an engine differs."""
    first, *others = engines
    for number in graph_numbers:
        random = Random(number)
        graph = make_graph(random)
        load(engines.values(), graph)
        for _ in range(QUERIES_PER_GRAPH):
            query = make_query(random)
            answers = {x: engine.run(query.text, query.parameters) for x, engine in engines.items()}
            own = answers[first]
            outcomes["errors" if own.error else "with rows" if own.rows else "without rows"] += 1
            dumps = {x: engine.run(DUMP) for x, engine in engines.items() if query.writes}
            for name in others:
                found = difference(own, answers[name], query.ordered, query.sorts_lists)
                if query.writes and not found:
                    found = difference(dumps[first].checked(), dumps[name].checked())
                if found:
                    title = f"graph {number}, {first} against {name}: {query.parameters}"
                    yield query, name, own, answers[name], f"{title}\n{query.text}\n{found}"
            if query.writes:
                load(engines.values(), graph)
