"""Long joins, sorts and DISTINCT, with `threads_per_query` 2 against 1."""

from tests.bench.public.cases import Case, Group, Targets
from tests.bench.public.graphs import Graph, social_network_with_datetimes

QUERIES = {
    "join-triangles": """
        MATCH (a:Person)-[:KNOWS]-(b:Person)-[:KNOWS]-(c:Person)-[:KNOWS]-(a)
        WHERE a.birthday < b.birthday RETURN count(*)""",
    "join-replies": """
        MATCH (a:Person)<-[:HAS_CREATOR]-(:Comment)-[:REPLY_OF]->(:Message)-[:HAS_CREATOR]->(b)
        WHERE a.browserUsed <> b.browserUsed
        RETURN a.id AS replier, b.id AS author, count(*) AS replies
        ORDER BY replies DESC, replier, author LIMIT 10""",
    "join-on-strings": """
        MATCH (p:Post), (c:Comment) WHERE p.content = c.content AND p.locationIP = c.locationIP
        RETURN count(*)""",
    "join-on-dates": """
        MATCH (f:Forum), (c:Comment)
        WHERE f.creationDate.epochSeconds = c.creationDate.epochSeconds RETURN count(*)""",
    "sort-strings": """
        MATCH (m:Message) RETURN m.id ORDER BY m.content, m.id SKIP $middle LIMIT 10""",
    "sort-numbers": """
        MATCH (m:Message) WITH m.id AS id ORDER BY m.length DESC, m.creationDate, id
        RETURN collect(id)[$middle]""",
    "distinct-strings": "MATCH (m:Message) RETURN count(DISTINCT m.content)",
    "distinct-rows": """
        MATCH (p:Person)<-[:HAS_CREATOR]-(:Message)-[:HAS_TAG]->(t:Tag)
        WITH DISTINCT p.id AS person, t.name AS tag RETURN count(*)""",
    "distinct-in-groups": """
        MATCH (a:Person)-[:KNOWS]-()-[:KNOWS]-(c)
        RETURN a.id AS id, count(DISTINCT c) AS reach ORDER BY reach DESC, id LIMIT 10""",
}


def cases(graph: Graph, options) -> list[Case]:
    parameters = {"middle": 120 * graph.persons}
    return [Case(name, text, [parameters], ordered=True) for name, text in QUERIES.items()]


GROUP = Group(
    "two cores",
    social_network_with_datetimes,
    cases,
    {"Nexus on 1 thread": Targets(1.7, 1.7)},
    ours="Nexus on 2 threads",
)
