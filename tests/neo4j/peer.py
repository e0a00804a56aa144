"""Runs Neo4j on loopback, from the jars that `make check-neo4j` and `make bench` fetch."""

import contextlib
import shutil
import socket
import subprocess
import tempfile
import time
from pathlib import Path

import neo4j

from tests.harness import PATIENCE_SECONDS, ROOT

JAVA = ["java", "-cp", f"{ROOT}/build/neo4j/lib/*:plugins/*"]
JAVA += [f"--add-opens=java.base/{name}=ALL-UNNAMED" for name in ("java.nio", "sun.nio.ch")]

SETTINGS = """
server.default_listen_address=127.0.0.1
server.bolt.listen_address=127.0.0.1:{port}
server.http.enabled=false
server.memory.pagecache.size={cache_gib}g
server.directories.data={data_dir}
dbms.security.auth_enabled=false
dbms.security.procedures.unrestricted=apoc.*,gds.*
dbms.usage_report.enabled=false
server.bolt.telemetry.enabled=false
"""


class Neo4j:
    """`with Neo4j() as peer:` gives an empty one; `import_arguments` are for neo4j-admin.

    A `data_dir` outlives it, and is shut down cleanly so that it can be served again.
    """

    def __init__(
        self,
        import_arguments=(),
        import_from: Path | None = None,
        plugins=(),
        data_dir: Path | None = None,
        cache_gib: int = 2,
        settings=(),
    ):
        self._data_dir = data_dir
        self._cache_gib = cache_gib
        self._settings = settings
        self._plugins = plugins
        self._import = (list(import_arguments), import_from)
        self._home = Path(tempfile.mkdtemp(prefix="neo4j-"))
        self._process = None
        self.uri = ""
        self.driver = None

    @property
    def pid(self):
        return self._process.pid

    def _start(self):
        with socket.create_server(("127.0.0.1", 0)) as probe:
            port = probe.getsockname()[1]
        conf = self._home / "conf"
        conf.mkdir()
        data_dir = self._data_dir or self._home / "data"
        settings = SETTINGS.format(port=port, cache_gib=self._cache_gib, data_dir=data_dir)
        (conf / "neo4j.conf").write_text(settings + "\n".join(self._settings))
        (self._home / "plugins").mkdir()
        for jar in self._plugins:
            shutil.copy(jar, self._home / "plugins")
        arguments, directory = self._import
        if arguments:
            done = subprocess.run(
                [*JAVA, "org.neo4j.cli.AdminTool", "database", "import", "full", "neo4j"]
                + [f"--report-file={self._home}/import.report", *arguments],
                env={"NEO4J_HOME": str(self._home), "NEO4J_CONF": str(conf), "PATH": "/usr/bin"},
                cwd=directory,
                capture_output=True,
                text=True,
            )
            assert done.returncode == 0, done.stdout + done.stderr
        log = self._home / "output.log"
        heap = f"{max(4, self._cache_gib)}g"
        with log.open("wb") as output:
            self._process = subprocess.Popen(
                [*JAVA, f"-Xms{heap}", f"-Xmx{heap}", "org.neo4j.server.CommunityEntryPoint"]
                + [f"--home-dir={self._home}", f"--config-dir={conf}", "--console-mode"],
                cwd=self._home,
                stdout=output,
                stderr=output,
            )
        deadline = time.monotonic() + 2 * PATIENCE_SECONDS
        while "Started." not in log.read_text():
            assert self._process.poll() is None and time.monotonic() < deadline, log.read_text()
            time.sleep(0.2)
        self.uri = f"bolt://127.0.0.1:{port}"
        self.driver = neo4j.GraphDatabase.driver(
            self.uri, telemetry_disabled=True, notifications_min_severity="OFF"
        )

    def __enter__(self):
        try:
            self._start()
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *exception):
        if self.driver:
            self.driver.close()
        if self._process:
            if self._data_dir:
                self._process.terminate()
                with contextlib.suppress(subprocess.TimeoutExpired):
                    self._process.wait(PATIENCE_SECONDS)
            self._process.kill()
            self._process.wait()
        shutil.rmtree(self._home)
