"""Times the engines in turns, on the same requests, once their answers have been found equal."""

import math
import sys
from dataclasses import dataclass

import numpy as np

from tests.bench.peers.engines import Engine, Outcome, QueryFailedError, Requests
from tests.bench.peers.workloads import EMPTY, INTERACTIVE, WRITES, Draw, Query

MIXED_CLIENTS = 32
COUNT = Query("count", "MATCH ()-[r:FOLLOWS]->() RETURN count(r)", dict)


@dataclass(frozen=True)
class Effort:
    """An engine's turn ends after the requests or the seconds, whichever comes first."""

    checked: int
    rounds: int
    requests: int
    seconds: float


@dataclass
class Figure:
    graph: str
    kind: str
    work: str
    engine: str
    requests: int
    per_second: float
    p50_ms: float
    p99_ms: float
    cpu_ms: float  # For each request.
    ratio: float  # Its time over that of Nexus, for the same requests.


def figure_of(engine: Engine, kind: str, work: str, turns: list[Outcome], ratio: float) -> Figure:
    ms = np.concatenate([turn.nanos for turn in turns]) / 1e6
    return Figure(
        *(engine.data.name, kind, work, engine.name, len(ms)),
        len(ms) / sum(turn.seconds for turn in turns),
        *np.percentile(ms, [50, 99]).tolist(),
        1000 * sum(turn.cpu_seconds for turn in turns) / len(ms),
        ratio,
    )


def is_same(ours, theirs) -> bool:
    if isinstance(ours, list):
        return len(ours) == len(theirs) and all(map(is_same, ours, theirs))
    return math.isclose(ours, theirs, rel_tol=1e-9) if isinstance(ours, float) else ours == theirs


def draw_requests(query: Query, draw: Draw, count: int) -> Requests:
    return [(query, query.draw(draw)) for _ in range(count)]


def agreeing(engines: list[Engine], requests: Requests, seconds: float, notes: list[str]):
    """Nexus, which is first, and the peers that give its answers. The first peer must."""
    ours = engines[0].run(requests, 3600, keeps_answers=True).answers
    found = engines[:1]
    for peer in engines[1:]:
        try:
            theirs = peer.run(requests, seconds, keeps_answers=True).answers
            for (_, parameters), one, other in zip(requests, ours, theirs, strict=False):
                if not is_same(one, other):
                    raise QueryFailedError(f"for {parameters}, {other} and not {one}")
            found.append(peer)
        except QueryFailedError as error:
            notes.append(f"{peer.name}, {peer.data.name}, {requests[0][0].name}: {error}")
            if peer is engines[1]:
                raise
    return found


def time_query(engines, kind: str, query: Query, draw: Draw, effort: Effort, notes) -> list[Figure]:
    print(f"{engines[0].data.name}: {query.name}", file=sys.stderr)
    engines = agreeing(engines, draw_requests(query, draw, effort.checked), effort.seconds, notes)
    turns: list[list[Outcome]] = [[] for _ in engines]
    for _ in range(effort.rounds):
        requests = draw_requests(query, draw, effort.requests)
        for engine, its_turns in zip(engines, turns, strict=True):
            its_turns.append(engine.run(requests, 3600 if engine is engines[0] else effort.seconds))
    figures = []
    for engine, its_turns in zip(engines, turns, strict=True):
        pairs = zip(turns[0], its_turns, strict=True)
        ratios = [sum(their.nanos) / sum(our.nanos[: len(their.nanos)]) for our, their in pairs]
        figures.append(figure_of(engine, kind, query.name, its_turns, float(np.median(ratios))))
    return figures


def draw_mix(draw: Draw, count: int, with_writes: bool) -> Requests:
    kinds = [INTERACTIVE] * 4 + [WRITES] if with_writes else [[EMPTY, *INTERACTIVE]]
    queries = [draw.choice(draw.choice(kinds)) for _ in range(count)]
    return [(query, query.draw(draw)) for query in queries]


def time_mix(servers: list[Engine], draw: Draw, effort: Effort) -> list[Figure]:
    """The first round warms up. At the end, each must have the relationships it acknowledged."""

    def count(engine):
        return engine.run([(COUNT, {})], 3600, keeps_answers=True).answers[0][0][0]

    expected = [count(engine) for engine in servers]
    turns: list[list[Outcome]] = [[] for _ in servers]
    for _ in range(1 + effort.rounds):
        requests = draw_mix(draw, effort.requests, with_writes=True)
        for place, engine in enumerate(servers):
            turns[place].append(engine.run(requests, effort.seconds, MIXED_CLIENTS))
            done = requests[: len(turns[place][-1].nanos)]
            expected[place] += sum(query in WRITES[:2] for query, _ in done)
    assert [count(engine) for engine in servers] == expected
    work = f"20% writes, {MIXED_CLIENTS} clients"
    figures = [figure_of(x, "mixed", work, y[1:], 1) for x, y in zip(servers, turns, strict=True)]
    for figure in figures:
        figure.ratio = figures[0].per_second / figure.per_second
    return figures
