"""What a search of source code finds."""

from collections.abc import Iterator
from dataclasses import dataclass

from nexus.v1 import code_service_pb2 as wire


@dataclass(frozen=True, slots=True)
class Symbol:
    """A definition. `scope` names those around it. Its lines count from 1, and include the last."""

    name: str
    kind: str
    scope: str
    start_line: int
    end_line: int


@dataclass(frozen=True, slots=True)
class CodeLine:
    """`text[start:end]` is its first match. A line of context is only near one."""

    repository: str
    path: str
    language: str
    file_id: int
    number: int
    text: str
    start: int
    end: int
    is_context: bool = False
    symbol: Symbol | None = None


@dataclass(frozen=True, slots=True)
class CodeMatches:
    """In order of repository, path and line. `is_truncated` if the limit left matches out."""

    lines: list[CodeLine]
    is_truncated: bool

    def __iter__(self) -> Iterator[CodeLine]:
        return iter(self.lines)

    def __len__(self) -> int:
        return len(self.lines)


def _decode_symbol(it: wire.CodeSymbol) -> Symbol:
    return Symbol(it.name, it.kind, it.scope, it.start_line, it.end_line)


def decode_lines(response: wire.SearchCodeResponse) -> Iterator[CodeLine]:
    for file in response.files:
        for line in file.lines:
            data = line.text.encode()
            start, end = (
                len(data[:offset].decode(errors="ignore"))
                for offset in (line.match_start, line.match_end)
            )
            symbol = _decode_symbol(line.symbol) if line.HasField("symbol") else None
            place = file.repository, file.path, file.language, file.id, line.number
            yield CodeLine(*place, line.text, start, end, line.is_context, symbol)
