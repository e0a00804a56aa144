"""Runs nexusd as a process of its own, for tests."""

import functools
import os
import re
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
BIN_DIR = (ROOT / os.environ.get("NEXUS_BIN_DIR", "build/bin")).resolve()

# Only a hang reaches it, even under a sanitizer on a busy machine.
PATIENCE_SECONDS = 120

ADMIN_PASSWORD = "the admin's pässword"

IS_SANITIZED = BIN_DIR.parent.name in ("asan", "tsan")
LIBRARY_DIR = BIN_DIR.parent / "lib"  # A build with a sanitizer has none.
SANITIZER_REPORT = re.compile(r"\w+Sanitizer:|: runtime error:")


def clean_environment() -> dict[str, str]:
    """This process's variables, without any that would configure Nexus."""
    return {name: value for name, value in os.environ.items() if not name.startswith("NEXUS_")}


@functools.cache
def generate_stubs() -> None:
    """Makes the Python client importable from this checkout, and with it `nexus.v1`."""
    subprocess.run([sys.executable, ROOT / "client/python/generate.py"], check=True)
    sys.path.insert(0, str(ROOT / "client/python/src"))
    os.environ["NEXUS_LIBRARY_DIR"] = str(LIBRARY_DIR)


def run_nexusd(directory: Path, *flags: str, **variables: str) -> subprocess.CompletedProcess[str]:
    """For a nexusd that is to end by itself."""
    return subprocess.run(
        [BIN_DIR / "nexusd", "--bolt-listen=off", "--http-listen=off", *flags],
        cwd=directory,
        env=clean_environment() | variables,
        capture_output=True,
        text=True,
        timeout=PATIENCE_SECONDS,
    )


class Server:
    """A nexusd on free loopback ports, with a temporary directory of its own.

    `with Server("--log-level=debug") as server:` starts it, and at the end stops it and removes the
    directory. It may be stopped or killed and started again: the data stays, the port changes.
    """

    def __init__(
        self, *flags: str, data_dir: Path | None = None, variables: dict[str, str] | None = None
    ) -> None:
        self._variables = variables or {}
        self.flags = list(flags)
        self._listeners = ["127.0.0.1:0"] * 3
        self.address = ""
        self.bolt_address = ""
        self.http_address = ""
        self._scratch = Path(tempfile.mkdtemp(prefix="nexus-test-"))
        self.data_dir = data_dir or self._scratch / "data"
        self._log_path = self._scratch / "nexusd.log"
        self._process: subprocess.Popen[bytes] | None = None

    @property
    def pid(self) -> int:
        assert self._process, "the server is not running"
        return self._process.pid

    @property
    def log(self) -> str:
        """What it has logged since it was last started."""
        return self._log_path.read_text(errors="replace")

    def start(self) -> "Server":
        """Returns once it serves."""
        self.launch()
        self.address = self.await_listener("gRPC")
        if "Serving Bolt" in self.log:
            self.bolt_address = self.await_listener("Bolt")
        if "Serving HTTP" in self.log:
            self.http_address = self.await_listener("HTTP")
        return self

    def launch(self) -> None:
        """Returns at once."""
        assert not self._process, "the server is already running"
        command = [BIN_DIR / "nexusd", "--data-dir", self.data_dir]
        for name, address in zip(("grpc", "bolt", "http"), self._listeners, strict=True):
            command.append(f"--{name}-listen={address}")
        with self._log_path.open("wb") as log:
            self._process = subprocess.Popen(
                [*command, *self.flags],
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                cwd=self._scratch,
                env=clean_environment() | self._variables,
            )

    def await_listener(self, protocol: str) -> str:
        """Returns its address."""
        assert self._process, "the server is not running"
        deadline = time.monotonic() + PATIENCE_SECONDS
        while not (found := re.search(rf'Serving {protocol} on (\S+:\d+)["\n]', self.log)):
            if self._process.poll() is not None or time.monotonic() > deadline:
                self._reap()
                raise AssertionError(f"nexusd did not start:\n{self.log}")
            time.sleep(0.001)
        return found[1]

    def keep_ports(self) -> None:
        """From now on, it starts on the ports that it has."""
        self._listeners = [self.address, self.bolt_address, self.http_address]

    def stop(self, stop_signal: signal.Signals = signal.SIGTERM) -> None:
        """Fails unless it exits with 0."""
        assert self._process, "the server is not running"
        self._process.send_signal(stop_signal)
        try:
            code = self._process.wait(PATIENCE_SECONDS)
        finally:
            self._reap()
        assert code == 0, f"nexusd exited with {code}:\n{self.log}"

    def kill(self) -> None:
        """As `kill -9`. Fails if it had ended by itself."""
        code = self._reap()
        assert code == -signal.SIGKILL, f"nexusd exited with {code}:\n{self.log}"

    def _reap(self) -> int:
        assert self._process, "the server is not running"
        self._process.kill()
        code = self._process.wait()
        self._process = None
        assert not SANITIZER_REPORT.search(self.log), self.log
        return code

    def memory_bytes(self, field: str = "VmRSS") -> int:
        """A size from /proc/PID/status: VmRSS is what is resident now, VmHWM its peak."""
        found = re.search(rf"{field}:\s+(\d+) kB", Path(f"/proc/{self.pid}/status").read_text())
        assert found
        return int(found[1]) * 1024

    def close(self) -> None:
        """Stops it if it runs, and removes its directory."""
        try:
            if self._process:
                self.stop()
        finally:
            shutil.rmtree(self._scratch)

    def __enter__(self) -> "Server":
        try:
            return self.start()
        except BaseException:
            self.close()
            raise

    def __exit__(self, *exception: object) -> None:
        self.close()
