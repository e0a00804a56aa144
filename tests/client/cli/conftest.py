import json
import subprocess

import pytest

from tests.harness import BIN_DIR, PATIENCE_SECONDS, ROOT, clean_environment


class Nexus:
    """Runs the CLI against one server, in a directory of its own."""

    def __init__(self, server, directory):
        self.server = server
        self.directory = directory

    def command(self, *words):
        return [BIN_DIR / "nexus", "--server", self.server.address, *map(str, words)]

    def run(self, *words, code=0, stdin=b"", variables=None):
        done = subprocess.run(
            self.command(*words),
            input=stdin,
            capture_output=True,
            cwd=self.directory,
            env=clean_environment() | (variables or {}),
            timeout=PATIENCE_SECONDS,
        )
        done.stdout, done.stderr = done.stdout.decode(), done.stderr.decode()
        assert code in (None, done.returncode), done.stderr
        return done

    def text(self, *words, **options):
        return self.run(*words, **options).stdout

    def json(self, *words, **options):
        return json.loads(self.text(*words, "--format=json", **options))

    def fails(self, *words, code=2, **options):
        """Returns the message."""
        done = self.run(*words, code=code, **options)
        assert done.stdout == ""
        return done.stderr

    def write(self, name, content):
        path = self.directory / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)

    def index_code(self, files, *flags):
        """Writes the files into the folder `tree`, and indexes that."""
        for name, content in files.items():
            self.write(f"tree/{name}", content)
        return self.json("code", "index", "tree", *flags)

    def rows(self, query):
        return self.json("query", query)["rows"]

    def graph(self):
        """Nodes as (labels, properties) and relationships as (start, type, end, properties).

        Values carry their types' tags, and an endpoint is a position in the list of nodes.
        """
        lines = [json.loads(line) for line in self.text("export").split("\n")[:-1]]
        nodes = [line for line in lines if line["type"] == "node"]
        position = {node["id"]: index for index, node in enumerate(nodes)}
        return [(sorted(node["labels"]), node["properties"]) for node in nodes], [
            (position[r["start"]["id"]], r["label"], position[r["end"]["id"]], r["properties"])
            for r in lines
            if r["type"] == "relationship"
        ]

    def properties(self):
        return [properties for _, properties in self.graph()[0]]


@pytest.fixture
def nexus(server, tmp_path):
    return Nexus(server, tmp_path)


@pytest.fixture
def sample(nexus):
    """With the sample graph: node 0 is Fortran, and relationship 0 says who designed it."""
    nexus.run("import", f"@{ROOT}/examples/sample-graph/import.args")
    return nexus
