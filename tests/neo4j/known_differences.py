"""Where Nexus means to differ from Neo4j. docs/cypher.md lists each."""

import re

from tests.neo4j.neo4j_engine import NO_ANSWER

# By what Neo4j says when it refuses a query that Nexus answers.
REFUSALS = {
    "an index or a length past 32 bits": r"Expected an integer between -?\d+ and 2147483647",
    "an empty key": "'' is not a valid token name",
    "no answer from Neo4j": NO_ANSWER,
    "a fault in Neo4j's planner": "Tried overwriting already taken variable name",
    "a fault in Neo4j's type checks": r"Type mismatch: (?s:.*)(\] \+ \[e IN|\((l\d+) \+ \2\))",
    "a list plus a value": r"Type mismatch: .* was (Float|Number) (?s:.*)( \+ \$p|\d \+ \[\d)",
}

# By the query, with its parameters, where Neo4j gives another answer.
WRONG_ANSWERS = {
    "a character split in halves": r"(?=.*split\()(?=.*[\U00010000-\U0010ffff])",
    "a count of a property": (
        r"^MATCH \([\w:]*\)<?-\[[\w:]*\]->?\([\w:]*\) RETURN (DISTINCT )?count\(\w+\.\w\)"
    ),
    "an optional path": r"OPTIONAL MATCH p\d+ = \(n\d+\) \(\(",
    "an optional node, given twice": r"^OPTIONAL MATCH (\(n\d+\)), \1 OPTIONAL",
    "a duration multiplied twice": r"duration\('\w+'\) \* [\d.]+\) \* ",
    "a negated zero": r"^RETURN .*\(-\((0\.0\)|\$(p\d)\).*'\2': 0\.0\b)",
    "a float's last digit": r"^RETURN .*(toString\(sin\(|sin\(.*\) % |% sin\(| \^ .*\) \+ left\()",
}


# By what Nexus says when it refuses a query that Neo4j answers.
OWN_REFUSALS = {
    "a negative length": r"\(\) cannot be negative",
    "an operand that Neo4j skips": r"(?s)Division by zero.* AND |The month must be.* IN \$p",
}


def explain(query, ours, theirs) -> str | None:
    patterns = OWN_REFUSALS if ours.error else REFUSALS if theirs.error else WRONG_ANSWERS
    text = ours.error or theirs.error or f"{query.text} {query.parameters}"
    return next((name for name, pattern in patterns.items() if re.search(pattern, text)), None)
