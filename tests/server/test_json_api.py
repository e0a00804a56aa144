"""The routes under /v1, and who may reach them."""

import http.client
import json
import socket
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager

import pytest

from tests.compatibility.freeze import VALUES
from tests.harness import ADMIN_PASSWORD, PATIENCE_SECONDS, run_nexusd
from tests.server.client import wait_until
from tests.server.pages import fetch

JSON = {"Content-Type": "application/json"}
ENDLESS = "UNWIND range(1, 100000) AS a UNWIND range(1, 100000) AS b RETURN max(a + b)"


def post(server, body, path="/v1/query", token=None, **headers):
    """The status and the JSON."""
    headers = JSON | ({"Authorization": f"Bearer {token}"} if token else {}) | headers
    data = json.dumps(body) if isinstance(body, dict) else body
    response = fetch(server, path, "POST", body=data, headers=headers)
    assert response.getheader("Content-Type") == "application/json"
    assert not response.getheader("Access-Control-Allow-Origin")
    return response.status, json.loads(response.text)


def query(server, text, token=None, **more):
    status, answer = post(server, {"text": text, **more}, token=token)
    assert status == 200, answer
    return answer


def refusal(*arguments, **options):
    status, answer = post(*arguments, **options)
    return status, answer["error"]["code"]


@contextmanager
def opened(server, path, text, token=None):
    with closing(http.client.HTTPConnection(server.http_address, timeout=PATIENCE_SECONDS)) as link:
        headers = JSON | ({"Authorization": f"Bearer {token}"} if token else {})
        link.request("POST", path, json.dumps({"text": text}), headers)
        yield link


def open_requests(server, kind):
    line = f'nexus_open_requests{{kind="{kind}"}} '
    return float(fetch(server, "/metrics").text.partition(line)[2].split()[0])


def test_a_write_is_answered_with_its_rows_and_counts(server):
    answer = query(server, "CREATE p = (:A {n: $n})-[:R]->() RETURN p, $n", parameters={"n": 2**62})
    nodes = [
        {"id": 0, "labels": ["A"], "properties": {"n": 2**62}},
        {"id": 1, "labels": [], "properties": {}},
    ]
    link = {"id": 0, "type": "R", "start": 0, "end": 1, "properties": {}}
    assert answer["columns"] == ["p", "$n"] and answer["epoch"] == 1
    assert answer["rows"] == [[{"nodes": nodes, "relationships": [link]}, 2**62]]
    assert answer["counts"]["nodes_created"] == 2
    status = json.loads(fetch(server, "/v1/status").text)
    assert (status["labels"], status["types"], status["role"]) == ({"A": 1}, {"R": 1}, "admin")


def test_tagged_values_come_back_as_they_went_and_data_cannot_pose_as_a_tag(server):
    values = {key: value for key, value in VALUES.items() if key != "uint"}
    values["pose"] = {"$map": {"$node": 1}}
    assert query(server, "RETURN $v", parameters={"v": values}, tagged=True)["rows"] == [[values]]
    [row] = query(server, "CREATE (n) RETURN n, {`$path`: n}", tagged=True)["rows"]
    node = {"$node": {"id": 0, "labels": [], "properties": {}}}
    assert row == [node, {"$map": {"$path": node}}]


def test_warnings_plans_and_errors_have_their_details(server):
    answer = query(server, "PROFILE MATCH (n:Nope) RETURN n")
    assert answer["warnings"][0]["code"] == "UnknownLabel"
    assert [step["rows"] for step in answer["plan"]][-1] == 0
    status, answer = post(server, {"text": "RETURN\n  nope"})
    assert (status, answer["error"]["reason"]) == (400, "UndefinedVariable")
    assert answer["error"]["position"] == {"line": 2, "column": 3, "offset": 9}


