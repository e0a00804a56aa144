"""Small random graphs, with loops, parallel relationships and missing properties."""

from random import Random

LABELS = ("A", "B", "C")
TYPES = ("R", "S", "T")
WORDS = ("", "a", "ab", "abc", "b", "Ba", "é", "b c")
MIXED = (0, 1, 2, 0.5, 2.5, "1", "a", True, False, [1], [1, 2], ["a"], [])

INDEXES = [
    *(f"CREATE INDEX FOR (n:{label}) ON (n.{key})" for label in "AB" for key in "ism"),
    "CREATE INDEX FOR (n:A) ON (n.f)",
    "CREATE INDEX FOR (n:C) ON (n.i, n.s)",
    "CREATE INDEX FOR (n:C) ON (n.m, n.i)",
    "CREATE INDEX FOR (n:B) ON (n.id)",
    "CREATE INDEX FOR ()-[r:R]-() ON (r.i)",
    "CREATE INDEX FOR ()-[r:S]-() ON (r.s, r.i)",
    "CREATE INDEX FOR ()-[r:T]-() ON (r.m)",
    *(f"CREATE TEXT INDEX FOR (n:{label}) ON (n.{key})" for label in "AC" for key in "sm"),
    "CREATE TEXT INDEX FOR ()-[r:R]-() ON (r.s)",
]

DUMP = (
    "MATCH (n) OPTIONAL MATCH (n)-[r]->(m) "
    "RETURN n, r, m.id UNION ALL MATCH ()-[r]->(n) RETURN n, r, null AS `m.id`"
)


def properties(random: Random, number: int) -> dict:
    values = {
        "i": random.randint(-1, 4),
        "f": random.randint(-2, 8) / 2,
        "s": random.choice(WORDS),
        "b": random.random() < 0.5,
        "l": [random.randint(0, 3) for _ in range(random.randint(0, 3))],
        "m": random.choice(MIXED),
    }
    return {"id": number} | {key: value for key, value in values.items() if random.random() < 0.8}


def make_graph(random: Random) -> list[tuple[str, dict]]:
    """The statements that replace whatever is there with it."""
    count = random.randint(4, 12)
    nodes = [
        {"labels": [x for x in LABELS if random.random() < 0.5], "map": properties(random, number)}
        for number in range(count)
    ]
    relationships = [
        {
            "ends": [random.randrange(count), random.randrange(count)],
            "type": random.choice(TYPES),
            "map": properties(random, number),
        }
        for number in range(random.randint(count, min(2 * count, 16)))
    ]
    return [
        ("MATCH (n) DETACH DELETE n", {}),
        ("UNWIND $all AS x CREATE (n) SET n = x.map SET n:$(x.labels)", {"all": nodes}),
        (
            "UNWIND $all AS x MATCH (a {id: x.ends[0]}), (b {id: x.ends[1]}) "
            "CREATE (a)-[r:$(x.type)]->(b) SET r = x.map",
            {"all": relationships},
        ),
    ]
