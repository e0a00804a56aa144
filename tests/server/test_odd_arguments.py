"""Functions and operators, given values from the edges of every type."""

import random
import re

from nexus.v1 import error_pb2 as errors
from nexus.v1 import graph_service_pb2 as api

from tests.server.client import statement

VALUES = [
    *("null", "true", "0", "-1", "3", "9223372036854775807", "-9223372036854775808"),
    *("0.5", "-1e308", "5e-324", "0.0 / 0.0", "1.0 / 0.0"),
    *("''", "'ñ😀 '", "'1e999999999'", "'day'", "'millennium'", "'NFD'", "'CEILING'", "'+18:00'"),
    *("'P9223372036854775807Y'", "'+999999999-12-31T23:59[Pacific/Kiritimati]'", "'(?u'"),
    *("[]", "[null]", "[1, 2.5]", "['', 'a']", "{}", "{x: 1e308, y: -1e308}", "{timezone: null}"),
    *("{year: 999999999, week: 53}", "{hours: -1e30}", "{epochSeconds: 9223372036854775807}"),
    *("date('+999999999-12-31')", "localtime('23:59:59.999999999')", "time('00:00-18:00')"),
    *("localdatetime('-999999999-01-01T00:00')", "datetime('2024-10-27T02:30[Europe/Paris]')"),
    *("duration({seconds: -9223372036854775808})", "duration('P1M-1DT0.5S')"),
    *("point({longitude: 180, latitude: -90})", "point({x: 0, y: 0, z: 0})", "n", "r", "p"),
    *("apoc.create.vNode(['A'], {x: 1})", "apoc.create.vRelationship(n, 'T', {}, n)"),
]
REFUSALS = {
    errors.ERROR_CODE_INVALID_ARGUMENT,
    errors.ERROR_CODE_TYPE_ERROR,
    errors.ERROR_CODE_ARITHMETIC_ERROR,
    errors.ERROR_CODE_LIMIT_EXCEEDED,
}


def last_parts(client, operations):
    """A query that happens to be slow sends its rows ahead of its summary."""
    return [result for result in client.pipeline(operations) if not result.more]


def test_each_gives_a_value_or_a_refusal(client):
    client.query("CREATE (:A {x: 1})-[:T]->()")
    chance = random.Random(1)
    forms = [
        (f"v[$i[0]] {symbol} v[$i[1]]", 2)
        for symbol in ["+", "-", "*", "/", "%", "^", "||", "=~", "<"]
    ]
    listing = "SHOW FUNCTIONS YIELD name, argumentDescription WHERE NOT name STARTS WITH 'apoc.'"
    with_own_syntax = ["all", "any", "none", "single", "reduce", "exists"]
    for name, arguments in client.rows(f"{listing} AND NOT name IN {with_own_syntax}"):
        most = 1 if name == "normalize" else len(arguments)
        forms.append((f"{name}({', '.join(f'v[$i[{k}]]' for k in range(most))})", most))
    cases = [
        (form, [first % len(VALUES), *chance.choices(range(len(VALUES)), k=2)])
        for form, count in forms
        for first in range(len(VALUES) * count**2 or 1)
    ]
    # Items of a list have no type until the query runs, so none is refused sooner.
    start = f"MATCH p = (n)-[r]->() WITH [{', '.join(VALUES)}] AS v RETURN "
    results = last_parts(client, [api.Operation(query=statement(start + f, i=i)) for f, i in cases])
    outcomes = list(zip(cases, results, strict=True))
    assert [(c, r.error) for c, r in outcomes if r.error.code not in {0, *REFUSALS}] == []
    assert sum(result.HasField("query") for result in results) > len(results) / 10


