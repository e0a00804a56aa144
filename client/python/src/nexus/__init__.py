"""The client of Nexus. Start from `Client`, from `AsyncClient` with asyncio, or from `open`."""

from nexus._async.client import AsyncClient
from nexus._async.feed import AsyncFeed
from nexus._async.live_query import AsyncLiveQuery
from nexus._async.table import AsyncTable
from nexus._async.transaction import AsyncTransaction
from nexus._network import Tls
from nexus._sync.client import Client
from nexus._sync.feed import Feed
from nexus._sync.live_query import LiveQuery
from nexus._sync.table import Table
from nexus._sync.transaction import Transaction
from nexus.changes import (
    Change,
    Commit,
    Created,
    Deleted,
    LabelChanged,
    Position,
    PropertyChanged,
    SchemaChanged,
    SnapshotPart,
    Update,
)
from nexus.code import CodeLine, CodeMatches, Symbol
from nexus.embedded import open as open  # Not in __all__, where it would hide the built-in one.
from nexus.embedded import open_async
from nexus.errors import (
    AuthenticationError,
    CancelledError,
    ConflictError,
    ConstraintError,
    DatabaseInUseError,
    DuplicateKeyError,
    HistoryUnavailableError,
    InvalidArgumentError,
    InvalidStateError,
    LimitExceededError,
    NexusError,
    NotFoundError,
    OverloadedError,
    PermissionDeniedError,
    QueryError,
    StorageError,
    TimedOutError,
    TransactionConflictError,
    UnavailableError,
    VersionConflictError,
)
from nexus.frames import Loaded, Nodes, Relationships, SkippedRow
from nexus.graph import Duration, Node, Path, Point, RawValue, Relationship
from nexus.records import Record, Write
from nexus.results import Result, Row, Status, Summary, UpkeepJob
from nexus.search import Filter, Hit
from nexus.temporal import DateTime, Time

__all__ = [
    "AsyncClient",
    "AsyncFeed",
    "AsyncLiveQuery",
    "AsyncTable",
    "AsyncTransaction",
    "AuthenticationError",
    "CancelledError",
    "Change",
    "Client",
    "CodeLine",
    "CodeMatches",
    "Commit",
    "ConflictError",
    "ConstraintError",
    "Created",
    "DatabaseInUseError",
    "DateTime",
    "Deleted",
    "DuplicateKeyError",
    "Duration",
    "Feed",
    "Filter",
    "HistoryUnavailableError",
    "Hit",
    "InvalidArgumentError",
    "InvalidStateError",
    "LabelChanged",
    "LimitExceededError",
    "LiveQuery",
    "Loaded",
    "NexusError",
    "Node",
    "Nodes",
    "NotFoundError",
    "OverloadedError",
    "Path",
    "PermissionDeniedError",
    "Point",
    "Position",
    "PropertyChanged",
    "QueryError",
    "RawValue",
    "Record",
    "Relationship",
    "Relationships",
    "Result",
    "Row",
    "SchemaChanged",
    "SkippedRow",
    "SnapshotPart",
    "Status",
    "StorageError",
    "Summary",
    "Symbol",
    "Table",
    "Time",
    "TimedOutError",
    "Tls",
    "Transaction",
    "TransactionConflictError",
    "UnavailableError",
    "Update",
    "UpkeepJob",
    "VersionConflictError",
    "Write",
    "open_async",
]
