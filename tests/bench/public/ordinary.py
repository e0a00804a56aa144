"""Everyday queries for which a naive plan is many times slower than a good one."""

from random import Random

from tests.bench.public.cases import Case, Group, Targets
from tests.bench.public.graphs import Graph, social_network_with_datetimes

PARAMETER_SETS = 3

READS = {
    "point-read": "MATCH (p:Person {id: $person}) RETURN p.firstName",
    "or-of-indexes": """
        MATCH (m:Message) WHERE m.id = $message OR m.creationDate = datetime($moment)
        RETURN m.id""",
    "or-of-in-and-range": """
        MATCH (p:Post) WHERE p.id IN [$person, $other] OR p.creationDate < datetime($moment)
        RETURN count(*)""",
    "label-union": "MATCH (m:Post|Comment {id: $message}) RETURN m.length",
    "filter-after-with": "MATCH (p:Post) WITH p WHERE p.id = $person RETURN p.length",
    "filter-after-hop": """
        MATCH (p:Person)-[:KNOWS]->(f) WITH p, f.firstName AS name WHERE p.id = $person
        RETURN name""",
    "filter-on-computed-key": """
        UNWIND range(70, 79) AS i MATCH (m:Message) WITH m, i WHERE m.id = i + 1 RETURN m.length""",
    "count-by-label-and-type": "MATCH (:Post)-[r:HAS_TAG]->() RETURN count(r)",
    "count-of-a-product": "MATCH (a:Post), (b:Forum) RETURN count(*)",
    "first-of-a-type": "MATCH ()-[r:LIKES]->() WITH r LIMIT 5 RETURN count(*)",
    "type-in-where": "MATCH ()-[r]->() WHERE r:MENTORS RETURN count(r)",
    "limit-after-order": """
        MATCH (m:Message) WHERE m.id > $person WITH m ORDER BY m.id
        MATCH (m)-[:HAS_CREATOR]->(p) RETURN m.id, p.id LIMIT 5""",
    "first-groups": """
        MATCH (m:Message) WHERE m.id > $person OPTIONAL MATCH (m)-[:HAS_TAG]->(t)
        RETURN m.id, count(t) ORDER BY m.id LIMIT 5""",
    "newest-of-each": """
        MATCH (p:Person) CALL (p) {
            MATCH (p)<-[:HAS_CREATOR]-(m:Post) RETURN m ORDER BY m.creationDate DESC, m.id LIMIT 1
        } RETURN sum(m.length)""",
    "reduce-into-map": """
        RETURN size(reduce(a = {all: []}, i IN range(1, 10000) | {all: a.all + i}).all)""",
    "indexed-max": "MATCH (m:Message) RETURN max(m.creationDate)",
    "indexed-min": "MATCH (p:Post) RETURN min(p.id)",
    "rare-type": "MATCH (a)-[:MENTORS]->(b) RETURN a.id, b.id",
    "rare-types": "MATCH (a)-[:MENTORS|IS_SUBCLASS_OF]-(b) RETURN sum(a.id + b.id)",
    "comprehension-ends": """
        RETURN size([
            (a:Person)<-[:HAS_CREATOR]-(:Comment)-[:REPLY_OF]->()-[:HAS_CREATOR]->(b:Person)
            WHERE (a.id = $person AND b.id = $other) OR (a.id = $other AND b.id = $person) | 1])""",
    "quantified-distinct": """
        MATCH (:Person {id: $person}) ((a)-[:KNOWS]-(b)){1,4} (f) RETURN count(DISTINCT f)""",
    "quantified-filtered": """
        MATCH (:Person {id: $person}) ((a)-[:KNOWS]-(b) WHERE b.gender = 'female'){1,4} (f)
        RETURN count(DISTINCT f)""",
    "optional-reach": """
        MATCH (p:Person {id: $person}) OPTIONAL MATCH (p)-[:KNOWS*1..4]-(f)
        RETURN count(DISTINCT f)""",
    "least-length-two": """
        MATCH (:Person {id: $person})-[:KNOWS*2..4]-(f) RETURN count(DISTINCT f)""",
    "min-length": """
        MATCH path = (:Person {id: $person})-[:KNOWS*1..4]-(f)
        WITH f, min(length(path)) AS distance RETURN distance, count(*)""",
    "hub-degree": """
        MATCH (p:Post)-[:IS_LOCATED_IN]->(c) WHERE p.id < 5000
        RETURN sum(COUNT { (c)<-[:IS_LOCATED_IN]-() })""",
    "hub-degree-any-type": """
        MATCH (p:Post)-[:HAS_TAG]->(t) WHERE p.id < 5000 RETURN sum(COUNT { (t)--() })""",
    "reduce-append": "RETURN size(reduce(list = [], i IN range(1, 10000) | list + [i]))",
    "reduce-prepend": "RETURN size(reduce(list = [], i IN range(1, 3000) | [i] + list))",
    "group-by-collected-list": """
        MATCH (p:Person) WITH collect(p) AS people
        MATCH (f:Forum) WITH people, f.id % 10 AS digit, count(*) AS forums
        RETURN digit, forums, size(people)""",
    "generated-predicate": "MATCH (m:Message) WHERE m['id'] = $message OR false RETURN m.length",
    "label-in-labels": "MATCH (n) WHERE 'Tag' IN labels(n) RETURN count(n)",
    "count-by-labels": "MATCH (n) WITH labels(n) AS names, count(*) AS k RETURN size(names), k",
    "count-by-keys": "MATCH (p:Person) UNWIND keys(p) AS key RETURN key, count(*)",
    "count-distinct-string": "MATCH (p:Post) RETURN count(DISTINCT p.content)",
    "lower-contains": "MATCH (p:Post) WHERE toLower(p.content) CONTAINS 'about' RETURN count(*)",
    "sort-strings": """
        MATCH (p:Post) WITH p.content AS content ORDER BY content
        WITH collect(content) AS sorted RETURN sorted[size(sorted) / 2]""",
}

