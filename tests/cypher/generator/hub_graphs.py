"""Random graphs of any size, with hubs, loops, parallel relationships and missing properties."""

import numpy as np

# Each label's share of the nodes. One user in twenty is an Admin too.
SHARES = {"User": 0.4, "Item": 0.57, "Topic": 0.03}
LABELS = (*SHARES, "Admin")
# Each type's labels at its start and its end, and how many there are for each node at the start.
TYPES = {
    "FOLLOWS": ("User", "User", 5),
    "LIKES": ("User", "Item", 4),
    "ABOUT": ("Item", "Topic", 1.2),
    "CITES": ("Item", "Item", 1.5),
    "PART_OF": ("Topic", "Topic", 1),
    "BLOCKS": ("User", "User", 0.005),
}
SYLLABLES = ("an", "Bo", "cy", "da", "El", "fu", "gi", "ho")
GROUPS = 10
WEIGHTS = 100

INDEXES = (
    *(f"CREATE CONSTRAINT FOR (n:{label}) REQUIRE n.id IS UNIQUE" for label in SHARES),
    *(f"CREATE INDEX FOR (n:{x}) ON (n.{key})" for x in SHARES for key in ("code", "name")),
    "CREATE INDEX FOR (n:Item) ON (n.group, n.score)",
    "CREATE INDEX FOR ()-[r:LIKES]-() ON (r.weight)",
)


class HubGraph:
    """A node's id is its place in `nodes`. The first nodes of each label are its hubs."""

    def __init__(self, size: int, seed: int):
        self._random = np.random.default_rng(seed)
        self.size = size
        self.codes = max(4, size // 10)
        self.members: dict[str, np.ndarray] = {}
        first = 0
        for label, share in SHARES.items():
            self.members[label] = np.arange(first, first + max(3, int(size * share)))
            first += len(self.members[label])
        self.members["Admin"] = self.members["User"][::20]
        self.nodes = [self._properties(number) for number in range(first)]
        self.ends = {name: self._ends(*shape) for name, shape in TYPES.items()}
        self.weights = {
            name: self._random.integers(WEIGHTS, size=len(starts))
            for name, (starts, _) in self.ends.items()
        }

    def _properties(self, number: int) -> dict:
        random = self._random
        values = {
            "code": int(random.integers(self.codes)),
            "name": "".join(SYLLABLES[place] for place in random.integers(len(SYLLABLES), size=4)),
            "group": int(random.integers(GROUPS)),
            # Quarters add up exactly, in any order.
            "score": int(random.integers(400)) / 4,
        }
        return {"id": number} | {key: x for key, x in values.items() if random.random() < 0.93}

    def _skewed(self, label: str, count: int, power: float) -> np.ndarray:
        shares = 1 / (np.arange(len(self.members[label])) + 1.0) ** power
        return self._random.choice(self.members[label], count, p=shares / shares.sum())

    def _ends(self, start: str, end: str, each: float) -> tuple[np.ndarray, np.ndarray]:
        count = max(3, int(each * len(self.members[start])))
        starts, ends = self._skewed(start, count, 0.4), self._skewed(end, count, 0.8)
        if start == end:
            ends[2::200] = starts[2::200]
        starts[1::100], ends[1::100] = starts[:-1:100], ends[:-1:100]
        return starts, ends

    def labelled_nodes(self, label: str) -> list[tuple[list[str], dict]]:
        admins = set(self.members["Admin"].tolist())
        return [
            ([label, "Admin"] if number in admins else [label], self.nodes[number])
            for number in self.members[label].tolist()
        ]

    def relationships(self, name: str) -> list[list[int]]:
        """The start, the end and the weight of each."""
        return np.stack([*self.ends[name], self.weights[name]], axis=1).tolist()

    def statements(self) -> list[tuple[str, dict]]:
        """Those that replace whatever is there with it."""
        nodes = [[*node] for label in SHARES for node in self.labelled_nodes(label)]
        return [
            ("MATCH (n) DETACH DELETE n", {}),
            ("UNWIND $all AS x CREATE (n:$(x[0])) SET n = x[1]", {"all": nodes}),
            *(
                (
                    f"UNWIND $all AS x MATCH (a:{start} {{id: x[0]}}), (b:{end} {{id: x[1]}}) "
                    f"CREATE (a)-[:{name} {{weight: x[2]}}]->(b)",
                    {"all": self.relationships(name)},
                )
                for name, (start, end, _) in TYPES.items()
            ),
        ]
