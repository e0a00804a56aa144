"""What a query returns."""

import contextlib
import os
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, SupportsIndex

from nexus import _arrow, _batches, _notebook
from nexus._extras import require
from nexus._values import decode_result, parse
from nexus.graph import Node, Path, Relationship
from nexus.temporal import DateTime
from nexus.v1 import query_pb2

if TYPE_CHECKING:
    import networkx
    import pandas
    import polars
    import pyarrow


class Row(tuple[Any, ...]):
    """A tuple that also takes its columns' names, as in `row["name"]` and `dict(row)`."""

    _places: Mapping[str, int]

    def __getitem__(self, key: str | SupportsIndex | slice) -> Any:
        return super().__getitem__(self._places[key] if isinstance(key, str) else key)

    def keys(self) -> list[str]:
        return list(self._places)


def decode_rows(columns: Sequence[str], messages: Iterable[query_pb2.Row]) -> list[Row]:
    places = {name: place for place, name in enumerate(columns)}
    rows = [Row(map(decode_result, message.values)) for message in messages]
    for row in rows:
        row._places = places
    return rows


def rows_of(columns: Sequence[str], parts: Iterable[query_pb2.QueryResponse]) -> list[Row]:
    places = {name: place for place, name in enumerate(columns)}
    rows: list[Row] = []
    for part in parts:
        batches = part.batches[:]  # Protobuf's own iteration is slow to end.
        for batch in batches:
            count = batch.row_count
            values = [_batches.values_of(column, count) for column in batch.columns[:]]
            rows += map(Row, zip(*values, strict=True))
        if not batches:  # From a server of release 1.
            rows += decode_rows(columns, part.rows)
    for row in rows:
        row._places = places
    return rows


@dataclass(frozen=True, slots=True)
class Summary:
    """`counts` has what changed, such as `nodes_created`. `plan` is from EXPLAIN or PROFILE."""

    epoch: int
    counts: dict[str, int] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    plan: str = ""


def decode_summary(summary: query_pb2.QuerySummary) -> Summary:
    counts = {kind.name: count for kind, count in summary.counts.ListFields()}
    warnings = [warning.message for warning in summary.warnings]
    return Summary(summary.epoch, counts, warnings, summary.plan.text)


def _entities(value: Any) -> Iterator[Node | Relationship]:
    if isinstance(value, Node | Relationship):
        yield value
    elif isinstance(value, Path):
        yield from value.nodes
        yield from value.relationships
    elif isinstance(value, list | tuple | dict):
        for item in value.values() if isinstance(value, dict) else value:
            yield from _entities(item)


def _pandas_series(values: list[Any]) -> "pandas.Series[Any]":
    import pandas

    kinds = set(map(type, values))
    if DateTime in kinds:
        values = [
            pandas.Timestamp(value).as_unit("ns") + pandas.Timedelta(value.nanosecond)
            if isinstance(value, DateTime) and 1677 < value.year < 2262
            else value
            for value in values
        ]
    # Left to itself, pandas would round integers to floats.
    dtype: Any = None
    if kinds == {int, type(None)}:
        dtype = "Int64"
    elif kinds == {bool, type(None)}:
        dtype = "boolean"
    elif int in kinds and len(kinds) > 1:
        dtype = object
    series: pandas.Series[Any] = pandas.Series(values, dtype=dtype)
    return series


