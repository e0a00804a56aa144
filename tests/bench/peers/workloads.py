"""The queries, in the words of the social graph, and their parameters."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from random import Random

import numpy as np

from tests.bench.peers.datasets import Dataset


class Draw:
    """Random parameters from a data set's own values."""

    def __init__(self, data: Dataset) -> None:
        self._data = data
        self._random = Random(data.size)
        self._numbers = np.sort(data.numbers)
        self._links = data.links[data.words["FOLLOWS"]]
        self._active = np.unique(self._links[:, 0])
        self._next_id = data.size

    def choice(self, values):
        return values[self._random.randrange(len(values))]

    def start(self) -> int:
        """Any node that follows another."""
        return int(self.choice(self._active))

    def ends(self) -> dict[str, int]:
        """The far end is one that is followed, and a popular one more often."""
        start, end = self.start(), int(self.choice(self._links)[1])
        return {"id": start, "other": end} if start != end else self.ends()

    def new_id(self) -> int:
        self._next_id += 1
        return self._next_id

    def number(self, low: float, high: float) -> int:
        """One that has between these shares of the nodes below it."""
        return int(self._numbers[int(self._random.uniform(low, high) * self._data.size)])

    def group(self) -> str:
        return self.choice(self._data.groups)

    def since(self) -> int:
        return int(self.choice(self._links)[2])

    def part_of_name(self) -> str:
        return self.choice(self._data.names)[-3:]


@dataclass(frozen=True, eq=False)
class Query:
    name: str
    text: str
    draw: Callable[[Draw], dict]
    # By engine or by dialect, for those that cannot read `text`, are faster with another wording,
    # or answer it otherwise: FalkorDB finds one row for all paths whose middles are not used.
    dialects: dict[str, str] = field(default_factory=dict)
    writes: bool = False

    def text_for(self, engine: str, dialect: str, data: Dataset) -> str:
        text = self.dialects.get(engine) or self.dialects.get(dialect, self.text)
        return re.sub(r"(?<![$\w])\w+", lambda word: data.words.get(word[0], word[0]), text)


START = "MATCH (:User {id: $id})"
ENDS = "MATCH (a:User {id: $id}), (b:User {id: $other})"

# It has no target: it shows how much of a short query's time is the request itself.
EMPTY = Query("an empty query", "RETURN $id", lambda draw: {"id": draw.start()})

INTERACTIVE = [
    Query(
        "point",
        "MATCH (u:User {id: $id}) RETURN u.name, u.age, u.city",
        lambda draw: {"id": draw.start()},
    ),
    Query(
        "1 hop, newest 20",
        f"{START}-[f:FOLLOWS]->(u:User) "
        "RETURN u.id AS id, u.name, f.since AS since ORDER BY since DESC, id LIMIT 20",
        lambda draw: {"id": draw.start()},
    ),
    Query(
        "2 hops, filter, top 20",
        f"{START}-[:FOLLOWS]->(:User)-[:FOLLOWS]->(u:User) WHERE u.age >= $low "
        "RETURN DISTINCT u.id AS id, u.name, u.age AS age ORDER BY age DESC, id LIMIT 20",
        lambda draw: {"id": draw.start(), "low": draw.number(0.2, 0.8)},
        {
            "kuzu": f"{START}-[:FOLLOWS]->(:User)-[:FOLLOWS]->(u:User) WITH u WHERE u.age >= $low "
            "RETURN DISTINCT u.id AS id, u.name, u.age AS age ORDER BY age DESC, id LIMIT 20"
        },
    ),
    Query(
        "2 hops, counted, top 10",
        f"{START}-[:FOLLOWS]->(:User)-[:LIKES]->(u:User) "
        "RETURN u.id AS id, count(*) AS n ORDER BY n DESC, id LIMIT 10",
        lambda draw: {"id": draw.start()},
        {
            "falkor": f"{START}-[:FOLLOWS]->(a:User)-[:LIKES]->(u:User) "
            "RETURN u.id AS id, count(a) AS n ORDER BY n DESC, id LIMIT 10"
        },
    ),
    Query(
        "3 hops, filter, grouped",
        f"{START}-[:FOLLOWS]->(:User)-[:FOLLOWS]->(:User)-[:LIKES]->(u:User) WHERE u.age < $high "
        "RETURN u.city AS city, count(*) AS n ORDER BY n DESC, city LIMIT 10",
        lambda draw: {"id": draw.start(), "high": draw.number(0.2, 0.8)},
        {
            "falkor": f"{START}-[:FOLLOWS]->(a:User)-[:FOLLOWS]->(b:User)-[:LIKES]->(u:User) "
            "WHERE u.age < $high WITH a, b, u "
            "RETURN u.city AS city, count(*) AS n ORDER BY n DESC, city LIMIT 10",
            "Kuzu": f"{START}-[:FOLLOWS]->(:User)-[:FOLLOWS]->(:User)-[:LIKES]->(u:User) "
            "WITH u WHERE u.age < $high "
            "RETURN u.city AS city, count(*) AS n ORDER BY n DESC, city LIMIT 10",
        },
    ),
    Query(
        "1 to 3 hops, filter, top 20",
        f"{START}-[:FOLLOWS*1..3]->(u:User) WHERE u.city = $city AND u.id <> $id "
        "RETURN DISTINCT u.id AS id, u.name ORDER BY id LIMIT 20",
        lambda draw: {"id": draw.start(), "city": draw.group()},
        {
            # Without `f` it misses nodes, and with the label in the pattern it scans.
            "falkor": f"{START}-[f:FOLLOWS*1..3]->(u) WITH f, u "
            "WHERE u.city = $city AND u.id <> $id AND u:User "
            "RETURN DISTINCT u.id AS id, u.name ORDER BY id LIMIT 20",
            "Kuzu": f"{START}-[:FOLLOWS*1..3]->(u:User) "
            "WITH u WHERE u.city = $city AND u.id <> $id "
            "RETURN DISTINCT u.id AS id, u.name ORDER BY id LIMIT 20",
        },
    ),
    Query(
        "shortest path",
        f"{ENDS} MATCH p = shortestPath((a)-[:FOLLOWS*..15]->(b)) RETURN length(p)",
        Draw.ends,
        {
            "falkor": f"{ENDS} WITH shortestPath((a)-[:FOLLOWS*..15]->(b)) AS p "
            "WHERE p IS NOT NULL RETURN length(p)",
            "kuzu": f"{START}-[p:FOLLOWS* SHORTEST 1..15]->(:User {{id: $other}}) RETURN length(p)",
        },
    ),
]

