"""A query whose result follows the commits."""

from collections import Counter, deque

from nexus.changes import Update
from nexus.results import Result, Row, Summary, decode_rows
from nexus.v1 import feed_service_pb2 as wire
from nexus.v1 import query_pb2

from .follower import AsyncFollower
from .session import AsyncSession


class AsyncLiveQuery(AsyncFollower[wire.SubscribeResponse, Update]):
    """The first update adds the whole result. One after a lost connection has what was missed."""

    def __init__(
        self, session: AsyncSession, query: query_pb2.QueryRequest, retry_for: float | None
    ) -> None:
        super().__init__(session, "FeedService/Subscribe", wire.SubscribeResponse, retry_for)
        self.columns: list[str] = []
        self.rerun_reason = ""
        """Empty if the server keeps the result up from each commit's changes alone."""
        self._request = wire.SubscribeRequest(query=query)
        # Rows go by their bytes, as lists have no hash and NaN does not equal itself.
        self._rows: Counter[bytes] = Counter()
        self._epoch: int | None = None
        self._deltas: deque[Counter[bytes]] = deque()  # Of the updates yet to be handed out.
        self._unfinished: Counter[bytes] = Counter()
        self._is_replacement = False

    def result(self) -> Result:
        """The rows as of the last update handed out, in no order."""
        return Result(self.columns, self._decode(self._rows), Summary(self._epoch or 0))

    async def __anext__(self) -> Update:
        update = await super().__anext__()
        self._epoch = update.epoch
        for row, weight in self._deltas.popleft().items():
            self._rows[row] += weight
            if self._rows[row] == 0:
                del self._rows[row]
        return update

    def _decode(self, rows: Counter[bytes]) -> list[Row]:
        return decode_rows(self.columns, map(query_pb2.Row.FromString, rows.elements()))

    def _restart(self) -> wire.SubscribeRequest:
        self._unfinished = Counter({row: -count for row, count in self._rows.items()})
        self._is_replacement = self._epoch is not None
        return self._request

    def _take(self, part: wire.SubscribeResponse) -> None:
        if part.mode:
            self.columns, self.rerun_reason = list(part.columns), part.rerun_reason
        for update in part.updates:
            for change in update.changes:
                self._unfinished[change.row.SerializeToString(deterministic=True)] += change.weight
            if update.more:
                continue
            delta, self._unfinished = self._unfinished, Counter()
            if any(delta.values()) or not self._is_replacement:
                self._deltas.append(delta)
                self._events.append(Update(update.epoch, self._decode(delta), self._decode(-delta)))
            self._is_replacement = False
