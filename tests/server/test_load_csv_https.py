import gzip
import ssl
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from tests.harness import Server
from tests.server.client import Client, fails

COUNT = "LOAD CSV WITH HEADERS FROM $url AS row RETURN count(row.n)"
TABLE = b"n\n" + b"1234567\n" * 50_000


class Site(BaseHTTPRequestHandler):
    def do_GET(self):
        if self.path == "/silent":
            self.rfile.read(1)
            return
        body = {"/a%20b.csv": TABLE, "/a.gz": gzip.compress(TABLE), "/cut": TABLE}.get(self.path)
        location = "/loop" if self.path == "/loop" else self.path.partition("?to=")[2]
        self.send_response(302 if location else 200 if body else 404)
        self.send_header("Location", location)
        self.send_header("Content-Length", str(len(body or b"") + (self.path == "/cut")))
        self.end_headers()
        self.wfile.write(body or b"")

    def log_message(self, *_):
        pass


@pytest.fixture
def site(certificates):
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(certificates.server.cert, certificates.server.key)
    with ThreadingHTTPServer(("127.0.0.1", 0), Site) as web:
        web.socket = context.wrap_socket(web.socket, server_side=True)
        threading.Thread(target=web.serve_forever, args=[0.01]).start()
        yield f"127.0.0.1:{web.server_port}"
        web.shutdown()


def test_listed_hosts_are_read_and_no_redirect_leaves_them(site, certificates):
    trust = {"SSL_CERT_FILE": str(certificates.authority.cert)}
    with Server(f"--load-csv-hosts={site}", variables=trust) as server:
        client = Client(server)
        for path in ("a b.csv", "a.gz", "x?to=a.gz", f"x?to=https://{site}/a.gz"):
            assert client.column(COUNT, url=f"https://{site}/{path}") == [50_000]
        other = site.replace("127.0.0.1", "localhost")
        for rest in (other, f"{site}@{other}", f"{site}/x?to=//{other}/a.gz"):
            with fails("PERMISSION_DENIED", "load_csv_hosts"):
                client.query(COUNT, url=f"https://{rest}")
        causes = {
            "none": "status 404",
            "loop": "redirects",
            "cut": "download failed",
            f"x?to=http://{site}": "not https",
        }
        for path, cause in causes.items():
            with fails("INVALID_ARGUMENT", cause):
                client.query(COUNT, url=f"https://{site}/{path}")


def test_a_silent_host_meets_the_query_timeout(site, certificates):
    trust = {"SSL_CERT_FILE": str(certificates.authority.cert)}
    with (
        Server(f"--load-csv-hosts={site}", "--query-timeout=500ms", variables=trust) as server,
        fails("DEADLINE_EXCEEDED"),
    ):
        Client(server).query(COUNT, url=f"https://{site}/silent")


def test_a_host_must_prove_who_it_is(start, site):
    with fails("INVALID_ARGUMENT", "certificate verify failed"):
        start(f"--load-csv-hosts={site}").query(COUNT, url=f"https://{site}/a.gz")
