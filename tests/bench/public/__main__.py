"""Runs the suite `public` and prints its table, without writing results.json.

python -m tests.bench.public --keep build/bench/kept
python -m tests.bench.public --keep build/bench/kept --nexus-only --groups lsqb --queries 'q[36]'
"""

import argparse
import sys
import tempfile
from pathlib import Path

from tests.bench.public.options import add_options
from tests.bench.public.suite import bench_public
from tests.bench.results import format_table


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    add_options(parser)
    failures: list[str] = []
    with tempfile.TemporaryDirectory(prefix="nexus-bench-") as scratch:
        print(format_table(bench_public(parser.parse_args(), Path(scratch), failures)))
    if failures:
        sys.exit("\n\n".join(failures))


if __name__ == "__main__":
    main()
