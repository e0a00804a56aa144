"""Statements with APOC's procedures, in order, and the rows that APOC gives for them."""

MERGE = "CALL apoc.merge.node(['P', 'Q'], {id: $id}, {made: true}, {seen: true}) YIELD node"
LINK = "MATCH (a:P {id: 1}), (b:P {id: 2}) CALL apoc.merge.relationship"

STEPS = [
    (f"{MERGE.replace('$id', '1')} RETURN properties(node)", [[{"id": 1, "made": True}]]),
    (f"{MERGE.replace('$id', '1.0')} RETURN node.seen", [[True]]),
    ("CREATE INDEX FOR (p:P) ON (p.id)", []),
    ("CREATE INDEX FOR (p:P) ON (p.made)", []),
    (f"UNWIND [2, 2, 1] AS i {MERGE.replace('$id', 'i')} RETURN count(DISTINCT node)", [[2]]),
    (f"{LINK}(a, 'A b', {{}}, {{n: 1}}, b) YIELD rel RETURN type(rel), rel.n", [["A b", 1]]),
    (f"{LINK}(a, 'A b', {{}}, {{n: 2}}, b, {{m: 3}}) YIELD rel RETURN rel.n, rel.m", [[1, 3]]),
    (f"{LINK}(b, 'R', {{k: 'x'}}, {{}}, a) YIELD rel RETURN startNode(rel).id", [[2]]),
    ("MATCH (:P)-[r]->(:P) RETURN count(r)", [[2]]),
    ("MATCH (a:P {id: 1}) CALL apoc.create.addLabels(a, ['Z']) YIELD node RETURN node:Z", [[True]]),
    (
        "CALL apoc.meta.data() YIELD label, property, type, other, elementType, index "
        "WHERE label IN ['P', 'R'] AND property IN ['id', 'seen', 'R', 'k'] "
        "RETURN label, property, type, size(other), elementType, index ORDER BY label, property",
        [
            ["P", "R", "RELATIONSHIP", 3, "node", False],
            ["P", "id", "INTEGER", 0, "node", True],
            ["P", "seen", "BOOLEAN", 0, "node", False],
            ["R", "k", "STRING", 0, "relationship", False],
        ],
    ),
    (
        "CALL apoc.schema.nodes() YIELD label, properties, type "
        "WHERE label = 'P' RETURN properties, type ORDER BY properties",
        [[["id"], "RANGE"], [["made"], "RANGE"]],
    ),
    ("CALL apoc.schema.properties.distinct('P', 'made') YIELD value RETURN value", [[[True]]]),
    (
        "CALL apoc.meta.graph() YIELD relationships UNWIND relationships AS r "
        "WITH r WHERE apoc.any.property(r, 'type') = 'R' "
        "RETURN DISTINCT apoc.any.property(r, 'count')",
        [[1]],
    ),
]


def check_apoc(driver):
    for text, rows in STEPS:
        assert [record.values() for record in driver.execute_query(text).records] == rows, text
