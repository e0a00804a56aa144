"""A program that runs as process 1 of a root, with no network but its own loopback."""

import subprocess
from pathlib import Path

from tests.deploy.commands import Word, attempt, run
from tests.harness import PATIENCE_SECONDS, clean_environment


def nspawn(root: Path) -> list[Word]:
    # On a host without systemd there is nothing to make a scope for the container.
    scope = [] if Path("/run/systemd/system").exists() else ["--keep-unit"]
    return ["systemd-nspawn", "--quiet", "--register=no", *scope, "--directory", root]


class Container:
    """Starts at once. `arguments` go to systemd-nspawn, and `prefix` before each command."""

    def __init__(self, root: Path, log: Path, arguments: list[Word], prefix: list[str]) -> None:
        self._log = log
        self._prefix = prefix
        with log.open("wb") as output:
            self._process = subprocess.Popen(
                [*nspawn(root), "--private-network", *arguments],
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=output,
                env=clean_environment() | {"SYSTEMD_NSPAWN_TMPFS_TMP": "0"},
            )

    @property
    def log(self) -> str:
        return self._log.read_text(errors="replace")

    def init_pid(self) -> str | None:
        """The host's id of process 1, once that has left systemd-nspawn's code for its own."""
        assert self._process.poll() is None, self.log
        pid = self._process.pid
        for child in Path(f"/proc/{pid}/task/{pid}/children").read_text().split():
            if attempt("cat", f"/proc/{child}/comm").stdout in ("systemd\n", "nexusd\n"):
                return child
        return None

    def attempt(self, *command: Word) -> subprocess.CompletedProcess[str]:
        return attempt(*self._inside(), *command)

    def run(self, *command: Word) -> str:
        return run(*self._inside(), *command)

    def wait(self) -> int:
        return self._process.wait(PATIENCE_SECONDS)

    def stop(self) -> int:
        self._process.terminate()
        try:
            return self.wait()
        finally:
            self._process.kill()

    def _inside(self) -> list[str]:
        pid = self.init_pid()
        assert pid, "the container has not started"
        return ["nsenter", "--all", "--root", "--wd", "--target", pid, *self._prefix]
