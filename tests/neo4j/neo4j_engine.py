"""Neo4j's answers, in the form that ours have."""

import neo4j
from neo4j.graph import Node, Path, Relationship

from tests.cypher.answers import COUNTS, Answer

NO_ANSWER = "Neo4j stopped answering on the connection."


def plain(value):
    if isinstance(value, Node):
        return ("node", sorted(value.labels), dict(value))
    if isinstance(value, Relationship):
        return ("relationship", value.type, dict(value))
    if isinstance(value, Path):
        return ("path", plain(list(value.nodes)), plain(list(value.relationships)))
    if isinstance(value, list):
        return [plain(item) for item in value]
    if isinstance(value, dict):
        return {key: plain(item) for key, item in value.items()}
    return value


class Neo4jEngine:
    def __init__(self, session: neo4j.Session, options: str = ""):
        self._session = session
        self._options = options

    def run(self, text, parameters=None) -> Answer:
        try:
            result = self._session.run(self._options + text, parameters or {})
            rows = [plain(list(record.values())) for record in result]
            counters = result.consume().counters
        except neo4j.exceptions.Neo4jError as error:
            return Answer(error=f"{error.code}: {error.message}")
        except neo4j.exceptions.ServiceUnavailable:
            return Answer(error=NO_ANSWER)
        return Answer(rows, {name: getattr(counters, name) for name in COUNTS})
