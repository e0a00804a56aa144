import json
import subprocess
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from tests.harness import BIN_DIR

TYPES = ("FOLLOWS", "LIKES")


@dataclass(frozen=True)
class GraphFiles:
    """The graph of graph/power_law_graph.h, as CSV files in a directory of its own."""

    nodes: int
    directory: Path

    @staticmethod
    def generate(nodes: int, parent: Path) -> "GraphFiles":
        directory = parent / str(nodes)
        directory.mkdir(parents=True)
        subprocess.run([BIN_DIR / "nexus_bench_graph", str(nodes), directory], check=True)
        return GraphFiles(nodes, directory)

    @property
    def relationships(self) -> int:
        return 10 * self.nodes

    @property
    def name(self) -> str:
        return f"{self.nodes:,} nodes"

    @property
    def database(self) -> Path:
        """Where the import benchmark leaves it, for the others."""
        return self.directory / "nexus"

    @property
    def kuzu_database(self) -> Path:
        """Likewise."""
        return self.directory / "kuzu/graph"

    def facts(self) -> list[dict[str, Any]]:
        """What the generator knows of some users: id, name, age and within_two_follows."""
        lines = (self.directory / "facts.jsonl").read_text().splitlines()
        return [json.loads(line) for line in lines]
