"""Calls by name, with credentials."""

import re
import time
from collections.abc import AsyncGenerator
from contextlib import suppress
from dataclasses import dataclass, field
from typing import TypeVar

from google.protobuf.message import Message
from nexus._transport import AsyncStream, AsyncTransport, Flow, Metadata
from nexus._values import parse
from nexus.errors import AuthenticationError, InvalidArgumentError, NexusError, make_error
from nexus.v1 import access_service_pb2

Response = TypeVar("Response", bound=Message)


def _ended_early() -> NexusError:
    return make_error("INTERNAL", "The server ended the call early.")


async def receive(stream: AsyncStream, kind: type[Response]) -> Response:
    """For a message that must come."""
    data = await stream.read()
    if data is None:
        raise _ended_early()
    return parse(kind, data)


@dataclass
class Credentials:
    """With a user, `token` is that of its session, and is renewed in time."""

    token: str = field(repr=False)
    user: str
    password: str = field(repr=False)
    renewal: float = 0

    def metadata(self) -> Metadata:
        return (("authorization", f"Bearer {self.token}"),) if self.token else ()

    def need_login(self, refused: Metadata | None) -> bool:
        is_refused = refused is not None and set(self.metadata()) <= set(refused)
        return bool(self.user) and (time.monotonic() >= self.renewal or is_refused)


def checked_credentials(token: str, user: str, password: str) -> Credentials:
    if bool(user) != bool(password) or (token and user):
        raise InvalidArgumentError("Give a token, or a user and its password.")
    if not re.fullmatch("[!-~]*", token := token.strip()):
        raise InvalidArgumentError("A token is one word of ASCII, as the server gave it.")
    return Credentials(token, user, password)


def checked_database(name: str) -> str:
    """gRPC would refuse some other names with an error that does not say why."""
    if not re.fullmatch("[A-Za-z0-9._-]*", name):
        raise InvalidArgumentError(f"{name!r} cannot name a database. Use letters, digits and ._-.")
    return name


@dataclass(frozen=True)
class AsyncSession:
    """A call that finds its session ended, as after a restart, logs in and is sent once more."""

    transport: AsyncTransport
    credentials: Credentials
    timeout: float | None
    database: str  # Empty for the user's home database.

    async def _metadata(self, refused: Metadata | None = None) -> Metadata:
        """Calls share one login, as each costs the server a password hash."""
        if not (self.credentials.token or self.credentials.user or self.database):
            return ()
        if self.credentials.need_login(refused):
            async with self.transport.turn_to_log_in(self.timeout):
                if self.credentials.need_login(refused):
                    await self._log_in()
        chosen = (("nexus-database", self.database),) if self.database else ()
        return (*self.credentials.metadata(), *chosen)

    async def _log_in(self) -> None:
        login = self.credentials
        request = access_service_pb2.LoginRequest(user=login.user, password=login.password)
        data = await self.transport.call("/nexus.v1.AccessService/Login", request, (), self.timeout)
        response = parse(access_service_pb2.LoginResponse, data)
        login.token = response.session_token
        login.renewal = time.monotonic() + response.lifetime_seconds / 2

    async def log_out(self) -> None:
        """A token that the server no longer knows is no failure."""
        login = self.credentials
        async with self.transport.turn_to_log_in(self.timeout):
            if not login.token:
                return
            path, request = "/nexus.v1.AccessService/Logout", access_service_pb2.LogoutRequest()
            with suppress(AuthenticationError):
                await self.transport.call(path, request, login.metadata(), self.timeout)
            if login.user:
                login.token, login.renewal = "", 0

    async def _renewed(self, refused: Metadata, refusal: AuthenticationError) -> Metadata:
        if not self.credentials.user:
            raise refusal
        return await self._metadata(refused)

    async def call(self, method: str, request: Message, kind: type[Response]) -> Response:
        path = f"/nexus.v1.{method}"
        metadata = await self._metadata()
        try:
            data = await self.transport.call(path, request, metadata, self.timeout)
        except AuthenticationError as refusal:
            metadata = await self._renewed(metadata, refusal)
            data = await self.transport.call(path, request, metadata, self.timeout)
        return parse(kind, data)

    async def gather(self, path: str, request: Message, kind: type[Response]) -> list[Response]:
        """All answers to one request."""
        metadata = await self._metadata()
        answers: list[bytes] = []
        try:
            await self.transport.gather(path, request, metadata, self.timeout, answers)
        except AuthenticationError as refusal:
            if answers:
                raise
            metadata = await self._renewed(metadata, refusal)
            await self.transport.gather(path, request, metadata, self.timeout, answers)
        if not answers:
            raise _ended_early()
        return [parse(kind, data) for data in answers]

    async def open(
        self, method: str, request: Message, kind: type[Response], flow: Flow = "single"
    ) -> tuple[AsyncStream, Response]:
        """Returns once the first answer has come."""

        async def attempt(metadata: Metadata) -> tuple[AsyncStream, Response]:
            path = f"/nexus.v1.{method}"
            stream = await self.transport.open(path, request, metadata, self.timeout, flow)
            try:
                return stream, await receive(stream, kind)
            except BaseException:
                stream.cancel()
                raise

        metadata = await self._metadata()
        try:
            return await attempt(metadata)
        except AuthenticationError as refusal:
            return await attempt(await self._renewed(metadata, refusal))

    async def parts(
        self, method: str, request: Message, kind: type[Response]
    ) -> AsyncGenerator[Response, None]:
        """Each answer to one request. Leaving early cancels the call."""
        stream, first = await self.open(method, request, kind)
        try:
            yield first
            while (data := await stream.read()) is not None:
                yield parse(kind, data)
        finally:
            stream.cancel()
