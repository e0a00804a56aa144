"""Fetches the server's HTTP pages."""

import http.client
from contextlib import closing
from functools import partial

from tests.harness import PATIENCE_SECONDS


def metric(server, series):
    """The value of a series, which is named with its labels."""
    lines = fetch(server, "/metrics").text.splitlines()
    return next(float(line.split()[-1]) for line in lines if line.startswith(f"{series} "))


def fetch(server, path, method="GET", token=None, tls=None, **options):
    """The HTTP response, with its body as `text`. `tls` is an SSLContext."""
    kind = partial(http.client.HTTPSConnection, context=tls) if tls else http.client.HTTPConnection
    if token:
        options["headers"] = {"Authorization": f"Bearer {token}"}
    with closing(kind(server.http_address, timeout=PATIENCE_SECONDS)) as connection:
        connection.request(method, path, **options)
        response = connection.getresponse()
        response.text = response.read().decode()
        return response
