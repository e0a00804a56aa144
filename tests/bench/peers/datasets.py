"""The graphs that every engine loads. Each has one label and two types, and no loop or repeated
relationship: the engines do not agree on what a pattern matches there."""

import re
import subprocess
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from tests.bench.graph_files import TYPES, GraphFiles

CITIES = 500


@dataclass(frozen=True, eq=False)
class Dataset:
    """A node's id is its place in `names`. `words` has the data's own for those of the queries."""

    name: str
    directory: Path
    words: dict[str, str]
    names: list[str]
    numbers: np.ndarray
    groups: list[str]
    # For each type, rows of start, end and the relationship's one property.
    links: dict[str, np.ndarray]

    @property
    def size(self) -> int:
        return len(self.names)

    @property
    def import_arguments(self) -> list[str]:
        """For `nexus import` and for `neo4j-admin`."""
        nodes = ["--id-type=integer", f"--nodes={self.words['User']}=nodes.csv"]
        return nodes + [f"--relationships={name}={name}.csv" for name in self.links]

    def write(self) -> "Dataset":
        self.directory.mkdir(parents=True, exist_ok=True)
        with (self.directory / "nodes.csv").open("w") as out:
            out.write("id:ID,name,{age}:long,{city}\n".format_map(self.words))
            rows = zip(
                range(self.size), self.names, self.numbers.tolist(), self.groups, strict=True
            )
            out.writelines(f"{id},{name},{number},{group}\n" for id, name, number, group in rows)
        for name, links in self.links.items():
            with (self.directory / f"{name}.csv").open("w") as out:
                out.write(":START_ID,:END_ID,{since}:long\n".format_map(self.words))
                for part in np.array_split(links, 100):
                    out.write("%d,%d,%d\n" * len(part) % tuple(part.ravel().tolist()))
        return self


def without_repeats(links: np.ndarray) -> np.ndarray:
    links = links[links[:, 0] != links[:, 1]]
    _, first = np.unique(links[:, 0] << 32 | links[:, 1], return_index=True)
    return links[np.sort(first)]


def social(nodes: int, parent: Path) -> Dataset:
    """The other benchmarks' graph, with a city for each user. Some cities are much larger."""
    files = GraphFiles.generate(nodes, parent / "generated")

    def read(name, columns):
        path = files.directory / f"{name}.csv"
        return np.loadtxt(path, np.int64, delimiter=",", skiprows=1, usecols=columns)

    cities = (np.random.default_rng(nodes).random(nodes) ** 2 * CITIES).astype(int)
    return Dataset(
        f"{nodes:,} users",
        parent / f"social-{nodes}",
        {word: word for word in ("User", "age", "city", "since", *TYPES)},
        [f"user{id}" for id in range(nodes)],
        read("users", 2),
        [f"city{city}" for city in cities.tolist()],
        {name: without_repeats(read(name, (0, 1, 2))) for name in TYPES},
    )


def debian(parent: Path) -> Dataset:
    """The packages that apt knows. `place` is that of a dependency in its package's list."""
    text = subprocess.run(["apt-cache", "dumpavail"], capture_output=True, text=True, check=True)
    stanzas = (dict(re.findall(r"^(\S+): (.*)", each, re.M)) for each in text.stdout.split("\n\n"))
    packages = {each["Package"]: each for each in stanzas if each}
    assert packages, "apt knows no packages: run apt-get update"
    ids = {name: id for id, name in enumerate(packages)}

    def links(*fields):
        rows = [
            (ids[name], ids[other], place)
            for name, package in packages.items()
            for field in fields
            for place, other in enumerate(
                re.findall(r"(?:^|[,|] )([^ ,:]+)", package.get(field, ""))
            )
            if other in ids
        ]
        return without_repeats(np.array(rows))

    return Dataset(
        "Debian's packages",
        parent / "debian",
        {"User": "Package", "age": "size", "city": "section", "since": "place"}
        | {"FOLLOWS": "DEPENDS", "LIKES": "RECOMMENDS"},
        list(packages),
        np.array([int(each.get("Installed-Size", 0)) for each in packages.values()]),
        [each.get("Section", "none") for each in packages.values()],
        {"DEPENDS": links("Pre-Depends", "Depends"), "RECOMMENDS": links("Recommends", "Suggests")},
    )
