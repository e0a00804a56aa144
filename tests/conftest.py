"""Fixtures for every Python test. Test modules can import `nexus.v1`, generated from the protos."""

import atexit
import os
import sys
import tempfile
from importlib.resources import files
from pathlib import Path

import pytest
from grpc_tools import protoc

from tests.harness import ROOT, Server

# Tests start processes while channels are open, and the children never use gRPC.
os.environ.setdefault("GRPC_ENABLE_FORK_SUPPORT", "0")


def generate_stubs() -> None:
    stubs = tempfile.TemporaryDirectory(prefix="nexus-stubs-")
    atexit.register(stubs.cleanup)
    status = protoc.main(
        [
            "protoc",
            f"-I{ROOT / 'proto'}",
            f"-I{files('grpc_tools') / '_proto'}",
            f"--python_out={stubs.name}",
            f"--grpc_python_out={stubs.name}",
            *map(str, (ROOT / "proto").rglob("*.proto")),
        ]
    )
    assert status == 0, "protoc refused the protos"
    sys.path.insert(0, stubs.name)


# Not in a hook, as pytest may import a deeper conftest.py before it calls any.
generate_stubs()


@pytest.fixture
def server():
    """A running nexusd with an empty database."""
    with Server() as running:
        yield running


@pytest.fixture(scope="session")
def ldbc_dir() -> Path:
    """The LDBC Social Network Benchmark sample, as CSV files with `import.args`."""
    directory = (ROOT / os.environ.get("NEXUS_TEST_DATA", "../shared/data") / "ldbc-snb").resolve()
    if not directory.is_dir():
        message = f"{directory} is missing; set NEXUS_TEST_DATA to the folder that holds ldbc-snb"
        if os.environ.get("CI") == "true":
            pytest.fail(message)
        pytest.skip(message)
    return directory
