"""Users, passwords, sessions and tokens."""

import hashlib
import re
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime, timedelta

import grpc
import lmdb
import pytest
from grpc_health.v1 import health_pb2, health_pb2_grpc
from nexus.v1 import access_service_pb2 as access

from tests.harness import ADMIN_PASSWORD, Server, run_nexusd
from tests.server.client import create_node, fails, wait_until
from tests.server.pages import fetch

# Odd spellings of 127.0.0.1, which the server takes for other addresses. So nothing is exposed.
BEYOND_LOOPBACK = ["--grpc-listen=[::ffff:127.0.0.1]:0", "--http-listen=127.1:0"]


def users(admin):
    listed = admin.access.ListUsers(access.ListUsersRequest()).users
    return [(user.name, access.Role.Name(user.role)) for user in listed]


def token_ids(admin, user=""):
    tokens = admin.access.ListTokens(access.ListTokensRequest(user=user)).tokens
    return [token.id for token in tokens]


def test_a_server_is_open_until_its_first_user_who_must_be_an_admin(client):
    assert (client.caller().user, client.caller().role) == ("", access.ROLE_ADMIN)
    with fails("UNAUTHENTICATED", "no users"):
        client.logged_in("ada")
    with fails("INVALID_STATE", "Create a user first"):
        client.create_token()
    with fails("INVALID_STATE", "first user"):
        client.create_user("ada", "ROLE_WRITER")
    client.create_user("ada", "ROLE_ADMIN")
    with fails("UNAUTHENTICATED", "needs credentials"):
        client.status()
    assert users(client.logged_in("ada")) == [("ada", "ROLE_ADMIN")]
    health = health_pb2_grpc.HealthStub(client.channel).Check(health_pb2.HealthCheckRequest())
    assert health.status == health_pb2.HealthCheckResponse.SERVING


def test_the_last_admin_stays(admin):
    admin.create_user("ada", "ROLE_WRITER")
    with fails("INVALID_STATE", "last admin"):
        admin.delete_user("admin")
    with fails("INVALID_STATE", "last admin"):
        admin.update_user("admin", role="ROLE_WRITER", password="not applied either")
    admin.update_user("ada", role="ROLE_ADMIN")
    admin.delete_user("admin")
    assert users(admin.logged_in("ada")) == [("ada", "ROLE_ADMIN")]


def test_bad_accounts_are_refused_and_leave_nothing(admin):
    admin.create_user("ada", "ROLE_READER")
    epoch = admin.status().epoch
    for name in ("", "a b", "a\nb", "-a", "é", "a/b", "x" * 65):
        with fails("INVALID_ARGUMENT", "cannot name a user"):
            admin.create_user(name, "ROLE_READER")
    for code, words, attempt in (
        ("INVALID_ARGUMENT", "8 to 1024", lambda: admin.create_user("b", "ROLE_READER", "short")),
        ("INVALID_ARGUMENT", "8 to 1024", lambda: admin.update_user("ada", password="x" * 1025)),
        ("INVALID_ARGUMENT", "needs a role", lambda: admin.create_user("b", 0)),
        ("INVALID_ARGUMENT", "not a role", lambda: admin.create_user("b", 4)),
        ("INVALID_ARGUMENT", "neither", lambda: admin.update_user("ada")),
        ("DUPLICATE_KEY", '"ada"', lambda: admin.create_user("ada", "ROLE_ADMIN")),
        ("NOT_FOUND", '"b"', lambda: admin.delete_user("b")),
        ("NOT_FOUND", '"b"', lambda: admin.create_token("b")),
        ("NOT_FOUND", "no token", lambda: admin.revoke_token("0")),
        ("INVALID_STATE", "reader", lambda: admin.create_token("ada", role="ROLE_WRITER")),
        ("INVALID_ARGUMENT", "one line", lambda: admin.create_token(description="a\nrole=admin")),
        ("INVALID_ARGUMENT", "100 years", lambda: admin.create_token(lifetime_seconds=2**64 - 1)),
    ):
        with fails(code, words):
            attempt()
    assert admin.status().epoch == epoch


