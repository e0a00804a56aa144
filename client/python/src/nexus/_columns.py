"""NumPy arrays as the columns of an import, with no Python object for each value.

Each function writes Protobuf's wire format into a matrix with a row for each value. Rows can have
one width, because a varint may be padded.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from nexus._values import encode
from nexus.errors import InvalidArgumentError
from nexus.v1 import import_pb2 as wire
from nexus.v1 import value_pb2
from numpy.typing import NDArray

Matrix = NDArray[np.uint8]
_VARINT, _DELIMITED = 0, 2
_Value = value_pb2.Value


def _varints(numbers: NDArray[np.uint64]) -> Matrix:
    width = max(1, -(-int(numbers.max(initial=0)).bit_length() // 7))
    matrix = np.empty((len(numbers), width), np.uint8)
    for place in range(width):
        matrix[:, place] = (numbers >> np.uint64(7 * place)).astype(np.uint8) | 0x80
    matrix[:, -1] &= 0x7F
    return matrix


def _zigzags(numbers: NDArray[Any]) -> Matrix:
    signed = numbers.astype(np.int64, copy=False)
    return _varints(((signed << 1) ^ (signed >> 63)).view(np.uint64))


def _varint(number: int) -> bytes:
    return _varints(np.array([number], np.uint64)).tobytes()


def _repeated(data: bytes, count: int) -> Matrix:
    return np.broadcast_to(np.frombuffer(data, np.uint8), (count, len(data)))


def _number_field(field: int, varints: Matrix) -> Matrix:
    return np.hstack([_repeated(_varint(field << 3 | _VARINT), len(varints)), varints])


def _field(field: int, *parts: Matrix) -> Matrix:
    header = _varint(field << 3 | _DELIMITED) + _varint(sum(part.shape[1] for part in parts))
    return np.hstack([_repeated(header, len(parts[0])), *parts])


def _add_packed(field: int, data: bytes, out: wire.Column) -> None:
    out.MergeFromString(_varint(field << 3 | _DELIMITED) + _varint(len(data)) + data)


def _add_values(values: Matrix, out: wire.Column) -> None:
    out.MergeFromString(_field(wire.Column.VALUES_FIELD_NUMBER, values).tobytes())


def mark_present(is_present: NDArray[np.bool_], out: wire.Column) -> None:
    """The values that follow are those of these rows."""
    rows = np.flatnonzero(is_present).astype(np.uint64)
    _add_packed(wire.Column.ROWS_FIELD_NUMBER, _varints(rows).tobytes(), out)


def _are_whole(floats: NDArray[Any]) -> bool:
    return bool(np.all((np.abs(floats) < 2**53) & (floats == np.floor(floats))))


def add_numbers(numbers: NDArray[Any], out: wire.Column, *, is_key: bool) -> None:
    """Booleans too. A column of integer keys may have turned to floats at a gap."""
    kind = numbers.dtype.kind
    if kind == "b":
        flags = numbers.astype(np.uint8).reshape(-1, 1)
        _add_values(_number_field(_Value.BOOL_VALUE_FIELD_NUMBER, flags), out)
    elif kind == "u" and numbers.max(initial=0) >= 2**63:
        add_objects(numbers.tolist(), out)
    elif kind in "iu" or (is_key and _are_whole(numbers)):
        _add_packed(wire.Column.INTS_FIELD_NUMBER, _zigzags(numbers).tobytes(), out)
    else:
        _add_packed(wire.Column.FLOATS_FIELD_NUMBER, numbers.astype("<f8").tobytes(), out)


def add_vectors(vectors: NDArray[Any], out: wire.Column) -> None:
    floats = _field(1, np.ascontiguousarray(vectors, "<f4").view(np.uint8))
    _add_values(_field(_Value.VECTOR_VALUE_FIELD_NUMBER, floats), out)


def add_dates(dates: NDArray[np.datetime64], out: wire.Column) -> None:
    days = _number_field(1, _zigzags(dates.astype("M8[D]").view(np.int64)))
    _add_values(_field(_Value.DATE_VALUE_FIELD_NUMBER, days), out)


def _seconds_and_nanos(times: NDArray[np.datetime64]) -> list[Matrix]:
    seconds = times.astype("M8[s]")
    per_second = 1000 ** ("s", "ms", "us", "ns").index(np.datetime_data(times.dtype)[0])
    nanos = times.view(np.int64) % per_second * (10**9 // per_second)
    return [
        _number_field(1, _zigzags(seconds.view(np.int64))),
        _number_field(2, _varints(nanos.astype(np.uint64))),
    ]


def add_local_datetimes(clocks: NDArray[np.datetime64], out: wire.Column) -> None:
    _add_values(_field(_Value.LOCAL_DATE_TIME_VALUE_FIELD_NUMBER, *_seconds_and_nanos(clocks)), out)


def add_datetimes(
    instants: NDArray[np.datetime64], clocks: NDArray[np.datetime64], zone: str, out: wire.Column
) -> None:
    """`clocks` has the local time of each instant. `zone` is empty for plain offsets."""
    offsets = _number_field(3, _zigzags((clocks - instants) // np.timedelta64(1, "s")))
    name = _field(4, _repeated(zone.encode(), len(instants)))
    fields = [*_seconds_and_nanos(instants), offsets, name]
    _add_values(_field(_Value.DATE_TIME_VALUE_FIELD_NUMBER, *fields), out)


def add_objects(values: Sequence[Any], out: wire.Column) -> None:
    """Any values but None."""
    kinds = set(map(type, values))
    try:
        if kinds == {str}:
            return out.strings.extend(values)
        if kinds == {int}:
            return out.ints.extend(values)
        if kinds == {float}:
            return out.floats.extend(values)
    except ValueError:  # The general way takes the value, or names the cause.
        del out.strings[:], out.ints[:]
    try:
        for value in values:
            encode(value, out.values.add())
    except InvalidArgumentError as error:
        raise InvalidArgumentError(f"Column {out.name!r}: {error}") from None
