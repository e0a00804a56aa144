"""An endless stream that connects again by itself."""

import random
import time
from abc import ABC, abstractmethod
from collections import deque
from dataclasses import replace
from typing import Generic, Self, TypeVar

from google.protobuf.message import Message
from nexus._transport import AsyncStream
from nexus.errors import NexusError

from .session import AsyncSession, Response, receive

Event = TypeVar("Event")

# The last is what a consumer gets that has read nothing for long.
_PASSING = ("UNAVAILABLE", "OVERLOADED", "TRANSACTION_TIMED_OUT")
_LONGEST_PAUSE_SECONDS = 1


class AsyncFollower(ABC, Generic[Response, Event]):
    """It ends only when it or its client is closed, which another thread or task may do."""

    def __init__(
        self, session: AsyncSession, method: str, kind: type[Response], retry_for: float | None
    ) -> None:
        self._session = replace(session, timeout=None)
        self._method = method
        self._kind = kind
        self._retry_for = retry_for
        self._stream: AsyncStream | None = None
        self._events: deque[Event] = deque()
        self._is_closed = False

    @abstractmethod
    def _restart(self) -> Message:
        """Forgets what the last stream left unfinished, and returns the request for the next."""

    @abstractmethod
    def _take(self, part: Response) -> None:
        """Adds to `_events`."""

    async def _connect(self) -> None:
        self._stream, part = await self._session.open(self._method, self._restart(), self._kind)
        if self._is_closed:
            self._stream.cancel()
        self._take(part)

    async def _advance(self) -> None:
        """Takes one more part, unless it is closed meanwhile."""
        since, pause = None, 0.02
        while not self._has_ended():
            try:
                if self._stream is None:
                    return await self._connect()
                return self._take(await receive(self._stream, self._kind))
            except BaseException as error:
                # After an interrupt too, the next call goes on where this one was.
                self._disconnect()
                if not isinstance(error, NexusError):
                    raise
                if self._has_ended():
                    return
                since = since or time.monotonic()
                is_late = (
                    self._retry_for is not None and time.monotonic() - since >= self._retry_for
                )
                if error.code not in _PASSING or is_late:
                    raise
            await self._session.transport.sleep(pause * random.uniform(0.5, 1))
            pause = min(2 * pause, _LONGEST_PAUSE_SECONDS)

    def _has_ended(self) -> bool:
        return self._is_closed or self._session.transport.is_closed

    def _disconnect(self) -> None:
        stream, self._stream = self._stream, None
        if stream is not None:
            stream.cancel()

    def __aiter__(self) -> Self:
        return self

    async def __anext__(self) -> Event:
        while not self._has_ended():
            if self._events:
                return self._events.popleft()
            await self._advance()
        raise StopAsyncIteration

    def close(self) -> None:
        self._is_closed = True
        if (stream := self._stream) is not None:
            stream.cancel()

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *exception: object) -> None:
        self.close()
