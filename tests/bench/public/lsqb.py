"""The Labelled Subgraph Query Benchmark. Each engine gets the text that LDBC wrote for it."""

from tests.bench.public.cases import Case, Group, Targets
from tests.bench.public.graphs import TEXTS, Graph, social_network


def case_of(name: str) -> Case:
    cypher, sql, kuzu = (
        (TEXTS / "lsqb" / path).read_text()
        for path in (f"cypher/{name}.cypher", f"sql/{name}.sql", f"kuzu/{name}.cypher")
    )
    return Case(name, cypher, peer_texts={"DuckDB": sql, "LadybugDB": kuzu})


def cases(graph: Graph, options) -> list[Case]:
    return [case_of(f"q{number}") for number in range(1, 10)]


GROUP = Group(
    "LSQB", social_network, cases, {"DuckDB": Targets(2, 0.5), "LadybugDB": Targets(3, 0)}
)
