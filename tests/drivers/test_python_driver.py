"""Neo4j's Python driver against Nexus."""

import ssl
from concurrent.futures import ThreadPoolExecutor

import neo4j
import pytest

from tests.drivers.apoc_scenario import check_apoc
from tests.drivers.python_scenario import CHECKS, code_of
from tests.harness import ADMIN_PASSWORD, Server
from tests.server.client import Client


def connect(server, scheme="bolt", **config):
    return neo4j.GraphDatabase.driver(f"{scheme}://{server.bolt_address}", **config)


@pytest.mark.parametrize("scheme", ["bolt", "neo4j"])
@pytest.mark.parametrize("check", [*CHECKS, check_apoc])
def test_it_sees_what_it_would_of_neo4j(server, scheme, check):
    with connect(server, scheme, auth=("neo4j", "any, as there are no users")) as driver:
        assert "Nexus/" in driver.get_server_info().agent
        check(driver)


def test_concurrent_writers_lose_nothing_even_in_a_kill(server):
    def count_up(driver):
        for _ in range(25):
            driver.execute_query("MERGE (c:Count) SET c.n = coalesce(c.n, 0) + 1")

    with connect(server) as driver, ThreadPoolExecutor(8) as pool:
        list(pool.map(count_up, [driver] * 8))
    server.kill()
    with connect(server.start()) as driver:
        assert driver.execute_query("MATCH (c:Count) RETURN c.n").records == [(200,)]


def test_a_full_server_is_worth_a_retry():
    with Server("--max-open-streams=1") as server, connect(server) as driver:
        with driver.session() as first, first.begin_transaction(), driver.session() as second:
            with pytest.raises(neo4j.exceptions.TransientError, match="max_open_streams") as caught:
                second.begin_transaction()
            assert caught.value.is_retryable()
        assert driver.execute_query("RETURN 1").records == [(1,)]


def test_users_roles_and_tokens_hold_as_they_do_over_grpc(password_file):
    with Server(f"--admin-password-file={password_file}") as server:
        admin = Client(server).logged_in("admin", ADMIN_PASSWORD)
        admin.create_user("reader", "ROLE_READER")
        for auth in [None, ("admin", "wrong"), neo4j.bearer_auth("nxt_wrong")]:
            with connect(server, auth=auth) as driver, pytest.raises(neo4j.exceptions.AuthError):
                driver.verify_connectivity()
        token = neo4j.bearer_auth(admin.create_token(role="ROLE_WRITER").secret)
        with connect(server, auth=("reader", "password of reader")) as driver:
            assert (
                code_of(lambda: driver.execute_query("CREATE ()"))
                == "ClientError.Security.Forbidden"
            )
            driver.execute_query("CREATE ()", auth_=token)
            assert (
                code_of(lambda: driver.execute_query("CREATE ()"))
                == "ClientError.Security.Forbidden"
            )
            admin.update_user("reader", role="ROLE_WRITER")
            driver.execute_query("CREATE ()")
            admin.delete_user("reader")
            with pytest.raises(neo4j.exceptions.AuthError):
                driver.execute_query("RETURN 1")
        assert admin.counts() == (2, 0)
        admin.channel.close()


def test_with_a_certificate_it_speaks_only_tls(certificates, monkeypatch):
    monkeypatch.setenv("SSL_CERT_FILE", str(certificates.authority.cert))
    with Server(*certificates.flags) as server:
        for scheme in ["bolt+s", "neo4j+s", "bolt+ssc", "neo4j+ssc"]:
            with connect(server, scheme) as driver:
                text = "é" * 500_000
                assert driver.execute_query("RETURN $t", t=text).records == [(text,)]
        with connect(server) as driver, pytest.raises(neo4j.exceptions.ServiceUnavailable):
            driver.verify_connectivity()


def test_mutual_tls_lets_in_only_signed_clients(certificates):
    def is_let_in(identity):
        context = ssl.create_default_context(cafile=certificates.authority.cert)
        context.verify_flags &= ~ssl.VERIFY_X509_STRICT
        if identity:
            context.load_cert_chain(identity.cert, identity.key)
        with connect(server, ssl_context=context) as driver:
            try:
                return driver.get_server_info() is not None
            except neo4j.exceptions.ServiceUnavailable:
                return False

    with Server(*certificates.mutual_flags) as server:
        identities = [certificates.client, certificates.stranger, None]
        assert list(map(is_let_in, identities)) == [True, False, False]