@dataclass(frozen=True)
class Result:
    """Its rows become Python's objects when they are first used, which a DataFrame does not do."""

    columns: list[str]
    rows: list[Row]
    summary: Summary

    @classmethod
    def _of(cls, parts: list[query_pb2.QueryResponse]) -> "Result":
        result = object.__new__(cls)
        own = result.__dict__
        own["columns"], own["_parts"] = parts[0].columns[:], parts
        return result

    @cached_property
    def _parts(self) -> list[query_pb2.QueryResponse]:
        """The embedded engine gives a short result as the bytes of its one part."""
        return [parse(query_pb2.QueryResponse, self.__dict__["_answer"])]

    def __reduce__(self) -> tuple[Any, ...]:
        return Result, (self.columns, self.rows, self.summary)

    def _pieces(self, place: int) -> list[_batches.Piece]:
        """Empty once there are rows, which the caller may have changed."""
        parts = [] if "rows" in self.__dict__ else self._parts
        return [(it.columns[place], it.row_count) for part in parts for it in part.batches]

    def _values(self, place: int) -> list[Any]:
        if pieces := self._pieces(place):
            return [value for piece in pieces for value in _batches.values_of(*piece)]
        return [row[place] for row in self.rows]

    def __iter__(self) -> Iterator[Row]:
        return iter(self.rows)

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, index: int) -> Row:
        return self.rows[index]

    def single(self) -> Row:
        """The only row."""
        if len(self.rows) != 1:
            raise ValueError(f"The result has {len(self.rows)} rows, not one.")
        return self.rows[0]

    def value(self) -> Any:
        """The first value of the only row."""
        return self.single()[0]

    def column(self, key: str | int = 0) -> list[Any]:
        return [row[key] for row in self.rows]

    def to_dicts(self) -> list[dict[str, Any]]:
        return [dict(zip(self.columns, row, strict=True)) for row in self.rows]

    def to_arrow(self) -> "pyarrow.Table":
        """Maps, nodes and relationships become structs. A column must have values of one type."""
        arrays = []
        for place, name in enumerate(self.columns):
            plain = _batches.arrow_array(self._pieces(place))
            arrays.append(_arrow.array_of(name, self._values(place)) if plain is None else plain)
        table: pyarrow.Table = require("pyarrow").table(arrays, self.columns)
        return table

    def __arrow_c_stream__(self, requested_schema: object = None) -> object:
        return self.to_arrow().__arrow_c_stream__(requested_schema)

    def to_polars(self) -> "polars.DataFrame":
        frame: polars.DataFrame = require("polars").from_arrow(self.to_arrow())
        return frame

    def to_parquet(self, path: str | os.PathLike[str]) -> None:
        """The file appears, or replaces an older one, only when it is complete."""
        table, unfinished = self.to_arrow(), f"{os.path.abspath(path)}.{os.getpid()}.tmp"
        try:
            require("pyarrow.parquet").write_table(
                table, unfinished, compression="zstd", write_page_checksum=True
            )
            os.replace(unfinished, path)
        finally:
            with contextlib.suppress(FileNotFoundError):
                os.remove(unfinished)

    def _repr_html_(self) -> str:
        """A notebook draws the nodes and relationships in it, if any, above its first rows."""
        graph = _notebook.graph_html(_entities(self.rows))
        return graph + _notebook.table_html(self.columns, self.rows)

    def to_pandas(self) -> "pandas.DataFrame":
        """Integers and booleans with nulls among them get pandas' nullable types."""
        import pandas

        columns = {}
        for place, name in enumerate(self.columns):
            plain = _batches.pandas_array(self._pieces(place))
            columns[name] = _pandas_series(self._values(place)) if plain is None else plain
        return pandas.DataFrame(columns)

    def to_networkx(self) -> "networkx.MultiDiGraph[int]":
        """The nodes and relationships anywhere in it, by id, with their properties as attributes.

        The attributes `:labels` and `:type` have the rest. A node that only a relationship refers
        to has no attributes.
        """
        import networkx

        graph: networkx.MultiDiGraph[int] = networkx.MultiDiGraph()
        for entity in _entities(self.rows):
            if isinstance(entity, Node):
                graph.add_node(entity.id)
                graph.nodes[entity.id].update(entity.properties | {":labels": entity.labels})
            else:
                graph.add_edge(entity.start, entity.end, entity.id)
                edge = graph.edges[entity.start, entity.end, entity.id]
                edge.update(entity.properties | {":type": entity.type})
        return graph


class _Decoded:
    """Stands for a field of a Result until that is first read, and is then hidden by its value."""

    def __init__(self, name: str, decode: Callable[[Any], Any]) -> None:
        self._name, self._decode = name, decode

    def __get__(self, result: Result | None, owner: type) -> Any:
        if result is None:
            return self
        return result.__dict__.setdefault(self._name, self._decode(result))


for _name, _decode in {
    "rows": lambda result: rows_of(result.columns, result._parts),
    "summary": lambda result: decode_summary(result._parts[-1].summary),
}.items():
    setattr(Result, _name, _Decoded(_name, _decode))


@dataclass(frozen=True, slots=True)
class UpkeepJob:
    """A compaction, a reindexing, or the build of the index or constraint called `name`."""

    kind: str
    name: str
    share_done: float


@dataclass(frozen=True, slots=True)
class Status:
    nodes: int
    relationships: int
    epoch: int
    labels: dict[str, int]
    types: dict[str, int]
    server_version: str
    database: str = ""
    upkeep: tuple[UpkeepJob, ...] = ()
