"""The suite's command-line options."""

import re
from pathlib import Path

from tests.bench.public.groups import GROUPS


def add_options(parser) -> None:
    add = parser.add_argument
    add("--persons", type=int, nargs="+", default=[3500], help="the sizes of the social network")
    add("--groups", nargs="+", choices=GROUPS, default=list(GROUPS), help="run just these groups")
    add("--queries", type=re.compile, default=".*", help="a regular expression for whole names")
    add("--seeds", type=int, nargs=2, default=[0, 500], help="the range of generated queries")
    add("--keep", type=Path, help="a folder that keeps CSV files, stores and the peers' results")
    add("--reimport", action="store_true", help="make Nexus's kept stores again")
    add("--nexus-only", action="store_true", help="use the peers' results that --keep has")
    add("--timeout", type=float, default=60, help="seconds after which a query is stopped")
    add("--seconds", type=float, default=1, help="for timing a query; warm-ups scale with it")
