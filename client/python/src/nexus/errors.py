"""Every failure of a call is a NexusError. Its `code` is stable; its message is for people."""

import grpc
from google.rpc import error_details_pb2, status_pb2
from nexus.v1 import error_pb2


class NexusError(Exception):
    """`reason` is a finer, stable cause. `line` and `column` place a fault in a query, from 1."""

    code = "INTERNAL"
    reason = ""
    line: int | None = None
    column: int | None = None


class InvalidArgumentError(NexusError, ValueError):
    """The request is wrong, whatever the database holds."""

    code = "INVALID_ARGUMENT"


class QueryError(NexusError):
    """A statement is not valid Cypher, or failed on the values that it met."""


class NotFoundError(NexusError, LookupError):
    """A record, node or index does not exist."""


class ConflictError(NexusError):
    """A write does not fit what is stored. Nothing was written."""


class DuplicateKeyError(ConflictError):
    """An id or a key is taken."""


class ConstraintError(ConflictError):
    """A constraint would be broken, or a node to be deleted has relationships."""


class VersionConflictError(ConflictError):
    """A record's version is not the expected one. Read it again, then retry."""


class TransactionConflictError(ConflictError):
    """Another commit changed what a concurrent transaction had read. Run all of it again."""


class InvalidStateError(NexusError):
    """The call does not fit the state of its transaction or its client."""

    code = "INVALID_STATE"


class LimitExceededError(NexusError):
    """The message names the limit. A retry fails the same way."""


class UnavailableError(NexusError, ConnectionError):
    """The server cannot be reached, or is stopping. A write may or may not have committed."""


class OverloadedError(NexusError):
    """The server has too much work. Retry later."""


class TimedOutError(NexusError, TimeoutError):
    """A time limit has passed. A write that had begun to commit may have committed."""


class CancelledError(NexusError):
    """The client was closed, or an admin cancelled the call."""


class AuthenticationError(NexusError):
    """The credentials are missing, wrong, expired or revoked."""


class PermissionDeniedError(NexusError):
    """The caller's role does not allow the call."""


class DatabaseInUseError(NexusError):
    """A server, or another `nexus.open`, has the data directory."""


class StorageError(NexusError):
    """The server's disk is full, has failed or holds damaged data."""


class HistoryUnavailableError(NexusError):
    """The change feed cannot go on without a gap. Begin again with a snapshot."""


_CODES: dict[type[NexusError], str] = {
    InvalidArgumentError: "INVALID_ARGUMENT",
    QueryError: "SYNTAX_ERROR SEMANTIC_ERROR PARAMETER_MISSING TYPE_ERROR ARITHMETIC_ERROR "
    "PROCEDURE_NOT_FOUND",
    NotFoundError: "NOT_FOUND",
    ConflictError: "SCHEMA_CONFLICT",
    DuplicateKeyError: "DUPLICATE_KEY",
    ConstraintError: "CONSTRAINT_VIOLATION NODE_HAS_RELATIONSHIPS",
    VersionConflictError: "VERSION_CONFLICT",
    TransactionConflictError: "TRANSACTION_CONFLICT",
    InvalidStateError: "INVALID_STATE",
    LimitExceededError: "LIMIT_EXCEEDED",
    UnavailableError: "UNAVAILABLE",
    OverloadedError: "OVERLOADED",
    TimedOutError: "DEADLINE_EXCEEDED TRANSACTION_TIMED_OUT",
    CancelledError: "CANCELLED",
    AuthenticationError: "UNAUTHENTICATED",
    PermissionDeniedError: "PERMISSION_DENIED",
    StorageError: "READ_ONLY IO_ERROR DISK_FULL DATA_DAMAGED",
    DatabaseInUseError: "DATABASE_IN_USE",
    HistoryUnavailableError: "HISTORY_UNAVAILABLE",
}
_CLASSES = {code: kind for kind, codes in _CODES.items() for code in codes.split()}

# For failures that gRPC itself reports.
_OWN_FAILURES = {
    grpc.StatusCode.UNAVAILABLE: (
        "UNAVAILABLE",
        "Cannot reach {address}. Is nexusd running, and do both sides agree on TLS? {cause}",
    ),
    grpc.StatusCode.DEADLINE_EXCEEDED: (
        "DEADLINE_EXCEEDED",
        "The call to {address} did not finish within its timeout.",
    ),
    grpc.StatusCode.CANCELLED: ("CANCELLED", "The call to {address} was cancelled."),
    grpc.StatusCode.RESOURCE_EXHAUSTED: (
        "LIMIT_EXCEEDED",
        "The message is too large for {address}; see max_message_bytes. {cause}",
    ),
}


def make_error(code: str, message: str) -> NexusError:
    error = _CLASSES.get(code, NexusError)(message)
    error.code = code
    return error


def decode_error(data: bytes) -> NexusError:
    it = error_pb2.Error.FromString(data)
    code = error_pb2.ErrorCode.Name(it.code).removeprefix("ERROR_CODE_")
    error = make_error(code, it.message) if data else make_error("OVERLOADED", "Out of memory.")
    error.reason = it.reason
    if it.HasField("position"):
        error.line, error.column = it.position.line, it.position.column
    return error


def error_of(
    address: str, status: grpc.StatusCode, cause: str, trailers: dict[str, str | bytes]
) -> NexusError:
    if "nexus-error-code" not in trailers:
        code, text = _OWN_FAILURES.get(
            status, ("INTERNAL", "The call to {address} failed: {cause}")
        )
        return make_error(code, text.format(address=address, cause=cause))
    error = make_error(str(trailers["nexus-error-code"]), cause)
    details = trailers.get("grpc-status-details-bin")
    info = error_details_pb2.ErrorInfo()
    if isinstance(details, bytes):
        any(detail.Unpack(info) for detail in status_pb2.Status.FromString(details).details)
    error.reason = info.metadata.get("reason", "")
    if "line" in info.metadata:
        error.line, error.column = int(info.metadata["line"]), int(info.metadata["column"])
    return error
