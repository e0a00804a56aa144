"""What nexusd tells systemd, and what the unit makes of its exit codes."""

import os
import re
import shutil
import signal
import socket
import subprocess
from contextlib import closing
from pathlib import Path

import pytest

from tests.harness import ADMIN_PASSWORD, BIN_DIR, PATIENCE_SECONDS, ROOT, Server, run_nexusd
from tests.server.pages import fetch

UNIT = (ROOT / "packaging/systemd/nexusd.service").read_text()


@pytest.mark.skipif(not shutil.which("systemd-analyze"), reason="systemd is not installed")
def test_the_unit_is_valid(tmp_path: Path) -> None:
    unit = tmp_path / "nexusd.service"
    unit.write_text(UNIT.replace("/usr/bin/nexusd", str(BIN_DIR / "nexusd")))
    command = ["systemd-analyze", "verify", "--man=no", str(unit)]
    checked = subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE_SECONDS)
    assert checked.returncode == 0 and "nexusd" not in checked.stderr, checked.stderr


def test_it_extends_its_start_and_tells_of_readiness_reloads_and_its_stop(tmp_path: Path) -> None:
    # The start waits for this pipe, as it would for a long recovery.
    os.mkfifo(pipe := tmp_path / "password")
    variables = {"NOTIFY_SOCKET": str(tmp_path / "notify")}
    with (
        socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as manager,
        closing(Server(f"--admin-password-file={pipe}", variables=variables)) as server,
    ):
        manager.bind(variables["NOTIFY_SOCKET"])
        manager.settimeout(PATIENCE_SECONDS)
        server.launch()
        try:
            assert b"EXTEND_TIMEOUT_USEC=" in manager.recv(4096)
        finally:
            pipe.write_text(ADMIN_PASSWORD)
        news = (text for text in iter(lambda: manager.recv(4096), b"") if b"EXTEND" not in text)
        assert next(news).startswith(b"READY=1")
        server.http_address = server.await_listener("HTTP")
        assert fetch(server, "/readyz").status == 200
        os.kill(server.pid, signal.SIGHUP)
        assert re.fullmatch(rb"RELOADING=1\nMONOTONIC_USEC=\d+", next(news))
        assert next(news).startswith(b"READY=1")
        server.stop()
        assert next(news).startswith(b"STOPPING=1")


def test_a_failed_key_command_is_retried_and_a_wrong_key_or_setting_is_not(tmp_path: Path) -> None:
    [final] = re.findall(r"^RestartPreventExitStatus=(.*)", UNIT, re.M)
    with Server(f"--encryption-key-command=echo {'1' * 64}") as server:
        server.stop()
        for flag, is_retried in (
            ("--encryption-key-command=exit 1", True),
            ("--encryption-key-command=kill -9 $$", True),
            ("--encryption-key-command=false | cat", True),
            (f"--encryption-key-command=echo {'2' * 64}", False),
            ("--encryption-key-file=missing", False),
            ("--max-message-bytes=none", False),
        ):
            ended = run_nexusd(tmp_path, f"--data-dir={server.data_dir}", "--grpc-listen=off", flag)
            assert ended.returncode > 0
            assert (str(ended.returncode) not in final.split()) == is_retried, flag
