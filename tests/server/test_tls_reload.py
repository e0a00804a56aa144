"""New TLS files take effect on all three listeners without a restart."""

import os
import shutil
import signal
import ssl
from collections.abc import Iterator
from contextlib import closing
from http.client import HTTPSConnection
from pathlib import Path

import pytest

from tests.certificates import Certificates, Identity, make_identity
from tests.harness import Server
from tests.server.client import wait_until
from tests.server.test_connections import dial
from tests.server.test_tls import https, ping


def install(identity: Identity, directory: Path) -> None:
    shutil.copy(identity.cert, directory / "tls.pem")
    shutil.copy(identity.key, directory / "tls.key")


def served(server: Server) -> set[bytes | None]:
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    context.check_hostname, context.verify_mode = False, ssl.CERT_NONE
    context.set_alpn_protocols(["h2", "http/1.1"])
    found = set()
    for address in (server.address, server.bolt_address, server.http_address):
        with context.wrap_socket(dial(address)) as link:
            found.add(link.getpeercert(binary_form=True))
    return found


def only(identity: Identity) -> set[bytes]:
    return {ssl.PEM_cert_to_DER_cert(identity.cert.read_text())}


@pytest.fixture
def server(tmp_path: Path, certificates: Certificates) -> Iterator[Server]:
    install(certificates.server, tmp_path)
    with Server(f"--tls-cert-file={tmp_path}/tls.pem", f"--tls-key-file={tmp_path}/tls.key") as it:
        yield it


@pytest.mark.parametrize("signals", [False, True])
def test_a_renewed_certificate_is_served_and_connections_stay(
    server: Server, tmp_path: Path, certificates: Certificates, signals: bool
) -> None:
    renewed = make_identity(tmp_path, "renewed", certificates.authority)
    with closing(
        HTTPSConnection(server.http_address, context=https(certificates.authority))
    ) as old:
        old.request("GET", "/healthz")
        old.getresponse().read()
        assert served(server) == only(certificates.server)
        install(renewed, tmp_path)
        if signals:
            os.kill(server.pid, signal.SIGHUP)
        wait_until(lambda: "Reloaded the TLS files" in server.log)
        assert served(server) == only(renewed)
        old.request("GET", "/healthz")
        assert old.getresponse().status == 200
    assert ping(server, certificates.authority) == "OK"


def test_bad_files_are_logged_and_the_old_ones_stay(
    server: Server, tmp_path: Path, certificates: Certificates
) -> None:
    own, other = certificates.server.cert.read_text(), certificates.client.cert.read_text()
    for text, cause in (
        (other, "is not the key"),
        ("", "holds no certificate"),
        (own + other[:500], "OpenSSL refuses tls_cert_file"),
    ):
        (tmp_path / "tls.pem").write_text(text)
        os.kill(server.pid, signal.SIGHUP)
        wait_until(lambda cause=cause: cause in server.log)
        assert served(server) == only(certificates.server)
    install(certificates.client, tmp_path)
    wait_until(lambda: served(server) == only(certificates.client))


def test_new_client_authorities_replace_the_old(tmp_path: Path, certificates: Certificates) -> None:
    authority, trusted = certificates.authority, tmp_path / "clients.pem"
    newcomer = make_identity(tmp_path, "newcomer", certificates.stranger)
    shutil.copy(authority.cert, trusted)
    with Server(*certificates.flags, f"--tls-client-ca-file={trusted}") as server:
        assert ping(server, authority, certificates.client) == "OK"
        shutil.copy(certificates.stranger.cert, trusted)
        wait_until(lambda: "Reloaded the TLS files" in server.log)
        assert ping(server, authority, newcomer) == "OK"
        assert ping(server, authority, certificates.client) == "UNAVAILABLE"