def test_an_altered_token_is_worth_nothing(admin):
    admin.create_user("ada", "ROLE_READER")
    session, token = admin.logged_in("ada").token, admin.create_token("ada").secret
    forged = [session.removesuffix("ada") + "admin", "nxs_", "nxt_", "nxs_" + "9" * 30 + "__ada"]
    for good in (session, token):
        assert admin.with_token(good).caller().user == "ada"
        forged += [good[:-1], good + "0"]
        forged += [good[:i] + "10"[good[i] == "1"] + good[i + 1 :] for i in range(len(good))]
    for text in forged:
        with fails("UNAUTHENTICATED", "wrong, expired or revoked"):
            admin.with_token(text).caller()
    with fails("UNAUTHENTICATED", "Bearer"):
        admin.with_token(token, scheme="Basic ").caller()


def test_a_new_user_of_an_old_name_inherits_nothing(admin):
    admin.create_user("ada", "ROLE_READER")
    old = [admin.logged_in("ada"), admin.with_token(admin.create_token("ada").secret)]
    kept = admin.create_token().token.id
    assert len(token_ids(admin)) == 2 and token_ids(admin, "admin") == [kept]
    admin.delete_user("ada")
    admin.create_user("ada", "ROLE_READER")
    assert token_ids(admin) == [kept]
    for client in old:
        with fails("UNAUTHENTICATED"):
            client.status()


def test_a_reader_changes_its_own_password_if_it_knows_the_old_one(admin):
    admin.create_user("ada", "ROLE_READER")
    ada = admin.logged_in("ada")
    request = access.ChangePasswordRequest(current_password="a guess", new_password="a new one")
    with fails("UNAUTHENTICATED"):
        ada.access.ChangePassword(request)
    request.current_password = "password of ada"
    ada.access.ChangePassword(request)
    for attempt in (ada.status, lambda: ada.logged_in("ada")):
        with fails("UNAUTHENTICATED"):
            attempt()
    assert ada.logged_in("ada", "a new one").caller().role == access.ROLE_READER


def test_a_session_expires(start_secured):
    admin = start_secured("--session-lifetime=1s")

    def is_refused():
        try:
            admin.status()
        except grpc.RpcError as error:
            return error.code() == grpc.StatusCode.UNAUTHENTICATED

    wait_until(is_refused)


def test_failed_logins_are_slowed_alike_for_any_name_and_lock_nobody_out(admin):
    def guess(name):
        with fails("UNAUTHENTICATED") as failure:
            admin.logged_in(name, "a guess")
        return failure.value.details()

    assert len({guess(name) for name in ("admin", "stranger") for _ in range(5)}) == 1
    assert admin.logged_in("admin", ADMIN_PASSWORD).caller().user == "admin"
    for subject in ('user "admin"', "an unknown user"):
        lines = re.findall(rf"(\S+) warning Audit: Login \({subject}\)", admin.server.log)
        # The pauses after the third and fourth failures add up to 750 ms. Load only adds to that.
        assert datetime.fromisoformat(lines[4]) - datetime.fromisoformat(lines[0]) > timedelta(
            milliseconds=700
        )


def test_many_logins_at_once_are_served_in_bounded_memory(admin):
    before = admin.server.memory_bytes("VmHWM")
    with ThreadPoolExecutor(24) as pool:
        clients = list(pool.map(lambda _: admin.logged_in("admin", ADMIN_PASSWORD), range(24)))
    assert {client.caller().user for client in clients} == {"admin"}
    assert admin.server.memory_bytes("VmHWM") - before < 6 * (64 << 20)


def test_users_tokens_and_revocations_survive_a_kill_and_sessions_do_not(admin):
    admin.create_user("ada", "ROLE_WRITER")
    kept, revoked = admin.create_token("ada"), admin.create_token("ada")
    admin.revoke_token(revoked.token.id)
    session = admin.token
    admin.server.kill()
    admin.start_again()
    assert admin.with_token(kept.secret).mutate(create_node()) == [0]
    assert admin.logged_in("ada").counts() == (1, 0)
    for token in (revoked.secret, session):
        with fails("UNAUTHENTICATED"):
            admin.with_token(token).status()


