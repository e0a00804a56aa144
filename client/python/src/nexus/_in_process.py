"""Calls to the engine in this process."""

import asyncio
import ctypes
import weakref
from collections.abc import Sequence

from google.protobuf.message import Message
from nexus import _library
from nexus._library import DONE, FAILED, NOT_YET, Reply, Target
from nexus._transport import (
    AsyncStream,
    AsyncTransport,
    Flow,
    Metadata,
    Stream,
    ThreadedStream,
    Transport,
    closed,
)
from nexus.errors import decode_error

# Python handles a signal, such as that of Ctrl-C, only between two waits.
_WAIT_MS = 50
_MAX_TARGETS = 256


def _data_of(status: int, reply: Reply) -> bytes:
    data: bytes = reply.data[: reply.size] if reply.size else b""
    if status == FAILED:
        raise decode_error(data)
    return data


class OwnedReply(Reply):
    """Owns the call in it, so that an interrupt at any point still ends that."""

    release = staticmethod(lambda call: _library.load().nexus_release(call))

    def __del__(self) -> None:
        if self.call:
            self.release(self.call)


class _Call(Stream):
    """Of a call that has ended already, it has just the answer."""

    def __init__(self, library: ctypes.CDLL, status: int, started: OwnedReply) -> None:
        self._library = library
        self._started = started
        self._answer = None if status == NOT_YET else _data_of(status, started)

    def write(self, message: Message) -> bool:
        data, call = message.SerializeToString(), self._started.call
        status = NOT_YET if call else FAILED
        while status == NOT_YET:
            status = self._library.nexus_send(call, data, len(data), _WAIT_MS)
        return status == DONE

    def read(self) -> bytes | None:
        if not (call := self._started.call):
            answer, self._answer = self._answer, None
            return answer
        reply = Reply()
        while (status := self._library.nexus_receive(call, _WAIT_MS, reply)) == NOT_YET:
            pass
        return None if status == DONE else _data_of(status, reply)

    def cancel(self) -> None:
        if self._started.call:
            self._library.nexus_cancel(self._started.call)


class Engine(Transport):
    """It is closed at the latest when nothing refers to it, or at exit."""

    def __init__(self, flags: Sequence[bytes]) -> None:
        super().__init__()
        self._library = library = _library.load()
        self._handle = ctypes.c_void_p()
        self._targets: dict[tuple[str, Metadata, float | None], Target] = {}
        # At exit other threads may still be using it, so it is then closed and not freed.
        weakref.finalize(self, self._free, library, self._handle).atexit = False
        weakref.finalize(self, self._close, library, self._handle)
        reply = Reply()
        words = (ctypes.c_char_p * len(flags))(*flags)
        _data_of(library.nexus_open(words, len(flags), self._handle, reply), reply)

    @staticmethod
    def _close(library: ctypes.CDLL, handle: ctypes.c_void_p) -> None:
        if handle:
            reply = Reply()
            _data_of(library.nexus_close(handle, reply), reply)

    @staticmethod
    def _free(library: ctypes.CDLL, handle: ctypes.c_void_p) -> None:
        library.nexus_free(handle)
        handle.value = None

    def target(self, path: str, metadata: Metadata, timeout: float | None) -> Target:
        if known := self._targets.get((path, metadata, timeout)):
            return known
        if len(self._targets) >= _MAX_TARGETS:
            self._targets.clear()
        headers = dict(metadata)
        target = self._targets[path, metadata, timeout] = Target(
            self._handle,
            path.encode(),
            headers.get("authorization", "").encode(),
            headers.get("nexus-database", "").encode(),
            -1 if timeout is None else max(0, timeout),
        )
        return target

    def open(
        self, path: str, first: Message, metadata: Metadata, timeout: float | None, flow: Flow
    ) -> Stream:
        if self.is_closed:
            raise closed()
        target, data = self.target(path, metadata, timeout), first.SerializeToString()
        reply = OwnedReply()
        return self.follow(self._library.nexus_start(target, data, len(data), reply), reply)

    def follow(self, status: int, started: OwnedReply) -> Stream:
        return _Call(self._library, status, started)

    def call(self, path: str, message: Message, metadata: Metadata, timeout: float | None) -> bytes:
        answers: list[bytes] = []
        self.gather(path, message, metadata, timeout, answers)
        return answers[0]

    def close(self) -> None:
        self.is_closed = True
        self._close(self._library, self._handle)


class AsyncEngine(AsyncTransport):
    """Each call waits on a thread of its own."""

    def __init__(self, flags: Sequence[bytes]) -> None:
        super().__init__()
        self._blocking = Engine(flags)

    async def open(
        self, path: str, first: Message, metadata: Metadata, timeout: float | None, flow: Flow
    ) -> AsyncStream:
        # Starting a call may take a sync of the log.
        stream = await asyncio.to_thread(self._blocking.open, path, first, metadata, timeout, flow)
        return ThreadedStream(stream)

    async def call(
        self, path: str, message: Message, metadata: Metadata, timeout: float | None
    ) -> bytes:
        answers: list[bytes] = []
        await self.gather(path, message, metadata, timeout, answers)
        return answers[0]

    async def close(self) -> None:
        self.is_closed = True
        await asyncio.to_thread(self._blocking.close)
