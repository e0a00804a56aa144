"""Estimates how many rows a pattern has on a graph with hubs, so that a query's cost is bounded."""

from dataclasses import dataclass

import numpy as np

from tests.cypher.generator.hub_graphs import HubGraph


@dataclass(frozen=True)
class Hop:
    types: tuple[str, ...]
    direction: str  # "out", "in" or "both".
    label: str  # Of the node that it leads to.

    def text(self, variable: str = "", rest: str = "") -> str:
        body = f"-[{variable}:{'|'.join(self.types)}{rest}]-"
        return {"out": f"{body}>", "in": f"<{body}", "both": body}[self.direction]

    def reversed(self, label: str) -> "Hop":
        return Hop(self.types, {"out": "in", "in": "out", "both": "both"}[self.direction], label)


class RowCounts:
    """For each variable, how many rows have each node. It counts walks and ignores filters."""

    def __init__(self, graph: HubGraph):
        self._graph = graph
        self._rows: dict[str, np.ndarray] = {}
        self.total = 1.0

    def _step(self, rows: np.ndarray, hop: Hop) -> np.ndarray:
        reached = np.zeros(len(rows))
        for name in hop.types:
            starts, ends = self._graph.ends[name]
            if hop.direction != "in":
                reached += np.bincount(ends, rows[starts], len(rows))
            if hop.direction != "out":
                reached += np.bincount(starts, rows[ends], len(rows))
        return reached

    def _walk(self, rows: np.ndarray, hops: list[Hop]) -> np.ndarray:
        """The walks along every prefix of the hops, by their last node."""
        reached = np.zeros(len(rows))
        for hop in hops:
            rows = self._step(rows, hop)
            reached += rows
        return reached

    def cost(self, source: str, hops: list[Hop]) -> float:
        return self._walk(self._rows[source], hops).sum()

    def _scale(self, total: float) -> None:
        total = max(total, 1.0)
        self._rows = {name: rows * total / self.total for name, rows in self._rows.items()}
        self.total = total

    def start(self, name: str, nodes) -> None:
        """Each row so far is joined with each of the nodes."""
        rows = np.bincount(nodes, minlength=len(self._graph.nodes)) * self.total
        self._scale(rows.sum())
        self._rows[name] = rows

    def expand(self, source: str, hops: list[Hop], name: str) -> None:
        before = self._rows[source]
        reached = self._walk(before, hops)
        backwards = [hop.reversed("") for hop in reversed(hops)]
        fan_out = self._walk(np.ones(len(before)), backwards)
        total = max(reached.sum(), self.total)
        self._scale(total)
        # A hub now has more of the rows than it had.
        biased = before * np.maximum(fan_out, 1)
        self._rows[source] = biased * total / max(biased.sum(), 1)
        self._rows[name] = reached

    def keep_distinct(self, name: str) -> None:
        self._rows = {name: np.minimum(self._rows[name], 1)}
        self.total = max(self._rows[name].sum(), 1.0)
