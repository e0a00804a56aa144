"""Python's values to the API's, and back."""

import datetime as dt
from collections.abc import Callable, Mapping
from decimal import Decimal
from typing import Any, TypeVar
from uuid import UUID
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import numpy as np
from google.protobuf.internal.containers import MessageMap
from google.protobuf.message import DecodeError, Message
from nexus.errors import InvalidArgumentError, make_error
from nexus.graph import Duration, Node, Path, Point, RawValue, Relationship
from nexus.temporal import keeping_nanos
from nexus.v1 import graph_pb2, query_pb2, value_pb2
from numpy.typing import ArrayLike, NDArray

_EPOCH = dt.datetime(1970, 1, 1)
_UTC_EPOCH = _EPOCH.replace(tzinfo=dt.UTC)
_SECOND = dt.timedelta(seconds=1)
# Protobuf reads 100 levels of messages, of which a map takes three.
_MAX_DEPTH = 30

Parsed = TypeVar("Parsed", bound=Message)


def parse(kind: type[Parsed], data: bytes) -> Parsed:
    try:
        return kind.FromString(data)
    except DecodeError as error:
        message = f"Protobuf cannot read the answer; a value in it may nest too deeply. {error}"
        raise make_error("LIMIT_EXCEEDED", message) from None


def encode_floats(array: ArrayLike, out: value_pb2.Vector) -> None:
    floats = np.asarray(array, dtype="<f4")
    if floats.ndim != 1:
        raise InvalidArgumentError(f"A vector has one axis, but this has the shape {floats.shape}.")
    # Packed floats are the array's own bytes. A field of bytes with their number has their form.
    framed = value_pb2.Value(bytes_value=floats.tobytes()).SerializeToString()
    out.MergeFromString(b"\x0a" + framed[1:])


def _encode_doubles(array: NDArray[np.floating[Any]], out: value_pb2.ValueList) -> None:
    # Each item is the same three bytes of framing, and then its eight.
    item = value_pb2.ValueList(values=[value_pb2.Value(float_value=1)]).SerializeToString()
    items = np.empty(len(array), [("framing", "S3"), ("number", "<f8")])
    items["framing"], items["number"] = item[:3], array
    if not np.array_equal(items["number"], array, equal_nan=True):
        raise InvalidArgumentError(f"A {array.dtype} does not fit in 64 bits. Convert it first.")
    out.MergeFromString(items.tobytes())


def _decode_floats(vector: value_pb2.Vector) -> NDArray[np.float32]:
    data = vector.SerializeToString()
    return np.frombuffer(data[len(data) - 4 * len(vector.values) :], "<f4").astype(np.float32)


def _encode_datetime(value: dt.datetime, out: value_pb2.Value) -> None:
    nanos = 1000 * value.microsecond + getattr(value, "nanosecond", 0)
    # As plain datetimes, since pandas' cannot span more than 292 years.
    clock = dt.datetime(*value.timetuple()[:6])
    seconds = (clock - _EPOCH) // _SECOND
    offset = value.utcoffset()
    if offset is None:
        out.local_date_time_value.CopyFrom(value_pb2.LocalDateTime(seconds=seconds, nanos=nanos))
        return
    east = offset // _SECOND
    zone = getattr(value.tzinfo, "key", None) or ""
    out.date_time_value.CopyFrom(
        value_pb2.DateTime(seconds=seconds - east, nanos=nanos, offset_seconds=east, zone=zone)
    )


