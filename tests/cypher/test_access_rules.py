"""A restricted user's answers equal an admin's on a copy that lacks the hidden parts."""

import os
from collections import Counter
from random import Random

import pytest

from tests.cypher.answers import NexusEngine, difference
from tests.cypher.generator import graphs, hub_graphs
from tests.cypher.generator.access_rules import delete_hidden, make_rules
from tests.cypher.generator.comparison import load
from tests.cypher.generator.ordinary_queries import make_ordinary_query
from tests.cypher.generator.queries import Query, make_query
from tests.harness import ADMIN_PASSWORD, Server
from tests.server.client import Client

RULE_SETS = int(os.environ.get("RULE_SETS", "40"))

SMALL_KEYS = ("id", "i", "f", "s", "b", "l", "m")
SMALL_CONDITIONS = (
    *("x.i = 1", "x.i > 1", "NOT x.i <= 0", "x.f < 1", "2 >= x.f", "x.s <> 'a'", "x.b = true"),
    *("x.s IN ['a', 'ab', '']", "x.m IS NULL", "x.l IS NOT NULL", "x.m = 1", "NOT x.m IN [1, 2]"),
)
HUB_KEYS = ("id", "code", "name", "group", "score", "weight", "v", "text")
HUB_CONDITIONS = {
    "node": ("x.group < 3", "x.group = 7", "x.score >= 60", "x.code IS NULL", "x.name < 'b'"),
    "relationship": ("x.weight < 30", "x.weight >= 50", "x.weight IN [1, 2, 3, 4, 5]"),
}
SEARCHED = (
    """MATCH (n:Item) SET n.v = [n.id % 17 + 1, n.id % 29, sqrt(n.id)],
       n.text = 'w' + n.id % 7 + ' w' + n.id % 11 + ' w' + n.id % 3""",
    "CREATE VECTOR INDEX near FOR (n:Item) ON n.v",
    "CREATE FULLTEXT INDEX words FOR (n:Item) ON EACH [n.text]",
)
SHORTCUTS = (
    "MATCH (n) RETURN count(n)",
    "MATCH ()-[r]->() RETURN count(r)",
    "MATCH (n) RETURN labels(n), count(*), sum(COUNT { (n)--() }), max(size(keys(n)))",
    "CALL db.labels()",
    "CALL db.relationshipTypes()",
    "CALL db.schema.nodeTypeProperties()",
    "CALL db.schema.relTypeProperties()",
    "CALL apoc.meta.data()",
    "CALL apoc.meta.schema()",
    "CALL apoc.meta.nodeTypeProperties()",
    "CALL apoc.meta.stats() YIELD nodeCount, labels, relTypes RETURN *",
    "MATCH (n) RETURN id(n), apoc.node.degree(n), apoc.any.properties(n)",
    *(
        f"CALL algo.{kind}Components({{}}) YIELD node, componentId AS c WITH c, count(*) AS size "
        "RETURN size, count(*)"
        for kind in ("weak", "strong")
    ),
    "CALL algo.triangleCount({}) YIELD node, triangles RETURN id(node), triangles",
    "CALL algo.pageRank({}) YIELD node, score RETURN id(node), round(score, 4)",
)
SEARCHES = {
    "near": "CALL db.index.vector.queryNodes('near', 8, [3, 5, 9]) YIELD node, score "
    "RETURN id(node), score",
    "words": "CALL db.index.fulltext.queryNodes('words', 'w1 w9') YIELD node, score "
    "RETURN id(node), round(score, 4)",
}


