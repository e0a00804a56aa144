"""Where Nexus means to differ from Neo4j. docs/cypher.md lists each."""

import re

# By what Neo4j says when it refuses a query that Nexus answers.
REFUSALS = {
    "an index or a length past 32 bits": r"Expected an integer between -?\d+ and 2147483647",
}


def explain(query, ours, theirs) -> str | None:
    for name, pattern in REFUSALS.items():
        if theirs.error and re.search(pattern, theirs.error):
            return name
    return None
