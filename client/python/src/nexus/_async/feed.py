"""The change feed."""

import datetime as dt

from nexus._values import decode_node, decode_relationship
from nexus.changes import Change, Commit, Position, SnapshotPart, decode_change
from nexus.v1 import feed_service_pb2 as wire

from .follower import AsyncFollower
from .session import AsyncSession

_EPOCH = dt.datetime(1970, 1, 1, tzinfo=dt.UTC)


class AsyncFeed(AsyncFollower[wire.WatchResponse, Commit | SnapshotPart]):
    """Every commit, whole, once and in order, across lost connections and restarts."""

    def __init__(
        self, session: AsyncSession, request: wire.WatchRequest, retry_for: float | None
    ) -> None:
        super().__init__(session, "FeedService/Watch", wire.WatchResponse, retry_for)
        self._request = request
        self._database_id = request.database_id
        self._changes: list[Change] = []
        self._is_first_part = True

    def _restart(self) -> wire.WatchRequest:
        self._changes = []
        self._is_first_part = True
        return self._request

    def _take(self, part: wire.WatchResponse) -> None:
        self._database_id = part.database_id or self._database_id
        reached = Position(self._database_id, part.epoch) if part.HasField("epoch") else None
        if self._request.snapshot:
            nodes = list(map(decode_node, part.snapshot.nodes))
            relationships = list(map(decode_relationship, part.snapshot.relationships))
            whole_at = reached and Position(self._database_id, part.snapshot.epoch)
            if nodes or relationships or whole_at:
                self._events.append(
                    SnapshotPart(nodes, relationships, self._is_first_part, whole_at)
                )
                self._is_first_part = False
        for commit in part.commits:
            self._changes += filter(None, map(decode_change, commit.changes))
            if not commit.more:
                position = Position(self._database_id, commit.epoch)
                time = _EPOCH + dt.timedelta(microseconds=commit.time_unix_micros)
                self._events.append(Commit(position, time, self._changes))
                self._changes = []
        if reached:
            self._request.after_epoch = reached.epoch
            self._request.database_id = reached.database_id