def _encode_time(value: dt.time, out: value_pb2.Value) -> None:
    nanos = (value.hour * 3600 + value.minute * 60 + value.second) * 10**9
    nanos += 1000 * value.microsecond + getattr(value, "nanosecond", 0)
    if value.tzinfo is None:
        out.local_time_value.nanos = nanos
    elif (offset := value.utcoffset()) is None:
        raise InvalidArgumentError(f"The time {value} needs a fixed offset, not a zone.")
    else:
        out.time_value.CopyFrom(value_pb2.Time(nanos=nanos, offset_seconds=offset // _SECOND))


def _python_time(value: np.datetime64 | np.timedelta64) -> Any:
    # `item` gives a bare integer at these units, and for whatever `datetime` cannot hold.
    is_fine = np.datetime_data(value.dtype)[0] in ("ns", "ps", "fs", "as")
    item = (value.astype(f"{value.dtype.kind}8[us]") if is_fine else value).item()
    if item is not None and not isinstance(item, dt.date | dt.timedelta):
        raise InvalidArgumentError(f"Python's datetime cannot hold NumPy's {value}.")
    nanos = int(value.astype(f"{value.dtype.kind}8[ns]").astype(np.int64)) % 1000 if is_fine else 0
    if isinstance(item, dt.timedelta):
        return Duration(0, item.days, item.seconds, 1000 * item.microseconds + nanos)
    return keeping_nanos(item, nanos) if isinstance(item, dt.datetime) else item


def _number_of(value: Decimal) -> float | int:
    """A float that prints as the same digits, or else an integer."""
    if not value.is_finite():
        return float("nan") if value.is_nan() else float(value)
    if Decimal(repr(float(value))) == value:
        return float(value)
    if value == value.to_integral_value() and abs(value) < 2**63:
        return int(value)
    raise InvalidArgumentError(
        f"A float cannot hold all the digits of {value}. Convert it with str() or float()."
    )


def _encode_integer(value: int, out: value_pb2.Value) -> None:
    if -(2**63) <= value < 2**63:
        out.int_value = value
    elif 0 <= value < 2**64:
        out.uint_value = value
    else:
        raise InvalidArgumentError("An integer does not fit in 64 bits.")


def encode(value: Any, out: value_pb2.Value, depth: int = 0) -> None:
    if depth > _MAX_DEPTH:
        raise InvalidArgumentError(f"A value nests more than {_MAX_DEPTH} deep.")
    match value:
        case str():
            try:
                out.string_value = value
            except ValueError:
                raise InvalidArgumentError(f"{value[:50]!a} is not valid Unicode.") from None
        case bool():
            out.bool_value = value
        case int():
            _encode_integer(value, out)
        case float() | np.floating():
            out.float_value = float(value)
        case None:
            out.null_value = value_pb2.NULL_VALUE_UNSPECIFIED
        case list() | tuple() | set() | frozenset() | range():
            out.list_value.SetInParent()
            for item in value:
                encode(item, out.list_value.values.add(), depth + 1)
        case Mapping():
            out.map_value.SetInParent()
            encode_map(value, out.map_value.entries, depth + 1)
        case np.ndarray() if value.ndim == 1 and value.dtype.kind == "f" and value.itemsize <= 4:
            out.vector_value.SetInParent()
            encode_floats(value, out.vector_value)
        case np.ndarray() if value.ndim == 1 and value.dtype.kind == "f":
            out.list_value.SetInParent()
            _encode_doubles(value, out.list_value)
        case np.ndarray():
            encode(list(value) if value.ndim else value[()], out, depth)
        case np.datetime64() | np.timedelta64():
            encode(_python_time(value), out)
        case np.integer() | np.bool_():
            encode(value.item(), out)
        case bytes() | bytearray() | memoryview():
            out.bytes_value = bytes(value)
        case dt.datetime() if value != value:  # pandas.NaT
            encode(None, out)
        case dt.datetime():
            _encode_datetime(value, out)
        case dt.date():
            out.date_value.days = (value - _EPOCH.date()).days
        case dt.time():
            _encode_time(value, out)
        case dt.timedelta():
            nanos = 1000 * value.microseconds + getattr(value, "nanoseconds", 0)
            encode(Duration(0, value.days, value.seconds, nanos), out)
        case Duration(months, days, seconds, nanos):
            carried, nanos = divmod(nanos, 10**9)
            out.duration_value.CopyFrom(
                value_pb2.Duration(months=months, days=days, seconds=seconds + carried, nanos=nanos)
            )
        case UUID():
            out.string_value = str(value)
        case Decimal():
            encode(_number_of(value), out)
        case Point(srid, x, y, z):
            out.point_value.CopyFrom(value_pb2.Point(srid=srid, x=x, y=y, z=z))
        case RawValue(message):
            out.CopyFrom(message)
        case Node() | Relationship():
            raise InvalidArgumentError(f"A {type(value).__name__} cannot be sent. Send its id.")
        case _ if type(value).__name__ == "NAType":  # pandas is optional.
            encode(None, out)
        case _ if hasattr(value, "__array__"):
            encode(np.asarray(value), out, depth + 1)
        case _:
            raise InvalidArgumentError(f"Nexus has no value of the type {type(value).__name__}.")


def encode_map(
    values: Mapping[str, Any], out: "MessageMap[str, value_pb2.Value]", depth: int = 0
) -> None:
    for key, value in values.items():
        if not isinstance(key, str):
            raise InvalidArgumentError(f"The key {key!r} is not a string.")
        try:
            encode(value, out[key], depth)
        except InvalidArgumentError as error:
            if depth > 0:
                raise
            raise InvalidArgumentError(f"{key!r}: {error}") from None


def encoded(value: Any) -> value_pb2.Value:
    out = value_pb2.Value()
    encode(value, out)
    return out


def _offset(seconds: int) -> dt.timezone:
    return dt.timezone(dt.timedelta(seconds=seconds))


def _decode_time(nanos: int, zone: dt.tzinfo | None = None) -> Any:
    time = (_EPOCH + dt.timedelta(microseconds=nanos // 1000)).time()
    return keeping_nanos(time.replace(tzinfo=zone), nanos)


def _decode_local_datetime(value: value_pb2.LocalDateTime) -> Any:
    return keeping_nanos(_EPOCH + dt.timedelta(0, value.seconds, value.nanos // 1000), value.nanos)


def _zone_of(value: value_pb2.DateTime) -> dt.tzinfo:
    try:
        if value.zone:
            return ZoneInfo(value.zone)
    except (ZoneInfoNotFoundError, ValueError):
        pass  # The offset still gives the right clock.
    return _offset(value.offset_seconds)


def _decode_datetime(value: value_pb2.DateTime) -> Any:
    instant = _UTC_EPOCH + dt.timedelta(0, value.seconds, value.nanos // 1000)
    return keeping_nanos(instant.astimezone(_zone_of(value)), value.nanos)


_DECODERS: dict[str, Callable[[Any], Any]] = {
    "null_value": lambda _: None,
    "list_value": lambda v: [decode(item) for item in v.values],
    "map_value": lambda v: decode_map(v.entries),
    "vector_value": _decode_floats,
    "date_value": lambda v: _EPOCH.date() + dt.timedelta(v.days),
    "local_time_value": lambda v: _decode_time(v.nanos),
    "time_value": lambda v: _decode_time(v.nanos, _offset(v.offset_seconds)),
    "local_date_time_value": _decode_local_datetime,
    "date_time_value": _decode_datetime,
    "duration_value": lambda v: Duration(v.months, v.days, v.seconds, v.nanos),
    "point_value": lambda v: Point(v.srid, v.x, v.y, v.z if v.HasField("z") else None),
}


def decode(value: value_pb2.Value) -> Any:
    kind = value.WhichOneof("kind")
    if kind is None:
        return None
    if (decoder := _DECODERS.get(kind)) is None:
        return getattr(value, kind)
    try:
        return decoder(getattr(value, kind))
    except OverflowError:
        return RawValue(value)


def decode_map(values: Mapping[str, value_pb2.Value]) -> dict[str, Any]:
    return {key: decode(values[key]) for key in sorted(values)}


def decode_node(node: graph_pb2.Node) -> Node:
    return Node(node.id, frozenset(node.labels), decode_map(node.properties))


def decode_relationship(link: graph_pb2.Relationship) -> Relationship:
    ends = link.start_node_id, link.end_node_id
    return Relationship(link.id, link.type, *ends, decode_map(link.properties))


def decode_result(value: query_pb2.ResultValue) -> Any:
    match value.WhichOneof("kind"):
        case "node":
            return decode_node(value.node)
        case "relationship":
            return decode_relationship(value.relationship)
        case "path":
            nodes = tuple(map(decode_node, value.path.nodes))
            return Path(nodes, tuple(map(decode_relationship, value.path.relationships)))
        case "list":
            return [decode_result(item) for item in value.list.values]
        case "map":
            return {key: decode_result(value.map.entries[key]) for key in sorted(value.map.entries)}
    return decode(value.value)


def query_request(text: str, parameters: Mapping[str, Any]) -> query_pb2.QueryRequest:
    request = query_pb2.QueryRequest(text=text, by_column=True)
    encode_map(parameters, request.parameters)
    return request
