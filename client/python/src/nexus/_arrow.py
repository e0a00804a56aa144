"""A result's columns as Arrow arrays."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

import numpy as np
from nexus._extras import require
from nexus.errors import InvalidArgumentError
from nexus.graph import Duration, Node, Path, Point, Relationship

_PLAIN = frozenset([type(None), bool, int, float, str, bytes, dt.date, np.ndarray])
_UTC_EPOCH = dt.datetime(1970, 1, 1, tzinfo=dt.UTC)


def _struct(dicts: Sequence[dict[str, Any] | None]) -> Any:
    arrow = require("pyarrow")
    keys = list(dict.fromkeys(key for each in dicts if each for key in each))
    if not keys:  # Parquet has no empty structs.
        return arrow.nulls(len(dicts))
    fields = [_array([each.get(key) if each else None for each in dicts]) for key in keys]
    return arrow.StructArray.from_arrays(fields, keys, mask=arrow.array(x is None for x in dicts))


def _list(lists: Sequence[Any]) -> Any:
    arrow = require("pyarrow")
    offsets = np.cumsum([0, *(0 if each is None else len(each) for each in lists)])
    items = _array([item for each in lists if each is not None for item in each])
    return arrow.ListArray.from_arrays(offsets, items, mask=arrow.array(x is None for x in lists))


def _fields(value: Any) -> dict[str, Any] | None:
    match value:
        case Node():
            return {"id": value.id, "labels": sorted(value.labels), "properties": value.properties}
        case Relationship():
            link = {"id": value.id, "type": value.type, "start": value.start, "end": value.end}
            return link | {"properties": value.properties}
        case Path(nodes, relationships):
            return {"nodes": list(nodes), "relationships": list(relationships)}
    return None if value is None else asdict(value)


def _nanos(value: Any) -> int:
    """Since 1970, since midnight, or of a duration."""
    if isinstance(value, Duration):
        return (value.days * 86_400 + value.seconds) * 10**9 + value.nanos
    moment = dt.datetime.combine(_UTC_EPOCH, value) if isinstance(value, dt.time) else value
    since = moment.replace(tzinfo=moment.tzinfo or dt.UTC) - _UTC_EPOCH
    return int(since // dt.timedelta(microseconds=1) * 1000 + getattr(value, "nanosecond", 0))


def _temporal(values: Sequence[Any], type_of: Any) -> Any:
    """In microseconds, which reach further, unless a value is finer."""
    nanos = [None if value is None else _nanos(value) for value in values]
    if any(each and each % 1000 for each in nanos):
        return require("pyarrow").array(nanos, type_of("ns"))
    return require("pyarrow").array([each and each // 1000 for each in nanos], type_of("us"))


def _datetimes(values: Sequence[Any], present: Sequence[dt.datetime]) -> Any:
    arrow = require("pyarrow")
    zones = {value.tzinfo for value in present}
    if None in zones and len(zones) > 1:
        raise TypeError("it mixes date-times with and without a zone")
    [zone] = zones if len(zones) == 1 else [dt.UTC]
    return _temporal(values, lambda unit: arrow.timestamp(unit, zone))


def _array(values: Sequence[Any]) -> Any:
    arrow = require("pyarrow")
    kinds = set(map(type, values)) - {type(None)}
    if kinds <= _PLAIN and (len(kinds) < 2 or kinds == {int, float}):
        return arrow.array(values)
    present = [value for value in values if value is not None]
    if all(issubclass(kind, dt.datetime) for kind in kinds):
        return _datetimes(values, present)
    if all(issubclass(kind, dt.time) for kind in kinds):
        if any(value.tzinfo for value in present):
            return arrow.array([value and value.isoformat() for value in values])
        return _temporal(values, arrow.time64)
    if kinds <= {list, np.ndarray}:
        return _list([x.tolist() if isinstance(x, np.ndarray) else x for x in values])
    if kinds == {dict}:
        return _struct(values)
    if kinds == {Duration} and not any(value.months for value in present):
        return _temporal(values, arrow.duration)
    if len(kinds) == 1 and kinds <= {Node, Relationship, Path, Point, Duration}:
        return _struct(list(map(_fields, values)))
    raise TypeError(f"it has values of the types {sorted(kind.__name__ for kind in kinds)}")


def array_of(name: str, values: Sequence[Any]) -> Any:
    try:
        return _array(values)
    except (require("pyarrow").ArrowInvalid, TypeError, OverflowError) as error:
        raise InvalidArgumentError(
            f"Column {name!r} fits no type of Arrow: {error}. Convert it in the query, for "
            "example with toString()."
        ) from None
