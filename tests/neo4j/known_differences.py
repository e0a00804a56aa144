"""Where Nexus means to differ from Neo4j. docs/cypher.md lists each."""

import re

# By what Neo4j says when it refuses a query that Nexus answers.
REFUSALS = {
    "an index or a length past 32 bits": r"Expected an integer between -?\d+ and 2147483647",
    "a fault in its planner": "Tried overwriting already taken variable name",
}


def explain(query, ours, theirs) -> str | None:
    for name, pattern in REFUSALS.items():
        if theirs.error and re.search(pattern, theirs.error):
            return name
    has_wide_character = re.search("[\U00010000-\U0010ffff]", repr(query))
    if "split(" in query.text and has_wide_character and not ours.error:
        return "a character split in halves"
    return None
