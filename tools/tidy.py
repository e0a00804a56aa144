"""Runs clang-tidy on the project's C++, skipping files that passed with the same content.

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
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
CACHE = Path(os.environ.get("XDG_CACHE_HOME", Path.home() / ".cache")) / "nexus-tidy"
TIDY = "clang-tidy-19"
INCLUDE = re.compile(r'^#include "([^"]+)"', re.MULTILINE)
KEPT_FLAG = re.compile(r"-(D|I|std=|isystem)")
WARNINGS = ["-Wall", "-Wextra", "-Wshadow", "-Wno-missing-field-initializers", "-Werror"]


def clang_flags(command: str) -> list[str]:
    """The flags of a g++ command that say what the code means."""
    words = shlex.split(command.replace("-isystem ", "-isystem"))
    return [word for word in words if KEPT_FLAG.match(word)] + WARNINGS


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


def check(source: Path, flags: list[str], build: Path, version: bytes) -> bool:
    stamp = CACHE / fingerprint(source, flags, build, version)
    if stamp.exists():
        return True
    result = subprocess.run(
        [TIDY, "--quiet", str(source), "--", *flags], capture_output=True, text=True, check=False
    )
    if result.returncode != 0:
        print(result.stdout or result.stderr, flush=True)
        return False
    stamp.touch()
    return True


def main() -> int:
    build = Path(sys.argv[1]).resolve()
    prefixes = tuple(str(ROOT / prefix) for prefix in sys.argv[2:] or [""])
    version = subprocess.run([TIDY, "--version"], capture_output=True, check=True).stdout
    sources = {
        Path(entry["file"]): clang_flags(entry["command"])
        for entry in json.loads((build / "compile_commands.json").read_text())
        if entry["file"].startswith(prefixes) and not Path(entry["file"]).is_relative_to(build)
    }
    CACHE.mkdir(parents=True, exist_ok=True)
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        passed = list(pool.map(lambda path: check(path, sources[path], build, version), sources))
    print(f"clang-tidy: {passed.count(True)} of {len(passed)} files are clean")
    return 0 if passed and all(passed) else 1


if __name__ == "__main__":
    sys.exit(main())
