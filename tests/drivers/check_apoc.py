"""APOC and Java's regular expressions, on Nexus and on Neo4j with the real plugin."""

import json
import random
import re

import neo4j
import pytest

from tests.drivers import query_files
from tests.harness import ROOT

QUERIES = ROOT / "tests/cypher/queries"
FILES = sorted([*QUERIES.glob("apoc_*.test"), QUERIES / "regex.test"])
NAMES = ROOT / "tests/server/apoc_names.txt"


@pytest.fixture
def sessions(uris):
    """On Nexus, then on Neo4j."""
    options = {"telemetry_disabled": True, "notifications_min_severity": "OFF"}
    with (
        neo4j.GraphDatabase.driver(uris[0], **options) as ours,
        neo4j.GraphDatabase.driver(uris[1], **options) as theirs,
    ):
        yield ours.session(), theirs.session()


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.stem)
def test_both_give_the_recorded_answers(sessions, path):
    for statement in query_files.read(path):
        recorded = [line if line[0] == "|" else "!" for line in statement.expected]
        answers = [query_files.answer(session, statement) for session in sessions]
        assert answers == [recorded, recorded], statement.text


def signatures(session, kind):
    """The names of the inputs, which are optional, and the names of any outputs."""
    found = {}
    for row in session.run(f"SHOW {kind} YIELD * WHERE name STARTS WITH 'apoc.' RETURN *"):
        inputs = [
            (field["name"], "default" in field or f"[{field['name']} ::" in row["signature"])
            for field in row["argumentDescription"]
        ]
        outputs = row["returnDescription"] if kind == "PROCEDURES" else []
        found[row["name"]] = inputs, [field["name"] for field in outputs]
    return found


@pytest.mark.parametrize("kind", ["FUNCTIONS", "PROCEDURES"])
def test_the_signatures_are_the_plugins(sessions, kind):
    ours, theirs = (signatures(session, kind) for session in sessions)
    assert ours == {name: theirs.get(name) for name in ours}
    listed = [line.split() for line in NAMES.read_text().splitlines() if line[0] != "#"]
    assert set(theirs) == {name for word, name in listed if word == kind[:-1].lower()}


GRAPH = """
CREATE (a:P:Q {name: 'a"x\\ny', age: 1, tags: ['x', 'y']})-[:IN {w: 1}]->
       (m:M {f: 1.5, d: date('2020-01-02'), at: point({x: 1, y: 2})})-[:`TO BE`]->()
"""
CONTENTS = """
MATCH (n) OPTIONAL MATCH (n)-[r]->(m)
RETURN apoc.coll.sort(labels(n)) AS l, properties(n), type(r), properties(r), properties(m)
ORDER BY l
"""


def test_a_cypher_export_of_either_loads_into_the_other(sessions):
    dumps, contents = [], []
    for session in sessions:
        session.run("CREATE CONSTRAINT one FOR (p:P) REQUIRE p.name IS UNIQUE").consume()
        session.run("CREATE INDEX FOR (m:M) ON (m.f)").consume()
        session.run(GRAPH).consume()
        contents.append(session.run(CONTENTS).values())
        export = "CALL apoc.export.cypher.all(null, {stream: true, format: 'plain'})"
        dumps.append(session.run(export).single()["cypherStatements"])
    for session, dump in zip(sessions, reversed(dumps), strict=True):
        query_files.empty(session)
        for statement in dump.split(";\n")[:-1]:
            session.run(statement).consume()
        assert session.run(CONTENTS).values() == contents[0]
        assert session.run("SHOW CONSTRAINTS YIELD name").values() == [["one"]]


def test_a_json_export_differs_only_in_its_ids_and_their_order(sessions):
    exports = []
    for session in sessions:
        session.run(GRAPH).consume()
        data = session.run("CALL apoc.export.json.all(null, {stream: true})").single()["data"]
        exports.append(sorted(re.sub(r'"id":"\d+"', '"id":""', data).split("\n")))
    assert exports[0] == exports[1] and len([json.loads(line) for line in exports[0]]) == 5


ALPHABET = "aabbABkK1_ -&.\n\r\u0085éÉßſ\u212aİ\u0301٣😀"
ATOMS = r"""
a a b b A k s é É ß i 1 _ - & . . \. \n \r \x41 \u00e9 \0141 \x{1F600} \uD83D\uDE00 \cJ \Qa.\E \t
\w \W \d \D \s \S \h \v \R \b \B ^ $ \A \z \Z \G \1 \2 \k<n> \p{Alpha} \p{Lower} \P{Upper} \pL
\p{Lu} \p{IsLatin} \p{InBasicLatin} \p{IsAlphabetic} \p{Punct} \p{javaLowerCase} \p{Alnum} \p{Mn}
[ab] [^a] [a-k] [A-Z] [a-z&&[^b]] [\w&&\D] [^a[b]] [^a-k&&b-z] []a] [a-] [\s\d] [é-ü] [a&b] [^\W]
(?i) (?iu) (?s) (?m) (?d) (?U) (?-i) | | ] }
"""
FAULTS = r"( ) [ { * \y \p{Nope} [b-a] (?z) \x4 a{2,1}"
GROUPS = ["(", "(", "(?:", "(?i:", "(?<n>", "(?=", "(?!", "(?>"]
REPEATS = ["*", "+", "?", "{2}", "{0,2}", "{1,}"]


def random_pattern(chance, depth=2):
    pattern = ""
    for _ in range(chance.randint(1, 3)):
        kind = chance.random()
        if kind < 0.01:
            atom = chance.choice(FAULTS.split())
        elif kind < 0.06:
            atom = f"(?<{chance.choice('=!')}{chance.choice(['a', '[ab]', 'a|b.', 'é?', '^'])})"
        elif kind < 0.3 and depth > 0:
            atom = chance.choice(GROUPS) + random_pattern(chance, depth - 1) + ")"
        else:
            atom = chance.choice(ATOMS.split())
        if chance.random() < 0.3:
            atom += chance.choice(REPEATS) + chance.choice(["", "", "", "?", "+"])
        pattern += atom
    return pattern


def outcome(session, text, **parameters):
    try:
        return session.run(text, parameters).values()
    except neo4j.exceptions.Neo4jError:
        return "fails"


def test_generated_patterns_match_the_same_texts_with_and_without_an_index(sessions):
    chance = random.Random(1)
    texts = {"".join(chance.choices(ALPHABET, k=chance.randint(0, 5))) for _ in range(200)}
    for session in sessions:
        session.run("UNWIND $all AS t CREATE (:T:U {t: t})", all=sorted(texts)).consume()
    sessions[0].run("CREATE TEXT INDEX FOR (n:T) ON (n.t)").consume()
    differing, matching = [], 0
    for _ in range(2000):
        flags = chance.choice(["", "", "", "(?i)", "(?iu)", "(?U)", "(?m)", "(?s)", "(?x) "])
        pattern = flags + random_pattern(chance) + chance.choice(["", ".*", "(?s).*"])
        query = "MATCH (n:{}) WHERE n.t =~ $p RETURN n.t ORDER BY n.t"
        answers = [
            outcome(session, query.format(label), p=pattern)
            for session, label in zip((*sessions, sessions[0]), "UUT", strict=True)
        ]
        answers = [a if a == "fails" else sorted(a) for a in answers]
        matching += answers[1] not in ("fails", [])
        if answers != [answers[1]] * 3:
            differing.append(pattern)
    assert differing == [] and matching > 1000
