"""The methods of the API that can be calls of their own, or operations of a transaction."""

from abc import ABC, abstractmethod
from collections.abc import AsyncGenerator, Iterable

from google.protobuf.message import Message

from .session import Response

Keys = str | Iterable[str] | None


class AsyncOperations(ABC):
    """A method is named with its service, as in "GraphService/SearchText"."""

    @abstractmethod
    async def _operate(self, method: str, request: Message, kind: type[Response]) -> Response: ...

    @abstractmethod
    def _parts(
        self, method: str, request: Message, kind: type[Response]
    ) -> AsyncGenerator[Response, None]: ...
