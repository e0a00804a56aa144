"""The manual's nginx example, run by the real nginx on loopback."""

import http.client
import json
import re
import shutil
import socket
import ssl
import subprocess
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, suppress
from pathlib import Path

import pytest

from tests.certificates import Certificates
from tests.harness import ADMIN_PASSWORD, PATIENCE_SECONDS, ROOT, Server
from tests.server.client import wait_until

pytestmark = pytest.mark.skipif(not shutil.which("nginx"), reason="nginx is not installed")

Ask = Callable[..., http.client.HTTPResponse]


def is_listening(port: int) -> bool:
    with suppress(ConnectionError), socket.create_connection(("127.0.0.1", port)):
        return True
    return False


def write_settings(directory: Path, replacements: dict[str, object]) -> Path:
    [example] = re.findall(r"```nginx\n(.*?)```", (ROOT / "docs/http.md").read_text(), re.S)
    for old, new in replacements.items():
        assert old in example
        example = example.replace(old, str(new))
    kinds = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    scratch = "".join(f"{kind}_temp_path {directory}/{kind};" for kind in kinds)
    path = directory / "nginx.conf"
    path.write_text(
        f"daemon off; master_process off; pid {directory}/pid; error_log stderr; events {{}}"
        f"http {{ access_log off; {scratch} {example} }}"
    )
    return path


@pytest.fixture
def ask(tmp_path: Path, certificates: Certificates, password_file: Path) -> Iterator[Ask]:
    """Posts through nginx, as a browser at https://db.example.org:PORT would."""
    flags = ["--http-hosts=db.example.org", "--heartbeat-interval=100ms"]
    with Server(*flags, f"--admin-password-file={password_file}") as server, ExitStack() as stack:
        with socket.create_server(("127.0.0.1", 0)) as probe:
            port = probe.getsockname()[1]
        replacements = {
            "127.0.0.1:7474": server.http_address,
            "listen 443": f"listen 127.0.0.1:{port}",
            "/etc/nginx/db.pem": certificates.server.cert,
            "/etc/nginx/db.key": certificates.server.key,
        }
        command = ["nginx", "-e", "stderr", "-c", write_settings(tmp_path, replacements)]
        stack.callback(stack.enter_context(subprocess.Popen(command)).kill)
        wait_until(lambda: is_listening(port))
        context = ssl.create_default_context(cafile=certificates.authority.cert)
        context.verify_flags &= ~ssl.VERIFY_X509_STRICT

        def post(path: str, body: dict, **headers: str) -> http.client.HTTPResponse:
            link = http.client.HTTPSConnection(
                "127.0.0.1", port, timeout=PATIENCE_SECONDS, context=context
            )
            site = f"db.example.org:{port}"
            usual = {"Host": site, "Origin": f"https://{site}", "Content-Type": "application/json"}
            stack.enter_context(closing(link)).request(
                "POST", path, json.dumps(body), usual | headers
            )
            return link.getresponse()

        yield post


def test_logins_large_queries_and_live_queries_pass_through(ask: Ask) -> None:
    token = json.load(ask("/v1/login", {"user": "admin", "password": ADMIN_PASSWORD}))["token"]
    known = {"Authorization": f"Bearer {token}"}
    live = ask("/v1/subscribe", {"text": "MATCH (n) RETURN size(n.s)"}, **known)
    lines = map(json.loads, live)
    assert next(lines)["columns"] == ["size(n.s)"]
    assert [next(lines), next(lines)] == [{"epoch": 0, "changes": []}] * 2
    write = {"text": "CREATE ({s: $s})", "parameters": {"s": "x" * 2_000_000}}
    assert ask("/v1/query", write, **known).status == 200
    assert next(line for line in lines if line["changes"])["changes"][0]["row"] == [2_000_000]


def test_other_sites_are_still_refused(ask: Ask) -> None:
    for headers in (
        {"Origin": "https://other.test"},
        {"Origin": "https://db.example.org.other.test"},
        {"Origin": "https://db.example.org:1", "Sec-Fetch-Site": "same-site"},
        {"Host": "other.test", "Origin": "https://other.test"},
    ):
        assert ask("/v1/login", {}, **headers).status == 403, headers
