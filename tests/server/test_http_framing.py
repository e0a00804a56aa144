"""HTTP/1.1 on the wire, as RFC 9112 has it."""

import json
import socket
from collections.abc import Iterator
from contextlib import contextmanager
from http.client import parse_headers
from io import BufferedReader

import pytest

from tests.harness import ADMIN_PASSWORD, Server
from tests.server.test_http import connect
from tests.server.test_json_api import opened, post, query

HEALTH = b"GET /healthz HTTP/1.1\r\nHost: localhost\r\n\r\n"
POST = b"POST /v1/query HTTP/1.1\r\nHost: localhost\r\nContent-Type: application/json\r\n"
CHUNKED = b"Transfer-Encoding: chunked\r\n\r\n"


def statement(text: str, head: bytes = POST) -> bytes:
    body = json.dumps({"text": text}).encode()
    return head + b"Content-Length: %d\r\n\r\n%s" % (len(body), body)


@contextmanager
def talk(server: Server, requests: bytes) -> Iterator[tuple[socket.socket, BufferedReader]]:
    with connect(server) as link, link.makefile("rb") as answers:
        link.sendall(requests)
        yield link, answers


def read(answers: BufferedReader, has_body: bool = True) -> tuple[int, dict[str, str], bytes]:
    status = int(answers.readline().split()[1])
    headers = dict(parse_headers(answers))
    return status, headers, answers.read(int(headers["Content-Length"]) if has_body else 0)


def test_requests_sent_ahead_are_answered_in_order_on_one_connection(server) -> None:
    head = HEALTH.replace(b"GET", b"HEAD")
    requests = [statement("RETURN 1"), b"\r\n", head, statement("RETURN ("), statement("RETURN 2")]
    with talk(server, b"".join(requests)) as (link, answers):
        assert json.loads(read(answers)[2])["rows"] == [[1]]
        assert read(answers, has_body=False)[1]["Content-Length"] == "3"
        assert read(answers)[0] == 400
        assert json.loads(read(answers)[2])["rows"] == [[2]]
        link.sendall(HEALTH.replace(b"Host", b"Connection: close\r\nHost"))
        assert read(answers)[1]["Connection"] == "close"
        assert answers.read() == b""


def test_each_request_of_a_connection_needs_its_own_token(admin) -> None:
    known = POST + f"Authorization: Bearer {admin.token}\r\n".encode()
    with talk(admin.server, statement("RETURN 1", known) + statement("RETURN 1")) as (_, answers):
        assert [read(answers)[0], read(answers)[0]] == [200, 401]


def test_an_idle_connection_is_closed(start) -> None:
    with talk(start("--idle-http-timeout=100ms").server, HEALTH) as (_, answers):
        assert "Connection" not in read(answers)[1]
        assert answers.read() == b""


def test_http_1_0_keeps_a_connection_only_if_asked_and_gets_no_chunks(server) -> None:
    old = POST.replace(b"1.1", b"1.0") + b"Connection: keep-alive\r\nExpect: 100-continue\r\n"
    live = statement("RETURN 1", old.replace(b"query", b"subscribe"))
    with talk(server, statement("RETURN 1", old) + live) as (_, answers):
        assert read(answers)[1]["Connection"] == "keep-alive"
        assert read(answers, has_body=False)[1]["Connection"] == "close"
        assert json.loads(answers.readline())["columns"] == ["1"]


def test_a_login_may_be_chunked_but_not_large(admin) -> None:
    body = json.dumps({"user": "admin", "password": ADMIN_PASSWORD}).encode()
    assert post(admin.server, iter([body[:9], body[9:]]), "/v1/login")[0] == 200
    status, answer = post(admin.server, iter([b" " * 100_000, body]), "/v1/login")
    assert (status, answer["error"]["code"]) == (400, "LIMIT_EXCEEDED")


def test_a_chunked_body_may_wait_for_continue_and_have_extensions_and_trailers(server) -> None:
    with talk(server, POST + b"Expect: 100-continue\r\n" + CHUNKED) as (link, answers):
        assert read(answers, has_body=False)[0] == 100
        link.sendall(b'13;a=b\r\n{"text":"RETURN 1"}\r\n0\r\nNote: x\r\n\r\n' + HEALTH)
        assert [read(answers)[0], read(answers)[0]] == [200, 200]


@pytest.mark.parametrize(
    ("rest", "status"),
    [
        (CHUNKED + b"zz\r\n", 400),
        (CHUNKED + b"a000\r\n" + b" " * 0xA000 + b"\r\nzz\r\n", 400),
        (b"Content-Length: 3\r\n" + CHUNKED, 400),
        (b"Content-Length: 1\r\nContent-Length: 2\r\n\r\n", 400),
        (b"Host: localhost\r\n\r\n", 400),
        (b"Transfer-Encoding: gzip\r\n\r\n", 501),
        (b"Transfer-Encoding: gzip, chunked\r\n\r\n", 501),
        (b"Expect: wonders\r\n\r\n", 417),
        (b"Origin: null\r\nContent-Length: 100000\r\n\r\n", 403),
    ],
    ids=range(9),
)
def test_nothing_is_served_after_a_request_whose_end_is_unknown(server, rest, status) -> None:
    with talk(server, POST + rest + statement("CREATE ()")) as (_, answers):
        assert read(answers)[0] == status
        assert answers.read() == b""


def test_an_absolute_target_names_the_host(server) -> None:
    for target, host, status in (
        ("http://localhost:1/v1/status?a=/b", "other.test", 200),
        ("HTTPS://127.0.0.1", "localhost", 200),
        ("http://other.test/v1/status", "localhost", 403),
        ("http:///v1/status", "localhost", 400),
        ("http://a@localhost/v1/status", "localhost", 400),
    ):
        request = f"GET {target} HTTP/1.1\r\nHost: {host}\r\n\r\n".encode()
        with talk(server, request) as (_, answers):
            assert read(answers)[0] == status, target


def test_a_quiet_live_query_repeats_its_epoch_with_no_changes(start) -> None:
    server = start("--heartbeat-interval=100ms").server
    query(server, "CREATE ()")
    with opened(server, "/v1/subscribe", "MATCH (n) RETURN count(n)") as link:
        lines = map(json.loads, link.getresponse())
        assert next(lines)["columns"] and next(lines)["changes"]
        assert [next(lines), next(lines)] == [{"epoch": 1, "changes": []}] * 2
        query(server, "CREATE ()")
        assert next(line for line in lines if line["changes"])["epoch"] == 2
        assert next(lines) == {"epoch": 2, "changes": []}
