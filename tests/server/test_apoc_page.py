"""The table in docs/apoc.md agrees with the server. NEXUS_REWRITE_PAGES=1 rewrites it."""

import os
from collections import defaultdict

from tests.harness import ROOT

PAGE = ROOT / "docs/apoc.md"
HEADER = "| family | here | in APOC | left out |\n|---|---|---|---|\n"


def test_the_page_names_what_is_left_out(client):
    ours = {
        (kind, name)
        for kind in ("function", "procedure")
        for (name,) in client.rows(f"SHOW {kind}S YIELD name WHERE name STARTS WITH 'apoc.'")
    }
    lines = (ROOT / "tests/server/apoc_names.txt").read_text().splitlines()
    theirs = {tuple(line.split()) for line in lines if line[0] != "#"}
    assert ours <= theirs
    families = defaultdict(set)
    for kind, name in theirs:
        families[name.split(".")[1]].add((kind, name))
    table = HEADER
    for family, members in sorted(families.items()):
        if members & ours:
            missing = sorted({name.split(".", 2)[2] for _, name in members - ours})
            names = "".join(f" `{name}`," for name in missing).rstrip(",")
            table += f"| `{family}` | {len(members & ours)} | {len(members)} |{names} |\n"
    absent = sorted(family for family, members in families.items() if not members & ours)
    count = sum(len(families[family]) for family in absent)
    table += f"| others | 0 | {count} | all of {', '.join(f'`{name}`' for name in absent)} |\n"
    if "NEXUS_REWRITE_PAGES" in os.environ:
        PAGE.write_text(PAGE.read_text().partition(HEADER)[0] + table)
    assert PAGE.read_text().endswith(table)
