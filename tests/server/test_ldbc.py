"""A real graph goes in through the CLI, and comes back through the generated client."""

import csv
import json
import subprocess
from collections import Counter

from nexus.v1.graph_pb2 import DIRECTION_OUTGOING

from tests.harness import BIN_DIR, PATIENCE_SECONDS, clean_environment
from tests.server.client import properties


def rows_of(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.reader(file, delimiter="|"))[1:]


def test_the_ldbc_graph_reads_back_before_and_after_a_kill(client, ldbc_dir):
    subprocess.run(
        [
            BIN_DIR / "nexus",
            "--server",
            client.server.address,
            "import",
            f"@{ldbc_dir}/import.args",
        ],
        env=clean_environment(),
        timeout=PATIENCE_SECONDS,
        check=True,
    )
    counts = json.loads((ldbc_dir / "counts.json").read_text())
    names = {int(row[0]): row[1] for row in rows_of(ldbc_dir / "person.csv")}
    friends = [(int(row[0]), int(row[1])) for row in rows_of(ldbc_dir / "person_knows_person.csv")]

    def read_back():
        nodes, relationships = client.nodes(), client.relationships()
        assert counts == {
            "nodes": len(nodes),
            "relationships": len(relationships),
            "labels": Counter(label for node in nodes for label in node.labels),
            "types": Counter(item.type for item in relationships),
        }
        people = {node.id: properties(node) for node in client.nodes(labels=["Person"])}
        assert {person["id"]: person["firstName"] for person in people.values()} == names
        assert sorted(friends) == sorted(
            (person["id"], people[friend.node_id]["id"])
            for node, person in people.items()
            for friend in client.neighbors(node, types=["KNOWS"], direction=DIRECTION_OUTGOING)
        )

    read_back()
    client.server.kill()
    client.start_again()
    read_back()
