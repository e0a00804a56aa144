"""What a query returns."""

import contextlib
import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, SupportsIndex

from nexus import _arrow, _notebook
from nexus._extras import require
from nexus._values import decode_result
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


@dataclass(frozen=True, slots=True)
class Result:
    columns: list[str]
    rows: list[Row]
    summary: Summary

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
        columns = list(zip(*self.rows, strict=True)) or [()] * len(self.columns)
        return _arrow.table_of(self.columns, columns)

    def __arrow_c_stream__(self, requested_schema: object = None) -> object:
        return self.to_arrow().__arrow_c_stream__(requested_schema)

    def to_polars(self) -> "polars.DataFrame":
        frame: polars.DataFrame = require("polars").from_arrow(self.to_arrow())
        return frame

    def to_parquet(self, path: str | os.PathLike[str]) -> None:
        """The file appears, or replaces an older one, only when it is complete."""
        table, unfinished = self.to_arrow(), f"{os.path.abspath(path)}.{os.getpid()}.tmp"
        try:
            require("pyarrow.parquet").write_table(table, unfinished, compression="zstd")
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
            values = self.column(place)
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
            columns[name] = pandas.Series(values, dtype=dtype)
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
