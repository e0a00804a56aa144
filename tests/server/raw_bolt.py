"""Bolt by hand, for what no driver would send."""

import socket
import struct

from tests.harness import PATIENCE_SECONDS

MAGIC = bytes.fromhex("6060b017")
HELLO, GOODBYE, RESET, RUN, BEGIN, COMMIT = 0x01, 0x02, 0x0F, 0x10, 0x11, 0x12
DISCARD, PULL, ROUTE, LOGON, LOGOFF = 0x2F, 0x3F, 0x66, 0x6A, 0x6B
ROLLBACK, TELEMETRY = 0x13, 0x54
SUCCESS, RECORD, IGNORED, FAILURE = 0x70, 0x71, 0x7E, 0x7F


def pack(value):
    """A tuple is a structure, with its tag first. Bytes are packed already."""
    match value:
        case bytes():
            return value
        case bool():
            return b"\xc3" if value else b"\xc2"
        case int():
            return struct.pack(">Bq", 0xCB, value)
        case str():
            return struct.pack(">BI", 0xD2, len(value.encode())) + value.encode()
        case list():
            return struct.pack(">BI", 0xD6, len(value)) + b"".join(map(pack, value))
        case dict():
            entries = b"".join(pack(key) + pack(item) for key, item in value.items())
            return struct.pack(">BI", 0xDA, len(value)) + entries
    tag, *fields = value
    return bytes([0xB0 + len(fields), tag]) + b"".join(map(pack, fields))


def unpack(data):
    """From an iterator of bytes."""

    def take(count):
        return bytes(next(data) for _ in range(count))

    marker = next(data)
    if marker < 0x80 or marker >= 0xF0:
        return int.from_bytes([marker], signed=True)
    if marker < 0xC0:
        kind, size = marker >> 4, marker & 15
    elif marker < 0xC4:
        return (
            struct.unpack(">d", take(8))[0]
            if marker == 0xC1
            else [None, 0, False, True][marker & 3]
        )
    elif marker < 0xCC:
        return int.from_bytes(take(1 << (marker & 3)), signed=True)
    else:
        kind, size = 8 + (marker - 0xD0) // 4, int.from_bytes(take(1 << (marker & 3)))
    if kind == 8:
        return take(size).decode()
    if kind == 10:
        return {unpack(data): unpack(data) for _ in range(size)}
    head = [next(data)] if kind == 11 else []
    items = head + [unpack(data) for _ in range(size)]
    return tuple(items) if head else items


def chunked(message, size=65535):
    body = pack(message)
    parts = [body[start : start + size] for start in range(0, len(body), size)]
    return b"".join(struct.pack(">H", len(part)) + part for part in [*parts, b""])


class RawBolt:
    def __init__(self, server, offers="00000405", hello=None):
        host, port = server.bolt_address.rsplit(":", 1)
        self.socket = socket.create_connection((host, int(port)), PATIENCE_SECONDS)
        self._input = self.socket.makefile("rb")
        self.socket.sendall(MAGIC + bytes.fromhex(offers).ljust(16, b"\0"))
        self.version = tuple(self._input.read(4)[:1:-1])
        if hello is not None:
            self.greeting = self.ask((HELLO, hello))
            if self.version >= (5, 1):
                self.ask((LOGON, {"scheme": "none"}))

    def send(self, *messages):
        self.socket.sendall(b"".join(map(chunked, messages)))

    def receive(self):
        """None once the server has closed the connection."""
        body = b""
        while size := int.from_bytes(self._input.read(2)):
            body += self._input.read(size)
        return unpack(iter(body)) if body else None

    def ask(self, message):
        self.send(message)
        tag, details = self.receive()
        assert tag == SUCCESS, details
        return details

    def pull(self, verb=PULL, **options):
        """The rows, and the details of what ends them."""
        self.send((verb, {"n": -1} | options))
        rows = []
        while (message := self.receive())[0] == RECORD:
            rows.append(message[1])
        return rows, message[1]

    def rows(self, text, **parameters):
        self.ask((RUN, text, parameters, {}))
        return self.pull()[0]

    def failure(self):
        tag, details = self.receive()
        assert tag == FAILURE, details
        return f"{details['code']}: {details['message']}"

    def close(self):
        self._input.close()
        self.socket.close()
