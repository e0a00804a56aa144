"""Random expressions of a wanted type. In a template, <type> stands for one more."""

import re
from random import Random

from tests.cypher.generator.graphs import WORDS

# These cannot fail, so the order in which an engine evaluates them does not show.
SAFE = {
    "int": """(<int> + <int>); (<int> - <int>); (<int> * <int>); (<int> % 3); (<int> / 2)
        abs(<int>); size(<list>); size(<str>); coalesce(<int>, <int>); head(<list>)
        last(<list>); sign(<int>); <list>[<int>]; CASE WHEN <bool> THEN <int> ELSE <int> END
        toInteger(<float>); (-(<int>)); CASE <int> WHEN 0, 1 THEN <int> WHEN > 2 THEN 7 END
        reduce(t = 0, e IN <list> | t + e)""",
    "float": """(<float> + <int>); (<float> * 0.5); toFloat(<int>); floor(<float>)
        ceil(<float>); round(<float> % 1000); abs(<float>); coalesce(<float>, 1.5)""",
    "str": """(<str> + <str>); toUpper(<str>); toLower(<str>); left(<str>, 1); toString(<int>)
        substring(<str>, 1); trim(<str>); replace(<str>, 'a', <str>)
        reverse(coalesce(<str>, '')); coalesce(<str>, 'z'); toString(<bool>)""",
    "list": """[<int>, <int>]; (<list> + <list>); tail(<list>); <list>[1..]; <list>[..<int>]
        reverse([e IN coalesce(<list>, []) | e + 1]); [e IN <list> WHERE e > <int>]
        [e IN <list> | e + <int>]; range(0, 2)""",
    "any": "<int>; <float>; <str>; <bool>; <list>",
    "bool": """(<bool> AND <bool>); (<bool> OR <bool>); (<bool> XOR <bool>); (NOT <bool>)
        (<int> = <int>); (<int> <> <int>); (<int> < <float>); (<int> >= <int>); (<str> <= <str>)
        (<int> < <int> <= <int>); (<any> = <any>); (<any> < <any>); (<any> IS NULL)
        (<any> IS NOT NULL); (<int> IN <list>); (<str> STARTS WITH <str>)
        (<str> CONTAINS <str>); (<str> ENDS WITH <str>); (<str> =~ '(?i)[ab]+')
        (<any> IS :: INTEGER); isEmpty(<list>); all(e IN <list> WHERE e > <int>)
        any(e IN <list> WHERE e = <int>); none(e IN <list> WHERE e < <int>)
        single(e IN <list> WHERE e = <int>)""",
}

# For queries without a graph.
RISKY = {
    "int": """(<int> / <int>); (<int> % <int>); toInteger(<str>); toInteger(<bool>)
        toIntegerOrNull(<any>); char_length(<str>); size(split(<str>, <str>)); <map>.a
        <map>[<str>]; <date>.year; <date>.week; <date>.dayOfWeek; <date>.ordinalDay
        <date>.quarter; <duration>.days; <duration>.seconds; <duration>.months
        <duration>.minutesOfHour; <moment>.hour; <moment>.epochSeconds; <moment>.offsetMinutes
        nullIf(<int>, <int>); duration.inDays(<date>, <date>).days; sign(<float>)
        size(keys(<map>))""",
    "float": """(<float> / <float>); (<float> % <float>); (<int> ^ <int>); (<int> / <float>)
        sqrt(<float>); exp(<float>); log(<float>); log10(<float>); sin(<float>)
        atan2(<float>, <int>); degrees(<float>); haversin(<float>); cot(<float>); acos(<float>)
        toFloat(<str>); round(<float>, 1); round(<float>, 0, 'HALF_EVEN')
        round(<float>, 2, 'FLOOR'); (-(<float>)); toFloatOrNull(<any>); <point>.x
        point.distance(<point>, <point>); (<float> - <float>)
        point.distance(point({latitude: <int> % 90, longitude: 3}), <place>)""",
    "str": """toString(<float>); toString(<date>); toString(<duration>); toString(<moment>)
        (<str> + <int>); (<float> + <str>); (<str> || <str>); substring(<str>, <int>, <int>)
        right(<str>, <int>); left(<str>, <int>); ltrim(<str>); rtrim(<str>); btrim(<str>, <str>)
        replace(<str>, <str>, <str>); toStringOrNull(<any>); valueType(<any>)
        normalize(<str>, NFD); split(<str>, <str>)[0]; toString(<point>)
        toString(localtime(<moment>)); toString(time(<moment>)); trim(LEADING 'a' FROM <str>)""",
    "list": """range(0, 9 + <int> % 9, abs(<int> % 5)); range(9, <int> % 9, -2)
        <list>[<int> % 9..<int> % 9]; (<list> + <int>); (<int> + <list>)
        toIntegerList([<any>, <any>]); (<list> || <list>); []""",
    "any": """<map>; [<any>, <any>]; toBooleanOrNull(<any>); toStringList([<any>, <any>])
        split(<str>, [<str>, ' '])
        COLLECT { UNWIND [<any>, <any>, <any>] AS e RETURN e IS NULL }; toFloatList([<any>])
        CASE <any> WHEN <any> THEN 1 WHEN IS NULL THEN 2 ELSE 3 END""",
    "bool": """toBoolean(<str>); toBoolean(<int>); isNaN(<float>); (<float> = <float>)
        (<float> >= <float>); (<list> < <list>); (<list> = <list>); (<map> = <map>)
        (<date> < <date>); (<moment> <= <moment>); (<duration> = <duration>)
        (<any> IN [<any>, <any>]); (<any> <> <any>); (<any> >= <any>)
        (<any> IS :: LIST<INTEGER NOT NULL> | STRING); isEmpty(<str>); (<str> IS NORMALIZED)
        (<point> = <point>); point.withinBBox(<point>, <point>, <point>)""",
    "map": "{a: <int>, b: <any>}; {a: <int>}; properties(<map>)",
    "date": """(<date> + <duration>); (<date> - <duration>); date(<moment>)
        date.truncate('week', <date>); date.truncate('quarter', <date>)
        date({year: 2020, month: coalesce(<int>, 2), day: 29})""",
    "moment": """(<moment> + <duration>); (<moment> - <duration>)
        datetime.truncate('hour', <moment>)
        datetime({date: <date>, hour: 2, minute: 30, timezone: 'Europe/Berlin'})
        datetime({datetime: <moment>, timezone: 'America/New_York'})""",
    "duration": """(<duration> + <duration>); (<duration> - <duration>); (<duration> * 3)
        (<duration> / 2); (<duration> * 1.5); duration.between(<date>, <date>)
        duration.between(<moment>, <moment>); duration.inSeconds(<moment>, <moment>)
        duration.inMonths(<date>, <moment>)""",
    "place": "point({latitude: <int> % 90, longitude: <int> % 180})",
    "point": "point({x: <int> % 100, y: 2}); point({x: 1.5, y: 0, z: <int> % 100})",
}

