"""A label whose nodes have unique ids."""

from collections.abc import AsyncIterator, Iterable, Mapping, Sequence
from typing import Any

from nexus._values import encoded
from nexus.records import Record, RecordId, Write, decode_record, encode_writes
from nexus.search import projection_of
from nexus.v1 import record_service_pb2 as wire

from .operations import AsyncOperations, Keys

Fields = Mapping[str, Any]


async def write_records(owner: AsyncOperations, writes: Iterable[Write]) -> list[int]:
    request = encode_writes(writes)
    response = await owner._operate(
        "RecordService/WriteRecords", request, wire.WriteRecordsResponse
    )
    return list(response.versions)


class AsyncTable:
    """Each write returns the record's new version. Outside a transaction it is a commit.

    With `if_version` it fails with VersionConflictError at any other; 0 stands for no record.
    """

    def __init__(self, owner: AsyncOperations, name: str) -> None:
        self._owner = owner
        self.name = name

    async def get(self, id: RecordId, *, fields: Keys = None) -> Record | None:
        return (await self.get_many([id], fields=fields))[0]

    async def get_many(
        self, ids: Iterable[RecordId], *, fields: Keys = None
    ) -> list[Record | None]:
        request = wire.GetRecordsRequest(
            table=self.name, ids=map(encoded, ids), projection=projection_of(fields)
        )
        response = await self._owner._operate(
            "RecordService/GetRecords", request, wire.GetRecordsResponse
        )
        return [decode_record(record) if record.version else None for record in response.records]

    async def count(self) -> int:
        request = wire.CountRecordsRequest(table=self.name)
        kind = wire.CountRecordsResponse
        return (await self._owner._operate("RecordService/CountRecords", request, kind)).count

    async def scan(
        self, *, after: RecordId | None = None, limit: int | None = None, fields: Keys = None
    ) -> AsyncIterator[Record]:
        """One snapshot, in the order of the ids: strings, then numbers."""
        if limit == 0:
            return
        request = wire.ScanRecordsRequest(
            table=self.name,
            after=None if after is None else encoded(after),
            limit=limit,
            projection=projection_of(fields),
        )
        kind = wire.ScanRecordsResponse
        async for part in self._owner._parts("RecordService/ScanRecords", request, kind):
            for record in part.records:
                yield decode_record(record)

    async def _write(self, write: Write) -> int:
        return (await write_records(self._owner, [write]))[0]

    async def create(self, id: RecordId, fields: Fields) -> int:
        """Fails with DuplicateKeyError if the id is taken."""
        return await self._write(Write("create", self.name, id, fields))

    async def put(self, id: RecordId, fields: Fields, *, if_version: int | None = None) -> int:
        """Creates the record, or replaces all its fields."""
        return await self._write(Write("put", self.name, id, fields, if_version=if_version))

    async def update(self, id: RecordId, fields: Fields, *, if_version: int | None = None) -> int:
        """Replaces all its fields. This and the next two fail with NotFoundError without it."""
        return await self._write(Write("update", self.name, id, fields, if_version=if_version))

    async def patch(
        self,
        id: RecordId,
        fields: Fields,
        *,
        remove: str | Sequence[str] = (),
        if_version: int | None = None,
    ) -> int:
        """Sets and removes some fields, and leaves the others."""
        write = Write("patch", self.name, id, fields, remove=remove, if_version=if_version)
        return await self._write(write)

    async def delete(
        self, id: RecordId, *, detach: bool = False, if_version: int | None = None
    ) -> None:
        """A record with relationships is deleted only with `detach`, and they go too."""
        await self._write(Write("delete", self.name, id, detach=detach, if_version=if_version))
