import ssl

import pytest
from websockets.exceptions import ConnectionClosed, InvalidStatus
from websockets.sync.client import connect

from tests.harness import PATIENCE_SECONDS, Server
from tests.server.raw_bolt import HELLO, MAGIC, PULL, RECORD, RUN, SUCCESS, chunked, unpack


def ask(socket, text):
    """The rows. Frames end anywhere within a message."""
    socket.send(MAGIC + bytes.fromhex("00000404").ljust(16, b"\0"))
    assert socket.recv(PATIENCE_SECONDS) == bytes.fromhex("00000404")
    hello = (HELLO, {"user_agent": "test", "scheme": "none"})
    request = b"".join(map(chunked, [hello, (RUN, text, {}, {}), (PULL, {"n": -1})]))
    for start in range(0, len(request), 7):
        socket.send(request[start : start + 7])
    stream = (byte for frame in socket for byte in frame)
    messages = []
    while sum(tag != RECORD for tag, _ in messages) < 3:
        body = b""
        while size := next(stream) << 8 | next(stream):
            body += bytes(next(stream) for _ in range(size))
        messages.append(unpack(iter(body)))
    assert messages[-1][0] == SUCCESS
    return [fields for tag, fields in messages if tag == RECORD]


def test_a_long_result_arrives(server):
    with connect(f"ws://{server.bolt_address}", proxy=None) as socket:
        assert ask(socket, "UNWIND range(1, 30000) AS i RETURN i") == [
            [i + 1] for i in range(30000)
        ]


def test_it_goes_over_tls(certificates):
    trust = ssl.create_default_context(cafile=certificates.authority.cert)
    with (
        Server(*certificates.flags) as server,
        connect(f"wss://{server.bolt_address}", ssl=trust, proxy=None) as socket,
    ):
        assert ask(socket, "RETURN 1") == [[1]]


def test_only_pages_of_listed_sites_may_connect(start):
    address = "ws://" + start("--bolt-origins=http://localhost:3000").server.bolt_address
    with connect(address, origin="http://localhost:3000", proxy=None) as socket:
        assert ask(socket, "RETURN 1") == [[1]]
    for origin in ("http://localhost:3001", "https://elsewhere.example", "null"):
        with pytest.raises(InvalidStatus) as refusal, connect(address, origin=origin, proxy=None):
            pass
        assert refusal.value.response.status_code == 403
        assert b"bolt_origins" in refusal.value.response.body


def test_what_is_not_bolt_ends_the_connection(server):
    with (
        connect(f"ws://{server.bolt_address}", proxy=None) as socket,
        pytest.raises(ConnectionClosed),
    ):
        socket.send(b"GET / HTTP/1.1\r\nHost: x\r\n\r\n")
        socket.recv(PATIENCE_SECONDS)
