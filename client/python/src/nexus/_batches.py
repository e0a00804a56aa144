"""The columns of a result, from the batches in which they travel."""

import datetime as dt
from collections.abc import Sequence
from itertools import accumulate, pairwise
from typing import Any

import numpy as np
from nexus._extras import require
from nexus._values import decode, decode_result
from nexus.v1 import query_pb2, value_pb2
from numpy.typing import NDArray

# One column of one batch, and the batch's number of rows.
Piece = tuple[query_pb2.ResultColumn, int]

_DTYPES = {"integers": "<i8", "floats": "<f8", "booleans": "?", "dates": "<i8"}
_EPOCH_ORDINAL = dt.date(1970, 1, 1).toordinal()
_LAST_ORDINAL = dt.date.max.toordinal()


def _date(days: int) -> Any:
    if 1 <= days + _EPOCH_ORDINAL <= _LAST_ORDINAL:
        return dt.date.fromordinal(days + _EPOCH_ORDINAL)
    return decode(value_pb2.Value(date_value=value_pb2.Date(days=days)))


def _strings(column: query_pb2.ResultColumn, count: int) -> list[Any]:
    data = column.strings
    if count == 1:
        return [data.decode()]
    spans = pairwise(accumulate(memoryview(column.string_lengths).cast("I"), initial=0))
    if data.isascii():
        text = data.decode()
        return [text[start:end] for start, end in spans]
    return [data[start:end].decode() for start, end in spans]


def values_of(column: query_pb2.ResultColumn, count: int) -> list[Any]:
    kind = column.WhichOneof("kind")
    values: list[Any]
    if kind == "strings":
        values = _strings(column, count)
    elif kind == "integers":
        values = memoryview(column.integers).cast("q").tolist()
    elif kind == "floats":
        values = memoryview(column.floats).cast("d").tolist()
    elif kind == "values":
        return list(map(decode_result, column.values.values))
    elif kind == "booleans":
        values = list(map(bool, column.booleans))
    elif kind == "dates":
        values = list(map(_date, memoryview(column.dates).cast("q")))
    else:
        return [None] * count
    if nulls := column.nulls:
        return [None if null else value for value, null in zip(values, nulls, strict=True)]
    return values


def plain_kind(pieces: Sequence[Piece]) -> str | None:
    """The kind of all the values that are not null, if they have one that is not `values`."""
    kinds = {column.WhichOneof("kind") for column, _ in pieces} - {None}
    return kinds.pop() if len(kinds) == 1 and "values" not in kinds else None


def _joined(pieces: Sequence[Piece], field: str, dtype: str) -> NDArray[Any]:
    width = np.dtype(dtype).itemsize
    parts = [getattr(column, field) or bytes(count * width) for column, count in pieces]
    return np.frombuffer(bytearray().join(parts), dtype)


def _nulls(pieces: Sequence[Piece]) -> NDArray[np.bool_] | None:
    parts = [column.nulls if column.WhichOneof("kind") else b"\1" * n for column, n in pieces]
    if not any(parts):
        return None
    filled = (part or bytes(count) for part, (_, count) in zip(parts, pieces, strict=True))
    return np.frombuffer(bytearray().join(filled), np.bool_)


def pandas_array(pieces: Sequence[Piece]) -> Any:
    """For numbers and booleans, without a Python object for each value. Otherwise None."""
    kind = plain_kind(pieces)
    if kind not in ("integers", "floats", "booleans"):
        return None
    values, nulls = _joined(pieces, kind, _DTYPES[kind]), _nulls(pieces)
    if nulls is None:
        return values
    if kind == "floats":
        return np.where(nulls, np.nan, values)
    arrays = require("pandas").arrays
    return (arrays.IntegerArray if kind == "integers" else arrays.BooleanArray)(values, nulls)


def arrow_array(pieces: Sequence[Piece]) -> Any:
    """For a plain kind, without a Python object for each value. Otherwise None."""
    kind = plain_kind(pieces)
    if kind is None:
        return None
    arrow, nulls = require("pyarrow"), _nulls(pieces)
    if kind != "strings":
        values = _joined(pieces, kind, _DTYPES[kind])
        if kind != "dates":
            return arrow.array(values, mask=nulls)
        fits = np.abs(values).max() < 2**31
        return arrow.array(values.astype(np.int32), arrow.date32(), mask=nulls) if fits else None
    text = b"".join([column.strings for column, _ in pieces])
    lengths = _joined(pieces, "string_lengths", "<u4")
    is_large = len(text) >= 2**31
    offsets = np.zeros(len(lengths) + 1, np.int64 if is_large else np.int32)
    np.cumsum(lengths, dtype=offsets.dtype, out=offsets[1:])
    valid = None if nulls is None else arrow.py_buffer(np.packbits(~nulls, bitorder="little"))
    buffers = [valid, arrow.py_buffer(offsets), arrow.py_buffer(text)]
    string = arrow.large_string() if is_large else arrow.string()
    return arrow.Array.from_buffers(string, len(lengths), buffers)
