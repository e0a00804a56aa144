"""Records, and the writes to them."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

from nexus._values import decode, decode_map, encode, encode_map
from nexus.errors import InvalidArgumentError
from nexus.search import names_of
from nexus.v1 import record_service_pb2 as wire

RecordId = str | int
Operation = Literal["create", "put", "update", "patch", "delete"]


@dataclass(frozen=True, slots=True)
class Record:
    """`record["title"]` is a field."""

    id: RecordId
    fields: dict[str, Any]
    version: int
    node_id: int

    def __getitem__(self, key: str) -> Any:
        return self.fields[key]


@dataclass(frozen=True, slots=True)
class Write:
    """One write of a batch. Table's methods of the same names say what each operation does."""

    operation: Operation
    table: str
    id: RecordId
    fields: Mapping[str, Any] = field(default_factory=dict)
    if_version: int | None = field(default=None, kw_only=True)
    remove: str | Sequence[str] = field(default=(), kw_only=True)
    detach: bool = field(default=False, kw_only=True)


def encode_writes(writes: Iterable[Write]) -> wire.WriteRecordsRequest:
    request = wire.WriteRecordsRequest()
    for write in writes:
        name = f"RECORD_OPERATION_{write.operation.upper()}"
        if name not in wire.RecordOperation.DESCRIPTOR.values_by_name:
            raise InvalidArgumentError(f"{write.operation!r} is not an operation on a record.")
        out = request.writes.add(
            operation=name,
            table=write.table,
            remove_fields=names_of(write.remove),
            expected_version=write.if_version,
            detach=write.detach,
        )
        encode(write.id, out.record.id)
        encode_map(write.fields, out.record.fields)
    return request


def decode_record(record: wire.Record) -> Record:
    return Record(decode(record.id), decode_map(record.fields), record.version, record.node_id)
