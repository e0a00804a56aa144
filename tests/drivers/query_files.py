"""Runs the query tests of tests/cypher/queries over Bolt, and records what Neo4j answers to them.

    python -m tests.drivers.query_files tests/cypher/queries/apoc_coll.test

rewrites the rows in that file with those of Neo4j and APOC. A statement that fails there keeps its
`!` line, which quotes Nexus's message.
"""

import math
import sys
from dataclasses import dataclass, field
from decimal import Decimal
from pathlib import Path

import neo4j
from neo4j.graph import Node, Relationship
from neo4j.graph import Path as GraphPath

from tests.harness import ROOT
from tests.neo4j.peer import Neo4j

FAILS = ["!"]
ESCAPES = {"'": "\\'", "\\": "\\\\", "\n": "\\n", "\r": "\\r", "\t": "\\t"}
ESCAPES = {chr(c): f"\\u{c:04X}" for c in (*range(32), 127)} | ESCAPES


@dataclass
class Statement:
    heading: list[str] = field(default_factory=list)  # Comments, and any claim.
    text: str = ""
    expected: list[str] = field(default_factory=list)

    @property
    def begins_case(self) -> bool:
        return any(line.startswith("=") for line in self.heading)


def read(path: Path) -> list[Statement]:
    statements = [Statement()]
    for line in path.read_text().split("\n"):
        last = statements[-1]
        if not line and last.text:
            statements.append(Statement())
        elif not line or line[0] in "#=":
            last.heading.append(line)
        elif line[0] in "|!?+~":
            last.expected.append(line)
        else:
            last.text += line + "\n"
    return [statement for statement in statements if statement.text]


def float_text(number: float) -> str:
    if not math.isfinite(number):
        return repr(number).replace("nan", "NaN").replace("inf", "Infinity")
    if number == 0 or 1e-3 <= abs(number) < 1e7:
        return repr(number + 0.0)
    mantissa, exponent = f"{Decimal(repr(number)).normalize():E}".split("E")
    return f"{mantissa}{'' if '.' in mantissa else '.0'}E{int(exponent)}"


def entity_text(names, properties) -> str:
    parts = ["".join(f":{name}" for name in sorted(names)), properties and written(properties)]
    return " ".join(filter(None, parts))


def written(value) -> str:
    """As tests/cypher/support/session.cc writes it, but for temporal values and points."""
    match value:
        case None:
            return "null"
        case bool() | int():
            return str(value).lower()
        case float():
            return float_text(value)
        case str():
            return "'" + "".join(ESCAPES.get(c, c) for c in value) + "'"
        case list():
            return f"[{', '.join(map(written, value))}]"
        case dict():
            return f"{{{', '.join(f'{key}: {written(value[key])}' for key in sorted(value))}}}"
        case Node():
            return f"({entity_text(value.labels, dict(value))})"
        case Relationship():
            return f"[{entity_text([value.type], dict(value))}]"
        case GraphPath():
            text = written(value.start_node)
            for step, node in zip(value.relationships, value.nodes[1:], strict=True):
                form = "-{}->{}" if step.end_node == node else "<-{}-{}"
                text += form.format(written(step), written(node))
            return f"<{text}>"
    raise TypeError(f"A query test cannot show {value!r}.")


def empty(session: neo4j.Session) -> None:
    session.run("MATCH (n) DETACH DELETE n").consume()
    for (name,) in session.run("SHOW CONSTRAINTS YIELD name").values():
        session.run(f"DROP CONSTRAINT `{name}`").consume()
    for name, kind in session.run("SHOW INDEXES YIELD name, type").values():
        if kind != "LOOKUP":
            session.run(f"DROP INDEX `{name}`").consume()


def answer(session: neo4j.Session, statement: Statement) -> list[str]:
    """Its rows, or FAILS."""
    if statement.begins_case:
        empty(session)
    try:
        rows = session.run(statement.text).values()
    except neo4j.exceptions.Neo4jError:
        return FAILS
    lines = ["|" + "".join(f" {written(value)} |" for value in row) for row in rows]
    return lines if "ORDER BY" in statement.text else sorted(lines)


def record(session: neo4j.Session, path: Path) -> None:
    blocks = []
    for statement in read(path):
        lines = answer(session, statement)
        kept = [line for line in statement.expected if line[0] in ("!" if lines == FAILS else "+~")]
        lines = (kept or ["! (fill this in)"]) if lines == FAILS else lines + kept
        blocks.append("\n".join([*statement.heading, statement.text.rstrip(), *lines, ""]))
    path.write_text("\n".join(blocks))


if __name__ == "__main__":
    plugins = list((ROOT / "build/drivers/apoc").glob("*.jar"))
    with Neo4j(plugins=plugins) as peer, peer.driver.session() as peer_session:
        for argument in sys.argv[1:]:
            record(peer_session, Path(argument))
