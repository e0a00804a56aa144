"""Calls of any shape, blocking and for asyncio, whether to a server or to the embedded engine.

All else is written once, in `_async`.
"""

import asyncio
import threading
import time
from abc import ABC, abstractmethod
from collections.abc import AsyncIterator, Awaitable, Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import asynccontextmanager, contextmanager
from typing import Annotated, Literal, TypeVar

from google.protobuf.message import Message
from nexus.errors import InvalidStateError, NexusError, make_error

Outcome = TypeVar("Outcome")
# What a caller's function gives back.
Returned = Annotated[Outcome, "at once"]
AsyncReturned = Awaitable
Metadata = tuple[tuple[str, str], ...]
# Whether more requests follow a call's first.
Flow = Literal["single", "many"]


def closed() -> NexusError:
    return InvalidStateError("The client has been closed.")


def _login_is_late() -> NexusError:
    return make_error("DEADLINE_EXCEEDED", "The timeout passed while waiting for a login.")


class Stream(ABC):
    """One call. `write` returns False once it has ended, and `read` then tells why."""

    @abstractmethod
    def write(self, message: Message) -> bool: ...

    @abstractmethod
    def read(self) -> bytes | None: ...

    @abstractmethod
    def cancel(self) -> None: ...

    def read_all(self, answers: list[bytes]) -> None:
        try:
            while (data := self.read()) is not None:
                answers.append(data)
        finally:
            self.cancel()

    def exchange(self, messages: Iterable[Message]) -> list[bytes]:
        """Sends them, and reads all answers meanwhile, so that neither side waits for the other."""
        with ThreadPoolExecutor(1, "nexus-answers") as reader:
            answers = reader.submit(lambda: list(iter(self.read, None)))
            try:
                for message in messages:
                    if not self.write(message):
                        break
                return answers.result()
            finally:
                self.cancel()


class Transport(ABC):
    def __init__(self) -> None:
        self.is_closed = False
        self._login_lock = threading.Lock()

    @abstractmethod
    def call(
        self, path: str, message: Message, metadata: Metadata, timeout: float | None
    ) -> bytes: ...

    @abstractmethod
    def open(
        self, path: str, first: Message, metadata: Metadata, timeout: float | None, flow: Flow
    ) -> Stream: ...

    def gather(
        self,
        path: str,
        message: Message,
        metadata: Metadata,
        timeout: float | None,
        answers: list[bytes],
    ) -> None:
        self.open(path, message, metadata, timeout, "single").read_all(answers)

    @abstractmethod
    def close(self) -> None: ...

    @contextmanager
    def turn_to_log_in(self, timeout: float | None) -> Iterator[None]:
        if not self._login_lock.acquire(timeout=-1 if timeout is None else max(0, timeout)):
            raise _login_is_late()
        try:
            yield
        finally:
            self._login_lock.release()

    def sleep(self, seconds: float) -> None:
        time.sleep(seconds)


class AsyncStream(ABC):
    @abstractmethod
    async def write(self, message: Message) -> bool: ...

    @abstractmethod
    async def read(self) -> bytes | None: ...

    @abstractmethod
    async def exchange(self, messages: Iterable[Message]) -> list[bytes]: ...

    @abstractmethod
    def cancel(self) -> None: ...


class ThreadedStream(AsyncStream):
    """A blocking stream, on a thread of its own."""

    def __init__(self, stream: Stream) -> None:
        self._stream = stream
        # In a shared pool, calls that wait for the writer would starve the one that has it.
        self._thread = ThreadPoolExecutor(1, "nexus-stream")

    async def _run(self, work: Callable[[], Outcome]) -> Outcome:
        try:
            return await asyncio.wrap_future(self._thread.submit(work))
        except asyncio.CancelledError:
            self.cancel()
            raise

    async def write(self, message: Message) -> bool:
        return await self._run(lambda: self._stream.write(message))

    async def read(self) -> bytes | None:
        return await self._run(self._stream.read)

    async def exchange(self, messages: Iterable[Message]) -> list[bytes]:
        return await self._run(lambda: self._stream.exchange(messages))

    def cancel(self) -> None:
        self._stream.cancel()


class AsyncTransport(ABC):
    def __init__(self) -> None:
        self.is_closed = False
        self._login_lock = asyncio.Lock()

    @abstractmethod
    async def call(
        self, path: str, message: Message, metadata: Metadata, timeout: float | None
    ) -> bytes: ...

    @abstractmethod
    async def open(
        self, path: str, first: Message, metadata: Metadata, timeout: float | None, flow: Flow
    ) -> AsyncStream: ...

    async def gather(
        self,
        path: str,
        message: Message,
        metadata: Metadata,
        timeout: float | None,
        answers: list[bytes],
    ) -> None:
        stream = await self.open(path, message, metadata, timeout, "single")
        try:
            while (data := await stream.read()) is not None:
                answers.append(data)
        finally:
            stream.cancel()

    @abstractmethod
    async def close(self) -> None: ...

    @asynccontextmanager
    async def turn_to_log_in(self, timeout: float | None) -> AsyncIterator[None]:
        try:
            async with asyncio.timeout(timeout):
                await self._login_lock.acquire()
        except TimeoutError:
            raise _login_is_late() from None
        try:
            yield
        finally:
            self._login_lock.release()

    async def sleep(self, seconds: float) -> None:
        await asyncio.sleep(seconds)
