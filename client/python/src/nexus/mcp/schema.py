"""What a model needs to know of a graph to write queries for it."""

from collections.abc import Mapping
from typing import Any

from nexus._async.queries import AsyncQueries
from nexus.mcp.answers import Budget
from nexus.results import Status

_SAMPLE = 1000
# Up to here, every relationship is read to find the labels that each type joins.
_MAX_RELATIONSHIPS_READ = 10_000_000
_PROPERTIES = f"""
    WITH entity LIMIT {_SAMPLE} UNWIND keys(entity) AS key
    RETURN key, collect(DISTINCT replace(valueType(entity[key]), ' NOT NULL', '')) ORDER BY key"""
_ENDS = """
    WITH labels(a) AS starts, labels(b) AS ends, count(*) AS count
    RETURN starts, ends ORDER BY count DESC LIMIT 50"""


def _quoted(name: str) -> str:
    return "`" + name.replace("`", "``") + "`"


def _labels(names: list[str]) -> str:
    return "".join(f":{name if name.isidentifier() else _quoted(name)}" for name in names)


def _commonest_first(counts: Mapping[str, int]) -> list[tuple[str, int]]:
    return sorted(((name, n) for name, n in counts.items() if n), key=lambda it: (-it[1], it[0]))


async def _properties(db: AsyncQueries, pattern: str) -> dict[str, str]:
    rows = await db.query(f"MATCH {pattern} {_PROPERTIES}")
    return {key: " | ".join(sorted(types)) for key, types in rows}


async def _type(db: AsyncQueries, name: str, status: Status) -> dict[str, Any]:
    pattern = f"(a)-[entity:{_quoted(name)}]->(b)"
    is_whole = status.relationships <= _MAX_RELATIONSHIPS_READ
    sample = "" if is_whole else f"WITH a, b LIMIT {100 * _SAMPLE}"
    ends = await db.query(f"MATCH {pattern} {sample} {_ENDS}")
    joins = [f"({_labels(starts)})-[{_labels([name])}]->({_labels(to)})" for starts, to in ends]
    return {"patterns": joins, "properties": await _properties(db, pattern)}


async def describe(db: AsyncQueries, status: Status, budget: Budget) -> dict[str, Any]:
    """Labels and types take turns, so that a large schema keeps the commonest of each."""
    shown = "YIELD name, type, labelsOrTypes, properties"
    indexes, constraints = [
        budget.fit([dict(row) for row in await db.query(f"SHOW {what} {shown}")], 0.2)
        for what in ("INDEXES", "CONSTRAINTS")
    ]
    labels: list[Any] = []
    types: list[Any] = []
    all_labels, all_types = _commonest_first(status.labels), _commonest_first(status.types)
    for place in range(max(len(all_labels), len(all_types))):
        for name, count in all_labels[place : place + 1]:
            properties = await _properties(db, f"(entity:{_quoted(name)})")
            budget.add(labels, {"label": name, "count": count, "properties": properties})
        for name, count in all_types[place : place + 1]:
            budget.add(types, {"type": name, "count": count} | await _type(db, name, status))
        if budget.is_exceeded:
            break
    return {
        "nodes": labels,
        "relationships": types,
        "indexes": indexes,
        "constraints": constraints,
    }
