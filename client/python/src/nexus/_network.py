"""Calls to a server, over gRPC."""

import asyncio
import queue
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import grpc
from google.protobuf.message import Message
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
from nexus.errors import NexusError, error_of, make_error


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


class _Call(Stream):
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


class Connection(Transport):
    def __init__(self, address: str, tls: Tls | None) -> None:
        super().__init__()
        self.address = address
        self._channel = _open_channel(grpc, address, tls)

    def call(self, path: str, message: Message, metadata: Metadata, timeout: float | None) -> bytes:
        if self.is_closed:
            raise closed()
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
            raise closed()
        data = first.SerializeToString()
        if flow == "single":
            call = self._channel.unary_stream(path)(data, timeout=timeout, metadata=metadata)
            return _Call(self.address, call, None)
        outbox: queue.Queue[bytes | None] = queue.Queue(maxsize=2)
        outbox.put(data)
        call = self._channel.stream_stream(path)(_drain(outbox), timeout=timeout, metadata=metadata)
        call.add_done_callback(lambda _: _end(outbox))
        return _Call(self.address, call, outbox)

    def close(self) -> None:
        self.is_closed = True
        self._channel.close()


class _AsyncCall(AsyncStream):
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


class AsyncConnection(AsyncTransport):
    def __init__(self, address: str, tls: Tls | None) -> None:
        super().__init__()
        self.address = address
        self._tls = tls
        self._opened: Any = None
        self._blocking = Connection(address, tls)  # It connects at its first call.

    @property
    def _channel(self) -> Any:
        """Made at the first call, as it belongs to the loop that is running then."""
        if self.is_closed:
            raise closed()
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
            # grpc.aio loses the server's error if a write meets the end of the call.
            return ThreadedStream(self._blocking.open(path, first, metadata, timeout, flow))
        method = self._channel.unary_stream(path)
        call = method(first.SerializeToString(), timeout=timeout, metadata=metadata)
        return _AsyncCall(self.address, call)

    async def close(self) -> None:
        self.is_closed = True
        self._blocking.close()
        if self._opened is not None:
            await self._opened.close()
