"""Where Nexus means to differ from Neo4j. docs/cypher.md lists each."""

import re

from tests.neo4j.neo4j_engine import NO_ANSWER

# By what Neo4j says when it refuses a query that Nexus answers.
REFUSALS = {
    "an index or a length past 32 bits": r"Expected an integer between -?\d+ and 2147483647",
    "an empty key": "'' is not a valid token name",
    "no answer from Neo4j": NO_ANSWER,
    "a fault in Neo4j's planner": "Tried overwriting already taken variable name",
    "a fault in Neo4j's type checks": r"Type mismatch: .* was Boolean (?s:.*)\] \+ \[e IN",
}

# By the query, with its parameters, where Neo4j gives a wrong answer.
WRONG_ANSWERS = {
    "a character split in halves": r"(?=.*split\()(?=.*[\U00010000-\U0010ffff])",
    "a count of a property": r"^MATCH \(\w*\)<?-\[[\w:]*\]->?\(\w*\) RETURN count\(\w+\.\w\)",
    "an optional path": r"OPTIONAL MATCH p\d+ = \(n\d+\) \(\(",
}


def explain(query, ours, theirs) -> str | None:
    if ours.error:
        return "a negative length" if "() cannot be negative" in ours.error else None
    patterns = REFUSALS if theirs.error else WRONG_ANSWERS
    text = theirs.error or f"{query.text} {query.parameters}"
    return next((name for name, pattern in patterns.items() if re.search(pattern, text)), None)
