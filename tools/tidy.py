"""Runs clang-tidy on the project's C++, skipping files that passed with the same content.

Most of a file's time goes on its headers, so the files that the build compiles together are checked
joined into one.
Those that a finding points to are then checked on their own, and only that can fail.

Usage: tidy.py BUILD_DIR [PATH_PREFIX...]
"""

import functools
import hashlib
import json
import os
import re
import shlex
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
CACHE = Path(os.environ.get("XDG_CACHE_HOME", Path.home() / ".cache")) / "nexus-tidy"
TIDY = "clang-tidy-19"
INCLUDE = re.compile(r'^#include "([^"]+)"', re.MULTILINE)
KEPT_FLAG = re.compile(r"-(D|I|std=|isystem)")
WARNINGS = [
    "-Wall",
    "-Wextra",
    "-Wshadow",
    "-Wthread-safety",
    "-Wno-missing-field-initializers",
    "-Werror",
]


def clang_flags(command: str) -> list[str]:
    """The flags of a g++ command that say what the code means."""
    words = shlex.split(command.replace("-isystem ", "-isystem"))
    return [word for word in words if KEPT_FLAG.match(word)] + WARNINGS


def sources_of(compiled: Path) -> list[Path]:
    """A unity build compiles files that only include the real sources."""
    if compiled.parent.name != "Unity":
        return [compiled]
    return [Path(name) for name in INCLUDE.findall(compiled.read_text())]


@functools.cache
def direct_includes(path: Path, build: Path) -> list[Path]:
    names = INCLUDE.findall(path.read_text())
    candidates = (base / name for name in names for base in (ROOT, build / "generated"))
    return [candidate for candidate in candidates if candidate.exists()]


def fingerprint(source: Path, flags: list[str], build: Path, version: bytes) -> str:
    """A hash of all that decides the result, whichever folder the checkout is in."""
    files = {source, ROOT / ".clang-tidy"}
    pending = [source]
    while pending:
        fresh = set(direct_includes(pending.pop(), build)) - files
        files |= fresh
        pending += fresh
    digest = hashlib.sha256(version + " ".join(flags).replace(str(ROOT), "").encode())
    for path in sorted(files):
        digest.update(path.read_bytes())
    return digest.hexdigest()


def tidy(source: Path, flags: list[str]) -> subprocess.CompletedProcess[str]:
    command = [TIDY, "--quiet", f"--config-file={ROOT}/.clang-tidy", str(source), "--", *flags]
    return subprocess.run(command, capture_output=True, text=True, check=False)


def find_suspects(sources: list[Path], flags: list[str]) -> set[Path]:
    """Two files may also be at fault only together, by giving one name to different things."""
    lines = [(source, line) for source in sources for line in source.read_text().split("\n")]
    with tempfile.NamedTemporaryFile("w", suffix=".cc") as joined:
        joined.write("\n".join(line for _, line in lines))
        joined.flush()
        result = tidy(Path(joined.name), [*flags, "-ferror-limit=0"])
    if result.returncode == 0:
        return set()
    places = re.findall(rf"^{re.escape(joined.name)}:(\d+):\d+: error", result.stdout, re.MULTILINE)
    return {lines[int(place) - 1][0] for place in places} or set(sources)


def check(sources: list[Path], flags: list[str]) -> list[Path]:
    """Returns those that are clean."""
    if len(sources) == 1:
        result = tidy(sources[0], flags)
        if result.returncode == 0:
            return sources
        print(result.stdout or result.stderr, flush=True)
        return []
    suspects = find_suspects(sources, flags)
    if not suspects:
        return sources
    # An error can hide other findings, so the rest are checked again.
    rest = [source for source in sources if source not in suspects]
    parts = [[source] for source in sorted(suspects)] + ([rest] if rest else [])
    return [clean for part in parts for clean in check(part, flags)]


def main() -> int:
    build = Path(sys.argv[1]).resolve()
    prefixes = tuple(str(ROOT / prefix) for prefix in sys.argv[2:] or [""])
    version = subprocess.run([TIDY, "--version"], capture_output=True, check=True).stdout
    sources: dict[Path, list[str]] = {}
    units = []
    for entry in json.loads((build / "compile_commands.json").read_text()):
        unit = [
            source
            for source in sources_of(Path(entry["file"]))
            if str(source).startswith(prefixes) and not source.is_relative_to(build)
        ]
        sources.update(dict.fromkeys(unit, clang_flags(entry["command"])))
        units.append(unit)
    CACHE.mkdir(parents=True, exist_ok=True)
    stamps = {path: CACHE / fingerprint(path, sources[path], build, version) for path in sources}
    stale = ([path for path in unit if not stamps[path].exists()] for unit in units)
    groups = sorted(filter(None, stale), key=len, reverse=True)

    def check_and_stamp(group: list[Path]) -> None:
        for path in check(group, sources[group[0]]):
            stamps[path].touch()

    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        list(pool.map(check_and_stamp, groups))
    clean = sum(stamp.exists() for stamp in stamps.values())
    print(f"clang-tidy: {clean} of {len(stamps)} files are clean")
    return 0 if stamps and clean == len(stamps) else 1


if __name__ == "__main__":
    sys.exit(main())