def test_secrets_reach_neither_the_log_nor_the_files_which_hold_hashes(start_secured):
    admin = start_secured("--log-level=debug", "--slow-request-time=1ms")
    admin.create_user("ada", "ROLE_READER")
    created = admin.create_token("ada", description="a=b")
    admin.with_token(created.secret).status()
    for mistake in (
        lambda: admin.logged_in("typed-in-the-wrong-field", "a wrong guess"),
        lambda: admin.revoke_token(created.secret),
        lambda: admin.with_token(created.secret, scheme="Token ").status(),
    ):
        with pytest.raises(grpc.RpcError):
            mistake()
    fetch(admin.server, "/metrics", token=created.secret)
    files = [path for path in admin.server.data_dir.rglob("*") if path.is_file()]
    everything = b"".join(path.read_bytes() for path in files)
    admin.server.stop()
    path = admin.server.data_dir / "databases/00000000-0000-0000-0000-000000000001/catalog.mdb"
    everything += admin.server.log.encode() + path.read_bytes()
    secrets = [ADMIN_PASSWORD, "password of ada", "wrong-field", "a wrong guess", admin.token]
    for secret in (*secrets, created.secret[-64:]):
        assert secret.encode() not in everything
    assert f'Audit: CreateToken (token {created.token.id}, user "ada", role reader) by "admin"' in (
        admin.server.log
    )

    with lmdb.open(str(path), subdir=False, readonly=True, lock=False, max_dbs=32) as catalog:
        table = catalog.open_db(b"definitions", create=False)
        with catalog.begin(table) as view:
            user = view.get(b"access.user/ada").decode()
            token = view.get(f"access.token/{created.token.id}".encode()).decode()
    assert user.startswith("role=reader\npassword_hash=$argon2id$v=19$m=65536,t=2,p=1$")
    digest = hashlib.blake2b(created.secret.encode(), digest_size=32).hexdigest()
    assert token.startswith(f"user=ada\nrole=reader\nsecret_hash={digest}\ndescription=a=b\n")


def test_the_password_file_counts_only_at_first_unless_a_reset_is_asked_for(admin, password_file):
    admin.create_user("ada", "ROLE_ADMIN")
    admin.update_user("admin", role="ROLE_READER")
    password_file.write_text("a later password")
    admin.server.stop()
    admin.start_again()
    assert admin.logged_in("admin", ADMIN_PASSWORD).caller().role == access.ROLE_READER

    admin.server.stop()
    admin.server.flags.append("--admin-password-mode=reset")
    admin.start_again()
    assert users(admin.logged_in("admin", "a later password")) == [
        ("ada", "ROLE_ADMIN"),
        ("admin", "ROLE_ADMIN"),
    ]
    assert 'warning Reset the user "admin"' in admin.server.log


def test_a_bad_password_file_stops_the_start(tmp_path):
    (tmp_path / "short").write_text("tiny\n")
    for flag, words in (
        ("--admin-password-file=missing", '"missing": No such file'),
        ("--admin-password-file=.", "Is a directory"),
        ("--admin-password-file=short", "8 to 1024 bytes"),
        ("--admin-password-mode=reset", "needs admin_password_file"),
    ):
        result = run_nexusd(tmp_path, "--grpc-listen=127.0.0.1:0", flag)
        assert result.returncode == 2
        assert words in result.stderr and "tiny" not in result.stderr


@pytest.mark.parametrize("flag", BEYOND_LOOPBACK)
def test_beyond_loopback_it_refuses_to_start_without_a_user(tmp_path, flag):
    refused = run_nexusd(tmp_path, "--grpc-listen=127.0.0.1:0", flag)
    assert refused.returncode == 2
    assert "no users" in refused.stderr and "--admin-password-file" in refused.stderr
    assert "Serving gRPC" not in refused.stderr


def test_beyond_loopback_it_warns_unless_tls_is_on(password_file, certificates):
    for flags, warnings in (([], 2), (certificates.flags, 0)):
        with Server(*BEYOND_LOOPBACK, f"--admin-password-file={password_file}", *flags) as server:
            assert server.log.count("TLS is off") == warnings
