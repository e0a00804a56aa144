"""What the change feed and live queries tell."""

import datetime as dt
from dataclasses import dataclass
from typing import Any

from nexus._values import decode, decode_node, decode_relationship
from nexus.graph import Node, Relationship
from nexus.results import Row
from nexus.v1 import feed_service_pb2 as wire


@dataclass(frozen=True, slots=True)
class Created:
    entity: Node | Relationship


@dataclass(frozen=True, slots=True)
class Deleted:
    """With what it held last."""

    entity: Node | Relationship


@dataclass(frozen=True, slots=True)
class LabelChanged:
    """The node has its labels afterwards, and no properties."""

    node: Node
    label: str
    added: bool


@dataclass(frozen=True, slots=True)
class PropertyChanged:
    """The entity comes without its properties. None stands for no such property."""

    entity: Node | Relationship
    key: str
    before: Any
    after: Any


@dataclass(frozen=True, slots=True)
class SchemaChanged:
    """An index or a constraint was created or dropped, as by the statement."""

    name: str
    statement: str


Change = Created | Deleted | LabelChanged | PropertyChanged | SchemaChanged


@dataclass(frozen=True, slots=True)
class Position:
    """Store it with what you have applied. A feed that begins after it has no gap or repeat."""

    database_id: str
    epoch: int


@dataclass(frozen=True, slots=True)
class Commit:
    position: Position
    time: dt.datetime
    changes: list[Change]


@dataclass(frozen=True, slots=True)
class SnapshotPart:
    """At `is_first`, forget all before it: a snapshot that is cut off begins again.

    Only the last part has a position.
    """

    nodes: list[Node]
    relationships: list[Relationship]
    is_first: bool
    position: Position | None


@dataclass(frozen=True, slots=True)
class Update:
    """How a live query's result changed. A changed row is both removed and added."""

    epoch: int
    added: list[Row]
    removed: list[Row]


def decode_change(change: wire.Change) -> Change | None:
    """None for a kind that a later server has added."""
    match kind := change.WhichOneof("kind"):
        case "node_created":
            return Created(decode_node(change.node_created))
        case "node_deleted":
            return Deleted(decode_node(change.node_deleted))
        case "relationship_created":
            return Created(decode_relationship(change.relationship_created))
        case "relationship_deleted":
            return Deleted(decode_relationship(change.relationship_deleted))
        case "label_added" | "label_removed":
            label = getattr(change, kind)
            return LabelChanged(decode_node(label.node), label.label, kind == "label_added")
        case "property_changed":
            it = change.property_changed
            is_node = it.HasField("node")
            owner = decode_node(it.node) if is_node else decode_relationship(it.relationship)
            return PropertyChanged(owner, it.key, decode(it.before), decode(it.after))
        case "schema_changed":
            return SchemaChanged(change.schema_changed.name, change.schema_changed.statement)
    return None
