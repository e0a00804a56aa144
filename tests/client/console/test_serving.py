"""How the console's files reach the browser."""

import gzip
import http.client
from contextlib import closing

import pytest
from playwright.sync_api import expect

from tests.client.console.steps import run
from tests.harness import Server


def get(server, path, **headers):
    with closing(http.client.HTTPConnection(server.http_address)) as link:
        link.request("GET", path, headers={k.replace("_", "-"): v for k, v in headers.items()})
        response = link.getresponse()
        return response.status, response.headers, response.read()


@pytest.mark.parametrize("path", ["/", "/console.js", "/console.css"])
def test_a_file_is_compressed_on_request_and_not_sent_twice(server, path):
    _, plain_headers, plain = get(server, path, Accept_Encoding="br, gzip;q=0, *")
    _, headers, packed = get(server, path, Accept_Encoding="br, GZIP;q=0.5")
    assert (plain_headers["Content-Encoding"], headers["Content-Encoding"]) == (None, "gzip")
    assert gzip.decompress(packed) == plain and headers["Vary"] == "Accept-Encoding"
    tag = f'"other", W/{headers["ETag"]}'
    assert get(server, path, Accept_Encoding="gzip", If_None_Match=tag)[::2] == (304, b"")
    assert get(server, path, If_None_Match=tag)[::2] == (200, plain)
    assert get(server, "/v1/status")[1]["Cache-Control"] == "no-store"


def test_the_console_works_under_tls(page, certificates):
    with Server(*certificates.flags) as server:
        page.goto(f"https://{server.http_address}/")
        run(page, "MATCH (n) RETURN count(n)", "Watch")
        expect(page.locator("td")).to_have_text("0")
