"""What is measured: a query, and a group of queries with its peers and targets."""

import hashlib
import json
from argparse import Namespace
from collections.abc import Callable
from dataclasses import dataclass, field

from tests.bench.public.graphs import Graph


@dataclass(frozen=True)
class Case:
    """With `wanted`, the parameter sets are candidates, and the first so many with rows are run."""

    name: str
    text: str
    parameter_sets: list[dict] = field(default_factory=lambda: [{}])
    wanted: int | None = None
    ordered: bool = False
    sorts_lists: bool = False
    writes: bool = False
    peer_texts: dict[str, str] = field(default_factory=dict)

    def text_for(self, engine: str) -> str:
        return self.peer_texts.get(engine, self.text)

    def fingerprint(self, engine: str) -> str:
        """Changes with anything that would change that engine's answers."""
        parts = [self.text_for(engine), self.parameter_sets, self.wanted, self.sorts_lists]
        return hashlib.sha256(json.dumps(parts).encode()).hexdigest()


@dataclass(frozen=True)
class Targets:
    """The least ratio that we want of the geometric mean, and of each query. 0 is no target."""

    mean: float
    each: float


@dataclass(frozen=True)
class Group:
    """`ours` and the keys of `peers` are keys of `engines.ENGINES`."""

    title: str
    graph: Callable[..., Graph]  # Given the folder that holds all graphs, and the persons.
    cases: Callable[[Graph, Namespace], list[Case]]
    peers: dict[str, Targets]
    ours: str = "Nexus"
    time_share: float = 1  # Of `--seconds`, for a group with very many queries.
    worst_shown: int | None = None  # If set, only so many queries are listed, with their texts.
