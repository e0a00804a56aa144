import re
import subprocess
from collections import Counter
from pathlib import Path
from random import Random

from tests.cypher.answers import NexusEngine, difference
from tests.harness import BIN_DIR
from tests.neo4j.neo4j_engine import Neo4jEngine
from tests.neo4j.peer import Neo4j

ROUNDS = 100
DAY = 86_400_000
NEW_YEAR_2010 = 1_262_304_000_000

QUERIES = re.findall(
    r"^// (\w+ \d+):.*?\n(.*?);$",
    Path(__file__).with_name("ldbc_interactive.cypher").read_text(),
    re.MULTILINE | re.DOTALL,
)

KEYED = ("Person", "Message", "Post", "Comment", "Forum", "Tag", "City", "Organisation")
SCHEMA = [f"CREATE CONSTRAINT FOR (n:{label}) REQUIRE n.id IS UNIQUE" for label in KEYED] + [
    "CREATE INDEX FOR (n:Person) ON (n.firstName)",
    "CREATE INDEX FOR (n:Message) ON (n.creationDate)",
    "CREATE INDEX FOR (n:Tag) ON (n.name)",
    "CALL db.awaitIndexes()",
]

# Each has a value as often as the data uses it, so that most queries find something.
POOLS = {
    "person": "MATCH (n:Person)-[:KNOWS]-() RETURN n.id",
    "firstName": "MATCH (n:Person) RETURN n.firstName",
    "message": "MATCH (n:Message)-[:REPLY_OF]-() RETURN n.id",
    "tag": "MATCH (:Post)-[:HAS_TAG]->(n) RETURN n.name",
    "tagId": "MATCH (:Post)-[:HAS_TAG]->(n) RETURN n.id",
    "tagClass": "MATCH (n:TagClass)<-[:IS_SUBCLASS_OF]-() RETURN n.name",
    "cityId": "MATCH (n:City) RETURN n.id",
    "school": "MATCH (n:University) RETURN n.id",
    "firm": "MATCH (n:Company) RETURN n.id",
    "countries": """MATCH (p:Person)<-[:HAS_CREATOR]-()-[:IS_LOCATED_IN]->(c)
        WHERE NOT (p)-[:IS_LOCATED_IN]->()-[:IS_PART_OF]->(c)
        WITH DISTINCT p, c.name AS name ORDER BY name
        WITH p, collect(name) AS names WHERE size(names) > 1 RETURN names[..2]""",
}

DUMPS = (
    "MATCH (n) RETURN n",
    "MATCH (a)-[r]->(b) RETURN a.id, r, b.id",
)


def make_parameters(random, pools, number):
    def one(name):
        return random.choice(pools[name])

    since = NEW_YEAR_2010 + random.randrange(200) * DAY
    country, other_country = one("countries")
    plain = ("person", "firstName", "message", "tag", "tagClass", "cityId")
    return {name: one(name) for name in plain} | {
        "otherPerson": one("person"),
        "country": country,
        "otherCountry": other_country,
        "since": since,
        "until": since + random.randrange(100, 300) * DAY,
        "month": random.randint(1, 12),
        "year": random.randint(2005, 2012),
        "new": 10**15 + 2 * number,
        "now": NEW_YEAR_2010 + (300 + number) * DAY,
        "tagIds": [one("tagId"), one("tagId")],
        "schools": [[one("school"), 2008]],
        "firms": [[one("firm"), 2009], [one("firm"), 2010]],
    }


def test_the_interactive_workload_gives_what_neo4j_gives(server, ldbc_dir):
    assert len(QUERIES) == 14 + 7 + 8
    command = [BIN_DIR / "nexus", "import", "--server", server.address, "@import.args"]
    subprocess.run(command, cwd=ldbc_dir, check=True, capture_output=True)
    arguments = (ldbc_dir / "import.args").read_text().split()
    with Neo4j(arguments, ldbc_dir) as peer, peer.driver.session() as session:
        ours, theirs = NexusEngine(server.address), Neo4jEngine(session)
        for text in SCHEMA:
            ours.run(text).checked()
            theirs.run(text).checked()
        pools = {x: sorted(row[0] for row in theirs.run(text).rows) for x, text in POOLS.items()}
        random = Random(1)
        fruitful = Counter()
        for number in range(ROUNDS):
            parameters = make_parameters(random, pools, number)
            for name, text in QUERIES:
                answer = ours.run(text, parameters).checked()
                found = difference(answer, theirs.run(text, parameters), ordered=True)
                assert not found, f"{name} with {parameters}\n{found}"
                fruitful[name] += bool(answer.rows or any(answer.counts.values()))
        for text in DUMPS:
            assert not difference(ours.run(text).checked(), theirs.run(text))
    print(f"Of {ROUNDS} runs each, those that found or changed something: {dict(fruitful)}")
    assert min(fruitful.values()) >= ROUNDS // 10
