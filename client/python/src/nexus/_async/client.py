"""The way in."""

import contextlib
import copy
import os
import re
from collections.abc import AsyncGenerator, Callable, Iterable, Mapping
from dataclasses import replace
from typing import Any, Concatenate, ParamSpec, Self, TypeVar

from google.protobuf.message import Message
from nexus import frames
from nexus._network import AsyncConnection, Tls
from nexus._transport import AsyncReturned
from nexus._values import query_request
from nexus.changes import Position
from nexus.code import CodeMatches, decode_lines
from nexus.errors import InvalidArgumentError, TransactionConflictError
from nexus.results import Status, UpkeepJob
from nexus.search import names_of
from nexus.v1 import admin_service_pb2, code_service_pb2, feed_service_pb2, import_pb2, query_pb2

from .feed import AsyncFeed
from .live_query import AsyncLiveQuery
from .queries import AsyncQueries
from .session import AsyncSession, Response, checked_credentials, checked_database
from .transaction import AsyncTransaction

Arguments = ParamSpec("Arguments")
Outcome = TypeVar("Outcome")
_CONCURRENT_ATTEMPTS = 2


class AsyncClient(AsyncQueries):
    """One connection, which threads or tasks may share. Each call is a transaction of its own.

    `address` is HOST:PORT; by default that in NEXUS_SERVER, or else 127.0.0.1:7690. Give an API
    token, or a user and its password. `timeout` bounds each call or transaction, in seconds.
    `database` is by default that in NEXUS_DATABASE, or else the user's home database.
    """

    def __init__(
        self,
        address: str | None = None,
        *,
        token: str = "",
        user: str = "",
        password: str = "",
        tls: Tls | None = None,
        timeout: float | None = None,
        database: str | None = None,
    ) -> None:
        address = address or os.environ.get("NEXUS_SERVER") or "127.0.0.1:7690"
        if not re.fullmatch(r"[^/\s]+:\d+", address):
            raise InvalidArgumentError(f"{address!r} is not HOST:PORT, such as 127.0.0.1:7690.")
        if tls and (tls.certificate_chain is None) != (tls.private_key is None):
            raise InvalidArgumentError("A client's certificate and its key go together.")
        credentials = checked_credentials(token, user, password)
        database = checked_database(database or os.environ.get("NEXUS_DATABASE", ""))
        self._session = AsyncSession(AsyncConnection(address, tls), credentials, timeout, database)

    @classmethod
    def _over(cls, session: AsyncSession) -> Self:
        client = cls.__new__(cls)
        client._session = session
        return client

    async def close(self) -> None:
        """Cancels what is running on the connection."""
        await self._session.transport.close()

    async def logout(self) -> None:
        """Ends the session on the server. With a password, the next call logs in again."""
        await self._session.log_out()

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *exception: object) -> None:
        await self.close()

    def with_timeout(self, seconds: float | None) -> Self:
        """A client on the same connection."""
        other = copy.copy(self)
        other._session = replace(self._session, timeout=seconds)
        return other

    def with_database(self, name: str) -> Self:
        """A client of another database, on the same connection and with the same login."""
        other = copy.copy(self)
        other._session = replace(self._session, database=checked_database(name))
        return other

    async def databases(self) -> list[str]:
        """The names of those that the user may see."""
        result = await self.with_database("system").query("SHOW DATABASES YIELD name")
        return result.column()

    async def create_database(
        self,
        name: str,
        *,
        clone_of: str | None = None,
        if_not_exists: bool = False,
        max_disk_bytes: int | str | None = None,
        max_memory_bytes: int | str | None = None,
        max_queries: int | None = None,
    ) -> Self:
        """Returns a client of it. A size may also be a text such as "1GiB"."""
        given = {
            "cloneOf": clone_of,
            "maxDiskBytes": max_disk_bytes,
            "maxMemoryBytes": max_memory_bytes,
            "maxQueries": max_queries,
        }
        options = {option: value for option, value in given.items() if value is not None}
        condition = "IF NOT EXISTS" if if_not_exists else ""
        text = f"CREATE DATABASE $name {condition} OPTIONS $options"
        await self.with_database("system").query(text, name=name, options=options)
        return self.with_database(name)

    async def drop_database(self, name: str, *, if_exists: bool = False) -> None:
        """Deletes its files."""
        text = f"DROP DATABASE $name {'IF EXISTS' if if_exists else ''}"
        await self.with_database("system").query(text, name=name)

    async def call(self, method: str, request: Message, kind: type[Response]) -> Response:
        """Any method with one request and one response, such as "AdminService/Checkpoint".

        The messages are in `nexus.v1`.
        """
        return await self._session.call(method, request, kind)

    async def _operate(self, method: str, request: Message, kind: type[Response]) -> Response:
        return await self._session.call(method, request, kind)

    def _parts(
        self, method: str, request: Message, kind: type[Response]
    ) -> AsyncGenerator[Response, None]:
        return self._session.parts(method, request, kind)

    async def _all_parts(self, request: query_pb2.QueryRequest) -> list[query_pb2.QueryResponse]:
        path = "/nexus.v1.GraphService/StreamQuery"
        return await self._session.gather(path, request, query_pb2.QueryResponse)

    async def status(self) -> Status:
        request, kind = admin_service_pb2.GetStatusRequest(), admin_service_pb2.GetStatusResponse
        it = await self.call("AdminService/GetStatus", request, kind)
        labels, types = dict(it.labels), dict(it.types)
        version = it.server_version
        upkeep = tuple(UpkeepJob(job.kind, job.name, job.share_done) for job in it.upkeep)
        return Status(
            it.nodes, it.relationships, it.epoch, labels, types, version, it.database, upkeep
        )

    def transaction(
        self, *, read_only: bool = False, concurrent: bool | None = None
    ) -> AsyncTransaction:
        """For a `with` statement.

        A concurrent one runs beside other writers, and may end in a `TransactionConflictError`.
        Other writers wait for one that is not. The default depends on `concurrent_writes`.
        """
        return AsyncTransaction(self._session, read_only, concurrent)

    async def run_transaction(
        self,
        work: Callable[Concatenate[AsyncTransaction, Arguments], AsyncReturned[Outcome]],
        /,
        *args: Arguments.args,
        **kwargs: Arguments.kwargs,
    ) -> Outcome:
        """Calls `work(transaction, ...)` in a concurrent transaction, and returns its result.

        After a conflict it calls `work` again. The third attempt is exclusive, and so the last.
        """
        for _ in range(_CONCURRENT_ATTEMPTS):
            with contextlib.suppress(TransactionConflictError):
                async with self.transaction(concurrent=True) as transaction:
                    return await work(transaction, *args, **kwargs)
        async with self.transaction(concurrent=False) as transaction:
            return await work(transaction, *args, **kwargs)

    async def search_code(
        self,
        pattern: str,
        *,
        regex: bool = False,
        ignore_case: bool = False,
        whole_word: bool = False,
        symbols: bool = False,
        kinds: str | Iterable[str] = (),
        repositories: str | Iterable[str] = (),
        languages: str | Iterable[str] = (),
        paths: str | Iterable[str] = (),
        context: int = 0,
        limit: int | None = 1000,
        limit_per_file: int | None = None,
    ) -> CodeMatches:
        """Searches the lines of indexed source code; or with `symbols`, the names of definitions.

        `paths` are patterns as in .gitignore. `context` is a number of lines on each side.
        """
        if context < 0 or any(each is not None and each < 1 for each in (limit, limit_per_file)):
            raise InvalidArgumentError("A limit is at least 1, or None. Context is at least 0.")
        request = code_service_pb2.SearchCodeRequest(
            pattern=pattern,
            regex=regex,
            ignore_case=ignore_case,
            whole_word=whole_word,
            symbols=symbols,
            kinds=names_of(kinds),
            repositories=names_of(repositories),
            languages=names_of(languages),
            paths=names_of(paths),
            lines_before=context,
            lines_after=context,
            limit=limit,
            limit_per_file=limit_per_file,
        )
        kind = code_service_pb2.SearchCodeResponse
        parts = [x async for x in self._session.parts("CodeService/SearchCode", request, kind)]
        return CodeMatches([x for part in parts for x in decode_lines(part)], parts[-1].truncated)

    async def load(
        self,
        *tables: frames.Nodes | frames.Relationships,
        stored_keys: Mapping[str, str] | None = None,
        skip_bad_rows: bool = False,
        upsert: bool = False,
    ) -> frames.Loaded:
        """Loads tables as one commit: all of them, or nothing. A missing value is no property.

        Relationships can refer to the nodes of earlier loads. For nodes made in another way,
        `stored_keys` maps a label to the property that is its key. With `skip_bad_rows`, a row
        whose key is taken or whose endpoint is unknown is left out, and listed in the result.

        With `upsert`, a row updates the node with its labels and key, or the relationships of its
        type between its ends, if there are any. A missing value then keeps the stored one.
        """
        kind = import_pb2.ImportResponse
        begin = frames.begin_request(stored_keys or {}, skip_bad_rows, upsert)
        stream, _ = await self._session.open("GraphService/Import", begin, kind, "many")
        try:
            return frames.outcome_of(tables, await stream.exchange(frames.row_requests(tables)))
        finally:
            stream.cancel()

    async def watch(
        self,
        *,
        snapshot: bool = False,
        after: Position | None = None,
        labels: str | Iterable[str] = (),
        types: str | Iterable[str] = (),
        retry_for: float | None = None,
    ) -> AsyncFeed:
        """The commits from now on, or after a position, or after a snapshot of the graph.

        With labels or types, only such nodes and relationships are told of. A lost connection is
        tried again for `retry_for` seconds; by default, for ever.
        """
        if snapshot and after:
            raise InvalidArgumentError("A feed begins with a snapshot or after a position.")
        request = feed_service_pb2.WatchRequest(labels=names_of(labels), types=names_of(types))
        if after:
            request.after_epoch, request.database_id = after.epoch, after.database_id
        elif snapshot:
            request.snapshot = True
        feed = AsyncFeed(self._session, request, retry_for)
        await feed._connect()
        return feed

    async def subscribe(
        self,
        text: str,
        parameters: Mapping[str, Any] | None = None,
        *,
        retry_for: float | None = None,
    ) -> AsyncLiveQuery:
        """A live query. `retry_for` is as in `watch`."""
        live = AsyncLiveQuery(self._session, query_request(text, parameters or {}), retry_for)
        await live._connect()
        return live
