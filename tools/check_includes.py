"""Checks that the C++ includes only what the table allows, and that no folders form a cycle.

Usage: check_includes.py FILE...
"""

import graphlib
import re
import sys
from collections import defaultdict
from fnmatch import fnmatch
from pathlib import Path, PurePosixPath

INCLUDE = re.compile(r'^\s*#\s*include\s*["<]([^">]+)[">]', re.MULTILINE)

ENGINE = "base formats storage cypher"
SERVICE = f"{ENGINE} config server/service server/code server/net"
CLIENT = "base formats config proto client/cpp"

# What each folder may include besides itself. The longest name that matches a file applies.
ALLOWED = {
    "base": "",
    "formats": "base",
    "config": "base",
    "proto": "base",
    "storage": "base formats",
    "cypher": "base formats storage",
    "server/code": ENGINE,
    "server/net": "base config",
    "server/service": SERVICE,
    "server/bolt": SERVICE,
    "server/http": SERVICE,
    "server/grpc": f"{SERVICE} proto",
    "server/offline": f"{SERVICE} proto server/grpc",
    "server": f"{SERVICE} proto",
    "client/embedded": f"{SERVICE} proto server/grpc server/logging",
    "client/cpp": CLIENT,
    "client/bolt": CLIENT,
    "client/cli": f"{CLIENT} client/bolt",
}

# These reach indexes through storage/index/index_method.h alone.
NAMES_NO_INDEX_KIND = "backup catalog checkpoint compaction graph recovery restore txn verify wal"

# Generated code and Protobuf's and gRPC's own headers count as proto.
PROTO_HEADERS = ("*.pb.h", "google/protobuf/*", "grpcpp/*", "grpc/*")
TOP_FOLDERS = {name.split("/")[0] for name in ALLOWED} | {"tests"}


def is_within(path: str, folder: str) -> bool:
    return path.startswith(folder + "/")


def project_path(header: str) -> str | None:
    """None for a library's header."""
    if any(fnmatch(header, pattern) for pattern in PROTO_HEADERS):
        return "proto/generated/" + PurePosixPath(header).name
    return header if header.split("/")[0] in TOP_FOLDERS or ".." in header else None


def find_fault(source: str, header: str) -> str | None:
    folder = max((name for name in ALLOWED if is_within(source, name)), key=len, default=None)
    if folder is None:
        return "its folder is not in the table"
    allowed = [folder, *ALLOWED[folder].split()]
    if ".." in header or not any(is_within(header, name) for name in allowed):
        return f"{folder} may include only {', '.join(dict.fromkeys(allowed))}"
    is_generic = any(is_within(source, f"storage/{name}") for name in NAMES_NO_INDEX_KIND.split())
    if is_generic and fnmatch(header, "storage/index/*/*"):
        return "it may name no kind of index"
    return None


def find_faults(sources: dict[str, str]) -> list[str]:
    """Takes each file's text by its path."""
    faults = []
    uses: defaultdict[str, set[str]] = defaultdict(set)
    for source, text in sources.items():
        for written in INCLUDE.findall(text):
            header = project_path(written)
            if header is None:
                continue
            if fault := find_fault(source, header):
                faults.append(f"{source} includes {written}, but {fault}.")
            folder, used = (str(PurePosixPath(path).parent) for path in (source, header))
            if folder != used:
                uses[used].add(folder)
    try:
        graphlib.TopologicalSorter(uses).prepare()
    except graphlib.CycleError as cycle:
        faults.append(f"These folders include each other: {' -> '.join(cycle.args[1])}.")
    return faults


def main() -> int:
    names = [name for name in sys.argv[1:] if not is_within(name, "tests")]
    faults = find_faults({name: Path(name).read_text() for name in names})
    print("\n".join(faults) or f"The includes of {len(names)} files follow the table.")
    return 1 if faults or not names else 0


if __name__ == "__main__":
    sys.exit(main())
