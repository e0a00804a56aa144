"""A peer's measurements on one graph, kept for runs of Nexus alone."""

import hashlib
import json

from tests.bench.public.cases import Case
from tests.bench.public.graphs import Graph
from tests.bench.public.measure import Measurement


class Saved:
    """A measurement is found only while the graph, the text and the parameters are the same."""

    def __init__(self, graph: Graph, peer: str):
        self._peer = peer
        recipe = hashlib.sha256((graph.recipe + repr(graph.setup)).encode()).hexdigest()
        self._path = graph.folder / f"{peer}-{recipe[:8]}.json"
        self._entries = json.loads(self._path.read_text()) if self._path.exists() else {}

    def find(self, cases: list[Case]) -> dict[str, Measurement]:
        entries = {case.name: self._entries.get(case.fingerprint(self._peer)) for case in cases}
        return {name: Measurement(**entry) for name, entry in entries.items() if entry}

    def add(self, cases: list[Case], found: dict[str, Measurement]) -> None:
        self._entries |= {case.fingerprint(self._peer): vars(found[case.name]) for case in cases}
        draft = self._path.with_suffix(".draft")
        draft.write_text(json.dumps(self._entries))
        draft.replace(self._path)
