"""Generated queries in Lucene's syntax find the same nodes on Nexus as on Neo4j."""

import random

import neo4j

from tests.neo4j.peer import Neo4j

WORDS = ["moon", "moan", "mono", "tide", "tides", "sun", "sung", "full", "été", "東京", "x1", "12"]
TERMS = r"""
mo* *on m?on t*s mono~ mono~1 sun~0 moon~0.5 /mo+n/ /[st].*/ /(sun|tide)s?/ /<1-20>/ /m.{3}/
/@&~(s.*)/ *:* * "full~moon" "moon~tide"~2 "tide~moon"~1 [m~TO~t] {moon~TO~tide} [*~TO~moon}
Moon MO* moon-tide a\/b \u0078\u0031 ""
"""
FAULTS = ["(", ")", '"', "[a", "^", ":", "/", "AND", "\\", "~~"]


def clause(chance, depth):
    kind = chance.random()
    if kind < 0.01:
        return chance.choice(FAULTS)
    if kind < 0.15 and depth > 0:
        text = f"({query(chance, depth - 1)})"
    elif kind < 0.55:
        text = chance.choice(TERMS.split())
        # In the list, a tilde before a word or a star stands for a space.
        for spelled in ("~TO~", "~moon", "~tide"):
            text = text.replace(spelled, spelled.replace("~", " "))
    else:
        text = chance.choice(WORDS)
    if text != "*:*":
        text = chance.choice(["", "", "", "title:", "body:", "other:"]) + text
    return (
        chance.choice(["", "", "", "", "+", "-", "NOT ", "!"])
        + text
        + chance.choice(["", "", "", "^2"])
    )


def query(chance, depth=2):
    text = clause(chance, depth)
    for _ in range(chance.randint(0, 2)):
        text += chance.choice([" ", " ", " AND ", " OR ", " && ", " || "]) + clause(chance, depth)
    return text


def found(session, text):
    search = "CALL db.index.fulltext.queryNodes('words', $text) YIELD node RETURN node.i"
    try:
        return sorted(session.run(search, text=text).value())
    except neo4j.exceptions.Neo4jError:
        return "fails"


def test_generated_queries_find_the_same_nodes(server):
    chance = random.Random(1)
    rows = [
        {"i": i, "title": chance.choice(WORDS), "body": " ".join(chance.choices(WORDS, k=4))}
        for i in range(60)
    ]
    with Neo4j() as peer, neo4j.GraphDatabase.driver(f"bolt://{server.bolt_address}") as ours:
        sessions = ours.session(), peer.driver.session()
        for session in sessions:
            session.run("UNWIND $rows AS row CREATE (n:T) SET n = row", rows=rows).consume()
            session.run("CREATE FULLTEXT INDEX words FOR (n:T) ON EACH [n.title, n.body]").consume()
            session.run("CALL db.awaitIndexes()").consume()
        answers = {
            text: [found(session, text) for session in sessions]
            for text in (query(chance) for _ in range(3000))
        }
    differing = sorted((text for text, (a, b) in answers.items() if a != b), key=len)
    assert [(text, *answers[text]) for text in differing[:20]] == []
    assert sum(theirs not in ("fails", []) for _, theirs in answers.values()) > 1000
