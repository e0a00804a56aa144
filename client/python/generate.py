"""Writes the generated parts of the package: `v1` from the protos, and `_sync` from `_async`."""

import os
import tempfile
from importlib.resources import files
from pathlib import Path

import unasync
from grpc_tools import protoc

PACKAGE = Path(__file__).resolve().parent / "src/nexus"
PROTOS = PACKAGE.parents[3] / "proto"
NAMES = ["Client", "Feed", "LiveQuery", "Queries", "Session", "Stream", "Table", "Transaction"]
BLOCKING_NAMES = {f"Async{name}": name for name in [*NAMES, "Transport", "Follower", "Returned"]}


def write_stubs(root: Path) -> None:
    outputs = [f"--{kind}_out={root}" for kind in ("python", "pyi", "grpc_python")]
    includes = [f"-I{PROTOS}", f"-I{files('grpc_tools') / '_proto'}"]
    if protoc.main(["protoc", *includes, *outputs, *map(str, PROTOS.rglob("*.proto"))]) != 0:
        raise SystemExit("protoc refused the protos.")
    (root / "nexus/v1/__init__.py").touch()


def write_blocking_code(root: Path) -> None:
    sources = [str(path) for path in (PACKAGE / "_async").glob("*.py")]
    rule = unasync.Rule(f"{PACKAGE}/_async/", f"{root}/nexus/_sync/", BLOCKING_NAMES)
    unasync.unasync_files(sources, [rule])


def main() -> None:
    """Another process may be importing the package, so files change at once or not at all."""
    with tempfile.TemporaryDirectory(dir=PACKAGE.parent) as scratch:
        root = Path(scratch)
        write_stubs(root)
        write_blocking_code(root)
        for folder in ("v1", "_sync"):
            (PACKAGE / folder).mkdir(exist_ok=True)
            made = {path.name: path for path in (root / "nexus" / folder).iterdir()}
            for old in (PACKAGE / folder).glob("*.py*"):
                if old.name not in made:
                    old.unlink()
                elif old.read_bytes() == made[old.name].read_bytes():
                    del made[old.name]
            for name, path in made.items():
                os.replace(path, PACKAGE / folder / name)


if __name__ == "__main__":
    main()
