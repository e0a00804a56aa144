"""Takes one engine's answers and times.

Every query is answered once, then every query is warmed up, and only then is any timed. So caches
are full and a JIT compiler has seen all the work. A query's time is the mean, over its parameter
sets, of the median of each.
"""

import sys
import time
from contextlib import contextmanager
from dataclasses import dataclass, field
from statistics import fmean, median

from tests.bench.public.cases import Case
from tests.bench.public.engine import Engine, QueryFailedError, QueryTimeoutError
from tests.cypher.answers import canonical

MIN_ROUNDS = 3
MAX_ROUNDS_AT_ONCE = 200


@dataclass
class Measurement:
    """A timeout ends the search for answers. Its set is the last, and has a time but no answer."""

    client: str
    parameter_sets: list[dict] = field(default_factory=list)
    answers: list[list] = field(default_factory=list)
    ms: list[float] = field(default_factory=list)
    timed_out: bool = False
    error: str | None = None

    @property
    def answered(self) -> list[dict]:
        return self.parameter_sets[: len(self.answers)]


@contextmanager
def recording_failure(found: Measurement, timeout: float):
    """If a query fails after it has answered, the times of its first runs stand."""
    try:
        yield
    except QueryTimeoutError:
        found.timed_out = True
        found.ms += [1000 * timeout] * (len(found.parameter_sets) - len(found.ms))
    except QueryFailedError as error:
        found.error = str(error)


def answer(engine: Engine, case: Case, given: list[dict] | None, found: Measurement) -> None:
    for parameters in given or case.parameter_sets:
        found.parameter_sets.append(parameters)
        start = time.perf_counter()
        rows = engine.rows(case, parameters)
        if case.wanted and not given and not rows:
            found.parameter_sets.pop()
            continue
        found.ms.append(1000 * (time.perf_counter() - start))
        found.answers.append([[repr(canonical(x, case.sorts_lists)) for x in row] for row in rows])
        if len(found.answers) == case.wanted:
            return
    if not found.answers:
        raise QueryFailedError("No parameter set gives any rows.")


def repeat(engine: Engine, case: Case, found: Measurement, seconds: float, min_rounds: int):
    """Returns the median time of each answered set, in milliseconds."""
    sets = found.answered
    times: list[float] = []
    deadline = time.perf_counter() + seconds
    while len(times) < min_rounds * len(sets) or time.perf_counter() < deadline:
        last_round = sum(times[-len(sets) :]) or seconds
        rounds = min(MAX_ROUNDS_AT_ONCE, 1 + int(seconds / 10 / last_round))
        times += engine.time(case, sets * rounds)
    return [1000 * median(times[place :: len(sets)]) for place in range(len(sets))]


def measure(
    engine: Engine, cases: list[Case], given: dict[str, list[dict]], seconds: float, timeout: float
) -> dict[str, Measurement]:
    """`given` has the parameter sets that another engine chose, by the name of the case."""
    all_found = {case.name: Measurement(engine.client) for case in cases}
    pairs = [(case, all_found[case.name]) for case in cases]
    for case, found in pairs:
        with recording_failure(found, timeout):
            answer(engine, case, given.get(case.name), found)
    warm_up = seconds * engine.warm_up_share
    for case, found in pairs:
        if found.answers and not found.error and sum(found.ms) < 1000 * warm_up:
            with recording_failure(found, timeout):
                repeat(engine, case, found, warm_up, 1)
    for case, found in pairs:
        if found.answers and not found.error:
            with recording_failure(found, timeout):
                found.ms[: len(found.answers)] = repeat(engine, case, found, seconds, MIN_ROUNDS)
        outcome = found.error or ("timed out" if found.timed_out else f"{fmean(found.ms):.3f} ms")
        print(f"  {case.name}: {outcome}", file=sys.stderr)
    return all_found
