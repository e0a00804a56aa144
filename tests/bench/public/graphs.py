"""Graphs as CSV files, and the folders that are made from them once and then kept."""

import os
import shutil
import subprocess
import sys
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from tests.harness import ROOT

TEST_DATA = (ROOT / os.environ.get("NEXUS_TEST_DATA", "../shared/data")).resolve()
TEXTS = TEST_DATA / "queries"
GENERATOR = TEST_DATA.parent / "tools/snb_graph.py"

# What the ordinary queries need and the social network lacks: a rare type, and vectors.
ADDITIONS = (
    "MATCH (a:Person) WHERE a.id < 40 MATCH (b:Person {id: a.id + 40}) CREATE (a)-[:MENTORS]->(b)",
    """UNWIND range(0, 19999) AS i
    MATCH (f:Forum {id: i % 1000})
    CREATE (f)-[:HAS_CHUNK]->(:Chunk {id: i, vector: [k IN range(1, 32) | sin(i * k + k * k)]})""",
    """CREATE VECTOR INDEX chunks FOR (c:Chunk) ON (c.vector)
    OPTIONS {indexConfig: {`vector.dimensions`: 32, `vector.similarity_function`: 'cosine'}}""",
)


@dataclass(frozen=True)
class Graph:
    """`folder/csv` has the files and `import.args`. Each engine keeps its store beside it."""

    name: str
    folder: Path
    recipe: str  # Changes whenever the files would.
    setup: tuple[str, ...]  # Run after the import.
    persons: int = 0

    @property
    def csv(self) -> Path:
        return self.folder / "csv"

    @property
    def cache_gib(self) -> int:
        """The page cache of Nexus and of Neo4j: room for either store, if the machine has it."""
        memory_gib = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") >> 30
        return max(2, min(self.persons // 5000, memory_gib // 3))

    def store(self, name: str, make: Callable[[Path], object]) -> Path:
        return kept(self.folder / name, self.recipe + repr(self.setup), make)


def kept(folder: Path, recipe: str, make: Callable[[Path], object]) -> Path:
    """Has `make` fill the folder, unless an earlier run completed it with the same recipe."""
    marker = folder.with_suffix(".recipe")
    if not (folder.is_dir() and marker.exists() and marker.read_text() == recipe):
        print(f"Making {folder}", file=sys.stderr)
        marker.unlink(missing_ok=True)
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir(parents=True)
        make(folder)
        marker.write_text(recipe)
    return folder


def statements_in(path: Path) -> tuple[str, ...]:
    return tuple(text.strip() for text in path.read_text().split(";") if text.strip())


def social_network(root: Path, persons: int, form="milliseconds", additions=()) -> Graph:
    setup = statements_in(TEXTS / "indexes.cypher") + additions
    folder = root / f"{persons}-{form}"
    graph = Graph(f"{persons:,} persons", folder, GENERATOR.read_text(), setup, persons)

    def generate(csv: Path) -> None:
        subprocess.run([sys.executable, GENERATOR, csv, str(persons), form], check=True)

    kept(graph.csv, graph.recipe, generate)
    return graph


def social_network_with_datetimes(root: Path, persons: int) -> Graph:
    return social_network(root, persons, "datetimes", ADDITIONS)
