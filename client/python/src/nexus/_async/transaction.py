"""A transaction that stays open across calls."""

import re
from collections.abc import AsyncGenerator
from types import TracebackType
from typing import Any, Self

from google.protobuf.message import Message
from nexus._transport import AsyncStream
from nexus.errors import InvalidStateError
from nexus.v1 import graph_service_pb2 as wire
from nexus.v1 import query_pb2

from .queries import AsyncQueries
from .session import AsyncSession, Response, receive


class AsyncTransaction(AsyncQueries):
    """Its block commits when it ends, and rolls back on an exception. For one task at a time.

    Any failure on the server rolls it back, and all that follows then fails, the commit too.
    """

    epoch = 0
    """The last commit that it sees; after its block, its own."""

    def __init__(
        self, session: AsyncSession, read_only: bool, concurrent: bool | None = None
    ) -> None:
        self._session = session
        self._begin = wire.TransactRequest.Begin(
            mode=wire.ACCESS_MODE_READ if read_only else wire.ACCESS_MODE_WRITE
        )
        if concurrent is not None:
            kind = wire.CONCURRENCY_CONCURRENT if concurrent else wire.CONCURRENCY_EXCLUSIVE
            self._begin.concurrency = kind
        self._stream: AsyncStream | None = None
        self._why_closed = "has not begun; use it in a `with` statement"
        self._is_rolled_back = False
        self._operations = 0
        self._has_unread_parts = False

    async def __aenter__(self) -> Self:
        if self._stream is not None:
            raise InvalidStateError("The transaction has begun already.")
        request = wire.TransactRequest(begin=self._begin)
        self._stream, response = await self._session.open(
            "GraphService/Transact", request, wire.TransactResponse, "many"
        )
        self.epoch = response.begun.epoch
        self._is_rolled_back = self._has_unread_parts = False
        return self

    async def __aexit__(
        self, kind: type[BaseException] | None, error: object, trace: TracebackType | None
    ) -> None:
        try:
            if kind is None and not self._is_rolled_back:
                await self._send(wire.TransactRequest(commit=wire.TransactRequest.Commit()))
                self.epoch = (await self._receive()).committed.epoch
        finally:
            self._close("has ended")

    def rollback(self) -> None:
        """Discards its writes, and lets its block end without a commit."""
        self._is_rolled_back = True
        self._close("was rolled back")

    def _close(self, why: str) -> None:
        if self._stream is not None:
            self._stream.cancel()
            self._stream = None
            self._why_closed = why

    def _open_stream(self) -> AsyncStream:
        if self._stream is None:
            raise InvalidStateError(f"The transaction {self._why_closed}.")
        return self._stream

    async def _receive(self) -> wire.TransactResponse:
        try:
            response = await receive(self._open_stream(), wire.TransactResponse)
        except BaseException as error:
            self._close(f"was rolled back by an earlier failure ({error!r})")
            raise
        self._has_unread_parts = response.result.more
        return response

    async def _send(self, request: wire.TransactRequest) -> None:
        self._operations += 1
        while self._has_unread_parts:
            await self._receive()
        # If an interrupt comes before the answer, the next request must not take that for its own.
        self._has_unread_parts = True
        await self._open_stream().write(request)

    async def _start(self, method: str, request: Message) -> str:
        """Returns the name of the result's field."""
        name = method.partition("/")[2].removeprefix("Stream")
        name = re.sub("(?<=.)(?=[A-Z])", "_", name).lower()
        fields: dict[str, Any] = {name: request}
        await self._send(wire.TransactRequest(operation=wire.Operation(**fields)))
        return name

    async def _parts(
        self, method: str, request: Message, kind: type[Response]
    ) -> AsyncGenerator[Response, None]:
        name = await self._start(method, request)
        number = self._operations
        while True:
            result = (await self._receive()).result
            yield getattr(result, name)
            if not result.more:
                return
            if number != self._operations:
                raise InvalidStateError(
                    "A later call in the transaction has dropped the rest of these rows. "
                    "To write while reading, read with `query`, or into a list."
                )

    async def _all_parts(self, request: query_pb2.QueryRequest) -> list[query_pb2.QueryResponse]:
        parts = self._parts("GraphService/StreamQuery", request, query_pb2.QueryResponse)
        return [part async for part in parts]

    async def _operate(self, method: str, request: Message, kind: type[Response]) -> Response:
        name = await self._start(method, request)
        response: Response = getattr((await self._receive()).result, name)
        return response
