"""What goes into a search, and what comes out."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

from nexus._values import decode_node, decode_relationship, encoded, query_request
from nexus.errors import InvalidArgumentError
from nexus.graph import Node, Relationship
from nexus.v1 import graph_pb2, search_pb2

Syntax = Literal["any_word", "all_words", "lucene"]
Comparison = Literal["=", "<>", "<", "<=", ">", ">=", "in"]

_Condition = search_pb2.PropertyCondition
_COMPARISONS = {
    "=": _Condition.COMPARISON_EQUAL,
    "<>": _Condition.COMPARISON_NOT_EQUAL,
    "<": _Condition.COMPARISON_LESS,
    "<=": _Condition.COMPARISON_LESS_OR_EQUAL,
    ">": _Condition.COMPARISON_GREATER,
    ">=": _Condition.COMPARISON_GREATER_OR_EQUAL,
    "in": _Condition.COMPARISON_IN,
}
_SYNTAXES = {
    "any_word": search_pb2.TEXT_SYNTAX_ANY_WORD,
    "all_words": search_pb2.TEXT_SYNTAX_ALL_WORDS,
    "lucene": search_pb2.TEXT_SYNTAX_LUCENE,
}


@dataclass(frozen=True, slots=True, kw_only=True)
class Filter:
    """A hit must meet every part. It is applied inside the search, so it costs no hits.

    `where` has tests such as `("year", ">=", 1990)`. `among` has ids. `query` is Cypher whose one
    column has the nodes or relationships that may be found.
    """

    labels: str | Sequence[str] = ()
    where: Sequence[tuple[str, Comparison, Any]] = ()
    among: Iterable[int] | None = None
    query: str | None = None
    parameters: Mapping[str, Any] = field(default_factory=dict)


@dataclass(frozen=True, slots=True)
class Hit:
    """The greater the score, the better. `hit["name"]` is a property of what was found."""

    entity: Node | Relationship
    score: float

    @property
    def id(self) -> int:
        return self.entity.id

    def __getitem__(self, key: str) -> Any:
        return self.entity[key]


def names_of(names: str | Iterable[str]) -> list[str]:
    return [names] if isinstance(names, str) else list(names)


def projection_of(keys: str | Iterable[str] | None) -> graph_pb2.Projection | None:
    return None if keys is None else graph_pb2.Projection(keys=names_of(keys))


def _chosen(choices: Mapping[str, Any], name: str) -> Any:
    if name not in choices:
        raise InvalidArgumentError(f"{name!r} is not one of {', '.join(choices)}.")
    return choices[name]


def encode_syntax(syntax: Syntax) -> Any:
    return _chosen(_SYNTAXES, syntax)


def _encode_filter(given: Filter) -> search_pb2.SearchFilter:
    among = given.among
    return search_pb2.SearchFilter(
        labels=names_of(given.labels),
        conditions=[
            _Condition(key=key, comparison=_chosen(_COMPARISONS, how), value=encoded(value))
            for key, how, value in given.where
        ],
        among=None if among is None else search_pb2.SearchFilter.Ids(ids=among),
        query=None if given.query is None else query_request(given.query, given.parameters),
    )


def shared_fields(
    k: int, given: Filter | None, properties: str | Iterable[str] | None
) -> dict[str, Any]:
    """Those that every kind of search request has."""
    if k < 1:
        raise InvalidArgumentError(f"k must be at least 1, not {k}.")
    return {
        "k": k,
        "filter": None if given is None else _encode_filter(given),
        "include_entities": True,
        "projection": projection_of(properties),
    }


def decode_hits(hits: Iterable[search_pb2.Hit]) -> list[Hit]:
    return [
        Hit(
            decode_node(hit.node)
            if hit.HasField("node")
            else decode_relationship(hit.relationship),
            hit.score,
        )
        for hit in hits
    ]
