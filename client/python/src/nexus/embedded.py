"""A database that runs inside this process, with no server."""

import os
from collections.abc import Mapping
from typing import Any

from nexus._async import session as async_session
from nexus._async.client import AsyncClient
from nexus._in_process import AsyncEngine, Engine, OwnedReply
from nexus._library import load_quick_query
from nexus._sync import session
from nexus._sync.client import Client
from nexus._values import parse
from nexus.errors import AuthenticationError, InvalidArgumentError
from nexus.results import Result, Row
from nexus.v1 import query_pb2

Folder = str | os.PathLike[str]
Setting = str | int | bool | os.PathLike[str]


class _EmbeddedClient(Client):
    """It takes a shorter way for the statements that allow one."""

    _quick_session: session.Session | None = None

    def query(
        self, text: str, parameters: Mapping[str, Any] | None = None, /, **named: Any
    ) -> Result:
        if parameters:
            named = {**parameters, **named}
        # A login's token changes, and may have to be renewed.
        if self._quick_session is not self._session or self._session.credentials.user:
            self._aim()
        outcome = self._run(self._target, text, named, Result, Row, OwnedReply)
        if type(outcome) is Result:
            return outcome
        answers: list[bytes] = []
        try:
            if outcome is not None:
                self._engine.follow(*outcome).read_all(answers)
        except AuthenticationError:
            if answers:
                raise
        if not answers:
            return super().query(text, named)
        return Result._of([parse(query_pb2.QueryResponse, data) for data in answers])

    def _aim(self) -> None:
        own = self._session
        assert isinstance(own.transport, Engine)
        self._engine, self._run = own.transport, load_quick_query()
        path = "/nexus.v1.GraphService/StreamQuery"
        self._target = self._engine.target(path, own._metadata(), own.timeout)
        self._quick_session = own


def _flags(folder: Folder, settings: dict[str, Setting]) -> list[bytes]:
    if not os.fspath(folder):
        raise InvalidArgumentError("The folder's name is empty.")
    if "data_dir" in settings:
        raise InvalidArgumentError("The folder is the first argument, and not data_dir.")
    flags = []
    # The process may change its directory while the database is open.
    for name, value in {"data_dir": os.path.abspath(folder), **settings}.items():
        text = str(value).lower() if isinstance(value, int) else os.fspath(value)
        if "\0" in text:
            raise InvalidArgumentError(f"{name} cannot have a null character.")
        flags.append(os.fsencode(f"--{name.replace('_', '-')}={text}"))
    return flags


def open(
    folder: Folder,
    /,
    *,
    token: str = "",
    user: str = "",
    password: str = "",
    timeout: float | None = None,
    database: str = "",
    **settings: Setting,
) -> Client:
    """Opens or creates a data directory, and returns a client of it. Closing that frees it.

    The other keywords are `Client`'s, and nexusd's settings, such as `cache_size_bytes="1GiB"`.
    """
    login = session.checked_credentials(token, user, password)
    database = session.checked_database(database)
    engine = Engine(_flags(folder, settings))
    return _EmbeddedClient._over(session.Session(engine, login, timeout, database))


def open_async(
    folder: Folder,
    /,
    *,
    token: str = "",
    user: str = "",
    password: str = "",
    timeout: float | None = None,
    database: str = "",
    **settings: Setting,
) -> AsyncClient:
    """As `open`, for asyncio. The opening itself blocks."""
    login = async_session.checked_credentials(token, user, password)
    database = async_session.checked_database(database)
    engine = AsyncEngine(_flags(folder, settings))
    return AsyncClient._over(async_session.AsyncSession(engine, login, timeout, database))
