"""Random queries whose answers do not depend on the order in which an engine finds rows."""

from dataclasses import dataclass
from random import Random

from tests.cypher.generator.expressions import KEYS, Expressions
from tests.cypher.generator.graphs import LABELS, TYPES


@dataclass
class Query:
    text: str
    parameters: dict
    ordered: bool = False
    sorts_lists: bool = False
    writes: bool = False


class QueryMaker(Expressions):
    def __init__(self, random: Random):
        super().__init__(random)
        self.count = 0
        self.hops_left = 5
        self.ordered = self.sorts_lists = False
        # Neo4j refuses a `*` in a clause that has a quantified pattern.
        self.quantifies = False

    def chance(self, share):
        return self.random.random() < share

    def pick(self, *choices):
        return self.random.choice(choices)

    def declare(self, kind):
        self.count += 1
        name = f"{kind[0]}{self.count}"
        self.scope[name] = kind
        return name

    def labels(self, names):
        one, other = self.random.sample(names, 2)
        return self.pick(*[f":{one}"] * 6, f":{one}|{other}", f":!{one}", f":{one}&!{other}", ":%")

    def node(self, reuse=0.25, declares=True):
        known = self.named("node")
        if known and self.chance(reuse):
            return f"({self.pick(*known)})"
        name = self.declare("node") if declares and self.chance(0.85) else ""
        labels = self.labels(LABELS) if self.chance(0.4) else ""
        kind = self.pick("int", "str", "any")
        return f"({name}{labels}{f' {{{KEYS[kind]}: {self.constant(kind)}}}' * self.chance(0.05)})"

    def arrow(self, inside):
        return self.pick("-[{}]->", "<-[{}]-", "-[{}]-").format(inside)

    def relationship(self, declares=True):
        self.hops_left -= 1
        name = self.declare("relationship") if declares and self.chance(0.5) else ""
        types = self.labels(TYPES) if self.chance(0.45) else ""
        return self.arrow(name + types + f" {{i: {self.constant('int')}}}" * self.chance(0.04))

    def plain_types(self):
        return self.pick("", ":R", ":S|T", ":R|S")

    def length(self):
        self.hops_left -= 2
        name = self.declare("trail") if self.chance(0.4) else ""
        times = self.pick("*0..1", "*1..2", "*2", "*..3", "*0..2", "*2..3")
        return self.arrow(name + self.plain_types() + times)

    def quantified(self):
        self.hops_left -= 2
        outer, self.scope = self.scope, {}
        left, right = self.declare("node"), self.declare("node")
        inside = f"({left}){self.relationship()}({right}{':A' * self.chance(0.2)})"
        inside += f"{self.relationship()}()" * self.chance(0.15)
        inside += f" WHERE {self.make('bool', 1)}" * self.chance(0.5)
        self.scope = outer | {name: "trail" for name in (left, right)}
        return f" ({inside}){self.pick('{1,2}', '{0,2}', '{2}')} "

    def path(self, link, reuse):
        text = self.node(reuse)
        for _ in range(self.pick(0, 1, 1, 1, 2, 2, 3)):
            if self.hops_left > 0:
                text += (link() if self.chance(0.6) else self.relationship()) + self.node()
        return f"{self.declare('path')} = {text}" if "]-" in text and self.chance(0.15) else text

    def subquery_test(self):
        outer = dict(self.scope)
        start = f"({self.pick(*self.named('node'))})"
        if self.chance(0.35):
            step = self.arrow(
                self.plain_types() + "*1..2" * (self.chance(0.3) and not self.quantifies)
            )
            return f"{'NOT ' * self.chance(0.3)}{start}{step}{self.node(declares=False)}"
        pattern = start + self.relationship() + self.node()
        pattern += f" WHERE {self.make('bool', 1)}" * self.chance(0.5)
        text = self.pick(
            f"EXISTS {{ {pattern} }}",
            f"NOT EXISTS {{ MATCH {pattern} }}",
            f"COUNT {{ {pattern} }} > {self.pick(0, 1, 2)}",
            f"size([{pattern} | 1]) = 1",
            f"{self.constant('int')} IN COLLECT {{ MATCH {pattern} RETURN {self.leaf('int')} }}",
        )
        self.scope = outer
        return text

    def test(self):
        entities = self.named("node", "relationship")
        nodes = self.named("node")
        if nodes and self.chance(0.2):
            return self.subquery_test()
        if not entities or self.chance(0.3):
            return self.make("bool")
        if nodes and self.chance(0.15):
            one, other = self.pick(*nodes), self.pick(*nodes)
            return self.pick(f"{one} <> {other}", f"{one} = {other}", one + self.labels(LABELS))
        if self.named("trail") and self.chance(0.4):
            return (
                f"{self.pick('all', 'none')}(e IN {self.pick(*self.named('trail'))} WHERE e.i < 3)"
            )
        kind = self.pick("int", "int", "str", "any", "float")
        left = f"{self.pick(*entities)}.{KEYS[kind]}"
        value = self.leaf if self.chance(0.4) else self.constant
        return self.pick(
            f"{left} = {value(kind)}",
            f"{left} {self.pick('<', '<=', '>', '>=')} {value(kind)}",
            f"{value(kind)} < {left} <= {value(kind)}",
            f"{left} IN [{self.constant(kind)}, {self.constant(kind)}]",
            f"({left} = {value(kind)} OR {left} = {value(kind)})",
            f"{left} STARTS WITH {value('str')}",
            f"{left} IS NOT NULL",
        )

    def where(self, share):
        if not self.chance(share):
            return ""
        return " WHERE " + " AND ".join(self.test() for _ in range(self.pick(1, 1, 1, 2)))

    def match(self, optional=False):
        link = self.pick(self.relationship, self.relationship, self.length, self.quantified)
        self.quantifies = link == self.quantified
        paths = [self.path(link, 0.8)]
        if self.hops_left > 1 and self.chance(0.25):
            self.hops_left -= 1
            paths.append(self.path(link, 0.5))
        self.hops_left -= 1
        return f"{'OPTIONAL ' * optional}MATCH {', '.join(paths)}{self.where(0.45)}"

    def shortest(self):
        one, other = self.declare("node"), self.declare("node")
        step = self.arrow(self.plain_types() + self.pick("*", "*..3", "*0..4"))
        test = self.pick(
            "",
            "",
            " WHERE all(e IN relationships(p) WHERE e.i > 0)",
            " WHERE none(e IN nodes(p) WHERE e.id = 3)",
        )
        start = (
            f"MATCH ({one}:A), ({other}) WHERE {one} <> {other} {'OPTIONAL ' * self.chance(0.3)}"
        )
        if self.chance(0.5):
            search = f"MATCH p = shortestPath(({one}){step}({other})){test}"
            return f"{start}{search} RETURN {one}.id, {other}.id, length(p)"
        return f"{start}MATCH p = allShortestPaths(({one}){step}({other})){test} RETURN p"

    def aggregate(self, is_last):
        distinct = "DISTINCT " * self.chance(0.3)
        choices = [
            ("count(*)", "int"),
            (f"count({distinct}{self.pick(*self.scope, self.leaf('any'))})", "int"),
            (f"sum({distinct}{self.make('int', 1)})", "int"),
            (f"{self.pick('min', 'max')}({self.make('int', 1)})", "int"),
            (f"{self.pick('min', 'max')}({self.leaf('str')})", "str"),
            (f"count(*) + size(collect({self.leaf('int')}))", "int"),
        ]
        if is_last and self.chance(0.4):
            self.sorts_lists = True
            return self.pick(
                f"collect({distinct}{self.leaf('int')})",
                f"avg({self.leaf('float')}) + 100",
                f"stDev({self.leaf('int')}) + 100",
                f"percentileDisc({self.leaf('int')}, 0.5)",
                f"percentileCont({self.leaf('float')}, 0.3) + 100",
            ), "any"
        return self.pick(*choices)

    def items(self, is_last):
        items = [
            (x, kind) for x, kind in self.scope.items() if self.chance(0.3 if is_last else 0.6)
        ]
        for _ in range(self.pick(0, 1, 1, 2) if items else 1):
            kind = self.pick("int", "int", "str", "bool", "list", "float")
            items.append((self.make(kind, self.pick(0, 0, 1, 2)), kind))
        if self.chance(0.3):
            items = items[: self.pick(0, 1, 2)]
            items += [self.aggregate(is_last) for _ in range(self.pick(1, 2))]
        return items

    def projection(self, word):
        items = self.items(word == "RETURN")
        self.scope = {}
        columns = [f"{text} AS {self.declare(kind)}" for text, kind in items]
        text = f"{word} {'DISTINCT ' * self.chance(0.25)}{', '.join(columns)}"
        can_order = not self.sorts_lists and not self.named("path", "trail")
        self.ordered = can_order and self.chance(0.35)
        if self.ordered:
            keys = [x + ".id" * (x in self.named("node", "relationship")) for x in self.scope]
            self.random.shuffle(keys)
            text += " ORDER BY " + ", ".join(key + " DESC" * self.chance(0.4) for key in keys)
            text += " SKIP 1" * self.chance(0.2) + f" LIMIT {self.pick(1, 3, 8)}" * self.chance(0.7)
        return text

    def top(self):
        node = self.declare("node")
        start = f"MATCH ({node}:{self.pick(*LABELS)}){self.where(0.5)}"
        key = f"{node}.{self.pick('i', 's', 'm', 'f')}{' DESC' * self.chance(0.5)}"
        self.ordered = True
        return f"{start} RETURN {node}.id ORDER BY {key}, {node}.id LIMIT {self.pick(1, 2, 5)}"

    def call(self):
        outer = dict(self.scope)
        imports = [name for name in self.scope if self.chance(0.7)]
        self.scope = {name: outer[name] for name in imports}
        body = self.match() + " "
        kind = self.pick("int", "str")
        value, kind = self.aggregate(False) if self.chance(0.5) else (self.leaf(kind), kind)
        self.scope = outer
        name = self.declare(kind)
        body += f"RETURN {value} AS {name}"
        if self.chance(0.2):
            body += f" UNION {'ALL ' * self.chance(0.5)}RETURN {self.constant(kind)} AS {name}"
        return f"{'OPTIONAL ' * self.chance(0.2)}CALL ({', '.join(imports)}) {{ {body} }}"

    def reading(self):
        clauses = [self.match(optional=self.chance(0.05))]
        for _ in range(self.pick(0, 0, 1, 1, 2, 3)):
            kind = self.pick("match", "optional", "with", "with", "unwind", "call")
            if kind == "unwind":
                clauses.append(f"UNWIND {self.make('list', 1)} AS {self.declare('int')}")
            elif kind == "with" or self.hops_left <= 0:
                clauses.append(self.projection("WITH") + self.where(0.3))
            else:
                clauses.append(self.call() if kind == "call" else self.match(kind == "optional"))
        return " ".join(clauses)

    def writing(self):
        start = f"MATCH (a{self.labels(LABELS)}){self.arrow('r' + self.plain_types())}(b)"
        self.scope = {"a": "node", "r": "relationship", "b": "node"}
        start += self.where(0.6)
        number = self.constant("int")
        changes = [
            f"SET a.i = {number}, b:C",
            f"SET r.s = {self.constant('str')} REMOVE b:A, a.m",
            "SET a.n = coalesce(a.n, 0) + 1",
            f"SET b += {{i: {number}, z: 'z'}}",
            "SET r.i = r.f, r.f = r.i",
            "SET r = {id: r.id, i: 4}",
            "CREATE (a)-[:T {id: 100 + r.id}]->(:A:B {id: 100 + b.id, i: b.i})",
            "CREATE (b)-[:R {id: 100}]->(a)",
            "MERGE (a)-[x:S]->(b) ON CREATE SET x.id = 100 ON MATCH SET x.z = 1",
            "MERGE (x:B {i: coalesce(a.i, 9) + 2}) ON CREATE SET x.id = 100 MERGE (b)-[:T]->(x)",
            "FOREACH (e IN coalesce(a.l, []) | MERGE (:C {i: e, s: 'new'}))",
            "CALL (a) { MATCH (a)-->(x) SET x.z = 2 }",
        ]
        clauses = self.random.sample(changes, self.pick(1, 1, 2))
        if len(clauses) == 2 and clauses[1].startswith("CALL"):
            clauses.insert(1, "WITH *")
        clauses = self.pick(*[clauses] * 5, ["DELETE r"], ["DETACH DELETE b"], ["DELETE r, a"])
        ending = self.pick("", " RETURN count(*)", " WITH count(*) AS c MATCH (n:C) RETURN c, n")
        return f"{start} {' '.join(clauses)}{ending}"


def make_query(random: Random) -> Query:
    maker = QueryMaker(random)
    share = random.random()
    writes = share >= 0.93
    if share < 0.25:
        maker.risky = True
        kind = maker.pick("int", "float", "str", "bool", "list", "any")
        text = f"RETURN {maker.make(kind, maker.pick(1, 2, 2, 3))} AS x"
    elif share < 0.28:
        text = maker.shortest()
    elif share < 0.33:
        text = maker.top()
    elif writes:
        text = maker.writing()
    else:
        text = f"{maker.reading()} {maker.projection('RETURN')}"
    return Query(text, maker.parameters, maker.ordered, maker.sorts_lists, writes)
