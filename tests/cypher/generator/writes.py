"""Random writes that keep a graph like those of graphs.py: each key its kind, each id unique."""

from itertools import count
from random import Random

from tests.cypher.generator.graphs import LABELS, TYPES, properties


def make_writes(random: Random):
    """Yields statements with their parameters, without end. Some change nothing."""
    for number in count(100, 3):
        parts, parameters = [], {}
        for part in range(random.choice([1, 1, 1, 2, 3])):
            given, label = f"$p{part}", random.choice(LABELS)
            parameters[f"p{part}"] = properties(random, number + part)
            key = random.choice("ifsblm")
            some = f"ORDER BY x.id * {random.randint(1, 30)} % 31 LIMIT {random.choice([1, 1, 3])}"
            nodes, links = f"MATCH (x) WITH x {some}", f"MATCH ()-[x]->() WITH x {some}"
            pair = f"MATCH (a), (b) WITH a, b ORDER BY (a.id * 7 + b.id * {number}) % 37 LIMIT 1"
            link = f"CREATE (a)-[r:{random.choice(TYPES)}]->(b) SET r = {given}"
            choices = [
                f"CREATE (x:{label}) SET x = {given}",
                f"{pair} {link}",
                f"{pair} {link}",
                f"{pair} WITH a CREATE (b:{label}) SET b = {given} {link}",
                f"{nodes} SET x.{key} = {given}.{key}",
                f"{nodes} SET x.i = {given}.i, x.s = {given}.s",
                f"{links} SET x.{key} = {given}.{key}",
                f"{nodes} SET x:{label}",
                f"{nodes} REMOVE x:{label}",
                f"{nodes} REMOVE x:{label} SET x.{key} = {given}.{key} SET x:{label}",
                f"{nodes} WITH x LIMIT 1 DETACH DELETE x",
                f"{links} WITH x LIMIT 1 DELETE x",
                f"CREATE (x:{label})-[:R]->(x) DETACH DELETE x",
            ]
            parts.append(f"CALL () {{ {random.choice(choices)} }}")
        yield " ".join(parts), parameters
