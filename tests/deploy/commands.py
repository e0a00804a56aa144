"""Running the programs that the deployment checks need."""

import subprocess
import time
from collections.abc import Callable
from pathlib import Path

from tests.harness import PATIENCE_SECONDS, clean_environment

# Enough for a cold build on a small, busy machine.
BUILD_SECONDS = 3600

Word = str | Path


def attempt(*command: Word, cwd: Path | None = None) -> subprocess.CompletedProcess[str]:
    return subprocess.run(
        command,
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        cwd=cwd,
        env=clean_environment(),
        timeout=BUILD_SECONDS,
    )


def run(*command: Word, cwd: Path | None = None) -> str:
    """Returns the standard output, and fails unless the command succeeds."""
    done = attempt(*command, cwd=cwd)
    assert done.returncode == 0, f"{command}:\n{done.stdout[-4000:]}\n{done.stderr[-4000:]}"
    return done.stdout


def wait_until(condition: Callable[[], object], what: str) -> None:
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not condition():
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.1)
