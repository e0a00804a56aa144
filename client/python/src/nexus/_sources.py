"""The kinds of table that a load takes, behind one interface."""

import itertools
import os
import sys
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from nexus import _columns
from nexus._extras import require
from nexus.errors import InvalidArgumentError
from nexus.v1 import import_pb2 as wire

_ROWS_AT_A_TIME = 65_536


class Chunk(ABC):
    """Consecutive rows of a table."""

    names: Sequence[Any]

    @abstractmethod
    def __len__(self) -> int: ...

    @abstractmethod
    def encode(self, name: str, rows: slice, out: wire.Column, *, is_key: bool) -> None: ...

    def has(self, name: str) -> bool:
        return name in self.names


def _is_missing(value: Any) -> bool:
    if isinstance(value, float | np.floating | np.datetime64 | np.timedelta64):
        return bool(value != value)
    return value is None or type(value).__name__ in ("NAType", "NaTType")


def _encode_objects(values: list[Any], out: wire.Column, is_key: bool) -> None:
    if not set(map(type, values)) <= {str, int}:
        is_present = ~np.fromiter(map(_is_missing, values), bool, len(values))
        if not is_present.all():
            _columns.mark_present(is_present, out)
            values = list(itertools.compress(values, is_present))
    if is_key and set(map(type, values)) == {float}:
        return _columns.add_numbers(np.array(values), out, is_key=True)
    _columns.add_objects(values, out)


class _Dicts(Chunk):
    def __init__(self, rows: list[Any]) -> None:
        self._rows = rows
        if not all(issubclass(kind, Mapping) for kind in set(map(type, rows))):
            raise InvalidArgumentError("Each row of a list must be a dict.")
        self.names = list(dict.fromkeys(itertools.chain.from_iterable(rows)))

    def __len__(self) -> int:
        return len(self._rows)

    def has(self, name: str) -> bool:
        return True  # A dict without that key has no value there.

    def encode(self, name: str, rows: slice, out: wire.Column, *, is_key: bool) -> None:
        _encode_objects([row.get(name) for row in self._rows[rows]], out, is_key)


class _Pandas(Chunk):
    def __init__(self, frame: Any) -> None:
        self._frame = frame
        self._series: dict[str, Any] = {}
        self.names = list(frame.columns)

    def __len__(self) -> int:
        return len(self._frame)

    def encode(self, name: str, rows: slice, out: wire.Column, *, is_key: bool) -> None:
        if name not in self._series:
            self._series[name] = self._frame[name]
        series = self._series[name].iloc[rows]
        if type(series.dtype).__name__ == "ArrowDtype":
            return _encode_arrow(series.array.__arrow_array__().combine_chunks(), out, is_key)
        is_present = series.notna().to_numpy()
        if not is_present.all():
            _columns.mark_present(is_present, out)
            series = series[is_present]
        kind = series.dtype.kind
        if len(series) == 0:
            return
        if kind in "biuf":
            _columns.add_numbers(series.to_numpy(), out, is_key=is_key)
        elif kind == "M" and series.dt.tz is None:
            _columns.add_local_datetimes(series.to_numpy(), out)
        elif kind == "M":
            instants, clocks = series.dt.tz_convert(None), series.dt.tz_localize(None)
            zone = getattr(series.dt.tz, "key", None) or ""
            _columns.add_datetimes(instants.to_numpy(), clocks.to_numpy(), zone, out)
        else:
            _columns.add_objects(series.to_numpy(object).tolist(), out)


def _is_list_of_small_floats(kind: Any) -> bool:
    item = getattr(kind, "value_type", None)
    return item is not None and require("pyarrow").types.is_floating(item) and item.bit_width <= 32


def _vectors_of(array: Any) -> Any | None:
    """A matrix, if those lists have one length, and no null."""
    lengths, items = require("pyarrow.compute").list_value_length(array).to_numpy(), array.flatten()
    if items.null_count or lengths[0] == 0 or (lengths != lengths[0]).any():
        return None
    return items.to_numpy().reshape(len(array), -1)


