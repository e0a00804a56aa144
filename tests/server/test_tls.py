"""TLS and mutual TLS, on the gRPC and HTTP listeners."""

import http.client
import ssl

import grpc
import pytest
from nexus.v1 import admin_service_pb2 as admin
from nexus.v1.admin_service_pb2_grpc import AdminServiceStub

from tests.harness import PATIENCE_SECONDS, run_nexusd
from tests.server.pages import fetch


def ping(server, authority, identity=None):
    """The gRPC status."""
    files = [authority.cert, *([identity.key, identity.cert] if identity else [])]
    credentials = grpc.ssl_channel_credentials(*(file.read_bytes() for file in files))
    options = [("grpc.enable_http_proxy", 0)]
    with grpc.secure_channel(server.address, credentials, options) as channel:
        call = AdminServiceStub(channel).Ping.future(admin.PingRequest(), timeout=PATIENCE_SECONDS)
        return call.code().name


def https(authority, identity=None):
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    context.load_verify_locations(authority.cert)
    if identity:
        context.load_cert_chain(identity.cert, identity.key)
    return context


def test_with_a_certificate_both_listeners_speak_only_tls(start, certificates):
    plain = start(*certificates.flags)
    assert ping(plain.server, certificates.authority) == "OK"
    assert ping(plain.server, certificates.stranger) == "UNAVAILABLE"
    with pytest.raises(grpc.RpcError, match="UNAVAILABLE"):
        plain.status()
    with pytest.raises((OSError, http.client.HTTPException)):
        fetch(plain.server, "/healthz")
    assert (
        "nexus_epoch 0" in fetch(plain.server, "/metrics", tls=https(certificates.authority)).text
    )


def test_mutual_tls_lets_in_only_signed_clients_and_health_probes(start, certificates):
    server, authority = start(*certificates.mutual_flags).server, certificates.authority
    assert ping(server, authority, certificates.client) == "OK"
    assert ping(server, authority) == "UNAVAILABLE"
    assert ping(server, authority, certificates.stranger) == "UNAVAILABLE"
    assert fetch(server, "/metrics", tls=https(authority, certificates.client)).status == 200
    assert fetch(server, "/metrics", tls=https(authority)).status == 403
    assert fetch(server, "/readyz", tls=https(authority)).status == 200
    with pytest.raises(OSError):
        fetch(server, "/metrics", tls=https(authority, certificates.stranger))


def test_wrong_tls_files_stop_it_before_it_makes_anything(tmp_path, certificates):
    cert, key = certificates.server.cert, certificates.server.key
    for flags, words in (
        ([f"--tls-cert-file={cert}"], "needs both"),
        ([f"--tls-client-ca-file={cert}"], "needs both"),
        ([*certificates.flags, "--tls-key-file=missing"], 'tls_key_file "missing": No such file'),
        ([*certificates.flags, f"--tls-cert-file={key}"], "holds no certificate"),
        ([*certificates.flags, f"--tls-key-file={cert}"], "holds no unencrypted private key"),
        ([*certificates.flags, f"--tls-key-file={certificates.client.key}"], "is not the key"),
        ([*certificates.flags, f"--tls-client-ca-file={key}"], "tls_client_ca_file"),
    ):
        result = run_nexusd(tmp_path, "--grpc-listen=127.0.0.1:0", *flags)
        assert result.returncode == 2
        assert words in result.stderr and "PRIVATE" not in result.stderr
    assert list(tmp_path.iterdir()) == []
