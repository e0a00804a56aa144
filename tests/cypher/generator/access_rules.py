"""Random privileges, and a model of what they hide, by Neo4j's rules."""

from dataclasses import dataclass
from random import Random

PATTERNS = {"node": "(x{})", "relationship": "()-[x{}]->()"}


@dataclass
class Rule:
    denies: bool
    action: str
    key: str  # "*" for all.
    entity: str
    name: str  # A label or a type, or "*".
    condition: str  # Of `x`, or empty.

    def command(self, database: str, role: str) -> str:
        keys = "" if self.action == "TRAVERSE" else f" {{{self.key}}}"
        segment = f"{self.entity.upper()}S {self.name}"
        if self.condition:
            pattern = PATTERNS[self.entity].format("" if self.name == "*" else f":{self.name}")
            segment = f"FOR {pattern} WHERE {self.condition}"
        verb = "DENY" if self.denies else "GRANT"
        return f"{verb} {self.action}{keys} ON GRAPH {database} {segment} TO {role}"

    def is_about(self, key: str | None) -> bool:
        """With no key, whether it is about traversing."""
        if key is not None:
            return self.action != "TRAVERSE" and self.key in ("*", key)
        hides_only_keys = self.action == "MATCH" and self.denies and self.key != "*"
        return self.action != "READ" and not hides_only_keys

    def test(self) -> str:
        tests = [f"x:{self.name}" if self.name != "*" else "true", self.condition or "true"]
        return f"coalesce({tests[0]} AND ({tests[1]}), false)"


def make_rules(random: Random, names: dict, keys, conditions) -> list[Rule]:
    """`names` has the labels of a "node", and the types of a "relationship"."""

    def make(denies, entity):
        action = random.choice(("TRAVERSE", "READ", "MATCH", "MATCH"))
        key = random.choice(keys) if random.random() < (0.6 if denies else 0.2) else "*"
        condition = random.choice(conditions[entity]) if random.random() < 0.4 else ""
        is_broad = random.random() < (0.5 if condition or key != "*" else 0.0)
        name = "*" if is_broad else random.choice(names[entity])
        return Rule(denies, action, key, entity, name, condition)

    rules = []
    for entity in PATTERNS:
        if random.random() < 0.6:
            rules.append(Rule(False, "MATCH", "*", entity, "*", ""))
        else:
            rules += [make(False, entity) for _ in range(random.randint(3, 7))]
        rules += [make(True, entity) for _ in range(random.randint(0, 2))]
    return rules


def delete_hidden(engine, rules: list[Rule], keys) -> None:
    def allows(entity, key):
        bearing = [rule for rule in rules if rule.entity == entity and rule.is_about(key)]
        granted, denied = (
            " OR ".join(["false", *(rule.test() for rule in bearing if rule.denies == denies)])
            for denies in (False, True)
        )
        return f"({granted}) AND NOT ({denied})"

    # All is found first, as a rule may test a property that is hidden.
    changes = []
    for entity, pattern in PATTERNS.items():
        match = f"MATCH {pattern.format('')} WHERE"
        for key in (*keys, None):
            rows = engine.run(f"{match} NOT ({allows(entity, key)}) RETURN id(x)").checked().rows
            change = f"REMOVE x.{key}" if key else "DETACH DELETE x"
            changes.append((f"{match} id(x) IN $ids {change}", [row[0] for row in rows]))
    for text, ids in changes:
        engine.run(text, {"ids": ids}).checked()
