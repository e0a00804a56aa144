"""Many logins at once, and logout."""

import json
import re
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing
from http.client import HTTPConnection

from nexus.v1 import access_service_pb2 as access

from tests.harness import ADMIN_PASSWORD, PATIENCE_SECONDS, Server
from tests.server.client import create_node, fails
from tests.server.pages import fetch
from tests.server.raw_bolt import FAILURE, HELLO, LOGON, RUN, SUCCESS, RawBolt
from tests.server.test_json_api import JSON, opened, post

POOL = 400


def log_on_together(server: Server, user: str, passwords: list[str]) -> list[tuple]:
    with ExitStack() as stack:
        links = [stack.enter_context(closing(RawBolt(server))) for _ in passwords]
        for link in links:
            link.ask((HELLO, {}))
        for link, password in zip(links, passwords, strict=True):
            link.send((LOGON, {"scheme": "basic", "principal": user, "credentials": password}))
        return [link.receive() for link in links]


def test_a_pool_of_bolt_connections_logs_in_at_once(start_secured) -> None:
    admin = start_secured("--max-pending-logins=8")
    admin.create_user("ada", "ROLE_READER")
    answers = log_on_together(admin.server, "ada", ["password of ada"] * POOL)
    assert answers == [(SUCCESS, {})] * POOL


def test_many_grpc_logins_at_once_each_get_a_session_of_their_own(admin) -> None:
    admin.create_user("ada", "ROLE_READER")
    request = access.LoginRequest(user="ada", password="password of ada")
    calls = [admin.access.Login.future(request) for _ in range(POOL)]
    assert len({call.result().session_token for call in calls}) == POOL


def test_many_http_logins_at_once_all_succeed(admin) -> None:
    admin.create_user("ada", "ROLE_READER")
    body = json.dumps({"user": "ada", "password": "password of ada"})
    with ExitStack() as stack:
        links = [HTTPConnection(admin.server.http_address) for _ in range(POOL)]
        for link in links:
            link.timeout = PATIENCE_SECONDS
            stack.enter_context(closing(link)).connect()
        for link in links:
            link.request("POST", "/v1/login", body, JSON)
        assert [link.getresponse().status for link in links] == [200] * POOL


def test_different_guesses_still_share_the_places_of_their_address(start_secured) -> None:
    admin = start_secured("--max-pending-logins=8")
    answers = log_on_together(admin.server, "admin", [f"guess {i}" for i in range(100)])
    assert {tag for tag, _ in answers} == {FAILURE}
    assert any("max_pending_logins" in details["message"] for _, details in answers)


def test_a_remembered_password_lets_in_nothing_else_and_ends_with_its_change(admin) -> None:
    admin.create_user("ada", "ROLE_READER")
    admin.logged_in("ada")
    for user, password in (("ada", ADMIN_PASSWORD), ("admin", "password of ada")):
        with fails("UNAUTHENTICATED"):
            admin.logged_in(user, password)
    admin.update_user("ada", password="another one")
    with fails("UNAUTHENTICATED"):
        admin.logged_in("ada")
    assert admin.logged_in("ada", "another one").caller().user == "ada"


def test_a_logout_ends_that_session_everywhere_and_no_other(admin) -> None:
    with ThreadPoolExecutor(2) as pool:
        leaving, staying = pool.map(lambda _: admin.logged_in("admin", ADMIN_PASSWORD), range(2))
    bolt = RawBolt(admin.server)
    bolt.ask((HELLO, {}))
    bolt.ask((LOGON, {"scheme": "bearer", "credentials": leaving.token}))
    writer = leaving.begin_write()
    writer.mutate(create_node())
    with opened(admin.server, "/v1/subscribe", "RETURN 1", leaving.token) as link:
        lines = link.getresponse()
        leaving.access.Logout(access.LogoutRequest())
        assert json.loads(list(lines)[-1])["error"]["code"] == "UNAUTHENTICATED"
    for attempt in (writer.commit, leaving.status):
        with fails("UNAUTHENTICATED"):
            attempt()
    assert fetch(admin.server, "/v1/status", token=leaving.token).status == 401
    bolt.send((RUN, "RETURN 1", {}, {}))
    assert "Security" in bolt.failure()
    assert staying.counts() == (0, 0)
    assert re.search(r'Audit: Logout \(user "admin"\).* succeeded', admin.server.log)


def test_http_logs_out_of_a_session_but_not_of_an_api_token(admin) -> None:
    token = admin.create_token().secret
    assert post(admin.server, b"", "/v1/logout", token)[0] == 409
    assert admin.with_token(token).caller().user == "admin"
    assert post(admin.server, b"", "/v1/logout", admin.token) == (200, {})
    assert post(admin.server, b"", "/v1/logout", admin.token)[0] == 401