def test_max_rows_stops_a_read_but_a_write_is_done_whole(server):
    endless = "UNWIND range(1, 100000) AS a UNWIND range(1, 100000) AS b RETURN b"
    assert query(server, endless, max_rows=2) == {
        "columns": ["b"],
        "rows": [[1], [2]],
        "truncated": True,
    }
    assert "truncated" not in query(server, "UNWIND [1, 2] AS b RETURN b", max_rows=2)
    answer = query(server, "UNWIND range(1, 60000) AS i CREATE (n {i: i}) RETURN n", max_rows=1)
    assert (len(answer["rows"]), answer["counts"]["nodes_created"]) == (1, 60000)


def test_a_write_whose_result_is_too_large_is_rolled_back(start):
    server = start("--max-message-bytes=1MiB").server
    body = {"text": "UNWIND range(1, 200000) AS i CREATE (n {i: i}) RETURN n"}
    assert refusal(server, body) == (400, "LIMIT_EXCEEDED")
    assert query(server, "MATCH (n) RETURN count(n)")["rows"] == [[0]]


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        (b"", "not valid JSON"),
        (b'{"text": "RETURN \xff"}', "not UTF-8"),
        (b"[1]", "not a JSON object"),
        (b"[" * 20000, "not valid JSON"),
        (b'{"text": "RETURN 1", "text": "RETURN 2"}', "twice"),
        ({}, "needs a statement"),
        ({"query": "RETURN 1"}, '"query" is not one of its keys'),
        ({"text": 1}, "must be a string"),
        ({"text": "RETURN 1", "parameters": []}, "must be an object"),
        ({"text": "RETURN 1", "parameters": {"d": {"$date": "soon"}}}, "not a valid $date"),
        ({"text": "RETURN 1", "max_rows": -1}, "whole number"),
        ({"text": "RETURN 1", "tagged": "yes"}, "true or false"),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_a_bad_body_is_refused_with_its_cause(server, body, cause):
    status, answer = post(server, body)
    assert status == 400 and cause in answer["error"]["message"]


def test_large_bodies_are_read_up_to_the_limit_in_either_framing(start):
    server = start("--max-message-bytes=1MiB").server
    for size, expected in ((900_000, 200), (1_100_000, 400)):
        body = json.dumps({"text": "RETURN size($s)", "parameters": {"s": "x" * size}}).encode()
        for framed in (body, iter([body[:50_000], body[50_000:]])):
            status, answer = post(server, framed)
            assert status == expected
            assert answer.get("rows") == [[size]] or "max_message_bytes" in str(answer)


def test_a_large_body_is_asked_for_only_once_its_sender_is_known(admin):
    host, port = admin.server.http_address.split(":")
    for token, status in ((admin.token, b"100"), ("wrong", b"401")):
        with socket.create_connection((host, int(port)), timeout=PATIENCE_SECONDS) as link:
            link.sendall(
                b"POST /v1/query HTTP/1.1\r\nContent-Type: application/json\r\nExpect: 100-continue"
                + f"\r\nContent-Length: 9000000\r\nAuthorization: Bearer {token}\r\n\r\n".encode()
            )
            assert link.recv(12, socket.MSG_WAITALL) == b"HTTP/1.1 " + status


def test_logins_and_roles_are_those_of_the_other_apis(admin):
    server, write = admin.server, {"text": "CREATE ()"}
    assert refusal(server, write) == (401, "UNAUTHENTICATED")
    assert refusal(server, {"text": "RETURN 1"}, "/v1/subscribe") == (401, "UNAUTHENTICATED")
    assert fetch(server, "/v1/status").status == 401
    assert refusal(server, {"user": "admin", "password": "not this"}, "/v1/login")[0] == 401
    _, session = post(server, {"user": "admin", "password": ADMIN_PASSWORD}, "/v1/login")
    assert session["role"] == "admin" and post(server, write, token=session["token"])[0] == 200
    reader = admin.create_token(role="ROLE_READER").secret
    assert refusal(server, write, token=reader) == (403, "PERMISSION_DENIED")
    assert query(server, "MATCH (n) RETURN count(n)", reader)["rows"] == [[1]]