class Comparison:
    def __init__(self, admin):
        self._admin = admin
        admin.new_database("whole")
        user = admin.new_user("ann")
        self.whole, self._pruned = (self._engine(admin, name) for name in ("whole", "pruned"))
        self.restricted = self._engine(user, "whole")
        self.outcomes = Counter()
        self.reports = []

    @staticmethod
    def _engine(client, database):
        metadata = [("authorization", f"Bearer {client.token}"), ("nexus-database", database)]
        return NexusEngine(client.server.address, metadata)

    def restrict(self, rules, keys):
        self._commands = [rule.command("whole", "ann") for rule in rules]
        self._admin.run(
            "CREATE OR REPLACE ROLE ann",
            "GRANT ROLE ann TO ann",
            "GRANT ACCESS ON DATABASE whole TO ann",
            *self._commands,
            "CREATE OR REPLACE DATABASE pruned OPTIONS {cloneOf: 'whole'}",
        )
        delete_hidden(self._pruned, rules, keys)

    def drop_hidden_schema(self):
        """Procedures that describe the graph also tell of its indexes. Returns those left."""
        for kind, plural in (("CONSTRAINT", "CONSTRAINTS"), ("INDEX", "INDEXES")):
            stored, shown = (
                {row[0] for row in engine.run(f"SHOW {plural} YIELD name").checked().rows}
                for engine in (self._pruned, self.restricted)
            )
            for name in stored - shown:
                self._pruned.run(f"DROP {kind} {name}").checked()
        return shown

    def check(self, query):
        expected, answer, whole = (
            engine.run(query.text, query.parameters)
            for engine in (self._pruned, self.restricted, self.whole)
        )
        self.outcomes["all"] += 1
        self.outcomes["with rows"] += bool(expected.rows)
        self.outcomes["changed"] += bool(difference(expected, whole, False, True))
        if found := difference(expected, answer, query.ordered, query.sorts_lists):
            lines = [*self._commands, f"{query.text} {query.parameters}", found]
            self.reports.append("\n".join(lines))

    def finish(self):
        assert not self.reports, "\n\n".join(self.reports[:3])
        assert self.outcomes["with rows"] > self.outcomes["all"] / 3
        assert self.outcomes["changed"] > self.outcomes["all"] / 5


@pytest.fixture
def comparison(password_file):
    with Server(f"--admin-password-file={password_file}") as server:
        client = Client(server)
        with client.channel:
            yield Comparison(client.logged_in("admin", ADMIN_PASSWORD))


def test_any_query_on_small_graphs(comparison):
    load([comparison.whole], [(text, {}) for text in graphs.INDEXES])
    names = {"node": graphs.LABELS, "relationship": graphs.TYPES}
    for number in range(RULE_SETS):
        random = Random(number)
        load([comparison.whole], graphs.make_graph(random))
        conditions = dict.fromkeys(names, SMALL_CONDITIONS)
        comparison.restrict(make_rules(random, names, SMALL_KEYS, conditions), SMALL_KEYS)
        comparison.check(Query(graphs.DUMP, {}))
        for query in (make_query(random) for _ in range(40)):
            if not query.writes and "MATCH" in query.text and "LIMIT" not in query.text:
                comparison.check(query)
    comparison.finish()


def test_queries_with_shortcuts_searches_and_algorithms_on_a_graph_with_hubs(comparison):
    graph = hub_graphs.HubGraph(400, seed=1)
    plain = [(text, {}) for text in hub_graphs.INDEXES]
    load([comparison.whole], [*plain, *graph.statements(), *((text, {}) for text in SEARCHED)])
    names = {"node": hub_graphs.LABELS, "relationship": tuple(hub_graphs.TYPES)}
    for number in range(RULE_SETS // 2):
        # Generated queries order by `id`, so that is hidden only with its entity.
        rules = make_rules(Random(number), names, HUB_KEYS[1:], HUB_CONDITIONS)
        comparison.restrict(rules, HUB_KEYS)
        shown = comparison.drop_hidden_schema()
        for text in (*SHORTCUTS, *(text for name, text in SEARCHES.items() if name in shown)):
            comparison.whole.run(text).checked()
            comparison.check(Query(text, {}, sorts_lists=True))
        ids = comparison.restricted.run("MATCH (n) RETURN count(n) - count(n.id)").rows[0][0]
        for seed in range(40 * number, 40 * number + 40):
            query = make_ordinary_query(seed, graph, 100_000, counts_on_seeks=False)
            if ids == 0 or not (query.ordered or "LIMIT" in query.text):
                comparison.check(query)
    comparison.finish()