WRITES = {
    "limit-delete-loop": """
        UNWIND range(1, 20000) AS i CREATE (:Scratch) WITH count(*) AS made
        UNWIND range(1, 2000) AS round
        CALL () { MATCH (s:Scratch) WITH s LIMIT 10 DELETE s RETURN count(*) AS deleted }
        RETURN sum(deleted)""",
    "list-element-loop": """
        CREATE (s:Scratch {list: range(1, 10000)}) WITH s
        UNWIND range(0, 9999) AS i RETURN sum(s.list[i])""",
    "limit-delete-relationships": """
        UNWIND range(1, 500) AS round
        CALL () { MATCH ()-[r:LIKES]->() WITH r LIMIT 10 DELETE r RETURN count(*) AS deleted }
        RETURN sum(deleted)""",
    "append-to-property": """
        CREATE (s:Scratch {list: []}) WITH s
        UNWIND range(1, 2000) AS i SET s.list = s.list + i RETURN count(*)""",
    "create-on-hubs": """
        MATCH (a:Person)-[:KNOWS]->(b) WHERE a.id < 300 CREATE (b)-[:BACK]->(a) RETURN count(*)""",
    "set-many-keys": "CREATE (s:Scratch) SET s = $map RETURN size(keys(s))",
    "merge-dynamic-label": """
        UNWIND range(0, 19) AS i MERGE (p:$($label) {id: $person + i}) RETURN count(p.firstName)""",
    "many-labels": """
        UNWIND range(1, 500) AS i CREATE (s:$('Scratch' + toString(i))) RETURN count(s)""",
}

# Neo4j cannot filter a vector search, so it gets what its users write: an exact search.
VECTOR_SEARCH = """
    MATCH (f:Forum {id: $person})
    CALL vector.searchNodes('chunks', 5, [k IN range(1, 32) | cos(k * $other)]) YIELD node, score
    WHERE (f)-[:HAS_CHUNK]->(node)
    RETURN node.id"""
EXACT_VECTOR_SEARCH = """
    WITH [k IN range(1, 32) | cos(k * $other)] AS wanted
    MATCH (:Forum {id: $person})-[:HAS_CHUNK]->(node)
    RETURN node.id ORDER BY vector.similarity.cosine(node.vector, wanted) DESC LIMIT 5"""


def draw(random: Random, persons: int) -> dict:
    person = random.randrange(min(persons - 20, 1000))
    return {
        "person": person,
        "other": person + 1,
        "message": random.randrange(200 * persons),
        "moment": f"2010-01-01T00:{random.randrange(60):02}:00Z",
        "label": "Person",
        "map": {f"key{number}": number for number in range(2000)},
    }


def cases(graph: Graph, options) -> list[Case]:
    random = Random(1)
    drawn = [draw(random, graph.persons) for _ in range(PARAMETER_SETS)]

    def case_of(name: str, text: str, **rest) -> Case:
        sets = [{key: value for key, value in each.items() if f"${key}" in text} for each in drawn]
        return Case(name, text, [x for i, x in enumerate(sets) if x not in sets[:i]], **rest)

    return [
        *(case_of(name, text) for name, text in READS.items()),
        case_of("vector-after-match", VECTOR_SEARCH, peer_texts={"Neo4j": EXACT_VECTOR_SEARCH}),
        *(case_of(name, text, writes=True) for name, text in WRITES.items()),
    ]


GROUP = Group("ordinary", social_network_with_datetimes, cases, {"Neo4j": Targets(1, 1)})