def test_another_site_cannot_reach_the_database(server):
    own, port = server.http_address, server.http_address.split(":")[1]
    write = {"text": "CREATE ()"}
    for headers in (
        {"Origin": "http://other.test"},
        {"Origin": "null"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": f"http://{own}.other.test"},
        {"Sec-Fetch-Site": "same-site"},
        {"Host": f"other.test:{port}", "Origin": f"http://other.test:{port}"},
        {"Host": "localhost.other.test"},
        {"Host": "127.0.0.1.other.test"},
    ):
        for path in ("/v1/query", "/v1/subscribe", "/v1/login"):
            assert refusal(server, write, path, **headers) == (403, "PERMISSION_DENIED"), headers
        for path in ("/metrics", "/v1/status"):
            assert fetch(server, path, headers=headers).status == 403
        assert fetch(server, "/healthz", headers=headers).status == 200
    assert refusal(server, write, **{"Content-Type": "text/plain"})[0] == 400
    assert fetch(server, "/v1/query", "OPTIONS").status == fetch(server, "/v1/query").status == 405
    assert query(server, "MATCH (n) RETURN n")["rows"] == []
    for host in (own, f"LocalHost:{port}", f"[::1]:{port}", "[::1]"):
        assert post(server, write, Host=host, Origin=f"http://{host}")[0] == 200


def test_http_hosts_adds_names(start, tmp_path):
    server = start("--http-hosts=DB.test, other.test").server
    read = {"text": "RETURN 1"}
    assert post(server, read, Host="db.test", Origin="https://db.test")[0] == 200
    assert post(server, read, Host="db.test", Origin="https://other.test")[0] == 403
    assert post(server, read, Host="third.test")[0] == 403
    assert "name alone" in run_nexusd(tmp_path, "--http-hosts=http://db.test").stderr


def test_a_live_query_streams_lines_and_ends_with_its_error(server):
    with opened(server, "/v1/subscribe", "MATCH (a:A) RETURN 6 / a.n AS x") as link:
        lines = map(json.loads, link.getresponse())
        assert next(lines) == {"columns": ["x"], "mode": "incremental"}
        assert next(lines) == {"epoch": 0, "changes": []}
        query(server, "CREATE (:A {n: 2}), (:A {n: 2})")
        assert next(lines) == {"epoch": 1, "changes": [{"weight": 2, "row": [3]}]}
        query(server, "CREATE (:A {n: 0})")
        assert [line["error"]["code"] for line in lines] == ["ARITHMETIC_ERROR"]


def test_a_client_that_leaves_takes_its_work_with_it(server):
    with opened(server, "/v1/query", ENDLESS), opened(server, "/v1/subscribe", "RETURN 1"):
        wait_until(lambda: open_requests(server, "queued") == open_requests(server, "stream") == 1)
    wait_until(lambda: open_requests(server, "queued") == open_requests(server, "stream") == 0)


def test_idle_connections_do_not_push_out_a_live_query(server):
    with opened(server, "/v1/subscribe", "MATCH (a) RETURN count(a)") as link:
        lines = map(json.loads, link.getresponse())
        next(lines), next(lines)
        host, port = server.http_address.split(":")
        idle = [socket.create_connection((host, int(port))) for _ in range(200)]
        query(server, "CREATE ()")
        for each in idle:
            each.close()
        assert next(lines)["epoch"] == 1


def test_a_stop_ends_running_requests_with_their_reason(start):
    server = start("--shutdown-grace-period=100ms").server
    with (
        opened(server, "/v1/query", ENDLESS) as slow,
        opened(server, "/v1/subscribe", "RETURN 1") as live,
    ):
        wait_until(lambda: open_requests(server, "queued") == open_requests(server, "stream") == 1)
        server.stop()
        assert slow.getresponse().status == 503
        assert json.loads(list(live.getresponse())[-1])["error"]["code"] == "UNAVAILABLE"


def test_concurrent_writes_all_count(server):
    with ThreadPoolExecutor(16) as pool:
        answers = pool.map(lambda _: query(server, "CREATE ()"), range(200))
        assert sorted(answer["epoch"] for answer in answers) == list(range(1, 201))