# The first two add one relationship each.
WRITES = [
    Query(
        "follow",
        f"{ENDS} CREATE (a)-[:FOLLOWS {{since: $since}}]->(b)",
        lambda draw: {"id": draw.start(), "other": draw.start(), "since": draw.since()},
        writes=True,
    ),
    Query(
        "join",
        "MATCH (u:User {id: $id}) CREATE (:User {id: $new, name: 'new', age: $age, city: $city})"
        "-[:FOLLOWS {since: 0}]->(u)",
        lambda draw: (
            {"id": draw.start(), "new": draw.new_id()}
            | {"age": draw.number(0, 0.9), "city": draw.group()}
        ),
        writes=True,
    ),
    Query(
        "move",
        "MATCH (u:User {id: $id}) SET u.city = $city",
        lambda draw: {"id": draw.start(), "city": draw.group()},
        writes=True,
    ),
]

ANALYTICS = [
    Query(
        "scan of a number",
        "MATCH (u:User) WHERE u.age >= $low RETURN count(*), avg(u.age)",
        lambda draw: {"low": draw.number(0.2, 0.8)},
    ),
    Query(
        "scan of a string",
        "MATCH (u:User) WHERE u.name CONTAINS $part RETURN count(*)",
        lambda draw: {"part": draw.part_of_name()},
    ),
    Query(
        "scan of relationships",
        "MATCH (:User)-[f:FOLLOWS]->(:User) WHERE f.since >= $since RETURN count(*)",
        lambda draw: {"since": draw.since()},
    ),
    Query(
        "grouping by a number",
        "MATCH (u:User) WHERE u.city <> $city "
        "RETURN u.age AS age, count(*) AS n ORDER BY n DESC, age LIMIT 100",
        lambda draw: {"city": draw.group()},
    ),
    Query(
        "grouping by a string",
        "MATCH (u:User) WHERE u.age >= $low "
        "RETURN u.city AS city, count(*) AS n, avg(u.age) ORDER BY n DESC, city LIMIT 100",
        lambda draw: {"low": draw.number(0, 0.3)},
    ),
    Query(
        "most followed",
        "MATCH (:User)-[:FOLLOWS]->(u:User) WHERE u.age >= $low "
        "RETURN u.id AS id, count(*) AS n ORDER BY n DESC, id LIMIT 10",
        lambda draw: {"low": draw.number(0, 0.3)},
    ),
    Query(
        "filtered two-hop count",
        "MATCH (a:User)-[:FOLLOWS]->(:User)-[:FOLLOWS]->(c:User) "
        "WHERE a.age < $high AND c.age >= $low RETURN count(*)",
        lambda draw: {"high": draw.number(0.08, 0.12), "low": draw.number(0.2, 0.8)},
        {
            "falkor": "MATCH (a:User)-[:FOLLOWS]->(b:User)-[:FOLLOWS]->(c:User) "
            "WHERE a.age < $high AND c.age >= $low RETURN count(b)"
        },
    ),
    Query(
        "triangles",
        "MATCH (a:User)-[:FOLLOWS]->(:User)-[:FOLLOWS]->(:User)-[:FOLLOWS]->(a) "
        "WHERE a.age < $high RETURN count(*)",
        lambda draw: {"high": draw.number(0.03, 0.05)},
    ),
]