def _encode_arrow(array: Any, out: wire.Column, is_key: bool) -> None:
    arrow, compute = require("pyarrow"), require("pyarrow.compute")
    types = arrow.types
    if types.is_dictionary(array.type):
        # Arrow cannot yet select from the views that Polars gives.
        if types.is_string_view(array.type.value_type):
            array = arrow.DictionaryArray.from_arrays(array.indices, array.dictionary.cast("utf8"))
        array = array.dictionary_decode()
    if types.is_string_view(array.type) or types.is_binary_view(array.type):
        array = array.cast("large_utf8" if types.is_string_view(array.type) else "large_binary")
    kind = array.type
    if types.is_nested(kind) and not _is_list_of_small_floats(kind):
        return _encode_objects(array.to_pylist(maps_as_pydicts="strict"), out, is_key)
    if array.null_count or types.is_floating(kind):
        is_present = compute.invert(array.is_null(nan_is_null=True))
        if is_present.false_count:
            _columns.mark_present(is_present.to_numpy(zero_copy_only=False), out)
            array = array.filter(is_present)
    if len(array) == 0:
        return
    if types.is_integer(kind) or types.is_floating(kind) or types.is_boolean(kind):
        _columns.add_numbers(array.to_numpy(zero_copy_only=False), out, is_key=is_key)
    elif types.is_string(kind) or types.is_large_string(kind):
        _columns.add_objects(array.to_numpy(zero_copy_only=False).tolist(), out)
    elif types.is_date(kind):
        _columns.add_dates(array.to_numpy(zero_copy_only=False), out)
    elif types.is_timestamp(kind) and kind.tz is None:
        _columns.add_local_datetimes(array.to_numpy(), out)
    elif types.is_timestamp(kind):
        clocks = compute.local_timestamp(array).to_numpy()
        zone = "" if kind.tz == "UTC" or kind.tz[0] in "+-" else kind.tz
        _columns.add_datetimes(array.to_numpy(), clocks, zone, out)
    elif types.is_duration(kind):
        _columns.add_objects(list(array.to_numpy()), out)
    elif types.is_time64(kind):
        for nanos in array.cast(arrow.time64("ns")).cast("int64").to_pylist():
            out.values.add().local_time_value.nanos = nanos
    elif types.is_nested(kind) and (vectors := _vectors_of(array)) is not None:
        _columns.add_vectors(vectors, out)
    else:
        _columns.add_objects(array.to_pylist(), out)


class _Arrow(Chunk):
    def __init__(self, batch: Any, unstored: Sequence[str]) -> None:
        self._batch = batch
        self.names = [name for name in batch.schema.names if name not in unstored]

    def __len__(self) -> int:
        return int(self._batch.num_rows)

    def encode(self, name: str, rows: slice, out: wire.Column, *, is_key: bool) -> None:
        _encode_arrow(self._batch.column(name)[rows], out, is_key)


def _arrow_chunks(batches: Iterable[Any], schema: Any) -> Iterator[Chunk]:
    """pandas saves an index without a name as a column, which is not data."""
    indexes = (schema.pandas_metadata or {}).get("index_columns", [])
    unstored = [name for name in indexes if str(name).startswith("__index_level_")]
    return (_Arrow(batch, unstored) for batch in batches)


def _parquet_chunks(path: str) -> Iterator[Chunk]:
    """A file, or a folder of them."""
    dataset, arrow = require("pyarrow.dataset"), require("pyarrow")
    try:
        # An absolute path is never taken for a URL.
        files = dataset.dataset(os.path.abspath(path), format="parquet", partitioning="hive")
        checked = dataset.ParquetFragmentScanOptions(page_checksum_verification=True)
        batches = files.to_batches(
            batch_size=_ROWS_AT_A_TIME, fragment_readahead=1, fragment_scan_options=checked
        )
        yield from _arrow_chunks(batches, files.schema)
    except FileNotFoundError:
        raise InvalidArgumentError(f"There is no file {path!r}.") from None
    except (arrow.ArrowException, OSError) as error:
        raise InvalidArgumentError(f"Cannot read {path!r} as Parquet. {error}") from None


def chunks_of(table: Any) -> Iterator[Chunk]:
    pandas = sys.modules.get("pandas")
    if pandas and isinstance(table, pandas.DataFrame):
        yield _Pandas(table)
    elif isinstance(table, str | os.PathLike):
        yield from _parquet_chunks(os.fspath(table))
    elif hasattr(table, "__arrow_c_stream__"):
        reader = require("pyarrow").RecordBatchReader.from_stream(table)
        yield from _arrow_chunks(reader, reader.schema)
    elif isinstance(table, Iterable) and not isinstance(table, Mapping | bytes):
        rows = iter(table)
        while some := list(itertools.islice(rows, _ROWS_AT_A_TIME)):
            yield _Dicts(some)
    else:
        raise InvalidArgumentError(
            f"A {type(table).__name__} cannot be loaded. Give a DataFrame of pandas or Polars, an "
            "Arrow table, a list of dicts, or the path of a Parquet file."
        )
