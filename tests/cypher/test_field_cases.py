"""Queries of kinds that users have reported elsewhere, with Neo4j's answers."""

import json

from tests.conftest import outside_data
from tests.cypher.answers import Answer, NexusEngine, difference


def test_each_gives_what_neo4j_gives(server):
    path = outside_data(".") / "field-cases.jsonl"
    engine, reports = NexusEngine(server.address), []
    cases = [json.loads(line) for line in path.read_text().splitlines()]
    for case in cases:
        engine.run("MATCH (n) DETACH DELETE n").checked()
        for (name,) in engine.run("SHOW INDEXES YIELD name").rows:
            engine.run(f"DROP INDEX {name}").checked()
        answers = [engine.run(text) for text in case["setup"]]
        answers.append(engine.run(case["query"], case["params"]))
        answer = next((each for each in answers if each.error), answers[-1])
        expected = Answer(case["expect_rows"], answer.counts)
        if found := difference(expected, answer, case["ordered"]):
            reports.append(f"{case['id']}\n{found}")
    assert cases and not reports, "\n".join(reports)
