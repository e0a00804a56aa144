"""gRPC calls of any shape, blocking and for asyncio. All else is written once, in `_async`."""

import asyncio
import queue
import threading
import time
from collections.abc import AsyncIterator, Awaitable, Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import asynccontextmanager, contextmanager
from dataclasses import dataclass
from typing import Annotated, Any, Literal, TypeVar

import grpc
from google.protobuf.message import Message
from nexus.errors import InvalidStateError, NexusError, error_of, make_error

Outcome = TypeVar("Outcome")
# What a caller's function gives back.
Returned = Annotated[Outcome, "at once"]
AsyncReturned = Awaitable
Metadata = tuple[tuple[str, str], ...]
# Whether more requests follow a call's first.
Flow = Literal["single", "many"]


@dataclass(frozen=True, slots=True, kw_only=True)
class Tls:
    """All but the name are PEM. Without `authorities`, gRPC's own list of them is trusted."""

    authorities: bytes | None = None
    certificate_chain: bytes | None = None
    private_key: bytes | None = None
    server_name: str | None = None

    def __repr__(self) -> str:
        return "Tls(...)"


def _open_channel(module: Any, address: str, tls: Tls | None) -> Any:
    options: list[tuple[str, int | str]] = [
        ("grpc.max_receive_message_length", -1),
        # `http_proxy` is set for reaching the web, and would capture even loopback traffic.
        ("grpc.enable_http_proxy", 0),
        # Retries would keep a copy of what a stream has sent.
        ("grpc.enable_retries", 0),
        ("grpc.use_local_subchannel_pool", 1),
        ("grpc.initial_reconnect_backoff_ms", 100),
        ("grpc.max_reconnect_backoff_ms", 2000),
        # So that a feed notices a server that has vanished.
        ("grpc.keepalive_time_ms", 30_000),
        ("grpc.http2.max_pings_without_data", 0),
    ]
    if tls is None:
        return module.insecure_channel(address, options)
    if tls.server_name:
        options.append(("grpc.ssl_target_name_override", tls.server_name))
    keys = grpc.ssl_channel_credentials(tls.authorities, tls.private_key, tls.certificate_chain)
    return module.secure_channel(address, keys, options)


def _translated(address: str, error: Any) -> NexusError:
    trailers = {key: value for key, value in error.trailing_metadata() or ()}
    return error_of(address, error.code(), error.details() or "", trailers)


def _cancelled() -> NexusError:
    return make_error("CANCELLED", "The call was cancelled.")


def _closed() -> NexusError:
    return InvalidStateError("The client has been closed.")


def _login_is_late() -> NexusError:
    return make_error("DEADLINE_EXCEEDED", "The timeout passed while waiting for a login.")


class Stream:
    """One call. `write` returns False once it has ended, and `read` then tells why."""

    def __init__(self, address: str, call: Any, outbox: "queue.Queue[bytes | None] | None") -> None:
        self._address = address
        self._call = call
        self._outbox = outbox

    def write(self, message: Message) -> bool:
        assert self._outbox is not None
        data = message.SerializeToString()
        while not self._call.done():
            try:
                self._outbox.put(data, timeout=0.1)
                return True
            except queue.Full:
                pass
        return False

    def read(self) -> bytes | None:
        try:
            data: bytes | None = next(self._call, None)
            return data
        except grpc.RpcError as error:
            raise _translated(self._address, error) from None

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

    def cancel(self) -> None:
        self._call.cancel()

    def __del__(self) -> None:
        self.cancel()


def _drain(outbox: "queue.Queue[bytes | None]") -> Iterator[bytes]:
    while (data := outbox.get()) is not None:
        yield data


def _end(outbox: "queue.Queue[bytes | None]") -> None:
    """Lets gRPC's thread go, which waits for the next message."""
    while True:
        try:
            return outbox.put_nowait(None)
        except queue.Full:
            with outbox.mutex:
                outbox.queue.clear()


class Transport:
    def __init__(self, address: str, tls: Tls | None) -> None:
        self.address = address
        self.is_closed = False
        self._channel = _open_channel(grpc, address, tls)
        self._login_lock = threading.Lock()

    def call(self, path: str, message: Message, metadata: Metadata, timeout: float | None) -> bytes:
        if self.is_closed:
            raise _closed()
        try:
            method = self._channel.unary_unary(path)
            data: bytes = method(message.SerializeToString(), timeout=timeout, metadata=metadata)
            return data
        except grpc.RpcError as error:
            raise _translated(self.address, error) from None

    def open(
        self, path: str, first: Message, metadata: Metadata, timeout: float | None, flow: Flow
    ) -> Stream:
        if self.is_closed:
            raise _closed()
        data = first.SerializeToString()
        if flow == "single":
            call = self._channel.unary_stream(path)(data, timeout=timeout, metadata=metadata)
            return Stream(self.address, call, None)
        outbox: queue.Queue[bytes | None] = queue.Queue(maxsize=2)
        outbox.put(data)
        call = self._channel.stream_stream(path)(_drain(outbox), timeout=timeout, metadata=metadata)
        call.add_done_callback(lambda _: _end(outbox))
        return Stream(self.address, call, outbox)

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

    def close(self) -> None:
        self.is_closed = True
        self._channel.close()


class AsyncStream:
    def __init__(self, address: str, call: Any) -> None:
        self._address = address
        self._call = call

    async def write(self, message: Message) -> bool:
        raise AssertionError("The call has a single request.")

    async def exchange(self, messages: Iterable[Message]) -> list[bytes]:
        raise AssertionError("The call has a single request.")

    async def read(self) -> bytes | None:
        try:
            data = await self._call.read()
            return data if isinstance(data, bytes) else None
        except grpc.RpcError as error:
            raise _translated(self._address, error) from None
        except asyncio.CancelledError:
            # gRPC raises this for a cancelled call too, though the task goes on.
            task = asyncio.current_task()
            if task is None or task.cancelling():
                raise
            raise _cancelled() from None

    def cancel(self) -> None:
        self._call.cancel()


class _ThreadedStream(AsyncStream):
    """For many requests: grpc.aio loses the server's error if a write meets the end of the call."""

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


class AsyncTransport:
    def __init__(self, address: str, tls: Tls | None) -> None:
        self.address = address
        self.is_closed = False
        self._tls = tls
        self._opened: Any = None
        self._blocking = Transport(address, tls)  # It connects at its first call.
        self._login_lock = asyncio.Lock()

    @property
    def _channel(self) -> Any:
        """Made at the first call, as it belongs to the loop that is running then."""
        if self.is_closed:
            raise _closed()
        if self._opened is None:
            self._opened = _open_channel(grpc.aio, self.address, self._tls)
        return self._opened

    async def call(
        self, path: str, message: Message, metadata: Metadata, timeout: float | None
    ) -> bytes:
        try:
            method = self._channel.unary_unary(path)
            call = method(message.SerializeToString(), timeout=timeout, metadata=metadata)
            data: bytes = await call
            return data
        except grpc.RpcError as error:
            raise _translated(self.address, error) from None

    async def open(
        self, path: str, first: Message, metadata: Metadata, timeout: float | None, flow: Flow
    ) -> AsyncStream:
        if flow == "many":
            return _ThreadedStream(self._blocking.open(path, first, metadata, timeout, flow))
        method = self._channel.unary_stream(path)
        call = method(first.SerializeToString(), timeout=timeout, metadata=metadata)
        return AsyncStream(self.address, call)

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

    async def close(self) -> None:
        self.is_closed = True
        self._blocking.close()
        if self._opened is not None:
            await self._opened.close()