VALUES = {
    "int": [-1, 0, 1, 2, 3, 4],
    "float": [-0.5, 0.5, 1.0, 2.0, 2.5],
    "str": list(WORDS),
    "bool": [True, False],
    "list": [[1], [0, 2], [3, 1, 2], [1, None]],
}

EDGE_VALUES = {
    "int": [-7, 12, 2**31, 2**53 + 1, 2**63 - 1, -(2**63) + 1],
    "float": [0.0, -2.5, 0.125, 1e-7, 1e21, 12345678.9, 2.0**53, 1e308],
    "str": ["12", " 3 ", "-4.5", "1e3", "true", "FALSE", "aXbXc", " a ", "ß", "日本語", "a😀b"],
    "map": [{}, {"a": 1}, {"a": None, "b": [1]}],
}

CONSTRUCTED = {
    "date": [
        "date('2020-02-29')",
        "date('1999-12-31')",
        "date('2021-W01-1')",
        "date('2024-03-31')",
    ],
    "moment": [
        "datetime('2021-03-28T01:30:00[Europe/Berlin]')",
        "datetime('2020-01-31T23:59:59.5-08:00')",
        "datetime('1969-07-20T20:17Z')",
    ],
    "duration": [
        "duration('P1M')",
        "duration('PT25H')",
        "duration({days: -3, seconds: 0.25})",
        "duration('P1Y2M3DT4H5M6.7S')",
    ],
    "place": ["point({latitude: 1, longitude: 2})", "point({latitude: -80, longitude: 179.5})"],
    "point": ["point({x: 0, y: 0})", "point({x: 3, y: 4})"],
}

KEYS = {"int": "i", "float": "f", "str": "s", "bool": "b", "list": "l", "any": "m"}


def templates(table):
    return {kind: [x.strip() for x in re.split("[;\n]", text)] for kind, text in table.items()}


SAFE_TEMPLATES, RISKY_TEMPLATES = templates(SAFE), templates(RISKY)


def literal(value) -> str:
    if isinstance(value, list):
        return f"[{', '.join(map(literal, value))}]"
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key}: {literal(item)}" for key, item in value.items()) + "}"
    if isinstance(value, str):
        return f"'{value}'"
    text = "null" if value is None else str(value).lower().replace("e+", "e")
    return f"({text})" if text.startswith("-") else text


class Expressions:
    """`scope` maps each variable to its type, which may be node, relationship, path or trail."""

    def __init__(self, random: Random, risky: bool = False):
        self.random = random
        self.risky = risky
        self.scope = {}
        self.parameters = {}

    def named(self, *kinds):
        return [name for name, kind in self.scope.items() if kind in kinds]

    def constant(self, kind):
        random = self.random
        if kind in CONSTRUCTED:
            return random.choice(CONSTRUCTED[kind])
        if kind == "any":
            kind = random.choice(list(VALUES))
        choices = VALUES.get(kind, []) + (EDGE_VALUES.get(kind, []) if self.risky else [])
        value = None if random.random() < 0.05 else random.choice(choices)
        if value is not None and random.random() < 0.7:
            return literal(value)
        name = f"p{len(self.parameters)}"
        self.parameters[name] = value
        return f"${name}"

    def leaf(self, kind):
        choices = [f"{x}.{KEYS[kind]}" for x in self.named("node", "relationship") if kind in KEYS]
        choices += self.named(kind) * 2
        if kind == "int":
            choices += [f"length({x})" for x in self.named("path")]
            choices += [f"size({x})" for x in self.named("trail")]
        if kind == "str":
            choices += [f"type({x})" for x in self.named("relationship")]
        if kind == "list":
            choices += [f"[e IN nodes({x}) | e.id]" for x in self.named("path")]
            choices += [f"[e IN {x} | e.id]" for x in self.named("trail")]
        if choices and self.random.random() < 0.7:
            return self.random.choice(choices)
        return self.constant(kind)

    def make(self, kind, depth=2):
        if depth == 0 or self.random.random() < 0.15:
            return self.leaf(kind)
        choices = SAFE_TEMPLATES.get(kind, []) + (RISKY_TEMPLATES[kind] * 2 if self.risky else [])
        template = self.random.choice(choices)
        return re.sub(r"<([a-z]+)>", lambda found: self.make(found[1], depth - 1), template)
