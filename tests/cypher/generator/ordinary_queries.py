"""Random read queries of the kinds that applications send, for the graphs of `hub_graphs`.

An answer is small, and does not depend on the order in which an engine finds rows, except within
lists. No step of a query is expected to make more than a given number of rows.
"""

import re
from random import Random

from tests.cypher.generator.hub_graphs import GROUPS, SHARES, TYPES, WEIGHTS, HubGraph
from tests.cypher.generator.queries import Query
from tests.cypher.generator.row_counts import Hop, RowCounts

MAX_RETURNED_ROWS = 100
KEYS = ("id", "code", "name", "group", "score")


def hops_from(label: str) -> list[Hop]:
    hops = []
    for name, (start, end, _) in TYPES.items():
        copies = 1 if name == "BLOCKS" else 3
        hops += [Hop((name,), "out", end)] * copies * (start == label)
        hops += [Hop((name,), "in", start)] * copies * (end == label)
        hops += [Hop((name,), "both", label)] * copies * (start == end == label)
    if label == "User":
        hops += [Hop(("FOLLOWS", "BLOCKS"), direction, label) for direction in ("out", "both")]
    return hops


class OrdinaryQueryMaker:
    """Without `counts_on_seeks`, the bound holds even for a plan that filters last."""

    def __init__(self, random: Random, graph: HubGraph, max_rows: int, counts_on_seeks: bool):
        self.random = random
        self.graph = graph
        self.max_rows = max_rows
        self.counts_on_seeks = counts_on_seeks
        self.rows = RowCounts(graph)
        self.labels: dict[str, str] = {}  # Of the nodes in scope.
        self.numbers: list[str] = []  # The numeric expressions in scope, besides nodes' properties.
        self.parameters: dict = {}
        self.names = 0

    def chance(self, share: float) -> bool:
        return self.random.random() < share

    def pick(self, *choices):
        return self.random.choice(choices)

    def name(self, prefix: str) -> str:
        self.names += 1
        return f"{prefix}{self.names}"

    def constant(self, value: int | str) -> str:
        if self.chance(0.5):
            return repr(value)
        name = self.name("v")
        self.parameters[name] = value
        return f"${name}"

    def node(self) -> str:
        """The latest is the likeliest, so that patterns are more often chains than stars."""
        return self.pick(*self.labels, *[list(self.labels)[-1]] * 2)

    def end(self, name: str, label: str) -> str:
        return f"({name}:{label})" if self.chance(0.5) else f"({name})"

    def affordable(self, source: str, length: int = 1, repeats=False) -> list[Hop] | None:
        for _ in range(4):
            label, hops = self.labels[source], []
            for _ in range(1 if repeats else length):
                choices = [hop for hop in hops_from(label) if hop.label == label or not repeats]
                hops.append(self.pick(*choices))
                label = hops[-1].label
            hops *= length if repeats else 1
            if self.rows.cost(source, hops) <= self.max_rows:
                return hops
        return None

    # Expressions.

    def condition(self, node: str) -> str:
        group, score = self.random.randrange(GROUPS), self.random.randrange(10, 90)
        return self.pick(
            lambda: f"{node}.group = {self.constant(group)}",
            lambda: f"{node}.group <> {self.constant(group)}",
            lambda: f"{node}.group IN {self.random.sample(range(GROUPS), 4)}",
            lambda: f"{node}.score {self.pick('<', '>=')} {self.constant(score)}",
            lambda: f"({node}.score > {score} OR {node}.group = {group})",
            lambda: f"NOT {node}.score < {score}",
            lambda: f"coalesce({node}.score, 0) < {score}",
            lambda: f"{node}.{self.pick('code', 'score')} IS {self.pick('', 'NOT ', 'NOT ')}NULL",
            lambda: f"{node}.id % {self.pick(2, 3)} = 0",
            lambda: f"{node}.name {self.pick('CONTAINS', 'ENDS WITH')} {self.constant('an')}",
            lambda: f"toLower({node}.name) CONTAINS {self.constant('bo')}",
            lambda: f"NOT {node}:Admin",
        )()

    def inner_pattern(self, named: bool) -> tuple[str, str] | None:
        """One or two hops from a node in scope, and the name of their last node."""
        source = self.node()
        if not (hops := self.affordable(source, self.pick(1, 1, 2))):
            return None
        last = self.name("x") if named else ""
        middle = "()".join(hop.text() for hop in hops)
        return f"({source}){middle}{self.end(last, hops[-1].label)}", last

    def inner_match(self) -> tuple[str, str] | None:
        if not (found := self.inner_pattern(named=True)):
            return None
        pattern, last = found
        return pattern + (f" WHERE {self.condition(last)}" if self.chance(0.5) else ""), last

    def link(self) -> str | None:
        """A relationship between two nodes in scope."""
        one, other = self.node(), self.node()
        hops = [hop for hop in hops_from(self.labels[one]) if hop.label == self.labels[other]]
        if not hops or (one == other and self.chance(0.9)):
            return None
        return f"({one}){self.pick(*hops).text()}({other})"

    def predicate(self) -> str:
        negation = self.pick("", "", "NOT ")
        one, other = self.node(), self.node()
        match self.random.randrange(10):
            case 0 if found := self.inner_pattern(named=False):
                either = f" OR {self.condition(one)}" if self.chance(0.3) else ""
                return f"({negation}{found[0]}{either})"
            case 1 if found := self.inner_match():
                return f"{negation}EXISTS {{ {found[0]} }}"
            case 2 if found := self.inner_match():
                return f"COUNT {{ {found[0]} }} {self.pick('> 0', '= 0', '> 1', '<= 3')}"
            case 3 if link := self.link():
                return self.pick("", "NOT ", "NOT ") + link
            case 4 if one != other:
                key = self.pick("", ".id", ".group", ".score")
                return f"{one}{key} {self.pick('<>', '<', '=') if key else '<>'} {other}{key}"
            case 5 if self.numbers:
                return f"{self.pick(*self.numbers)} {self.pick('>', '<=')} {self.pick(1, 2, 40)}"
        return self.condition(one)

    def where(self, share: float) -> str:
        if not self.chance(share):
            return ""
        return " WHERE " + " AND ".join(self.predicate() for _ in range(self.pick(1, 1, 1, 2)))

    def number(self) -> str:
        match self.random.randrange(10):
            case 0 if found := self.inner_match():
                return f"COUNT {{ {found[0]} }}"
            case 1 if found := self.inner_match():
                return f"size([{found[0]} | {found[1]}.id])"
            case 2 if found := self.inner_match():
                return f"size(COLLECT {{ MATCH {found[0]} RETURN DISTINCT {found[1]}.group }})"
            case 3:
                return f"CASE WHEN {self.predicate()} THEN 1 ELSE 0 END"
            case 4 | 5 | 6 if self.numbers:
                return self.pick(*self.numbers)
        return f"{self.node()}.{self.pick('id', 'code', 'group', 'score')}"

    def value(self) -> str:
        return self.number() if self.chance(0.4) else f"{self.node()}.{self.pick(*KEYS)}"

    def aggregate(self) -> str:
        node = self.node()
        return self.pick(
            lambda: "count(*)",
            lambda: "count(*)",
            lambda: f"count({node})",
            lambda: f"count(DISTINCT {node})",
            lambda: f"count(DISTINCT {node}.{self.pick(*KEYS)})",
            lambda: f"{self.pick('min', 'max')}({self.value()})",
            lambda: f"sum({self.number()})",
            lambda: f"size(collect({self.pick('', 'DISTINCT ')}{node}.name))",
        )()

    # The first clause.

    def seek(self, node: str, label: str) -> tuple[str, list[int]]:
        """A condition that an index serves, and the nodes that satisfy it."""
        members = self.graph.members[label].tolist()
        model = self.graph.nodes[
            self.pick(*members[:5]) if self.chance(0.15) else self.pick(*members)
        ]
        code, name, group = model.get("code", 0), model.get("name", "an"), model.get("group", 0)
        ids = self.random.sample(members, min(len(members), self.pick(2, 5, 20)))
        last = code + self.pick(2, 20)
        text, test = self.pick(
            *[lambda: (f"id = {self.constant(model['id'])}", lambda x: x is model)] * 3,
            lambda: (f"id IN {ids}", lambda x: x["id"] in ids),
            lambda: (f"code = {self.constant(code)}", lambda x: x.get("code") == code),
            lambda: (f"name = {self.constant(name)}", lambda x: x.get("name") == name),
            lambda: (
                f"code >= {self.constant(code)} AND {node}.code < {self.constant(last)}",
                lambda x: code <= x.get("code", -1) < last,
            ),
            lambda: (
                f"name STARTS WITH {self.constant(name[:4])}",
                lambda x: x.get("name", "").startswith(name[:4]),
            ),
            lambda: (
                f"group = {self.constant(group)} AND {node}.score > 90",
                lambda x: x.get("group") == group and x.get("score", 0) > 90,
            ),
        )()
        return f"{node}.{text}", [each for each in members if test(self.graph.nodes[each])]

    def start(self) -> str:
        node, label = self.name("n"), self.pick("User", "User", "User", "Item", "Item", "Topic")
        everyone = self.graph.members[label].tolist()
        condition, found = self.seek(node, label)
        self.labels[node] = label
        head = f"MATCH ({node}:{label})"
        match self.random.randrange(14):
            case 0 | 1:
                other_condition, more = self.seek(node, label)
                text, found = f"{head} WHERE {condition} OR {other_condition}", found + more
            case 2:
                other = self.pick(*(each for each in SHARES if each != label))
                found = [self.pick(*everyone)]
                text = f"MATCH ({node}:{label}|{other} {{id: {self.constant(found[0])}}})"
            case 3:
                text = f"{head} WITH {node} WHERE {condition}"
            case 4:
                found = self.random.choices(everyone, k=self.pick(3, 20))
                text = f"UNWIND {found} AS wanted MATCH ({node}:{label} {{id: wanted}})"
                everyone = everyone * len(found)
            case 5 if label == "User":
                text, found = f"MATCH ({node}:Admin)", self.graph.members["Admin"].tolist()
            case 6 | 7 | 8:
                text, found = head, everyone
            case 9:
                text, found = f"{head} WHERE {self.condition(node)}", everyone
            case 10:
                return self.start_at_relationships(node)
            case _:
                text = f"{head} WHERE {condition}"
        self.rows.start(node, found if self.counts_on_seeks else everyone)
        return text

    def start_at_relationships(self, node: str) -> str:
        name, other = self.pick("BLOCKS", "BLOCKS", "LIKES", "LIKES", *TYPES), self.name("n")
        self.labels[node], self.labels[other], _ = TYPES[name]
        self.rows.start(node, self.graph.members[self.labels[node]])
        self.rows.expand(node, [Hop((name,), "out", "")], other)
        self.numbers.append("r.weight")
        weight = self.random.randrange(WEIGHTS)
        where = self.pick("", f" WHERE r.weight = {weight}", f" WHERE r.weight > {weight}")
        return f"MATCH ({node})-[r:{name}]->({other}){where}"

    # Further clauses. Each is None if it would cost too much.

    def chain(self, source: str, length: int) -> str | None:
        if not (hops := self.affordable(source, length)):
            return None
        text = f"({source})"
        for hop in hops:
            node, relationship = self.name("n"), self.name("r") if self.chance(0.25) else ""
            self.rows.expand(source, [hop], node)
            self.labels[node], source = hop.label, node
            self.numbers += [f"{relationship}.weight"] if relationship else []
            text += hop.text(relationship) + self.end(node, hop.label)
        return text

    def match(self) -> str | None:
        pattern = self.chain(self.node(), self.pick(1, 1, 2, 2, 3))
        if pattern and self.chance(0.2) and (branch := self.chain(self.node(), 1)):
            pattern += f", {branch}"
        return pattern and f"MATCH {pattern}{self.where(0.5)}"

    def optional_match(self) -> str | None:
        pattern = self.chain(self.node(), self.pick(1, 1, 2))
        return pattern and f"OPTIONAL MATCH {pattern}{self.where(0.4)}"

    def cycle(self) -> str | None:
        source = self.node()
        if not (pattern := self.chain(source, self.pick(1, 2, 2, 3))):
            return None
        last = list(self.labels.values())[-1]
        back = [hop for hop in hops_from(last) if hop.label == self.labels[source]]
        closing = f"{self.pick(*back).text()}({source})" if back else ""
        return f"MATCH {pattern}{closing}{self.where(0.2)}"

    def repetition(self) -> str | None:
        source, most = self.node(), self.pick(2, 2, 3, 3, 4)
        if not (hops := self.affordable(source, most, repeats=True)):
            return None
        hop, least, node = hops[0], self.pick(0, 1, 1, 1, 2), self.name("n")
        inner, relationship = self.name("x"), self.name("r")
        middle = self.pick(
            lambda: hop.text(rest=f"*{least}..{most}"),
            lambda: hop.text(rest=f"*{least}..{most}"),
            lambda: f"{hop.text()}{{{least},{most}}}",
            lambda: f" ((){hop.text()}({inner}) WHERE {self.condition(inner)}){{{least},{most}}} ",
            lambda: (
                hop.text(relationship, f" WHERE {relationship}.weight < 70") + f"{{{least},{most}}}"
            ),
        )()
        self.rows.expand(source, hops, node)
        self.labels[node] = hop.label
        pattern = f"({source}){middle}{self.end(node, hop.label)}"
        if self.chance(0.2):
            path, distance = self.name("p"), self.name("k")
            self.narrow_to(node, distance)
            return f"MATCH {path} = {pattern} WITH {node}, min(length({path})) AS {distance}"
        text = f"{self.pick('', '', '', 'OPTIONAL ')}MATCH {pattern}{self.where(0.3)}"
        if self.chance(0.75):
            self.narrow_to(node)
            text += f" WITH DISTINCT {node}"
        return text

    def value_join(self) -> str | None:
        source, node, label = self.node(), self.name("n"), self.pick(*SHARES)
        members = self.graph.members[label]
        if self.counts_on_seeks:
            members = self.random.choices(members, k=1 + len(members) // self.graph.codes)
        if self.rows.total * len(members) > self.max_rows:
            return None
        self.rows.start(node, members)
        self.labels[node] = label
        key = self.pick("code", "name")
        return f"MATCH ({node}:{label}) WHERE {node}.{key} = {source}.{key}"

    def narrow_to(self, node: str, *numbers: str) -> None:
        self.labels, self.numbers = {node: self.labels[node]}, list(numbers)
        self.rows.keep_distinct(node)

    def projection(self) -> str:
        node, number = self.node(), self.name("k")
        match self.random.randrange(4):
            case 0:
                text = f"WITH {node}, {self.pick('count(*)', f'sum({self.number()})')} AS {number}"
                self.narrow_to(node, number)
            case 1:
                text = f"WITH DISTINCT {node}"
                self.narrow_to(node)
            case 2:
                order = f"{node}.{self.pick(*KEYS[1:])}{self.pick('', ' DESC')}, {node}.id"
                self.narrow_to(node)
                return f"WITH DISTINCT {node} ORDER BY {order} LIMIT {self.pick(1, 10, 100)}"
            case _:
                text = f"WITH {', '.join(self.labels)}, {self.number()} AS {number}"
                self.numbers = [number]
        return text + self.where(0.6)

    def subquery(self) -> str | None:
        if not (found := self.inner_match()):
            return None
        pattern, last = found
        number = self.name("k")
        self.numbers.append(number)
        ending = self.pick(
            f"count({self.pick('*', f'DISTINCT {last}')}) AS {number}",
            f"max({last}.score) AS {number}",
            f"{last}.id AS {number} ORDER BY {number} DESC LIMIT 1",
        )
        return f"CALL ({', '.join(self.labels)}) {{ MATCH {pattern} RETURN {ending} }}"

    # The last clause.

    def list_value(self) -> str:
        if not (found := self.inner_match()):
            return self.value()
        pattern, last = found
        return self.pick(
            f"COLLECT {{ MATCH {pattern} RETURN {last}.id AS id ORDER BY id LIMIT 3 }}",
            f"COLLECT {{ MATCH {pattern} RETURN DISTINCT coalesce({last}.group, -1) }}",
            f"[y IN [{pattern} | {last}.id] WHERE y % 50 = 0]",
        )

    def ending(self) -> tuple[str, bool]:
        """The clause, and whether its rows have an order."""
        values = [self.value() for _ in range(self.pick(1, 1, 2, 3))]
        aggregates = [self.aggregate() for _ in range(self.pick(1, 1, 2))]
        is_few = self.rows.total <= MAX_RETURNED_ROWS
        distinct = ""
        match self.random.randrange(8):
            case 0 | 1 | 2:
                items, is_few = aggregates, True
            case 3:
                items, is_few = [f"{self.node()}.group", *aggregates], True
            case 4:
                items = [*aggregates, values[0]]
            case 5 if is_few:
                items = [values[0], self.list_value()]
                return "RETURN " + ", ".join(f"{x} AS c{i}" for i, x in enumerate(items)), False
            case _:
                items, distinct = values, self.pick("", "", "DISTINCT ")
        text = f"RETURN {distinct}" + ", ".join(f"{x} AS c{i}" for i, x in enumerate(items))
        if items is aggregates or (is_few and self.chance(0.6)):
            return text, False
        order = ", ".join(f"c{place}{self.pick('', ' DESC')}" for place in range(len(items)))
        skip = self.pick("", "", "", " SKIP 5")
        return f"{text} ORDER BY {order}{skip} LIMIT {self.pick(1, 10, 25)}", True

    def query(self) -> Query:
        clauses = [self.start()]
        steps = [self.match] * 5 + [self.optional_match, self.repetition, self.projection] * 2
        steps += [self.cycle, self.cycle, self.value_join, self.subquery]
        for _ in range(self.pick(0, 1, 1, 1, 2, 2, 2, 3)):
            clauses.append(self.pick(*steps)())
        ending, ordered = self.ending()
        text = " ".join(filter(None, [*clauses, ending]))
        words = re.findall(r"\$\w+", text)
        used = {name: value for name, value in self.parameters.items() if f"${name}" in words}
        return Query(text, used, ordered, sorts_lists=True)


def make_ordinary_query(seed: int, graph: HubGraph, max_rows: int, counts_on_seeks=True) -> Query:
    return OrdinaryQueryMaker(Random(seed), graph, max_rows, counts_on_seeks).query()
