"""Credentials, TLS, and the commands for users, tokens, requests and health."""

import os
import pty
import select
import subprocess
from datetime import datetime, timedelta

import pytest

from tests.harness import ADMIN_PASSWORD, PATIENCE_SECONDS, clean_environment
from tests.server.client import Client, fails

AS_ADMIN = ("--user=admin", "--password-file=admin-password")


@pytest.fixture
def secured(nexus, password_file):
    """With the users admin and app, whose passwords are in admin-password and app-password."""
    nexus.run("user", "create", "admin", "--role=admin", "--new-password-file", password_file)
    nexus.write("app-password", "password of app\r\n")
    nexus.run(
        *AS_ADMIN, "user", "create", "app", "--role=writer", "--new-password-file=app-password"
    )
    return nexus


def restart(nexus, flags):
    nexus.server.stop()
    nexus.server.flags += flags
    nexus.server.start()


def test_users_are_listed_updated_and_deleted(secured):
    as_app = ("--user=app", "--password-file=-")
    assert "needs credentials" in secured.fails("status", code=10)
    assert secured.json("node", "create", *as_app, stdin=b"password of app")["id"] == 0
    assert "wrong" in secured.fails("status", *as_app, stdin=b"a guess", code=10)
    secured.run(*AS_ADMIN, "user", "update", "app", "--role=reader")
    assert "role writer" in secured.fails(
        "node", "create", *as_app, stdin=b"password of app", code=10
    )
    listed = secured.json(*AS_ADMIN, "user", "list")
    assert [(user["name"], user["role"]) for user in listed] == [
        ("admin", "admin"),
        ("app", "reader"),
    ]

    secured.write("new", "a new password")
    change = ("user", "password", "--old-password-file=app-password", "--new-password-file=new")
    secured.run(*change, "--user=app", "--password-file=app-password")
    assert secured.json("user", "whoami", *as_app, stdin=b"a new password")["name"] == "app"
    secured.run(*AS_ADMIN, "user", "delete", "app")
    assert "last admin" in secured.fails(*AS_ADMIN, "user", "delete", "admin", code=4)


def test_a_token_works_from_a_file_or_a_variable_until_it_is_revoked(secured):
    secret = secured.text(*AS_ADMIN, "token", "create", "app", "--role=reader", "--lifetime=90d")
    secured.write("token", secret)
    (token,) = secured.json(*AS_ADMIN, "token", "list")
    lifetime = datetime.fromisoformat(token["expires"]) - datetime.fromisoformat(token["created"])
    assert lifetime == timedelta(days=90)
    expected = {"name": "app", "role": "reader", "token": token["id"]}
    variables = {"NEXUS_TOKEN": secret.strip()}
    assert secured.json("user", "whoami", "--token-file=token") == expected
    assert secured.json("user", "whoami", variables=variables) == expected
    secured.run(*AS_ADMIN, "token", "revoke", token["id"], variables=variables)
    assert "revoked" in secured.fails("scan", "--token-file=token", code=10)


def test_wrong_credential_options_are_named(nexus):
    nexus.write("empty", "\n")
    nexus.write("two", "secret one\nsecret two\n")
    for words, message in (
        (["--user=a"], "Give --password-file"),
        (["--password-file=two"], "needs --user"),
        (["--user=a", "--token-file=two"], "not both"),
        (["--token-file=missing"], "No such file"),
        (["--token-file=empty"], "is empty"),
        (["--token-file=two"], "one word"),
        (["--tls-ca=two"], "not a PEM file"),
        (["--password=secret"], "not an option"),
    ):
        said = nexus.fails("status", *words)
        assert message in said and "secret" not in said


def test_a_password_is_asked_for_on_the_terminal_and_not_shown(secured):
    ours, theirs = pty.openpty()
    with subprocess.Popen(
        secured.command("--user=admin", "user", "whoami"),
        stdin=theirs,
        stdout=theirs,
        stderr=theirs,
        env=clean_environment(),
        start_new_session=True,
    ) as process:

        def read_until(text):
            shown = b""
            while text not in shown:
                assert select.select([ours], [], [], PATIENCE_SECONDS)[0], shown
                shown += os.read(ours, 4096)
            return shown

        try:
            read_until(b"Password of admin: ")
            os.write(ours, ADMIN_PASSWORD.encode() + b"\n")
            assert ADMIN_PASSWORD.encode() not in read_until(b"role")
            assert process.wait(PATIENCE_SECONDS) == 0
        finally:
            process.kill()
            os.close(ours)
            os.close(theirs)


def test_tls_checks_the_server_and_mutual_tls_the_client(nexus, certificates):
    trust = f"--tls-ca={certificates.authority.cert}"
    restart(nexus, certificates.flags)
    assert nexus.json("status", trust, variables={"NEXUS_TLS": "false"})["nodes"] == 0
    nexus.run("health", trust, "--tls-server-name=server.test")
    nexus.run("health", variables={"NEXUS_TLS_CA": str(certificates.authority.cert)})
    for words in ([], ["--tls"], [trust, "--tls-server-name=other.test"]):
        said = nexus.fails("status", *words, code=5)
        assert "TLS" in said and said.count("\n") == 1

    restart(nexus, certificates.mutual_flags)
    nexus.fails("status", trust, code=5)
    cert = f"--tls-cert={certificates.client.cert}"
    assert "go together" in nexus.fails("status", trust, cert)
    nexus.fails("status", trust, cert, f"--tls-key={certificates.server.key}", code=5)
    nexus.run("status", trust, cert, f"--tls-key={certificates.client.key}")


def test_health_needs_no_credentials_and_fails_once_the_server_is_gone(secured):
    assert secured.text("health", "--user=unused") == "SERVING\n"
    secured.server.stop()
    assert "Cannot reach" in secured.fails("health", code=5)


def test_a_request_is_listed_and_cancelled(nexus):
    client = Client(nexus.server)
    with client.channel:
        writer = client.begin_write()
        (listed,) = nexus.json("request", "list")
        assert (listed["method"], listed["state"]) == ("Transact", "holds_writer")
        nexus.run("request", "cancel", listed["id"])
        with fails("CANCELLED"):
            writer.receive()
    assert "no request" in nexus.fails("request", "cancel", 999, code=3)
