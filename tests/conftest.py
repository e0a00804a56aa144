"""Fixtures for every Python test. Test modules can import `nexus`, the Python client."""

import os
import subprocess
from pathlib import Path

import pytest

from tests.certificates import Certificates
from tests.harness import ADMIN_PASSWORD, BIN_DIR, ROOT, Server, clean_environment, generate_stubs

# Tests start processes while channels are open, and the children never use gRPC.
os.environ.setdefault("GRPC_ENABLE_FORK_SUPPORT", "0")

# Not in a hook, as pytest may import a deeper conftest.py before it calls any.
generate_stubs()


@pytest.fixture
def server():
    """A running nexusd with an empty database."""
    with Server() as running:
        yield running


@pytest.fixture
def demo(server):
    """The server, with the sample graph as `make run` serves it."""
    folder = ROOT / "examples/sample-graph"
    for words in (["import", f"@{folder}/import.args"], ["run", folder / "setup.cypher"]):
        command = [BIN_DIR / "nexus", f"--server={server.address}", *words]
        subprocess.run(command, env=clean_environment(), check=True)
    return server


@pytest.fixture
def password_file(tmp_path) -> Path:
    """Holds ADMIN_PASSWORD."""
    path = tmp_path / "admin-password"
    path.write_text(ADMIN_PASSWORD + "\n")
    return path


@pytest.fixture(scope="session")
def certificates(tmp_path_factory) -> Certificates:
    return Certificates(tmp_path_factory.mktemp("certificates"))


def outside_data(name) -> Path:
    directory = (ROOT / os.environ.get("NEXUS_TEST_DATA", "../shared/data") / name).resolve()
    if not directory.is_dir():
        message = f"{directory} is missing; set NEXUS_TEST_DATA to the folder that holds {name}"
        if os.environ.get("CI") == "true":
            pytest.fail(message)
        pytest.skip(message)
    return directory


@pytest.fixture(scope="session")
def ldbc_dir() -> Path:
    """The LDBC Social Network Benchmark sample, as CSV files with `import.args`."""
    return outside_data("ldbc-snb")


@pytest.fixture(scope="session")
def edgevec_dir() -> Path:
    """`sample.evec` as EdgeVec wrote it, and in `sample.json` what went into it."""
    return outside_data("edgevec")
