"""The values that Python has no type for."""

from dataclasses import dataclass, field
from datetime import timedelta
from typing import Any

from nexus.v1 import value_pb2


class _HasProperties:
    __slots__ = ()
    properties: dict[str, Any]

    def __getitem__(self, key: str) -> Any:
        return self.properties[key]

    def __contains__(self, key: str) -> bool:
        return key in self.properties


@dataclass(frozen=True, slots=True)
class Node(_HasProperties):
    """Two are equal if their ids are. `node["name"]` is a property."""

    id: int
    labels: frozenset[str] = field(compare=False)
    properties: dict[str, Any] = field(compare=False)


@dataclass(frozen=True, slots=True)
class Relationship(_HasProperties):
    """Two are equal if their ids are. `start` and `end` are the ids of its nodes."""

    id: int
    type: str = field(compare=False)
    start: int = field(compare=False)
    end: int = field(compare=False)
    properties: dict[str, Any] = field(compare=False)


@dataclass(frozen=True, slots=True)
class Path:
    """`relationships[i]` joins `nodes[i]` and `nodes[i + 1]`, pointing either way."""

    nodes: tuple[Node, ...]
    relationships: tuple[Relationship, ...]


@dataclass(frozen=True, slots=True)
class Duration:
    """Months, days and seconds do not convert into each other."""

    months: int = 0
    days: int = 0
    seconds: int = 0
    nanos: int = 0

    def to_timedelta(self) -> timedelta:
        if self.months:
            raise ValueError("A duration with months has no fixed length.")
        return timedelta(self.days, self.seconds, self.nanos // 1000)


@dataclass(frozen=True, slots=True)
class Point:
    """`srid` is 7203 or 9157 (Cartesian, 2D or 3D), or 4326 or 4979 (x is the longitude)."""

    srid: int
    x: float
    y: float
    z: float | None = None


@dataclass(frozen=True, slots=True)
class RawValue:
    """A date outside Python's years 1 to 9999, as the server sent it. It can be sent back."""

    message: value_pb2.Value
