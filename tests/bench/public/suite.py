"""Nexus against its peers on public benchmarks' own texts, and on queries that users write.

LDBC's texts are read from the test data and run unchanged. The graph has the schema of LDBC's
social network but does not come from its generator, and these are not audited LDBC results. One
engine runs at a time. `measure.py` and `servers.py` say what a time includes.
"""

import shutil
import sys
from argparse import Namespace
from dataclasses import replace
from pathlib import Path

from tests.bench.public import report
from tests.bench.public.cases import Case, Group
from tests.bench.public.engines import ENGINES, PEERS
from tests.bench.public.graphs import GENERATOR, TEXTS, Graph
from tests.bench.public.groups import GROUPS
from tests.bench.public.measure import measure
from tests.bench.public.saved import Saved
from tests.bench.public.servers import NEXUS_STORE
from tests.bench.results import Result


def measure_engines(
    group: Group, graph: Graph, cases: list[Case], options: Namespace
) -> dict[str, report.Measurements]:
    """Ours is last, and is given the parameter sets that the first peer chose."""
    found: dict[str, report.Measurements] = {}
    chosen: dict[str, list[dict]] = {}
    seconds = options.seconds * group.time_share
    for name in [*group.peers, group.ours]:
        if name in PEERS and options.nexus_only:
            found[name] = Saved(graph, name).find(cases)
        else:
            with ENGINES[name](graph, options.timeout) as engine:
                print(f"{group.title}, {graph.name}: {name}, by {engine.client}", file=sys.stderr)
                found[name] = measure(engine, cases, chosen, seconds, options.timeout)
            if name in PEERS:
                Saved(graph, name).add(cases, found[name])
        chosen = {
            x: each.parameter_sets for x, each in found[name].items() if not each.error
        } | chosen
    return found


def bench_group(group: Group, graph: Graph, options: Namespace, failures: list[str]):
    every_case = group.cases(graph, options)
    cases = [case for case in every_case if options.queries.fullmatch(case.name)]
    if not cases:
        return []
    found = measure_engines(group, graph, cases, options)
    results = []
    for peer in group.peers:
        rows = report.compare(group, cases, peer, found[group.ours], found[peer], failures)
        if not rows:
            continue
        mean = report.mean_of(group, peer, [*rows.values()], len(every_case))
        if group.worst_shown:
            rows = report.print_worst(group, cases, rows)
        shown = [*rows.values(), mean]
        if options.nexus_only and peer in PEERS:
            clients = " and ".join(sorted({each.client for each in found[peer].values()}))
            print(f"NOT SIDE BY SIDE: {group.title}, {peer}: an earlier run, timed by {clients}.")
            shown = [replace(each, peer=f"{peer} (saved)") for each in shown]
        results += [each.on(graph.name) for each in shown]
    return results


def bench_public(options: Namespace, scratch: Path, failures: list[str]) -> list[Result]:
    """Adds each wrong answer and each error of Nexus to `failures`."""
    if options.nexus_only and not options.keep:
        sys.exit("--nexus-only needs --keep, with the folder of an earlier run.")
    for path in (TEXTS, GENERATOR):
        if not path.exists():
            print(f"Left out: public. {path} is missing; set NEXUS_TEST_DATA.", file=sys.stderr)
            return []
    root = (options.keep or scratch / "public").resolve()
    results = []
    seen: set[tuple[str, Path]] = set()
    for persons in options.persons:
        for name in options.groups:
            graph = GROUPS[name].graph(root, persons)
            if options.reimport and graph.folder not in {folder for _, folder in seen}:
                shutil.rmtree(graph.folder / NEXUS_STORE, ignore_errors=True)
            if (name, graph.folder) not in seen:
                seen.add((name, graph.folder))
                results += bench_group(GROUPS[name], graph, options, failures)
    return results
