"""Writes the generated parts of the package: `v1` from the protos, and `_sync` from `_async`.

A copy of this folder alone has no protos, so it uses `api.binpb`, which describes them.
`--describe` writes that file, and `--check` fails if it is out of date.
"""

import os
import sys
import tempfile
from importlib.resources import files
from pathlib import Path

import unasync
from google.protobuf.descriptor_pb2 import FileDescriptorSet
from grpc_tools import protoc

PACKAGE = Path(__file__).resolve().parent / "src/nexus"
PROTOS = PACKAGE.parent.parent.parent.parent / "proto"
DESCRIPTORS = PACKAGE.parents[1] / "api.binpb"
NAMES = ["Client", "Feed", "LiveQuery", "Queries", "Session", "Stream", "Table", "Transaction"]
PRIVATE_NAMES = ["Follower", "Operations", "Returned", "Connection"]
BLOCKING_NAMES = {f"Async{name}": name for name in [*NAMES, "Transport", *PRIVATE_NAMES]}


def run_protoc(*outputs: str) -> None:
    if (PROTOS / "nexus/v1").is_dir():
        inputs = [f"-I{PROTOS}", f"-I{files('grpc_tools') / '_proto'}"]
        inputs += sorted(map(str, PROTOS.glob("nexus/v1/*.proto")))
    else:
        described = FileDescriptorSet.FromString(DESCRIPTORS.read_bytes()).file
        inputs = [f"--descriptor_set_in={DESCRIPTORS}"]
        inputs += [file.name for file in described if file.package == "nexus.v1"]
    if protoc.main(["protoc", *outputs, *inputs]) != 0:
        raise SystemExit("protoc refused the protos.")


def describe() -> bytes:
    with tempfile.NamedTemporaryFile() as out:
        run_protoc("--include_imports", f"--descriptor_set_out={out.name}")
        return out.read()


def write_stubs(root: Path) -> None:
    run_protoc(*(f"--{kind}_out={root}" for kind in ("python", "pyi", "grpc_python")))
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
    if "--describe" in sys.argv:
        DESCRIPTORS.write_bytes(describe())
    if "--check" in sys.argv and DESCRIPTORS.read_bytes() != describe():
        raise SystemExit(f"{DESCRIPTORS.name} is older than the protos. Run `make format`.")
    main()
