"""A selector keeps, for each two ends, the shortest of the paths that the pattern alone matches."""

import json
from collections import Counter, defaultdict
from random import Random

from tests.cypher.answers import NexusEngine
from tests.cypher.generator.comparison import load
from tests.cypher.generator.graphs import make_graph

NODES = ("", "", "", ":A", ":B|C", " {i: 1}", " WHERE {0}.i > 0")
HOPS = ("-[{0}]->", "<-[{0}]-", "-[{0}]-", "-[{0}:R|S]-", "-[{0} WHERE {0}.i >= 0]->")
TIMES = ("+", "*", "{1,3}", "{2,4}", "{2}", "{,2}")
TESTS = ("true", "true", "a.i <= b.i", "length(p) % 2 = 0", "size([n IN nodes(p) WHERE n:A]) < 2")


def make_pattern(random):
    def node(name):
        return f"({name}{random.choice(NODES).replace('{0}', name)})"

    def hop(name):
        return random.choice(HOPS).format(name)

    text = node("a")
    for k in range(count := random.randint(1, 3)):
        kind = random.random()
        if kind < 0.3:
            text += hop(f"r{k}")
        elif kind < 0.7:
            text += hop(f"r{k}") + random.choice(TIMES)
        else:
            more = hop(f"s{k}") + node(f"z{k}") if random.random() < 0.4 else ""
            test = random.choice(("", f" WHERE x{k}.i <= y{k}.i", f" WHERE y{k}.id <> a.id"))
            text += f"({node(f'x{k}')}{hop(f'r{k}')}{node(f'y{k}')}{more}{test})"
            text += random.choice(TIMES)
        text += node("b") if k == count - 1 else random.choice((node(f"m{k}"),) * 5 + ("(a)",))
    return text


def by_ends(rows):
    groups = defaultdict(Counter)
    for start, end, *path in rows:
        groups[start, end][len(path[0]), json.dumps(path, sort_keys=True, default=str)] += 1
    return groups


def test_on_random_graphs_and_patterns(server):
    engine, compared = NexusEngine(server.address), 0
    for number in range(60):
        random = Random(number)
        load([engine], make_graph(random))
        engine.run("MATCH ()-[r]->() WHERE r.id > 8 DELETE r").checked()
        for _ in range(12):
            given = random.choice(("", "", "MATCH (b {id: 1})", "MATCH (a), (b:A)"))
            pattern = f"(p = {make_pattern(random)} WHERE {random.choice(TESTS)})"
            returned = "RETURN a.id, b.id, [r IN relationships(p) | r.id], [n IN nodes(p) | n.id]"
            returned += ", r0"
            every = by_ends(engine.run(f"{given} MATCH {pattern} {returned}").checked().rows)
            count, groups = random.randint(1, 3), random.choice(("", "GROUPS"))
            text = f"{given} MATCH SHORTEST {count} {groups} {pattern} {returned}"
            chosen = by_ends(engine.run(text).checked().rows)
            assert chosen.keys() == every.keys(), (number, text)
            for ends, paths in every.items():
                lengths = sorted(length for length, _ in paths.elements())
                longest = sorted(set(lengths))[:count][-1]
                expected = [x for x in lengths if x <= longest] if groups else lengths[:count]
                assert sorted(x for x, _ in chosen[ends].elements()) == expected, (number, text)
                assert chosen[ends] <= paths, (number, text)
                compared += 1
    assert compared > 1000


def test_an_end_that_no_trail_reaches_does_not_make_it_try_them_all(server):
    engine = NexusEngine(server.address)
    engine.run("UNWIND range(1, 30) AS k CREATE (:Core {k: k})").checked()
    engine.run("MATCH (a:Core), (b:Core) WHERE a.k < b.k CREATE (a)-[:R]->(b)").checked()
    engine.run("MATCH (a:Core {k: 1}) CREATE (:Leaf)-[:R]->(a)").checked()
    text = "MATCH p = SHORTEST 3 (:Leaf)--+(b) RETURN count(DISTINCT b), count(*), max(length(p))"
    assert engine.run(text).checked().rows == [[30, 90, 4]]
