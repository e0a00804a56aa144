"""docs/functions.md agrees with the server."""

import re

from tests.harness import ROOT

PAGE = (ROOT / "docs/functions.md").read_text()

# What the text of a section says of its examples.
SETTINGS = {
    "Aggregating": "UNWIND [1, 2, 3, 10] AS x RETURN {}",
    "Nodes, relationships and paths": "MATCH p = (a)-[r]->(b) RETURN {}",
    "Dates, times and durations": "RETURN toString({})",
}


def test_every_example_gives_what_the_page_says(client):
    client.query("CREATE (:Person {name: 'Ada'})-[:KNOWS]->()")
    found, expected = {}, {}
    for section in PAGE.split("\n## ")[1:]:
        setting = SETTINGS.get(section.split("\n")[0], "RETURN {}")
        for example, result in re.findall(r"^\| `(.+?)` \| `(.+?)` \|", section, re.M):
            found[example] = repr(client.rows(setting.format(example.replace("\\|", "|"))))
            expected[example] = repr(client.rows(f"RETURN {result}"))
    assert found == expected and len(found) == PAGE.count("\n| `")


def test_every_function_has_an_example(client):
    names = {name for (name,) in client.rows("SHOW FUNCTIONS YIELD name")}
    # These have pages of their own.
    names = {name for name in names if not name.startswith(("apoc.", "gds."))}
    shown = set(re.findall(r"([\w.]+)\(", PAGE))
    of_each_type = re.compile(r"^\w+(?=\.(statement|transaction|realtime|truncate)$)")
    assert {of_each_type.sub("", name) for name in names} <= {
        of_each_type.sub("", s) for s in shown
    }
