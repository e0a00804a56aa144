"""Compares the measurements of two engines: their answers, and then their times."""

import sys
from statistics import fmean, geometric_mean

from tests.bench.public.cases import Case, Group
from tests.bench.public.measure import Measurement
from tests.bench.results import Result, cost
from tests.cypher.answers import Answer, difference

Measurements = dict[str, Measurement]


def disagreement(case: Case, ours: Measurement, theirs: Measurement) -> str | None:
    for parameters, one, other in zip(ours.answered, ours.answers, theirs.answers, strict=False):
        if found := difference(Answer(one), Answer(other), case.ordered):
            return f"the answers differ, with {parameters}\n{found}"
    return None


def timeout_note(ours: Measurement, theirs: Measurement) -> str:
    """Such a side's time is a lower bound."""
    sides = [name for name, side in (("ours", ours), ("theirs", theirs)) if side.timed_out]
    return f", {' and '.join(sides)} TIMED OUT" if sides else ""


def compare(
    group: Group,
    cases: list[Case],
    peer: str,
    ours: Measurements,
    theirs: Measurements,
    failures: list[str],
) -> dict[str, Result]:
    """Has a result for each query that both engines ran without an error and with equal answers."""
    results = {}
    for case in cases:
        name = f"{group.title}: {case.name}"
        our, their = ours[case.name], theirs.get(case.name)
        if our.error:
            failures.append(f"{name}: {group.ours} failed: {our.error}\n{case.text}")
        elif not their or their.error:
            reason = their.error if their else "it has no saved result"
            print(f"Left out: {name}, against {peer}: {reason}", file=sys.stderr)
        elif found := disagreement(case, our, their):
            failures.append(f"{name}, {group.ours} against {peer}: {found}\n{case.text}")
        else:
            times = [fmean(side) for side in zip(*zip(our.ms, their.ms, strict=False), strict=True)]
            name += timeout_note(our, their)
            results[case.name] = cost(name, peer, *times, "ms", group.peers[peer].each)
    return results


def mean_of(group: Group, peer: str, results: list[Result], queries: int) -> Result:
    name = f"{group.title}: geometric mean of {len(results)}"
    if len(results) < queries:
        name += f" out of {queries}"
    if timeouts := sum(each.name.endswith("TIMED OUT") for each in results):
        name += f", of which {timeouts} TIMED OUT"
    times = zip(*((each.ours, each.theirs) for each in results), strict=True)
    return cost(name, peer, *map(geometric_mean, times), "ms", group.peers[peer].mean)


def print_worst(group: Group, cases: list[Case], results: dict[str, Result]) -> dict[str, Result]:
    """Returns the group's worst results. It prints those, and any other that misses its target."""
    ranked = sorted(results.items(), key=lambda pair: pair[1].ratio)
    missed = sum(each.ratio < each.target for each in results.values())
    by_name = {case.name: case for case in cases}
    print(f"{group.title}: {missed} of {len(results)} queries miss their target. The worst:\n")
    for name, each in ranked[: max(missed, group.worst_shown)]:
        times = f"{each.ours:.3f} ms against {each.theirs:.3f}"
        print(f"{each.ratio:.3f}  {times}  {each.name}  {by_name[name].parameter_sets[0]}")
        print(by_name[name].text, end="\n\n")
    return dict(ranked[: group.worst_shown])
