"""What a client and a transaction can both do."""

from abc import abstractmethod
from collections.abc import AsyncIterator, Iterable, Mapping
from typing import Any

import numpy as np
from nexus._values import encode_floats, query_request
from nexus.errors import InvalidArgumentError
from nexus.records import Write
from nexus.results import Result, Row, rows_of
from nexus.search import Filter, Hit, Syntax, decode_hits, encode_syntax, shared_fields
from nexus.v1 import query_pb2, search_pb2, value_pb2
from numpy.typing import ArrayLike

from .operations import AsyncOperations, Keys
from .table import AsyncTable, write_records


def _floats(vector: ArrayLike) -> Iterable[float]:
    packed = value_pb2.Vector()
    encode_floats(vector, packed)
    return packed.values


class AsyncQueries(AsyncOperations):
    """Each search returns the best first. `properties` names those to fetch; by default, all."""

    @abstractmethod
    async def _all_parts(
        self, request: query_pb2.QueryRequest
    ) -> list[query_pb2.QueryResponse]: ...

    def table(self, name: str) -> AsyncTable:
        return AsyncTable(self, name)

    async def write_records(self, writes: Iterable[Write]) -> list[int]:
        """All or none, over any tables. Returns each record's version after its write."""
        return await write_records(self, writes)

    async def query(
        self, text: str, parameters: Mapping[str, Any] | None = None, /, **named: Any
    ) -> Result:
        """Runs a Cypher statement. Its parameters come as a mapping, as keywords or as both."""
        request = query_request(text, {**parameters, **named} if parameters else named)
        return Result._of(await self._all_parts(request))

    async def stream(
        self, text: str, parameters: Mapping[str, Any] | None = None, /, **named: Any
    ) -> AsyncIterator[Row]:
        """As `query`, with few rows in memory at a time. It starts when the first is asked for."""
        columns: list[str] = []
        request = query_request(text, {**(parameters or {}), **named})
        async for part in self._parts("GraphService/StreamQuery", request, query_pb2.QueryResponse):
            columns = columns or list(part.columns)
            for row in rows_of(columns, [part]):
                yield row

    async def search_vectors(
        self,
        index: str,
        vector: ArrayLike,
        k: int = 10,
        *,
        filter: Filter | None = None,
        properties: Keys = None,
        ef: int = 0,
        exact: bool = False,
    ) -> list[Hit]:
        """A higher `ef` misses fewer of the true nearest, and `exact` misses none."""
        request = search_pb2.SearchVectorsRequest(
            index=index,
            vector=_floats(vector),
            effort=search_pb2.VectorEffort(ef=ef, exact=exact),
            **shared_fields(k, filter, properties),
        )
        response = await self._operate(
            "GraphService/SearchVectors", request, search_pb2.SearchVectorsResponse
        )
        return decode_hits(response.hits)

    async def batch_search_vectors(
        self,
        index: str,
        vectors: ArrayLike,
        k: int = 10,
        *,
        filter: Filter | None = None,
        properties: Keys = None,
        ef: int = 0,
        exact: bool = False,
    ) -> list[list[Hit]]:
        """Searches one snapshot for each row of a matrix."""
        request = search_pb2.BatchSearchVectorsRequest(
            index=index,
            effort=search_pb2.VectorEffort(ef=ef, exact=exact),
            **shared_fields(k, filter, properties),
        )
        matrix = np.asarray(vectors, dtype=np.float32)
        if matrix.ndim != 2:
            raise InvalidArgumentError(f"A batch has two axes, not the shape {matrix.shape}.")
        for vector in matrix:
            encode_floats(vector, request.vectors.add())
        kind = search_pb2.BatchSearchVectorsResponse
        response = await self._operate("GraphService/BatchSearchVectors", request, kind)
        return [decode_hits(result.hits) for result in response.results]

    async def search_text(
        self,
        index: str,
        text: str,
        k: int = 10,
        *,
        filter: Filter | None = None,
        properties: Keys = None,
        syntax: Syntax = "any_word",
    ) -> list[Hit]:
        """Ranks by BM25. No character is special, unless the syntax is `lucene`."""
        request = search_pb2.SearchTextRequest(
            index=index,
            text=text,
            syntax=encode_syntax(syntax),
            **shared_fields(k, filter, properties),
        )
        response = await self._operate(
            "GraphService/SearchText", request, search_pb2.SearchTextResponse
        )
        return decode_hits(response.hits)

    async def search_hybrid(
        self,
        vector_index: str,
        vector: ArrayLike,
        text_index: str,
        text: str,
        k: int = 10,
        *,
        filter: Filter | None = None,
        properties: Keys = None,
        syntax: Syntax = "any_word",
        vector_weight: float = 1,
        text_weight: float = 1,
        candidates: int = 0,
        ef: int = 0,
        exact: bool = False,
    ) -> list[Hit]:
        """Fuses the ranks of a vector search and a text search."""
        request = search_pb2.SearchHybridRequest(
            vector_index=vector_index,
            vector=_floats(vector),
            text_index=text_index,
            text=text,
            syntax=encode_syntax(syntax),
            vector_weight=vector_weight,
            text_weight=text_weight,
            candidates=candidates,
            effort=search_pb2.VectorEffort(ef=ef, exact=exact),
            **shared_fields(k, filter, properties),
        )
        response = await self._operate(
            "GraphService/SearchHybrid", request, search_pb2.SearchHybridResponse
        )
        return decode_hits(each.hit for each in response.hits)