# With those above, these get further into APOC's code.
APOC_VALUES = [
    *(
        "1",
        "2.0",
        "'a'",
        "'A'",
        "'x'",
        "'T>|<T'",
        "'ms'",
        "'d'",
        "'UTF-16'",
        "'HALF_EVEN'",
        "'1.50'",
    ),
    *("'%2$-9.3s %,(09d %g %c'", "'$..x[?(@.x > 1)][-1:]'", """'{"x": [1, {"x": 2}]}'"""),
    *(
        "'yyyy-MM-dd[ HH:mm z] Y w Q'",
        "'2020-02-30'",
        "'iso_date_time'",
        "'#,##0.0E0%'",
        "'(a*)*$1'",
    ),
    *("[n]", "[n, null, n]", "[r]", "[r, r]", "[p]", "['x']", "[[]]", "[['x', {}], [null]]"),
    *("[{x: 1}, {}, null]", "{x: {x: [{x: null}]}, `x.x`: 1}", "apoc.util.compress('a')"),
    *("{stream: true, nodes: [n], relationships: [r]}", "{mergeRels: true, properties: 'combine'}"),
    *("{sequence: ',', beginSequenceAtStart: false, maxLevel: 3}", "{maxLevel: -9, bfs: 0}"),
]
APOC_REFUSALS = {*REFUSALS, errors.ERROR_CODE_NOT_FOUND, errors.ERROR_CODE_SEMANTIC_ERROR}
# How a value of each type begins, among all those.
BEGINNINGS = {
    "BOOLEAN": "true|null",
    "FLOAT": r"-?\d",
    "INTEGER": r"-?\d",
    "LIST": r"\[",
    "MAP": r"\{|n$",
    "NODE": "n$",
    "PATH": "p$",
    "RELATIONSHIP": "r$",
    "STRING": "'",
}
# These are declared as ANY, since they take ids or virtual entities too.
ENTITY_FIELDS = dict.fromkeys(["node", "nodes", "from", "to"], "NODE")
ENTITY_FIELDS |= dict.fromkeys(["rel", "rels"], "RELATIONSHIP")


def test_each_of_apoc_gives_a_value_or_a_refusal(client):
    values = VALUES + APOC_VALUES
    of_type = {name: [v for v in values if re.match(b, v)] for name, b in BEGINNINGS.items()}
    chance = random.Random(1)

    def choose(field):
        """Mostly of the declared type, or few calls would get past the check of types."""
        fitting = of_type.get(re.match("[A-Z]*", field["type"])[0], values)
        if field["type"] == "ANY" and field["name"] in ENTITY_FIELDS:
            fitting = of_type[ENTITY_FIELDS[field["name"]]]
        if field["name"] == "file":
            fitting = ["null"]
        return chance.choice(values if chance.random() < 0.05 else fitting)

    # Two would take long, and the others run statements, whose own faults are of any kind.
    left_out = re.compile(
        r"apoc\.(util\.sleep|create\.uuids|cypher|do|when|case|periodic|.*\.(query|of))\b"
    )
    texts = []
    for kind in ("FUNCTIONS", "PROCEDURES"):
        listing = f"SHOW {kind} YIELD name, argumentDescription, returnDescription"
        for name, fields, outputs in client.rows(f"{listing} WHERE name STARTS WITH 'apoc.'"):
            call = f"{name}({', '.join(f'v[{k}]' for k in range(len(fields)))})"
            if kind == "FUNCTIONS":
                call = f"RETURN {call}"
            else:
                last = f"YIELD `{outputs[-1]['name']}` AS last" if outputs else ""
                call = f"CALL {call} {last} RETURN *"
            for _ in range(0 if left_out.match(name) else 1 + 8 * len(fields)):
                chosen = ", ".join(map(choose, fields))
                texts.append(f"CREATE p = (n:A {{x: 1}})-[r:T]->() WITH *, [{chosen}] AS v {call}")
    clear = api.Operation(query=statement("MATCH (n) DETACH DELETE n"))
    steps = [step for text in texts for step in (api.Operation(query=statement(text)), clear)]
    outcomes = list(zip(texts, last_parts(client, steps)[::2], strict=True))
    assert [(t, r.error) for t, r in outcomes if r.error.code not in {0, *APOC_REFUSALS}] == []
    assert sum(result.HasField("query") for _, result in outcomes) > len(outcomes) / 2
