"""Values as JSON of a bounded size, since a model's context is small."""

import datetime as dt
import json
import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import Any

import numpy as np
from google.protobuf import text_format
from nexus.graph import Duration, Node, Path, Point, RawValue, Relationship

_LONGEST_VECTOR = 16
# Of an answer's bytes, these are kept for what surrounds its items.
_RESERVED_BYTES = 640


@dataclass(frozen=True)
class Bounds:
    rows: int = 100
    bytes: int = 32_768


def to_text(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False, separators=(",", ":"), allow_nan=False)


def _size(value: Any) -> int:
    return len(to_text(value).encode())


def shortened(text: str, limit: int) -> str:
    if len(text) <= limit:
        return text
    return f"{text[:limit]}… ({len(text) - limit} more characters)"


def to_json(value: Any, limit: int) -> Any:
    """Each text, list and map keeps at most `limit` characters or items, and tells of the rest."""
    match value:
        case str():
            return shortened(value, limit)
        case float() if not math.isfinite(value):
            return json.dumps(value)
        case None | int() | float():
            return value
        case np.ndarray() if len(value) <= _LONGEST_VECTOR:
            return [to_json(float(str(number)), limit) for number in value]
        case np.ndarray():
            return f"(a vector of {len(value)} numbers)"
        case list() | tuple():
            rest = [f"… ({len(value) - limit} more items)"] if len(value) > limit else []
            return [to_json(item, limit) for item in value[:limit]] + rest
        case Mapping():
            kept = {key: to_json(value[key], limit) for key in list(value)[:limit]}
            return kept | ({"…": f"{len(value) - limit} more keys"} if len(value) > limit else {})
        case Node():
            properties = _properties(value, limit)
            return {"id": value.id, "labels": sorted(value.labels), "properties": properties}
        case Relationship():
            link = {"id": value.id, "type": value.type, "start": value.start, "end": value.end}
            return link | {"properties": _properties(value, limit)}
        case Path(nodes, relationships):
            return {"nodes": to_json(nodes, limit), "relationships": to_json(relationships, limit)}
        case dt.date() | dt.time():
            return value.isoformat()
        case Duration() | Point():
            return {key: to_json(part, limit) for key, part in asdict(value).items()}
        case RawValue(message):
            return text_format.MessageToString(message, as_one_line=True)
        case bytes():
            return f"({len(value)} bytes)"
    raise TypeError(f"{type(value).__name__} has no JSON form.")


def _is_embedding(value: Any) -> bool:
    is_long = isinstance(value, list) and len(value) > 4 * _LONGEST_VECTOR
    return is_long and all(isinstance(item, float) for item in value)


def _properties(entity: Node | Relationship, limit: int) -> Any:
    """Neo4j's libraries store embeddings as lists of floats."""
    shown = {
        key: f"(a list of {len(value)} floats)" if _is_embedding(value) else value
        for key, value in entity.properties.items()
    }
    return to_json(shown, limit)


@dataclass
class Budget:
    """The room that is left in one answer."""

    bounds: Bounds
    is_exceeded: bool = False
    _spent: int = field(default=_RESERVED_BYTES, init=False)

    def fit(self, value: Any, share: float = 1) -> Any | None:
        """The value as JSON, shortened to a share of the room. None if that cannot be done."""
        room = (self.bounds.bytes - self._spent) * share
        limit = self.bounds.bytes
        while limit > 0:
            shown = to_json(value, limit)
            if (size := _size(shown) + 1) <= room:
                self._spent += size
                return shown
            limit //= 2
        self.is_exceeded = True
        return None

    def add(self, items: list[Any], item: Any) -> bool:
        """Returns whether there was room. Items leave a tenth of it for warnings and the like.

        One is shortened only while most of the room is left, and then to half of that.
        """
        if len(items) == self.bounds.rows:
            shown = None
        elif not items or self._spent < self.bounds.bytes / 2:
            shown = self.fit(item, 0.5)
        else:
            shown = to_json(item, self.bounds.bytes)
            size = _size(shown) + 1
            if self._spent + size <= 0.9 * self.bounds.bytes:
                self._spent += size
            else:
                shown = None
        if shown is None:
            self.is_exceeded = True
        else:
            items.append(shown)
        return shown is not None

    def answer(self, parts: dict[str, Any], advice: str) -> str:
        """Leaves out the parts that are None."""
        shown = {name: part for name, part in parts.items() if part is not None}
        if self.is_exceeded:
            shown["truncated"] = f"There is more than an answer may hold. {advice}"
        return to_text(shown)
