"""The check_*.py files run only when they are named, as `make check-deploy` does."""

import os
import shutil
import tempfile
from pathlib import Path

import pytest

from tests.deploy.commands import run
from tests.harness import ROOT


@pytest.fixture(scope="session")
def bare_debian() -> Path:
    """A minimal Debian 12 root, kept between runs. Copy it before changing it."""
    assert os.geteuid() == 0, "this check needs root"
    root = ROOT / "build/deploy/base"
    if not root.exists():
        partial = root.with_suffix(".partial")
        shutil.rmtree(partial, ignore_errors=True)
        partial.mkdir(parents=True)
        run("debootstrap", "--variant=minbase", "bookworm", partial)
        partial.rename(root)
    return root


@pytest.fixture(scope="module")
def scratch():
    """A directory outside the checkout, which is removed even after a failure: it grows large."""
    directory = tempfile.mkdtemp(prefix="nexus-deploy-")
    yield Path(directory)
    run("rm", "-rf", "--one-file-system", directory)
