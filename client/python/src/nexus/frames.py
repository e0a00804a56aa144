"""Tables as nodes and relationships, for a bulk load."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from nexus._sources import Chunk, chunks_of
from nexus.errors import InvalidArgumentError, make_error
from nexus.search import names_of
from nexus.v1 import import_pb2 as wire

_MAX_ROWS = 16_384
_MESSAGE_BYTES = 2 << 20


@dataclass(frozen=True, slots=True)
class Nodes:
    """A node for each row, and a property for each column. pandas' index is not stored.

    `frame` is a DataFrame of pandas or Polars, anything that gives a stream of Arrow batches, an
    iterable of dicts, or the path of a Parquet file or folder. Relationships find these nodes by
    their first label and their value in the column `key`.
    """

    frame: Any
    labels: str | Sequence[str]
    key: str | None = field(default=None, kw_only=True)


@dataclass(frozen=True, slots=True)
class Relationships:
    """`start` and `end` are each a column of keys, and the label that those belong to."""

    frame: Any
    type: str
    start: tuple[str, str] = field(kw_only=True)
    end: tuple[str, str] = field(kw_only=True)


@dataclass(frozen=True, slots=True)
class SkippedRow:
    """`row` counts from 0, as `iloc` does. `column` is empty if no one column is at fault."""

    table: Nodes | Relationships = field(repr=False, compare=False)
    row: int
    column: str
    message: str


@dataclass(frozen=True, slots=True)
class Loaded:
    """`nodes` and `relationships` count those that were added."""

    nodes: int
    relationships: int
    epoch: int
    skipped: tuple[SkippedRow, ...] = ()
    warnings: tuple[str, ...] = ()
    updated_nodes: int = 0
    updated_relationships: int = 0


def _source_names(tables: Sequence[Nodes | Relationships]) -> list[str]:
    """For messages, and to tell whose row was skipped."""
    names = [
        each.type if isinstance(each, Relationships) else ":".join(names_of(each.labels)[:1])
        for each in tables
    ]
    return [
        f"The frame of {name}" if names.count(name) == 1 else f"Frame {place + 1}, of {name}"
        for place, name in enumerate(names)
    ]


def _encode_rows(
    table: Nodes | Relationships, chunk: Chunk, part: slice, source: wire.RowSource
) -> wire.ImportRequest:
    request = wire.ImportRequest()
    rows: wire.NodeRows | wire.RelationshipRows
    if isinstance(table, Nodes):
        rows = request.nodes
        rows.labels.extend(names_of(table.labels))
        rows.key_space = rows.labels[0] if rows.labels else ""
        keys = [] if table.key is None else [(table.key, rows.keys)]
        rows.key_property = table.key or ""
    else:
        rows = request.relationships
        rows.types.append(table.type)
        (start, rows.start_key_space), (end, rows.end_key_space) = table.start, table.end
        keys = [(start, rows.start_keys), (end, rows.end_keys)]
    rows.row_count = part.stop - part.start
    rows.source.CopyFrom(source)
    names = chunk.names
    if not all(isinstance(each, str) for each in names) or len(set(names)) < len(names):
        raise InvalidArgumentError(f"{source.name} needs column names that are different strings.")
    for key, column in keys:
        if not chunk.has(key):
            raise InvalidArgumentError(f"{source.name} has no column {key!r}.")
        column.name = key
        chunk.encode(key, part, column, is_key=True)
    for name in names:
        if name not in dict(keys):
            chunk.encode(name, part, rows.properties.add(name=name), is_key=False)
    return request


def begin_request(
    stored_keys: Mapping[str, str], skip_bad_rows: bool, upsert: bool
) -> wire.ImportRequest:
    bindings = [
        wire.KeyBinding(key_space=label, labels=[label], property=key)
        for label, key in stored_keys.items()
    ]
    return wire.ImportRequest(
        begin=wire.ImportBegin(bindings=bindings, skip_bad_rows=skip_bad_rows, upsert=upsert)
    )


def _table_requests(table: Nodes | Relationships, name: str) -> Iterator[wire.ImportRequest]:
    """Each message is sized by the one before it."""
    line, count = 1, 64
    for chunk in chunks_of(table.frame):
        first = 0
        while first < len(chunk):
            part = slice(first, min(first + count, len(chunk)))
            request = _encode_rows(table, chunk, part, wire.RowSource(name=name, first_line=line))
            rows, size = part.stop - first, request.ByteSize()
            if size <= 2 * _MESSAGE_BYTES or rows == 1:
                yield request
                first, line = part.stop, line + rows
            count = max(1, min(rows * _MESSAGE_BYTES // size, 4 * count, _MAX_ROWS))


def row_requests(tables: Sequence[Nodes | Relationships]) -> Iterator[wire.ImportRequest]:
    """Nodes come first."""
    named = zip(tables, _source_names(tables), strict=True)
    for table, name in sorted(named, key=lambda each: isinstance(each[0], Relationships)):
        yield from _table_requests(table, name)
    yield wire.ImportRequest(commit=wire.ImportCommit())


def outcome_of(tables: Sequence[Nodes | Relationships], answers: Sequence[bytes]) -> Loaded:
    by_name = dict(zip(_source_names(tables), tables, strict=True))
    responses = list(map(wire.ImportResponse.FromString, answers))
    if not responses or not responses[-1].HasField("summary"):
        raise make_error("INTERNAL", "The server ended the call early.")
    skipped = tuple(
        SkippedRow(by_name[row.source], row.line - 1, row.column, row.error.message)
        for response in responses
        for row in response.skipped.rows
    )
    it = responses[-1].summary
    updated = it.updated_nodes, it.updated_relationships
    return Loaded(it.nodes, it.relationships, it.epoch, skipped, tuple(it.warnings), *updated)
