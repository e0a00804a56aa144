"""Functions and operators, given values from the edges of every type."""

import random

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
]
REFUSALS = {
    errors.ERROR_CODE_INVALID_ARGUMENT,
    errors.ERROR_CODE_TYPE_ERROR,
    errors.ERROR_CODE_ARITHMETIC_ERROR,
    errors.ERROR_CODE_LIMIT_EXCEEDED,
}


def test_each_gives_a_value_or_a_refusal(client):
    client.query("CREATE (:A {x: 1})-[:T]->()")
    chance = random.Random(1)
    forms = [
        (f"v[$i[0]] {symbol} v[$i[1]]", 2)
        for symbol in ["+", "-", "*", "/", "%", "^", "||", "=~", "<"]
    ]
    for name, arguments in client.rows("SHOW FUNCTIONS YIELD name, argumentDescription"):
        most = 1 if name == "normalize" else len(arguments)
        forms.append((f"{name}({', '.join(f'v[$i[{k}]]' for k in range(most))})", most))
    cases = [
        (form, [first % len(VALUES), *chance.choices(range(len(VALUES)), k=2)])
        for form, count in forms
        for first in range(len(VALUES) * count**2 or 1)
    ]
    # Items of a list have no type until the query runs, so none is refused sooner.
    start = f"MATCH p = (n)-[r]->() WITH [{', '.join(VALUES)}] AS v RETURN "
    results = client.pipeline([api.Operation(query=statement(start + f, i=i)) for f, i in cases])
    outcomes = list(zip(cases, results, strict=True))
    assert [(c, r.error) for c, r in outcomes if r.error.code not in {0, *REFUSALS}] == []
    assert sum(result.HasField("query") for result in results) > len(results) / 10
