"""DataFrames as nodes and relationships, for a bulk load."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
from nexus._values import encode
from nexus.errors import InvalidArgumentError
from nexus.search import names_of
from nexus.v1 import import_pb2 as wire

if TYPE_CHECKING:
    import pandas

_MAX_ROWS = 16_384
_MESSAGE_BYTES = 2 << 20


@dataclass(frozen=True, slots=True)
class Nodes:
    """A node for each row, and a property for each column. The index is not stored.

    Relationships find these nodes by their first label and their value in the column `key`.
    """

    frame: "pandas.DataFrame"
    labels: str | Sequence[str]
    key: str | None = field(default=None, kw_only=True)


@dataclass(frozen=True, slots=True)
class Relationships:
    """`start` and `end` are each a column of keys, and the label that those belong to."""

    frame: "pandas.DataFrame"
    type: str
    start: tuple[str, str] = field(kw_only=True)
    end: tuple[str, str] = field(kw_only=True)


@dataclass(frozen=True, slots=True)
class Loaded:
    nodes: int
    relationships: int
    epoch: int


def _encode_column(series: "pandas.Series[Any]", out: wire.Column, is_key: bool = False) -> None:
    out.name = str(series.name)
    present = series.notna().to_numpy()
    if not present.all():
        out.rows.extend(np.flatnonzero(present).tolist())
        series = series[present]
    values = series.tolist()
    # A column of integers turns to floats at its first gap.
    if is_key and series.dtype.kind == "f" and all(v % 1 == 0 and abs(v) < 2**53 for v in values):
        out.ints.extend(map(int, values))
    elif series.dtype.kind == "i":
        out.ints.extend(values)
    elif series.dtype.kind == "f":
        out.floats.extend(values)
    else:
        try:
            for value in values:
                encode(value, out.values.add())
        except InvalidArgumentError as error:
            raise InvalidArgumentError(f"Column {out.name!r}: {error}") from None


def _encode_rows(table: Nodes | Relationships, first: int, count: int) -> wire.ImportRequest:
    frame = table.frame.iloc[first : first + count]
    request = wire.ImportRequest()
    rows: wire.NodeRows | wire.RelationshipRows
    if isinstance(table, Nodes):
        rows = request.nodes
        rows.labels.extend(names_of(table.labels))
        rows.key_space = rows.labels[0] if rows.labels else ""
        name = rows.key_space
        keys = [] if table.key is None else [(table.key, rows.keys)]
        rows.key_property = table.key or ""
    else:
        rows = request.relationships
        rows.types.append(name := table.type)
        (start, rows.start_key_space), (end, rows.end_key_space) = table.start, table.end
        keys = [(start, rows.start_keys), (end, rows.end_keys)]
    rows.row_count = len(frame)
    rows.source.name = f"The frame of {name}"
    rows.source.first_line = first + 1
    if not frame.columns.is_unique or not all(isinstance(each, str) for each in frame.columns):
        raise InvalidArgumentError(f"The columns of {name} need names that are different strings.")
    for key, column in keys:
        if key not in frame.columns:
            raise InvalidArgumentError(f"The frame of {name} has no column {key!r}.")
        _encode_column(frame[key], column, is_key=True)
    for key in frame.columns.drop([key for key, _ in keys]):
        _encode_column(frame[key], rows.properties.add())
    return request


def begin_request(stored_keys: Mapping[str, str]) -> wire.ImportRequest:
    bindings = [
        wire.KeyBinding(key_space=label, labels=[label], property=key)
        for label, key in stored_keys.items()
    ]
    return wire.ImportRequest(begin=wire.ImportBegin(bindings=bindings))


def row_requests(tables: Sequence[Nodes | Relationships]) -> Iterator[wire.ImportRequest]:
    """Nodes come first. Each message is sized by the one before it."""
    for table in sorted(tables, key=lambda each: isinstance(each, Relationships)):
        first, count = 0, 64
        while first < len(table.frame):
            request = _encode_rows(table, first, count)
            size = request.ByteSize()
            if size <= 2 * _MESSAGE_BYTES or count == 1:
                yield request
                first += count
            count = max(1, min(count * _MESSAGE_BYTES // size, 4 * count, _MAX_ROWS))
    yield wire.ImportRequest(commit=wire.ImportCommit())
