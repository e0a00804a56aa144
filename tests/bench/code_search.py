"""Code search on Debian's linux-source-6.1, as whole commands, beside ripgrep and Reflex."""

import json
import os
import re
import shutil
import signal
import statistics
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

from tests.bench.results import Result, cost
from tests.harness import BIN_DIR, ROOT, Server

ARCHIVE = "/usr/src/linux-source-6.1.tar.xz"
TREE = ROOT / "build/bench/code/linux-source-6.1"
REFLEX = ROOT / "build/bench/reflex/bin/rfx"
# The files that `nexus code index --no-ignore` takes.
RIPGREP = ["rg", "--no-config", "--no-ignore", "--max-filesize=10M", "--line-number"]
ROUNDS = 3


def unpack() -> None:
    if not (TREE.parent / "unpacked").exists():
        TREE.parent.mkdir(parents=True, exist_ok=True)
        subprocess.run(["tar", "-C", TREE.parent, "-xf", ARCHIVE], check=True)
        (TREE.parent / "unpacked").touch()
    (TREE / ".gitignore").unlink(missing_ok=True)  # Debian's ignores everything.
    shutil.rmtree(TREE / ".reflex", ignore_errors=True)


def timed(*command: object, codes: tuple[int, ...] = (0,)) -> tuple[float, bytes]:
    start = time.perf_counter()
    done = subprocess.run(
        list(map(str, command)), cwd=TREE, stdin=subprocess.DEVNULL, capture_output=True
    )
    seconds = time.perf_counter() - start
    assert done.returncode in codes, (command, done.stderr)
    return seconds, done.stdout


def index_with_reflex() -> float:
    """It leaves a process that parses symbols. That is stopped, and its time is not counted."""
    start = time.perf_counter()
    subprocess.run([REFLEX, "index", "--quiet"], cwd=TREE, check=True)
    seconds = time.perf_counter() - start
    for process in Path("/proc").glob("[0-9]*"):
        with suppress(OSError):
            if (process / "exe").readlink() == REFLEX and (process / "cwd").readlink() == TREE:
                os.kill(int(process.name), signal.SIGKILL)
    return seconds


def index_ten_changes(index: list[object]) -> float:
    files = sorted(TREE.glob("*/*/*.c"))
    originals = {path: path.read_bytes() for path in files[:: len(files) // 10][:10]}
    try:
        for path, content in originals.items():
            path.write_bytes(content + b"/* changed */\n")
        seconds, report = timed(*index)
        assert json.loads(report)["changed"] == 10
    finally:
        for path, content in originals.items():
            path.write_bytes(content)
    timed(*index)
    return seconds


def places(output: bytes) -> list[tuple[bytes, bytes]]:
    return sorted(re.findall(rb"^(?:\./)?([^:\n]+):(\d+):", output, re.MULTILINE))


def race(search: list[object], mode: str, pattern: str) -> list[float]:
    """The seconds of Nexus, ripgrep and Reflex."""
    is_regex, case = mode.startswith("E"), ["-i"] * mode.endswith("i")
    reflex_mode = "--regex" if is_regex else "--contains"
    commands = [
        [*search, *["--regex"] * is_regex, *case, "--", pattern],
        [*RIPGREP, *["-F"] * (not is_regex), *case, "--", pattern, "."],
        [
            REFLEX,
            "query",
            "--no-update",
            "--all",
            "--plain",
            reflex_mode,
            *case,
            f"--pattern={pattern}",
        ],
    ]
    runs = [[timed(*command, codes=(0, 1)) for command in commands] for _ in range(ROUNDS)]
    found = places(runs[0][0][1])
    assert found == places(runs[0][1][1]), f"ripgrep finds other lines for {pattern}"
    seconds = [statistics.median(run[engine][0] for run in runs) for engine in range(3)]
    shown = " ".join(f"{1000 * each:7.1f}" for each in seconds)
    print(f"{shown} ms {len(found):6} lines  {mode} {pattern}", file=sys.stderr)
    return seconds


def bench_code(scratch: Path) -> list[Result]:
    unpack()
    timed(*RIPGREP, "--count", "warms the cache", ".", codes=(1,))
    listed = (Path(__file__).parent / "code_queries.txt").read_text().splitlines()[1:]
    with Server(data_dir=scratch / "code") as server:
        nexus = [BIN_DIR / "nexus", f"--server={server.address}"]
        index = [*nexus, "code", "index", ".", "--no-ignore", "--format=json"]
        whole, _ = timed(*index)
        timed(*nexus, "checkpoint")
        ten = statistics.median(index_ten_changes(index) for _ in range(3))
        timed(*nexus, "checkpoint")
        stats = json.loads(timed(*nexus, "code", "stats", "--format=json")[1])
        size = sum(path.stat().st_size for path in server.data_dir.glob("indexes/trigram_*"))
        try:
            reflex_whole = index_with_reflex()
            times = [race([*nexus, "code", "search"], *line.split(" ", 1)) for line in listed]
        finally:
            shutil.rmtree(TREE / ".reflex", ignore_errors=True)

    def searching(peer: str, column: int, target: float) -> Result:
        ours, theirs = (1000 * statistics.median(row[i] for row in times) for i in (0, column))
        ratio = statistics.median(row[column] / row[0] for row in times)
        return Result(
            f"code search, median of {len(times)}", peer, ours, theirs, "ms", ratio, target
        )

    text_bytes = stats["repositories"][0]["bytes"]
    return [
        searching("ripgrep", 1, 20),
        searching("Reflex", 2, 2),
        cost("code index", "Reflex", whole, reflex_whole, "s", 2),
        cost("code index, ten files changed", "all files", ten, whole, "s", 20),
        cost("trigram index", "the text", size / 2**20, text_bytes / 2**20, "MiB", 4),
    ]
